"""Which code a run came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Code:
    plugin: str
    distribution: str | None
    """None for a method that was registered from Python, with no package."""
    version: str | None
    digest: str
    """Of the source files of the plugin's whole package, or of ``source``."""
    origin: str | None = None
    """For a plugin installed from a repository, its URL and commit as pip takes them."""
    source: str | None = None
    """The digest of the stored source text of a method that has no package."""

    @property
    def requirement(self) -> str | None:
        """What to give ``pip install`` to have this code again."""
        if self.distribution is None:
            return None
        if self.origin is not None:
            return f"{self.distribution} @ {self.origin}"
        return f"{self.distribution}=={self.version}"
