"""``gaugebook init`` and ``gaugebook import``"""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import OptionGroup, offering
from gaugebook.cli.options import AsJson, Note, option
from gaugebook.cli.views.output import (
    finish,
    progress,
    say,
    show,
    show_facts,
    show_json,
    warn,
    write_bytes,
)
from gaugebook.display.shell import command_line
from gaugebook.display.wording import count_of, format_number, listing
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.types import FileImport, Imported

app = typer.Typer()


@app.command()
def init(ctx: typer.Context, as_json: AsJson = False) -> None:
    """Create an empty archive."""
    archive = archive_of(ctx)
    created = archive.init()
    if as_json:
        show_json({"archive": archive.location, "created": created})
    elif created:
        show(f"Created the archive {archive.location}. Add to it with `gaugebook import FILE`.")
    else:
        show(f"{archive.location} is an archive already. Nothing was changed.")


def _hint(metavar: str, help: str, *flags: str) -> Any:
    return option(metavar, help, *flags, panel="Overriding a guess")


@dataclass
class _Reading(OptionGroup):
    station: Annotated[
        str | None, option("ID", "The station; or which to take from a file of several.")
    ] = None
    name: Annotated[str | None, option("NAME", "The series' name at its station.", "--name")] = None
    unit: Annotated[str | None, option("UNIT", "The values' unit, such as m3/s.", "--unit")] = None
    column: Annotated[str | None, option("NAME", "Which column or variable to read.")] = None
    layout_file: Annotated[
        str | None, option("FILE", "A TOML file that describes the table; see --draft.")
    ] = None
    format: Annotated[str | None, _hint("READER", "See `gaugebook plugin list`.")] = None
    encoding: Annotated[str | None, _hint("NAME", "Such as utf-8, cp1252, cp1251 or gbk.")] = None
    delimiter: Annotated[str | None, _hint("MARK", "One character, or tab or space.")] = None
    decimal: Annotated[str | None, _hint("MARK", "The decimal mark: . or ,")] = None
    date_order: Annotated[str | None, _hint("ORDER", "dmy, mdy or ymd.")] = None
    step: Annotated[str | None, _hint("STEP", "year, month, day or event.", "--step")] = None
    missing: Annotated[
        str | None, _hint("CODES", "More codes for no value; none keeps -999 and its like.")
    ] = None
    duplicates: Annotated[
        str | None, _hint("RULE", "Of several values in one step: first, last or mean.")
    ] = None
    sheet: Annotated[str | None, _hint("NAME", "A workbook's sheet, by name or number.")] = None
    header_row: Annotated[str | None, _hint("N", "The row of column names; 0 for none.")] = None
    time_column: Annotated[str | None, _hint("NAMES", "The time's column, or year,month,day.")] = (
        None
    )
    station_column: Annotated[str | None, _hint("NAME", "The stations' column, or none.")] = None
    layout: Annotated[
        str | None, _hint("KIND", "list (a row per time), stations (a column each) or grid.")
    ] = None
    year_label: Annotated[
        str | None,
        _hint("WHICH", "Years are water years named by their end or start, or calendar."),
    ] = None
    year: Annotated[str | None, _hint("YYYY", "The year of a table of months and days.")] = None
    latest_year: Annotated[str | None, _hint("YYYY", "The latest that two digits can mean.")] = None


@app.command("import", cls=offering(_Reading))
def import_files(
    ctx: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="Files, folders, zip files, or - for standard input."),
    ],
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Join it even to stored values that are very different."),
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Do not join the file to the values already stored.")
    ] = False,
    force_unit: Annotated[
        bool,
        typer.Option("--force-unit", help="Believe --unit over the unit that the file states."),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what was understood, and store nothing.")
    ] = False,
    draft: Annotated[
        Path | None, option("FILE", "With --dry-run, write a first draft of a layout file.")
    ] = None,
    workers: Annotated[int | None, option("N", "Read many files in N processes.")] = None,
    note: Note = None,
    as_json: AsJson = False,
) -> None:
    """Add river records from files, as they were downloaded or saved."""
    archive = archive_of(ctx)
    existed = archive.exists()
    if draft is not None and (not dry_run or draft.exists()):
        raise InputError(
            f"{draft} exists already. Give --draft another name, or delete it."
            if dry_run
            else "--draft belongs to a dry run. Add --dry-run."
        )
    drafts: list[str] = []
    answers: list[Mapping[str, str]] = []
    options: dict[str, Any] = {
        **_Reading.given(ctx),
        "on_draft": None if draft is None else drafts.append,
        "on_question": answers.extend if _can_ask() and not as_json else None,
    }
    rules: dict[str, Any] = {"replace": replace, "overwrite": overwrite, "force_unit": force_unit}

    def import_(paths: list[str], **chosen: Any) -> Iterator["FileImport"]:
        return archive.import_files(paths, dry_run=dry_run, note=note, **rules | options | chosen)

    tally: Counter[str] = Counter()

    def take(outcome: "FileImport") -> None:
        tally.update(imported.status for imported in outcome.series)
        tally.update(files=bool(outcome.series), refused=outcome.error is not None)

    # Questions wait until the bar is gone, and hold up no other file.
    unclear = []
    with progress("Importing", len(files) if _all_plain(files) else None) as advance:
        for done, outcome in enumerate(import_(files, workers=workers), 1):
            if answers and Path(outcome.file).is_file():
                unclear.append((outcome, [*answers]))
            else:
                _report(outcome, as_json)
                take(outcome)
            answers.clear()
            advance(done)
    for outcome, offered in unclear:
        answers[:] = offered
        take(_settled(outcome, answers, import_))
    if draft is not None:
        _write_draft(draft, drafts)
    if tally["files"] + tally["refused"] > 1:
        counts = ", ".join(f"{tally[s]:,} {s}" for s in ("new", "revised", "unchanged") if tally[s])
        unread = (
            f" {count_of(tally['refused'], 'file')} could not be read." if tally["refused"] else ""
        )
        say(f"{count_of(tally['files'], 'file')} read; series: {counts or 'none'}.{unread}")
    if dry_run:
        say("This was a dry run: nothing was stored.")
    elif not existed and tally["files"]:
        say(f"Created the archive {archive.location}.")
    finish(done=tally["files"], refused=tally["refused"] or not tally["files"])


