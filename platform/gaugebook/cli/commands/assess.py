"""``gaugebook assess``"""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.views.assessments import show_assessment, show_briefly
from gaugebook.cli.views.output import finish, progress, say
from gaugebook.cli.views.runs import say_discoveries
from gaugebook.display.wording import count_of

if TYPE_CHECKING:
    from gaugebook.archive.types import Assessment, Survey

app = typer.Typer()

_FOLDER = Path("assessments")
_Output = Annotated[
    Path | None,
    options.option(
        "PATH",
        f"The report, by default assessment-STATION.html; for many series a folder, by default "
        f"{_FOLDER}.",
        "-o",
        "--output",
    ),
]


@app.command(cls=offering(options.SelectionOptions, options.ComputingOptions))
def assess(
    ctx: typer.Context,
    series: options.ManySeries = None,
    output: _Output = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    resume: options.Resume = False,
    note: options.Note = None,
    as_json: options.AsJson = False,
) -> None:
    """Put the standard questions to a record, and write the report."""
    reports, named = archive_of(ctx).reports, series or []
    selection, computing = options.selection_of(ctx), options.computing_of(ctx)
    how: dict[str, Any] = {
        "selection": selection,
        "note": note,
        "resume": resume,
        "computing": computing,
    }
    if len(named) == 1 and not (everything or tags):
        with progress("Assessing", None):
            assessment = reports.assess(named[0], output or Path(), **how)
        show_assessment(assessment, as_json=as_json)
        say(f"{_counts(_tally(assessment))} Wrote {assessment.path}.", style="bold")
        _finish(_tally(assessment))
        return
    survey = reports.assess_many(named, output or _FOLDER, all=everything, tag=tags or (), **how)
    _follow(survey, as_json=as_json)


def _follow(survey: "Survey", *, as_json: bool) -> None:
    tally: Counter[str] = Counter()
    with progress("Assessing", survey.total) as advance:
        for done, assessment in enumerate(survey, 1):
            tally += _tally(assessment)
            show_briefly(assessment, as_json=as_json)
            advance(done)
    say_discoveries(survey.families)
    total = count_of(survey.total, "series", "series")
    say(f"{total} assessed. {_counts(tally)} Wrote {survey.index}.", style="bold")
    _finish(tally)


def _tally(assessment: "Assessment") -> Counter[str]:
    tally = Counter(
        "unasked" if a.run is None else "resumed" if a.resumed else a.run.status
        for a in assessment.answers
    )
    tally["unsuited"] = not assessment.runs
    return tally


def _counts(tally: Counter[str]) -> str:
    others = {"resumed": "done before", "failed": "failed", "unasked": "not possible"}
    counts = [f"{tally[key]:,} {words}" for key, words in others.items() if tally[key]]
    return ", ".join([f"{count_of(tally['ok'], 'run')} recorded", *counts]) + "."


def _finish(tally: Counter[str]) -> None:
    """A question that does not suit a record is no fault, unless none of them does."""
    finish(done=tally["ok"] + tally["resumed"], failed=tally["failed"], refused=tally["unsuited"])
