"""``gaugebook bundle``"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, ManyRuns, option
from gaugebook.cli.views.ledger import stopping_at_damage
from gaugebook.cli.views.output import say, show, show_json, warn
from gaugebook.display.wording import count_of, listing, short_time
from gaugebook.errors import InputError

app = typer.Typer(help="Carry runs and their data to another archive.")


@app.command()
def export(
    ctx: typer.Context,
    output: Annotated[Path, option("FILE", "The zip file to write.", "-o", "--output")],
    runs: ManyRuns = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Every run, series and station.")
    ] = False,
    study: Annotated[str | None, option("NAME", "A study, with its files and approvals.")] = None,
    license: Annotated[
        str | None, option("URL|TEXT", "The terms on which others may use it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write runs with their data, sources, notes and environments as one RO-Crate zip file."""
    from gaugebook.archive.bundles import in_words

    with stopping_at_damage():
        made = archive_of(ctx).bundles.export(
            runs or (), to=output, all=everything, study=study, license=license
        )
    if as_json:
        show_json(asdict(made))
    else:
        show(f"Wrote {made.file}: {in_words(made.records)}.")
        if made.forecasts_left_out:
            show(f"It declares that it leaves out {count_of(made.forecasts_left_out, 'forecast')}.")
        show(f"Bundle digest {made.digest}", wrap=False)


@app.command("import")
def import_bundle(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A bundle's zip file.")],
    pairs: Annotated[
        list[str] | None, option("THEIRS=OURS", "Their station is this one; repeatable.", "--map")
    ] = None,
    prefix: Annotated[str, option("TEXT", "Keep their stations apart, under this prefix.")] = "",
    take_theirs: Annotated[
        bool, typer.Option("--take-theirs", help="Where histories diverge, theirs is the latest.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Check a bundle, and enter the records that the archive lacks, with their ids and authors."""
    from gaugebook.archive.bundles import in_words

    names = {theirs: ours for theirs, _, ours in (pair.partition("=") for pair in pairs or ())}
    if not all(names.values()) or len(names) < len(pairs or ()):
        raise InputError("Write --map THEIRS=OURS, once for each of their stations.")
    bundles = archive_of(ctx).bundles
    done = bundles.import_file(file, map=names, prefix=prefix, take_theirs=take_theirs)
    if as_json:
        show_json(asdict(done))
    else:
        if not any(done.added.values()):
            lead = "The" if done.recorded_again else "Nothing is new: the"
            show(f"{lead} archive already holds {in_words(done.skipped)}.")
        else:
            show(f"Imported {in_words(done.added)}.")
            if any(done.skipped.values()):
                show(f"The archive already held {in_words(done.skipped)}.")
        if done.recorded_again:
            show(f"Recorded {listing(list(done.recorded_again))}, to be the latest.")
        show(f"Exported by {done.exported_by} on {short_time(done.exported)} UTC.")
        show(f"Bundle digest {done.digest}", wrap=False)
        if done.added["run"]:
            say("`gaugebook verify --all` computes the runs again.")
    warn(done.warnings)
