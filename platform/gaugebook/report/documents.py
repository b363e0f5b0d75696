"""The reports that are one file: an assessment, and any choice of runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from gaugebook.assessment.answers import Answer, Assessment
from gaugebook.assessment.discoveries import Families
from gaugebook.display.wording import listing
from gaugebook.model.runs.run import Run
from gaugebook.report.pages import write_page
from gaugebook.report.sections import PageOrigin, RunSection, SectionReader
from gaugebook.studies.standing import StudyState


@dataclass(frozen=True)
class Topic:
    """A question's answer for the whole year, with those for its seasons and beneath it."""

    whole: Answer
    parts: list[Answer]


def write_assessment(reader: SectionReader, assessment: Assessment, target: Path) -> None:
    answers, runs = assessment.answers, assessment.runs
    topics = [
        Topic(whole, [a for a in answers if a is not whole and _topic(a) == whole.question])
        for whole in answers
        if not (whole.season or whole.under)
    ]
    verdicts = {run.id: reader.workspace.registry.verdict(run) for run in runs}
    significant = {
        run_id: verdict.p_value
        for run_id, verdict in verdicts.items()
        if verdict.answer is True and verdict.p_value is not None
    }
    chosen = assessment.lead.run if assessment.lead else None

    def is_drawn(answer: Answer, run: Run) -> bool:
        # A season in which nothing stands out earns a sentence, but no figure.
        earned = answer.season is None or run.id in significant
        return run is chosen or (earned and answer.words.figure != "omitted")

    sections = {a.run.id: reader.section(a.run, drawn=is_drawn(a, a.run)) for a in answers if a.run}
    drawn = [t.whole.run for t in topics if t.whole.run and sections[t.whole.run.id].figure]
    striking = sorted((r for r in drawn if r.id in significant), key=lambda r: significant[r.id])
    lead = chosen if chosen and sections[chosen.id].figure else next(iter(striking + drawn), None)
    # The lead figure stands under the findings, so it is the first.
    in_order = sorted(runs, key=lambda run: run is not lead)
    folded = [
        a.run.id for a in answers if a.run and a.words.figure == "folded" and a.run is not lead
    ]
    numbered = [run.id for run in in_order if sections[run.id].figure and run.id not in folded]
    write_page(
        target,
        "assessment.html",
        assessment=assessment,
        topics=topics,
        sections=sections,
        lead=next((answer for answer in answers if lead and answer.run is lead), None),
        folded=folded,
        figure_numbers={run_id: number for number, run_id in enumerate(numbered, 1)},
        shared_notes=_shared_notes(answers),
        citations=_citations(list(sections.values())),
        origin=PageOrigin.of(reader.workspace),
    )


def _topic(answer: Answer) -> str:
    return answer.under or answer.question


def write_runs(
    reader: SectionReader,
    runs: Sequence[Run],
    target: Path,
    *,
    title: str | None,
    figures: int,
    progress: Callable[[int], None],
    study: StudyState | None = None,
) -> None:
    sections = []
    for done, run in enumerate(runs, 1):
        sections.append(reader.section(run, drawn=done <= figures))
        progress(done)
    versions = reader.versions(list(runs))
    stations = {version.station: reader.station(version.station) for version in versions}
    families = Families.of(reader.workspace.registry, runs)
    write_page(
        target,
        "runs.html",
        title=title,
        study=study,
        sections=sections,
        versions=versions,
        stations=stations,
        families=families.several(),
        adjusted=families.by_run(),
        undrawn=len(runs[figures:]),
        citations=_citations(sections),
        origin=PageOrigin.of(reader.workspace),
    )


def _shared_notes(answers: Sequence[Answer]) -> dict[str, str]:
    """What several runs say alike, mostly of the data, needs saying only once.

    Each note names its results, since a year that one season lacks may be whole for another.
    """
    labels: dict[str, list[str]] = {}
    for answer in answers:
        label = f"{answer.title} ({answer.season})" if answer.season else answer.title
        for warning in dict.fromkeys(answer.run.warnings if answer.run else ()):
            labels.setdefault(warning, []).append(label)
    return {
        warning: f"{listing(names, most=3)}: {warning}"
        for warning, names in labels.items()
        if len(names) > 1
    }


def _citations(sections: Sequence[RunSection]) -> list[RunSection]:
    """One section for each version of each method."""
    return list({(e.run.method, e.run.method_version): e for e in sections}.values())
