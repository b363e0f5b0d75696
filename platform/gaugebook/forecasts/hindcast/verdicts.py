"""What a hindcast says beside its scores: by day of issue, and against the simple rules."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.forecasts.scoring.cases import Case, fair_measure, score_cases
from gaugebook.forecasts.scoring.simple_rules import unbeaten_rule
from gaugebook.model.runs.result import Result
from gaugebook.series.schedule import Schedule
from gaugebook.series.times import parse_label

_BY_ISSUE = ("cases", "mae", "crps", "crps_skill", "coverage_80", "coverage_90", "verdict")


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


def _by_issue(cases: Sequence[Case], schedule: Schedule) -> dict[str, list[Any]]:
    months: dict[int, list[Case]] = {}
    for case in cases:
        month = schedule.month_of(parse_label(case.time)[1] - case.lead + 1)
        months.setdefault(month, []).append(case)
    scores = [score_cases(months[month], fair_measure(cases)) for month in sorted(months)]
    columns = {name: [getattr(row, name) for row in scores] for name in _BY_ISSUE}
    return {"issue_month": sorted(months), **columns}
