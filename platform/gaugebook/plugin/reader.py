"""The declaration of a file reader, and what one returns."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import InitVar, dataclass, fields
from pathlib import Path
from typing import Any

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.model.station import Station
from gaugebook.plugin.decoding import check_encoding
from gaugebook.plugin.method import check_contribution_name
from gaugebook.plugin.source import Source
from gaugebook.series.series import Series
from gaugebook.series.times import STEPS

_CHOICES: dict[str, Sequence[str]] = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "duplicates": ("first", "last", "mean"),
    "step": STEPS,
    "layout": ("list", "grid", "stations"),
    "year_label": ("end", "start", "calendar"),
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_LONGEST_LAYOUT = 1 << 20


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user said about a file. None leaves the choice to the reader.

    Each field is the option of ``gaugebook import`` of that name. A layout file fills in those
    that are left out.

    Parameters
    ----------
    on_draft
        Is given a first draft of a layout file for each table, whether it is read or refused.
    on_question
        Is given the options of each reading that a refusal lists, in the same order.

    Examples
    --------
    >>> ReadOptions(delimiter="semicolon", decimal=",").delimiter
    ';'
    """

    station: str | None = None
    """The id for a file's one station, or which station to take from a file of several."""
    name: str | None = None
    """The name of the series at its station."""
    unit: str | None = None
    column: str | None = None
    """Which column, variable or parameter to read."""
    format: str | None = None
    """The name of the reader to use."""
    encoding: str | None = None
    """The text encoding, such as utf-8, cp1252, cp1251 or gbk."""
    delimiter: str | None = None
    """What separates a table's columns: one character, tab or space."""
    decimal: str | None = None
    """The decimal mark: a point or a comma."""
    date_order: str | None = None
    """The order of day, month and year in dates: dmy, mdy or ymd."""
    sheet: str | None = None
    """Which sheet of a workbook to read, by name or by number from 1."""
    missing: str | None = None
    """More codes for a missing value, separated by commas; none keeps -999 and its like."""
    duplicates: str | None = None
    """Which of several values for one time to keep: first, last or mean."""
    step: str | None = None
    """The time step of the values: year, month, day or event."""
    time_column: str | None = None
    """The column of times, or the year, month and day columns separated by commas."""
    station_column: str | None = None
    """The column that names each row's station, or none."""
    header_row: str | None = None
    """The line or row that names the columns, counted from 1; 0 if there is none."""
    layout: str | None = None
    """list (a row per time), stations (a column each) or grid (times across the top)."""
    year_label: str | None = None
    """Whether the file's years are water years named by their end or start, or are calendar."""
    year: str | None = None
    """The year of a table that gives only months and days."""
    latest_year: str | None = None
    """The latest year that a two-digit year can mean; by default the present one."""
    layout_file: str | None = None
    """The path of a TOML file that describes the table. Only its name is kept."""
    layout_text: str | None = None
    """What that file holds. Given this, no file is opened, so stored options are enough."""
    on_draft: InitVar[Any] = None
    on_question: InitVar[Any] = None

    def __post_init__(
        self,
        on_draft: Callable[[str], object] | None,
        on_question: Callable[[Sequence[Mapping[str, str]]], object] | None,
    ) -> None:
        # These are not fields, because every field is stored with the version.
        vars(self).update(on_draft=on_draft, on_question=on_question)
        if self.layout_file is not None and self.layout_text is None:
            path = Path(self.layout_file)
            vars(self).update(layout_file=path.name, layout_text=_layout_text(path))
        if self.layout_text is not None:
            stated = {"format": "table"} | _options_in(self.layout_text)
            vars(self).update({k: v for k, v in stated.items() if getattr(self, k) is None})
        if str(self.layout).lower().endswith(".toml"):
            raise InputError(f"--layout cannot be a file. Use --layout-file {self.layout}.")
        for field, choices in _CHOICES.items():
            if (given := getattr(self, field)) is not None and given not in choices:
                flag = "--" + field.replace("_", "-")
                allowed = listing([repr(choice) for choice in choices], "or")
                raise InputError(f"{flag} cannot be {given!r}. Use {allowed}.")
        if self.encoding is not None:
            check_encoding(self.encoding)
        if self.delimiter is not None:
            delimiter = _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
                raise InputError(
                    f'--delimiter cannot be {self.delimiter!r}. Use one character such as ";", '
                    "or the word tab or space."
                )
            object.__setattr__(self, "delimiter", delimiter)
        if self.header_row is not None and not re.fullmatch("[0-9]{1,9}", str(self.header_row)):
            raise InputError(
                f"--header-row cannot be {self.header_row!r}. Give the line's number, or 0 for no "
                "header."
            )
        for flag, year in (("--year", self.year), ("--latest-year", self.latest_year)):
            if year is not None and not re.fullmatch("[0-9]{3,4}", str(year)):
                raise InputError(f"{flag} cannot be {year!r}. Give a year such as 1998.")


