"""A list of stations, with a row for each, for ``gaugebook station import``."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gaugebook.plugin import InputError, Reading, ReadOptions, Series, Source, Station, listing
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.words import fold
from gaugebook_readers.tables.sheets.delimited import text_sheet
from gaugebook_readers.tables.sheets.sheet import Row, Sheet
from gaugebook_readers.tables.sheets.workbook import workbook_sheets
from gaugebook_readers.tables.sheets.workbook_limits import is_workbook

_GAUGE = "(?:station|site|gauge|gage|pegel|messstellen?|estacion|estacao|grdc|usgs)"
_DEGREES = "(?:va|dd|dms|deg|degrees|decimal|wgs84|nad83)*"
_NEGATIVE = {"latitude": "s|south|sud|sur|sul", "longitude": "w|west|ouest|oeste"}
# Each is matched against a heading without its case, accents, spaces or signs. The first wins.
_HEADINGS = {
    "id": [f"{_GAUGE}?(?:id|no|nr|num|number|nummer|code|codigo)|code{_GAUGE}|staid", _GAUGE],
    "name": [f"{_GAUGE}?(?:name|nm|nom|nombre|nome)|staname|(?:nom|libelle){_GAUGE}", _GAUGE],
    "river": ["(?:river|stream|watercourse|gewasser|fluss|riviere|coursdeau|rio)(?:name)?"],
    "latitude": [
        f"(?:dec|{_GAUGE})?(?:lat|latitude|latitud|breite){_DEGREES}"
        f"(?:n|north|nord|{_NEGATIVE['latitude']})?{_DEGREES}"
    ],
    "longitude": [
        f"(?:dec|{_GAUGE})?(?:lon|long|lng|longitude|longitud|lange){_DEGREES}"
        f"(?:e|east|ost|{_NEGATIVE['longitude']})?{_DEGREES}"
    ],
    "area_km2": [
        "(?:gross)?(?:drain|drainage|catchment|basin)?area.*|einzugsgebiet.*|superficie.*"
    ],
    "year_start": ["(?:water)?yearstart"],
    "tags": ["tags?"],
}
_KM2 = {"km2|sqkm": 1.0, "mi2|sqmi|squaremiles|areava": 2.589988110336, "(?:ha|hectares)$": 0.01}
_ANGLE = re.compile(
    r"([NSEW-]?)\s*([\d.,]+)\s*(?:[°º]\s*(?:([\d.,]+)\s*['′]\s*(?:([\d.,]+)\s*(?:\"|″|'')\s*)?)?)?([NSEW]?)"
)
_NOTHING = ("", "-", "na", "n/a", "nan", "null", "none", "-999", "-9999", "-999.0", "-9999.0")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Each station with an empty series. ``options.column`` names those of tags, parted by tabs."""
    sheets = (
        workbook_sheets(source, options) if is_workbook(source) else [text_sheet(source, options)]
    )
    for sheet in sheets:
        for header in sheet.head:
            columns = _columns(header, options)
            if "id" in columns and len(columns) > 1 and not header.is_comment:
                found = list(_stations(sheet, header, columns, options))
                return _with_doubt_of_zeros(found) if is_workbook(source) else found
    raise InputError(
        "It has no row of headings such as station, name, river, lat, lon and area_km2. Add one, "
        "or name the column of ids with --station-column."
    )


def _with_doubt_of_zeros(found: list[Reading]) -> list[Reading]:
    """A workbook may show 09095500 and hold 9095500, and its cells' formats cannot be read."""
    ids = [one.station.id for one in found if one.station and one.station.id.isdecimal()]
    if not ids or any(one.startswith("0") for one in ids):
        return found
    doubt = (
        f"Ids such as {min(ids, key=len)} are read as the cells hold them. If the spreadsheet "
        "shows zeros before them, import it as CSV instead."
    )
    return [replace(one, warnings=[*one.warnings, doubt]) for one in found]


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def _tag_columns(options: ReadOptions) -> dict[str, str]:
    names = dict.fromkeys(options.column.split("\t") if options.column else ())
    return {f"tags {place}" if place else "tags": name for place, name in enumerate(names)}


def _columns(header: Row, options: ReadOptions) -> dict[str, int]:
    free, found = dict(enumerate(map(_plain, header.cells))), {}
    named = {"id": options.station_column, **_tag_columns(options)}
    given = {fact: [re.escape(_plain(name))] for fact, name in named.items() if name}
    for fact, patterns in (given | _HEADINGS | given).items():
        places = [at for pattern in patterns for at in free if re.fullmatch(pattern, free[at])]
        if places:
            found[fact] = places[0]
            del free[places[0]]
    return found


