"""The forward and backward Mann-Kendall curves, and where they cross."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.ranks import tied_pairs


@dataclass(frozen=True)
class Crossing:
    position: int
    """The first at which the curves have met or changed places."""
    level: float
    """Their height where they meet."""
    inside_band: bool
    leaves_band: bool
    """Whether either curve is outside the band from here on."""


@dataclass(frozen=True)
class RankCurves:
    uf: FloatArray
    ub: FloatArray
    critical: float
    tie_bias: float
    """How far ties have lowered the last UF, against counting each as half a rise."""

    @property
    def trend(self) -> str:
        """``rising`` or ``falling`` if the last UF is outside the band, else ``none``."""
        if abs(self.uf[-1]) < self.critical:
            return "none"
        return "rising" if self.uf[-1] > 0 else "falling"

    def crossings(self) -> list[Crossing]:
        """Each change of sign of UF - UB. Curves that touch and part again do not cross."""
        gap = np.round(self.uf - self.ub, 12)
        apart = np.flatnonzero(gap)
        turns = np.sign(gap[apart[:-1]]) != np.sign(gap[apart[1:]])
        outside = np.maximum(np.abs(self.uf), np.abs(self.ub)) >= self.critical
        found = []
        for last in apart[:-1][turns].tolist():
            share = gap[last] / (gap[last] - gap[last + 1])
            level = float(self.uf[last] + share * (self.uf[last + 1] - self.uf[last]))
            inside = abs(level) < self.critical
            found.append(Crossing(last + 1, level, inside, bool(outside[last + 1 :].any())))
        return found


def rank_curves(flow: FloatArray, alpha: float = 0.05) -> RankCurves:
    """UF, and UB: the UF of the reversed record, negated and put back in time order.

    Jin et al. (2016), section 3.1. The band is the two-sided normal point for ``alpha``.
    """
    return RankCurves(
        uf=forward_curve(flow),
        ub=0.0 - forward_curve(flow[::-1])[::-1],
        critical=NormalDist().inv_cdf(1 - alpha / 2),
        tie_bias=float(tied_pairs(flow) / 2 / count_deviation(np.array(float(flow.size)))),
    )


def forward_curve(flow: FloatArray) -> FloatArray:
    """UF(k): the count of rising pairs among the first k values, standardised; UF(1) = 0.

    Equations 7 and 8. A tied pair is no rise.
    """
    rising = np.cumsum(np.tril(flow[:, np.newaxis] > flow).sum(axis=1))[1:]
    k = np.arange(2.0, flow.size + 1)
    return np.append(0.0, (rising - expected_count(k)) / count_deviation(k))


def expected_count(k: FloatArray) -> FloatArray:
    """Half of the k(k - 1)/2 pairs rise. Equation 9 is misprinted as n(n + 1)/4."""
    return k * (k - 1) / 4


def count_deviation(k: FloatArray) -> FloatArray:
    """The root of equation 10, which is printed in n for k."""
    return np.sqrt(k * (k - 1) * (2 * k + 5) / 72)
