"""Options that several commands share."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import gaugebook
from gaugebook.cli.option_groups import OptionGroup
from gaugebook.errors import InputError


def _complete(ctx: typer.Context, start: str, names: Callable[[Any], Iterable[str]]) -> list[str]:
    with suppress(Exception), gaugebook.Archive(ctx.find_root().params.get("db")) as archive:
        return [name for name in names(archive) if name.startswith(start)]
    return []


def complete_method(ctx: typer.Context, incomplete: str) -> list[str]:
    return _complete(ctx, incomplete, lambda archive: (m.called for m in archive.methods.list()))


def complete_station(ctx: typer.Context, incomplete: str) -> list[str]:
    return _complete(ctx, incomplete, lambda archive: (s.id for s in archive.stations.list()))


def complete_series(ctx: typer.Context, incomplete: str) -> list[str]:
    return _complete(ctx, incomplete, lambda archive: archive.series.choose(all=True))


def complete_run(ctx: typer.Context, incomplete: str) -> list[str]:
    return _complete(
        ctx, incomplete, lambda archive: (r.short_id for r in archive.runs.iter(limit=200))
    )


def option(
    metavar: str, help: str, *flags: str, panel: str | None = None, complete: Any = None
) -> Any:
    return typer.Option(
        *flags, metavar=metavar, help=help, rich_help_panel=panel, autocompletion=complete
    )


def _argument(metavar: str, help: str, complete: Any) -> Any:
    return typer.Argument(metavar=metavar, help=help, autocompletion=complete)


_SERIES_HELP = "STATION, STATION/NAME or either with @VERSION."
_RUN_HELP = "The start of a run's id, or last."
_BATCH = "Many series"

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON Lines.")]
MethodName = Annotated[str, _argument("METHOD", "See `gaugebook method list`.", complete_method)]
StationId = Annotated[str, _argument("STATION", "The station's id.", complete_station)]
OneSeries = Annotated[str, _argument("SERIES", _SERIES_HELP, complete_series)]
ManySeries = Annotated[list[str] | None, _argument("SERIES", _SERIES_HELP, complete_series)]
OneRun = Annotated[str, _argument("RUN", _RUN_HELP, complete_run)]
ManyRuns = Annotated[list[str] | None, _argument("RUN", _RUN_HELP, complete_run)]
Everything = Annotated[
    bool, typer.Option("--all", help="All that the archive holds.", rich_help_panel=_BATCH)
]
Tags = Annotated[
    list[str] | None, option("TAG", "Those at stations with this tag.", "--tag", panel=_BATCH)
]
Resume = Annotated[
    bool,
    typer.Option("--resume", help="Skip work that is recorded already.", rich_help_panel=_BATCH),
]
Settings = Annotated[
    list[str] | None,
    option("NAME=VALUE", "A parameter of the method; repeatable.", "-p", "--param"),
]
Roles = Annotated[
    list[str] | None,
    option("ROLE[=SERIES]", "Another series; by default the station's of that name.", "--with"),
]
Study = Annotated[str | None, option("NAME", "Put the runs in this study.")]
Signers = Annotated[
    Path | None, option("FILE", "Check signatures by this list of allowed signers.")
]
SigningKey = Annotated[Path | None, option("KEY", "Sign with this SSH key.")]
Undo = Annotated[bool, typer.Option("--undo", help="Take it back. Both steps stay on record.")]
Rebuild = Annotated[
    bool,
    typer.Option("--rebuild", help="Run the code that each run kept, with the recorded packages."),
]
Trust = Annotated[
    bool,
    typer.Option("--trust", help="Run outside scripts, and with --rebuild code from a bundle."),
]
Seed = Annotated[int | None, option("N", "By default, derived from the data and parameters.")]
Note = Annotated[str | None, option("TEXT", "A remark to keep with the record.")]
PlotFile = Annotated[Path | None, option("FILE", "Draw the result to a .png, .svg or .pdf file.")]


def parse_settings(settings: Iterable[str] | None) -> dict[str, str]:
    params: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"-p {setting} has no name or no value. Write it like -p alpha=0.01.")
        if params.setdefault(name, value) != value:
            raise InputError(f"-p {name} is given twice. Give it once; a list is written 3,4,5.")
    return params


def _selecting(metavar: str, help: str, *flags: str) -> Any:
    return option(metavar, help, *flags, panel="Selection")


@dataclass
class SelectionOptions(OptionGroup):
    start: Annotated[str | None, _selecting("TIME", "First year, month or day.", "--from")] = None
    end: Annotated[str | None, _selecting("TIME", "Last year, month or day.", "--to")] = None
    step: Annotated[str | None, _selecting("STEP", "year, month, day or event.", "--step")] = None
    stat: Annotated[
        str | None,
        _selecting("STAT", "mean (usually the default), sum, max, min or volume.", "--stat"),
    ] = None
    year_start: Annotated[
        str | None, _selecting("MONTH", "First month of the water year; by default the station's.")
    ] = None
    months: Annotated[str | None, _selecting("SEASON", "Such as 6-9, or 10-5.")] = None
    coverage: Annotated[
        float, _selecting("SHARE", "A period with fewer of its values is a gap.")
    ] = 0.9
    gaps: Annotated[str | None, _selecting("RULE", "longest or interpolate.")] = None
    transform: Annotated[str | None, _selecting("log", "Take natural logarithms.")] = None
    as_of: Annotated[
        str | None, _selecting("DATE", "The data as the archive held it on this date.")
    ] = None


@dataclass
class ComputingOptions(OptionGroup):
    workers: Annotated[int | None, option("N", "Compute in N processes.", panel=_BATCH)] = None
    scheduler: Annotated[
        str | None, option("ADDRESS", "Compute on this Dask cluster.", panel=_BATCH)
    ] = None
    timeout: Annotated[
        float | None, option("SECONDS", "Stop a run that takes longer, as failed.", panel=_BATCH)
    ] = None


def selection_of(ctx: typer.Context, issue: str | None = None) -> "gaugebook.Selection":
    return gaugebook.Selection(**SelectionOptions.given(ctx), issue=issue)


def computing_of(ctx: typer.Context) -> "gaugebook.Computing":
    return gaugebook.Computing(**ComputingOptions.given(ctx))
