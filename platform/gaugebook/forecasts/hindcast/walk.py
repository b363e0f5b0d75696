"""Walking a forecaster forward through a record, showing it only what came before each origin."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gaugebook.errors import InputError
from gaugebook.forecasts.rescaling import rescaled
from gaugebook.model.runs.forecast import Forecast
from gaugebook.plugin.method import (
    Method,
    by_role,
    check_and_evaluate,
    reaching_past_gaps,
    roles_of,
)
from gaugebook.plugin.role import InRoles
from gaugebook.series.gather import Part, as_it_is, gather
from gaugebook.series.periods import known_on
from gaugebook.series.schedule import Schedule, padded
from gaugebook.series.selection import GapRule, Transform
from gaugebook.series.series import Series


@dataclass(frozen=True)
class Origin:
    """What the forecaster said when it knew the first ``known`` periods of the record."""

    known: int
    forecast: Forecast | None = None
    """In the record's own unit."""
    reason: str = ""
    """Why it declined, if it did."""
    refused: bool = False
    """True if it would not take the input at all."""
    warnings: tuple[str, ...] = ()
    """The method's own, and one for each series in a role that it could not be given."""


@dataclass(frozen=True, kw_only=True)
class Walk:
    method: Method
    params: Mapping[str, Any]
    horizon: int
    gaps: GapRule | None
    transform: Transform | None
    schedule: Schedule
    roles: InRoles
    """The whole of each series in a role. Each is cut at every origin."""
    entropy: int
    """With the time of an origin, it seeds that origin's generator."""

    def through(self, record: Series, first: int) -> Iterator[Origin]:
        """From the position ``first`` on, each origin that has an observation within reach."""
        present = record.present
        for known in range(first, len(record)):
            in_reach = present[known : known + self.horizon].any()
            if in_reach and self.schedule.has(int(record.times[known])):
                try:
                    yield self._forecast(record[:known])
                except InputError as refusal:
                    yield Origin(known, reason=str(refusal), refused=True)
                except Exception as error:
                    error.add_note(f"{self.method.name} was forecasting {record.label_at(known)}.")
                    raise

    def _known(self, past: Series, day: int) -> tuple[Series, InRoles]:
        """The inputs at the end of ``day``, with the gap rule applied to that much."""
        if not (past := known_on(past, day)).count:
            raise InputError(f"{past.label} had no values yet.")
        parts = [Part(past, replace(as_it_is(past), gaps=self.gaps, transform=self.transform))]
        names = []
        for role in roles_of(self.method):
            for series in self.roles.get(role.name, ()):
                known = known_on(series, day) if role.aligned else self.schedule.known(series, day)
                if known.count:
                    rule = replace(as_it_is(known), gaps=role.gap_rule(self.gaps))
                    parts.append(Part(known, rule, role.aligned))
                    names.append(role.name)
                elif role.count == "required":
                    raise InputError(f"{series.label} had no values yet.")
        given, *others = (selected.series for selected in gather(parts))
        return given, by_role(zip(names, others, strict=True))

    def _forecast(self, past: Series) -> Origin:
        now = int(past.times[-1])
        given, roles = self._known(past, self.schedule.known_until(now + 1))
        # After a gap or an early issue the input ends early, and the forecast has further to reach.
        aligned = {role.name for role in self.method.roles if role.aligned}
        roles = {
            name: [padded(one, now) for one in several] if name in aligned else several
            for name, several in roles.items()
        }
        given, roles, settings = reaching_past_gaps(
            self.method, padded(given, now), roles, self.params
        )
        seed = self.entropy * 2**32 + now % 2**32
        result = check_and_evaluate(self.method, [given], roles, self.method.parse(settings), seed)
        if result.forecast is None:
            return Origin(len(past), reason=result.summary)
        shown = {one.label for several in roles.values() for one in several}
        unborn = [
            f"{one.label} had no values yet."
            for several in self.roles.values()
            for one in several
            if one.label not in shown
        ]
        forecast = result.forecast
        if self.transform == "log":
            forecast = rescaled(forecast, logarithms=True)
        return Origin(len(past), forecast, warnings=(*unborn, *result.warnings))
