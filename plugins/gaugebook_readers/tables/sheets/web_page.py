"""Tables in HTML and in Excel 2003 XML, which many data portals send under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.tables.sheets.sheet import Row, Sheet, check_width, is_swollen
from gaugebook_readers.tables.sheets.workbook import cell_text, named_sheet
from gaugebook_readers.tables.sheets.workbook_limits import MOST_SHEET_CELLS

_MOST_CHARACTERS = 1 << 29
_MOST_TITLES = 10
_WIDEST_CELL = 16_384
"""The columns of a spreadsheet, all of which a title may span."""
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹", "\0")
"""So that a footnote or a power does not become one more digit."""
_CELLS = ("td", "th", "cell")
_BREAKS = ("br", "p", "div", "caption", "li", "h1", "h2", "h3", "h4", "h5", "h6")
_HIDDEN = ("script", "style", "title", "xml", "comment", "documentproperties", "worksheetoptions")


def is_web_table(source: Source) -> bool:
    head = source.head_text.lstrip("\ufeff \t\r\n")
    return head.startswith("<") and bool(
        re.search(r"(?i)<table[\s>]|urn:schemas-microsoft-com:office:(?:excel|spreadsheet)", head)
    )


@dataclass
class _Table:
    name: str
    rows: list[list[str]]
    spanned: dict[int, int] = field(default_factory=dict)
    """For a column, the last row that a cell from above reaches."""


def _count(text: str | None) -> int:
    return int(text[:9]) if text and text.isdecimal() else 0


class _Tables(HTMLParser):
    """A merged cell has its text in its first place and leaves the rest empty, as in a workbook."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._text: list[str] = []
        self._titles: list[list[str]] = []
        self._name = self._hidden = ""
        self._column: int | None = None
        self._is_number = self._is_raised = False
        self._size = self._written = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, attributes = (
            tag.rpartition(":")[2],
            {key.rpartition(":")[2]: text for key, text in attrs},
        )
        self._is_raised = tag == "sup"
        if tag in _HIDDEN:
            self._hidden = tag
        elif tag == "worksheet":
            self._name, self._text = attributes.get("name") or "", []
        elif tag == "data":
            self._is_number = attributes.get("type") == "Number"
        elif tag == "table":
            self._end_text()
            name = self._name or f"Table {len(self.tables) + 1}"
            self._open.append(_Table(name, self._titles[-_MOST_TITLES:]))
            self.tables.append(self._open[-1])
            self._titles, self._name = [], ""
        elif self._open and tag in ("tr", "row"):
            self._end_text()
            self._open[-1].rows.append([])
        elif self._open and tag in _CELLS:
            self._end_text()
            self._begin_cell(self._open[-1], attributes)
        elif tag in _BREAKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        tag, self._is_raised = tag.rpartition(":")[2], False
        if tag == self._hidden or tag == "head":
            self._hidden = ""
        elif tag in (*_CELLS, "table"):
            self._end_text()
            if tag == "table" and self._open:
                self._open.pop()
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self._text.append(data.translate(_RAISED if self._is_raised else {0: None}))

    @property
    def is_cut_short(self) -> bool:
        return bool(self._open)

    def _break(self) -> None:
        if self._column is None:
            self._end_text()
        else:
            self._text.append(" ")

    def _begin_cell(self, table: _Table, attributes: dict[str, str | None]) -> None:
        table.rows = table.rows or [[]]
        row = table.rows[-1]
        column = max(len(row), _count(attributes.get("index")) - 1)
        while table.spanned.get(column, 0) >= len(table.rows):
            column += 1
        end = column + max(
            _count(attributes.get("colspan")), _count(attributes.get("mergeacross")) + 1
        )
        if end - len(row) > _WIDEST_CELL:
            raise InputError(
                f"A cell in row {len(table.rows)} spans {end - len(row):,} columns, and the limit "
                f"is {_WIDEST_CELL:,}. Correct it, or save the table as CSV."
            )
        check_width(end)
        self._size += end - len(row)
        self._written += 1
        if self._size > MOST_SHEET_CELLS or is_swollen(self._size, self._written):
            raise InputError(
                f"Its tables span over {self._size - 1:,} cells, which is beyond the limit for "
                f"the {self._written:,} that are written. Save the table as CSV."
            )
        if (below := _count(attributes.get("rowspan")) - 1) > 0:
            table.spanned.update(dict.fromkeys(range(column, end), len(table.rows) + below))
        row += [""] * (end - len(row))
        self._column = column

    def _end_text(self) -> None:
        text, self._text = " ".join("".join(self._text).split()), []
        if self._column is not None:
            if self._is_number and "," not in text and (number := number_in(text)) is not None:
                text = cell_text(number)
            self._open[-1].rows[-1][self._column] = text
        elif text:
            (self._open[-1].rows if self._open else self._titles).append([text])
        self._column, self._is_number = None, False


def web_sheets(source: Source, options: ReadOptions) -> Iterator[Sheet]:
    """The table that the options name, or else each one."""
    with source.open_text(options.encoding) as stream:
        text = stream.read(_MOST_CHARACTERS + 1)
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"It has over {_MOST_CHARACTERS:,} characters. Save the table as CSV.")
    parser = _Tables()
    # Never closed: that would only rescan an unfinished tag, in quadratic time.
    parser.feed(text)
    if parser.is_cut_short:
        raise InputError("The file ends inside a table, so it is cut short. Download it again.")
    names = [table.name for table in parser.tables]
    wanted = None if options.sheet is None else named_sheet(names, options.sheet)
    for table in parser.tables:
        if wanted in (None, table.name):
            rows = [Row(line, cells).trimmed() for line, cells in enumerate(table.rows, start=1)]
            yield Sheet([], lambda _: iter(()), name=table.name).with_rows(rows)
