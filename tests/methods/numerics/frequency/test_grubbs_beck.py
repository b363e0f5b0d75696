"""Counts of low outliers, against HEC-SSP, PeakFQ and R's MGBT."""

import numpy as np
import pandas as pd
import pytest

from gaugebook_methods.numerics.frequency.grubbs_beck import low_outliers, p_values
from rivers import reference_path


def test_nine_samples_have_the_counts_of_other_programs():
    samples, expected = (
        pd.read_csv(reference_path(f"standards/grubbs-beck/{name}.csv"), dtype={"case": str})
        for name in ("samples", "expected")
    )
    flows = {case: rows["flow"].to_numpy(float) for case, rows in samples.groupby("case")}
    counts = {case: low_outliers(values) for case, values in flows.items()}
    assert counts == dict(zip(expected["case"], expected["low_outliers"], strict=True))
    assert p_values(flows["08066300"])[0] == pytest.approx(0.0123, abs=5e-5)


def test_the_smallest_of_ten_is_tested_at_the_level_of_grubbs_and_becks_table():
    # Their 10% point for ten values is 2.036 deviations under the mean of all ten.
    rest = np.linspace(-1, 1, 9) / np.linspace(-1, 1, 9).std(ddof=1)
    gap = 2.036 * np.sqrt(8 / 9 / (0.81 - 2.036**2 / 10))
    assert p_values(10 ** np.r_[-gap, rest])[0] == pytest.approx(0.1, abs=0.01)
