"""A fitted model's correlations and residuals."""

from statistics import NormalDist
from typing import Any

import numpy as np

from gaugebook.plugin import Result, Series, format_p
from gaugebook_methods.numerics.arma.model import order_name
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.presentation.drawing import Axes, Figure, legend_above
from gaugebook_methods.presentation.phrases import coverage

_PAPER_LEVELS = (0.01, 0.05, 0.10, 0.25)
_FUNCTIONS = {
    "acf": "ACF",
    "pacf": "PACF",
    "inverse_acf": "inverse ACF",
    "inverse_pacf": "inverse PACF",
}


def plot_arma_fit(figure: Figure, result: Result, series: Series, params: Any) -> None:
    figure.set_size_inches(8, 9)
    panels = figure.subplot_mosaic(
        [["acf", "pacf"], ["inverse_acf", "inverse_pacf"], ["periodogram", "normal"], ["time"] * 2],
        height_ratios=(2, 2, 3, 2),
    )
    for column in _FUNCTIONS:
        _draw_correlogram(panels[column], result, column, len(series), params.alpha)
    figure.suptitle(order_name(result.values["p"], result.values["q"]), fontsize="medium")
    _draw_periodogram(panels["periodogram"], result, len(series), params.alpha)
    _draw_normal_plot(panels["normal"], result)
    _draw_residuals(panels["time"], result, series)


def plot_fgn_fit(figure: Figure, result: Result, series: Series, params: Any) -> None:
    figure.set_size_inches(8, 6.4)
    (periodogram, correlogram), (residuals, normal) = figure.subplots(2, 2)
    _draw_periodogram(periodogram, result, len(series), params.alpha)
    _draw_correlogram(correlogram, result, "acf", len(series), params.alpha)
    figure.suptitle(f"Fractional Gaussian noise, H = {result.values['h']:.3f}", fontsize="medium")
    _draw_residuals(residuals, result, series)
    _draw_normal_plot(normal, result)


def _draw_correlogram(axes: Axes, result: Result, column: str, n: int, alpha: float) -> None:
    """A column of the table ``correlogram``, within the band of independent values."""
    table = result.tables["correlogram"]
    band = NormalDist().inv_cdf(1 - alpha / 2) / np.sqrt(n)
    axes.axhspan(-band, band, color="0.9", label=f"{coverage(alpha)} of white noise")
    axes.vlines(table["lag"], 0, table[column], color="C0", linewidth=2, label="record")
    axes.axhline(0, color="0.5", linewidth=0.6)
    axes.set(xlabel="lag", ylabel=_FUNCTIONS[column])
    axes.locator_params("x", nbins=5, steps=[1, 2, 5, 10], integer=True)
    if column == "acf":
        axes.plot(table["lag"], table["model_acf"], color="C1", marker=".", label="model")
        legend_above(axes, "small")


def _draw_periodogram(axes: Axes, result: Result, n: int, alpha: float) -> None:
    """The residuals' cumulative periodogram, with the limits of the paper's Figures 2 to 4."""
    from scipy.stats import kstwo

    table = result.tables["cumulative_periodogram"]
    ends = np.array([0, table["frequency"][-1]])
    diagonal = np.array([0.0, 1.0])
    *limits, band = (kstwo.isf(level, (n - 1) // 2 - 1) for level in (*_PAPER_LEVELS, alpha))
    label = f"{coverage(alpha)} of white noise"
    axes.fill_between(ends, diagonal - band, diagonal + band, color="0.9", label=label)
    lines = [
        axes.plot(ends, diagonal + sign * limit, color="0.6", linewidth=0.5, linestyle="--")[0]
        for limit in limits
        for sign in (-1, 1)
    ]
    lines[0].set_label("1, 5, 10, 25% limits")
    axes.plot([0, *table["frequency"]], [0, *table["share"]], color="C0", label="residuals")
    axes.set(xlabel="frequency (cycles a step)", ylabel="cumulative periodogram")
    axes.set(xlim=(0, 0.5), ylim=(0, 1))
    axes.set_title(f"Whiteness: {format_p(result.values['whiteness_p_value'])}")
    axes.legend(loc="lower right", fontsize="small")


def _draw_residuals(axes: Axes, result: Result, series: Series) -> None:
    axes.axhline(0, color="0.5", linewidth=0.6)
    axes.plot(series.years, result.tables["residuals"]["residual"], linewidth=0.8)
    axes.set(xlabel="year", ylabel="standardised residual")


def _draw_normal_plot(axes: Axes, result: Result) -> None:
    ordered = np.sort(result.tables["residuals"]["residual"])
    expected = normal_quantiles((np.arange(ordered.size) + 0.5) / ordered.size)
    axes.axline((0, 0), slope=1, color="0.6", linewidth=0.8)
    axes.plot(expected, ordered, ".", markersize=4, rasterized=ordered.size > 2000)
    axes.set(xlabel="normal quantile", ylabel="standardised residual")
    axes.set_title(f"Normality: {format_p(result.values['normality_p_value'])}")


def plot_memory_model(figure: Figure, result: Result, series: Series, params: Any) -> None:
    ranges, correlations = figure.subplots(1, 2, width_ratios=(1, 3))
    table, values = result.tables["preservation"], result.values
    observed, mean, low, high = (
        np.reshape(table[column], (2, -1)) for column in ("observed", "mean", "low", "high")
    )
    labels = (
        f"FGN, H = {values['h']:.2f}: AIC {values['fgn_aic']:.1f}",
        f"{order_name(values['p'], values['q'])}: AIC {values['arma_aic']:.1f}",
    )
    lags = np.arange(1, params.lags + 1)
    for axes, places, part in (
        (ranges, np.zeros(1), slice(1)),
        (correlations, lags, slice(2, None)),
    ):
        for row, label in enumerate(labels):
            beside = places + 0.3 * (row - 0.5)
            axes.vlines(beside, low[row, part], high[row, part], color=f"C{row}")
            axes.plot(beside, mean[row, part], "o", color=f"C{row}", label=label)
        axes.hlines(observed[0, part], places - 0.3, places + 0.3, color="black", label="record")
    ranges.set(xticks=[], xlim=(-0.5, 0.5), xlabel="whole record", ylabel="rescaled adjusted range")
    correlations.set(xticks=lags, xlabel=f"lag ({series.step}s)", ylabel="autocorrelation")
    legend_above(correlations, "small")
    figure.suptitle(
        f"Mean and {coverage(params.alpha)} range of each model's traces", fontsize="medium"
    )
