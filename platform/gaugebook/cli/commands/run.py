"""``gaugebook run``"""

from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.views.output import say, show_json
from gaugebook.cli.views.plots import check_plot, plot_if_asked
from gaugebook.cli.views.runs import BatchReport, show_result
from gaugebook.display.wording import listing

app = typer.Typer()


@app.command(cls=offering(options.SelectionOptions, options.ComputingOptions))
def run(
    ctx: typer.Context,
    method: options.MethodName,
    series: options.ManySeries = None,
    settings: options.Settings = None,
    roles: options.Roles = None,
    issue: Annotated[
        str | None, options.option("MM-DD", "When a forecast is made; by default on the eve.")
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Store the series that it yields, as STATION/NAME.")
    ] = False,
    save_as: Annotated[str | None, options.option("NAME", "Store them under this name.")] = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    resume: options.Resume = False,
    seed: options.Seed = None,
    note: options.Note = None,
    study: options.Study = None,
    plot: options.PlotFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a method and record the result with its provenance."""
    archive = archive_of(ctx)
    batch = archive.run_many(
        method,
        series or (),
        options.parse_settings(settings),
        roles=roles or (),
        save=save if save_as is None else save_as,
        all=everything,
        tag=tags or (),
        selection=options.selection_of(ctx, issue),
        seed=seed,
        note=note,
        study=study,
        resume=resume,
        computing=options.computing_of(ctx),
    )
    check_plot(plot, batch.total)
    report = BatchReport(as_json=as_json)
    report.follow(batch)
    plot_if_asked(archive, report.last, plot)
    report.close(batch.families)


@app.command(cls=offering(options.SelectionOptions))
def record(
    ctx: typer.Context,
    command: Annotated[
        list[str], typer.Argument(metavar="-- COMMAND...", help="Such as: -- python script.py")
    ],
    series: Annotated[
        list[str] | None, options.option("SERIES", "Given as input-1.csv, and so on.", "--input")
    ] = None,
    files: Annotated[
        list[Path] | None, options.option("FILE", "Another file that it reads.", "--file")
    ] = None,
    keep: Annotated[list[Path] | None, options.option("FILE", "A file that it writes.")] = None,
    timeout: Annotated[float | None, options.option("SECONDS", "Stop it then, as failed.")] = None,
    note: options.Note = None,
    study: options.Study = None,
    as_json: options.AsJson = False,
) -> None:
    """Run an outside script and record it, with the values that it writes to values.json."""
    made = archive_of(ctx).record(
        command,
        series or (),
        files=files or (),
        keep=keep or (),
        selection=options.selection_of(ctx),
        timeout=timeout,
        note=note,
        study=study,
    )
    if as_json:
        show_json(made.to_dict())
    else:
        show_result(made)
        say(f"Kept: {listing([file.name for file in made.files], most=12)}.", indent=2)
    if made.failure is not None:
        if as_json or made.failure.traceback:
            say(made.failure.traceback or made.summary, style="red")
        raise typer.Exit(1)
