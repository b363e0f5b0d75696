"""The sampling error of expected moments: the weight of a regional skew, and confidence limits.

After Cohn, Lane and Stedinger (2001) and appendix 7 of Bulletin 17C. The error depends on what
could have been seen in each year, its perception range, and not on what was seen. Covariances are
of the mean, variance and skew of a distribution that is scaled to mean 0 and variance 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.frequency import pearson3
from gaugebook_methods.numerics.frequency.expected_moments import Moments, Ranges

# These five limits are those of the Bulletin's own program, PeakFQ.
_LARGEST_SKEW = 1.41
_LONGEST_RECORD = 150
_NEGLIGIBLE_SKEW = 0.04
_LEAST_FREEDOM = 5
_LEAST_DIVISOR = 0.5

_NUDGE = 1e-4
_CORRECTIONS = 6
_CORNERS = np.array([[a, b, c] for a in (-1.0, 1.0) for b in (-1, 1) for c in (-1, 1)])


@dataclass(frozen=True)
class Sampling:
    perception: Ranges
    regional_mse: float | None = None
    chosen_censoring: bool = False
    """The Grubbs-Beck test censored low floods, which makes the skew no less certain."""

    def skew_mse(self, moments: Moments) -> float:
        """Bulletin 17B's mean square error of a station skew, adjusted for censored years."""
        years = float(self.perception.count.sum())
        if self.chosen_censoring:
            return _plain_skew_mse(years, moments.skew)
        years = min(years, _LONGEST_RECORD)
        whole = Ranges(np.array([-np.inf]), np.array([np.inf]), np.array([years]))
        censored, plain = (_covariance(seen, moments)[2, 2] for seen in (self.perception, whole))
        return float(censored / plain) * _plain_skew_mse(years, moments.skew)

    def regional_weight(self, station: Moments) -> float:
        """The regional skew's share in each step of the fit.

        Censored years only echo the skew of the step before, and so would multiply the regional
        skew's pull. It is scaled down by the share of the skew that they do not echo.
        """
        assert self.regional_mse is not None
        error = self.skew_mse(station)
        if abs(station.skew) >= _NEGLIGIBLE_SKEW:
            seen = self.perception.standardised(station.mean, station.sd)
            error /= _first_order(seen, station.skew)[1][2, 2]
        return error / (error + self.regional_mse)

    def limits(
        self, moments: Moments, probability: FloatArray, alpha: float
    ) -> tuple[FloatArray, FloatArray]:
        """Student's limits, bent for the way that a quantile's error grows with the quantile."""
        from scipy.special import stdtrit

        points, weights, quantiles = self._around(moments, probability)
        errors = np.empty_like(quantiles)
        for row, point in enumerate(points.tolist()):
            _, inner_weights, inner = self._around(Moments(*point), probability)
            errors[row] = np.sqrt(inner_weights @ (inner - inner_weights @ inner) ** 2)
        quantiles, errors = quantiles - weights @ quantiles, errors - weights @ errors
        variance = weights @ quantiles**2
        slope = weights @ (quantiles * errors) / variance
        unexplained = np.maximum(weights @ errors**2 - slope**2 * variance, 1e-9 * variance)
        t = stdtrit(np.maximum(variance / (2 * unexplained), _LEAST_FREEDOM), 1 - alpha / 2)
        low, high = (
            moments.quantile(probability)
            + np.sqrt(variance) * side / np.maximum(1 - slope * side, _LEAST_DIVISOR)
            for side in (-t, t)
        )
        return low, high

    def _around(
        self, moments: Moments, probability: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Eight weighted fits that stand for the sampling distribution, and their quantiles."""
        covariance = _covariance(self.perception, moments)
        if self.regional_mse is not None:
            own = self.regional_mse / (self.regional_mse + self.skew_mse(moments))
            covariance = covariance * np.outer([1, 1, own], [1, 1, own])
            covariance[2, 2] += (1 - own) ** 2 * self.regional_mse + 1e-12
        factor = np.linalg.cholesky(_swapped(covariance))
        nodes, weights = _quadrature(factor[0, 0])
        variance, mean, skew = factor @ nodes + [[1], [0], [moments.skew]]
        points = np.array(
            [moments.mean + moments.sd * mean, moments.sd * np.sqrt(variance), skew]
        ).T
        factors = pearson3.quantile(probability, points[:, 2:])
        return points, weights, points[:, :1] + points[:, 1:2] * factors


def _plain_skew_mse(years: float, skew: float) -> float:
    size = abs(skew)
    a = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.3 * size
    b = 0.94 - 0.26 * size if size <= 1.5 else 0.55
    return math.pow(10, a - b * math.log10(years / 10))


def _first_order(seen: Ranges, skew: float) -> tuple[FloatArray, FloatArray]:
    """The raw moments' covariance, and the gain by which the iteration magnifies an error."""
    beyond = np.full(seen.low.size, np.inf)
    tails = Ranges(np.r_[-beyond, seen.high], np.r_[seen.low, beyond], np.tile(seen.count, 2))
    years = seen.count.sum()
    unseen = pearson3.partial_moments(tails.low, tails.high, skew, 0)[0] * tails.count

    def expected(mean: float, variance: float, skew: float) -> FloatArray:
        sd = math.sqrt(variance)
        moved = tails.standardised(mean, sd)
        # A tail that is empty would have infinite moments, which count for nothing.
        z1, z2, z3 = pearson3.interval_moments(
            np.where(unseen > 0, moved.low, 0), np.where(unseen > 0, moved.high, 0), skew
        ) * [[sd], [sd**2], [sd**3]]
        return np.array(
            [
                z1 + mean,
                z2 + 2 * mean * z1 + mean**2,
                z3 + 3 * mean * z2 + 3 * mean**2 * z1 + mean**3,
            ]
        )

    centre = np.array([0, 1, skew])
    powers = pearson3.partial_moments(seen.low, seen.high, skew, 6) @ seen.count
    products = powers[np.add.outer([1, 2, 3], [1, 2, 3])] - years * np.outer(centre, centre)
    echo = np.zeros((3, 3))
    if unseen.any():
        in_tails = expected(*centre)
        products += in_tails * unseen @ in_tails.T
        for column, nudge in enumerate(_NUDGE * np.eye(3)):
            moved = expected(*centre + nudge) - expected(*centre - nudge)
            echo[:, column] = moved @ unseen / (2 * _NUDGE * years)
    from_raw = np.array([[1, 0, 0], [0, 1, 0], [-3, -1.5 * skew, 1]])
    gain = np.linalg.inv(np.eye(3) - from_raw @ echo)
    through = np.linalg.solve(from_raw, gain @ from_raw)
    return through @ products @ through.T / years**2, gain


def _covariance(perception: Ranges, moments: Moments) -> FloatArray:
    """The covariance under which the raw moments, far from linear in these, have their own."""
    skew = min(max(moments.skew, -_LARGEST_SKEW), _LARGEST_SKEW)
    wanted = _swapped(_first_order(perception.standardised(moments.mean, moments.sd), skew)[0])
    # The first two raw moments do not depend on the skew, so they are matched first.
    root = factor = np.linalg.cholesky(wanted[:2, :2])
    for _ in range(_CORRECTIONS):
        nodes, weights = _quadrature(factor[0, 0])
        variance, mean = factor @ nodes[:2] + [[1], [0]]
        raw = np.array([variance + mean**2, mean])
        raw -= (raw @ weights)[:, np.newaxis]
        matched, factor = (
            factor,
            root @ np.linalg.solve(np.linalg.cholesky(raw * weights @ raw.T), factor),
        )
    # The third is linear in the skew, and what those two do not explain is the skew's own error.
    third, reach = skew * variance**1.5 + 3 * mean * variance + mean**3, nodes * variance**1.5
    shared = np.linalg.solve(raw * weights @ reach[:2].T, wanted[2, :2] - raw * weights @ third)
    third += shared @ reach[:2]
    own = max(wanted[2, 2] - weights @ (third - weights @ third) ** 2, 1e-6 * wanted[2, 2])
    factor = np.vstack(
        [np.c_[matched, [0, 0]], [*shared, math.sqrt(own / (weights @ reach[2] ** 2))]]
    )
    return _swapped(factor @ factor.T)


def _swapped(covariance: FloatArray) -> FloatArray:
    """With the variance before the mean, as the quadrature takes them; or back again."""
    return covariance[[1, 0, 2]][:, [1, 0, 2]]


def _quadrature(variance_error: float) -> tuple[FloatArray, FloatArray]:
    """Two standard Gauss points a side: gamma for the variance, normal for the mean and skew."""
    reach = math.hypot(1, variance_error)
    nodes = _CORNERS * [reach, 1, 1] + [variance_error, 0, 0]
    return nodes.T, np.asarray((1 - _CORNERS[:, 0] * variance_error / reach) / 8, dtype=np.float64)
