"""The name, unit, station and year of a series, from its heading and the titles above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gaugebook.plugin import InputError, ReadOptions, Station, find_unit, listing
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import split_unit, unit_in, unit_named, variable_of_unit
from gaugebook_readers.parsing.variables import DISCHARGES, series_name, variable_in
from gaugebook_readers.parsing.words import BRACKETED, fold, word_set, words_of
from gaugebook_readers.tables.headings import (
    DERIVED,
    IDENTIFIERS,
    is_qualifier,
    names_staff_gauge,
    role_of,
)
from gaugebook_readers.tables.sheets.sheet import Row

_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")
_YEAR = re.compile(r"(?<![\d.])(?:1[6-9]|20)\d\d(?:[-/](?:\d{4}|\d\d))?(?!\.?\d|\s*km)")
_MISSING = re.compile(
    r"(?i)(?:missing|no.?data|fehlwert|lacune|manquant|faltante)[^\d:=-]{0,30}[:=]? *"
    r"(-\d+(?:[.,]\d+)?)(?![\d-])"
)
# In a title or a file's name these are initials, scratch files and places, such as Snow River.
_NO_VARIABLE = re.compile(
    r"(?i)(?<![^\W\d_])(?:[a-z]{1,3}|temp|\w+(?= (?:river|creek|lake)))(?![^\W\d_])"
)
_OF_THE_SITE = word_set("altitude altitud altitudine elevación elevasi pegelnullpunkt zero")
"""The gauge's own height is in metres, whatever its levels are in."""
_PARAMETER = re.compile(
    r"(?i)[# ]*(?:station)?(?:param[eè]t(?:er|re)|par[aá]metro|variable)(?:type)?(?:[ _]name)?"
    r" *[:=][:\s]*([^:=]*[^\W\d][^:=]*)"
)
_GIVES_FIGURE = re.compile(r"[:=]\s*-?\d|sea level")
_FIVE_DIGITS = re.compile(r"(?<!\d)\d{5}(?!\d)")
_OF_USGS = re.compile(r"(?i)usgs|nwis|param|\d{8}|\d{5}[ _:]0000\d")


@dataclass(frozen=True)
class Meaning:
    name: str | None
    """None if nothing says what the values are."""
    unit: str
    guesses: Sequence[str]


def meaning_of(
    heading: str, unit: str, titles: Sequence[Row], options: ReadOptions, *, names_station: bool
) -> Meaning:
    """The series name and unit for values so headed, helped by the titles above the table."""
    legend = _legend(heading, titles)
    name = variable_in(heading)
    name_guess = unit_guess = ""
    if name is None and (name := variable_of_unit(unit, heading)) and name not in DISCHARGES:
        name_guess = f"Values in {unit} were taken to be {name} (--name)."
    if name is None and not names_station and names_staff_gauge(heading):
        name, name_guess = "stage", f"The values under {heading!r} were taken to be stage (--name)."
    called = _parameter(titles)
    said = _explained_variables(legend) or [*filter(None, [variable_in(called)])]
    titled = [] if name else said or _titled_variables(titles)
    if len(titled) == 1 and ((name := titled[0]) != "flow" or not (said or _says_flow(titles))):
        name_guess = f"The values were taken to be {name}, from the title or name (--name)."
    if not unit and options.unit is None:
        units = _explained_units(legend) or [u for u in _units_in_titles(titles) if _suits(u, name)]
        if not units and name is None:
            units = _units_in_titles([row for row in titles if _gives_unit(row)])
        if len(units) == 1:
            unit, unit_guess = units[0], f"The unit {units[0]} was taken from the title (--unit)."
            name = name or variable_of_unit(unit, heading)
    if options.name is not None and variable_in(heading) is None:
        name, name_guess = options.name, ""
    if name and options.name is None and (derived := DERIVED.intersection(words_of(heading))):
        name = f"{name}-{min(derived)}"
    if name is None:
        name, name_guess = _unnamed(None if names_station else heading, titled, called, options)
    return Meaning(name, unit, [*filter(None, (name_guess, unit_guess))])


