"""An interval for H that holds its level in short records."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.whitening import log_determinant, whitening_matrix
from gaugebook_methods.numerics.fgn.fit import H_LIMITS
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation
from gaugebook_methods.numerics.probability import restricted_log_likelihood, student_point

SHORTEST_FOR_H = 20
"""With fewer values the interval takes in nearly every H that a river has."""


@dataclass(frozen=True)
class HurstInterval:
    h: float
    low: float
    high: float


def hurst_interval(
    values: FloatArray, offsets: IntArray, alpha: float, design: FloatArray | None = None
) -> HurstInterval:
    """The REML estimate, and each H that its likelihood ratio test would not reject.

    The mean is a sum of the columns of ``design``; by default it is one level. All three numbers
    are rounded to the digits that do not vary by machine.
    """
    from scipy.optimize import brentq, minimize_scalar

    design = np.ones((values.size, 1)) if design is None else design
    freedom = values.size - design.shape[1]
    columns = np.column_stack([design, (values - values.mean()) / values.std()])

    def likelihood(h: float) -> float:
        matrix = whitening_matrix(fgn_autocorrelation(h, offsets[-1] - offsets[0] + 1), offsets)
        squares = np.diagonal(np.linalg.qr(matrix @ columns, mode="r")) ** 2
        fit = restricted_log_likelihood(log_determinant(matrix), 1.0, squares[-1], freedom)
        return float(fit - np.log(squares[:-1]).sum() / 2)

    best = minimize_scalar(lambda h: -likelihood(h), bounds=H_LIMITS, options={"xatol": 1e-5})
    # The ratio is only nearly chi-squared, and in twenty values that limit is too narrow.
    least = -best.fun - student_point(alpha, freedom - 1) ** 2 / 2

    def end(limit: float) -> float:
        if likelihood(limit) >= least:
            return float(math.floor(limit + 0.5))
        return round(float(brentq(lambda h: likelihood(h) - least, best.x, limit, xtol=1e-7)), 3)

    return HurstInterval(round(float(best.x), 3), *map(end, H_LIMITS))
