"""A list of stations, with a row for each, for ``gaugebook station import``."""

import re
from collections.abc import Iterator
from typing import Any

from gaugebook.plugin import InputError, Reading, ReadOptions, Series, Source, Station, listing
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.words import fold
from gaugebook_readers.tables.sheets.delimited import text_sheet
from gaugebook_readers.tables.sheets.sheet import Row, Sheet
from gaugebook_readers.tables.sheets.workbook import workbook_sheets
from gaugebook_readers.tables.sheets.workbook_limits import is_workbook

_GAUGE = "(?:station|site|gauge|gage|pegel|messstellen?|estacion|estacao|grdc|usgs)"
_DEGREES = r"(?:va|dd|deg|degrees|wgs84|n|e)*"
# Each is matched against a heading without its case, accents, spaces or signs. The first wins.
_HEADINGS = {
    "id": [f"{_GAUGE}?(?:id|no|nr|num|number|nummer|code|codigo)|code{_GAUGE}|staid", _GAUGE],
    "name": [f"{_GAUGE}?(?:name|nm|nom|nombre|nome)|staname|(?:nom|libelle){_GAUGE}", _GAUGE],
    "river": ["(?:river|stream|watercourse|gewasser|fluss|riviere|coursdeau|rio)(?:name)?"],
    "latitude": [f"(?:dec|{_GAUGE})?(?:lat|latitude|latitud|breite){_DEGREES}"],
    "longitude": [f"(?:dec|{_GAUGE})?(?:lon|long|lng|longitude|longitud|lange){_DEGREES}"],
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


def read(source: Source, options: ReadOptions) -> Iterator[Reading]:
    """Each station with an empty series. ``options.column`` names one whose cells become tags."""
    sheets = (
        workbook_sheets(source, options) if is_workbook(source) else [text_sheet(source, options)]
    )
    for sheet in sheets:
        for header in sheet.head:
            columns = _columns(header, options)
            if "id" in columns and len(columns) > 1 and not header.is_comment:
                yield from _stations(sheet, header, columns, options)
                return
    raise InputError(
        "It has no row of headings such as station, name, river, lat, lon and area_km2. Add one, "
        "or name the column of ids with --station-column."
    )


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def _columns(header: Row, options: ReadOptions) -> dict[str, int]:
    free, found = dict(enumerate(map(_plain, header.cells))), {}
    named = {"id": options.station_column, "tags": options.column}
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
    if options.column and "tags" not in columns:
        raise InputError(f"It has no column {options.column}. It has {listing(header.filled)}.")
    scale = _km2(header.cell(columns["area_km2"]), options.unit) if "area_km2" in columns else 1
    unused = [cell for at, cell in enumerate(header.cells) if cell and at not in columns.values()]
    guesses = [f"{header.cell(at)} is the {fact}." for fact, at in columns.items()]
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
            station = Station(cells.pop("id"), **_facts(cells, scale, sheet.delimiter == ";"))
        except InputError as fault:
            raise InputError(f"At {sheet.place(row.line)}: {fault}") from None
        yield Reading(
            series=Series.of("event", [], []), station=station, guesses=guesses, warnings=warnings
        )


def _km2(heading: str, unit: str | None) -> float:
    for words, factor in _KM2.items():
        if re.search(words, _plain(unit or heading)):
            return factor
    raise InputError(f"The unit of {heading} is not known. Give --area-unit km2, mi2 or ha.")


def _facts(cells: dict[str, str], scale: float, semicolons: bool) -> dict[str, Any]:
    facts: dict[str, Any] = {
        fact: cell for fact, cell in cells.items() if cell.lower() not in _NOTHING
    }
    for fact in facts.keys() & {"latitude", "longitude"}:
        facts[fact] = _degrees(facts[fact])
    if area := facts.get("area_km2"):
        commas = semicolons or "," in cells.get("latitude", "")
        if re.fullmatch(rf"[1-9]\d{{0,2}}[,{'.' if commas else ''}]\d{{3}}", area):
            raise InputError(
                f"The area {area} can be read in two ways. Save it with no mark for thousands, and "
                "fewer than three decimals."
            )
        facts["area_km2"] = round(_number(area) * scale, 6)
    if "tags" in facts:
        facts["tags"] = tuple(filter(None, map(str.strip, re.split("[;,]", facts["tags"]))))
    return facts


def _number(cell: str) -> float:
    if (number := number_in(cell)) is None:
        raise InputError(f"{cell!r} is not a number. Correct it, or leave it empty.")
    return number


def _degrees(cell: str) -> float:
    if (angle := _ANGLE.fullmatch(cell.upper())) is None:
        return _number(cell)
    before, *parts, after = angle.groups()
    size = sum(_number(part) / 60**place for place, part in enumerate(parts) if part)
    return -size if {before, after} & {"S", "W", "-"} else size
