"""The scores of some claims, and what they would be without those that are open to doubt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gaugebook.display.wording import count_of, format_number, with_unit
from gaugebook.forecasts.scoring.cases import Case, as_columns
from gaugebook.forecasts.scoring.events import judge_event
from gaugebook.forecasts.scoring.findings import event_findings, value_findings, verdict_words
from gaugebook.forecasts.track_record.pairs import Pair, by_timing, pairs_of, without_repeats
from gaugebook.forecasts.track_record.params import Claim
from gaugebook.model.runs.result import Result
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label


@dataclass(frozen=True)
class Alternative:
    values: Mapping[str, Any]
    """At the lead of the verdict."""
    pooled: float | None
    """The mean absolute error over all leads, if the scoring has several."""

    def words(self, unit: str) -> str:
        """What follows "As first recorded, "."""
        values, parts = self.values, []
        if values["mae"] is not None:
            verdict = verdict_words(values["verdict"], tested=values["p_value"] is not None)
            parts.append(
                f"the mean absolute error is {with_unit(format_number(values['mae']), unit)} in "
                f"{count_of(values['cases'], 'case')}: {verdict}"
            )
        if self.pooled is not None:
            error = with_unit(format_number(self.pooled), unit)
            parts.append(f"over all leads the mean absolute error is {error}")
        return "; ".join(parts) or "no error can be given"


def alternatives(
    claims: Sequence[Claim], records: Mapping[int, Series], found: Result
) -> dict[str, Alternative]:
    """Under the ending that the names of their values take."""
    lead, many = found.values.get("lead"), "all_leads" in found.tables

    def scored(chosen: Sequence[Claim]) -> Result:
        chosen = without_repeats(chosen)
        return findings_of("", chosen, pairs_of(chosen, records), records)

    def alternative(chosen: Sequence[Claim]) -> Alternative:
        values = scored([claim for claim in chosen if lead in (None, claim.lead)]).values
        if not many:
            return Alternative(values, None)
        whole = scored(chosen)
        pooled = whole.tables.get("all_leads")
        return Alternative(values, pooled["mae"][0] if pooled else whole.values["mae"])

    return {name: alternative(chosen) for name, chosen in _choices(claims)}


def _choices(claims: Sequence[Claim]) -> Iterator[tuple[str, list[Claim]]]:
    standing = [claim for claim in claims if claim.superseded_by is None]
    answered = without_repeats(claim for claim in standing if claim.version is not None)
    if any(claim.retracted for claim in standing):
        yield "without_retracted", [claim for claim in standing if not claim.retracted]
    if 0 < len(proven := [claim for claim in answered if claim.in_advance]) < len(answered):
        yield "in_advance", proven
    if len(standing) < len(claims):
        yield "as_first_recorded", [claim for claim in claims if claim.corrects is None]
    if any(claim.added_later for claim in answered):
        yield "as_first_added", [claim for claim in answered if not claim.added_later]


def findings_of(
    forecaster: str,
    claims: Sequence[Claim],
    pairs: Sequence[Pair],
    records: Mapping[int, Series],
    clause: str = "",
    ahead: str = "",
) -> Result:
    events = []
    for claim in claims:
        if claim.version is not None and claim.event is not None:
            record = records[claim.version]
            event = claim.forecast_in(record.unit).event
            events += [judge_event(event, parse_label(claim.time)[1], record)] if event else []
    if events:
        return event_findings(forecaster, events, clause)
    earliest = next(iter(by_timing(pairs).values()), [])
    found = value_findings(
        forecaster, [p.case for p in earliest], records[max(records)], clause, ahead
    )
    every = as_columns(Case, [pair.case for pair in pairs])
    return replace(found, tables={**found.tables, "cases": every})
