"""``gaugebook forecast``"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import OptionGroup, offering
from gaugebook.cli.options import AsJson, option
from gaugebook.cli.views.forecasts import show_track, summary
from gaugebook.cli.views.output import say, show, show_json
from gaugebook.cli.views.plots import check_plot, plot_if_asked
from gaugebook.cli.views.scores import ScoreReport
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.types import Attempt

app = typer.Typer(help="The record of forecasts, and how they fared.")

_ONE, _EVENT = "One forecast", "An event"
_Series = Annotated[
    str | None, option("NAME", "Only those of this series.", complete=options.complete_series)
]
_Against = Annotated[
    Literal["latest", "first"],
    option("VERSION", "Observations as now held (latest), or as first published (first)."),
]


@dataclass
class _OneForecast(OptionGroup):
    time: Annotated[
        str | None, option("PERIOD", "The year, month or day forecast.", panel=_ONE)
    ] = None
    value: Annotated[float | None, option("X", "The central value.", panel=_ONE)] = None
    low: Annotated[float | None, option("X", "Lower end of the 90% interval.", panel=_ONE)] = None
    high: Annotated[float | None, option("X", "Its upper end.", panel=_ONE)] = None
    quantile: Annotated[
        list[str] | None, option("LEVEL=X", "Such as 0.1=720; repeatable.", panel=_ONE)
    ] = None

    def quantiles(self) -> dict[Any, float]:
        """By level, as it was typed."""
        ends = (("0.05", self.low), ("0.95", self.high))
        given = [(level, value) for level, value in ends if value is not None]
        for setting in self.quantile or ():
            level, _, value = setting.partition("=")
            try:
                given.append((level.strip(), float(value)))
            except ValueError:
                raise InputError(f"--quantile {setting} has no number. Write 0.1=720.") from None
        if len(dict(given)) < len(given):
            raise InputError(
                "A quantile is given twice; --low is 0.05 and --high 0.95. Give it once."
            )
        return dict(given)


@dataclass
class _Event(OptionGroup):
    event: Annotated[
        str | None, option("NAME", "What comes next in the block from --time.", panel=_EVENT)
    ] = None
    period: Annotated[int | None, option("N", "Years in a block (1).", panel=_EVENT)] = None
    least: Annotated[
        int | None, option("N", "Years of a block that must reach the threshold (1).", panel=_EVENT)
    ] = None
    above: Annotated[float | None, option("X", "At or above this.", panel=_EVENT)] = None
    below: Annotated[float | None, option("X", "At or below this.", panel=_EVENT)] = None
    search_from: Annotated[
        int | None, option("YEAR", "The first block searched; by default, at issue.", panel=_EVENT)
    ] = None


# The times of a forecast settle its step and period, and it is of the record as measured.
_SETTLED = ("start", "end", "step", "gaps", "transform", "as_of")


@app.command(cls=offering(_OneForecast, _Event, options.SelectionOptions, without=_SETTLED))
def add(
    ctx: typer.Context,
    source: Annotated[str, option("TEXT", "Who made it. A source's forecasts score together.")],
    series: Annotated[
        str | None,
        typer.Argument(
            metavar="SERIES", help="What is forecast.", autocompletion=options.complete_series
        ),
    ] = None,
    issued: Annotated[
        str | None, option("DATE", "The year, month or day of issue that it claims.")
    ] = None,
    file: Annotated[
        Path | None, option("CSV", "Columns time and value; perhaps issued, lead, 0.05, ...")
    ] = None,
    column: Annotated[str | None, option("NAME", "The file's column of forecasts.")] = None,
    unit: Annotated[str | None, option("U", "Its unit; by default the series' own.")] = None,
    origin: Annotated[
        str | None, option("PERIOD", "The last period it drew on; by default, that of issue.")
    ] = None,
    note: options.Note = None,
    as_json: AsJson = False,
) -> None:
    """Record forecasts made elsewhere: a bulletin, a paper's table, a consultant's report."""
    forecasts, selection = archive_of(ctx).forecasts, options.selection_of(ctx)
    one, event = _OneForecast.of(ctx), _Event.given(ctx)
    time, value, quantiles = one.time, one.value, one.quantiles()
    shared: dict[str, Any] = {"source": source, "unit": unit, "selection": selection, "note": note}
    numbers = value is not None or bool(quantiles)
    attempts: Sequence[Attempt]
    if file is not None and series and not (time or numbers or event):
        attempts = forecasts.add_file(
            series, file, issued=issued, column=column, origin=origin, **shared
        )
    elif file or column or time is None or issued is None:
        raise InputError(_HOW_TO_ADD)
    elif "event" in event and not (numbers or origin):
        attempts = [forecasts.add_event(series, time=time, issued=issued, **event, **shared)]
    elif series and value is not None and not event:
        attempts = [
            forecasts.add(series, time, value, quantiles, issued=issued, origin=origin, **shared)
        ]
    else:
        raise InputError(_HOW_TO_ADD)
    report = ScoreReport(as_json=as_json)
    for attempt in attempts:
        report.add(attempt, alone=len(attempts) == 1)
    report.close()


_HOW_TO_ADD = (
    "Give a forecast in one of three ways: SERIES --issued DATE --time PERIOD --value X; or "
    "SERIES --file CSV; or --issued DATE --time YEAR --event NAME."
)


@app.command("list")
def list_forecasts(
    ctx: typer.Context,
    series: _Series = None,
    against: _Against = "latest",
    as_json: AsJson = False,
) -> None:
    """List each forecast with its target, when it was recorded, and whether it can be scored."""
    tracks = archive_of(ctx).forecasts.scoreboard(series=series, against=against)
    for track in tracks:
        if as_json:
            for forecast in track.forecasts:
                show_json(forecast.to_dict())
        else:
            show_track(track)
    say(summary([forecast for track in tracks for forecast in track.forecasts]))


@app.command()
def score(
    ctx: typer.Context,
    runs: options.ManyRuns = None,
    series: _Series = None,
    against: _Against = "latest",
    resume: options.Resume = False,
    note: options.Note = None,
    plot: options.PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Score the runs named, or all forecasts, and record that for each forecaster and series."""
    archive = archive_of(ctx)
    tracks = archive.forecasts.scoreboard(runs or (), series=series, against=against)
    listed = [forecast for track in tracks for forecast in track.forecasts]
    batch = archive.forecasts.record_scores(tracks, resume=resume, note=note)
    if batch.total:
        check_plot(plot, batch.total)
    elif listed:
        waiting = all(forecast.state == "pending" for forecast in listed)
        why = "Every forecast is still pending" if waiting else "No forecast can be scored yet"
        (say if as_json else show)(f"{why}, so nothing was recorded.")
    report = ScoreReport(as_json=as_json)
    report.follow(batch, "Scoring")
    plot_if_asked(archive, report.last, plot)
    say(summary(listed))
    report.close()
