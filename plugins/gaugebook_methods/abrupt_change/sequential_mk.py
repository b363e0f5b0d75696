"""The ``sequential-mk`` method: the forward and backward curves, and where they cross."""

from dataclasses import dataclass
from itertools import groupby
from statistics import NormalDist
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, listing
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, SHORTEST_RECORD, LevelParams
from gaugebook_methods.abrupt_change.plots import plot_sequential_mk
from gaugebook_methods.numerics.ranks import tied_pairs
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import no_test
from gaugebook_methods.presentation.tables import columns

CROSSING_IS_NO_EVIDENCE = (
    "A crossing is a candidate, not evidence: UF and UB cross inside the band in nearly every "
    "record of independent values, and UF often leaves it. Use `change-point` to test for a "
    "shift."
)
TREND_ASSUMES_INDEPENDENCE = (
    "The band assumes independent years, and persistence passes for a trend. Use `trend`, which "
    "allows for it."
)

# A smaller shift of a standard normal statistic hardly moves a verdict.
_NOTABLE_BIAS = 0.1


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


def say_trend(curves: RankCurves) -> str:
    return "no significant trend" if curves.trend == "none" else f"a {curves.trend} trend"


def curve_table(curves: RankCurves, series: Series) -> dict[str, list[Any]]:
    return {"time": series.labels, "uf": curves.uf.tolist(), "ub": curves.ub.tolist()}


def crossing_table(crossings: list[Crossing], series: Series) -> dict[str, list[Any]]:
    times = [series.label_at(crossing.position) for crossing in crossings]
    return {"time": times, **columns(crossings, "level", "inside_band", "leaves_band")}


def tie_warnings(curves: RankCurves, of: str = "") -> list[str]:
    if curves.tie_bias < _NOTABLE_BIAS:
        return []
    return [
        f"The paper counts a tie as no rise, which lowers the last UF{of} by "
        f"{curves.tie_bias:.2f} and can look like a fall. `mann-kendall` allows for ties."
    ]


def _compute(series: Series, params: LevelParams, _: np.random.Generator) -> Result:
    curves = rank_curves(series.values, params.alpha)
    crossings = curves.crossings()
    inside = [crossing for crossing in crossings if crossing.inside_band]
    summary = (
        f"UF ends at {curves.uf[-1]:.2f} against a {100 * params.alpha:g}% band of "
        f"±{curves.critical:.2f}: {say_trend(curves)} if the values are independent; "
        f"{_say_crossings(crossings, inside, series)}."
    )
    values = {
        "uf_last": curves.uf[-1],
        "critical": curves.critical,
        "trend": curves.trend,
        "crossings": len(crossings),
        "crossings_inside": len(inside),
        "uf_leaves_band": (np.abs(curves.uf) >= curves.critical).any(),
    }
    tables = {
        "crossings": crossing_table(crossings, series),
        "spans": _span_table(curves.uf, curves.critical, series.labels),
        "curves": curve_table(curves, series),
    }
    warnings = [*tie_warnings(curves), *season_warnings(series), CROSSING_IS_NO_EVIDENCE]
    if curves.trend != "none":
        warnings.append(TREND_ASSUMES_INDEPENDENCE)
    return Result(summary, values, tables, warnings)


def _say_crossings(crossings: list[Crossing], inside: list[Crossing], series: Series) -> str:
    def times(some: list[Crossing]) -> str:
        return listing([series.label_at(crossing.position) for crossing in some])

    if not crossings:
        return "UF and UB do not cross"
    if not inside:
        return f"UF and UB cross only outside the band, in {times(crossings)}"
    leaving = [crossing for crossing in inside if crossing.leaves_band]
    then = "leave it afterwards" if leaving else "stay within it afterwards"
    if leaving and leaving != inside:
        then = f"leave it after {times(leaving)}"
    return f"UF and UB cross inside the band in {times(inside)}, and {then}"


def _span_table(uf: FloatArray, critical: float, times: list[str]) -> dict[str, list[Any]]:
    """The stretches over which UF keeps its sign and its side of the band's edge."""
    table: dict[str, list[Any]] = {"time": [], "until": [], "direction": [], "outside_band": []}
    states = [(int(np.sign(value)), abs(value) >= critical) for value in uf.tolist()]
    for (sign, outside), group in groupby(range(1, uf.size), key=states.__getitem__):
        places = list(group)
        table["time"].append(times[places[0]])
        table["until"].append(times[places[-1]])
        table["direction"].append({1: "rising", 0: "level", -1: "falling"}[sign])
        table["outside_band"].append(outside)
    return table


SEQUENTIAL_MK = Method(
    name="sequential-mk",
    version="1",
    description="The forward and backward Mann-Kendall curves, UF and UB, and their crossings.",
    citation=JIN,
    params=LevelParams,
    needs=Needs(min_length=SHORTEST_RECORD, max_length=LONGEST_RECORD),
    compute=_compute,
    plot=plot_sequential_mk,
    conclusion=no_test(verdict="trend"),
)
