"""``gaugebook runs``"""

import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import OptionGroup, offering
from gaugebook.cli.options import AsJson, OneRun, PlotFile, option
from gaugebook.cli.views.output import (
    csv_target,
    say,
    show,
    show_json,
    show_table,
    write_bytes,
)
from gaugebook.cli.views.plots import write_plot
from gaugebook.cli.views.provenance import show_lineage, show_provenance
from gaugebook.cli.views.runs import marks, series_of, show_columns, show_result, state
from gaugebook.cli.views.studies import show_approvals
from gaugebook.display.wording import listing
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook import Archive, Run

app = typer.Typer(help="Recorded runs.")

_PAGE = 50
_AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
_CsvFile = Annotated[Path | None, option("FILE", "Write here.", "-o", "--output")]


@dataclass
class _Filters(OptionGroup):
    station: Annotated[str | None, option("ID", "At this station.")] = None
    series: Annotated[str | None, option("NAME", "On this series, or this version of it.")] = None
    tag: Annotated[list[str] | None, option("NAME", "At stations with this tag.")] = None
    method: Annotated[
        str | None, option("NAME", "Of this method.", complete=options.complete_method)
    ] = None
    user: Annotated[str | None, option("NAME", "By this user.")] = None
    status: Annotated[str | None, option("STATE", "ok, failed or retracted.")] = None
    since: Annotated[str | None, option("DATE", "Started on or after this date (UTC).")] = None
    until: Annotated[str | None, option("DATE", "Started on or before this date.")] = None
    where: Annotated[
        list[str] | None, option("TEST", 'Such as "p_value<0.05" or "best=fgn"; repeatable.')
    ] = None
    text: Annotated[str | None, option("WORDS", "In the summary or a note.", "--search")] = None
    study: Annotated[str | None, option("NAME", "In this study.")] = None
    stale: Annotated[
        bool | None, typer.Option("--stale/--not-stale", help="Whose data has been revised.")
    ] = None
    approved: Annotated[
        bool | None, typer.Option("--approved/--not-approved", help="With an approval that holds.")
    ] = None
    sort: Annotated[
        str,
        option(
            "KEY",
            "A value's name, or recorded, started, method, station, user or status. "
            "A leading minus reverses.",
        ),
    ] = "-recorded"


@app.command("list", cls=offering(_Filters))
def list_runs(
    ctx: typer.Context,
    limit: Annotated[
        int | None, option("N", f"Runs on a page: by default {_PAGE}, or all as JSON or CSV.")
    ] = None,
    page: Annotated[int, typer.Option(metavar="N", min=1, help="Which page.")] = 1,
    as_csv: _AsCsv = False,
    output: _CsvFile = None,
    as_json: AsJson = False,
) -> None:
    """List runs, newest first."""
    runs = archive_of(ctx).runs
    as_csv = as_csv or output is not None
    if as_csv and as_json:
        raise InputError("--json and CSV output do not go together. Choose one.")
    if limit is None and (page > 1 or not (as_csv or as_json)):
        limit = _PAGE
    given = _Filters.given(ctx)
    # A filter must find every run that matches it.
    fold = not (as_csv or as_json) and given.keys() <= {"sort", "station", "series", "tag", "user"}
    if fold and _has_many_issues(archive_of(ctx)):
        given["fold_issues"] = True
        say("Of each file of forecasts one is shown. --method external-forecast lists them all.")
    found = runs.iter(**given, limit=limit, offset=(page - 1) * (limit or 0))
    if as_csv:
        runs.write_csv(found, csv_target(output))
    elif as_json:
        for run in found:
            show_json(run.to_dict(tables=False))
    elif shown := list(found):
        _show_list(archive_of(ctx), shown, _Filters.of(ctx))
        if len(shown) == limit:
            say(f"There may be more: --page {page + 1}.", style="dim")
    else:
        say("No runs match.")


