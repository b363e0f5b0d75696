"""The whole archive as a static site, for an auditor. It only reads, and goes on past damage."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaugebook.errors import GaugebookError
from gaugebook.files import PathLike
from gaugebook.forecasts.track_record.scoreboard import TrackRecord, scoreboard
from gaugebook.model.runs.run import Run
from gaugebook.model.station import Station
from gaugebook.model.version import Version
from gaugebook.plugin.drawing import draw_series
from gaugebook.report.figure import PageFigure
from gaugebook.report.file_names import safe_name
from gaugebook.report.pages import is_own_page, make_folder, write_page
from gaugebook.report.sections import PageOrigin, RunSection, SectionReader
from gaugebook.series.series import Series
from gaugebook.store.ledger.append import entries_after
from gaugebook.store.ledger.check import LedgerCheck, check_ledger
from gaugebook.store.queries.run_search import RunSearch, search_runs
from gaugebook.store.queries.runs import load_runs
from gaugebook.store.queries.stations import all_stations, station_history
from gaugebook.store.queries.versions import latest_versions, load_version, version_history

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAGES = ("index.html", "stations.html", "runs.html", "forecasts.html", "ledger.html")
_RUNS_AT_ONCE = 200
_LATEST_ENTRIES = 200
# What reading a record that someone has altered can raise.
_UNREADABLE = (GaugebookError, ValueError, KeyError, TypeError)


@dataclass(frozen=True)
class Site:
    index: Path
    stations: int
    runs: int
    undrawn: int
    """How many runs were beyond the number of figures asked for."""
    ledger: LedgerCheck
    unreadable: list[str]
    """The parts of the archive that had to be left out."""


@dataclass(frozen=True)
class _RunLine:
    """What the tables need of a run, so that thousands fit in memory."""

    id: str
    started: str
    user: str
    method: str
    references: list[str]
    marks: list[str]
    summary: str
    p_value: float | None

    @classmethod
    def of(cls, section: RunSection) -> "_RunLine":
        run, marks, p_value = section.run, section.marks, section.p_value
        references = [used.reference for used in run.inputs]
        return cls(
            run.id, run.started, run.user, run.method, references, marks, run.summary, p_value
        )


class SiteWriter:
    def __init__(self, reader: SectionReader, target: PathLike, figures: int) -> None:
        self._reader, self._workspace, self._figures = reader, reader.workspace, figures
        self._origin = PageOrigin.of(self._workspace)
        self._folder = make_folder(target, *_PAGES)
        self._written: set[Path] = set()
        self._unreadable: list[str] = []
        self._series_drawn = 0

    def write(self, progress: Callable[[int], None]) -> Site:
        """The first page is written last, so it never links to a page that is not there."""
        ledger = check_ledger(self._workspace.reading)
        for part in ("runs", "stations"):
            make_folder(self._folder / part)
        lines, at_station = self._run_pages(progress)
        stations, latest = self._stations()
        for station in stations:
            try:
                self._station_page(station, latest[station.id], at_station[station.id])
            except _UNREADABLE:
                self._unreadable.append(f"station {station.id}")
        tracks = self._tracks()
        self._page("stations.html", stations=stations, latest=latest, at_station=at_station)
        self._page("runs.html", lines=lines)
        self._page("forecasts.html", tracks=tracks, lines=lines)
        with self._workspace.reading() as connection:
            since = max(0, self._origin.head.seq - _LATEST_ENTRIES)
            entries = entries_after(connection, since, _LATEST_ENTRIES)
        self._page("ledger.html", ledger=ledger, entries=entries[::-1])
        undrawn = len(lines[self._figures :])
        index = self._folder / _PAGES[0]
        site = Site(index, len(stations), len(lines), undrawn, ledger, self._unreadable)
        marks = Counter(mark for line in lines for mark in line.marks)
        series = sum(map(len, latest.values()))
        self._page(index.name, site=site, series=series, marks=marks, lines=lines, tracks=tracks)
        self._remove_leftovers()
        return site

    def _page(self, name: str, template: str | None = None, **context: Any) -> None:
        self._written.add(self._folder / name)
        root = "../" * name.count("/")
        template = f"site/{template or name}"
        write_page(self._folder / name, template, root=root, origin=self._origin, **context)

    def _runs(self, seqs: Sequence[int], size: int = _RUNS_AT_ONCE) -> Iterator[Run]:
        for start in range(0, len(seqs), size):
            group = seqs[start : start + size]
            try:
                runs = list(load_runs(self._workspace.database, group))
            except _UNREADABLE:
                if size == 1:
                    self._unreadable.append(f"the run at ledger entry {group[0]}")
                runs = list(self._runs(group, 1)) if size > 1 else []
            yield from runs

    def _run_pages(
        self, progress: Callable[[int], None]
    ) -> tuple[list[_RunLine], dict[str, list[_RunLine]]]:
        with self._workspace.reading() as connection:
            seqs = search_runs(connection, RunSearch())
        lines: list[_RunLine] = []
        at_station = defaultdict(list)
        for run in self._runs(seqs):
            drawn = len(lines) < self._figures
            section = self._reader.section(run, drawn=drawn)
            self._page(f"runs/{safe_name(run.id)}.html", "run.html", section=section, drawn=drawn)
            lines.append(_RunLine.of(section))
            for station in {used.station for used in run.inputs}:
                at_station[station].append(lines[-1])
            progress(len(lines))
        return lines, at_station

    def _stations(self) -> tuple[list[Station], dict[str, list[Version]]]:
        stations, latest = [], defaultdict(list)
        try:
            with self._workspace.reading() as connection:
                stations = all_stations(connection)
                for version in latest_versions(connection):
                    latest[version.station].append(version)
        except _UNREADABLE:
            self._unreadable.append("the list of stations and series")
        return stations, latest

    def _station_page(self, station: Station, latest: list[Version], lines: list[_RunLine]) -> None:
        with self._workspace.reading() as connection:
            edits = station_history(connection, station.id)
            histories = [version_history(connection, station.id, v.name) for v in latest]
        self._page(
            f"stations/{safe_name(station.id)}.html",
            "station.html",
            station=station,
            edits=edits,
            histories=histories,
            figures={version.name: self._draw(version) for version in latest},
            lines=lines,
        )

    def _draw(self, version: Version) -> PageFigure | None:
        if self._series_drawn >= self._figures:
            return None
        from gaugebook.display.figures import render

        self._series_drawn += 1
        # The ledger's page tells of any damage, and the versions can still be listed.
        with suppress(*_UNREADABLE, OverflowError):
            with self._workspace.reading() as connection:
                series = load_version(connection, version)
            return PageFigure.of(render(partial(_draw_strip, series=series), "svg"))
        return None

    def _tracks(self) -> list[TrackRecord]:
        try:
            tracks = scoreboard(self._workspace)
            return sorted(tracks, key=lambda track: (track.result is None, track.series or ""))
        except _UNREADABLE:
            self._unreadable.append("the forecasts")
            return []

    def _remove_leftovers(self) -> None:
        """Pages of another archive, written here before, must not pass for this one's."""
        written = {path.stat().st_ino for path in self._written if path.exists()}
        for part in ("runs", "stations"):
            for path in (self._folder / part).glob("*.html"):
                # A disk may give a name back in another Unicode form, so files are compared too.
                ours = path in self._written or path.stat().st_ino in written
                if not ours and path.is_file() and is_own_page(path):
                    path.unlink()


def _draw_strip(figure: "Figure", series: Series) -> None:
    figure.set_size_inches(8, 2.6)
    draw_series(figure.subplots(), series)
