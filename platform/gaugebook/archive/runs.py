"""``archive.runs``"""

import uuid
from collections.abc import Iterator, Sequence
from typing import IO, Literal, TypedDict, Unpack

from gaugebook.archive.lists import Records, RunNames, as_list, each
from gaugebook.display.formats import figure_format
from gaugebook.errors import InputError
from gaugebook.files import PathLike, check_target, replacing, text_output
from gaugebook.model.annotation import Annotation
from gaugebook.model.environment import Environment
from gaugebook.model.kinds import KINDS
from gaugebook.model.run import Run
from gaugebook.plugin.conclusion import Verdict
from gaugebook.runs.command import repeat_command
from gaugebook.runs.compare import Difference, differences
from gaugebook.runs.plot import draw_run
from gaugebook.runs.request import tagged_stations
from gaugebook.series.csv_text import write_csv
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.run_search import RunSearch, search_runs, value_names
from gaugebook.store.queries.runs import fetch_content, get_run, is_retracted, load_runs
from gaugebook.workspace import Workspace


class RunFilters(TypedDict, total=False):
    """The keywords that choose and order runs."""

    station: str | None
    series: str | None
    tag: str | Sequence[str]
    method: str | None
    user: str | None
    status: str | None
    since: str | None
    until: str | None
    where: str | Sequence[str]
    has_forecast: bool | None
    sort: str
    limit: int | None
    offset: int


class Runs:
    """A run is named by any unambiguous start of its id, by ``last``, or by the `Run` itself."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def get(self, run: str | Run) -> Run:
        """The run as the archive holds it now, with its notes and whether it is stale."""
        return get_run(self._workspace.database, run.id if isinstance(run, Run) else run)

    def list(self, **filters: Unpack[RunFilters]) -> Records[Run]:
        """The runs that match, newest first unless ``sort`` says otherwise.

        ``where`` takes conditions such as ``"p_value<0.05"``. ``sort`` takes the name of a value,
        or recorded, started, method, station, user or status; a leading minus reverses it.
        """
        return Records(self.iter(**filters))

    def iter(self, **filters: Unpack[RunFilters]) -> Iterator[Run]:
        """As `list`, but holding only a page of runs in memory."""
        return load_runs(self._workspace.database, self._search(filters))

    def count(self, **filters: Unpack[RunFilters]) -> int:
        return len(self._search(filters))

    def _search(self, filters: RunFilters) -> Sequence[int]:
        tags = as_list(filters.pop("tag", ()))
        filters["where"] = as_list(filters.get("where", ()))
        with self._workspace.reading() as connection:
            stations = tagged_stations(connection, tags) if tags else None
            search = RunSearch(**filters, stations=stations)  # type: ignore[misc]
            return search_runs(connection, search)

    def diff(self, first: str | Run, second: str | Run) -> Records[Difference]:
        """What differs in data, parameters, code, environment and results."""
        one, other = self.get(first), self.get(second)
        return Records(differences(one, other, (self.environment(one), self.environment(other))))

    def environment(self, run: str | Run) -> Environment:
        digest = self.get(run).environment
        with self._workspace.reading() as connection:
            return get_environment(connection, digest)

    def command(self, run: str | Run) -> str:
        """The command line that computes the same numbers again."""
        return repeat_command(self._workspace.registry, self.get(run))

    def verdict(self, run: Run) -> Verdict:
        """What a run concluded: its ``answer`` in a word, its ``p_value`` and its ``alpha``."""
        return self._workspace.registry.verdict(run)

    def source(self, run: str | Run) -> str:
        """The source text of a method that was registered from Python."""
        found = self.get(run)
        if found.code.source is None:
            raise InputError(
                f"Run {found.short_id} came from a package, which holds its source: "
                f"{found.code.requirement}."
            )
        return fetch_content(self._workspace.database, found.code.source).decode()

    def plot(self, run: str | Run, to: PathLike) -> str | None:
        """Draw the stored result to a PNG, SVG or PDF file.

        If the method's own figure cannot be had, the data is drawn, and the reason is returned.
        """
        picture = draw_run(self._workspace, self.get(run), figure_format(check_target(to)))
        with replacing(to) as path:
            path.write_bytes(picture.content)
        return picture.caveat

    def write_csv(self, runs: RunNames, to: PathLike | IO[str]) -> None:
        """A row for each run, and a column for each value that any of them has."""
        rows = [run.to_row() for run in load_named(self._workspace, runs)]
        headings = [*dict.fromkeys(heading for row in rows for heading in row)] or ["id"]
        with text_output(to) as file:
            write_csv(file, headings, ([row.get(name) for name in headings] for row in rows))

    def write_table(self, run: str | Run, table: str, to: PathLike | IO[str]) -> None:
        """One of a run's tables as CSV."""
        columns = self.get(run).table(table)
        with text_output(to) as file:
            write_csv(file, columns, zip(*columns.values(), strict=True))

    def note(self, run: str | Run, text: str) -> Run:
        """Add a remark to a run."""
        return self._annotate(run, "note", text)

    def retract(self, run: str | Run, reason: str) -> Run:
        """Mark a run as not to be relied on. It stays in the archive, with the reason."""
        return self._annotate(run, "retraction", reason)

    def _annotate(self, run: str | Run, kind: Literal["note", "retraction"], text: str) -> Run:
        found = self.get(run)
        if not text.strip():
            raise InputError(f"A {kind} cannot be empty. Say what a later reader should know.")
        with self._workspace.writing() as writer:
            if kind == "retraction" and is_retracted(writer.connection, found.id):
                raise InputError(
                    f"Run {found.short_id} is retracted already. Add to the reason with "
                    "`gaugebook runs note`."
                )
            entry = Annotation(uuid.uuid4().hex, kind, found.id, text, writer.author, writer.time)
            writer.append([KINDS[kind].of(entry)])
        return self.get(found)


def load_named(workspace: Workspace, runs: RunNames) -> Iterator[Run]:
    """Each run, read from the archive only if it is given by name."""
    for run in each(runs):
        yield run if isinstance(run, Run) else get_run(workspace.database, run)


def values_asked_for(where: Sequence[str], sort: str) -> list[str]:
    """The names of the values that a listing is filtered or sorted by."""
    return value_names(RunSearch(where=where, sort=sort))
