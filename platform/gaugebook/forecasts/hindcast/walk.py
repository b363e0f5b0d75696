"""Walking a forecaster forward through a record, showing it only what came before each origin."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gaugebook.errors import InputError
from gaugebook.forecasts.rescaling import rescaled
from gaugebook.model.runs.forecast import Forecast
from gaugebook.plugin.method import Method, by_role, check_and_evaluate, roles_of
from gaugebook.plugin.role import InRoles
from gaugebook.series.gather import Part, as_it_is, gather
from gaugebook.series.periods import eve_of_next, known_on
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


@dataclass(frozen=True, kw_only=True)
class Walk:
    method: Method
    params: Mapping[str, Any]
    horizon: int
    gaps: GapRule | None
    transform: Transform | None
    roles: InRoles
    """The whole of each series in a role. Each is cut at every origin."""
    entropy: int
    """With the time of an origin, it seeds that origin's generator."""

    def through(self, record: Series, first: int) -> Iterator[Origin]:
        """From the position ``first`` on, each origin that has an observation within reach."""
        present = record.present
        for known in range(first, len(record)):
            if present[known : known + self.horizon].any():
                try:
                    yield self._forecast(record[:known])
                except InputError as refusal:
                    yield Origin(known, reason=str(refusal), refused=True)
                except Exception as error:
                    error.add_note(f"{self.method.name} was forecasting {record.label_at(known)}.")
                    raise

    def _known(self, past: Series) -> tuple[Series, InRoles]:
        """The inputs on the eve of the next period, with the gap rule applied to that much."""
        parts = [Part(past, replace(as_it_is(past), gaps=self.gaps, transform=self.transform))]
        names = []
        for role in roles_of(self.method):
            for series in self.roles.get(role.name, ()):
                if (known := known_on(series, eve_of_next(past))).count:
                    parts.append(
                        Part(known, replace(as_it_is(known), gaps=self.gaps), role.aligned)
                    )
                    names.append(role.name)
                elif role.count == "required":
                    raise InputError(f"{series.label} had no values yet.")
        given, *others = (selected.series for selected in gather(parts))
        return given, by_role(zip(names, others, strict=True))

    def _forecast(self, past: Series) -> Origin:
        given, roles = self._known(past)
        now = int(past.times[-1])
        settings = dict(self.params)
        if "horizon" in settings:
            # After a gap the input ends early, and the forecast has further to reach.
            settings["horizon"] = self.horizon + now - int(given.times[-1])
        seed = self.entropy * 2**32 + now % 2**32
        result = check_and_evaluate(self.method, [given], roles, self.method.parse(settings), seed)
        if result.forecast is None:
            return Origin(len(past), reason=result.summary)
        return Origin(len(past), rescaled(result.forecast, logarithms=self.transform == "log"))
