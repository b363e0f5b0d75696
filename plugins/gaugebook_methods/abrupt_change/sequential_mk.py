"""sequential-mk."""

from itertools import groupby
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, listing
from gaugebook_methods.abrupt_change.cautions import (
    CROSSING_IS_NO_EVIDENCE,
    TREND_ASSUMES_INDEPENDENCE,
    tie_warnings,
)
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, SHORTEST_RECORD, LevelParams
from gaugebook_methods.abrupt_change.plots import plot_sequential_mk
from gaugebook_methods.abrupt_change.rank_curves import Crossing, RankCurves, rank_curves
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import no_test


def say_trend(curves: RankCurves) -> str:
    return "no significant trend" if curves.trend == "none" else f"a {curves.trend} trend"


def curve_table(curves: RankCurves, series: Series) -> dict[str, list[Any]]:
    return {"time": series.labels, "uf": curves.uf.tolist(), "ub": curves.ub.tolist()}


def crossing_table(crossings: list[Crossing], series: Series) -> dict[str, list[Any]]:
    return {
        "time": [series.label_at(crossing.position) for crossing in crossings],
        "level": [crossing.level for crossing in crossings],
        "inside_band": [crossing.inside_band for crossing in crossings],
        "leaves_band": [crossing.leaves_band for crossing in crossings],
    }


def _compute(series: Series, params: LevelParams, _: np.random.Generator) -> Result:
    curves = rank_curves(series.values, params.alpha)
    crossings = curves.crossings()
    inside = [crossing for crossing in crossings if crossing.inside_band]
    summary = (
        f"UF ends at {curves.uf[-1]:.2f} against a {100 * params.alpha:g}% band of "
        f"±{curves.critical:.2f}: {say_trend(curves)} if the values are independent; "
        f"{_say_crossings(crossings, series)}."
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


def _say_crossings(crossings: list[Crossing], series: Series) -> str:
    def times(some: list[Crossing]) -> str:
        return listing([series.label_at(crossing.position) for crossing in some])

    inside = [crossing for crossing in crossings if crossing.inside_band]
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
