"""Which code a run came from."""

from dataclasses import dataclass

from gaugebook.model.record.fields import (
    Digest,
    Line,
)


@dataclass(frozen=True)
class Code:
    plugin: Line
    distribution: Line | None
    """None for a method that was registered from Python, with no package."""
    version: Line | None
    digest: Digest
    """Of the source files of the plugin's whole package, or of ``source``."""
    origin: Line | None = None
    """For a plugin installed from a repository, its URL and commit as pip takes them."""
    source: Digest | None = None
    """The digest of the stored source text of a method that has no package."""

    @property
    def requirement(self) -> str | None:
        """What to give ``pip install`` to have this code again."""
        if self.distribution is None:
            return None
        if self.origin is not None:
            return f"{self.distribution} @ {self.origin}"
        return f"{self.distribution}=={self.version}"
