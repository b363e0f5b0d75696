"""Figures as they go into a page.

Each is an SVG image of its own, in a data URL. So the ids of two figures cannot clash, nothing in
one can run or fetch, and its text is still drawn by the reader's fonts, in any script.
"""

import base64
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from gaugebook.report.pages import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Finish: TypeAlias = Callable[["Figure"], None]

DRAWING = threading.RLock()
"""Matplotlib's settings belong to the whole process, so threads take turns to draw."""

_VIEW = re.compile(r'viewBox="0 0 ([0-9.]+) ([0-9.]+)"')
_PREAMBLE = re.compile(r"\A.*?(?=<svg )|<metadata>.*?</metadata>", re.DOTALL)
# A user's text has its < escaped, so these can only match real elements.
_SHAPE = re.compile(r"<(?:path|use) [^>]*>")
_COORDINATES = re.compile(r' (?:d|x|y)="[^"]*"')
_SPARE_DIGITS = re.compile(r"(?<=\.[0-9]{2})[0-9]+")
_FONTS = re.compile(r"""(<text [^>]*?)'DejaVu Sans'[^;"]*""")
_PAGE_FONTS = "'Segoe UI','Helvetica Neue',Arial,sans-serif"
"""All narrower than the font that the figure was laid out in, so no label can overflow."""


@dataclass(frozen=True)
class PageFigure:
    url: str
    width: int
    height: int

    @classmethod
    def of(cls, svg: bytes) -> "PageFigure":
        text = _for_a_page(svg)
        view = _VIEW.search(text)
        assert view is not None
        url = f"data:image/svg+xml;base64,{base64.b64encode(text.encode()).decode()}"
        return cls(url, round(float(view[1]) * 4 / 3), round(float(view[2]) * 4 / 3))


def for_a_phone(draw: Callable[[Finish], bytes]) -> str:
    """A narrow SVG; or the usual one, to be slid sideways, if the figure cannot be made narrow."""
    from gaugebook.display.narrow import make_narrow

    fitted = False

    def finish(figure: "Figure") -> None:
        nonlocal fitted
        # Another's figure may hold anything, and the usual one is always there to fall back on.
        with suppress(Exception):
            fitted = make_narrow(figure)

    with DRAWING:
        svg = draw(finish)
        return _for_a_page(svg if fitted else draw(lambda _: None))


def _for_a_page(svg: bytes) -> str:
    text = _PREAMBLE.sub("", printable(svg.decode()))
    text = _SHAPE.sub(lambda shape: _COORDINATES.sub(_shortened, shape[0]), text)
    return _FONTS.sub(lambda found: found[1] + _PAGE_FONTS, text)


def _shortened(coordinates: re.Match[str]) -> str:
    return " " + " ".join(_SPARE_DIGITS.sub("", coordinates[0]).split())
