"""How scores and league tables are printed."""

from typing import TYPE_CHECKING

from gaugebook.cli.views.output import show, show_table
from gaugebook.cli.views.runs import BatchReport, show_columns

if TYPE_CHECKING:
    from gaugebook.forecasts.hindcast.league import League
    from gaugebook.runs.batch import Attempt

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
_EVENT_COLUMNS = ("search_from", "forecast", "observed", "outcome", "error")


class ScoreReport(BatchReport):
    """Under a lone run it adds the scores at each lead, or the fate of each event forecast."""

    # These p-values are of gains and losses alike, so they make no list of discoveries.
    counts_discoveries = False

    def add(self, attempt: "Attempt", *, alone: bool) -> None:
        super().add(attempt, alone=alone)
        if not alone or self._as_json or attempt.resumed or attempt.run is None:
            return
        tables = attempt.run.tables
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
    skip = int(all(row.lead == 1 for row in league.standings))
    show_table(headings[skip:], [row[skip:] for row in rows])
