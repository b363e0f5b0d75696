"""Each claim beside its outcome and its baselines."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from gaugebook.forecasts.rescaling import unit_factor
from gaugebook.forecasts.scoring.baselines import Baseline, Baselines
from gaugebook.forecasts.scoring.cases import Case
from gaugebook.forecasts.track_record.params import Claim, Timing
from gaugebook.scores.distribution import ensemble_crps
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label


@dataclass(frozen=True)
class Pair:
    """All in the unit of the latest record."""

    claim: Claim
    case: Case
    quantiles: dict[float, float]
    members: list[float]
    baseline: Baseline | None

    @property
    def issue_month(self) -> int | None:
        """None if the issue is dated by its year alone."""
        parts = (self.claim.issued or "").lstrip("-").split("-")
        return int(parts[1]) if parts[1:] else None


def in_one_unit(numbers: Sequence[int], inputs: Sequence[Series]) -> dict[int, Series]:
    unit = inputs[-1].unit
    return {
        number: replace(record, values=record.values * unit_factor(record.unit, unit), unit=unit)
        for number, record in zip(numbers, inputs, strict=True)
    }


def without_repeats(claims: Iterable[Claim]) -> list[Claim]:
    """The same numbers for the same period from the same issue are one forecast."""
    first: dict[str, Claim] = {}
    for claim in claims:
        said = claim.time, claim.lead, claim.issued, claim.value, claim.quantiles, claim.members
        first.setdefault(repr((*said, claim.event, claim.unit, claim.logarithms)), claim)
    return list(first.values())


def pairs_of(claims: Iterable[Claim], records: Mapping[int, Series]) -> list[Pair]:
    """Of the claims of values that have an answer."""
    baselines = {number: Baselines(record) for number, record in records.items()}
    return [
        _pair(claim, records[claim.version], baselines[claim.version])
        for claim in without_repeats(claims)
        if claim.version is not None and claim.event is None
    ]


def _pair(claim: Claim, record: Series, baselines: Baselines) -> Pair:
    time, forecast = parse_label(claim.time)[1], claim.forecast_in(record.unit)
    quantiles = {level: row[0] for level, row in forecast.quantiles.items()}
    observed = float(record.values[time - record.times[0]])
    baseline = baselines.at(time - (claim.known or claim.lead), time)
    case = Case.of(claim.time, claim.lead, forecast.value[0], quantiles, observed, baseline)
    factor = unit_factor(claim.unit, record.unit)
    members = [member * factor for member in claim.members]
    if members:
        # Climatology's past values are then members too, so that both are scored by one rule.
        usual = ensemble_crps(baseline.sample, observed) if baseline else None
        case = replace(case, crps=ensemble_crps(members, observed), climatology_crps=usual)
    return Pair(claim, case, quantiles, members, baseline)


def by_timing(pairs: Sequence[Pair]) -> dict[Timing, list[Pair]]:
    """Those issued before their period first. The first group is the one that is judged."""
    groups = {when: [p for p in pairs if p.claim.timing == when] for when in get_args(Timing)}
    return {when: group for when, group in groups.items() if group}


def judged(pairs: Sequence[Pair]) -> list[Pair]:
    """Those that a scoring's values rest on: the earliest timing, at its shortest lead."""
    earliest = next(iter(by_timing(pairs).values()), [])
    lead = min((pair.case.lead for pair in earliest), default=0)
    return [pair for pair in earliest if pair.case.lead == lead]
