"""What each column of a table of forecasts holds, by its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from gaugebook.plugin import InputError, ReadOptions, find_unit, listing
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.units import split_unit
from gaugebook_readers.parsing.words import BRACKETED

# Without spaces or punctuation, and the preferred first: the NRCS's publication date is nominal.
_HEADINGS = {
    "time": "time target targetdate validdate validtime valid year wateryear wy month date",
    "issued": "issued issuedate issuetime issuedon issue forecastdate referencetime "
    "publicationdate",
    "lead": "lead",
    "station": "station stationid site siteid siteno location locationid gauge gaugeid",
    "season": "forecastperiod season months",
    "unit": "unit units",
    "level": "exceedanceprobability exceedance exceedence quantile percentile probability",
    "member": "member memberid ensemblemember trace realization realisation",
    "value": "value forecast median",
}
_QUANTILE = re.compile(r"q?(0[.,][0-9]+)|q([0-9]{1,2})|([0-9.,]+)\s*%")
_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,6}(?:\.[0-9]+)?)([^0-9]*)")
_NO_MEMBER = re.compile(r"obs|actual|mean|median|average|normal|^(?:min|max)|^$|^unnamed")


@dataclass(frozen=True)
class Layout:
    """The place of each column."""

    named: dict[str, int]
    """By the keys of the headings above; ``month`` where it stands beside a year."""
    levels: dict[float, int] = field(default_factory=dict)
    members: list[int] = field(default_factory=list)

    @property
    def numbers(self) -> list[int]:
        value = [self.named["value"]] if "value" in self.named else []
        return list(dict.fromkeys([*value, *self.levels.values(), *self.members]))


def split_heading(heading: str) -> tuple[str, str]:
    """A heading's name, and the unit in brackets after it."""
    name, unit = split_unit(heading)
    # Without brackets, the end of a name such as model_ML would pass for a unit.
    has_unit = BRACKETED.search(heading) and find_unit(unit)
    return (name.casefold(), unit) if has_unit else (heading.casefold(), "")


def names_a_time(heading: str, options: ReadOptions) -> bool:
    known = f"{_HEADINGS['time']} {_HEADINGS['issued']} {_bare(options.time_column or '')}"
    return _bare(split_heading(heading)[0]) in known.split()


def find_layout(names: Sequence[str], options: ReadOptions, *, ensemble: bool) -> Layout:
    has = f"It has {listing([name for name in names if name], most=8)}."
    named = _named(names, options, has)
    free = {place: name for place, name in enumerate(names) if place not in named.values()}
    if "level" in named or "member" in named:
        layout = Layout(named)
    elif ensemble:
        return Layout(named, members=_members(free))
    else:
        if options.column and "value" in named:
            free[named["value"]] = names[named["value"]]
        layout = Layout(named, _plain_levels(free) or _named_levels(free, named, options))
    if "value" not in named and 0.5 not in layout.levels:
        raise InputError(
            f"No column of forecasts is named value. {has} Choose one with --column, or use "
            "--ensemble if they are members."
        )
    return layout


def level_of(text: str, *, percent: bool) -> float:
    level = (number_in(text) or 0) / (100 if percent else 1)
    if not 0 < level < 1:
        raise InputError(f"{text!r} is not the level of a quantile. Write it like 0.05 or 5%.")
    return round(level, 10)


def _bare(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", name.casefold())


def _named(names: Sequence[str], options: ReadOptions, has: str) -> dict[str, int]:
    bare = [_bare(name) for name in names]
    chosen = {"time": options.time_column, "value": options.column}
    named: dict[str, int] = {}
    for key, usual in _HEADINGS.items():
        given = chosen.get(key)
        wanted = [_bare(split_heading(given)[0])] if given else usual.split()
        if name := next((name for name in wanted if name in bare), None):
            if bare.count(name) > 1:
                raise InputError(f"It has two columns {name}. Keep one.")
            named[key] = bare.index(name)
        if given and (key not in named or list(named.values()).count(named[key]) > 1):
            near = "".join(f" Did you mean {one}?" for one in get_close_matches(given, names, 1))
            what, option = (
                ("times", "--time-column") if key == "time" else ("forecasts", "--column")
            )
            raise InputError(
                f"No column of {what} is named {given}.{near} {has} Choose one with {option}."
            )
    if "time" not in named and "issued" not in named:
        raise InputError(
            f"No column is named time. {has} Choose that of the target periods with --time-column."
        )
    if "time" in named and bare[named["time"]] == "year" and "month" in bare:
        named["month"] = bare.index("month")
    return named


def _plain_levels(free: dict[int, str]) -> dict[float, int]:
    levels: dict[float, int] = {}
    for place, name in free.items():
        level = {"low": 0.05, "high": 0.95}.get(name)
        if found := _QUANTILE.fullmatch(name):
            level = level_of(found[1] or found[2] or found[3], percent=not found[1])
        elif 0 < (number_in(name) or 0) < 1:
            level = level_of(name, percent=False)
        if level is not None and levels.setdefault(level, place) != place:
            raise InputError(f"It has two columns for the quantile {level:g}. Keep one.")
    return levels


def _families(free: dict[int, str]) -> dict[tuple[str, str], dict[int, str]]:
    """Headings that differ only in a number, as ESP 10 and ESP 50 do: the number at each place."""
    families: dict[tuple[str, str], dict[int, str]] = {}
    for place, name in free.items():
        if found := _NUMBERED.fullmatch(name):
            families.setdefault((found[1], found[3]), {})[place] = found[2]
    return families


def _named_levels(
    free: dict[int, str], named: dict[str, int], options: ReadOptions
) -> dict[float, int]:
    """A family with a 50 in it. One that counts 49, 50, 51 is an ensemble."""
    families = {
        ends: family
        for ends, family in _families(free).items()
        if "50" in family.values()
        and "49" not in family.values()
        and all(0 < float(number) < 100 for number in family.values())
    }
    if "value" in named:
        own = [family for family in families.values() if named["value"] in family]
        found = own if options.column else []
    else:
        # The CBRFC's second set, ESP 50 (wo Obs), is a variant of its first.
        plain = [family for (_, end), family in families.items() if not end.strip("% ")]
        found = plain or list(families.values())
    if len(found) != 1:
        return {}
    return {level_of(number, percent=True): place for place, number in found[0].items()}


def _members(free: dict[int, str]) -> list[int]:
    families = sorted(_families(free).values(), key=len, reverse=True)
    if families and len(families[0]) > 1:
        if families[1:] and len(families[1]) > 1:
            one, other = (free[min(family)] for family in families[:2])
            raise InputError(
                f"It has several sets of members, such as {one} and {other}. Keep one set, or "
                "give each its own rows, with a column station."
            )
        control = [place for place, name in free.items() if name in ("control", "ctrl", "cf")]
        return [*control, *families[0]]
    members = [place for place, name in free.items() if not _NO_MEMBER.search(name)]
    if len(members) < 2:
        raise InputError("It has no columns of members. Check the file, or leave out --ensemble.")
    return members
