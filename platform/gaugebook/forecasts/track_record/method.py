"""The method ``forecast-score``: one forecaster's recorded forecasts against one series."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from statistics import fmean
from typing import Any

import numpy as np

from gaugebook.display.wording import count_of, listing
from gaugebook.forecasts.scoring.cases import Measure, score_cases
from gaugebook.forecasts.scoring.findings import SKILL_VERDICT
from gaugebook.forecasts.track_record.alternatives import Alternative, alternatives, findings_of
from gaugebook.forecasts.track_record.cautions import cautions
from gaugebook.forecasts.track_record.pairs import (
    Pair,
    by_timing,
    in_one_unit,
    judged,
    pairs_of,
    without_repeats,
)
from gaugebook.forecasts.track_record.params import ScoreParams
from gaugebook.forecasts.track_record.plots import plot_scoring
from gaugebook.forecasts.track_record.probabilities import probability_findings
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.series.series import Series

_GROUP_SCORES = (
    "cases", "bias", "mae", "crps", "compared", "crps_skill", "mae_skill", "skill_low",
    "skill_high", "coverage_80", "verdict",
)  # fmt: skip
_CLAIM_COLUMNS = ("run", "version", "in_advance", "retracted", "issued", "timing", "evidence")
_DOUBTS = {
    "in_advance": "for those recorded in advance",
    "as_first_recorded": "without the corrections",
    "as_first_added": "without those added later to the same periods",
}
_ONLY_LATE = {
    "inside": "all were issued inside their period, with part of it known",
    "after": "all were issued after their period, so this is a test on past data",
}


def _compute(inputs: Sequence[Series], params: ScoreParams, _: np.random.Generator) -> Result:
    records = in_one_unit(params.versions, inputs)
    standing = [claim for claim in params.forecasts if claim.superseded_by is None]
    answered = without_repeats(claim for claim in standing if claim.version is not None)
    pairs = pairs_of(answered, records)
    counts = {
        "forecasts": len(standing),
        "pending": sum(claim.version is None and not claim.removed for claim in standing),
        "outcome_removed": sum(claim.removed for claim in standing),
        "in_advance": sum(claim.in_advance for claim in answered),
        "retracted": sum(claim.retracted for claim in standing),
        "corrected": len(params.forecasts) - len(standing),
        "omitted": params.omitted + params.withheld,
        "issued_inside": sum(pair.claim.timing == "inside" for pair in pairs),
        "issued_after": sum(pair.claim.timing == "after" for pair in pairs),
    }
    found = findings_of(
        params.forecaster,
        answered,
        pairs,
        records,
        _tally(counts, pairs),
        _ahead(judged(pairs), bool(params.season or inputs[-1].season)),
    )
    values, tables = {**found.values, **counts}, dict(found.tables)
    if pairs:
        more, spread = probability_findings(judged(pairs), params.threshold)
        values |= more
        tables |= _breakdowns(pairs, values["judged_by"], inputs[-1]) | spread
    tables["cases"] |= {name: [getattr(c, name) for c in answered] for name in _CLAIM_COLUMNS}
    others = alternatives(params.forecasts, records, found)
    for suffix, other in others.items():
        values |= {f"{name}_{suffix}": other.values[name] for name in ("mae", "crps_skill")}
    warnings = [*found.warnings, *cautions(params, values, others, answered, pairs, inputs[-1])]
    summary = " ".join([found.summary, *_provisos(params, values["verdict"], others)])
    return Result(summary, values, tables, warnings)


def _provisos(
    params: ScoreParams, verdict: str, others: Mapping[str, Alternative]
) -> Iterator[str]:
    """What a reader of the summary alone must not miss."""
    if any(claim.too_soon for claim in params.forecasts):
        yield "It rests on observations that were stored before their period was over."
    fails = [
        words
        for name, words in _DOUBTS.items()
        if name in others and others[name].values["verdict"] != verdict
    ]
    if params.against == "latest" and params.otherwise and params.otherwise.verdict != verdict:
        fails.append("against the observations as first published")
    if verdict == "better" and fails:
        yield f"That verdict is not reached {listing(fails, 'or')}."


def _ahead(pairs: Sequence[Pair], seasonal: bool) -> str:
    """Where "1 year ahead" would mislead, as it does of an outlook in March for April to July."""
    days = [pair.claim.days_ahead for pair in pairs if pair.claim.days_ahead is not None]
    if not days or pairs[0].claim.timing == "after":
        return ""
    if pairs[0].claim.timing == "inside":
        return "with the period under way,"
    since = f"{min(days):,} to " if min(days) < max(days) else ""
    return f"{since}{count_of(max(days), 'day')} before the season," if seasonal else ""


def _tally(counts: Mapping[str, int], pairs: Sequence[Pair]) -> str:
    """What else there is, to end the summary with."""
    earliest, *later = by_timing(pairs).items() or [("before", [])]
    others = {state: counts[state] for state in ("pending", "retracted", "corrected")}
    others["with the outcome removed"] = counts["outcome_removed"]
    others |= {f"issued {when} the period and set apart": len(group) for when, group in later}
    parts = [f"{count:,} {state}" for state, count in others.items() if count]
    proven = sum(pair.claim.in_advance for pair in earliest[1])
    unproven = earliest[0] == "before" and proven < len(earliest[1])
    clauses = [
        f"{f'only {proven:,}' if proven else 'none'} recorded in advance" if unproven else "",
        _ONLY_LATE.get(earliest[0], "") if not later else "",
        "none was issued before its period" if later and earliest[0] != "before" else "",
        f"of {count_of(counts['forecasts'], 'forecast')}, {' and '.join(parts)}" if parts else "",
        f"{counts['omitted']:,} more left out" if counts["omitted"] else "",
    ]
    return "; ".join(filter(None, clauses))


def _breakdowns(
    pairs: Sequence[Pair], measure: Measure, record: Series
) -> dict[str, dict[str, list[Any]]]:
    timings = by_timing(pairs)
    months: dict[int | None, list[Pair]] = {}
    for pair in [pair for pair in pairs if pair.claim.timing != "after"] or pairs:
        months.setdefault(pair.issue_month, []).append(pair)

    # Issues of winters alone begin in the autumn.
    first = next((m for m in range(1, 13) if m in months and (m - 1 or 12) not in months), 1)

    def order(month: int | None) -> float:
        """A season's outlooks read best as they came: October, November, ... June."""
        if record.step != "year" or "before" not in timings:
            return ((month or first) - first) % 12
        return -fmean(pair.claim.days_ahead or 0 for pair in months[month])

    months = {month: months[month] for month in sorted(months, key=order)}
    inside = [sum(pair.claim.timing == "inside" for pair in group) for group in months.values()]
    return {
        "by_issue": _grouped("issue_month", months, measure) | {"issued_inside": inside},
        "by_timing": _grouped("issued", timings, measure),
    }


def _grouped(
    key: str, groups: Mapping[Any, Sequence[Pair]], measure: Measure
) -> dict[str, list[Any]]:
    rows = [asdict(score_cases([p.case for p in group], measure)) for group in groups.values()]
    scores = {name: [row[name] for row in rows] for name in _GROUP_SCORES}
    return {key: list(groups), **scores, "forecasts": [len(group) for group in groups.values()]}


FORECAST_SCORE = Method(
    name="forecast-score",
    version="3",
    description="Score recorded forecasts against what was observed.",
    params=ScoreParams,
    needs=Needs(series="group", min_series=1, min_length=1, allow_gaps=True, allow_constant=True),
    compute=_compute,
    plot=plot_scoring,
    conclusion=SKILL_VERDICT,
    command="forecast score",
    corrections={
        "2": "Each period now weighs the same, late issues are set apart, the baselines know only "
        "what the forecaster could, and an interval of no width counts as an interval.",
        "3": "Intervals that only some cases stated were counted as of all, and a forecast of a "
        "year such as 2026/27 could count as in advance once that year had begun.",
    },
)
