"""``gaugebook assess``"""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.views.output import finish, progress, say, show, show_json
from gaugebook.display.wording import count_of, listing

if TYPE_CHECKING:
    from gaugebook.assessment.answers import Answer, Assessment
    from gaugebook.report.survey import Survey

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


@app.command()
@options.with_options(selection=options.selection_options, computing=options.computing_options)
def assess(
    ctx: typer.Context,
    selection: Any,
    computing: Any,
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
    how = {"selection": selection, "note": note, "resume": resume, "computing": computing}
    if len(named) == 1 and not (everything or tags):
        with progress("Assessing", None):
            assessment = reports.assess(named[0], output or Path(), **how)
        show_assessment(assessment, as_json=as_json)
        say(f"{_counts(_tally(assessment))} Wrote {assessment.path}.", style="bold")
        _finish(_tally(assessment))
        return
    survey = reports.assess_many(named, output or _FOLDER, all=everything, tag=tags or (), **how)
    _follow(survey, as_json=as_json)


def show_assessment(assessment: "Assessment", *, as_json: bool) -> None:
    if as_json:
        _show_runs(assessment)
        return
    named = f"{assessment.station.name}: " if assessment.station.name else ""
    show(f"{named}{assessment.version.reference}", style="bold")
    if assessment.basis:
        show(assessment.basis, style="dim")
    show()
    for answer in assessment.answers:
        indent = 2 if answer.season else 0
        run = f"  (run {answer.run.short_id})" if answer.run else ""
        style = "bold" if answer.answered else "red" if answer.run else "yellow"
        heading = f"{answer.season or answer.title}: {answer.verdict}".rstrip()
        show(heading, style=style, indent=indent)
        show(f"{answer.detail}{run}", indent=indent + 2)
    if assessment.remarks:
        show()
        show(" ".join(assessment.remarks), style="dim")
    show()


def _show_runs(assessment: "Assessment") -> None:
    for answer in assessment.answers:
        if answer.run is not None and not answer.resumed:
            season = answer.season.months if answer.season else None
            asked = {"question": answer.question, "season": season, "finding": _sentences(answer)}
            show_json(answer.run.to_dict() | asked)
        if not answer.answered:
            say(f"{assessment.version.reference}: {answer.label}: {_sentences(answer)}")


def _sentences(answer: "Answer") -> str:
    return f"{answer.verdict} {answer.detail}".strip()


def _follow(survey: "Survey", *, as_json: bool) -> None:
    tally: Counter[str] = Counter()
    with progress("Assessing", survey.total) as advance:
        for done, assessment in enumerate(survey, 1):
            tally += _tally(assessment)
            if as_json:
                _show_runs(assessment)
            else:
                _show_briefly(assessment)
            advance(done)
    for family in survey.families:
        kept = listing([member.series for member in family.discoveries], most=8)
        say(f"{family.title}: {family.summary.removesuffix('.')}{': ' * bool(kept)}{kept}.")
    total = count_of(survey.total, "series", "series")
    say(f"{total} assessed. {_counts(tally)} Wrote {survey.index}.", style="bold")
    _finish(tally)


def _show_briefly(assessment: "Assessment") -> None:
    show(f"{assessment.version.reference}  {assessment.path}", style="bold", wrap=False)
    whole = [answer for answer in assessment.answers if answer.season is None]
    verdicts = [f"{answer.title}: {answer.verdict or answer.finding}" for answer in whole]
    show(" ".join(verdicts), indent=2)


def _tally(assessment: "Assessment") -> Counter[str]:
    tally = Counter(
        "unasked" if a.run is None else "resumed" if a.resumed else a.run.status
        for a in assessment.answers
    )
    tally["barren"] = not assessment.runs
    return tally


def _counts(tally: Counter[str]) -> str:
    others = {"resumed": "done before", "failed": "failed", "unasked": "not possible"}
    counts = [f"{tally[key]:,} {words}" for key, words in others.items() if tally[key]]
    return ", ".join([f"{count_of(tally['ok'], 'run')} recorded", *counts]) + "."


def _finish(tally: Counter[str]) -> None:
    """A question that does not suit a record is no fault, unless none of them does."""
    finish(done=tally["ok"] + tally["resumed"], failed=tally["failed"], refused=tally["barren"])
