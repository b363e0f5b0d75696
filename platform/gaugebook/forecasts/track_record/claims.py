"""Reading a recorded run as one claim for each period that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from gaugebook.forecasts.external.method import EXTERNAL_FORECAST, ExternalParams, members_in
from gaugebook.forecasts.track_record.evidence import Proof
from gaugebook.forecasts.track_record.params import Claim, Evidence, Timing
from gaugebook.model.runs.run import Run
from gaugebook.series.periods import Periods, day_of
from gaugebook.series.selection import DEFAULT_COVERAGE, Selection
from gaugebook.series.times import MONTH_NAMES, STEP_ADJECTIVES, parse_label, time_labels

_KNOWN_SHARE = 0.9
"""A baseline may use a period once this much of it had passed at the issue."""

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
    """Whether the ledger shows that it was there before its period began."""
    evidence: Evidence
    """What says when it was there."""
    existed: str
    """The moment by which that shows it."""
    timing: Timing
    """Whether its issue was before, inside or after its period."""
    state: State
    reason: str | None
    """Why no record can score it, if none can."""
    observed: float | None
    outcome: str | None
    """For an event, hit or miss."""
    retracted: bool
    corrects: str | None
    """The run whose typing error it mends."""
    after_outcome: bool
    """For a correction, whether the outcome could have been known by then."""
    superseded_by: str | None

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
    if months := chosen.months or season_of(run):
        parts.append(f"months {months}")
    if chosen.step == "year" and chosen.year_start not in (None, 1):
        parts.append(f"years from {MONTH_NAMES[(chosen.year_start or 1) - 1]}")
    if chosen.coverage != DEFAULT_COVERAGE:
        parts.append(f"coverage {chosen.coverage:g}")
    return ", ".join(parts)


def season_of(run: Run) -> str | None:
    """The months that the values of an annual record are said to be of."""
    return run.params.get("season") if is_external(run) else None


def periods_of(run: Run) -> Periods:
    assert run.forecast is not None
    step = parse_label(run.forecast.time[0])[0]
    chosen = run.inputs[0].selection if run.inputs else Selection()
    return Periods.of(step, replace(chosen, months=chosen.months or season_of(run)))


def proof_for(proofs: Sequence[Proof], first_day: int) -> Proof:
    """The strongest that puts a forecast before its period, or else its entry in this ledger."""
    return next((proof for proof in proofs if proof.before(first_day)), proofs[-1])


def claims_of(run: Run, proofs: Sequence[Proof]) -> list[Claim]:
    forecast, periods = run.forecast, periods_of(run)
    assert forecast is not None
    unit = run.inputs[0].unit if run.inputs else ""
    logarithms = bool(run.inputs) and run.inputs[0].selection.transform == "log"
    if logarithms:
        unit = unit[len("ln(") : -1] if unit.startswith("ln(") else ""
    times = [parse_label(label)[1] for label in forecast.time]
    members = (
        members_in(ExternalParams(**run.params), unit)
        if run.params.get("members") and is_external(run)
        else []
    )
    claims = []
    for row, (time, lead) in enumerate(zip(times, _leads(run, times), strict=True)):
        first_day, last_day = periods.first_day(time), periods.last_day(time)
        issued, day = _issue(run, periods, time - lead)
        timing: Timing = "before" if day < first_day else "inside" if day <= last_day else "after"
        proof = proof_for(proofs, first_day)
        quantiles = {repr(level): values[row] for level, values in forecast.quantiles.items()}
        claim = Claim(
            run=run.id,
            time=forecast.time[row].strip(),
            lead=lead,
            value=forecast.value[row],
            quantiles={} if members else quantiles,
            members=members[row] if members else [],
            event=forecast.event,
            unit=unit,
            logarithms=logarithms,
            in_advance=proof.before(first_day),
            evidence=proof.evidence,
            outcome_first=proof.reached >= last_day,
            retracted=run.retracted,
            issued=issued,
            timing=timing,
            days_ahead=first_day - day,
            # A test on past data goes by the lead that it states.
            known=lead if timing == "after" else max(1, time - _last_known(periods, day)),
        )
        claims.append(claim)
    return claims


def marked_claims(
    made: Sequence[Run], proofs: Mapping[str, Sequence[Proof]], corrects: Mapping[str, str]
) -> list[tuple[Run, Claim]]:
    """In time order, with marks on corrections, what they supersede, and late additions."""
    runs = {run.id: run for run in made}
    claims = {
        (run.id, parse_label(claim.time)): claim
        for run in made
        for claim in claims_of(run, proofs[run.id])
    }
    for run_id, time in list(claims):
        if (earlier := corrects.get(run_id)) and (earlier, time) in claims:
            over = periods_of(runs[run_id]).last_day(time[1])
            late = not any(proof.before(over) for proof in proofs[run_id])
            for key, marks in (
                ((run_id, time), {"corrects": earlier, "after_outcome": late}),
                ((earlier, time), {"superseded_by": run_id}),
            ):
                claims[key] = claims[key].model_copy(update=marks)
    first_entered: dict[object, tuple[str, str]] = {}
    for (run_id, time), claim in list(claims.items()):
        # A bundle's runs arrive together, so only their own dates tell them apart.
        entered = proofs[run_id][-1].time, runs[run_id].started[:10]
        later = entered > first_entered.setdefault((time, claim.lead, claim.timing), entered)
        if later and not (claim.in_advance or claim.corrects):
            claims[run_id, time] = claim.model_copy(update={"added_later": True})
    order = sorted(claims, key=lambda key: (key[1], claims[key].lead))
    return [(runs[key[0]], claims[key]) for key in order]


def _issue(run: Run, periods: Periods, origin: int) -> tuple[str, int]:
    """The date of issue, and the last day that it can mean."""
    if not is_external(run):
        # The finer record and the predictors may reach further than the main series.
        ends = [parse_label(used.last) for used in run.inputs if used.role and not used.aligned]
        later = [Periods.of(step).last_day(end) for step, end in ends if step in ("month", "day")]
        day = max([periods.last_day(origin), *later])
        return time_labels("day", [day])[0], day
    step, time = parse_label(run.params["issued"])
    # A bare year or month cannot mean a day after the forecast was recorded.
    issue = Periods.of(step)
    day = max(issue.first_day(time), min(issue.last_day(time), day_of(run.started)))
    return time_labels(step, [time])[0], day


def _last_known(periods: Periods, day: int) -> int:
    period = periods.latest_begun(day)
    first, last = periods.first_day(period), periods.last_day(period)
    return period if day + 1 - first >= _KNOWN_SHARE * (last + 1 - first) else period - 1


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
