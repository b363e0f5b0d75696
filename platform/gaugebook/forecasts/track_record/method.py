"""The method ``forecast-score``: one forecaster's recorded forecasts against one series."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
from pydantic import Field

from gaugebook.display.wording import count_of, format_number, with_unit
from gaugebook.forecasts.rescaling import rescaled, unit_factor
from gaugebook.forecasts.scoring.baselines import Baselines
from gaugebook.forecasts.scoring.cases import Case
from gaugebook.forecasts.scoring.events import judge_event
from gaugebook.forecasts.scoring.findings import SKILL_VERDICT, event_findings, value_findings
from gaugebook.forecasts.scoring.plots import plot_cases
from gaugebook.model.runs.forecast import Event, Forecast
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.params import Params
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label

Against: TypeAlias = Literal["latest", "first"]


class Claim(Params):
    """What one run said of one period, in the numbers that it recorded."""

    run: str
    time: str
    lead: int
    value: float
    quantiles: dict[str, float]
    event: Event | None
    unit: str
    """Of the record itself, even if the numbers are its logarithms."""
    logarithms: bool
    in_advance: bool
    """Whether it was recorded before its period began."""
    retracted: bool
    version: int | None = None
    """The version of the series that answers it; None while it is pending."""

    def forecast_in(self, unit: str) -> Forecast:
        quantiles = {float(level): [value] for level, value in self.quantiles.items()}
        recorded = Forecast([self.time], [self.value], quantiles, event=self.event)
        return rescaled(recorded, logarithms=self.logarithms, factor=unit_factor(self.unit, unit))


class ScoreParams(Params):
    forecaster: str = Field(description="The method, or the source of forecasts made elsewhere.")
    against: Against = Field(description="Which version of each observation is used.")
    versions: list[int] = Field(description="The versions that are the inputs, in order.")
    forecasts: list[Claim] = Field(description="What was said of each period, in time order.")
    omitted: int = Field(description="How many of its forecasts of the series were not asked for.")


def _compute(inputs: Sequence[Series], params: ScoreParams, _: np.random.Generator) -> Result:
    unit = inputs[-1].unit
    records = {
        number: replace(record, values=record.values * unit_factor(record.unit, unit), unit=unit)
        for number, record in zip(params.versions, inputs, strict=True)
    }
    answered = [claim for claim in params.forecasts if claim.version is not None]
    pending = len(params.forecasts) - len(answered)
    retracted = sum(claim.retracted for claim in params.forecasts)
    others = [
        f"{n:,} {state}" for state, n in (("pending", pending), ("retracted", retracted)) if n
    ]
    tally = f"of {count_of(len(params.forecasts), 'forecast')}, {' and '.join(others)}"
    found = _findings(params.forecaster, answered, records, tally if others else "")
    values: dict[str, Any] = {
        **found.values,
        "forecasts": len(params.forecasts),
        "pending": pending,
        "in_advance": sum(claim.in_advance for claim in answered),
        "retracted": retracted,
        "omitted": params.omitted,
    }
    warnings = [*found.warnings, *_cautions(params, answered)]
    if retracted:
        values |= _without_retracted(params.forecaster, answered, records, found)
        warnings.append(_retraction_warning(values, answered, unit))
    provenance = {
        name: [getattr(claim, name) for claim in answered]
        for name in ("run", "version", "in_advance", "retracted")
    }
    return Result(
        found.summary,
        values,
        {**found.tables, "cases": found.tables["cases"] | provenance},
        warnings,
    )


def _findings(
    forecaster: str, claims: Sequence[Claim], records: dict[int, Series], clause: str = ""
) -> Result:
    baselines = {number: Baselines(record) for number, record in records.items()}
    cases, events = [], []
    for claim in claims:
        assert claim.version is not None
        record, time = records[claim.version], parse_label(claim.time)[1]
        forecast = claim.forecast_in(record.unit)
        if forecast.event is not None:
            events.append(judge_event(forecast.event, time, record))
            continue
        quantiles = {level: row[0] for level, row in forecast.quantiles.items()}
        observed = float(record.values[time - record.times[0]])
        baseline = baselines[claim.version].at(time - claim.lead, time)
        cases.append(
            Case.of(claim.time, claim.lead, forecast.value[0], quantiles, observed, baseline)
        )
    if events:
        return event_findings(forecaster, events, clause)
    return value_findings(forecaster, cases, records[max(records)], clause)


def _without_retracted(
    forecaster: str, claims: Sequence[Claim], records: dict[int, Series], found: Result
) -> dict[str, Any]:
    lead = found.values.get("lead")
    standing = [claim for claim in claims if not claim.retracted and lead in (None, claim.lead)]
    values = _findings(forecaster, standing, records).values
    return {f"{name}_without_retracted": values[name] for name in ("mae", "crps_skill")}


def _retraction_warning(values: dict[str, Any], answered: Sequence[Claim], unit: str) -> str:
    warning = f"The scores count retracted forecasts ({values['retracted']:,}) like any other."
    mae = values["mae_without_retracted"]
    if mae is None or not any(claim.retracted for claim in answered):
        return warning
    error = with_unit(format_number(mae), "periods" if answered[0].event else unit)
    return f"{warning} Without them the mean absolute error would be {error}."


def _cautions(params: ScoreParams, answered: Sequence[Claim]) -> list[str]:
    cautions = []
    if late := sum(not claim.in_advance for claim in answered):
        cautions.append(
            f"Of the forecasts scored, {late:,} in {len(answered):,} came into the archive after "
            "the period had begun, so it cannot vouch that the outcome was unknown."
        )
    if params.omitted:
        cautions.append(
            f"This leaves out {count_of(params.omitted, 'other forecast')} of the same series by "
            f"{params.forecaster}. Name no run to score them all."
        )
    return cautions


FORECAST_SCORE = Method(
    name="forecast-score",
    version="1",
    description="Score recorded forecasts against what was observed.",
    params=ScoreParams,
    needs=Needs(series="group", min_series=1, min_length=1, allow_gaps=True, allow_constant=True),
    compute=_compute,
    plot=plot_cases,
    conclusion=SKILL_VERDICT,
    command="forecast score",
)
