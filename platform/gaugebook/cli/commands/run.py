"""``gaugebook run``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.views.output import say
from gaugebook.cli.views.runs import BatchReport
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.archive import Archive
    from gaugebook.model.run import Run

app = typer.Typer()

PlotFile = Annotated[
    Path | None, options.option("FILE", "Draw the result to a .png, .svg or .pdf file.")
]


def check_plot(target: Path | None, runs: int) -> None:
    """Refuse a figure that could not be written, before anything is recorded."""
    from gaugebook.runs.plot import plot_format

    if target is not None:
        plot_format(target)
        if runs != 1:
            raise InputError(
                "--plot draws one run. Draw each later with `gaugebook runs show RUN --plot FILE`."
            )


def write_plot(archive: "Archive", run: "Run", target: Path) -> None:
    if caveat := archive.runs.plot(run, target):
        say(f"Warning: {caveat}", style="yellow")
    say(f"Wrote {target}.")


def plot_if_asked(archive: "Archive", run: "Run | None", target: Path | None) -> None:
    """Draw the run just made. A refusal or a failure has been reported already."""
    if target is not None and run is not None and run.failure is None:
        write_plot(archive, run, target)


@app.command()
@options.with_options(selection=options.selection_options, computing=options.computing_options)
def run(
    ctx: typer.Context,
    method: options.MethodName,
    selection: Any,
    computing: Any,
    series: options.ManySeries = None,
    settings: options.Settings = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    resume: options.Resume = False,
    seed: options.Seed = None,
    note: options.Note = None,
    plot: PlotFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a method and record the result with its provenance."""
    archive = archive_of(ctx)
    batch = archive.run_many(
        method,
        series or (),
        options.parse_settings(settings),
        all=everything,
        tag=tags or (),
        selection=selection,
        seed=seed,
        note=note,
        resume=resume,
        computing=computing,
    )
    check_plot(plot, batch.total)
    report = BatchReport(as_json=as_json)
    report.follow(batch)
    plot_if_asked(archive, report.last, plot)
    report.close()
