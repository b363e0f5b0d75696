import numpy as np
import pytest

from gaugebook_methods.numerics.averaging.whitening import whiten, whitening_matrix
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation

AUTOCORRELATIONS = np.array([fgn_autocorrelation(0.9, 60), (-0.6) ** np.arange(60)])


@pytest.mark.parametrize(
    "offsets", [np.arange(1900, 1960), np.delete(np.arange(60), [3, 4, 30])], ids=["whole", "gaps"]
)
def test_whitening_agrees_with_a_dense_cholesky_factor(offsets):
    columns = np.random.default_rng(0).normal(size=(offsets.size, 3))
    found = whiten(AUTOCORRELATIONS, offsets, columns)
    for model, autocorrelation in enumerate(AUTOCORRELATIONS):
        matrix = autocorrelation[np.abs(offsets[:, None] - offsets)]
        expected = np.linalg.solve(np.linalg.cholesky(matrix), columns)
        assert found.columns[model] == pytest.approx(expected, abs=1e-10)
        assert found.log_determinants[model] == pytest.approx(np.linalg.slogdet(matrix)[1])


def test_impossible_correlations_are_not_whitened():
    with pytest.raises(np.linalg.LinAlgError):
        whitening_matrix(np.array([1, 0.9, -0.9]), np.arange(3))
