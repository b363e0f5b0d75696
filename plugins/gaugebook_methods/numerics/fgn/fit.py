"""Maximum likelihood for fractional Gaussian noise: McLeod and Hipel (1978), equations 41 on."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation
from gaugebook_methods.numerics.fgn.toeplitz import SMALL_MATRIX, ToeplitzInverse, prediction_errors

H_LIMITS = (0.001, 0.999)
"""The search stops short of 0 and 1, where the correlation matrix is singular."""

LONGEST_EXACT = 10_000
_NUDGE = 2e-4


@dataclass(frozen=True)
class HurstEstimate:
    h: float
    h_se: float | None
    """From the curvature of the likelihood; None if H is at a limit, where that means nothing."""

    @classmethod
    def at_peak(cls, h: float, information: float) -> "HurstEstimate":
        for limit in H_LIMITS:
            if abs(h - limit) < _NUDGE:
                return cls(limit, None)
        return cls(h, information**-0.5 if information > 0 else None)

    def rounded(self) -> "HurstEstimate":
        """Without the digits that vary by machine, and would fail a small residual in `verify`."""
        return HurstEstimate(round(self.h, 5), self.h_se and round(self.h_se, 4))


@dataclass(frozen=True)
class FgnFit:
    h: float
    h_se: float | None
    mean: float
    """By generalised least squares."""
    mean_se: float
    sd: float
    log_likelihood: float
    """The exact, unrestricted one at this H, however H was found."""
    residuals: FloatArray
    """One-step prediction errors, each over its standard deviation."""
    predicted: FloatArray

    @property
    def aic(self) -> float:
        """With three parameters: the mean, the variance and H."""
        return 6 - 2 * self.log_likelihood


def fit_fgn(values: FloatArray, *, restricted: bool = False) -> FgnFit:
    """The exact maximum likelihood fit, or with ``restricted`` the REML one."""
    estimate = estimate_h(values, restricted=restricted).rounded()
    return fgn_at(values, estimate, restricted=restricted)


def estimate_h(values: FloatArray, *, restricted: bool = False) -> HurstEstimate:
    """The H that maximises -(N/2) ln S(H) - (1/2) ln |C(H)|.

    C is the correlation matrix, and S the least generalised sum of squares about a mean. REML has
    N - 1 for N, and subtracts (1/2) ln 1'C⁻¹1.
    """
    from scipy.optimize import brentq, minimize_scalar

    rows = _with_level((values - values.mean()) / values.std())
    if values.size <= SMALL_MATRIX:
        best = minimize_scalar(
            lambda h: -_profile(h, rows, restricted), bounds=H_LIMITS, options={"xatol": 1e-5}
        )
        h = float(best.x)
        below, above = (_profile(h + nudge, rows, restricted) for nudge in (-_NUDGE, _NUDGE))
        return HurstEstimate.at_peak(h, -(below + above + 2 * float(best.fun)) / _NUDGE**2)

    # Without the matrix, the determinant needs a loop in Python, but its derivative does not.
    slopes: dict[float, float] = {}

    def scaled_slope(h: float) -> float:
        if h not in slopes:
            slopes[h] = _slope(h, rows, restricted)
        return slopes[h] * h * (1 - h)

    rising = scaled_slope(0.7) > 0
    limit = H_LIMITS[rising]
    if (scaled_slope(limit) > 0) == rising:
        return HurstEstimate(limit, None)
    h = float(brentq(scaled_slope, 0.7, limit, xtol=1e-7))
    return HurstEstimate.at_peak(h, (slopes[h] - _slope(h + 1e-5, rows, restricted)) / 1e-5)


def fgn_at(values: FloatArray, estimate: HurstEstimate, *, restricted: bool = False) -> FgnFit:
    """The best mean and variance at a given H, with the residuals of the Cholesky factor."""
    n, centre = values.size, values.mean()
    errors = prediction_errors(fgn_autocorrelation(estimate.h, n), _with_level(values - centre))
    white, level = errors.whitened
    precision = level @ level
    shift = level @ white / precision
    residuals = white - shift * level
    squares = float(residuals @ residuals)
    sd = math.sqrt(squares / (n - restricted))
    log_scales = float(np.log(errors.scales).sum())
    return FgnFit(
        h=estimate.h,
        h_se=estimate.h_se,
        mean=float(centre + shift),
        mean_se=sd / math.sqrt(precision),
        sd=sd,
        log_likelihood=-n / 2 * (math.log(2 * math.pi * squares / n) + 1) - log_scales,
        residuals=residuals / sd,
        predicted=values - residuals * errors.scales,
    )


def _with_level(values: FloatArray) -> FloatArray:
    return np.array([values, np.ones(values.size)])


def _profile(h: float, rows: FloatArray, restricted: bool) -> float:
    n = rows.shape[1]
    errors = prediction_errors(fgn_autocorrelation(h, n), rows)
    (total, cross), (_, precision) = (errors.whitened @ errors.whitened.T).tolist()
    fit: float = (n - restricted) * math.log(total - cross**2 / precision)
    return -(fit + restricted * math.log(precision)) / 2 - float(np.log(errors.scales).sum())


def _slope(h: float, rows: FloatArray, restricted: bool) -> float:
    """The derivative of `_profile`. Each term is the trace of dC/dH times a symmetric matrix."""
    n = rows.shape[1]
    inverse = ToeplitzInverse(fgn_autocorrelation(h, n))
    solved = inverse.times(rows)
    precision = solved[1].sum()
    solved[0] -= solved[0].sum() / precision * solved[1]
    of_record, of_level = inverse.lagged_products(solved)
    diagonals = (
        (n - restricted) * of_record / (solved[0] @ rows[0])
        + restricted * of_level / precision
        - inverse.diagonal_sums()
    )
    change = (fgn_autocorrelation(h + 1e-5, n) - fgn_autocorrelation(h - 1e-5, n)) / 2e-5
    return float(change @ diagonals)
