"""Assessments of many series, and the page that sets them side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gaugebook.assessment.answers import Assessment
from gaugebook.assessment.discoveries import Families, Family
from gaugebook.report.pages import write_page
from gaugebook.report.sections import PageOrigin
from gaugebook.runs.batch import Batch
from gaugebook.workspace import Workspace

INDEX = "index.html"


@dataclass(frozen=True)
class _Verdict:
    words: str
    run: str | None


@dataclass(frozen=True)
class _Line:
    name: str | None
    reference: str
    page: str
    opening: str
    verdicts: dict[str, _Verdict]
    """By question, for the whole year."""


class Survey(Batch[Assessment]):
    """Assessments that are made as they are iterated. The last is followed by the index page."""

    def __init__(
        self,
        workspace: Workspace,
        assessments: Iterator[Assessment],
        total: int,
        folder: Path | None,
    ) -> None:
        super().__init__(self._follow(workspace, assessments), total)
        self.index = folder and folder / INDEX
        self._families = Families(workspace.registry)

    @property
    def families(self) -> list[Family]:
        """Each test with its false-discovery control over the series, once all are assessed."""
        return self._families.several()

    def _follow(
        self, workspace: Workspace, assessments: Iterator[Assessment]
    ) -> Iterator[Assessment]:
        lines: list[_Line] = []
        titles: dict[str, str] = {}
        for assessment in assessments:
            verdicts = {}
            for answer in assessment.answers:
                run, season = answer.run, answer.season
                if run is not None:
                    title = f"{answer.title}, {season.kind}" if season else answer.title
                    self._families.add(run, title, (answer.question, title))
                if season is None and answer.under is None:
                    titles[answer.question] = answer.title
                    words = answer.verdict or answer.finding
                    verdicts[answer.question] = _Verdict(words, run.id if run else None)
            if assessment.path is not None:
                reference, name = assessment.version.reference, assessment.station.name
                page = assessment.path.name
                lines.append(_Line(name, reference, page, assessment.opening, verdicts))
            yield assessment
        if self.index is not None:
            write_page(
                self.index,
                "survey.html",
                lines=lines,
                titles=titles,
                families=self.families,
                adjusted=self._families.by_run(),
                pages={line.reference: line.page for line in lines},
                origin=PageOrigin.of(workspace),
            )
