"""The addresses, which are for good. The docstrings go into /openapi.json."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import Depends, Query, Request, Response

from gaugebook.archive import browser as pages
from gaugebook.archive.browser import Browser, Download, View, Window, from_path
from gaugebook.web.answers import MOST_CSV_ROWS, as_download, as_image, as_json, browser_of

_ROWS, _MOST_ROWS = 50, 1000
_LIMIT = f"At most {_MOST_ROWS}. As CSV, a list comes whole if it has at most {MOST_CSV_ROWS} rows."


def _window(usual: int, in_json: int | None = None) -> Callable[..., object]:
    async def window(
        request: Request,
        limit: Annotated[int | None, Query(ge=1, le=_MOST_ROWS, description=_LIMIT)] = None,
        offset: Annotated[int, Query(ge=0, le=10**9, description="Rows to pass over.")] = 0,
    ) -> Window:
        if not request.scope["path"].startswith("/api/"):
            return Window(limit or usual, offset)
        whole = request.query_params.get("format") == "csv"
        return Window(limit or (MOST_CSV_ROWS if whole else in_json or usual), offset)

    return window


async def _browser(request: Request) -> Browser:
    return browser_of(request)


async def _reference(station: str, series: str) -> str:
    return f"{from_path(station)}/{from_path(series)}"


_Archive = Annotated[Browser, Depends(_browser)]
_Page = Annotated[Window, Depends(_window(_ROWS))]
_LongPage = Annotated[Window, Depends(_window(_ROWS, _MOST_ROWS))]
_Series = Annotated[str, Depends(_reference)]
_Text = Annotated[str, Query(max_length=420)]
_Words = Annotated[str, Query(max_length=200, description="Words that must all be found.")]
_Day = Annotated[str, Query(max_length=40, description="A date, in UTC.")]
_Sort = Annotated[str, Query(max_length=200, description="A leading minus reverses the order.")]
_Conditions = Annotated[tuple[str, ...], Query(max_length=10, description="Such as p_value<0.05.")]


def overview(archive: _Archive) -> View:
    """What needs attention: studies, changed conclusions, forecasts to score, and the seal."""
    return pages.overview(archive)


def search(archive: _Archive, window: _Page, q: _Words = "") -> View:
    """Stations, studies and runs by their words; runs also by their id, or a rounded value.

    Given words and a number, `in_tables` has runs that hold the number in a table, and `assessed`
    those from which an assessment works it out.
    """
    return pages.search_view(archive, q, window)


def stations(
    archive: _Archive,
    window: _LongPage,
    q: _Words = "",
    tag: _Text = "",
    finding: _Text = "",
    variant: _Text = "",
    sort: _Sort = "",
) -> View:
    """As `station list`. `finding` names a method, whose newest verdict is then added to each."""
    query = pages.StationQuery(q=q, tag=tag, finding=finding, variant=variant, sort=sort)
    return pages.stations_view(archive, query, window)


def station(archive: _Archive, station: str) -> View:
    """As `station show`, by any id that the station has had."""
    return pages.station_view(archive, from_path(station))


def series(
    archive: _Archive,
    reference: _Series,
    window: _LongPage,
    beside: Annotated[int | None, Query(ge=1, le=10**8)] = None,
) -> View:
    """As `series show`. The series is NAME or NAME@VERSION; `beside` is a version to draw too."""
    return pages.series_view(archive, reference, beside, window)


def values(
    request: Request, archive: _Archive, reference: _Series, format: Literal["json", "csv"] = "json"
) -> Response:
    """The columns time, value and flag, as `series export` writes them."""
    if format == "csv":
        return as_download(pages.values_file(archive, reference), "text/csv")
    return as_json(request, pages.values_view(archive, reference))


def runs(
    archive: _Archive,
    window: _Page,
    q: _Words = "",
    station: _Text = "",
    series: _Text = "",
    tag: _Text = "",
    method: _Text = "",
    user: _Text = "",
    status: _Text = "",
    study: _Text = "",
    since: _Day = "",
    until: _Day = "",
    where: _Conditions = (),
    sort: _Sort = "",
) -> View:
    """As `runs list`, newest first. `status` is ok, failed, retracted, stale or withdrawn."""
    query = pages.RunQuery(
        q=q, station=station, series=series, tag=tag, method=method, user=user, status=status,
        study=study, since=since, until=until, where=where, sort=sort,
    )  # fmt: skip
    return pages.runs_view(archive, query, window)


def run(archive: _Archive, run: str) -> View:
    """As `runs show`, by the run's id or any start of it that no other has."""
    return pages.run_view(archive, run)


