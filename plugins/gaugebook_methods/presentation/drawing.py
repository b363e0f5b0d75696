"""A legend that hides no data."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
