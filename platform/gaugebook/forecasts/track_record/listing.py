"""One forecast beside its outcome, as a row of the list."""

import math
from collections.abc import Sequence

from gaugebook.errors import InputError
from gaugebook.forecasts.track_record.claims import (
    ListedForecast,
    State,
    is_external,
    periods_of,
    proof_for,
    quantity_of,
)
from gaugebook.forecasts.track_record.evidence import Proof
from gaugebook.forecasts.track_record.observations import (
    Observation,
    Observations,
)
from gaugebook.forecasts.track_record.params import Claim
from gaugebook.model import clock
from gaugebook.model.runs.run import Run
from gaugebook.model.version import Version
from gaugebook.series.periods import day_of
from gaugebook.series.times import parse_label


def answer_to(
    claim: Claim, run: Run, observations: Observations | None
) -> tuple[Observation | None, str | None]:
    """The answer, or the reason that there can be none, or neither while it is awaited."""
    if observations is None:
        return None, f"It is of {'several' if run.inputs else 'no'} series in the archive."
    if claim.event is None and claim.lead < 1:
        return None, "Its period was part of the method's own input."
    try:
        return observations.answer(claim), None
    except InputError as reason:
        return None, str(reason)


def stored_too_soon(claim: Claim, run: Run, version: Version) -> bool:
    """Whether the version that answers a claim was stored before its period could be over."""
    periods, time = periods_of(run), parse_label(claim.time)[1]
    # The years of an annual record may end in any month, unless it says in which.
    unsure = version.step == "year" and version.data.year_start is None
    over = periods.first_day(time) if unsure else periods.last_day(time)
    # Far enough east, it is tomorrow already.
    return claim.event is None and day_of(min(version.time, clock.now())) + 1 < over


def listed_forecast(
    forecaster: str,
    series: str | None,
    claim: Claim,
    run: Run,
    proofs: Sequence[Proof],
    answer: Observation | None,
    reason: str | None,
) -> ListedForecast:
    try:
        forecast = claim.forecast_in(claim.unit)
        value, quantiles = forecast.value[0], forecast.quantiles
    except InputError:
        value, quantiles = math.inf, {}
    last = parse_label(claim.time)[1] + (claim.event.period - 1 if claim.event else 0)
    over = periods_of(run).last_day(last) < day_of(clock.now())
    if claim.removed:
        reason = "Its outcome was stored, and then removed or withdrawn."
    state: State = "scorable" if answer else "unscorable" if reason and over else "pending"
    return ListedForecast(
        run=run.id,
        forecaster=forecaster,
        series=series,
        quantity=quantity_of(run),
        time=claim.time,
        until=str(last) if claim.event else None,
        event=claim.event.name if claim.event else None,
        lead=claim.lead,
        value=value,
        low=quantiles.get(0.05, [None])[0],
        high=quantiles.get(0.95, [None])[0],
        unit="" if claim.event else claim.unit,
        issued=run.params["issued"] if is_external(run) else None,
        recorded=run.started,
        in_advance=claim.in_advance,
        evidence=claim.evidence,
        existed=proof_for(proofs, periods_of(run).first_day(parse_label(claim.time)[1])).time,
        timing=claim.timing,
        state=state,
        reason=reason,
        observed=answer.value if answer else None,
        outcome=answer.outcome if answer else None,
        retracted=claim.retracted,
        corrects=claim.corrects,
        after_outcome=claim.after_outcome,
        superseded_by=claim.superseded_by,
    )
