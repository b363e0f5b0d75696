"""What the battery found in one record."""

from dataclasses import dataclass
from pathlib import Path

from gaugebook.assessment.seasons import Season
from gaugebook.model.runs.run import Run
from gaugebook.model.station import Station
from gaugebook.model.version import Version
from gaugebook.plugin.question import Finding


@dataclass(frozen=True, kw_only=True)
class Answer:
    """One question as it was put to the whole year or to a season."""

    question: str
    title: str
    description: str = ""
    season: Season | None = None
    run: Run | None = None
    """None if the question could not be put."""
    words: Finding = Finding("")  # noqa: RUF009 (it is frozen)
    """What was found; or, where nothing was, the reason as its detail."""
    remark: str = ""
    """Which part of the record was used, if that is not what was asked for."""
    resumed: bool = False
    """True if the run was in the archive already."""
    under: str | None = None
    """The question beneath which it is shown."""
    headline: bool = False
    """True if its test stands out from chance, allowing for all the tests of the assessment."""

    @property
    def answered(self) -> bool:
        return self.run is not None and self.run.failure is None

    @property
    def finding(self) -> str:
        """In plain words; or, where there is no result, the reason."""
        return str(self.words)

    @property
    def verdict(self) -> str:
        """The few words that open the finding, if it has them."""
        if self.answered:
            return self.words.verdict
        return "Not assessed." if self.run is None else "The method failed."

    @property
    def detail(self) -> str:
        """All that follows the verdict."""
        # A refusal speaks of the part of the record that the remark names.
        parts = (self.words.detail, self.remark)
        return " ".join(parts if self.run else reversed(parts)).strip()

    @property
    def label(self) -> str:
        return f"{self.title}, {self.season}" if self.season else self.title


@dataclass(frozen=True, kw_only=True)
class Assessment:
    station: Station
    version: Version
    basis: str
    """What the selection made of the version, in words."""
    remarks: tuple[str, ...]
    """What bears on several findings, such as how the seasons were chosen."""
    answers: tuple[Answer, ...]
    path: Path | None = None
    """Where its report was written."""
    opening: str = ""
    """Two or three sentences on what matters about the river."""
    lead: Answer | None = None
    """The answer whose figure shows what the opening says."""

    @property
    def runs(self) -> list[Run]:
        return [answer.run for answer in self.answers if answer.run is not None]
