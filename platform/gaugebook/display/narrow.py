"""Rearranging a finished figure for a phone. Importing this module imports matplotlib."""

import textwrap
import warnings
from itertools import pairwise

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

_INCHES = 3.7
_PANEL_INCHES = 2.3
_LETTERS = 44
"""How many fit in a line."""
_LINE_INCHES = 0.19


def make_narrow(figure: Figure) -> bool:
    """Put its panels in one column, with their legends under them. False if that spoils it.

    Any plugin may have drawn it, so the outcome is measured and not assumed.
    """
    parts: list[Figure | SubFigure] = [figure, *figure.subfigs]
    panels = [_panels(part) for part in parts]
    if None in panels or (figure.subfigs and panels[0]):
        return False
    heights = [_stack(part, own or []) for part, own in zip(parts, panels, strict=True)]
    if figure.subfigs:
        # Matplotlib has no public way to a subfigure's grid.
        grid = figure.subfigs[0]._subplotspec.get_gridspec()  # type: ignore[attr-defined]
        if grid.get_geometry() != (len(figure.subfigs), 1):
            return False
        grid.set_height_ratios(heights[1:])
    figure.set_size_inches(_INCHES, sum(heights) + 0.2)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.draw_without_rendering()
    return not any("layout" in str(one.message) for one in caught) and _fits(figure)


def _panels(part: Figure | SubFigure) -> list[list[Axes]] | None:
    """The axes that share each place, in reading order. None unless one grid holds them all."""
    panels: dict[tuple[int, int], list[Axes]] = {}
    grids = set()
    for axes in [axes for axes in part.axes if axes.figure is part]:
        if (place := axes.get_subplotspec()) is None:
            return None
        grids.add(place.get_gridspec())
        panels.setdefault((place.num1, place.num2), []).append(axes)
    return [panels[key] for key in sorted(panels)] if len(grids) <= 1 else None


def _stack(part: Figure | SubFigure, panels: list[list[Axes]]) -> float:
    """Gives the inches of height that it then needs."""
    height = _PANEL_INCHES * len(panels)
    grid = part.add_gridspec(max(1, len(panels)), 1)
    for row, panel in enumerate(panels):
        # A panel may have leant on its neighbours for the numbers along its edges.
        panel[0].tick_params(
            labelbottom=True, labelleft=str(panel[0].yaxis.get_label_position()) == "left"
        )
        for axes in panel:
            axes.set_subplotspec(grid[row])
            height += _rearrange(axes)
    for legend in list(part.legends):
        legend.remove()
        labels, columns, inches = _entries(legend)
        part.legend(_handles(legend), labels, loc="outside lower left", ncols=columns)
        height += inches
    for text in part.texts:
        text.set_wrap(True)
    return height


def _handles(legend: Legend) -> list[Artist]:
    return [handle or Line2D([], [], visible=False) for handle in legend.legend_handles]


def _entries(legend: Legend) -> tuple[list[str], int, float]:
    """Its labels, how many columns of them fit, and the inches that they take."""
    labels = [textwrap.fill(text.get_text(), _LETTERS - 6) for text in legend.get_texts()]
    columns = 2 if max(map(len, labels), default=0) <= 17 else 1
    lines = sum(label.count("\n") + 1 for label in labels)
    return labels, columns, _LINE_INCHES * -(-lines // columns)


def _rearrange(axes: Axes) -> float:
    """Wrap its words and move its legend, and give the inches of height that this takes."""
    axes.yaxis.label.set_text(textwrap.fill(axes.get_ylabel(), 28))
    axes.xaxis.label.set_text(textwrap.fill(axes.get_xlabel(), _LETTERS))
    inches = 0.0
    for side in ("left", "center", "right"):
        if title := textwrap.fill(axes.get_title(side), _LETTERS - 4):
            axes.set_title(title, loc=side)
            inches += _LINE_INCHES * (title.count("\n") + 1)
    if (legend := axes.get_legend()) is not None:
        labels, columns, tall = _entries(legend)
        below = 0.25 + _LINE_INCHES * len(axes.get_xlabel().splitlines())
        shift = ScaledTranslation(-0.3, -below, axes.figure.dpi_scale_trans)
        axes.legend(
            _handles(legend),
            labels,
            title=legend.get_title().get_text() or None,
            loc="upper left",
            bbox_to_anchor=(0, 0),
            bbox_transform=axes.transAxes + shift,
            ncols=columns,
            columnspacing=1,
        )
        inches += tall
    return inches


def _fits(figure: Figure) -> bool:
    box = figure.get_tightbbox()
    if box.x0 < -0.02 or box.x1 > _INCHES + 0.02:
        return False
    for axes in figure.axes:
        low, high = sorted(axes.get_xlim())
        ticks = [t for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
        boxes = [tick.get_window_extent() for tick in ticks if tick.get_text()]
        if axes.get_position().width < 0.5 or any(a.overlaps(b) for a, b in pairwise(boxes)):
            return False
    return True
