"""Tables and cards as a notebook shows them."""

from collections.abc import Iterable, Mapping
from html import escape

from gaugebook.display.wording import format_cell


def html_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        text = "".join(f"<{tag}>{escape(format_cell(cell))}</{tag}>" for cell in cells)
        return f"<tr>{text}</tr>"

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"


def without_mathematics(html: str) -> str:
    """Notebooks typeset $x$ as mathematics unless it is in an element of these classes."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def html_card(title: str, lines: Iterable[str], values: Mapping[str, object]) -> str:
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
    table = html_table(("name", "value"), values.items()) if values else ""
    return without_mathematics(f"<p><strong>{escape(title)}</strong></p>{paragraphs}{table}")
