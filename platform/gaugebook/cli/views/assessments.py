"""How assessments are printed."""

from typing import TYPE_CHECKING

from gaugebook.cli.views.output import say, show, show_json

if TYPE_CHECKING:
    from gaugebook.archive.types import Answer, Assessment


def show_assessment(assessment: "Assessment", *, as_json: bool) -> None:
    if as_json:
        _show_runs(assessment)
        return
    named = f"{assessment.station.name}: " if assessment.station.name else ""
    show(f"{named}{assessment.version.reference}", style="bold")
    if assessment.basis:
        show(assessment.basis, style="dim")
    show()
    if assessment.opening:
        show(assessment.opening)
        show()
    for answer in assessment.answers:
        indent = 2 if answer.season or answer.under else 0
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
            whole = {"headline": answer.headline, "opening": assessment.opening}
            show_json(answer.run.to_dict() | asked | whole)
        if not answer.answered:
            say(f"{assessment.version.reference}: {answer.label}: {_sentences(answer)}")
    if assessment.opening and all(answer.resumed for answer in assessment.answers if answer.run):
        say(f"{assessment.version.reference}: {assessment.opening}")


def _sentences(answer: "Answer") -> str:
    return f"{answer.verdict} {answer.detail}".strip()


def show_briefly(assessment: "Assessment", *, as_json: bool) -> None:
    if as_json:
        _show_runs(assessment)
        return
    show(f"{assessment.version.reference}  {assessment.path}", style="bold", wrap=False)
    whole = [answer for answer in assessment.answers if not (answer.season or answer.under)]
    verdicts = [f"{answer.title}: {answer.verdict or answer.finding}" for answer in whole]
    show(assessment.opening or " ".join(verdicts), indent=2)
