"""The software that a run was computed with. It is stored once and shared between runs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from gaugebook.model.record.base import Record, Row, row
from gaugebook.model.record.fields import (
    Line,
)
from gaugebook.model.record.plain import FORMAT_2
from gaugebook.model.record.readable import ReadableFile

_NOT_KNOWN = (
    "# The record does not say which of these came from an index. Take the # off those that you "
    "know did."
)


@dataclass(frozen=True)
class Environment:
    python: Line
    platform: Line
    packages: dict[Line, Line]
    """The version of every installed distribution."""
    origins: dict[Line, Line]
    """For those installed from a repository, a URL with the commit, as pip takes it."""
    private: tuple[Line, ...] | None = field(default=None, metadata=FORMAT_2)
    """Those that did not come from an index, or may not have. Format 1 did not record this."""

    @cached_property
    def record(self) -> "EnvironmentRecord":
        return EnvironmentRecord.of(self)

    @property
    def digest(self) -> str:
        return self.record.digest

    def is_private(self, name: str) -> bool:
        """Whether a public index must not be asked for it: the name there may be a stranger's."""
        return name in (self.private or ()) or name in self.origins or name.startswith("gaugebook")

    def requirements(self) -> list[str]:
        """The lines of a pip requirements file. Private packages are named only in comments."""
        lines = [_NOT_KNOWN] if self.private is None else []
        for name, version in sorted(self.packages.items()):
            if name in self.origins:
                lines.append(f"{name} @ {self.origins[name]}")
            elif self.is_private(name):
                lines.append(f"# {name} {version} is not known to be from an index")
            else:
                lines.append(f"{'# ' if self.private is None else ''}{name}=={version}")
        return lines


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
        yield self._listed(self.value.requirements())

    def files_in_format_1(self) -> Iterator[ReadableFile]:
        origins, packages = self.value.origins, sorted(self.value.packages.items())
        yield self._listed(
            [f"{n} @ {origins[n]}" if n in origins else f"{n}=={v}" for n, v in packages]
        )

    def _listed(self, lines: Iterable[str]) -> ReadableFile:
        text = "\n".join([f"# {self.value.python} on {self.value.platform}", *lines, ""])
        return ReadableFile(environment_path(self.digest), self.subject, lambda f: f.write(text))
