"""Printing. Results go to standard output; messages and progress to standard error.

No text is ever read as markup, and control characters in it are shown, not obeyed.
"""

from __future__ import annotations

import io
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import typer

from gaugebook.display.strict_json import strict_json
from gaugebook.display.wording import format_cell
from gaugebook.files import replacing

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_PIPE_WIDTH = 100_000
_READABLE_WIDTH = 110
_bars: list[Any] = []


def _escaped(text: str) -> str:
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def _console(stream: IO[str]) -> Console:
    from rich.console import Console

    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(file=stream, markup=False, emoji=False, highlight=False, width=width)


@contextmanager
def _above_the_bar(stream: IO[str]) -> Iterator[None]:
    paused = _bars if stream.isatty() else []
    for bar in paused:
        bar.stop()
    try:
        yield
    finally:
        stream.flush()
        for bar in paused:
            bar.start()


def _write(stream: IO[str], text: str, style: str | None, indent: int, wrap: bool) -> None:
    lines = [" " * indent + line for line in _escaped(text).split("\n")]
    with _above_the_bar(stream):
        if not stream.isatty():
            stream.writelines(f"{line}\n" for line in lines)
            return
        console = _console(stream)
        # Paths and digests are left whole, so that they can be copied.
        wrapper = textwrap.TextWrapper(
            min(console.width, _READABLE_WIDTH),
            subsequent_indent=" " * (indent or 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for line in lines:
            console.print(wrapper.fill(line) if wrap else line, style=style, soft_wrap=True)


def show(text: str = "", *, style: str | None = None, indent: int = 0, wrap: bool = True) -> None:
    """A line of the result. Leave a line unwrapped if it is there to be copied."""
    _write(sys.stdout, text, style, indent, wrap)


def say(text: str, *, style: str | None = None, indent: int = 0) -> None:
    """A message."""
    _write(sys.stderr, text, style, indent, wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", style="yellow")


def show_json(record: Mapping[str, Any]) -> None:
    """One line of strict JSON, with null for NaN and the infinities."""
    line = strict_json(record)
    with _above_the_bar(sys.stdout):
        sys.stdout.write(line + "\n")


def show_table(
    headings: Sequence[str] | None,
    rows: Iterable[Sequence[object]],
    *,
    indent: int = 0,
    optional: Sequence[str] = (),
) -> None:
    """Numbers align on the decimal point. In a narrow terminal, columns of prose wrap.

    The ``optional`` columns are left out where they are empty.
    """
    from rich.cells import cell_len
    from rich.padding import Padding
    from rich.table import Table
    from rich.text import Text

    cells = list(rows)
    if headings and optional:
        kept = [
            position
            for position, heading in enumerate(headings)
            if heading not in optional or any(row[position] not in (None, "") for row in cells)
        ]
        headings = [headings[position] for position in kept]
        cells = [[row[position] for position in kept] for row in cells]
    texts = [[_escaped(format_cell(cell)) for cell in row] for row in cells]
    table = Table(box=None, show_header=headings is not None, pad_edge=False, header_style="bold")
    least_width = indent
    for position, heading in enumerate(headings or [""] * (len(cells[0]) if cells else 0)):
        column = [row[position] for row in cells if row[position] is not None]
        numeric = headings and column and all(type(cell) in (int, float) for cell in column)
        short = all(len(row[position]) <= 24 for row in texts)
        if numeric:
            for row, text in zip(
                texts, _align_decimals([row[position] for row in texts], len(heading)), strict=True
            ):
                row[position] = text
        widest = max(map(cell_len, [heading, *(row[position] for row in texts)]))
        least_width += 2 + (widest if short else 20)
        table.add_column(
            Text(_escaped(heading), justify="right" if numeric else "left"),
            no_wrap=short,
            overflow="fold",
            min_width=None if short else 20,
            style="dim" if headings is None and position == 0 else "",
        )
    for row in texts:
        table.add_row(*map(Text, row))
    console = _console(sys.stdout)
    # Too narrow a terminal folds the lines itself. Cropping cells would drop digits unseen.
    console.width = max(console.width, least_width)
    with console.capture() as captured:
        console.print(Padding.indent(table, indent), crop=False)
    with _above_the_bar(sys.stdout):
        sys.stdout.writelines(line.rstrip() + "\n" for line in captured.get().splitlines())


def _align_decimals(numbers: Sequence[str], least_width: int) -> list[str]:
    parts = [re.split(r"(?=[.e])", number, maxsplit=1) for number in numbers]
    decimals = max(len("".join(rest)) for _, *rest in parts)
    whole = max(least_width - decimals, *(len(first) for first, *_ in parts))
    return [first.rjust(whole) + "".join(rest) for first, *rest in parts]


def show_facts(facts: Mapping[str, object], *, indent: int = 0) -> None:
    """Names beside their values, leaving out those that have none."""
    rows = [(name, value) for name, value in facts.items() if value not in (None, "", (), [])]
    show_table(None, rows, indent=indent)


def write_bytes(parts: Iterable[bytes], path: Path | None) -> None:
    """To the file, or to standard output if none is named or it is ``-``."""
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(parts)
    else:
        with replacing(path) as scratch, scratch.open("wb") as file:
            file.writelines(parts)


def csv_target(path: Path | None) -> Path | IO[str]:
    """The file to write CSV to: standard output, in UTF-8, if none is named or it is ``-``."""
    if path is not None and str(path) != "-":
        return path
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    return sys.stdout


@contextmanager
def progress(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal. Tell it how many are done."""
    if not sys.stderr.isatty() or total == 1:
        yield lambda _done: None
        return
    from rich import progress as bars

    bar = bars.Progress(
        bars.TextColumn(description, markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        console=_console(sys.stderr),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task(description, total=total)
    _bars.append(bar)
    try:
        with bar:
            yield lambda done: bar.update(task, completed=done)
    finally:
        _bars.remove(bar)


def finish(*, done: int, failed: int = 0, refused: int = 0) -> None:
    """Exit with 2 if all the input was refused, or with 1 if any part failed or was refused."""
    if refused and not (done or failed):
        raise typer.Exit(2)
    if failed or refused:
        raise typer.Exit(1)
