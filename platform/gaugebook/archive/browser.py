"""An archive's pages as the server asks for them. This is not part of the public API."""

from copy import copy
from typing import Any

from gaugebook.archive.archive import Archive
from gaugebook.files import PathLike
from gaugebook.report.pages import SITE_ASSETS, render_page, site_asset
from gaugebook.report.sections import PageOrigin
from gaugebook.report.site.addresses import Addresses, from_path
from gaugebook.report.site.forecasts import forecasts_view, track_figure, track_view, tracks_now
from gaugebook.report.site.ledger import LedgerQuery, check_view, ledger_view
from gaugebook.report.site.overview import overview
from gaugebook.report.site.run_lists import RunQuery, runs_view
from gaugebook.report.site.run_page import (
    code_view,
    comparison_view,
    lineage_view,
    run_figure,
    run_file,
    run_view,
    table_view,
)
from gaugebook.report.site.search import search_view
from gaugebook.report.site.series import original_file, series_view, values_file, values_view
from gaugebook.report.site.source import Source
from gaugebook.report.site.stations import StationQuery, station_view, stations_view
from gaugebook.report.site.studies import changes_view, studies_view, study_file, study_view
from gaugebook.report.site.view import Download, View, Window
from gaugebook.store.database.read_only import ReadOnlyDatabase

__all__ = [
    "SITE_ASSETS",
    "Addresses",
    "Browser",
    "Download",
    "LedgerQuery",
    "RunQuery",
    "StationQuery",
    "View",
    "Window",
    "changes_view",
    "check_view",
    "code_view",
    "comparison_view",
    "forecasts_view",
    "from_path",
    "ledger_view",
    "lineage_view",
    "original_file",
    "overview",
    "run_figure",
    "run_file",
    "run_view",
    "runs_view",
    "search_view",
    "series_view",
    "site_asset",
    "station_view",
    "stations_view",
    "studies_view",
    "study_file",
    "study_view",
    "table_view",
    "track_figure",
    "track_view",
    "values_file",
    "values_view",
]  # fmt: skip


class Browser(Source):
    """Has connections of its own, through which nothing can be written."""

    def __init__(
        self, archive: Archive, seal: PathLike | None = None, signers: PathLike | None = None
    ) -> None:
        workspace = copy(archive._workspace)
        workspace.database = ReadOnlyDatabase(workspace.database.location)
        super().__init__(workspace, seal, signers)
        self.name = PageOrigin.of(workspace).archive

    def prepare(self) -> None:
        """Sets forecasts beside their outcomes before a reader asks, since that takes longest."""
        self.begin("forecasts", lambda: self.attempt("the forecasts", lambda: tracks_now(self)))

    def close(self) -> None:
        self.workspace.database.close()

    def html(self, view: View, to: Addresses) -> str:
        origin = PageOrigin.of(self.workspace)
        return render_page(f"site/{view.template}", to=to, origin=origin, **view.context())

    def error_page(self, to: Addresses, **problem: Any) -> str:
        """It reads nothing, since the archive may be what is wrong."""
        return render_page("site/error.html", to=to, origin=None, **problem)

    def without_location(self, message: str) -> str:
        """Readers need not learn of the host's folders or database server."""
        return message.replace(self.workspace.database.location.name, self.name)
