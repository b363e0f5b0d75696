"""The archive as one object."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from gaugebook.archive.batches import RunBatch
from gaugebook.archive.bundles import Bundles
from gaugebook.archive.db import Storage
from gaugebook.archive.forecasts import Forecasts
from gaugebook.archive.ledger import Ledger
from gaugebook.archive.lists import Records, RunNames, as_list, each, run_ids
from gaugebook.archive.methods import Methods
from gaugebook.archive.plugins import Plugins
from gaugebook.archive.reports import Reports
from gaugebook.archive.runs import Runs
from gaugebook.archive.series import StoredSeries
from gaugebook.archive.stations import Stations
from gaugebook.archive.studies import Studies
from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.importing.fetch import Fetched, fetch_stations, to_fetch, to_update
from gaugebook.importing.importer import FileImport, Imported, ImportRules, import_paths
from gaugebook.model.runs.run import Run
from gaugebook.plugin.paper import PrintedFigure
from gaugebook.plugin.reader import ReadOptions
from gaugebook.runs.batch import Batch, run_batch, run_one
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.outside.record import record_script
from gaugebook.runs.rebuild.verify import rebuild_runs
from gaugebook.runs.reproduce import reproduce
from gaugebook.runs.request import Request, Roles
from gaugebook.runs.rerun import Repeat, changed_first, for_study, rerun, stale_runs
from gaugebook.runs.verify import Verification, verify_runs
from gaugebook.series.selection import Selection
from gaugebook.store.database.location import Location
from gaugebook.store.ledger.append import create_archive
from gaugebook.store.queries.runs import get_run
from gaugebook.workspace import Workspace


class Archive:
    """A SQLite file or a PostgreSQL database of river records and the runs made from them.

    Only `init` and importing create a missing archive. Each group of commands is an attribute, so
    that ``gaugebook runs list`` is ``archive.runs.list()``. Where an argument takes several names,
    paths or runs, it takes a lone one too.

    Parameters
    ----------
    location
        A path or a ``postgresql://`` URL: by default ``GAUGEBOOK_DB``, then ``gaugebook.db``.
    user
        The name to record: by default ``GAUGEBOOK_USER``, then the login name.

    Examples
    --------
    >>> with Archive("gaugebook.db", user="ana") as opened:
    ...     opened.run("mann-kendall", "nile").user
    'ana'
    """

    def __init__(self, location: PathLike | None = None, *, user: str | None = None) -> None:
        self._workspace = workspace = Workspace(Location.parse(location), user)
        self.stations = Stations(workspace)
        self.series = StoredSeries(workspace)
        self.methods = Methods(workspace)
        self.runs = Runs(workspace)
        self.forecasts = Forecasts(workspace)
        self.studies = Studies(workspace)
        self.reports = Reports(workspace)
        self.ledger = Ledger(workspace)
        self.bundles = Bundles(workspace)
        self.db = Storage(workspace)
        self.plugins = Plugins(workspace)

    @property
    def location(self) -> str:
        """Where the archive is, without any password."""
        return str(self._workspace.database.location)

    def __repr__(self) -> str:
        return f"Archive({self.location!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the connections. They open again on the next use.

        Examples
        --------
        >>> archive.close()
        >>> archive.stations.get("nile").id
        'nile'
        """
        self._workspace.database.close()

    def exists(self) -> bool:
        """Whether there is an archive at `location`.

        Examples
        --------
        >>> archive.exists(), Archive("other.db").exists()
        (True, False)
        """
        return self._workspace.database.exists()

    def init(self) -> bool:
        """Create the archive unless it exists, and say whether it was created.

        Examples
        --------
        >>> with Archive("new.db") as new:
        ...     new.init(), new.init()
        (True, False)
        """
        return create_archive(self._workspace.database, self._workspace.user)

    def import_file(self, path: PathLike, **options: Any) -> Records[Imported]:
        """Record the series in one file. A bad file raises `InputError`.

        Parameters
        ----------
        path
            The file, as it was downloaded or saved.
        **options
            The keywords of `import_files`.

        Examples
        --------
        >>> (imported,) = archive.import_file("nile.csv", station="aswan")
        >>> imported.status, imported.version.reference
        ('new', 'aswan/flow@1')
        """
        imported: Records[Imported] = Records()
        for outcome in self.import_files(path, **options):
            if outcome.error is not None:
                raise InputError(f"{outcome.file}: {outcome.error}")
            imported += outcome.series
        return imported

    def import_files(
        self,
        paths: PathLike | Iterable[PathLike],
        *,
        replace: bool = False,
        overwrite: bool = False,
        force_unit: bool = False,
        dry_run: bool = False,
        note: str | None = None,
        workers: int | None = None,
        **options: Any,
    ) -> Iterator[FileImport]:
        """Record files as they are iterated. A bad file stops no other.

        Parameters
        ----------
        paths
            Files, folders and zip files.
        replace
            Do not join the values to those already stored.
        overwrite
            Join them even where they are very different from the stored ones.
        force_unit
            Believe ``unit`` over the unit that a file states.
        dry_run
            Say what was understood, and store nothing.
        note
            A remark to keep with each version.
        workers
            Read in this many processes. The same is stored, in the same order.
        **options
            The fields of `ReadOptions`, such as ``station``, ``unit`` and ``column``.

        Examples
        --------
        >>> [found.error is None for found in archive.import_files(["nile.csv", "absent.csv"])]
        [True, False]
        """
        rules = ImportRules(
            replace=replace, overwrite=overwrite, force_unit=force_unit, dry_run=dry_run, note=note
        )
        return import_paths(self._workspace, each(paths), ReadOptions(**options), rules, workers)

    def fetch(
        self,
        stations: str | Iterable[str],
        *,
        station: str | None = None,
        replace: bool = False,
        overwrite: bool = False,
        dry_run: bool = False,
        note: str | None = None,
        progress: Callable[[Batch[Fetched]], Iterable[Fetched]] = iter,
    ) -> Records[Fetched]:
        """Record stations from their agencies' web services. One that fails has an ``error``.

        Parameters
        ----------
        stations
            Each as ``AGENCY:STATION``, such as ``usgs:01434000``.
        station
            The id to store a lone one under; by default its code.
        replace, overwrite, dry_run, note
            As for `import_files`.
        progress
            Wraps the outcomes as they come, as ``tqdm`` does.

        Examples
        --------
        >>> archive.fetch("01434000")
        Traceback (most recent call last):
        gaugebook.errors.InputError: Write 01434000 as AGENCY:STATION, where the agency is ...
        """
        wanted = to_fetch(self._workspace, as_list(stations), station)
        rules = ImportRules(replace=replace, overwrite=overwrite, dry_run=dry_run, note=note)
        return Records(progress(Batch(fetch_stations(self._workspace, wanted, rules), len(wanted))))

    def update(
        self,
        series: str | Iterable[str] = (),
        *,
        all: bool = False,
        tag: str | Iterable[str] = (),
        overwrite: bool = False,
        dry_run: bool = False,
        note: str | None = None,
        progress: Callable[[Batch[Fetched]], Iterable[Fetched]] = iter,
    ) -> Records[Fetched]:
        """Ask the agencies for what is new or revised in fetched series.

        Parameters
        ----------
        series, all, tag
            The series or stations named, or all that were fetched, or those with a tag.
        overwrite, dry_run, note, progress
            As for `fetch`.

        Examples
        --------
        >>> archive.update("nile")
        Traceback (most recent call last):
        gaugebook.errors.InputError: nile/flow did not come from a service. ...
        """
        named, tags = as_list(series), as_list(tag)
        if sum(map(bool, (named, all, tags))) != 1:
            raise InputError("Name the series to update, or use --tag, or --all: one of the three.")
        chosen = named or self.series.choose(all=all, tag=tags)
        wanted = to_update(self._workspace, chosen, named=bool(named))
        rules = ImportRules(overwrite=overwrite, dry_run=dry_run, note=note)
        return Records(progress(Batch(fetch_stations(self._workspace, wanted, rules), len(wanted))))

    def run(
        self,
        method: str,
        series: str | Iterable[str] = (),
        params: Mapping[str, Any] | None = None,
        *,
        roles: Roles = (),
        save: bool | str = False,
        selection: Selection | None = None,
        seed: int | None = None,
        note: str | None = None,
        study: str | None = None,
        computing: Computing | None = None,
    ) -> Run:
        """Make and record one run, on one series or on the group that the method takes.

        Unsuitable input raises `InputError` and records nothing. A method that raises anything
        else gives a recorded run whose ``status`` is ``failed``.

        Parameters
        ----------
        method
            Its name, or ``PLUGIN:METHOD``.
        series
            ``STATION[/NAME][@VERSION]``, or several for a method that takes a group.
        params
            The method's parameters, by name.
        roles
            Its other series, as ``--with`` takes them: ``"rainfall"`` for the same station's of
            that name, or ``{"rainfall": "other/rainfall"}``.
        save
            Store the series that it yields at the station; under this name, if one is given.
        selection
            The period, step, season and gap rules.
        seed
            By default, derived from the method, parameters and data.
        note
            A remark to keep with the run.
        study
            The name of a study to put it in.
        computing
            Where it is computed, and for how long at most.

        Examples
        --------
        >>> archive.run("mann-kendall", "nile", {"alpha": 0.01}).values["s"]
        -1387
        """
        request = Request.of(
            self._workspace.registry, method, params, seed=seed, note=note, roles=roles, save=save
        ).on(as_list(series), selection)
        return run_one(self._workspace, request.within(self._workspace, study), computing)

    def run_many(
        self,
        method: str,
        series: str | Iterable[str] = (),
        params: Mapping[str, Any] | None = None,
        *,
        all: bool = False,
        tag: str | Iterable[str] = (),
        roles: Roles = (),
        save: bool | str = False,
        selection: Selection | None = None,
        seed: int | None = None,
        note: str | None = None,
        study: str | None = None,
        resume: bool = False,
        computing: Computing | None = None,
    ) -> RunBatch:
        """A run for each series, made as the batch is iterated. One bad series stops no other.

        At the end, the batch's ``families`` hold the control of false discoveries over the series.

        Parameters
        ----------
        method, params, roles, save, selection, seed, note, study, computing
            As for `run`.
        series, all, tag
            The series named, or all, or those at stations with a tag. With ``roles`` or ``save``,
            the last two mean one series a station; the batch's ``passed_over`` lists the rest.
        resume
            Skip work that the same code has done already.

        Examples
        --------
        >>> [(done.series, done.run.status) for done in archive.run_many("pettitt", all=True)]
        [('nile/flow', 'ok')]
        """
        request = Request.of(
            self._workspace.registry, method, params, seed=seed, note=note, roles=roles, save=save
        )
        chosen = self.series.choose(series, all=all, tag=tag, selection=selection)
        chosen, passed_over = (
            request.narrowed(self._workspace, chosen) if all or tag else (chosen, [])
        )
        requests = request.within(self._workspace, study).over(chosen, selection)
        attempts = run_batch(self._workspace, requests, computing, resume=resume)
        return RunBatch(self._workspace.registry, attempts, len(requests), passed_over)

    def record(
        self,
        command: Sequence[PathLike],
        series: str | Iterable[str] = (),
        *,
        files: PathLike | Iterable[PathLike] = (),
        keep: PathLike | Iterable[PathLike] = (),
        selection: Selection | None = None,
        timeout: float | None = None,
        note: str | None = None,
        study: str | None = None,
    ) -> Run:
        """Run an outside script in an empty folder, and record it. One that fails is a failed run.

        Parameters
        ----------
        command
            The program and its arguments. No shell reads them. Files among them are kept.
        series, selection
            What it is given, as ``input-1.csv``, ``input-2.csv`` and so on.
        files
            Other files that it reads.
        keep
            Files that it must write. They are copied to this folder, and `verify` compares them.
        timeout, note, study
            As for `Computing` and `run`.

        Examples
        --------
        >>> import sys
        >>> script = "print('{\\"n\\": 100}', file=open('values.json', 'w'))"
        >>> archive.record([sys.executable, "-c", script], "nile").values
        {'n': 100}
        """
        if isinstance(command, str):
            raise InputError('Give the command as a list of words, such as ["python", "a.py"].')
        run_id = record_script(
            self._workspace,
            [os.fspath(word) for word in command],
            as_list(series),
            files=list(each(files)),
            keep=list(each(keep)),
            selection=selection or Selection(),
            timeout=Computing(timeout=timeout).timeout,
            note=note,
            study=study,
        )
        return self.runs.get(run_id)

    def rerun(
        self,
        runs: RunNames = (),
        *,
        stale: bool = False,
        study: str | None = None,
        note: str | None = None,
        computing: Computing | None = None,
        progress: Callable[[Batch[Repeat]], Iterable[Repeat]] = iter,
    ) -> Records[Repeat]:
        """Repeat runs on the latest data, each linked to the old. Changed conclusions come first.

        Parameters
        ----------
        runs, stale, study
            The runs named, or every stale run that has no repeat yet, or those of a study,
            whose runs are compared with their latest repeats, which then join it.
        note, computing
            As for `run`.
        progress
            As for `fetch`.

        Examples
        --------
        >>> _ = archive.run("mann-kendall", "nile"), archive.series.add("nile", [800], start=1971)
        >>> [(repeat.series, repeat.changed) for repeat in archive.rerun(stale=True)]
        [('nile/flow', False)]
        """
        database, user = self._workspace.database, self._workspace.user
        named = [get_run(database, run, user) for run in run_ids(runs)]
        if sum((bool(named), stale, study is not None)) != 1:
            raise InputError(
                "Name the runs to repeat, or use --stale or --study: one of the three."
            )
        chosen = named or stale_runs(self._workspace, study)
        batch = rerun(self._workspace, chosen, named=bool(named), note=note, computing=computing)
        done = progress(batch)
        repeats = Records(
            changed_first(done if study is None else for_study(self._workspace, study, done))
        )
        if study is not None and (new := [one.id for one in repeats if one.id and one.after]):
            self.studies.add(study, new)
        return repeats

    def verify(self, run: str | Run, *, rebuild: bool = False, trust: bool = False) -> Verification:
        """Compute a run again from the version that it used, and compare.

        Parameters
        ----------
        run
            A `Run`, the start of its id, or ``last``.
        rebuild
            Compute with the code that the run kept, and the recorded versions of its packages.
        trust
            Let that code run although it came in a bundle, and let an outside script run.

        Examples
        --------
        >>> archive.verify(archive.run("mann-kendall", "nile")).outcome
        'identical'
        """
        (verification,) = self.verify_many(run, rebuild=rebuild, trust=trust)
        return verification

    def verify_many(
        self,
        runs: RunNames = (),
        *,
        all: bool = False,
        tag: str | Iterable[str] = (),
        rebuild: bool = False,
        trust: bool = False,
        computing: Computing | None = None,
    ) -> Batch[Verification]:
        """Verify runs as the batch is iterated.

        Parameters
        ----------
        runs, all, tag
            The runs named, or all, or those at stations with a tag.
        rebuild, trust
            As for `verify`.
        computing
            As for `run`.

        Examples
        --------
        >>> _ = archive.run("mann-kendall", "nile")
        >>> [checked.outcome for checked in archive.verify_many("last")]
        ['identical']
        """
        named, tags = [self.runs.get(run) for run in run_ids(runs)], as_list(tag)
        if sum(map(bool, (named, all, tags))) != 1:
            raise InputError("Name the runs to verify, or use --tag, or --all: one of the three.")
        total = len(named) or self.runs.count(tag=tags)
        chosen = named or self.runs.iter(tag=tags, sort="recorded", limit=total)
        if rebuild:
            return Batch(rebuild_runs(self._workspace, chosen, computing, trust=trust), total)
        return Batch(verify_runs(self._workspace, chosen, computing, trust=trust), total)

    def reproduce(
        self, paper: str | None = None, *, data: PathLike | None = None
    ) -> Iterator[tuple[str, PrintedFigure]]:
        """Each paper's name and printed figures, beside ours. No archive is opened.

        Parameters
        ----------
        paper
            By default, every paper.
        data
            A folder of the records that some papers need.

        Examples
        --------
        >>> {name for name, figure in archive.reproduce("feng-zhou-2012")}
        {'feng-zhou-2012'}
        """
        registry = self._workspace.registry
        papers = list(registry.papers.values()) if paper is None else [registry.paper(paper)]
        if data is not None and not Path(data).is_dir():
            raise InputError(f"There is no folder {data}. --data takes a folder of CSV files.")
        return reproduce(papers, None if data is None else Path(data))
