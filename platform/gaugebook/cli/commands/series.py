"""``gaugebook series``"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.options import (
    AsJson,
    Everything,
    ManySeries,
    OneSeries,
    SelectionOptions,
    Tags,
    Undo,
    option,
    selection_of,
)
from gaugebook.cli.views.output import (
    csv_target,
    say,
    show,
    show_facts,
    show_json,
    show_table,
    write_bytes,
)
from gaugebook.cli.views.series import meaning_in_words, show_reread, show_versions
from gaugebook.display.wording import count_of, format_number, short_time, with_unit
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.types import SeriesDiff

app = typer.Typer(help="Stored series and their versions.")

_CHANGES_SHOWN = 40


@app.command("list")
def list_series(
    ctx: typer.Context,
    station: Annotated[str | None, option("ID", "Only those at this station.")] = None,
    tags: Annotated[list[str] | None, option("TAG", "Only at stations so tagged.", "--tag")] = None,
    as_json: AsJson = False,
) -> None:
    """List the latest version of each series."""
    versions = archive_of(ctx).series.list(station=station, tag=tags or ())
    if as_json:
        for version in versions:
            show_json(version.to_dict())
    elif versions:
        show_versions(versions)
    else:
        say("There are no such series. `gaugebook import FILE` adds them.")


@app.command("show")
def show_series(ctx: typer.Context, series: OneSeries, as_json: AsJson = False) -> None:
    """Show a version, where it came from, and the series' other versions."""
    stored = archive_of(ctx).series
    version, history = stored.version(series), stored.history(series)
    if as_json:
        show_json({**version.to_dict(), "versions": [known.to_dict() for known in history]})
        return
    source = version.source
    options = source.options if source else {}
    show(
        f"{version.series}, version {version.number}{' (withdrawn)' if version.withdrawn else ''}",
        style="bold",
    )
    facts = {
        "period": f"{version.first} to {version.last}, by {version.step}",
        "values": f"{version.count:,} present, {version.missing:,} missing",
        "mean": with_unit(format_number(version.mean or 0, 4), version.unit),
        "meaning": meaning_in_words(version),
        "year starts": version.data.year_start,
        "digest": version.digest,
        "source": source and f"{source.name}, {source.size:,} bytes, read as {source.reader}",
        "its digest": source and source.digest,
        "options": " ".join(f"{k}={v}" for k, v in options.items() if k != "layout_text"),
        "layout": "a file, which --json gives in full" if "layout_text" in options else None,
        "guesses": source and " ".join(source.guesses),
        "made by": version.made_by and f"{version.came_from}; see `gaugebook runs lineage`",
        "extends": version.extends and f"version {version.extends}",
        "note": version.note,
    }
    show_facts(facts, indent=2)
    show()
    show_table(
        ("version", "recorded (UTC)", "by", "last", "values", "from", ""),
        [
            (
                v.number,
                short_time(v.time),
                v.user,
                v.last,
                v.count,
                v.came_from,
                "withdrawn" if v.withdrawn else "",
            )
            for v in history
        ],
    )


@app.command()
def diff(
    ctx: typer.Context,
    series: OneSeries,
    other: Annotated[
        str | None,
        typer.Argument(
            metavar="OTHER", help="By default SERIES is set against the version before."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the values that differ between two versions, and the runs that they touch."""
    found = archive_of(ctx).series.diff(series, other)
    if as_json:
        show_json(
            {
                "old": found.old.to_dict(),
                "new": found.new.to_dict(),
                "changes": [asdict(change) for change in found.changes],
                "runs": [run.id for run in found.touched],
                "untouched_runs": [run.id for run in found.untouched],
            }
        )
    else:
        _describe(found)


def _describe(found: "SeriesDiff") -> None:
    added = sum(change.old is None and change.new is not None for change in found.changes)
    altered = count_of(len(found.changes) - added, "value")
    show(f"{found.old.reference} -> {found.new.reference}: {altered} changed, {added:,} added")
    if found.old.unit != found.new.unit:
        show(f"The unit changed from {found.old.unit or 'none'} to {found.new.unit or 'none'}.")
    # A revision matters more than the new years that came with it.
    first = sorted(found.changes, key=lambda change: change.old is None)[:_CHANGES_SHOWN]
    if first:
        width = 5 if any(change.old_flag or change.new_flag for change in first) else 3
        show_table(
            ("time", "old", "new", "old flag", "new flag")[:width],
            [(c.time, c.old, c.new, c.old_flag, c.new_flag)[:width] for c in first],
            indent=2,
        )
    if rest := len(found.changes) - len(first):
        show(f"and {rest:,} more, which --json lists", indent=2)
    show(f"This touches {count_of(len(found.touched), 'run')}.")
    show_table(None, [(run.short_id, run.method, run.summary) for run in found.touched], indent=2)
    if found.untouched:
        show(f"{count_of(len(found.untouched), 'other run')} used none of the changed values.")


@app.command()
def reread(
    ctx: typer.Context,
    series: ManySeries = None,
    everything: Everything = False,
    tags: Tags = None,
    record: Annotated[
        bool, typer.Option("--record", help="Record the corrected versions.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Read the kept files again, and list the versions that would now differ; by default all."""
    if everything and (series or tags):
        raise InputError("Name series, or use --tag, or --all: only one of the three.")
    found = archive_of(ctx).series.reread(series or (), tag=tags or (), record=record)
    if as_json:
        for one in found:
            show_json(one.to_dict())
    else:
        show_reread(found)


@app.command(cls=offering(SelectionOptions))
def export(
    ctx: typer.Context,
    series: OneSeries,
    output: Annotated[Path | None, option("FILE", "Write here.", "-o", "--output")] = None,
    original: Annotated[
        bool, typer.Option("--original", help="Give the imported file itself, byte for byte.")
    ] = False,
) -> None:
    """Print a series as CSV: time,value,flag. With -o FILE.parquet, write Parquet."""
    stored = archive_of(ctx).series
    if not original:
        stored.export(series, csv_target(output), selection_of(ctx))
    elif SelectionOptions.of(ctx) != SelectionOptions():
        raise InputError("--original gives the file as it came. Leave out the selection options.")
    else:
        write_bytes(stored.original(series), output)


@app.command()
def withdraw(
    ctx: typer.Context,
    series: OneSeries,
    reason: Annotated[str, option("TEXT", "What is wrong with it.")],
    undo: Undo = False,
    as_json: AsJson = False,
) -> None:
    """Declare a version a mistake. It stays readable, but is no longer the latest."""
    archive = archive_of(ctx)
    version = archive.series.withdraw(series, reason, undo=undo)
    standing = [one for one in archive.series.history(version.reference) if not one.withdrawn]
    if as_json:
        show_json(version.to_dict())
    else:
        runs = count_of(archive.runs.count(series=version.reference), "run")
        done = "Restored" if undo else "Withdrew"
        show(f"{done} {version.reference}, from {version.came_from}. It was used by {runs}.")
        show(f"The latest is {standing[-1].reference}." if standing else "No version is left.")
