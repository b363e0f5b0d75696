"""The software that a run was computed with. It is stored once and shared between runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from gaugebook.model.record.base import Record, Row, row
from gaugebook.model.record.fields import Line
from gaugebook.model.record.readable import ReadableFile


@dataclass(frozen=True)
class Environment:
    python: Line
    platform: Line
    packages: dict[Line, Line]
    """The version of every installed distribution."""
    origins: dict[Line, Line]
    """For those installed from a repository, a URL with the commit, as pip takes it."""

    @cached_property
    def record(self) -> "EnvironmentRecord":
        return EnvironmentRecord.of(self)

    @property
    def digest(self) -> str:
        return self.record.digest

    def requirements(self) -> list[str]:
        """The lines of a pip requirements file that rebuilds this environment."""
        return [
            f"{name} @ {self.origins[name]}" if name in self.origins else f"{name}=={version}"
            for name, version in sorted(self.packages.items())
        ]


def environment_path(digest: str) -> str:
    return f"environments/{digest[:12]}.txt"


class EnvironmentRecord(Record[Environment]):
    kind, holds, noun = "environment", Environment, "environment"

    @property
    def subject(self) -> str:
        return f"environment {self.digest[:8]}"

    def describe(self) -> str:
        return f"{self.subject}: {self.value.python} on {self.value.platform}"

    @property
    def key(self) -> Row:
        return row("environments", digest=self.digest)

    def index_rows(self) -> Iterator[Row]:
        yield self.key

    def files(self) -> Iterator[ReadableFile]:
        lines = [f"# {self.value.python} on {self.value.platform}", *self.value.requirements()]
        text = "".join(f"{line}\n" for line in lines)
        yield ReadableFile(environment_path(self.digest), self.subject, lambda f: f.write(text))