def _has_many_issues(archive: "Archive") -> bool:
    with suppress(InputError):
        return bool(archive.runs.count(method="external-forecast", limit=1, offset=_PAGE // 5))
    return False


def _show_list(archive: "Archive", runs: Sequence["Run"], filters: _Filters) -> None:
    from gaugebook.archive.runs import values_asked_for

    names = values_asked_for(filters.where or (), filters.sort)
    extra: dict[str, list[Any]] = {name: [run.values.get(name) for run in runs] for name in names}
    # Summaries need a pipe or a wide terminal.
    if not sys.stdout.isatty() or shutil.get_terminal_size().columns >= 150:
        extra["summary"] = [run.summary for run in runs]
    elif not names:
        extra["p-value"] = [archive.runs.verdict(run).p_value for run in runs]
    rows = [
        [run.short_id, run.started[:10], run.method, series_of(run), state(run), *cells]
        for run, *cells in zip(runs, *extra.values(), strict=True)
    ]
    show_table(["run", "date", "method", "series", "state", *extra], rows, optional=["p-value"])


@app.command("show")
def show_run(
    ctx: typer.Context,
    run: OneRun,
    table: Annotated[str | None, option("NAME", "Print this table in full.")] = None,
    as_csv: _AsCsv = False,
    output: _CsvFile = None,
    plot: PlotFile = None,
    requirements: Annotated[
        bool,
        typer.Option("--requirements", help="Print the packages that rebuild its environment."),
    ] = False,
    source: Annotated[
        bool,
        typer.Option("--source", help="Print its plugin's kept code; with -o FOLDER, write all."),
    ] = False,
    file: Annotated[
        str | None, option("NAME", "Print a file that it keeps, or one of its code.")
    ] = None,
    signers: options.Signers = None,
    as_json: AsJson = False,
) -> None:
    """Show a run's result and provenance."""
    archive = archive_of(ctx)
    found = archive.runs.get(run)
    environment = archive.runs.environment(found)
    if plot is not None:
        write_plot(archive, found, plot)
    if file is not None:
        write_bytes([archive.runs.file(found, file)], output)
    elif source and output is not None:
        archive.runs.write_source(found, output)
        say(f"Wrote {output}.")
    elif as_csv or output is not None:
        archive.runs.write_table(found, table or _only_table(found), csv_target(output))
    elif requirements:
        lines = [f"# {environment.python} on {environment.platform}", *environment.requirements()]
        show("\n".join(lines), wrap=False)
    elif source:
        show(archive.runs.source(found), wrap=False)
    elif as_json:
        described = {"digest": environment.digest} | {
            name: getattr(environment, name)
            for name in ("python", "platform", "packages", "origins")
        }
        attached = [one.to_dict() for one in archive.runs.attachments(found)]
        approvals = [one.to_dict() for one in archive.runs.approvals(found, signers=signers)]
        more = {"software": described, "command": archive.runs.command(found)}
        show_json(found.to_dict() | more | {"attachments": attached, "approvals": approvals})
    elif table is not None:
        show_columns(found.table(table), most=None)
    elif plot is None:
        show_result(found)
        show_provenance(archive, found, signers)


def _only_table(run: "Run") -> str:
    if len(run.tables) != 1:
        has = ", ".join(run.tables) or "none"
        raise InputError(f"Name the table to write with --table. Run {run.short_id} has {has}.")
    return next(iter(run.tables))


@app.command()
def diff(ctx: typer.Context, first: OneRun, second: OneRun, as_json: AsJson = False) -> None:
    """Show what differs between two runs: data, parameters, code, environment, results."""
    runs = archive_of(ctx).runs
    one, other = runs.get(first), runs.get(second)
    differences = runs.diff(one, other)
    if as_json:
        for difference in differences:
            show_json(vars(difference))
        return
    if differences:
        rows = [(found.section, found.item, *found.shown()) for found in differences]
        show_table(("", "", one.short_id, other.short_id), rows)
    sections = ("data", "parameters", "code", "environment", "results")
    if same := [name for name in sections if all(found.section != name for found in differences)]:
        show(f"The same in both: {', '.join(same)}.")
    if not (one.code.kept and other.code.kept):
        show("A run of format 1 kept no code, so a change to a plugin's data files would not show.")


@app.command()
def lineage(ctx: typer.Context, run: OneRun, as_json: AsJson = False) -> None:
    """Show the series and runs that a run rests on, and those that rest on it."""
    found = archive_of(ctx).runs.lineage(run)
    if as_json:
        show_json(found.to_dict())
    else:
        show_lineage(found)


@app.command()
def note(
    ctx: typer.Context,
    run: OneRun,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="The remark.")],
    as_json: AsJson = False,
) -> None:
    """Add a remark to a run."""
    _confirm("Added a note to", archive_of(ctx).runs.note(run, text), as_json)


@app.command()
def retract(
    ctx: typer.Context,
    run: OneRun,
    reason: Annotated[str, option("TEXT", "Why it is not to be relied on.")],
    as_json: AsJson = False,
) -> None:
    """Mark a run as wrong. It stays in the archive, with the reason."""
    runs = archive_of(ctx).runs
    _confirm("Retracted", found := runs.retract(run, reason), as_json)
    if resting := {link.run.short_id for link in runs.lineage(found).downstream if link.run}:
        say(f"These rest on what was saved from it: {listing(sorted(resting))}.", style="yellow")
    say("It stays on record, and `gaugebook runs reinstate` undoes this.")


@app.command()
def reinstate(
    ctx: typer.Context,
    run: OneRun,
    reason: Annotated[str, option("TEXT", "Why it stands after all.")] = "Retracted by mistake.",
    as_json: AsJson = False,
) -> None:
    """Undo a retraction. Both stay on record."""
    _confirm("Reinstated", archive_of(ctx).runs.reinstate(run, reason), as_json)


@app.command()
def approve(
    ctx: typer.Context,
    run: OneRun,
    note: options.Note = None,
    sign: options.SigningKey = None,
    undo: options.Undo = False,
    as_json: AsJson = False,
) -> None:
    """Sign off a run."""
    runs = archive_of(ctx).runs
    found = runs.approve(run, note or "", sign=sign, undo=undo)
    approvals = runs.approvals(found)
    if as_json:
        show_json(found.to_dict(tables=False) | {"approvals": [a.to_dict() for a in approvals]})
    else:
        _confirm("Took back the approval of" if undo else "Approved", found, as_json)
        show_approvals(approvals)


def _confirm(done: str, run: "Run", as_json: bool) -> None:
    if as_json:
        show_json(run.to_dict(tables=False))
    else:
        on = f" on {series_of(run)}" if run.inputs else ""
        show(f"{done} run {run.short_id}: {run.method}{on}, by {run.user}{marks(run)}.")