def _can_ask() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _settled(
    outcome: "FileImport",
    answers: list[Mapping[str, str]],
    import_: Callable[..., Iterator["FileImport"]],
) -> "FileImport":
    """Import the file again with each answer as an option, so that the version keeps it."""
    chosen: dict[str, str] = {}
    while answers:
        say(f"{outcome.file}: {outcome.error}")
        if (answer := _ask(answers)) is None:
            say(f"{outcome.file} was left out.")
            return outcome
        chosen |= answer
        answers.clear()
        outcome = next(import_([outcome.file], **chosen))
    _report(outcome, as_json=False)
    return outcome


def _ask(answers: Sequence[Mapping[str, str]]) -> Mapping[str, str] | None:
    numbered = {str(number): answer for number, answer in enumerate(answers, 1)}
    while True:
        say(f"Which is right? Type {listing([*numbered], 'or', most=9)}, or only Enter for none.")
        typed = sys.stdin.readline().strip()
        if not typed or typed in numbered:
            return numbered.get(typed)


def _write_draft(path: Path, drafts: Sequence[str]) -> None:
    if not drafts:
        say("No draft was written, since no file was read as a table. Try --format table.")
        return
    write_bytes([drafts[0].encode(errors="replace")], path)
    if str(path) != "-":
        use = command_line(["--layout-file", str(path)])
        say(f"Wrote a draft of the first table's layout. Check it, then import with {use}.")


def _all_plain(files: list[str]) -> bool:
    return len(files) > 1 and all(Path(name).is_file() and name[-4:] != ".zip" for name in files)


def _report(outcome: "FileImport", as_json: bool) -> None:
    if outcome.error is not None:
        say(f"Error: {outcome.file}: {outcome.error}", style="red")
    elif outcome.skipped:
        say(f"Skipped {outcome.file}: it is a document or a picture.", style="dim")
    for imported in outcome.series:
        if as_json:
            show_json({**imported.to_dict(), "file": outcome.file})
            warn(f"{imported.version.series}: {warning}" for warning in imported.warnings)
        else:
            _describe(outcome.file, imported)


def _meaning(imported: "Imported") -> str:
    meaning = imported.version.meaning
    if meaning is None:
        return ""
    days = {None: "", "local": "the gauge's own days", "UTC": "UTC days"}
    day = days.get(meaning.day, f"days from {meaning.day}")
    codes = [f"{code} is {word}" for code, word in meaning.codes]
    return "; ".join(filter(None, [meaning.kind, day, ", ".join(codes)]))


def _describe(file: str, imported: "Imported") -> None:
    version = imported.version
    show(f"{version.series}: {imported.status}, version {version.number}", style="bold")
    facts = {
        "from": f"{file} ({imported.format})",
        "period": f"{version.first} to {version.last}, by {version.step}",
        "values": f"{version.count:,}, mean {format_number(version.mean or 0, 4)}",
        "unit": version.unit or "not stated (give it with --unit)",
        "meaning": _meaning(imported),
        "gaps": f"{version.missing:,} missing: {imported.gaps}" if version.missing else "none",
    }
    if imported.status == "revised":
        kept = f"version {version.extends} gave the values outside this file's period; "
        see = f"see `{command_line(['gaugebook', 'series', 'diff', version.series])}`"
        facts["changes"] = kept + see if version.extends else see
    show_facts(facts, indent=2)
    for guess in imported.guesses:
        show(f"Guess: {guess}", indent=2)
    for warning in imported.warnings:
        show(f"Warning: {warning}", style="yellow", indent=2)
