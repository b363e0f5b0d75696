"""Reading a recorded run as one claim for each period that it names."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from gaugebook.forecasts.external.method import EXTERNAL_FORECAST
from gaugebook.forecasts.track_record.method import Claim
from gaugebook.model.runs.run import Run
from gaugebook.series.periods import Periods, day_of
from gaugebook.series.times import MONTH_NAMES, STEP_ADJECTIVES, parse_label

State: TypeAlias = Literal["pending", "scorable", "unscorable"]


@dataclass(frozen=True, kw_only=True)
class ListedForecast:
    """One period of one forecast, in the record's own unit."""

    run: str
    forecaster: str
    """The method, or the source of a forecast that was made elsewhere."""
    series: str | None
    quantity: str | None
    """Which statistic of the series, over which months, such as ``annual max, months 6-9``."""
    time: str
    until: str | None
    """For an event, the last year of the block named."""
    event: str | None
    lead: int
    value: float
    low: float | None
    """With ``high``, the 90% interval."""
    high: float | None
    unit: str
    issued: str | None
    """The date that a forecast made elsewhere claims. The archive cannot vouch for it."""
    recorded: str
    in_advance: bool
    """Whether it was recorded before its period began."""
    state: State
    reason: str | None
    """Why no record can score it, if none can."""
    observed: float | None
    outcome: str | None
    """For an event, hit or miss."""
    retracted: bool

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return dict(vars(self))


def is_external(run: Run) -> bool:
    return run.method == EXTERNAL_FORECAST.name


def forecaster_of(run: Run) -> str:
    return str(run.params["source"]) if is_external(run) else run.method


def quantity_of(run: Run) -> str | None:
    if not run.inputs:
        return None
    chosen = run.inputs[0].selection
    # A series that is stored at this step may hold totals or maxima, whatever the default says.
    statistic = "values" if chosen.stat == "mean" else chosen.stat
    parts = [f"{STEP_ADJECTIVES[chosen.step or 'year']} {statistic}"]
    if chosen.months:
        parts.append(f"months {chosen.months}")
    if chosen.step == "year" and chosen.year_start not in (None, 1):
        parts.append(f"years from {MONTH_NAMES[(chosen.year_start or 1) - 1]}")
    return ", ".join(parts)


def periods_of(run: Run) -> Periods:
    assert run.forecast is not None
    step = parse_label(run.forecast.time[0])[0]
    return Periods.of(step, run.inputs[0].selection if run.inputs else None)


def claims_of(run: Run) -> list[Claim]:
    forecast, periods = run.forecast, periods_of(run)
    assert forecast is not None
    unit = run.inputs[0].unit if run.inputs else ""
    logarithms = bool(run.inputs) and run.inputs[0].selection.transform == "log"
    if logarithms:
        unit = unit[len("ln(") : -1] if unit.startswith("ln(") else ""
    times = [parse_label(label)[1] for label in forecast.time]
    return [
        Claim(
            run=run.id,
            time=forecast.time[row].strip(),
            lead=lead,
            value=forecast.value[row],
            quantiles={repr(level): values[row] for level, values in forecast.quantiles.items()},
            event=forecast.event,
            unit=unit,
            logarithms=logarithms,
            in_advance=day_of(run.started) < periods.first_day(times[row]),
            retracted=run.retracted,
        )
        for row, lead in enumerate(_leads(run, times))
    ]


def _leads(run: Run, times: list[int]) -> list[int]:
    assert run.forecast is not None
    if (event := run.forecast.event) is not None:
        return [(time - event.search_from) // event.period + 1 for time in times]
    if is_external(run):
        return list(run.params["lead"])
    origin = times[0] - 1
    if run.inputs:
        step, last = parse_label(run.inputs[0].last)
        origin = last if step == periods_of(run).step else origin
    return [time - origin for time in times]
