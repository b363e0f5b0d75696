"""Drawing and saving figures in the house style. Importing this module imports matplotlib."""

import io
import re
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from gaugebook.display.wording import raise_powers

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_CJK_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei",
    "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback", "Arial Unicode MS",
)  # fmt: skip
_MOST_VECTOR_POINTS = 6000
_MISSING_FONT = re.compile("Glyph .* missing|Matplotlib currently does not support .* natively")


@cache
def _style() -> dict[Any, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "axes.prop_cycle": mpl.cycler(color=_COLOURS),  # type: ignore[attr-defined]
        "axes.edgecolor": "0.35",
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": "medium",
        # The generic family comes last for an SVG's viewer, who may have none of the others.
        "font.family": ["DejaVu Sans", *(n for n in _CJK_FONTS if n in installed), "sans-serif"],
        "font.sans-serif": ["DejaVu Sans"],
        "font.size": 9,
        "legend.framealpha": 0.85,
        "legend.edgecolor": "none",
        "svg.fonttype": "none",
        "svg.hashsalt": "gaugebook",
        "xtick.color": "0.25",
        "ytick.color": "0.25",
        # Labels hold users' text, in which $x$ is not mathematics.
        "text.parse_math": False,
    }


def render(
    draw: Callable[[Figure], None],
    file_format: str = "png",
    *,
    on_missing_font: Callable[[], None] = lambda: None,
) -> bytes:
    """What ``draw`` puts on an empty figure, as a PNG, SVG or PDF file."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_FONT.pattern)
        content = _render(draw, file_format)
    others = [warned for warned in caught if not _MISSING_FONT.match(str(warned.message))]
    for warned in others:
        warnings.showwarning(warned.message, warned.category, warned.filename, warned.lineno)
    # The viewer's fonts draw the text of an SVG, so a letter missing here does no harm.
    if len(others) < len(caught) and file_format != "svg":
        on_missing_font()
    return content


def _render(draw: Callable[[Figure], None], file_format: str) -> bytes:
    with mpl.rc_context(_style()):
        figure = Figure(figsize=(8, 4.2), layout="constrained")
        draw(figure)
        for axes in figure.axes:
            _label_plainly(axes.xaxis)
            _label_plainly(axes.yaxis)
            if file_format == "svg":
                _rasterize_crowds(axes)
        file = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
        dpi = 180 if file_format == "svg" else 130
        figure.savefig(file, format=file_format, dpi=dpi, metadata=undated)
    return file.getvalue()


def _rasterize_crowds(axes: Axes) -> None:
    """A century of days would take megabytes as vectors. Text and axes stay sharp."""
    for line in axes.lines:
        if len(line.get_path()) > _MOST_VECTOR_POINTS:
            line.set_rasterized(True)
    for marks in axes.collections:
        points = np.size(marks.get_offsets()) + sum(map(len, marks.get_paths() or ()))
        if points > _MOST_VECTOR_POINTS:
            marks.set_rasterized(True)


def _label_plainly(axis: Axis) -> None:
    """Write powers without mathematics, which is switched off: in units, and on a log scale."""
    axis.label.set_text(raise_powers(axis.label.get_text()))
    if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log" and high < 1000 * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
        axis.set_minor_formatter(ticker.NullFormatter())
