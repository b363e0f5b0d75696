"""The whole archive as a static site, for an auditor. It only reads, and goes on past damage."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gaugebook.files import PathLike, text_output
from gaugebook.report.file_names import safe_name
from gaugebook.report.pages import SITE_ASSETS, is_own_page, make_folder, site_asset, write_page
from gaugebook.report.sections import PageOrigin
from gaugebook.report.site.addresses import FileAddresses
from gaugebook.report.site.forecasts import forecasts_view
from gaugebook.report.site.ledger import LedgerQuery, check_now, ledger_view
from gaugebook.report.site.overview import overview
from gaugebook.report.site.run_lists import RunLine, RunQuery, readable_stations
from gaugebook.report.site.run_page import run_view
from gaugebook.report.site.source import Source
from gaugebook.report.site.stations import StationQuery, station_view, stations_view
from gaugebook.report.site.studies import changes_view, studies_now, studies_view, study_view
from gaugebook.report.site.view import View, Window
from gaugebook.store.ledger.check import LedgerCheck
from gaugebook.store.queries.run_search import RunSearch, search_runs

_PAGES = ("index", "stations", "runs", "studies", "changes", "forecasts", "ledger")
_FOLDERS = ("runs", "stations", "studies")
_LATEST_ENTRIES = 200
_ALL = Window()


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


class SiteWriter:
    def __init__(self, source: Source, target: PathLike, figures: int) -> None:
        self._source, self._figures = source, figures
        self._origin = PageOrigin.of(source.workspace)
        self._folder = make_folder(target, *(f"{name}.html" for name in _PAGES), *SITE_ASSETS)
        self._written: set[Path] = set()

    def write(self, progress: Callable[[int], None]) -> Site:
        """The first page is written last, so it never links to a page that is not there."""
        source = self._source
        ledger = check_now(source)
        for part in _FOLDERS:
            make_folder(self._folder / part)
        for name in SITE_ASSETS:
            with text_output(self._folder / name) as file:
                file.write(site_asset(name))
        lines, at_station = self._run_pages(progress)
        stations = self._station_pages(at_station)
        for study in source.attempt("the studies", partial(studies_now, source)) or ():
            view = partial(study_view, source, study.id, _ALL)
            self._page(f"studies/{safe_name(study.id)}", f"study {study.name}", view)
        hindcasts = _ALL.cut([line for line in lines if line.method == "hindcast"])
        listed = {"lines": _ALL.cut(lines), "named": [], "query": RunQuery()}
        self._write("runs", "runs.html", listed)
        for name, part, build in (
            (
                "stations",
                "the list of stations and series",
                partial(stations_view, source, StationQuery(), _ALL),
            ),
            ("studies", "the studies", partial(studies_view, source, _ALL)),
            ("changes", "the repeated runs", partial(changes_view, source, _ALL)),
            ("forecasts", "the forecasts", partial(forecasts_view, source, _ALL, hindcasts)),
            (
                "ledger",
                "the ledger's entries",
                partial(ledger_view, source, LedgerQuery(), Window(_LATEST_ENTRIES)),
            ),
        ):
            self._page(name, part, build)
        marks = Counter(mark for line in lines for mark in line.marks)
        self._write("index", "index.html", overview(source).context() | {"marks": marks})
        self._remove_leftovers()
        index, undrawn = self._folder / "index.html", len(lines[self._figures :])
        return Site(index, stations, len(lines), undrawn, ledger, list(source.unreadable))

    def _page(self, name: str, part: str, build: Callable[[], View]) -> dict[str, Any]:
        """A part that cannot be read gets a page that says so."""

        def read() -> tuple[str, dict[str, Any]]:
            view = build()
            return view.template, view.context()

        problem = {"title": "Unreadable", "message": f"Damage keeps {part} from being read."}
        template, context = self._source.attempt(part, read) or ("error.html", problem)
        self._write(name, template, context)
        return context

    def _write(self, name: str, template: str, context: dict[str, Any]) -> None:
        self._written.add(path := self._folder / f"{name}.html")
        to = FileAddresses(name)
        write_page(path, f"site/{template}", sync=False, to=to, origin=self._origin, **context)

    def _run_pages(
        self, progress: Callable[[int], None]
    ) -> tuple[list[RunLine], dict[str, list[RunLine]]]:
        source = self._source
        with source.reading() as connection:
            seqs = search_runs(connection, RunSearch())
        lines: list[RunLine] = []
        at_station, stations = defaultdict(list), readable_stations(source)
        for _, run in source.runs(seqs):
            view = partial(run_view, source, run, drawn=len(lines) < self._figures)
            shown = self._page(f"runs/{safe_name(run.id)}", f"run {run.short_id}", view)
            damaged = "section" not in shown or "damaged" in shown["section"].marks
            lines.append(RunLine.of(source, run, stations, damaged=damaged))
            for station in {used.station for used in run.inputs}:
                at_station[station].append(lines[-1])
            progress(len(lines))
        return lines, at_station

    def _station_pages(self, at_station: dict[str, list[RunLine]]) -> int:
        source, graphs = self._source, self._figures
        stations = readable_stations(source)
        for first in stations:
            view = partial(station_view, source, first, _ALL.cut(at_station[first]), graphs)
            shown = self._page(f"stations/{safe_name(first)}", f"station {first}", view)
            graphs -= len(shown.get("graphs", ()))
        return len(stations)

    def _remove_leftovers(self) -> None:
        """Pages of another archive, written here before, must not pass for this one's."""
        written = {path.stat().st_ino for path in self._written if path.exists()}
        for part in _FOLDERS:
            for path in (self._folder / part).glob("*.html"):
                # A disk may give a name back in another Unicode form, so files are compared too.
                ours = path in self._written or path.stat().st_ino in written
                if not ours and path.is_file() and is_own_page(path):
                    path.unlink()
