"""Selecting from several series at once, so that those which belong together share their times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.series.gaps import longest_stretch, name_span
from gaugebook.series.periods import Periods
from gaugebook.series.schedule import Schedule, padded
from gaugebook.series.select import Selected, select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.times import time_labels


class Part(NamedTuple):
    series: Series
    selection: Selection
    aligned: bool = False
    """Whether it must share its times with the first part."""


def gather(parts: Sequence[Part]) -> list[Selected]:
    """Aligned parts, and the first with them, begin and end where all of them have a value."""
    if parts and parts[0].selection.issue:
        return _at_issue(parts)
    if not any(part.aligned for part in parts):
        return [select(part.series, part.selection) for part in parts]
    joined = {
        place: select(part.series, replace(part.selection, gaps=None, transform=None)).series
        for place, part in enumerate(parts)
        if place == 0 or part.aligned
    }
    bare = list(joined.values())
    shared = _shared_times(bare)
    if parts[0].selection.gaps == "longest":
        shared = longest_stretch(shared)
    found = [
        select(series, _within(selection, joined[place], shared) if place in joined else selection)
        for place, (series, selection, _) in enumerate(parts)
    ]
    if len(shared) < len(bare[0]):
        warning = (
            f"Only {name_span(shared)} of {bare[0].label} ({name_span(bare[0])}) is used, to match "
            f"{listing([one.label for one in bare[1:]])}."
        )
        found[0] = replace(found[0], warnings=(*found[0].warnings, warning))
    return found


def _at_issue(parts: Sequence[Part]) -> list[Selected]:
    """The first part and those aligned with it as known on the day of issue.

    They end in gaps, if periods lie between the last that was known and the one to forecast.
    """
    stored, chosen, _ = parts[0]
    main = select(stored, replace(chosen, gaps=None, transform=None)).series
    schedule = Schedule.of(main, chosen.issue, (one.series for one in parts[1:] if not one.aligned))
    reach = _reach(stored, chosen)
    target = schedule.next_target(int(main.times[-1]), reach)
    day = schedule.known_until(target)
    last = schedule.periods.latest_ended(day)
    if last < main.times[0]:
        raise InputError(f"{main.label} had no value by {schedule.date}. Use a longer record.")
    # A period that is under way is no gap to warn of.
    goes_on = reach >= schedule.periods.first_day(last + 1)
    end = time_labels(main.step, [last])[0] if goes_on else chosen.end
    joined = [place == 0 or part.aligned for place, part in enumerate(parts)]
    found = gather(
        [
            part._replace(selection=replace(part.selection, issue=None, end=end)) if cut else part
            for part, cut in zip(parts, joined, strict=True)
        ]
    )
    date = time_labels("day", [day])[0]
    description = f"{found[0].description}, as known at the end of {date}"
    found[0] = replace(found[0], description=description)
    return [
        replace(one, series=padded(one.series, target - 1)) if cut else one
        for one, cut in zip(found, joined, strict=True)
    ]


def _reach(stored: Series, chosen: Selection) -> int:
    """The last day of the stored record, within the selection's period."""
    step = "year" if stored.step == "event" else stored.step
    whole = Selection(step=step, end=chosen.end, year_start=chosen.year_start)
    own = select(stored, whole).series
    return Periods.of_series(own).last_day(int(own.times[-1]))


def _within(chosen: Selection, own: Series, shared: Series) -> Selection:
    """The selection's own bounds stay where they fall inside the first or last period."""
    if own.times[0] < shared.times[0]:
        chosen = replace(chosen, start=shared.label_at(0))
    return replace(chosen, end=shared.label_at(-1)) if own.times[-1] > shared.times[-1] else chosen


def _shared_times(several: Sequence[Series]) -> Series:
    """A series with a value wherever all of these have one."""
    first = several[0]
    if first.step == "event" or any(one.step != first.step for one in several):
        raise InputError(
            f"{listing([one.label for one in several])} need one regular step. Use --step year."
        )
    present = first.present
    for other in several[1:]:
        present = present & np.isin(first.times, other.times[other.present])
    if not present.any():
        spans = listing([f"{one.label} ({name_span(one)})" for one in several])
        raise InputError(f"{spans} have no {first.step} in common. Choose series that overlap.")
    return replace(first, values=np.where(present, 1.0, np.nan)).trimmed()


def as_it_is(series: Series) -> Selection:
    """The selection that changes nothing of a series that has been selected already."""
    return Selection(step=series.step, year_start=series.year_start)
