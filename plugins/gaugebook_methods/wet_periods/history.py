"""The events known so far: blocks of years found in a record, or given by number."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import Event, FloatArray, InputError, IntArray, Series, format_number, listing
from gaugebook_methods.wet_periods.params import WetPeriodParams

_PAPER_ORIGIN = 1600
_GRADES = (1, 2, 3, 4, 5)


@dataclass(frozen=True)
class BlockCalendar:
    """Block k runs from ``origin + period * k + 1`` to ``origin + period * (k + 1)``."""

    origin: int
    period: int

    def start(self, block: int) -> int:
        return self.origin + self.period * block + 1

    def end(self, block: int) -> int:
        return self.start(block + 1) - 1

    def name(self, block: int) -> str:
        return f"{self.start(block)} to {self.end(block)}"


@dataclass(frozen=True)
class BlockCounts:
    blocks: IntArray
    marked: IntArray
    """The wet (or dry) years in each block."""
    unknown: IntArray
    """The years of each block that have no value."""
    least: int

    @property
    def is_event(self) -> NDArray[np.bool_]:
        return self.marked >= self.least

    @property
    def undecided(self) -> NDArray[np.bool_]:
        """Blocks that their unknown years could still make into events."""
        return ~self.is_event & (self.marked + self.unknown >= self.least)


def grade(flow: FloatArray, bounds: FloatArray) -> FloatArray:
    """Grades from 1 (wettest) to 5 (driest), given the four rising flows that part them.

    A flow on a bound takes the grade further from normal, and a gap stays a gap.
    """
    very_dry, dry, wet, very_wet = bounds
    return np.select(
        [np.isnan(flow), flow >= very_wet, flow >= wet, flow <= very_dry, flow <= dry],
        [np.nan, 1.0, 2.0, 5.0, 4.0],
        default=3.0,
    )


@dataclass(frozen=True)
class History:
    events: IntArray
    calendar: BlockCalendar
    first_open: int
    """The first block after the last event that the record has not yet settled."""
    side: Literal["above", "below"]
    threshold: float | None = None
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def next_event_rule(self, params: WetPeriodParams) -> Event:
        return Event(
            name=f"{params.kind} period",
            period=params.period,
            search_from=self.calendar.start(self.first_open),
            least=params.more_than + 1,
            side=self.side,
            threshold=self.threshold,
        )


def _count_blocks(
    series: Series, marked: NDArray[np.bool_], calendar: BlockCalendar, least: int
) -> BlockCounts:
    """The marked years in each block that the record touches. ``least`` of them make an event."""
    blocks = (series.times - calendar.origin - 1) // calendar.period
    slots = blocks - blocks[0]
    size = int(slots[-1]) + 1
    return BlockCounts(
        blocks=blocks[0] + np.arange(size),
        marked=np.bincount(slots[marked], minlength=size),
        unknown=calendar.period - np.bincount(slots[series.present], minlength=size),
        least=least,
    )


def given_history(events: list[int], params: WetPeriodParams) -> History:
    origin = _PAPER_ORIGIN if params.origin is None else params.origin
    calendar = BlockCalendar(origin, params.period)
    return History(np.array(events, dtype=np.int64), calendar, events[-1] + 1, _side(params))


def recorded_history(series: Series, params: WetPeriodParams) -> History:
    first_year = int(series.times[0])
    origin = first_year - first_year % params.period if params.origin is None else params.origin
    calendar = BlockCalendar(origin, params.period)
    tables: dict[str, dict[str, Any]] = {}
    if params.graded:
        _check_grades(series)
        threshold, warnings = (2.0 if params.kind == "wet" else 4.0), []
    else:
        bounds = np.quantile(series.values[series.present], params.quantiles)
        threshold = float(bounds[2 if params.kind == "wet" else 1])
        grades = [None if np.isnan(one) else int(one) for one in grade(series.values, bounds)]
        tables["grades"] = {"time": series.labels, "grade": grades}
        warnings = _grading_warnings(series, float(bounds[1]), float(bounds[2]))

    side = _side(params)
    marked = series.values >= threshold if side == "above" else series.values <= threshold
    counts = _count_blocks(series, marked, calendar, params.more_than + 1)
    blocks: list[int] = counts.blocks.tolist()
    tables["blocks"] = {
        "block": blocks,
        "time": [str(calendar.start(block)) for block in blocks],
        f"{params.kind}_years": counts.marked,
        "unknown_years": counts.unknown,
        "event": counts.is_event,
    }
    under_way = calendar.end(blocks[-1]) > series.times[-1] and bool(counts.undecided[-1])
    first_open = blocks[-1] if under_way else blocks[-1] + 1
    doubtful = [block for block in counts.blocks[counts.undecided].tolist() if block < first_open]
    if doubtful:
        warnings.append(
            f"Too many years are missing from {listing([calendar.name(b) for b in doubtful])} to "
            f"tell whether a {params.kind} period fell there; none is counted."
        )
    events = counts.blocks[counts.is_event]
    return History(events, calendar, first_open, side, threshold, tables, warnings)


def _side(params: WetPeriodParams) -> Literal["above", "below"]:
    """Grades run against flows: the wettest is 1."""
    return "above" if (params.kind == "wet") != params.graded else "below"


def _check_grades(series: Series) -> None:
    not_grades = np.flatnonzero(series.present & ~np.isin(series.values, _GRADES))
    if not_grades.size:
        raise InputError(
            f"{series.label} is {format_number(series.values[not_grades[0]], 6)} in "
            f"{series.label_at(int(not_grades[0]))}, and a grade is a whole number from 1 to 5. "
            "Leave out graded=true for flows or rainfall."
        )


def _grading_warnings(series: Series, dry: float, wet: float) -> list[str]:
    if np.isin(series.values[series.present], _GRADES).all():
        return [
            "Every value is a whole number from 1 to 5, and the highest were taken as wettest. "
            "If these are drought/flood grades, in which 1 is wettest, use graded=true."
        ]
    if dry == wet:
        return [
            f"So many years equal {format_number(wet)} that it bounds both the wet and the dry "
            "grades, and those years count as either. Choose quantiles further from 0.5."
        ]
    return []
