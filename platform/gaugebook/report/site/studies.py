"""Studies, and the conclusions that newer data has changed."""

from dataclasses import dataclass, field
from typing import Any

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.plugin.conclusion import Conclusion
from gaugebook.report.site.run_lists import lines_of, place_of, readable_stations
from gaugebook.report.site.source import Source
from gaugebook.report.site.view import Download, View, Window
from gaugebook.runs.rerun import Repeat, compared
from gaugebook.store.queries.actions import all_studies, find_study
from gaugebook.store.queries.browsing import changed_repeats
from gaugebook.store.queries.lineage import RETRACTED
from gaugebook.store.queries.runs import find_run, stream_content
from gaugebook.store.queries.staleness import bare_run
from gaugebook.studies.standing import StudyState, standing

_ENTRIES_AT_ONCE = 2000


def studies_now(source: Source) -> list[StudyState]:
    """Newest first."""

    def read() -> list[StudyState]:
        with source.reading() as connection:
            studies = all_studies(connection)
        return [standing(source.workspace, study, source.signers) for study in studies[::-1]]

    return source.kept("studies", source.state(), read)


def needs_attention(study: StudyState) -> bool:
    return bool(study.doubts) or study.sign_off in ("lapsed", "bad signature")


def studies_view(source: Source, window: Window) -> View:
    page = window.cut(studies_now(source))

    def table() -> list[dict[str, object]]:
        return [
            one.to_dict() | {"attachments": len(one.attachments), "approvals": one.sign_off}
            for one in page
        ]

    return View(
        "studies.html", lambda: {"page": page}, lambda: [s.to_dict() for s in page], page, table
    )


def _get(source: Source, name: str) -> StudyState:
    with source.reading() as connection:
        # An id comes before a name, so that no later study can take over an address.
        by_id = [study for study in all_studies(connection) if study.id == name]
        study = by_id[0] if by_id else find_study(connection, name)
    return standing(source.workspace, study, source.signers)


def study_view(source: Source, name: str, window: Window) -> View:
    study = _get(source, name)
    page = window.cut(study.runs)

    def context() -> dict[str, Any]:
        with source.reading() as connection:
            entries = page.holding((find_run(connection, run.id), run) for run in page)
        ids = {run.id for run in study.runs}
        methods = [(run, source.registry.declaration(run)) for run in study.runs]
        return {
            "study": study,
            "lines": lines_of(source, entries),
            "changes": [one for one in changes_now(source) if one.repeat.previous in ids],
            "outdated": [
                r.short_id for r, now in methods if now and now.version != r.method_version
            ],
        }

    return View(
        "study.html",
        context,
        study.to_dict,
        page,
        lambda: [run.to_row() for run in page],
    )


def study_file(source: Source, name: str, digest: str) -> Download:
    for one in _get(source, name).attachments:
        if one.file.digest == digest:
            return Download(one.file.name, stream_content(source.workspace.database, digest))
    raise InputError("The study has no such file. Its page lists those that it has.")


@dataclass(frozen=True)
class Change:
    repeat: Repeat
    time: str
    place: str | None


@dataclass
class _Changes:
    """The ledger only grows, so no entry need be looked at twice."""

    until: int = 0
    found: list[tuple[Repeat, Run]] = field(default_factory=list)


def changes_now(source: Source) -> list[Change]:
    """Newest first, but for those whose new run has been retracted."""
    registry = source.registry
    conclusions = [Conclusion(), *(one.method.conclusion for one in registry.methods.values())]
    names = {one.verdict for one in conclusions if one.verdict}
    with source.lock("changes"):
        known, head = source.kept("changes", None, _Changes), source.head()
        while known.until < head:
            until = min(head, known.until + _ENTRIES_AT_ONCE)
            with source.reading() as connection:
                pairs = [
                    (bare_run(connection, earlier), bare_run(connection, run))
                    for run, earlier in changed_repeats(connection, names, known.until, until)
                ]
            repeats = [(compared(registry, old, new), new) for old, new in pairs]
            known.found += [(repeat, run) for repeat, run in repeats if repeat.changed]
            known.until = until
        with source.reading() as connection:
            retracted = set(connection.scalars(RETRACTED))
        stations = readable_stations(source)
        return [
            Change(repeat, run.started, place_of(run, stations))
            for repeat, run in reversed(known.found)
            if run.id not in retracted
        ]


def changes_view(source: Source, window: Window) -> View:
    page = window.cut(changes_now(source))
    return View(
        "changes.html", lambda: {"page": page}, lambda: [c.repeat.to_dict() for c in page], page
    )