def _unnamed(
    heading: str | None, titled: Sequence[str], called: str, options: ReadOptions
) -> tuple[str | None, str]:
    """What the user's unit says of values that the file does not name, and the guess to list.

    ``heading`` is None if it is a station's or a time's.
    """
    if name := variable_of_unit(unit := options.unit or ""):
        return name, "" if name == "flow" else f"Values in {unit} were taken to be {name} (--name)."
    if names_something_else(called):
        raise UnclearError(
            f"The title calls the values {called!r}, which is not known. Name them with --name.",
            each_of("name", dict.fromkeys([series_name(called), "flow", "stage", "rainfall"])),
        )
    if titled:
        speaks = f"The title speaks of {listing(titled)}"
        if "flow" not in titled or heading is None:
            raise UnclearError(f"{speaks}. Say which this is with --name.", each_of("name", titled))
        return None, f"{speaks}; this was taken for flow (--name)."
    if heading and names_something_else(heading):
        return None, f"The values under {heading!r} were taken to be discharge (--name)."
    return None, "Nothing names the variable, so it was taken to be discharge (--name)."


def _legend(heading: str, titles: Sequence[Row]) -> str:
    """What a line such as KNMI's ``RD = daily precipitation in 0.1 mm`` says of a heading."""
    lines = {row.line: row.text[:500].lstrip("# ") for row in titles if row.line and heading}
    for line, text in lines.items():
        if text.startswith(heading) and (rest := re.match(r"\s*[=:](.+)", text[len(heading) :])):
            below = lines.get(line + 1, "")
            return rest[1] if re.search("[=:]", below) else f"{rest[1]} {below}"
    return ""


def _parameter(titles: Sequence[Row]) -> str:
    """What a line such as ``Parameter: W``, or WISKI's ``#parametertype_name;W``, names."""
    found = (_PARAMETER.fullmatch(": ".join(row.filled)[:200]) for row in titles if row.line)
    values = [each[1] for each in found if each]
    return next(filter(variable_in, values), values[0] if values else "")


def explains_variables(headings: Sequence[str], titles: Sequence[Row]) -> bool:
    """Whether a legend says that the headings are different variables, and so no stations."""
    legends = (_legend(heading, titles) for heading in headings[:100])
    return len({name for legend in legends for name in _explained_variables(legend)}) > 1


def _gives_unit(row: Row) -> bool:
    """Whether a length in it is that of the values: no gauge's own height is given in cm."""
    words = words_of(row.text.replace("(", " ").replace("[", " "))
    is_keyed = any(role_of(word) == "unit" or word.startswith("unit") for word in words[:2])
    return is_keyed or words[-1:] == ("cm",)


def _explained_variables(legend: str) -> list[str]:
    return [name] if (name := variable_in(_NO_VARIABLE.sub(" ", legend))) else []


def _explained_units(legend: str) -> list[str]:
    found = [*re.findall(r"\bin ((?:0[.,]0*1 ?)?[^\s(),;]+)", legend), *BRACKETED.findall(legend)]
    return [*filter(None, map(unit_named, found))][:1]


def names_something_else(heading: str) -> bool:
    """Whether a heading names no known variable, yet says more than "value" or "mean" does."""
    words = words_of(split_unit(heading)[0])
    return not variable_in(heading) and not all(is_qualifier(w) or role_of(w) for w in words)


def _titled_variables(titles: Sequence[Row]) -> list[str]:
    """What stands above the table counts before the name of its sheet or file."""
    return variables_in_titles([row for row in titles if row.line]) or variables_in_titles(titles)


def _says_flow(titles: Sequence[Row]) -> bool:
    """A title or a file's name does. A line such as ``status: low flow`` only suggests it."""
    return "flow" in variables_in_titles([r for r in titles if ":" not in r.text])


def _suits(unit: str, name: str | None) -> bool:
    """A title may also give the gauge's height in m, which is not the unit of its flows."""
    measured = variable_of_unit(unit)
    if name is None or name in DISCHARGES:
        known = find_unit(unit)
        is_runoff = (known.symbol if known else unit).startswith(("mm", "in/d"))
        return measured == "flow" or is_runoff or (name is None and known is None)
    return measured == name or (measured is None and name in ("rainfall", "evaporation"))