def _stations(
    sheet: Sheet, header: Row, columns: dict[str, int], options: ReadOptions
) -> Iterator[Reading]:
    for fact, name in _tag_columns(options).items():
        if fact not in columns:
            raise InputError(f"It has no column {name}. It has {listing(header.filled)}.")
    scale = _km2(header.cell(columns["area_km2"]), options.unit) if "area_km2" in columns else 1
    unused = [cell for at, cell in enumerate(header.cells) if cell and at not in columns.values()]
    turned = {
        fact
        for fact, words in _NEGATIVE.items()
        if fact in columns and _says(words, header.cell(columns[fact]))
    }
    told = dict.fromkeys(turned, ", counted as negative")
    told["area_km2"] = "" if scale == 1 else f", multiplied by {scale:.3g}"
    guesses = [
        f"{header.cell(at)} is the {fact.split()[0]}{told.get(fact, '')}."
        for fact, at in columns.items()
    ]
    warnings = [f"Left out: {listing(unused, most=12)}."] if unused else []
    blocks = sheet.blocks(header.line + 1)
    for row in (block.row(at) for block in blocks for at in range(block.lines.size)):
        # The second kind is the row of widths in a file of the USGS.
        if row.is_comment or all(re.fullmatch(r"\d+[sdn]", cell) for cell in row.filled):
            continue
        cells = {fact: row.cell(at) for fact, at in columns.items()}
        try:
            if any(row.cells[len(header.cells) :]):
                raise InputError(
                    "It has more cells than headings. Put a name with a comma in quotes."
                )
            marks = _settle_area(cells, options.decimal, sheet.delimiter == ";")
            station = Station(cells.pop("id"), **_facts(cells, scale, turned))
        except InputError as fault:
            raise InputError(f"At {sheet.place(row.line)}: {fault}") from None
        yield Reading(
            series=Series.of("event", [], []),
            station=station,
            guesses=[*guesses, *marks],
            warnings=warnings,
        )


def _says(hemisphere: str, heading: str) -> bool:
    """A lone s counts only as a word, as in ``Lat (S)`` or ``LatS``, since it may be a plural's."""
    words = [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)]
    return any(re.fullmatch(hemisphere, word) for word in words) or bool(
        re.search(f"(?!s$)(?:{hemisphere})$", _plain(heading))
    )


def _km2(heading: str, unit: str | None) -> float:
    for words, factor in _KM2.items():
        if re.search(words, _plain(unit or heading)):
            return factor
    raise InputError(f"The unit of {heading} is not known. Give --area-unit km2, mi2 or ha.")


def _settle_area(cells: dict[str, str], decimal: str | None, semicolons: bool) -> list[str]:
    """Rewrite an area such as 1,331, whose mark may be for thousands. Gives what was guessed."""
    area, position = cells.get("area_km2", ""), cells.get("latitude", "")
    if not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", area):
        return []
    mark = decimal or ("," if "," in position else None)
    if mark is None and not semicolons and "." in position + area:
        mark = "."
    if mark is None:
        raise InputError(
            f"The area {area} can be read in two ways. Name the decimal mark with --decimal."
        )
    if mark in area:
        return []
    cells["area_km2"] = re.sub("[.,]", "", area)
    guess = f"In areas `{area[-4]}` marks thousands, since positions have `{mark}` (--decimal)."
    return [] if decimal else [guess]


def _facts(cells: dict[str, str], scale: float, turned: set[str]) -> dict[str, Any]:
    facts: dict[str, Any] = {
        fact: cell for fact, cell in cells.items() if cell.lower() not in _NOTHING
    }
    for fact in facts.keys() & {"latitude", "longitude"}:
        facts[fact] = _degrees(facts[fact], fact in turned)
    if area := facts.get("area_km2"):
        facts["area_km2"] = round(_number(area) * scale, 6)
    if tags := ",".join(facts.pop(fact) for fact in list(facts) if fact.startswith("tags")):
        facts["tags"] = tuple(filter(None, map(str.strip, re.split("[;,]", tags))))
    return facts


def _number(cell: str) -> float:
    if (number := number_in(cell)) is None:
        raise InputError(f"{cell!r} is not a number. Correct it, or leave it empty.")
    return number


def _degrees(cell: str, turned: bool) -> float:
    """``turned`` if the heading says south or west. A cell's own letter goes before that."""
    if (angle := _ANGLE.fullmatch(cell.upper())) is None:
        return -abs(_number(cell)) if turned else _number(cell)
    before, *parts, after = angle.groups()
    size = sum(_number(part) / 60**place for place, part in enumerate(parts) if part)
    negative = {before, after} & {"S", "W", "-"} or (turned and not before + after)
    return -size if negative else size
