"""``gaugebook run``"""

from typing import Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.views.plots import check_plot, plot_if_asked
from gaugebook.cli.views.runs import BatchReport

app = typer.Typer()


@app.command(cls=offering(options.SelectionOptions, options.ComputingOptions))
def run(
    ctx: typer.Context,
    method: options.MethodName,
    series: options.ManySeries = None,
    settings: options.Settings = None,
    roles: options.Roles = None,
    save: Annotated[
        bool, typer.Option("--save", help="Store the series that it yields, as STATION/NAME.")
    ] = False,
    save_as: Annotated[str | None, options.option("NAME", "Store them under this name.")] = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    resume: options.Resume = False,
    seed: options.Seed = None,
    note: options.Note = None,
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
        selection=options.selection_of(ctx),
        seed=seed,
        note=note,
        resume=resume,
        computing=options.computing_of(ctx),
    )
    check_plot(plot, batch.total)
    report = BatchReport(as_json=as_json)
    report.follow(batch)
    plot_if_asked(archive, report.last, plot)
    report.close(batch.families)