def lineage(archive: _Archive, run: str) -> View:
    """As `runs lineage`."""
    return pages.lineage_view(archive, run)


def table(archive: _Archive, run: str, name: _Text) -> View:
    """A run's table by its `name`, which may be forecast, as a list for each column."""
    return pages.table_view(archive, run, name)


def code(archive: _Archive, run: str, file: _Text = "") -> View:
    """A run's kept files and software, with the text of its plugin or of one `file`."""
    return pages.code_view(archive, run, file)


def compare(archive: _Archive, run: Annotated[tuple[str, ...], Query()] = ()) -> View:
    """As `runs diff`. Give `run` twice."""
    return pages.comparison_view(archive, run)


def changes(archive: _Archive, window: _Page) -> View:
    """As `rerun` printed them, the repeated runs whose conclusion changed; newest first."""
    return pages.changes_view(archive, window)


def studies(archive: _Archive, window: _Page) -> View:
    """As `study list`, newest first."""
    return pages.studies_view(archive, window)


def study(archive: _Archive, study: str, window: _Page) -> View:
    """As `study show`, by the study's id or name. Its table is of its runs."""
    return pages.study_view(archive, from_path(study), window)


def forecasts(archive: _Archive, window: Annotated[Window, Depends(_window(20))]) -> View:
    """Each track record, with its scores in a sentence."""
    return pages.forecasts_view(archive, window)


def track_record(archive: _Archive, run: str, window: _Page) -> View:
    """The track record that a run is part of. `listed` is as `forecast list`, latest first."""
    return pages.track_view(archive, run, window)


def ledger(
    archive: _Archive,
    window: _Page,
    kind: _Text = "",
    user: _Text = "",
    since: _Day = "",
    until: _Day = "",
) -> View:
    """As `ledger log`, newest first."""
    query = pages.LedgerQuery(kind=kind, user=user, since=since, until=until)
    return pages.ledger_view(archive, query, window)


def ledger_check(archive: _Archive) -> View:
    """As `ledger check`. After one that took long, the same result is given for a while."""
    return pages.check_view(archive)


def run_file(archive: _Archive, run: str, digest: str) -> Download:
    """A file that a run keeps, by its SHA-256."""
    return pages.run_file(archive, run, digest)


def study_file(archive: _Archive, study: str, digest: str) -> Download:
    """An attachment of a study, by its SHA-256."""
    return pages.study_file(archive, from_path(study), digest)


def original(archive: _Archive, reference: _Series) -> Download:
    """The file that a version was read from, byte for byte."""
    return pages.original_file(archive, reference)


def run_figure(archive: _Archive, run: str) -> Response:
    return as_image(pages.run_figure(archive, run))


def track_figure(archive: _Archive, run: str) -> Response:
    return as_image(pages.track_figure(archive, run))


@dataclass(frozen=True)
class Route:
    path: str
    build: Callable[..., View]
    page: bool = True
    csv: bool = True


VIEWS = (
    Route("/", overview, csv=False),
    Route("/search", search),
    Route("/stations", stations),
    Route("/stations/{station:path}", station),
    Route("/series/{station}/{series}", series),
    Route("/runs", runs),
    Route("/runs/{run}", run),
    Route("/runs/{run}/code", code, csv=False),
    Route("/runs/{run}/lineage", lineage, page=False, csv=False),
    Route("/runs/{run}/table", table, page=False),
    Route("/compare", compare),
    Route("/changes", changes),
    Route("/studies", studies),
    Route("/studies/{study}", study),
    Route("/forecasts", forecasts),
    Route("/forecasts/{run}", track_record),
    Route("/ledger", ledger),
    Route("/ledger/check", ledger_check, csv=False),
)
PHONE_FIGURES = {"/runs/{run}/narrow.svg": run_figure, "/forecasts/{run}/narrow.svg": track_figure}
DOWNLOADS: dict[str, Callable[..., Download]] = {
    "/runs/{run}/files/{digest}": run_file,
    "/studies/{study}/files/{digest}": study_file,
    "/series/{station}/{series}/original": original,
}
