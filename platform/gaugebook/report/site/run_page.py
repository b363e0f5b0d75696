"""One run: whether it still holds, and the data, code and other runs that it rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gaugebook.errors import DamageError, InputError
from gaugebook.model.runs.code import OUTSIDE
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.run import Run
from gaugebook.model.study import Attachment, Study
from gaugebook.report.figure import for_a_phone
from gaugebook.report.site.source import Source
from gaugebook.report.site.view import Download, View
from gaugebook.runs.command import repeat_command
from gaugebook.runs.compare import differences
from gaugebook.runs.kept import file_of, kept_code, source_of
from gaugebook.runs.lineage import lineage_of
from gaugebook.runs.plot import draw_run
from gaugebook.runs.rerun import Repeat, compared
from gaugebook.runs.verify import corrections_of
from gaugebook.store.queries.actions import all_studies, linked_to
from gaugebook.store.queries.browsing import links_around
from gaugebook.store.queries.code import came_in_a_bundle, get_code
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.repeats import REPEATS, last_repeat
from gaugebook.store.queries.runs import get_run, stream_content
from gaugebook.store.queries.stations import get_station
from gaugebook.studies.approvals import SignOff, sign_offs
from gaugebook.studies.work import Work

_MOST_LINKS = 100
_LONGEST_CODE = 500_000


@dataclass
class Ties:
    """What later entries say of a run."""

    studies: list[Study] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)
    approvals: list[SignOff] = field(default_factory=list)
    earlier: list[tuple[str, str]] = field(default_factory=list)
    """The runs that it repeats or corrects, each after that word."""
    corrected_by: list[str] = field(default_factory=list)
    repeat: Repeat | None = None
    """Beside the last of the runs that repeat it."""
    repeat_marks: Sequence[str] = ()
    from_bundle: bool = False


def _ties(source: Source, run: Run) -> Ties:
    ties, studies = Ties(), {}
    with source.reading() as connection:
        links = links_around(connection, run.id)
        for relation, one, other in links:
            if relation in ("includes", "excludes"):
                studies[other] = relation == "includes"
            elif relation in (REPEATS, "corrects") and one == run.id:
                ties.earlier.append((relation, other))
            elif relation == "corrects":
                ties.corrected_by.append(one)
        relations = {relation for relation, _, _ in links}
        if studies:
            ties.studies = [study for study in all_studies(connection) if studies.get(study.id)]
        if "attachment" in relations:
            entries = linked_to(connection, "attachment", [run.id])
            ties.attachments = [entry.read().value for entry in entries]
        if "approval" in relations:
            ties.approvals = sign_offs(connection, Work.of(connection, run.id), source.signers)
        last = last_repeat(connection, run.id) if REPEATS in relations else run.id
        ties.from_bundle = came_in_a_bundle(connection, run.id)
    if last != run.id:
        again = _get(source, last)
        ties.repeat, ties.repeat_marks = compared(source.registry, run, again), again.marks
    return ties


def _get(source: Source, name: str) -> Run:
    return get_run(source.workspace.database, name)


def _environment(source: Source, run: Run) -> Environment:
    with source.reading() as connection:
        return get_environment(connection, run.environment)


def _software(environment: Environment) -> dict[str, Any]:
    names = ("digest", "python", "platform", "packages", "origins")
    return {name: getattr(environment, name) for name in names}


def run_view(source: Source, named: str | Run, *, drawn: bool = True) -> View:
    run = named if isinstance(named, Run) else _get(source, named)

    def names() -> dict[str, str | None]:
        with source.reading() as connection:
            return {u.station: get_station(connection, u.station).station.name for u in run.inputs}

    def context() -> dict[str, Any]:
        part = f"what is linked to run {run.short_id}"
        ties = source.attempt(part, lambda: _ties(source, run))
        lineage = source.attempt(part, lambda: lineage_of(source.workspace, run, _MOST_LINKS))
        return {
            "section": source.reader.section(run, drawn=drawn),
            "drawn": drawn,
            "names": source.attempt("the list of stations and series", names) or {},
            "outside": OUTSIDE,
            "ties": ties or Ties(),
            "lineage": lineage,
            "unread": ties is None or lineage is None,
            "most_links": _MOST_LINKS,
            "corrections": corrections_of(source.registry, run),
            "installed": source.registry.declaration(run),
        }

    def data() -> dict[str, Any]:
        ties = _ties(source, run)
        return run.to_dict() | {
            "software": _software(_environment(source, run)),
            "command": repeat_command(source.registry, run),
            "attachments": [one.to_dict() for one in ties.attachments],
            "approvals": [one.to_dict() for one in ties.approvals],
        }

    return View("run.html", context, data, table=lambda: [run.to_row()])


def run_figure(source: Source, name: str) -> str:
    run = _get(source, name)
    return for_a_phone(lambda finish: draw_run(source.workspace, run, "svg", finish).content)


def lineage_view(source: Source, name: str) -> View:
    return View("", dict, lineage_of(source.workspace, _get(source, name)).to_dict)


def table_view(source: Source, name: str, table: str) -> View:
    columns = _get(source, name).table(table)
    rows = zip(*columns.values(), strict=True)
    return View(
        "", dict, lambda: columns, table=lambda: (dict(zip(columns, r, strict=True)) for r in rows)
    )


def code_view(source: Source, name: str, path: str) -> View:
    """The kept code as text: that of the run's plugin, or the one file at ``path``."""
    run, workspace = _get(source, name), source.workspace
    codes, text, lack = [], "", None
    try:
        codes = kept_code(workspace, run) if run.code.kept else []
        if path:
            text = file_of(workspace, run, path).decode(errors="replace")
        else:
            text = source_of(workspace, run)
    except (InputError, DamageError) as reason:
        if path:
            raise
        lack = str(reason)
    environment = _environment(source, run)
    shown = {"text": text[:_LONGEST_CODE], "cut": len(text) > _LONGEST_CODE, "problem": lack}
    files = {str(code): code.files for code in codes}
    return View(
        "code.html",
        lambda: {"run": run, "path": path, "files": files, "environment": environment, **shown},
        lambda: {"id": run.id, "files": files, "software": _software(environment), **shown},
    )


def run_file(source: Source, name: str, digest: str) -> Download:
    """A file that the run was given, or that was attached to it."""
    run = _get(source, name)
    for file in (*run.files, *(one.file for one in _ties(source, run).attachments)):
        if file.digest == digest:
            return Download(file.name, stream_content(source.workspace.database, digest))
    raise InputError(f"Run {run.short_id} keeps no such file. Its page lists those that it has.")


def comparison_view(source: Source, names: Sequence[str]) -> View:
    if len(names) != 2:
        raise InputError(f"Two runs can be compared, not {len(names)}. Go back, and tick two.")
    one, other = (_get(source, name) for name in names)
    with source.reading() as connection:
        kept = {digest: get_code(connection, digest) for digest in one.code.kept + other.code.kept}
    environments = _environment(source, one), _environment(source, other)
    found = differences(one, other, environments, kept.__getitem__)
    return View(
        "compare.html",
        lambda: {"runs": (one, other), "differences": found},
        lambda: [vars(difference) for difference in found],
    )
