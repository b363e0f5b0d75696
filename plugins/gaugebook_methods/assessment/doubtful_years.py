"""The method ``doubtful-years``: which years stand far from the rest, and what hinges on them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import InputError, Method, Needs, Params, Result, Series, draw_series, listing
from gaugebook_methods.assessment import screening
from gaugebook_methods.flow_statistics.floods.method import FLOOD_FREQUENCY
from gaugebook_methods.long_memory.synthetic.design import doubtful_years
from gaugebook_methods.long_memory.synthetic.within_year import drawdown
from gaugebook_methods.numerics.fgn.fit import estimate_h
from gaugebook_methods.numerics.hurst_interval import SHORTEST_FOR_H
from gaugebook_methods.presentation.citations import IGLEWICZ_HOAGLIN
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import no_test
from gaugebook_methods.trend_tests.persistent.methods import CHANGE_POINT, TREND

_LIMIT = 3.5
_LEVEL = 0.05
_DRAFT = 0.8
_NOTABLE_H = 0.1
# As shares of the figure with the doubtful years in it.
_NOTABLE = {"mean": 0.05, "spread": 0.2, "storage": 0.25, "flood": 0.1}


class DoubtParams(Params):
    breaks: list[int] = Field(
        default=[],
        max_length=10,
        description="The first years of later regimes. A year is held only to its own regime.",
    )


def stand_ins(series: Series, breaks: Sequence[int]) -> dict[int, float]:
    """The position of each doubtful year, with the median of its regime."""
    regime = np.searchsorted(sorted(breaks), series.times, "right")
    found: dict[int, float] = {}
    for one in np.unique(regime[series.present]):
        places = np.flatnonzero((regime == one) & series.present)
        values = series.values[places]
        far = screening.outliers(values, _LIMIT)
        far[doubtful_years(values)] = True
        if far.any():
            found |= dict.fromkeys(places[far].tolist(), float(np.median(values[values != 0])))
    return found


def _measures(series: Series) -> Iterator[tuple[str, float]]:
    values = series.values[series.present]
    is_peak = series.label.rpartition("/")[2] == "peak"
    yield "spread", float(values.std(ddof=1))
    if values.min() >= 0 and not series.transform:
        yield "mean", float(values.mean())
        if not is_peak:
            yield "storage", float(drawdown(values, _DRAFT * values.mean()).max())
    if values.size == len(series) >= SHORTEST_FOR_H and np.ptp(values):
        yield "h", estimate_h(values).h
    tests = [("trend", TREND, "p_value"), ("shift", CHANGE_POINT, "p_value")]
    for name, method, key in tests + ([("flood", FLOOD_FREQUENCY, "flood")] if is_peak else []):
        with suppress(InputError):
            yield name, method(series).values[key]


def _hinges(measure: str, given: float, without: float) -> bool:
    if measure in _NOTABLE:
        return abs(without - given) > _NOTABLE[measure] * given
    if measure == "h":
        return abs(without - given) > _NOTABLE_H
    return (given <= _LEVEL) != (without <= _LEVEL)


def _compute(series: Series, params: DoubtParams, _: np.random.Generator) -> Result:
    if not (typical := stand_ins(series, params.breaks)):
        summary = f"Of the {series.count} years, not one stands far from the others."
        return Result(summary, {"count": 0, "hinging": 0})
    places, values = sorted(typical), series.values.copy()
    values[places] = [typical[at] for at in places]
    given, without = (dict(_measures(one)) for one in (series, replace(series, values=values)))
    names = [name for name in given if name in without]
    hinges = [_hinges(name, given[name], without[name]) for name in names]
    times = [series.label_at(at) for at in places]
    tables: dict[str, dict[str, Any]] = {
        "years": {"time": times, "value": series.values[places], "typical": values[places]},
        "influence": {
            "measure": names,
            "given": [given[name] for name in names],
            "without": [without[name] for name in names],
            "hinges": hinges,
        },
    }
    swayed = listing([name for name, sways in zip(names, hinges, strict=True) if sways], most=7)
    return Result(
        f"{listing(times)} {'stand' if len(times) > 1 else 'stands'} far from the other years; "
        f"with a typical year instead, {sum(hinges)} of {len(names)} measures change notably"
        f"{swayed and f' ({swayed})'}.",
        {"count": len(places), "hinging": sum(hinges)},
        tables,
    )


def _plot(figure: Figure, result: Result, series: Series, _: DoubtParams) -> None:
    axes = figure.subplots()
    draw_series(axes, series)
    if table := result.tables.get("years"):
        years = [int(time) for time in table["time"]]
        axes.plot(years, table["value"], "o", color="C3", fillstyle="none", ms=9, label="doubtful")
        axes.plot(years, table["typical"], "x", color="C0", label="a typical year in its place")
    figure.legend(loc="outside upper center", ncols=3)


DOUBTFUL_YEARS = Method(
    name="doubtful-years",
    version="1",
    description="The years that stand far from the rest, and the results that hinge on them.",
    citation=IGLEWICZ_HOAGLIN,
    compute=_compute,
    params=DoubtParams,
    needs=Needs(min_length=10, max_length=2000, allow_gaps=True, steps=("year",)),
    plot=_plot,
    conclusion=no_test(),
)
