"""The river's answer to a forecast: a series' versions, seen through the forecast's selection."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from gaugebook.errors import InputError
from gaugebook.forecasts.rescaling import unit_factor
from gaugebook.forecasts.scoring.events import judge_event
from gaugebook.forecasts.track_record.params import Against, Claim
from gaugebook.model.version import Version
from gaugebook.series.periods import Periods
from gaugebook.series.select import select
from gaugebook.series.selection import Selection, with_defaults
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label, time_labels
from gaugebook.store.queries.versions import load_version, version_history
from gaugebook.workspace import Workspace


@dataclass(frozen=True)
class Observed:
    """The periods of one version that were over when its record ended."""

    version: Version
    selection: Selection
    record: Series


@dataclass(frozen=True)
class Observation:
    observed: Observed
    value: float | None
    """What was observed; for an event, the year in which its block began, if that is known."""
    outcome: str | None = None
    """For an event, hit or miss."""


def observing(selection: Selection) -> Selection:
    """The same quantity in every year, as it was measured: nothing filled in or transformed."""
    measured = replace(selection, start=None, end=None, gaps=None, transform=None)
    return replace(measured, as_of=None, issue=None)


class Observations:
    def __init__(
        self, workspace: Workspace, station: str, name: str, selection: Selection, against: Against
    ) -> None:
        self._workspace, self._selection = workspace, selection
        with workspace.reading() as connection:
            history = version_history(connection, station, name)
        latest = next((one for one in reversed(history) if not one.withdrawn), history[-1])
        # What was published and then withdrawn was still published first.
        earlier = [one for one in history if one.number < latest.number]
        self._versions = [*earlier, latest] if against == "first" else [latest]
        self._ends = [_latest_day(version) for version in self._versions]
        self.revised = len(history) > 1
        self.withdrawn = [one.number for one in history if one.withdrawn]
        self._unused = [(one, _latest_day(one)) for one in history if one.number != latest.number]
        self._seen: dict[int, Observed | None] = {}

    def answer(self, claim: Claim) -> Observation | None:
        """From the earliest version that has one. InputError says why there can be none."""
        step, time = parse_label(claim.time)
        begins = Periods.of(step, self._selection).first_day(time) if step != "event" else None
        for version, ends in zip(self._versions, self._ends, strict=True):
            # A record that is updated daily has thousands of versions, and few need be loaded.
            too_early = claim.event is None and begins is not None and ends < begins
            if too_early and version is not self._versions[-1]:
                continue
            try:
                if (observed := self._observed(version)) and (found := _answer(claim, observed)):
                    unit_factor(version.unit, self._versions[-1].unit)
                    return found
            except InputError:
                if version is self._versions[-1]:
                    raise
        return None

    def once_answered(self, claim: Claim) -> bool:
        """Whether another version than the latest, even a withdrawn one, holds its outcome."""
        step, time = parse_label(claim.time)
        if claim.event or step == "event":
            return False
        begins = Periods.of(step, self._selection).first_day(time)
        for version in (version for version, ends in self._unused if ends >= begins):
            with suppress(InputError):
                if (observed := self._observed(version)) and _answer(claim, observed):
                    return True
        return False

    def _observed(self, version: Version) -> Observed | None:
        if version.number not in self._seen:
            self._seen[version.number] = self._select(version)
        return self._seen[version.number]

    def _select(self, version: Version) -> Observed | None:
        own_start = version.data.year_start
        selection = with_defaults(self._selection, version.series, version.step, own_start, "year")
        step = selection.step
        assert step is not None
        if version.last is not None and version.step not in (step, "event"):
            # The coverage rule alone would take eleven months of a year under way for the whole.
            last_day = Periods.of(version.step).last_day(parse_label(version.last)[1])
            ended = Periods.of(step, selection).latest_ended(last_day)
            selection = replace(selection, end=time_labels(step, [ended])[0])
        with self._workspace.reading() as connection:
            series = load_version(connection, version)
        try:
            return Observed(version, selection, select(series, selection).series)
        except InputError:
            # No period is complete yet.
            return None


def _latest_day(version: Version) -> float:
    """A day that its values do not go beyond. A year may start in any month."""
    if version.last is None or version.step == "event":
        return math.inf
    return Periods.of(version.step).last_day(parse_label(version.last)[1])


def _answer(claim: Claim, observed: Observed) -> Observation | None:
    record, (step, time) = observed.record, parse_label(claim.time)
    if step != record.step:
        raise InputError(f"It names a {step}, but was made from a record of {record.step}s.")
    event = claim.forecast_in(record.unit).event
    if event is not None:
        if event.threshold is None or step != "year":
            raise InputError("An event can be judged only by a threshold in an annual record.")
        case = judge_event(event, time, record)
        return (
            None
            if case.outcome == "pending"
            else Observation(observed, case.observed, case.outcome)
        )
    place = time - int(record.times[0])
    if 0 <= place < len(record) and record.present[place]:
        value = float(record.values[place]) * unit_factor(record.unit, claim.unit)
        return Observation(observed, value)
    return None
