"""The method ``hindcast``: how another method would have fared in the years on record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.display.wording import count_of
from gaugebook.errors import InputError
from gaugebook.forecasts.hindcast.verdicts import warnings_of_roles, when_issued, with_verdicts
from gaugebook.forecasts.hindcast.walk import Origin, Walk
from gaugebook.forecasts.scoring.baselines import Baseline, Baselines
from gaugebook.forecasts.scoring.cases import Case
from gaugebook.forecasts.scoring.events import EventCase, judge_event
from gaugebook.forecasts.scoring.findings import SKILL_VERDICT, event_findings, value_findings
from gaugebook.forecasts.scoring.plots import plot_cases
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs, check_inputs
from gaugebook.plugin.params import Params
from gaugebook.series.gaps import name_span, name_times
from gaugebook.series.periods import Periods
from gaugebook.series.schedule import Schedule
from gaugebook.series.selection import GapRule, Selection, Transform
from gaugebook.series.series import Series
from gaugebook.series.times import STEPS, parse_label

_TRAINING_PERIODS = {"year": 30, "month": 30 * 12, "day": 10957}
_MOST_CASES = 200_000
_ANY_RECORD = Needs(allow_gaps=True, allow_constant=True)


class HindcastParams(Params):
    method: str = Field(description="The forecaster.")
    method_version: str = Field(description="Its version.")
    params: dict[str, Any] = Field(description="Its parameters.")
    start: str | None = Field(None, description="The first period forecast; by default year 31.")
    horizon: int = Field(1, ge=1, description="How many periods ahead.")
    gaps: GapRule | None = Field(None, description="The gap rule, applied anew at each origin.")
    transform: Transform | None = Field(None, description="Likewise, the transform.")
    issue: str | None = Field(None, description="MM-DD; by default the eve of each period.")


def _needs(forecaster: Method, params: HindcastParams) -> Needs:
    return _loosened(forecaster.needs_for(forecaster.parse(params.params)))


def _loosened(own: Needs) -> Needs:
    """The forecaster's own needs are checked at each origin, against what it is given there."""
    return replace(
        _ANY_RECORD,
        steps=STEPS,
        default_step=own.default_step,
        default_stat=own.default_stat,
        sums_amounts=own.sums_amounts,
        units=own.units,
    )


def _compute(
    forecaster: Method,
    record: Series,
    params: HindcastParams,
    rng: np.random.Generator,
    **roles: Any,
) -> Result:
    needs = forecaster.needs_for(forecaster.parse(params.params))
    # No origin could mend a wrong step, so that is refused before the walk.
    check_inputs(
        forecaster.name,
        replace(_ANY_RECORD, steps=tuple(step for step in needs.steps if step != "event")),
        [record],
    )
    others = {name: [one] if isinstance(one, Series) else one or () for name, one in roles.items()}
    apart = (one for role in forecaster.roles if not role.aligned for one in others[role.name])
    schedule = Schedule.of(record, params.issue, apart)
    walk = Walk(
        method=forecaster,
        params=params.params,
        horizon=params.horizon,
        gaps=params.gaps,
        transform=params.transform,
        schedule=schedule,
        roles=others,
        entropy=int(rng.integers(2**63)),
    )
    origins = list(walk.through(record, _first_target(record, params)))
    if not origins:
        raise InputError(
            f"{record.label} has no value to forecast from {schedule.date} of any year since the "
            "start. Use an earlier --start, or another --issue."
        )
    if all(origin.refused for origin in origins):
        raise InputError(
            f"{forecaster.name} could forecast no {record.step} of {record.label}. For "
            f"{record.label_at(origins[-1].known)}: {origins[-1].reason}"
        )
    last = int(record.times[origins[-1].known])
    declined = sum(origin.forecast is None for origin in origins)
    tally = f"it declined at {declined:,} of {count_of(len(origins), 'origin')}" if declined else ""
    if any(origin.forecast and origin.forecast.event for origin in origins):
        found = event_findings(forecaster.name, _event_cases(origins, record), tally)
    else:
        pairs = _cases(origins, record, params.horizon, schedule)
        ahead = when_issued(schedule, schedule.timing(last))
        found = value_findings(forecaster.name, [case for case, _ in pairs], record, tally, ahead)
        found = with_verdicts(found, pairs, schedule)
    if params.issue:
        found = replace(found, values={**found.values, "timing": schedule.timing(last)})
    cautions = [*schedule.cautions(last), *warnings_of_roles(origins, others)]
    found = replace(found, warnings=[*cautions, *found.warnings])
    return _with_declined(found, forecaster.name, origins, record)


