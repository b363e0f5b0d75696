"""Text files whose columns are parted by a comma, semicolon, tab, bar or spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import cast

import numpy as np

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.parsing.cells import PADDING, Cells, delimiter_of
from gaugebook_readers.tables.headings import is_time_word
from gaugebook_readers.tables.kinds import DATA_KINDS, kind_of
from gaugebook_readers.tables.sheets.aligned import Alignment, split_words
from gaugebook_readers.tables.sheets.sheet import (
    HEAD_ROWS,
    Block,
    Row,
    Sheet,
    blocks_of,
    check_width,
    head_of,
)

LONGEST_LINE = 4_000_000
_CHUNK = 1 << 19
_HEAD_CHARACTERS = 1 << 13
_TWO_RUNS = re.compile(r"\d{8} \d+$")
_DELIMITERS = "\t;,|，； "
"""In order of preference, where two part the lines equally well."""


def text_sheet(source: Source, options: ReadOptions, first_row: int = 1) -> Sheet:
    lines = _lines_of_head(_chunks(source, options, _HEAD_CHARACTERS))
    declared = re.fullmatch(r'"?sep=(.)"?[\r\n]*', lines[0], re.IGNORECASE) if lines else None
    delimiter = options.delimiter or (declared[1] if declared else _likeliest_delimiter(lines))
    if delimiter == " ":
        # Titles above a stated first row say nothing of where the columns stand.
        top = min(first_row, int(options.header_row or 0) or first_row)
        alignment = Alignment.of(lines[top - 1 :] or lines)
        warnings: list[str] = []

        def aligned_blocks(first: int) -> Iterator[Block]:
            rest = _lines(_chunks(source, options, _CHUNK, first))
            return blocks_of(alignment.rows(rest, first, warnings))

        return Sheet(head_of(alignment.rows(lines, 1, [])), aligned_blocks, " ", "", warnings)

    spaced = any(f'{delimiter} "' in line for line in lines[:20])
    return Sheet(
        head_of(_rows(lines, 1, delimiter, spaced)),
        lambda first: _blocks(_chunks(source, options, _CHUNK, first), first, delimiter, spaced),
        delimiter,
    )


def text_lines(source: Source, options: ReadOptions) -> Iterator[str]:
    return (line.rstrip() for line in _lines(_chunks(source, options, _CHUNK)))


def _chunks(source: Source, options: ReadOptions, size: int, first_line: int = 1) -> Iterator[str]:
    """The text from a line on, in pieces that end where a line does."""
    with source.open_text(options.encoding) as text:
        # A line end inside quotes belongs to its cell, and is kept as it is.
        cast(io.TextIOWrapper, text).reconfigure(newline="")
        for _ in range(first_line - 1):
            text.readline(2 * LONGEST_LINE)
        while chunk := text.read(size):
            rest = text.readline(LONGEST_LINE)
            if len(rest) == LONGEST_LINE:
                raise InputError(
                    f"A line is longer than the limit of {LONGEST_LINE:,} characters. Check that "
                    "the file is a table."
                )
            chunk += rest
            if "\0" in chunk:
                raise InputError(
                    "The file holds zero bytes, so it is damaged or is not text. If it is UTF-16, "
                    "use --encoding utf-16-le."
                )
            yield chunk.removesuffix("\x1a")


def _lines(chunks: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(io.StringIO(chunk, newline="") for chunk in chunks)


def _lines_of_head(chunks: Iterable[str]) -> list[str]:
    lines: list[str] = []
    size = 0
    for chunk in chunks:
        lines += _lines([chunk])
        size += len(chunk)
        if len(lines) > HEAD_ROWS or size > 4 * LONGEST_LINE:
            break
    return lines[: 2 * HEAD_ROWS]


def _likeliest_delimiter(lines: Sequence[str]) -> str:
    """The delimiter that leaves the most digits in cells that are numbers or dates."""
    filled = [line for line in lines if line[0] not in "#\r\n"]
    sample = [line[:2000] for line in filled[:: max(1, len(filled) // 30)]]
    text = "".join(sample)
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    if 0 < text.count("\t") == text.count(",\t"):
        present.remove("\t")  # The tabs only line up what the commas part.
    if len(present) < 2:
        return "".join(present) or ","

    def score(delimiter: str) -> int:
        total = 0
        for line in sample:
            if delimiter in line:
                bare = line.rstrip("\r\n")
                cells = (
                    split_words(bare)
                    if delimiter == " "
                    else next(csv.reader([bare], delimiter=delimiter, skipinitialspace=True))
                )
                # 19900105 1234,5 is a date and a value, unless a header shows otherwise.
                data = "".join(
                    cell
                    for cell in cells
                    if kind_of(cell) in DATA_KINDS and not _TWO_RUNS.match(cell)
                )
                total += sum(map(str.isdigit, data)) if len(cells) > 1 else 0
        return total

    scores = {delimiter: score(delimiter) for delimiter in (*present, " ")}
    # Spaces also part the words of names and notes, so they must do clearly better.
    scores[" "] = scores[" "] * 3 // 4
    best = max(scores, key=scores.__getitem__)
    if best == " ":
        best = next((each for each in present if _parts_header(each, filled)), best)
    return best if scores[best] or scores[" "] else delimiter_of(text)


def _parts_header(delimiter: str, lines: Sequence[str]) -> bool:
    """Whether a heading such as Date stands alone between delimiters, above a like row."""
    for line, below in pairwise(lines[:30]):
        cells = line[:2000].split(delimiter)
        is_same_width = 0 < line.count(delimiter) == below.count(delimiter) and re.search(
            r"\d", below
        )
        if is_same_width and not re.search(r"\S\s\s+\S", line) and any(map(is_time_word, cells)):
            return delimiter != " "
    return False


def _rows(lines: Iterable[str], first: int, delimiter: str, spaced: bool) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=spaced)
    line = first
    unclosed = "Line {} opens a quotation mark that is not closed. Close it or remove it."
    try:
        for cells in reader:
            following = first + reader.line_num
            if following > line + 1 and _swallows_rows(cells, delimiter):
                raise InputError(unclosed.format(line))
            yield Row(line, cells)
            line = following
    except csv.Error:
        raise InputError(
            f"Line {line} has a cell of more than {csv.field_size_limit():,} characters. Look "
            "there for a quotation mark that is not closed."
        ) from None


def _swallows_rows(cells: Sequence[str], delimiter: str) -> bool:
    """An inch sign or a stray quote in a remark would take the next rows into its cell."""
    inner = (line.split(delimiter) for cell in cells for line in cell.splitlines()[1:])
    return any(sum(kind_of(part) in DATA_KINDS for part in parts) > 1 for parts in inner)


def _blocks(chunks: Iterator[str], line: int, delimiter: str, spaced: bool) -> Iterator[Block]:
    for chunk in chunks:
        block = _split(chunk, line, delimiter)
        if block is None:
            yield from blocks_of(_rows(_lines(chain([chunk], chunks)), line, delimiter, spaced))
            return
        yield block
        line += block.lines.size


def _split(text: str, line: int, delimiter: str) -> Block | None:
    """The cells between delimiters, unless some quotation mark needs a full CSV parser."""
    if not delimiter.isascii():
        text, delimiter = text.replace(delimiter, "\0"), "\0"
    data = text.encode(errors="replace") + (b"" if text.endswith("\n") else b"\n") + PADDING
    octets = np.frombuffer(data, dtype=np.uint8)[: -len(PADDING)]
    ends_line = octets == ord("\n")
    if b"\r" in data:
        ends_line[:-1] |= (octets[:-1] == ord("\r")) & ~ends_line[1:]
    ends = np.flatnonzero(ends_line | (octets == ord(delimiter)))
    starts = np.zeros_like(ends)
    np.add(ends[:-1], 1, out=starts[1:])
    lasts = np.flatnonzero(ends_line.take(ends))
    widths = np.diff(lasts, prepend=-1)
    check_width(int(widths.max()))
    if b"\r" in data:
        ends -= (octets[ends - 1] == ord("\r")) & (ends > starts)
    if b'"' in data:
        is_quote = octets == ord('"')
        enclosed = is_quote[starts] & is_quote[ends - 1] & (ends - starts >= 2)
        if 2 * np.count_nonzero(enclosed) != np.count_nonzero(is_quote):
            return None
        starts, ends = starts + enclosed, ends - enclosed
    lines = np.arange(line, line + lasts.size, dtype=np.int32)
    return Block(lines, Cells(data, starts, ends), lasts + 1 - widths, widths)
