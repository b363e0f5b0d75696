"""How scores and league tables are printed."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gaugebook.cli.views.output import show, show_table
from gaugebook.cli.views.runs import BatchReport, show_columns

if TYPE_CHECKING:
    from gaugebook.archive.types import Attempt, League

_LEAD_COLUMNS = (
    "lead",
    "cases",
    "mae",
    "crps",
    "crps_skill",
    "mae_skill",
    "coverage_90",
    "verdict",
)
_ISSUE_COLUMNS = (
    "issue_month",
    "cases",
    "mae",
    "crps",
    "crps_skill",
    "coverage_80",
    "issued_inside",
)
_EVENT_COLUMNS = ("search_from", "forecast", "observed", "outcome", "error")


class ScoreReport(BatchReport):
    """Under a lone run it adds the scores at each lead, or the fate of each event forecast."""

    def __init__(self, *, as_json: bool) -> None:
        super().__init__(as_json=as_json)
        self.run_ids: list[str] = []
        self.values: list[Mapping[str, Any]] = []

    def add(self, attempt: "Attempt", *, alone: bool) -> None:
        super().add(attempt, alone=alone)
        if attempt.run is None:
            return
        self.run_ids.append(attempt.run.id)
        self.values.append(attempt.run.values)
        if self._as_json or attempt.resumed:
            return
        if not alone:
            # A score without its warnings can mislead, so they are not left for `runs show`.
            for warning in attempt.run.warnings if attempt.method == "forecast-score" else ():
                show(f"Warning: {warning}", style="yellow", indent=10)
            return
        tables = attempt.run.tables
        if tables.get("by_issue", {}).get("cases", [])[1:]:
            show()
            by_issue = tables["by_issue"]
            show_columns({name: by_issue[name] for name in _ISSUE_COLUMNS if name in by_issue})
        if "all_leads" in tables:
            show()
            show_columns({name: tables["leads"][name] for name in _LEAD_COLUMNS})
        elif "outcome" in tables.get("cases", ()):
            show()
            show_columns({name: tables["cases"][name] for name in _EVENT_COLUMNS})


def show_league(league: "League") -> None:
    def skill(value: float | None) -> str:
        return "" if value is None else f"{round(value, 3) + 0.0: .3f}"

    headings = ["lead", "method", "cases", "declined", "CRPS skill", "least", "MAE skill"]
    headings += ["in 90%", "better", "worse"]
    rows = [
        [
            row.lead,
            row.method,
            row.cases,
            row.declined,
            *map(skill, (row.crps_skill, row.least_crps_skill, row.mae_skill)),
            "" if row.coverage_90 is None else f"{row.coverage_90:.0%}",
            row.better,
            row.worse,
        ]
        for row in league.standings
    ]
    count = league.standings[0].series
    show(
        f"Skill over climatology on {count:,} series, in the periods that all forecast",
        style="bold",
    )
    first = 1 if all(row.lead == 1 for row in league.standings) else 0
    show_table(headings[first:], [row[first:] for row in rows])
    if count > 1:
        show()
        show("Over the network, counting each year once", style="bold")
        for row in league.standings:
            if row.verdict != "same":
                show(f"{row.method}{'' if first else f', lead {row.lead}'}: {row.finding}.")
