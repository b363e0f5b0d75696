"""How the origins of a run are printed."""

from pathlib import Path
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import show, show_facts
from gaugebook.cli.views.runs import marks
from gaugebook.cli.views.studies import show_approvals, show_attachments
from gaugebook.display.wording import count_of, format_cell, format_number, short_time

if TYPE_CHECKING:
    from gaugebook import Archive, Run
    from gaugebook.archive.types import Lineage, Link


def show_provenance(archive: "Archive", run: "Run", signers: Path | None = None) -> None:
    environment, code = archive.runs.environment(run), run.code
    packages = environment.packages
    numerics = [f"{name} {packages[name]}" for name in ("numpy", "scipy") if name in packages]
    tables = [
        f"{name} ({count_of(len(next(iter(columns.values()), ())), 'row')})"
        for name, columns in run.tables.items()
    ]
    settings = [f"{name}={format_cell(value)[:80] or 'none'}" for name, value in run.params.items()]
    show()
    facts = {
        "id": run.id,
        "made": f"{short_time(run.started)} UTC by {run.user}",
        "took": f"{format_number(run.seconds, 2)} s",
        "note": run.note,
        "parameters": " ".join(settings),
        "seed": run.seed,
        "data": ", ".join(f"{used.reference} ({used.digest[:12]})" for used in run.inputs),
        "code": f"{run.method} version {run.method_version}, plugin {code.plugin}, "
        f"{code.requirement or code.package}, source {code.digest[:12]}",
        "kept code": "see --source"
        if code.kept or code.source or run.files
        else "none: format 1 kept none",
        "files": ", ".join(f"{file.name} ({file.digest[:12]})" for file in run.files),
        "series": ", ".join(output.name for output in run.outputs),
        "environment": ", ".join([environment.python, environment.platform, *numerics]),
        "fingerprint": run.fingerprint[:32],
        "cite": run.citation,
        "tables": tables and f"{', '.join(tables)}; see --table NAME",
        "stale": run.stale
        and "values that it rests on have changed; `gaugebook verify` says which",
        "withdrawn": run.withdrawn and "it rests on a withdrawn version, or on a retracted run",
    }
    show_facts({name: fact for name, fact in facts.items() if fact is not False}, indent=2)
    for entry in run.annotations:
        heading = f"{entry.kind.capitalize()}, {short_time(entry.time)}, {entry.user}"
        show(
            f"{heading}: {entry.text}",
            style="red" if entry.kind == "retraction" else None,
            indent=2,
        )
    show_attachments(archive.runs.attachments(run))
    show_approvals(archive.runs.approvals(run, signers=signers))
    if run.failure is not None and run.failure.traceback:
        show(run.failure.traceback, wrap=False)
    show()
    show(f"Repeat with: {archive.runs.command(run)}", indent=2, wrap=False)


def show_lineage(lineage: "Lineage") -> None:
    show(_named(lineage.run), style="bold")
    show("It rests on:" if lineage.upstream else "It rests on no series.")
    for link in lineage.upstream:
        origin = _named(link.run) if link.run else link.version.came_from
        show(f"{_series(link)}, from {origin}", indent=2 * link.depth)
    show("On it rest:" if lineage.downstream else "No series has been saved from it.")
    for link in lineage.downstream:
        use = f"used by {_named(link.run)}" if link.run else "which no run has used"
        show(f"{_series(link)}, {use}", indent=2 * link.depth)


def _named(run: "Run") -> str:
    return f"{run.method}, run {run.short_id}{marks(run)}"


def _series(link: "Link") -> str:
    return f"{link.version.reference} as {link.role}" if link.role else link.version.reference