def statements_in(row: Row) -> Sequence[str]:
    """Cells that name different variables, or are each a sentence, are several titles."""
    cells = row.filled[:100]
    are_several = len({*map(variable_in, cells)} - {None}) > 1
    return row.filled if are_several or all(len(words_of(c)) > 4 for c in cells) else [row.text]


def _units_in_titles(titles: Sequence[Row]) -> list[str]:
    found = []
    for row in titles:
        parts = [*(part[0] for part in BRACKETED.finditer(row.text)), *statements_in(row)]
        units = [unit for part in parts if (unit := unit_in(part[-200:]))]
        # In prose, (MAF) may only shorten the words before it: mean annual flow.
        initials = "".join(word[0] for word in words_of(row.text))
        units = [unit for unit in units if not (len(unit) > 2 and unit in initials)]
        if any(map(_describes_site, statements_in(row))):
            units = [unit for unit in units if variable_of_unit(unit) == "flow"]
        found += units
    return list(dict.fromkeys(found))


def _describes_site(text: str) -> bool:
    """Not so for Flow (mm) over the basin's area, which gives no figure for the basin."""
    if variable_in(text) in DISCHARGES and not re.search(r"\d", text):
        return False
    return any(role_of(word) == "area" or word in _OF_THE_SITE for word in words_of(text))


def variables_in_titles(titles: Sequence[Row]) -> list[str]:
    # Height above sea level is the station's, and says nothing of the values.
    texts = (t for row in titles for t in statements_in(row) if not _GIVES_FIGURE.search(t))
    # A gauge may be numbered 00045, which is rainfall only at the USGS.
    texts = (text if _OF_USGS.search(text) else _FIVE_DIGITS.sub(" ", text) for text in texts)
    parts = (part for text in texts for part in re.split(r" and |[;,]", text[:500]))
    found = (variable_in(_NO_VARIABLE.sub(" ", part)) for part in parts)
    return list(dict.fromkeys(filter(None, found)))


def station_in_line(row: Row) -> Station | None:
    """The station of a line such as ``Station: 01434000 Delaware River``."""
    cells = row.filled
    parts = cells if len(cells) == 2 and ":" not in cells[0][:-1] else re.split("[:=：]", row.text)
    if len(parts) != 2 or role_of(parts[0].lstrip("# ")) != "station":
        return None
    value = " ".join(parts[1].split())
    first, _, rest = value.partition(" ")
    if not value or len(value) > 100 or role_of(value) or variable_in(value) == fold(value):
        return None
    # NASA's files give a position under Location.
    if role_of(first) in ("latitude", "longitude") or re.match(r"-?\d+\.\d+,? -?\d+\.\d", value):
        return None
    numbered = any(map(str.isdigit, first)) or not IDENTIFIERS.isdisjoint(words_of(parts[0]))
    return Station(first.rstrip(","), rest.strip("-–,() ") or None) if numbered else Station(value)


def missing_in_titles(titles: Sequence[Row]) -> list[str]:
    """The codes of lines such as ``Missing value: -777``."""
    return [found[1] for row in titles if row.line and (found := _MISSING.search(row.text[:500]))]


def years_in(row: Row) -> set[str]:
    return set(_YEAR.findall(_DATE.sub(" ", row.text)))


def is_lone_year(row: Row) -> bool:
    """Whether a row holds a year and no more, as over each year of Japan's tables."""
    rest = _YEAR.sub(" ", row.text)
    return len(years_in(row)) == 1 and (not words_of(rest) or role_of(rest) == "year")


def year_in_titles(titles: Sequence[Row]) -> str:
    """The year in the first of ``titles`` to give just one, preferring any that says Year."""
    lines = [_DATE.sub(" ", row.text) for row in titles]
    lines.sort(key=lambda line: all(role_of(word) != "year" for word in words_of(line)))
    for line in lines:
        if len(years := set(_YEAR.findall(line))) == 1:
            return str(years.pop())
    raise InputError(
        "The table does not say what year it is for. Give it with --year, or name a column of "
        "years with --time-column."
    )
