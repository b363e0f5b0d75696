"""Runs, with all that a page shows beside them. Nothing here writes to the archive."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from gaugebook.errors import DamageError, InputError
from gaugebook.model import clock
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.run import Run, Tables
from gaugebook.model.station import Station
from gaugebook.model.version import Version
from gaugebook.report.figure import DRAWING, PageFigure
from gaugebook.runs.command import repeat_command
from gaugebook.runs.plot import draw_run
from gaugebook.store.ledger.append import Head, head
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.runs import is_intact
from gaugebook.store.queries.stations import get_station
from gaugebook.store.queries.versions import version_history
from gaugebook.workspace import Workspace


@dataclass(frozen=True)
class PageOrigin:
    """Which archive a page was made from, in which state, when and by whom."""

    archive: str
    head: Head
    time: str
    user: str

    @classmethod
    def of(cls, workspace: Workspace) -> "PageOrigin":
        location = workspace.database.location
        # A report travels, and its readers need not learn of the sender's folders or servers.
        name = location.url.database if location.url else Path(location.name).name
        with workspace.reading() as connection:
            return cls(name or "PostgreSQL", head(connection), clock.now(), workspace.user)


@dataclass(frozen=True, kw_only=True)
class RunSection:
    run: Run
    command: str
    marks: list[str]
    p_value: float | None
    description: str = ""
    """The method's own, if its plugin is here."""
    environment: Environment | None = None
    tables: Tables = field(default_factory=dict)
    figure: PageFigure | None = None
    caveat: str | None = None
    """Why there is no figure, or only a plain one."""


class SectionReader:
    """Reads what a page shows of each run, looking up what runs share only once."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._environment = cache(self._read_environment)

    def section(self, run: Run, *, drawn: bool = True) -> RunSection:
        """A damaged run is shown as far as it can be read, and marked."""
        with self.workspace.reading() as connection:
            intact = is_intact(connection, run.id)
        environment, tables, figure, caveat = None, {}, None, None
        try:
            environment, tables = self._environment(run.environment), run.tables
            if drawn and run.failure is None:
                with DRAWING:
                    picture = draw_run(self.workspace, run, "svg")
                figure, caveat = PageFigure.of(picture.content), picture.caveat
        except DamageError as error:
            intact, caveat = False, str(error)
        except InputError as reason:
            caveat = str(reason)
        except (ValueError, OverflowError) as error:
            caveat = f"The data could not be drawn ({error})."
        return RunSection(
            run=run,
            command=repeat_command(self.workspace.registry, run),
            marks=run.marks if intact else ["damaged", *run.marks],
            p_value=self.workspace.registry.verdict(run).p_value,
            description=self._description(run),
            environment=environment,
            tables=tables,
            figure=figure,
            caveat=caveat,
        )

    def _description(self, run: Run) -> str:
        method = self.workspace.registry.declaration(run)
        return f"{method.description.removesuffix('.')}." if method else ""

    def _read_environment(self, digest: str) -> Environment:
        with self.workspace.reading() as connection:
            return get_environment(connection, digest)

    def versions(self, runs: list[Run]) -> list[Version]:
        """Each version that any of the runs used."""
        used = {(i.station, i.name, i.version) for run in runs for i in run.inputs}
        found = []
        for station, name in sorted({(station, name) for station, name, _ in used}):
            with self.workspace.reading() as connection:
                history = version_history(connection, station, name)
            found += [version for version in history if (station, name, version.number) in used]
        return found

    def station(self, station_id: str) -> Station:
        with self.workspace.reading() as connection:
            return get_station(connection, station_id).station
