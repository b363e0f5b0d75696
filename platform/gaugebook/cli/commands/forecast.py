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
from gaugebook.cli.views.forecasts import show_added, show_ranking, show_track, summary, unranked
from gaugebook.cli.views.ledger import Certificates
from gaugebook.cli.views.output import say, show, show_json
from gaugebook.cli.views.plots import check_plot, plot_if_asked
from gaugebook.cli.views.scores import ScoreReport
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.types import Attempt

app = typer.Typer(help="The record of forecasts, and how they fared.")

_ONE, _FILE, _EVENT = "One forecast", "A file", "An event"
_Threshold = Annotated[float | None, option("X", "Add the Brier score for a value over this.")]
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
class _File(OptionGroup):
    column: Annotated[str | None, option("NAME", "Its column of forecasts.", panel=_FILE)] = None
    exceedance: Annotated[
        bool,
        typer.Option("--exceedance", help="10% is the chance of more.", rich_help_panel=_FILE),
    ] = False
    ensemble: Annotated[
        bool, typer.Option("--ensemble", help="Its columns are members.", rich_help_panel=_FILE)
    ] = False
    station: Annotated[str | None, option("ID", "Whose rows to take.", panel=_FILE)] = None
    sheet: Annotated[str | None, option("NAME", "The workbook's sheet.", panel=_FILE)] = None
    time_column: Annotated[str | None, option("NAME", "That of the targets.", panel=_FILE)] = None
    missing: Annotated[str | None, option("CODES", "More codes for none.", panel=_FILE)] = None
    decimal: Annotated[str | None, option("MARK", "A point or a comma.", panel=_FILE)] = None
    date_order: Annotated[str | None, option("ORDER", "dmy or mdy.", panel=_FILE)] = None
    encoding: Annotated[str | None, option("NAME", "Such as cp1252.", panel=_FILE)] = None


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


@app.command(cls=offering(_OneForecast, _File, _Event, options.SelectionOptions, without=_SETTLED))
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
        Path | None, option("FILE", "A table or workbook of forecasts, or Delft-FEWS PI XML.")
    ] = None,
    unit: Annotated[str | None, option("U", "Its unit; by default the series' own.")] = None,
    origin: Annotated[
        str | None, option("PERIOD", "The last period it drew on; by default, that of issue.")
    ] = None,
    corrects: Annotated[
        str | None, option("RUN", "Supersede this run's typing error. Both stay in view.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Record a value far outside the record's range.")
    ] = False,
    note: options.Note = None,
    as_json: AsJson = False,
) -> None:
    """Record forecasts made elsewhere: a bulletin, a paper's table, a consultant's report."""
    forecasts, selection = archive_of(ctx).forecasts, options.selection_of(ctx)
    one, event = _OneForecast.of(ctx), _Event.given(ctx)
    time, value, quantiles = one.time, one.value, one.quantiles()
    shared: dict[str, Any] = {"source": source, "unit": unit, "selection": selection, "note": note}
    numbers = value is not None or bool(quantiles)
    reading = {name: given for name, given in _File.given(ctx).items() if given}
    dated: dict[str, Any] = {
        "issued": issued,
        "origin": origin,
        "corrects": corrects,
        "question": not force,
    }
    attempts: Sequence[Attempt]
    if file is not None and not (numbers or event):
        attempts = forecasts.add_file(series, file, time=time, **reading, **dated | shared)
    elif file or reading or time is None or issued is None:
        raise InputError(_HOW_TO_ADD)
    elif "event" in event and not (numbers or origin or corrects):
        attempts = [forecasts.add_event(series, time=time, issued=issued, **event, **shared)]
    elif series and value is not None and not event:
        attempts = [forecasts.add(series, time, value, quantiles, **dated | shared)]
    else:
        raise InputError(_HOW_TO_ADD)
    if attempts[1:] and not as_json:
        show_added(attempts)
        return
    report = ScoreReport(as_json=as_json)
    for attempt in attempts:
        report.add(attempt, alone=len(attempts) == 1)
    report.close()


_HOW_TO_ADD = (
    "Give a forecast in one of three ways: SERIES --issued DATE --time PERIOD --value X; or "
    "[SERIES] --file FILE; or --issued DATE --time YEAR --event NAME."
)


@app.command("list")
def list_forecasts(
    ctx: typer.Context,
    series: _Series = None,
    against: _Against = "latest",
    certificates: Certificates = None,
    as_json: AsJson = False,
) -> None:
    """List each forecast with its target, when it was recorded, and whether it can be scored."""
    tracks = archive_of(ctx).forecasts.scoreboard(
        series=series, against=against, certificates=certificates
    )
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
    threshold: _Threshold = None,
    certificates: Certificates = None,
    resume: options.Resume = False,
    note: options.Note = None,
    plot: options.PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Score the runs named, or all forecasts, and record that for each forecaster and series."""
    archive = archive_of(ctx)
    tracks = archive.forecasts.scoreboard(
        runs or (), series=series, against=against, threshold=threshold, certificates=certificates
    )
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
    for ranking in () if as_json else archive.forecasts.rank(tracks):
        show_ranking(ranking)
    if luck := archive.forecasts.luck(report.values):
        (say if as_json else show)(luck)
    say(summary(listed))
    report.close()


@app.command()
def rank(
    ctx: typer.Context,
    series: _Series = None,
    against: _Against = "latest",
    as_json: AsJson = False,
) -> None:
    """Rank the forecasters of each series, on the cases that they have in common."""
    forecasts = archive_of(ctx).forecasts
    tracks = forecasts.scoreboard(series=series, against=against)
    rankings = forecasts.rank(tracks)
    for ranking in rankings:
        if as_json:
            show_json(ranking.to_dict())
        else:
            show_ranking(ranking)
    for words in unranked(tracks, rankings):
        say(words)
    if not rankings:
        say("No two forecasters have a case in common.")


@app.command()
def audit(
    ctx: typer.Context,
    forecaster: Annotated[str, typer.Argument(metavar="FORECASTER", help="A source or a method.")],
    output: Annotated[Path, option("FILE", "The HTML file to write.", "-o", "--output")],
    series: _Series = None,
    against: _Against = "latest",
    threshold: _Threshold = None,
    certificates: Certificates = None,
    as_json: AsJson = False,
) -> None:
    """Write a verification report on all that a forecaster forecast."""
    path = archive_of(ctx).reports.audit(
        forecaster,
        output,
        series=series,
        against=against,
        threshold=threshold,
        certificates=certificates,
    )
    if as_json:
        show_json({"path": str(path)})
    else:
        say(f"Wrote {path}.")
