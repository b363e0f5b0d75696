"""Parts of figures that several plugins share."""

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


def move_time_label(upper: Axes, lower: Axes) -> None:
    lower.set_xlabel(upper.get_xlabel())
    upper.set_xlabel("")
