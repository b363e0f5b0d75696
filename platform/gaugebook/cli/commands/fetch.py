"""``gaugebook fetch``, ``update`` and ``rerun``: keeping records and conclusions current."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.options import (
    AsJson,
    ComputingOptions,
    Everything,
    ManyRuns,
    ManySeries,
    Note,
    Tags,
    computing_of,
    option,
)
from gaugebook.cli.views.output import finish, progress, say, show, show_json, warn
from gaugebook.display.wording import count_of
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.types import Batch, Fetched, Repeat

app = typer.Typer()

_DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would change; store nothing.")]
_Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Join it even to other values that are very different."),
]


@app.command()
def fetch(
    ctx: typer.Context,
    stations: Annotated[
        list[str],
        typer.Argument(metavar="AGENCY:STATION", help="The agency is usgs, wsc, ea or hubeau."),
    ],
    station: Annotated[str | None, option("ID", "Store it under this id, not its code.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Do not join it to the values already stored.")
    ] = False,
    overwrite: _Overwrite = False,
    dry_run: _DryRun = False,
    note: Note = None,
    as_json: AsJson = False,
) -> None:
    """Add stations' whole records from their agencies' web services."""
    rules = {"replace": replace, "overwrite": overwrite, "dry_run": dry_run}
    shown = partial(_shown, as_json=as_json, quiet=False)
    _sum_up(
        archive_of(ctx).fetch(stations, station=station, note=note, progress=shown, **rules),
        dry_run,
    )


@app.command()
def update(
    ctx: typer.Context,
    series: ManySeries = None,
    everything: Everything = False,
    tags: Tags = None,
    overwrite: _Overwrite = False,
    dry_run: _DryRun = False,
    note: Note = None,
    as_json: AsJson = False,
) -> None:
    """Ask the agencies for what is new or revised in fetched series."""
    fetched = archive_of(ctx).update(
        series or (),
        all=everything,
        tag=tags or (),
        overwrite=overwrite,
        dry_run=dry_run,
        note=note,
        progress=partial(_shown, as_json=as_json, quiet=True),
    )
    _sum_up(fetched, dry_run)


def _shown(batch: "Batch[Fetched]", *, as_json: bool, quiet: bool) -> Iterator["Fetched"]:
    """A ``quiet`` report has no line for a series that is unchanged."""
    # One station can take a minute, so it too has a bar.
    with progress("Fetching", batch.total if batch.total > 1 else None) as advance:
        for done, fetched in enumerate(batch, 1):
            if fetched.error:
                say(f"Error: {fetched.source}: {fetched.error}", style="red")
            for one in fetched.series:
                version = one.version
                if as_json:
                    show_json({**one.to_dict(), "service": fetched.source})
                elif not (quiet and one.status == "unchanged"):
                    show(
                        f"{version.series}: {one.status}, version {version.number}, "
                        f"{version.first} to {version.last}, {count_of(version.count, 'value')}"
                        + (f" in {version.unit}" if version.unit else "")
                    )
                warn(f"{version.series}: {warning}" for warning in one.warnings)
            advance(done)
            yield fetched


def _sum_up(stations: Sequence["Fetched"], dry_run: bool) -> None:
    tally = Counter(one.status for fetched in stations for one in fetched.series)
    counts = ", ".join(f"{tally[s]:,} {s}" for s in ("new", "revised", "unchanged") if tally[s])
    failed = sum(fetched.error is not None for fetched in stations)
    done = len(stations) - failed
    ending = f" {count_of(failed, 'station')} failed." if failed else ""
    if warned := sum(bool(one.warnings) for fetched in stations for one in fetched.series):
        counts += f" ({warned:,} with warnings)"
    say(f"{count_of(done, 'station')} fetched; series: {counts or 'none'}.{ending}")
    if dry_run:
        say("This was a dry run: nothing was stored.")
    finish(done=done, refused=failed)


@app.command(cls=offering(ComputingOptions))
def rerun(
    ctx: typer.Context,
    runs: ManyRuns = None,
    stale: Annotated[bool, typer.Option("--stale", help="Every run whose data changed.")] = False,
    study: Annotated[str | None, option("NAME", "Its stale runs; the repeats join it.")] = None,
    since: Annotated[
        str | None, option("DATE", "Compute nothing; list what was repeated since then.")
    ] = None,
    note: Note = None,
    as_json: AsJson = False,
) -> None:
    """Repeat runs on the latest data, and list first the conclusions that changed."""
    archive = archive_of(ctx)
    if since is None:
        repeats = archive.rerun(
            runs or (),
            stale=stale,
            study=study,
            note=note,
            computing=computing_of(ctx),
            progress=_counted,
        )
    elif runs or stale or study:
        raise InputError("--since only lists what was repeated. Give it alone.")
    else:
        repeats = archive.runs.repeats(since=since)
    for repeat in repeats:
        if as_json and repeat.id:
            show_json(repeat.to_dict())
        if repeat.error:
            where = f"{repeat.method} on {repeat.series}, run {repeat.previous[:8]}"
            say(f"Error: {where}: {repeat.error}", style="red")
        elif not as_json:
            _show_repeat(repeat)
    if not repeats:
        say("Nothing was repeated." if since else "No run is stale that can be repeated.")
        return
    refused, failed = (sum(bool(r.error) and bool(r.id) == ran for r in repeats) for ran in (0, 1))
    done = [repeat for repeat in repeats if not repeat.error and repeat.id != repeat.previous]
    changed = count_of(sum(bool(repeat.changed) for repeat in done), "conclusion")
    counts = [f"{n:,} {word}" for n, word in ((failed, "failed"), (refused, "refused")) if n]
    if unjudged := sum(repeat.before.answer is None and not repeat.changed for repeat in done):
        counts.insert(0, f"{unjudged:,} with no verdict to compare")
    say(", ".join([f"{count_of(len(done), 'run')} repeated", f"{changed} changed", *counts]) + ".")
    finish(done=len(repeats) - failed - refused, failed=failed, refused=refused)


def _counted(batch: "Batch[Repeat]") -> Iterator["Repeat"]:
    with progress("Repeating", batch.total) as advance:
        for done, repeat in enumerate(batch, 1):
            advance(done)
            yield repeat


def _show_repeat(repeat: "Repeat") -> None:
    work = f"{repeat.previous[:8]} -> {(repeat.id or '')[:8]}  {repeat.method}  {repeat.series}"
    work += f"  ({repeat.description})" if repeat.description else ""
    if repeat.id == repeat.previous:
        show(f"Current  {repeat.previous[:8]} has done this work on the latest data.")
    elif repeat.changed:
        show(f"Changed  {work}", style="bold")
        show(f"was: {repeat.previous_summary}", indent=2)
        show(f"now: {repeat.summary}", indent=2)
    elif repeat.before.answer is None:
        # With no verdict to compare, the reader must judge the numbers.
        show(f"New      {work}")
        if repeat.summary == repeat.previous_summary:
            show(f"still: {repeat.summary}", indent=2)
        else:
            show(f"was: {repeat.previous_summary}", indent=2)
            show(f"now: {repeat.summary}", indent=2)
    else:
        show(f"Same     {work}")
    for reference in repeat.saved:
        show(f"saved as {reference}", indent=2)