def _layout_text(path: Path) -> str:
    try:
        with Source.from_path(path).open_text() as stream:
            text = stream.read(_LONGEST_LAYOUT + 1)
    except OSError as error:
        raise InputError(
            f"The layout file {path} cannot be read ({error.strerror}). Check its name, or write "
            f"a first draft with --dry-run --draft {path}."
        ) from None
    if len(text) > _LONGEST_LAYOUT:
        raise InputError(f"{path} is over 1 MiB, too long for a layout file. Check its name.")
    return text


def _options_in(layout: str) -> dict[str, str]:
    """The keys that are options of ``import``. The reader checks the others."""
    try:
        table = tomllib.loads(layout)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"The layout file is not valid TOML: {error}. Correct it; text needs quotation marks."
        ) from None
    options = {}
    for name in {field.name for field in fields(ReadOptions)} & table.keys():
        parts = table[name] if isinstance(table[name], list) else [table[name]]
        if name.startswith("layout_") or any(type(p) not in (str, int, float) for p in parts):
            raise InputError(f"The layout file cannot have {name} = {table[name]!r}. Correct it.")
        options[name] = ",".join(map(str, parts))
    return options


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One series found in a file.

    The platform applies the options ``station``, ``name`` and ``unit`` to it afterwards.

    Parameters
    ----------
    series
        The values.
    station
        What the file says of the station, if it names one.
    name
        ``flow`` for discharge alone; else ``stage``, ``temperature``, ``peak`` and so on.
    guesses
        Each thing that was inferred, with the option that overrides it.
    warnings
        What the user should check.

    Examples
    --------
    >>> Reading(series=Series.annual([3, 5], 2001), station=Station("007")).name
    'flow'
    """

    series: Series
    station: Station | None = None
    name: str = "flow"
    guesses: Sequence[str] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A format of files for ``gaugebook import``.

    Parameters
    ----------
    name, version, description
        As for a `Method`. Raise the version whenever the same file would give other values.
    detect
        Confidence from 0 to 1 that the content is of this format. The surest reader is used.
    read
        Raises `InputError`, naming the line and the option that helps, if it cannot be sure.

    Examples
    --------
    >>> def read(source, options):
    ...     first, *values = source.head_text.removeprefix("FLOWS").split()
    ...     return [Reading(series=Series.annual([*map(float, values)], int(first)))]
    >>> flows = Reader(name="flows", version="1", description="One line.", read=read,
    ...                detect=lambda source: 0.9 if source.head.startswith(b"FLOWS") else 0)
    >>> flows.read(Source.from_bytes("a.txt", b"FLOWS 2001 3 5"), ReadOptions())[0].series.labels
    ['2001', '2002']
    """

    name: str
    version: str
    description: str
    detect: Callable[[Source], float]
    read: Callable[[Source, ReadOptions], Iterable[Reading]]

    def __post_init__(self) -> None:
        check_contribution_name("reader", self.name)
