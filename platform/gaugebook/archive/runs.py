"""``archive.runs``"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Unpack

from gaugebook.archive.lists import Records, RunNames, each
from gaugebook.archive.run_actions import RunActions
from gaugebook.archive.run_filters import RunFilters, find_runs
from gaugebook.display.formats import figure_format
from gaugebook.files import PathLike, check_target, replacing, text_output
from gaugebook.model import clock
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.run import Run
from gaugebook.plugin.conclusion import Verdict
from gaugebook.runs.command import repeat_command
from gaugebook.runs.compare import Difference, differences
from gaugebook.runs.kept import file_of, source_of, write_code
from gaugebook.runs.lineage import Lineage, lineage_of
from gaugebook.runs.plot import draw_run
from gaugebook.runs.rerun import Repeat, changed_first, compared
from gaugebook.series.csv_text import write_csv
from gaugebook.store.queries.code import get_code
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.repeats import repeats_since
from gaugebook.store.queries.run_search import RunSearch, value_names
from gaugebook.store.queries.runs import fetch_content, get_run, load_runs
from gaugebook.store.queries.staleness import bare_run
from gaugebook.workspace import Workspace


class Runs(RunActions):
    """A run is named by any unambiguous start of its id, by ``last``, or by the `Run` itself.

    In a method that writes, ``last`` is your own last run.
    """

    def list(self, **filters: Unpack[RunFilters]) -> Records[Run]:
        """The runs that match every filter, newest first unless ``sort`` says otherwise.

        Parameters
        ----------
        station, series, tag, method, user
            Only runs with this one.
        status
            ``ok``, ``failed`` or ``retracted``.
        since, until
            The first and last date (UTC) on which they started.
        where
            Conditions on values, such as ``"p_value<0.05"``.
        has_forecast
            Only runs that hold a forecast, or only those that do not.
        text
            Words that stand in the summary or in a note, in any case.
        study, stale, approved
            Only runs in this study; that are stale, or not; that have an approval which holds,
            their own or a study's, or have none.
        fold_issues
            Of the forecasts that were added from one file, give only one.
        sort
            The name of a value, or recorded, started, method, station, user or status. A leading
            minus reverses it.
        limit, offset
            How many to give, and how many to pass over first.

        Examples
        --------
        >>> _ = archive.run("pettitt", "nile")
        >>> [run.method for run in archive.runs.list(station="nile", where="p_value<0.05")]
        ['pettitt']
        """
        return Records(self.iter(**filters))

    def iter(self, **filters: Unpack[RunFilters]) -> Iterator[Run]:
        """As `list`, but holding only a page of runs in memory.

        Parameters
        ----------
        **filters
            As for `list`.

        Examples
        --------
        >>> _ = archive.run("pettitt", "nile")
        >>> next(archive.runs.iter(status="ok")).method
        'pettitt'
        """
        return load_runs(self._workspace.database, find_runs(self._workspace, filters))

    def count(self, **filters: Unpack[RunFilters]) -> int:
        """How many runs `list` would give.

        Parameters
        ----------
        **filters
            As for `list`.

        Examples
        --------
        >>> archive.runs.count(status="failed")
        0
        """
        return len(find_runs(self._workspace, filters))

    def diff(self, first: str | Run, second: str | Run) -> Records[Difference]:
        """What differs in data, parameters, code, environment and results.

        Parameters
        ----------
        first, second
            The two runs.

        Examples
        --------
        >>> usual, strict = (archive.run("pettitt", "nile", {"alpha": a}) for a in (0.05, 0.01))
        >>> str(archive.runs.diff(usual, strict)[0])
        'alpha: 0.05 -> 0.01'
        """
        one, other = self.get(first), self.get(second)
        environments = self.environment(one), self.environment(other)
        with self._workspace.reading() as connection:
            kept = {
                digest: get_code(connection, digest)
                for digest in (*one.code.kept, *other.code.kept)
            }
        return Records(differences(one, other, environments, kept.__getitem__))

    def environment(self, run: str | Run) -> Environment:
        """The Python, platform and packages that a run was computed with.

        Parameters
        ----------
        run
            As for `get`.

        Examples
        --------
        >>> "numpy" in archive.runs.environment(archive.run("pettitt", "nile")).packages
        True
        """
        digest = self.get(run).environment
        with self._workspace.reading() as connection:
            return get_environment(connection, digest)

    def command(self, run: str | Run) -> str:
        """The command line that computes the same numbers again, quoted for this system's shell.

        Parameters
        ----------
        run
            As for `get`.

        Examples
        --------
        >>> archive.runs.command(archive.run("pettitt", "nile", seed=7))
        'gaugebook run pettitt nile/flow@1 -p alpha=0.05 ... --seed 7'
        """
        return repeat_command(self._workspace.registry, self.get(run))

    def verdict(self, run: str | Run) -> Verdict:
        """What a run concluded: its ``answer`` in a word, its ``p_value`` and its ``alpha``.

        Parameters
        ----------
        run
            As for `get`.

        Examples
        --------
        >>> verdict = archive.runs.verdict(archive.run("mann-kendall", "nile"))
        >>> verdict.p_value < verdict.alpha
        True
        """
        (found,) = load_named(self._workspace, run)
        return self._workspace.registry.verdict(found)

    def source(self, run: str | Run) -> str:
        """The kept code of a run's plugin, as text to read. None of it is executed.

        Parameters
        ----------
        run
            As for `get`.

        Examples
        --------
        >>> "def " in archive.runs.source(archive.run("mann-kendall", "nile"))
        True
        """
        return source_of(self._workspace, self.get(run))

    def write_source(self, run: str | Run, to: PathLike) -> None:
        """Write every file of a run's kept code, gaugebook's own too.

        Parameters
        ----------
        run
            As for `get`.
        to
            A folder that is new or empty.

        Examples
        --------
        >>> archive.runs.write_source(archive.run("mann-kendall", "nile"), "code")
        >>> Path("code/gaugebook/__init__.py").is_file()
        True
        """
        write_code(self._workspace, self.get(run), Path(to))

    def file(self, run: str | Run, name: str) -> bytes:
        """One file that a run keeps, byte for byte.

        Parameters
        ----------
        run
            As for `get`.
        name
            A parameter that was a file, a kept file's name, or the path of a file of its code.

        Examples
        --------
        >>> archive.runs.file(archive.run("pettitt", "nile"), "gaugebook/py.typed")
        b''
        """
        for attached in reversed(self.attachments(run)):
            if attached.file.name == name:
                return fetch_content(self._workspace.database, attached.file.digest)
        return file_of(self._workspace, self.get(run), name)

    def lineage(self, run: str | Run) -> Lineage:
        """The series and runs that a run rests on, and those that rest on what was saved from it.

        Parameters
        ----------
        run
            As for `get`.

        Examples
        --------
        >>> found = archive.runs.lineage(archive.run("mann-kendall", "nile"))
        >>> [link.version.reference for link in found.upstream], found.downstream
        (['nile/flow@1'], [])
        """
        return lineage_of(self._workspace, self.get(run))

    def repeats(self, *, since: str | None = None) -> Records[Repeat]:
        """What `Archive.rerun` has recorded, with the changed conclusions first.

        Parameters
        ----------
        since
            The first date (UTC) to list.

        Examples
        --------
        >>> _ = archive.run("pettitt", "nile"), archive.series.add("nile", [800], start=1971)
        >>> _ = archive.rerun(stale=True)
        >>> [(repeat.method, repeat.changed) for repeat in archive.runs.repeats()]
        [('pettitt', False)]
        """
        registry = self._workspace.registry
        moment = clock.parse_moment(since, end=False) if since else ""
        with self._workspace.reading() as connection:
            found = [
                compared(registry, bare_run(connection, earlier), bare_run(connection, run))
                for run, earlier in repeats_since(connection, moment)
            ]
        return Records(changed_first(found))

    def plot(self, run: str | Run, to: PathLike) -> str | None:
        """Draw the stored result, and return what falls short in the figure, if anything does.

        If the method's own figure cannot be had, the data is drawn.

        Parameters
        ----------
        run
            As for `get`.
        to
            A file that ends in .png, .svg or .pdf.

        Examples
        --------
        >>> archive.runs.plot(archive.run("mann-kendall", "nile"), "trend.svg")
        """
        picture = draw_run(self._workspace, self.get(run), figure_format(check_target(to)))
        with replacing(to) as path:
            path.write_bytes(picture.content)
        return picture.caveat

    def write_csv(self, runs: RunNames, to: PathLike | IO[str]) -> None:
        """Write a row for each run, and a column for each value that any of them has.

        Parameters
        ----------
        runs
            The runs, or their names.
        to
            A path, or an open text file.

        Examples
        --------
        >>> archive.runs.write_csv(archive.run("pettitt", "nile"), "runs.csv")
        """
        rows = [run.to_row() for run in load_named(self._workspace, runs)]
        headings = [*dict.fromkeys(heading for row in rows for heading in row)] or ["id"]
        with text_output(to) as file:
            write_csv(file, headings, ([row.get(name) for name in headings] for row in rows))

    def write_table(self, run: str | Run, table: str, to: PathLike | IO[str]) -> None:
        """Write one of a run's tables as CSV.

        Parameters
        ----------
        run, table
            The run, and a name among its ``tables``.
        to
            A path, or an open text file.

        Examples
        --------
        >>> run = archive.forecasts.hindcast("persistence", "nile")
        >>> archive.runs.write_table(run, "cases", "cases.csv")
        """
        columns = self.get(run).table(table)
        with text_output(to) as file:
            write_csv(file, columns, zip(*columns.values(), strict=True))


def load_named(workspace: Workspace, runs: RunNames) -> Iterator[Run]:
    """Each run, read from the archive only if it is given by name."""
    for run in each(runs):
        yield run if isinstance(run, Run) else get_run(workspace.database, run)


def values_asked_for(where: Sequence[str], sort: str) -> list[str]:
    """The names of the values that a listing is filtered or sorted by."""
    return value_names(RunSearch(where=where, sort=sort))
