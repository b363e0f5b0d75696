"""What a hindcast says beside its scores: by day of issue, and against the simple rules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gaugebook.display.wording import count_of
from gaugebook.forecasts.hindcast.walk import Origin
from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.forecasts.scoring.cases import Case, fair_measure, score_cases
from gaugebook.forecasts.scoring.simple_rules import unbeaten_rule
from gaugebook.model.runs.result import Result
from gaugebook.plugin.role import FINER, InRoles
from gaugebook.series.schedule import Schedule, Timing
from gaugebook.series.times import parse_label

_BY_ISSUE = ("cases", "mae", "crps", "crps_skill", "coverage_80", "coverage_90", "verdict")
# A predictor sets a record at some origins of any hindcast, and that is no news.
_OFTEN = 0.25


def with_verdicts(
    found: Result, pairs: Sequence[tuple[Case, Baseline | None]], schedule: Schedule
) -> Result:
    """Both are of the shortest lead, as the values are."""
    if not pairs:
        return found
    first = [(case, usual) for case, usual in pairs if case.lead == found.values["lead"]]
    tables = {**found.tables, "by_issue": _by_issue([case for case, _ in first], schedule)}
    measure, rule = found.values["judged_by"], None
    if (found.values[f"{measure}_skill"] or 0) > 0:
        known = [(case, usual) for case, usual in first if usual is not None]
        rule = unbeaten_rule(known, measure, schedule.periods.step)
    summary = found.summary
    if rule is not None and (rule.skill <= 0 or found.values["verdict"] == "better"):
        finding = "no better than" if rule.skill <= 0 else "not shown to be better than"
        summary = (
            f"{summary.removesuffix('.')}; but it is {finding} a simple rule, {rule.name} "
            f"(MAE skill over that {rule.skill:z.2f})."
        )
    values = {**found.values, "unbeaten_rule": rule and rule.name}
    return replace(found, summary=summary, values=values, tables=tables)


def when_issued(schedule: Schedule, timing: Timing) -> str:
    """Words for the summary, where the lead alone would mislead."""
    if schedule.issue is None:
        is_season = 0 < len(schedule.periods.calendar.season) < 12
        return "issued on the eve of the season" if is_season else ""
    caveat = {
        "before": "",
        "inside": ", inside the season,",
        "stated": ", with that year's predictors taken as known,",
    }
    return f"issued on {schedule.date}{caveat[timing]}"


def warnings_of_roles(origins: Sequence[Origin], roles: InRoles) -> list[str]:
    """What was often said of a series in a role. It may have had no part in the scores."""
    labels = [one.label for name, several in roles.items() if name != FINER for one in several]
    said = Counter(warning for origin in origins for warning in set(origin.warnings))
    often = sorted(
        (-count, warning)
        for warning, count in said.items()
        if count >= _OFTEN * len(origins) and any(label in warning for label in labels)
    )
    return [
        f"At {-count:,} of {count_of(len(origins), 'origin')}: {warning}"
        for count, warning in often
    ]


def _by_issue(cases: Sequence[Case], schedule: Schedule) -> dict[str, list[Any]]:
    months: dict[int, list[Case]] = {}
    for case in cases:
        month = schedule.month_of(parse_label(case.time)[1] - case.lead + 1)
        months.setdefault(month, []).append(case)
    scores = [score_cases(months[month], fair_measure(cases)) for month in sorted(months)]
    columns = {name: [getattr(row, name) for row in scores] for name in _BY_ISSUE}
    return {"issue_month": sorted(months), **columns}
