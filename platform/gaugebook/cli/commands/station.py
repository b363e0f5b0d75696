"""``gaugebook station``"""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import OptionGroup, offering
from gaugebook.cli.options import AsJson, StationId, Undo, option
from gaugebook.cli.views.output import say, show, show_facts, show_json, show_table, warn
from gaugebook.cli.views.series import show_versions
from gaugebook.display.wording import format_cell, listing, short_time
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook import Station

app = typer.Typer(help="Gauging stations.")

_NewTags = Annotated[list[str] | None, option("TAG", "Add a tag; repeatable.", "--tag")]


@dataclass
class _Facts(OptionGroup):
    name: Annotated[str | None, option("TEXT", "The station's name.")] = None
    river: Annotated[str | None, option("TEXT", "The river's name.")] = None
    latitude: Annotated[float | None, option("DEGREES", "North.", "--latitude", "--lat")] = None
    longitude: Annotated[float | None, option("DEGREES", "East.", "--longitude", "--lon")] = None
    area_km2: Annotated[float | None, option("KM2", "Catchment area.", "--area")] = None
    year_start: Annotated[str | None, option("MONTH", "First month of the water year.")] = None


@app.command("list")
def list_stations(
    ctx: typer.Context,
    tags: Annotated[list[str] | None, option("TAG", "Only those with this tag.", "--tag")] = None,
    as_json: AsJson = False,
) -> None:
    """List the stations."""
    stations = archive_of(ctx).stations.list(tag=tags or ())
    retired = set(archive_of(ctx).stations.retired())
    if as_json:
        for station in stations:
            show_json(asdict(station) | {"retired": station.id in retired})
    elif stations:
        show_table(
            ("station", "name", "river", "area km2", "year starts", "tags"),
            [
                (
                    s.id + (" (retired)" if s.id in retired else ""),
                    s.name,
                    s.river,
                    s.area_km2,
                    s.year_start,
                    s.tags,
                )
                for s in stations
            ],
        )
    else:
        say("There are no stations yet. `gaugebook import FILE` adds them.")


@app.command("show")
def show_station(ctx: typer.Context, station: StationId, as_json: AsJson = False) -> None:
    """Show a station, its series and its edits."""
    archive = archive_of(ctx)
    history, versions = archive.stations.history(station), archive.series.list(station=station)
    states = [asdict(record.station) for record in history]
    if as_json:
        edits = [
            {**s, "user": r.user, "time": r.time} for s, r in zip(states, history, strict=True)
        ]
        show_json({**states[-1], "series": [v.series for v in versions], "history": edits})
        return
    show_facts(states[-1])
    if versions:
        show()
        show_versions(versions)
    show()
    for before, after, record in zip([None, *states], states, history, strict=False):
        changes = [
            f"{field} {format_cell(before[field]) or 'none'} -> {format_cell(value) or 'none'}"
            for field, value in after.items()
            if before and before[field] != value
        ]
        show(f"{short_time(record.time)} {record.user}: {'; '.join(changes) or 'added'}")


@app.command(cls=offering(_Facts))
def add(
    ctx: typer.Context,
    station: Annotated[str, typer.Argument(metavar="STATION", help="Its id, kept as typed.")],
    tags: _NewTags = None,
    as_json: AsJson = False,
) -> None:
    """Add a station. An import adds its stations by itself."""
    _report(archive_of(ctx).stations.add(station, **_Facts.given(ctx), tags=tags or ()), as_json)


@app.command(cls=offering(_Facts))
def edit(
    ctx: typer.Context,
    station: StationId,
    tags: _NewTags = None,
    untag: Annotated[list[str] | None, option("TAG", "Remove a tag; repeatable.")] = None,
    clear: Annotated[list[str] | None, option("FIELD", "Empty a field, such as river.")] = None,
    as_json: AsJson = False,
) -> None:
    """Change a station. Its earlier states stay in the archive."""
    facts = _Facts.given(ctx)
    cleared = dict.fromkeys({"area": "area_km2"}.get(f, f.replace("-", "_")) for f in clear or ())
    if not (facts or tags or untag or cleared):
        raise InputError("Nothing to change. Give an option such as --name, --year-start or --tag.")
    edited = archive_of(ctx).stations.edit(
        station, add_tags=tags or (), remove_tags=untag or (), **(cleared | facts)
    )
    _report(edited, as_json)


@dataclass
class _Reading(OptionGroup):
    station_column: Annotated[str | None, option("NAME", "The column of ids.")] = None
    decimal: Annotated[str | None, option("MARK", "The decimal mark: . or ,")] = None
    area_unit: Annotated[str | None, option("UNIT", "km2, mi2 or ha.")] = None
    sheet: Annotated[str | None, option("NAME", "Which sheet of a workbook.")] = None
    encoding: Annotated[str | None, option("NAME", "Such as utf-8 or cp1252.")] = None


@app.command("import", cls=offering(_Reading))
def import_list(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with a row a station.")],
    tag_column: Annotated[list[str] | None, option("NAME", "Make tags of it; repeatable.")] = None,
    as_json: AsJson = False,
) -> None:
    """Add or update stations from a list of their names, positions and areas."""
    done = archive_of(ctx).stations.import_file(
        file, tag_column=tag_column or (), **_Reading.given(ctx)
    )
    for station, status in done.stations if as_json else ():
        show_json(asdict(station) | {"status": status})
    counts = Counter(status for _, status in done.stations)
    say(f"Stations: {', '.join(f'{count:,} {status}' for status, count in counts.items())}.")
    if changed := [station.id for station, status in done.stations if status == "changed"]:
        say(f"Changed: {listing(changed, most=8)}. `gaugebook station show` says how.", indent=2)
    say(" ".join(done.guesses), indent=2)
    warn(done.warnings)


@app.command()
def rename(
    ctx: typer.Context,
    station: StationId,
    to: Annotated[str, typer.Argument(metavar="NEW", help="Its new id.")],
    reason: Annotated[str, option("TEXT", "Why.")] = "",
    as_json: AsJson = False,
) -> None:
    """Give a station a new id. The old one still finds it."""
    renamed = archive_of(ctx).stations.rename(station, to, reason)
    if as_json:
        show_json(asdict(renamed))
    say(f"Renamed {station} to {to}. The old id still finds it.")


@app.command()
def retire(
    ctx: typer.Context,
    station: StationId,
    reason: Annotated[str, option("TEXT", "Why.")] = "",
    undo: Undo = False,
    as_json: AsJson = False,
) -> None:
    """Leave a station out of --all and --tag. It can still be named."""
    archive_of(ctx).stations.retire(station, reason, undo=undo)
    if as_json:
        show_json({"id": station, "retired": not undo})
    else:
        show(f"Station {station} is {'in' if undo else 'left out of'} --all from now on.")


def _report(station: "Station", as_json: bool) -> None:
    (show_json if as_json else show_facts)(asdict(station))
