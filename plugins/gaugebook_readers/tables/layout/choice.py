"""Which columns to read, and the station of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from gaugebook.plugin import InputError, ReadOptions, find_unit, listing
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import split_unit, unit_in, variable_of_unit
from gaugebook_readers.parsing.variables import DISCHARGES, variable_in
from gaugebook_readers.parsing.words import fold, word_set, words_of
from gaugebook_readers.tables.headings import (
    DERIVED,
    is_bare_value,
    is_qualifier,
    is_summary,
    is_time_word,
    kind_in,
)
from gaugebook_readers.tables.layout.columns import Column, matching_columns, option_for, titles_of
from gaugebook_readers.tables.sheets.sheet import NoTableError

_COMPONENTS = word_set("base baseflow direct quick quickflow storm surface subsurface groundwater")
_VERSIONS = word_set(
    """obs observed gauged measured sim simulated modelled modeled rec recon reconstructed natural
    naturalised naturalized regulated raw corrected adjusted"""
)
_SYMBOL = re.compile(r"[%°=]|^[Qq](?![aeiouwy])[a-z]")
"""Qsurf and Qgw are kinds of flow, where Quesnel and Qingshui are places."""


class NoSuchColumnError(NoTableError):
    """The column that the user named is not in this table, though another sheet may have it."""


@dataclass(frozen=True)
class Choice:
    """The columns to read, each with the station that its heading names, if it names one."""

    stations: dict[Column, str | None]
    guesses: Sequence[str] = ()
    names: dict[Column, str] = field(default_factory=dict)
    units: dict[Column, str] = field(default_factory=dict)
    """These two stand in place of what the headings say."""


def stated_variable(heading: str) -> str | None:
    stated = variable_in(heading) or variable_of_unit(unit_in(heading), heading)
    return stated or ("flow" if "volume" in words_of(heading) else None)


def choose_columns(
    values: Sequence[Column],
    options: ReadOptions,
    *,
    has_stations: bool,
    has_variables: bool,
    side_by_side: bool,
    titled: str | None = None,
) -> Choice:
    """``side_by_side`` says that each column has times of its own, and so may continue another.

    ``titled`` is the station that a title names.
    """
    one_heading = len({column.heading for column in values}) == 1
    by_number = re.fullmatch(r"(?:column ?)?\d+", options.column or "")
    if side_by_side and one_heading and not by_number:
        return Choice({column: column.station for column in values})
    filled = [column for column in values if not column.is_empty] or values
    stations = {} if has_stations else _sure_stations(values, filled, options, titled)
    if not (stations or has_stations or options.column) and (parts := _beside_total(values)):
        choice = _as_stations(parts, options)
        left_out = f"{values[-1].title} was taken to sum up the stations (--column)."
        return replace(choice, guesses=[*choice.guesses, left_out])
    if options.column is not None:
        if found := _named(values, options.column):
            return Choice({found: None if options.station else stations.get(found, found.station)})
        if not has_variables:
            raise NoSuchColumnError(
                f"There is no column {options.column!r}. Use --column with "
                f"{titles_of(values, 'or')}."
            )
    if stations and (len(filled) > 1 or len(values) == 1 or options.station in stations.values()):
        return _as_stations(stations, options)
    discharges = [column for column in values if stated_variable(column.heading) in DISCHARGES]
    discharges = [column for column in discharges if DERIVED.isdisjoint(words_of(column.heading))]
    if len(discharges) > 1:
        discharges = [column for column in discharges if not column.is_empty] or discharges
        discharges = [c for c in discharges if not _is_component(c.heading)] or discharges
        if options.name is None and (names := _versions(discharges)):
            guess = f"Each of {titles_of(discharges)} was read, under its own name (--column)."
            return Choice(dict.fromkeys(discharges), [guess], names)
        several = len(discharges) > 1 and not has_stations
        if several and (named := station_names(discharges, False)) and not _doubt(named, titled):
            return _as_stations(named, options)
    plain = [column for column in values if is_bare_value(column.heading)]
    if stations and not discharges and not plain:
        return _as_stations(stations, options)
    chosen = _mean_flows(discharges) or (plain if has_stations or has_variables else []) or filled
    if len(chosen) > 1:
        headed = not has_stations and all(column.heading for column in chosen)
        # The flow may as well stand under a heading that is not known, such as Avg-Dis.
        unknown = [column for column in filled if stated_variable(column.heading) is None]
        chosen = [*dict.fromkeys([*chosen, *unknown])]
        problem = f"It is not clear which column to read: {titles_of(chosen, 'or')}."
        raise which_column(problem, chosen, headed)
    left = [column for column in filled if column is not chosen[0]]
    guess = f"The values are from {chosen[0].title}, not {titles_of(left, 'or')} (--column)."
    return Choice({chosen[0]: chosen[0].station}, [guess] if left else [])


def _named(values: Sequence[Column], wanted: str) -> Column | None:
    found = matching_columns(values, wanted) or [
        column for column in values if stated_variable(column.heading) == wanted.lower()
    ]
    if len(found) > 1:
        raise UnclearError(
            f"{wanted!r} may be {titles_of(found, 'or')}. Give --column the whole heading, or the "
            "column's number.",
            each_of("column", [f"column {column.index + 1}" for column in found[:8]]),
        )
    return found[0] if found else None


def _sure_stations(
    values: Sequence[Column], filled: Sequence[Column], options: ReadOptions, titled: str | None
) -> dict[Column, str]:
    stations = station_names(values, options.layout == "stations")
    if not stations or options.layout or values[0].station or options.station in stations.values():
        return stations
    doubt = _doubt(stations, titled) or ("" if options.column else _coded(stations))
    if not doubt:
        return stations
    if options.column or len(filled) == 1:
        return {}
    raise which_column(f"The columns may be stations, but {doubt}.", filled, True)


def which_column(problem: str, columns: Sequence[Column], may_be_stations: bool) -> UnclearError:
    answers = each_of("column", [option_for(column, columns) for column in columns[:8]])
    also = ", or use --layout stations if each is a station" if may_be_stations else ""
    stations = [{"layout": "stations"}] if may_be_stations else []
    return UnclearError(f"{problem} Choose one with --column{also}.", [*answers, *stations])


def _doubt(stations: dict[Column, str], titled: str | None) -> str:
    """Why the headings may not be stations after all."""
    if titled and titled not in stations.values():
        return f"the title names the one station {titled!r}"
    for column, name in stations.items():
        if is_time_word(name) or name.count("(") != name.count(")") or _SYMBOL.search(name):
            return f"{name!r} looks like a heading"
        # Codes for a missing value are negative too, but each is one number.
        if not re.search(r"\d{3}", name) and len({*column.numbers[column.numbers < 0]}) > 3:
            return f"{name!r} has negative numbers, unlike a river"
    return ""


def _coded(stations: dict[Column, str]) -> str:
    """Classes, quality codes and the numbers of months stand beside records as a river would."""
    if not any((column.numbers % 1).any() or (column.numbers > 99).any() for column in stations):
        return ""
    for column, name in stations.items():
        codes = {*column.numbers.tolist()}
        is_coded = column.numbers.size >= 10 and len(codes) > 1 and codes <= {*range(13)}
        if is_coded and not re.search(r"\d{3}", name):
            return f"{name!r} has only small whole numbers, like codes"
    return ""


def _is_component(heading: str) -> bool:
    """Base flow and direct runoff are parts of the flow beside them."""
    words = {word for word in words_of(split_unit(heading)[0]) if not variable_in(word)} - _VERSIONS
    return bool(words) and all(_COMPONENTS & {word, word.removeprefix("q")} for word in words)


def _versions(discharges: Sequence[Column]) -> dict[Column, str]:
    """Names such as flow-obs and flow-rec, if the headings differ in no other way."""
    names = {}
    for column in discharges:
        words = [w for w in words_of(split_unit(column.heading)[0]) if not variable_in(w)]
        if len(words) != 1 or words[0] not in _VERSIONS:
            return {}
        names[column] = f"{stated_variable(column.heading)}-{words[0]}"
    return names if len(set(names.values())) == len(names) > 1 else {}


def _beside_total(values: Sequence[Column]) -> dict[Column, str]:
    """The stations, if the last column is their total or mean."""
    *parts, last = values
    is_total = is_summary(last.heading) and len(words_of(last.heading)) == 1
    return station_names(parts, False) if is_total and len(parts) > 1 else {}


def _mean_flows(discharges: Sequence[Column]) -> Sequence[Column]:
    """Means come before extremes, and a flow before the same flow as a depth over the basin."""
    means = [column for column in discharges if stated_variable(column.heading) == "flow"]
    whole = [column for column in means if not _is_specific(column.heading)]
    chosen = whole or means or discharges
    # With no unit, and words that nothing explains, q_na_days may be no flow at all.
    others = {word for c in discharges if c not in chosen for word in words_of(c.heading)}
    words = {word for c in chosen if not unit_in(c.heading) for word in words_of(c.heading)}
    is_sure = all(variable_in(w) or is_qualifier(w) or kind_in(w) for w in words - others)
    return chosen if is_sure else discharges


def _is_specific(heading: str) -> bool:
    """CAMELS-GB gives discharge_spec, a depth over the basin, beside discharge_vol."""
    unit = find_unit(unit_in(heading))
    if unit is not None:
        return unit.quantity in ("depth", "depth rate")
    return bool(re.search("(?:km|км)[2²]", heading) or {"spec", "specific"} & {*words_of(heading)})


def _as_stations(stations: dict[Column, str], options: ReadOptions) -> Choice:
    if options.station is not None:
        own = [column for column, station in stations.items() if station == options.station]
        own = own or [column for column in stations if column.heading == options.station]
        if own or len(stations) == 1:
            return Choice(dict.fromkeys(own or stations))
        raise InputError(
            f"The columns are {titles_of(list(stations))}, and none is {options.station}. Choose "
            "one with --column, or leave out --station to import each as a station."
        )
    guess = (
        f"The columns were taken to be the stations {listing(list(stations.values()))} (--column)."
    )
    return Choice(dict(stations), [] if options.layout == "stations" else [guess])


def station_names(values: Sequence[Column], stated: bool) -> dict[Column, str]:
    """The station of each column, or nothing if the headings do not look like stations."""
    ids = {column: column.station for column in values if column.station}
    if len(set(ids.values())) == len(values):
        held = {stated_variable(column.heading) for column in values}
        return ids if stated or len(held) == 1 else {}
    bare = {column: _parted(split_unit(column.heading)[0]) for column in values}
    if len(values) == 1:
        ((column, name),) = bare.items()
        is_id = re.fullmatch(r"\S*\d{4}\S*", name) and not variable_in(name)
        return {column: name} if name and (stated or is_id) else {}
    shared = set.intersection(*(set(words_of(name)) for name in bare.values()))
    known = {variable_in(name) for name in bare.values()}
    common = {word for word in shared if variable_in(word) or is_qualifier(word)}
    names = {column: _without(name, common, known) for column, name in bare.items()}
    distinct = len(set(names.values())) == len(names) and all(names.values())
    if stated:
        if not distinct:
            raise InputError(
                f"The columns {titles_of(values)} do not each name a station. Give each a heading "
                "of its own, or choose one with --column."
            )
        return names
    # A station's number may happen to be the code of a USGS parameter, which begins with zeros.
    worded = [n for n in names.values() if variable_in(n) and not re.fullmatch(r"[1-9]\d{4}", n)]
    # Among many stations, one may well be called Rain Creek.
    few = 4 * len(worded) <= len(names) and all(len(words_of(name)) > 1 for name in worded)
    kinds = {(variable_of_unit(unit_in(c.heading)), _is_specific(c.heading)) for c in values}
    like = distinct and few and len(kinds) == 1 and all(map(is_station_like, names.values()))
    like = like and not any(_is_component(column.heading) for column in values)
    return names if like else {}


def _parted(name: str) -> str:
    """A script may join an id and a variable with nothing between, as in 0143flow."""
    joined = re.fullmatch(r"(\d{4,})([A-Za-z]{4,})", name)
    return f"{joined[1]} {joined[2]}" if joined and variable_in(joined[2]) else name


def _without(name: str, common: set[str], variables: set[str | None]) -> str:
    """The station in a heading such as Aswan flow or 华县年径流量."""
    if len(variables) == 1 and None not in variables:
        name = re.sub("(?:年|月|日)?(?:平均)?(?:径流量|流量|水位)", "", name)
    if not common:
        return name.strip()
    kept = re.sub(r"[^\W_]+", lambda word: "" if fold(word[0]) in common else word[0], name)
    return re.sub(r"^(?:at|of) ", "", " ".join(kept.split()).strip(" _-.,:/()"))


def is_station_like(name: str) -> bool:
    """Whether ``name`` could be a station's, and is not like ``observed``, ``b`` or ``col2``."""
    words = words_of(name)
    if not words or (len(name) == 1 and name.islower()) or re.fullmatch(r"(?i)q_?\d\d?", name):
        return False
    return not all(is_qualifier(word) for word in words if not word.isdigit()) or all(
        word.isdigit() for word in words
    )


def choose_variable(variables: Sequence[str], column: Column, wanted: str | None) -> str:
    """Which of the variables in a long table to read."""
    if wanted is not None:
        key = fold(wanted)
        found = [each for each in variables if key in (fold(each), fold(split_unit(each)[0]))]
        found = found or [each for each in variables if stated_variable(each) == key]
    else:
        found = [each for each in variables if stated_variable(each) in DISCHARGES]
        found = list(variables) if len(variables) == 1 else found
    if len(found) == 1:
        return found[0]
    raise UnclearError(
        f"The rows hold {listing([repr(each) for each in variables], most=8)} under "
        f"{column.title}. Choose one of them with --column.",
        each_of("column", variables[:8]),
    )
