"""The standard battery. Its methods are named, not imported: any of them may be absent."""

from dataclasses import replace
from functools import partial

from gaugebook.plugin import InputError, Question, Selection, Series, find_unit
from gaugebook_methods.assessment import findings

_WATER = ("flow", "rainfall")
_FEWEST_YEARS = 10


def _as_stored(_: Series, selection: Selection) -> Selection:
    """Means, logarithms and filled gaps would hide the very faults that are looked for."""
    kept = ("start", "end", "year_start", "as_of")
    return Selection(**{name: getattr(selection, name) for name in kept})


def _yearly_inflow(stored: Series, selection: Selection) -> Selection:
    unit = find_unit(stored.unit)
    is_rate = unit is not None and bool(unit.accumulates_to)
    is_water = stored.label.rpartition("/")[2] in _WATER or (unit and unit.quantity != "depth")
    if not is_water:
        raise InputError(f"A reservoir stores flow, and {stored.label} is not known to be one.")
    if stored.step == "event" or selection.stat in ("max", "min") or selection.months:
        raise InputError("A reservoir is filled by the whole year's flow, not by a part of it.")
    if unit is None or stored.step == "year":
        return replace(selection, transform=None)
    # A year's inflow is the sum of its volumes, but the mean of its rates.
    stat = "sum" if not is_rate else "volume" if selection.stat == "volume" else "mean"
    return replace(selection, stat=stat, transform=None)  # type: ignore[arg-type]


def _for_extremes(stored: Series, selection: Selection, *, or_peaks: bool = False) -> Selection:
    """Only a long enough record of flows has them, so of any other nothing is said."""
    name = stored.label.rpartition("/")[2]
    suits = (name, stored.step) == ("flow", "day") or (or_peaks and name == "peak")
    if not suits or stored.count < _FEWEST_YEARS * (365 if stored.step == "day" else 1):
        raise InputError("")
    return _as_stored(stored, selection)


QUESTIONS = (
    Question(
        name="record",
        title="Record",
        order=10,
        method="assessment:record-quality",
        description="How complete is the record, and does any value look doubtful? The values are "
        "screened as they were stored. Nothing is corrected or left out.",
        adapt=_as_stored,
        finding=findings.quality,
    ),
    Question(
        name="persistence",
        title="Persistence",
        order=20,
        method="long_memory:fgn-fit",
        description="Do high and low years come in runs? The Hurst coefficient H is 0.5 if years "
        "are independent, and nears 1 as the runs lengthen. A trend or a shift raises it too.",
        finding=findings.persistence,
    ),
    Question(
        name="trend",
        title="Trend",
        order=30,
        method="trend_tests:trend",
        seasonal=True,
        description="Is there a steady rise or fall? Runs of high and low years often pass for one "
        "in the classical tests, so this test allows for persistence of unknown strength.",
        finding=findings.trend,
    ),
    Question(
        name="change-point",
        title="Change point",
        order=40,
        method="trend_tests:change-point",
        seasonal=True,
        description="Did the level shift at some date? The test allows for persistence, and for "
        "having searched every year. It dates a shift, but cannot say what caused it.",
        finding=findings.change_point,
    ),
    Question(
        name="cycles",
        title="Cycles",
        order=50,
        method="wavelet_chains:wtmm-cycles",
        description="Do the rises and falls recur at a steady interval? The record is compared "
        "with random ones that have the same memory and no cycle.",
        finding=findings.cycles,
    ),
    Question(
        name="floods",
        title="Floods",
        order=53,
        method="flow_statistics:flood-frequency",
        description="Which flood has a chance of 1 in 100 in any year? This is from the gauged "
        "years alone. A design also takes historic floods and a regional skew.",
        adapt=partial(_for_extremes, or_peaks=True),
        finding=findings.floods,
    ),
    Question(
        name="low-flows",
        title="Low flows",
        order=56,
        method="flow_statistics:low-flow",
        description="How low does the mean flow of seven days fall, one year in ten?",
        adapt=_for_extremes,
        finding=findings.low_flows,
    ),
    Question(
        name="storage",
        title="Storage",
        order=60,
        method="long_memory:storage",
        params={"draft": 0.8},
        description="How large a reservoir would keep up a steady release of 80% of the mean flow? "
        "It is a measure of how the river varies between years, and not a design.",
        adapt=_yearly_inflow,
        finding=findings.storage,
    ),
    Question(
        name="forecast",
        title="Forecast",
        order=70,
        method="forecasters:blend-forecast",
        hindcast=True,
        description="What does the record alone say of the year that follows it? No weather, snow "
        "or reservoir data is used.",
        finding=findings.forecast,
    ),
)
