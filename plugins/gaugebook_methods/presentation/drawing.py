"""Parts of figures that several plugins share."""

from typing import TYPE_CHECKING, Any

from gaugebook.plugin import Series, draw_series

__all__ = ["Axes", "Figure", "SubFigure", "legend_above", "record_and_panel"]

# Plots take these names from here, so that listing the methods does not wait for matplotlib.
if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure
else:
    Axes = Figure = SubFigure = Any


def legend_above(axes: Axes, size: str = "medium") -> None:
    """One row over the right of the axes. The left is where an axis shows its power of ten."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=6,
        borderaxespad=0.1,
        columnspacing=1.2,
        fontsize=size,
    )


def record_and_panel(
    figure: Figure, series: Series, ratios: tuple[int, int] = (3, 2), height: float = 5.6
) -> tuple[Axes, Axes]:
    """The record, drawn above an empty panel that shares its time axis and carries the label."""
    figure.set_size_inches(8, height)
    record, panel = figure.subplots(2, sharex=True, height_ratios=ratios)
    draw_series(record, series)
    panel.set_xlabel(record.get_xlabel())
    record.set_xlabel("")
    return record, panel