def _first_target(record: Series, params: HindcastParams) -> int:
    """The position of the first period to forecast."""
    if params.start is None:
        first = _TRAINING_PERIODS[record.step]
        fault = "which leaves nothing to forecast after the first 30 years"
    else:
        step, time = parse_label(params.start)
        years = Selection(year_start=record.year_start)
        day = Periods.of(step, years).first_day(time)
        if step != record.step:
            time = Periods.of(record.step, years).latest_begun(day)
        first = time - int(record.times[0])
        fault = f"so a hindcast cannot start in {params.start}"
    if not 0 < first < len(record):
        raise InputError(
            f"{record.label} covers {name_span(record)}, {fault}. Name the first {record.step} to "
            f"forecast, such as --start {record.label_at(len(record) // 2)}."
        )
    if (cases := (len(record) - first) * min(params.horizon, len(record) - first)) > _MOST_CASES:
        raise InputError(
            f"That would be {cases:,} forecasts of {record.label}, and the limit is "
            f"{_MOST_CASES:,}. Use a later --start, a shorter --horizon or a coarser --step."
        )
    return first


def _cases(
    origins: Sequence[Origin], record: Series, horizon: int, schedule: Schedule
) -> list[tuple[Case, Baseline | None]]:
    baselines, labels, present = Baselines(record), record.labels, record.present
    found: dict[tuple[int, int], tuple[Case, Baseline | None]] = {}
    for origin in origins:
        if (forecast := origin.forecast) is None:
            continue
        now = int(record.times[origin.known - 1])
        seen = schedule.periods.latest_ended(schedule.known_until(now + 1))
        for row, label in enumerate(forecast.time):
            step, time = parse_label(label)
            if step != record.step:
                raise InputError(
                    f"The method forecasts {label} from a record of {record.step}s, so the two "
                    f"cannot be paired. Use --step {step}."
                )
            lead, place = time - now, time - int(record.times[0])
            if 1 <= lead <= horizon and place < len(record) and present[place]:
                quantiles = {level: values[row] for level, values in forecast.quantiles.items()}
                observed, baseline = float(record.values[place]), baselines.at(seen, time)
                case = Case.of(
                    labels[place], lead, forecast.value[row], quantiles, observed, baseline
                )
                found[place, lead] = case, baseline
    return [found[key] for key in sorted(found)]


def _event_cases(origins: Sequence[Origin], record: Series) -> list[EventCase]:
    """The first forecast made for each block. The later ones would count it again."""
    found: dict[int, EventCase] = {}
    for forecast in (origin.forecast for origin in origins):
        if forecast is None or forecast.event is None or forecast.event.search_from in found:
            continue
        if forecast.event.threshold is None or record.step != "year":
            raise InputError(
                "An event can be judged only by a threshold in an annual record. Use --step year, "
                "and parameters with which the method states a threshold."
            )
        named = parse_label(forecast.time[0])[1]
        found[forecast.event.search_from] = judge_event(forecast.event, named, record)
    return list(found.values())


def _with_declined(found: Result, name: str, origins: Sequence[Origin], record: Series) -> Result:
    declined = [origin for origin in origins if origin.forecast is None]
    values = {**found.values, "origins": len(origins), "declined": len(declined)}
    if not declined:
        return replace(found, values=values)
    places = [origin.known for origin in declined]
    times = [record.label_at(place) for place in places]
    warning = (
        f"{name} gave no forecast for "
        f"{name_times(record, np.isin(np.arange(len(record)), places), 'or')}, so the scores leave "
        f"those out. For {times[-1]}: {declined[-1].reason}"
    )
    table = {"time": times, "reason": [origin.reason for origin in declined]}
    tables = {**found.tables, "declined": table}
    return Result(found.summary, values, tables, [warning, *found.warnings])


def _plot(
    figure: Any, result: Result, record: Series, params: HindcastParams, **_roles: Any
) -> None:
    ahead = when_issued(Schedule.of(record, params.issue), result.values.get("timing", "before"))
    plot_cases(figure, result, record, params, ahead=ahead.removesuffix(","))


def _of_forecaster(forecaster: Method) -> Method:
    return replace(
        HINDCAST,
        # With the forecaster's in it, a worker or a verification notices a change in either.
        version=f"{HINDCAST.version} ({forecaster.name} {forecaster.version})",
        citation=forecaster.citation,
        needs=partial(_needs, forecaster),
        compute=partial(_compute, forecaster),
        roles=tuple(replace(role, needs=_loosened(role.needs)) for role in forecaster.roles),
        finer=forecaster.finer and _loosened(forecaster.finer),
    )


def _without_forecaster(*_: Any) -> Result:
    raise InputError("A hindcast is of an installed forecaster. Use archive.forecasts.hindcast.")


HINDCAST = Method(
    name="hindcast",
    version="3",
    description="Forecast each period of the record from those before it, and score that.",
    params=HindcastParams,
    needs=_ANY_RECORD,
    compute=_without_forecaster,
    plot=_plot,
    conclusion=SKILL_VERDICT,
    command="hindcast",
    wraps=_of_forecaster,
    corrections={
        "2": "An interval of no width counts as an interval, a short daily record has a "
        "climatology, and a period forecast at several leads is one case.",
        "3": "It says when a simple rule does as well, and gives the scores by month of issue.",
    },
)
