"""The flood frequency curve on probability paper."""

import numpy as np

from gaugebook.plugin import Result, Series
from gaugebook_methods.flow_statistics.floods.params import FloodParams
from gaugebook_methods.flow_statistics.probability_paper import draw_curve, probability_paper
from gaugebook_methods.numerics.frequency.l_moments import DISTRIBUTIONS
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.presentation.drawing import Figure


def plot_floods(figure: Figure, result: Result, series: Series, params: FloodParams) -> None:
    curve, floods = result.tables["curve"], result.tables["floods"]
    axes = probability_paper(figure, series, "annual exceedance probability (%)", annual=True)
    chosen = DISTRIBUTIONS.get(params.distribution)
    draw_curve(
        axes, curve["aep"], curve, chosen.title if chosen else "log-Pearson III", params.alpha
    )
    compared = result.tables.get("compared", {})
    for colour, (name, other) in enumerate(DISTRIBUTIONS.items(), 1):
        if name in compared and other is not chosen:
            across = normal_quantiles(compared["aep"])
            axes.plot(across, compared[name], f"C{colour}--", linewidth=1, label=other.title)

    flow, low, high = (np.array(floods[name], dtype=float) for name in ("flow", "low", "high"))
    across, historic = normal_quantiles(floods["aep"]), np.array(floods["historic"], dtype=bool)
    outlying = flow < result.values.get("low_outlier_threshold", 0)
    zeros = np.count_nonzero(flow == 0)
    for label, which, marker, face in (
        ("gauged peak", ~historic & ~outlying, "o", "0.25"),
        ("historic flood", historic & ~outlying, "^", "C1"),
        ("low outlier", outlying, "o", "none"),
    ):
        if (shown := which & (flow > 0)).any():
            style = {"marker": marker, "markerfacecolor": face, "markersize": 4.5, "mew": 0.6}
            axes.plot(across[shown], flow[shown], ls="none", color="0.25", label=label, **style)  # type: ignore[arg-type]
    if (ranged := low < high).any():
        axes.vlines(across[ranged], low[ranged], high[ranged], color="0.25", linewidth=1)
    tops = np.r_[flow, curve["flow"]]
    axes.set_ylim(
        flow[flow > 0].min() / 1.5, min(max(*tops, *curve["high"]) * 1.2, 10 * tops.max())
    )
    axes.legend(loc="upper left", title=f"years with no flow: {zeros}" if zeros else None)
