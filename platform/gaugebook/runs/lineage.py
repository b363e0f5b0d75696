"""A run among the runs and series that it rests on, and those that rest on it."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from gaugebook.model.runs.run import Run
from gaugebook.model.version import Version
from gaugebook.store.queries import lineage
from gaugebook.store.queries.runs import get_run
from gaugebook.workspace import Workspace


@dataclass(frozen=True)
class Link:
    """A version of a series, and the run on its far side."""

    depth: int
    """1 for the run's own inputs, or for the series that were saved from it."""
    version: Version
    role: str | None
    run: Run | None
    """Upstream, the run that yielded the version; downstream, one that used it."""

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        version, run = self.version, self.run
        keys = ("id", "method", "status", "stale", "retracted")
        return {
            "depth": self.depth,
            "series": version.series,
            "version": version.number,
            "digest": version.digest,
            "source": version.source and version.source.name,
            "role": self.role,
            "run": run and {key: getattr(run, key) for key in keys},
        }


@dataclass(frozen=True)
class Lineage:
    run: Run
    upstream: list[Link]
    """Each link is followed by those beyond it."""
    downstream: list[Link]

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return {
            "id": self.run.id,
            "stale": self.run.stale,
            "upstream": [link.to_dict() for link in self.upstream],
            "downstream": [link.to_dict() for link in self.downstream],
        }


def lineage_of(workspace: Workspace, run: Run, most: int | None = None) -> Lineage:
    """With at most ``most`` links each way."""

    def links(edges: Iterable[lineage.Edge]) -> list[Link]:
        return [
            Link(depth, version, role, get_run(workspace.database, other) if other else None)
            for depth, version, role, other in edges
        ]

    with workspace.reading() as connection:
        above = list(islice(lineage.upstream(connection, run.id), most))
        below = list(islice(lineage.downstream(connection, run.id), most))
    return Lineage(run, links(above), links(below))
