"""``archive.reports``"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gaugebook.archive.lists import RunNames, as_list, run_ids
from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.forecasts.track_record.params import Against
from gaugebook.forecasts.track_record.scoreboard import scoreboard
from gaugebook.model.version import Version
from gaugebook.plugin.needs import Needs
from gaugebook.runs.choosing import choose_series, settle
from gaugebook.runs.executors.in_order import Computing
from gaugebook.series.selection import Selection
from gaugebook.store.queries.runs import get_run
from gaugebook.store.queries.versions import find_version
from gaugebook.workspace import Workspace

# The report package is imported on first use, so that other commands do not wait for Jinja.
if TYPE_CHECKING:
    from gaugebook.assessment.answers import Assessment
    from gaugebook.report.site.writer import Site
    from gaugebook.report.survey import Survey

_FIGURES = 200


class Reports:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def assess(
        self,
        series: str,
        to: PathLike | None = None,
        *,
        selection: Selection | None = None,
        note: str | None = None,
        resume: bool = False,
        computing: Computing | None = None,
    ) -> Assessment:
        """Put the standard questions to a series, as recorded runs.

        A question that cannot be put has an answer with no run, and with the reason as its
        ``finding``. If none can be put, that is an `InputError`.

        Parameters
        ----------
        series, selection, note, resume, computing
            As for `Archive.run_many`, but of one series.
        to
            Write the report to this file, or under a name of its own into this folder.

        Examples
        --------
        >>> archive.reports.assess("nile", "reports").path.name
        'assessment-nile.html'
        """
        from gaugebook.assessment.battery import assess_records
        from gaugebook.report.pages import check_page, make_folder

        chosen, target = selection or Selection(), None if to is None else Path(to)
        with self._workspace.reading() as connection:
            version, _ = settle(connection, series, chosen, Needs())
        if target is not None:
            if not (target.suffix or target.exists()):
                make_folder(target)
            check_page(self._page_for(version, target))
        (assessment,) = assess_records(
            self._workspace, [series], chosen, note=note, resume=resume, computing=computing
        )
        if not assessment.runs:
            raise InputError(assessment.answers[0].finding)
        return self._written(assessment, target)

    def assess_many(
        self,
        series: str | Iterable[str] = (),
        to: PathLike | None = None,
        *,
        all: bool = False,
        tag: str | Iterable[str] = (),
        selection: Selection | None = None,
        note: str | None = None,
        resume: bool = False,
        computing: Computing | None = None,
    ) -> Survey:
        """An assessment of each series, made as the survey is iterated.

        Parameters
        ----------
        series, all, tag, selection, note, resume, computing
            As for `Archive.run_many`.
        to
            This folder gets a report for each, and at the end an index of them all.

        Examples
        --------
        >>> [one.version.reference for one in archive.reports.assess_many(all=True)]
        ['nile/flow@1']
        """
        from gaugebook.assessment.battery import assess_records
        from gaugebook.report.pages import make_folder
        from gaugebook.report.survey import INDEX, Survey

        chosen = choose_series(
            self._workspace, as_list(series), everything=all, tags=as_list(tag), selection=selection
        )
        if not chosen:
            raise InputError(
                "Name the series to assess, or use --all. `gaugebook series list` shows them."
            )
        folder = None if to is None else make_folder(to, INDEX)
        assessments = assess_records(
            self._workspace,
            chosen,
            selection or Selection(),
            note=note,
            resume=resume,
            computing=computing,
        )
        written = (self._written(assessment, folder) for assessment in assessments)
        return Survey(self._workspace, written, len(chosen), folder)

    def _written(self, assessment: Assessment, target: Path | None) -> Assessment:
        from gaugebook.report.documents import write_assessment
        from gaugebook.report.sections import SectionReader

        if target is None:
            return assessment
        path = self._page_for(assessment.version, target)
        write_assessment(SectionReader(self._workspace), assessment, path)
        return replace(assessment, path=path)

    def _page_for(self, version: Version, target: Path) -> Path:
        from gaugebook.report.file_names import assessment_name

        if not target.is_dir():
            return target
        with self._workspace.reading() as connection:
            latest = find_version(connection, version.series).number == version.number
        return target / assessment_name(version, latest=latest)

    def write(
        self,
        runs: RunNames,
        to: PathLike,
        *,
        title: str | None = None,
        figures: int = _FIGURES,
        progress: Callable[[int], None] | None = None,
    ) -> Path:
        """Write one HTML file on some runs.

        Parameters
        ----------
        runs
            The runs, in the order in which they are shown.
        to, title
            The file, and its heading.
        figures
            Draw at most this many runs, from the first.
        progress
            It is told how many runs are done.

        Examples
        --------
        >>> archive.reports.write(archive.run("pettitt", "nile"), "change.html").name
        'change.html'
        """
        from gaugebook.report.documents import write_runs
        from gaugebook.report.pages import check_page
        from gaugebook.report.sections import SectionReader

        target = check_page(to)
        found = [get_run(self._workspace.database, run) for run in run_ids(runs)]
        if not found:
            raise InputError(
                "Name the runs to report on, or use --all. `gaugebook runs list` shows their ids."
            )
        write_runs(
            SectionReader(self._workspace),
            list({run.id: run for run in found}.values()),
            target,
            title=title,
            figures=_checked(figures),
            progress=progress or _no_progress,
        )
        return target

    def audit(
        self,
        forecaster: str,
        to: PathLike,
        *,
        series: str | None = None,
        against: Against = "latest",
        threshold: float | None = None,
        certificates: PathLike | None = None,
    ) -> Path:
        """Write one HTML file on all that a forecaster forecast. Nothing is recorded.

        Parameters
        ----------
        forecaster
            A source, or a method.
        to
            The file.
        series, against, threshold, certificates
            As for ``archive.forecasts.scoreboard``.

        Examples
        --------
        >>> _ = archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969)
        >>> archive.reports.audit("Bureau", "bureau.html").name
        'bureau.html'
        """
        from gaugebook.report.audit import write_audit
        from gaugebook.report.pages import check_page

        target, workspace = check_page(to), self._workspace
        board = scoreboard(
            workspace,
            series=series,
            against=against,
            threshold=threshold,
            certificates=certificates,
        )
        write_audit(workspace, forecaster, board, target, certificates, whole=series is None)
        return target

    def site(
        self,
        to: PathLike,
        *,
        figures: int = _FIGURES,
        progress: Callable[[int], None] | None = None,
        seal: PathLike | None = None,
        signers: PathLike | None = None,
    ) -> Site:
        """Write the whole archive as a static site, with the ledger checked.

        Parameters
        ----------
        to
            The folder.
        figures
            Draw at most this many of the newest runs, and as many series.
        progress
            It is told how many runs are done.
        seal, signers
            The last seal, to show and to hold the ledger to; and a list of allowed signers, to
            check its signature and those of approvals by.

        Examples
        --------
        >>> site = archive.reports.site("site", figures=0)
        >>> site.stations, site.ledger.ok
        (1, True)
        """
        from gaugebook.report.site.source import Source
        from gaugebook.report.site.writer import SiteWriter

        source = Source(self._workspace, seal, signers)
        return SiteWriter(source, to, _checked(figures)).write(progress or _no_progress)


def _checked(figures: int) -> int:
    if figures < 0:
        raise InputError(f"--figures {figures} is out of range. Use 0 or more.")
    return figures


def _no_progress(_done: int) -> None:
    return None
