"""``gaugebook hindcast``"""

from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.views.output import say, show
from gaugebook.cli.views.plots import check_plot, plot_if_asked
from gaugebook.cli.views.scores import ScoreReport, show_league
from gaugebook.files import check_target

app = typer.Typer()

_Methods = Annotated[
    str,
    typer.Argument(
        metavar="METHOD",
        help="A forecaster; or several, as a,b,c or all, for a league table.",
        autocompletion=options.complete_method,
    ),
]


@app.command(cls=offering(options.SelectionOptions, options.ComputingOptions))
def hindcast(
    ctx: typer.Context,
    method: _Methods,
    series: options.ManySeries = None,
    first: Annotated[
        str | None,
        options.option("YEAR", "The first year to forecast; by default the 31st.", "--start"),
    ] = None,
    horizon: Annotated[
        int | None, options.option("N", "Forecast this many periods ahead; by default 1.")
    ] = None,
    settings: options.Settings = None,
    roles: options.Roles = None,
    issues: Annotated[
        list[str] | None,
        options.option(
            "MM-DD", "When forecasts are made, or several; by default on the eve.", "--issue"
        ),
    ] = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    resume: options.Resume = False,
    seed: Annotated[int | None, options.option("N", "For a method that draws at random.")] = None,
    note: options.Note = None,
    study: options.Study = None,
    plot: options.PlotFile = None,
    league_file: Annotated[
        Path | None, options.option("FILE", "Write the league table as CSV.", "--league")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Forecast each past year from those before it, and score that against climatology."""
    archive = archive_of(ctx)
    batch = archive.forecasts.hindcast_many(
        method,
        series or (),
        options.parse_settings(settings),
        roles=roles or (),
        all=everything,
        tag=tags or (),
        issues=issues or (),
        start=first,
        horizon=horizon,
        selection=options.selection_of(ctx),
        seed=seed,
        note=note,
        study=study,
        resume=resume,
        computing=options.computing_of(ctx),
    )
    check_plot(plot, batch.total)
    if league_file is not None:
        check_target(league_file)
    report = ScoreReport(as_json=as_json)
    report.follow(batch, "Hindcasting")
    plot_if_asked(archive, report.last, plot)
    shown = batch.total > 1 and not as_json
    if report.run_ids and (shown or league_file is not None):
        league = archive.forecasts.league(report.run_ids)
        if shown and league.standings:
            show()
            show_league(league)
        for remark in league.notes:
            say(remark, style="yellow")
        if league_file is not None:
            archive.forecasts.write_league(league, league_file)
            say(f"Wrote {league_file}.")
    report.close()
