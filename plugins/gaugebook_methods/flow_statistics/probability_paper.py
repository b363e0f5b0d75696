"""Log-normal probability paper, on which floods, low flows and duration curves are drawn."""

from collections.abc import Mapping, Sequence

import numpy as np

from gaugebook.plugin import Series, value_label
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.presentation.drawing import Axes, Figure
from gaugebook_methods.presentation.phrases import coverage

_PERCENTS = (0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 50, 80, 90, 95, 99, 99.9)
_RETURN_PERIODS = (2, 5, 10, 25, 50, 100, 500, 10_000)


def probability_paper(figure: Figure, series: Series, label: str, *, annual: bool = False) -> Axes:
    """Axes on which a probability is drawn at its normal quantile.

    For ``annual`` extremes, the rare ones are on the right, under their return periods.
    """
    figure.set_size_inches(8, 5)
    axes = figure.subplots()
    axes.set(xlabel=label, ylabel=value_label(series), yscale="log")
    axes.xaxis.set_ticks(normal_quantiles(np.divide(_PERCENTS, 100)), [*map(str, _PERCENTS)])
    axes.grid(color="0.9", linewidth=0.6, which="both")
    axes.set_axisbelow(True)
    if annual:
        axes.xaxis.set_inverted(True)
        top = axes.secondary_xaxis("top")
        top.set_ticks(normal_quantiles(np.divide(1, _RETURN_PERIODS)), [*map(str, _RETURN_PERIODS)])
        top.set_xlabel("return period (years)")
    return axes


def draw_curve(
    axes: Axes,
    probability: Sequence[float],
    curve: Mapping[str, Sequence[float | None]],
    label: str,
    alpha: float,
) -> None:
    """The columns ``flow``, ``low`` and ``high``. A zero runs off the foot of the paper."""
    across = normal_quantiles(probability)
    flow, low, high = (np.array(curve[name], dtype=float) for name in ("flow", "low", "high"))
    if not (flow > 0).any():
        return
    limits = f"{coverage(alpha)} limits"
    axes.fill_between(across, low, high, color="C0", alpha=0.2, linewidth=0, label=limits)
    axes.plot(across, flow, color="C0", label=label)
