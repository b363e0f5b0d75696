"""Walking a forecaster forward through a record, showing it only what came before each origin."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from gaugebook.errors import InputError
from gaugebook.forecasts.rescaling import rescaled
from gaugebook.model.forecast import Forecast
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import check_inputs
from gaugebook.series.select import select
from gaugebook.series.selection import GapRule, Selection, Transform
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

    def _forecast(self, past: Series) -> Origin:
        rules = Selection(step=past.step, gaps=self.gaps, transform=self.transform)
        given = select(past, rules).series
        now = int(past.times[-1])
        settings = dict(self.params)
        if "horizon" in settings:
            # After a gap the input ends early, and the forecast has further to reach.
            settings["horizon"] = self.horizon + now - int(given.times[-1])
        params = self.method.parse(settings)
        check_inputs(self.method.name, self.method.needs_for(params), [given])
        result = self.method.evaluate([given], params, self.entropy * 2**32 + now % 2**32)
        if result.forecast is None:
            return Origin(len(past), reason=result.summary)
        return Origin(len(past), rescaled(result.forecast, logarithms=self.transform == "log"))
