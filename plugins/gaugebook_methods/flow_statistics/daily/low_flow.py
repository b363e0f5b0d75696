"""The `low-flow` method."""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from gaugebook.plugin import FloatArray, InputError, Method, Needs, Params, Result, Series, count_of
from gaugebook_methods.flow_statistics.cautions import change_warnings, reach_warnings
from gaugebook_methods.flow_statistics.probability_paper import draw_curve, probability_paper
from gaugebook_methods.flow_statistics.records import (
    FEWEST_YEARS,
    by_year,
    check_flows,
    check_years,
    whole_years,
)
from gaugebook_methods.numerics.frequency import pearson3
from gaugebook_methods.numerics.frequency.pivots import TRIALS, central_range, plausible_quantiles
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.citations import LOW_FLOW_MANUAL
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import amount, interval, no_test

_RETURN_PERIODS = (1.02, 1.1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7, 10, 20, 50, 100)
_SKEWS = (-5.0, 5.0)
_FEWEST_FLOWING = 5
_NEAR_THE_TURN = 10
_OFTEN = 0.25
_DAYS_OF = {"day": (1,), "month": (30, 31)}


class LowFlowParams(Params):
    days: int = Field(7, ge=1, le=300, description="How many days each mean covers.")
    return_period: float = Field(10, ge=1.02, le=1000, description="In years.")
    first_month: int = Field(
        4, ge=1, le=12, description="Of the climatic year, which should start in the wet season."
    )
    alpha: float = Field(0.05, ge=0.001, le=0.5, description="The limits cover 1 - alpha.")


def _annual_minima(series: Series, params: LowFlowParams) -> tuple[Series, list[str]]:
    if series.step == "year":
        return by_year(series, dict(zip(series.times.tolist(), series, strict=True))), [
            f"The values of {series.label} are taken as each year's least {params.days}-day mean. "
            "If they are not, run this on the daily flows."
        ]
    if series.step == "month":
        raise InputError(
            f"{series.label} holds monthly values, which do not show the least {params.days}-day "
            "mean. Import daily flows; or for the driest month, use --step year -p days=30."
        )
    spans, warnings = whole_years(series, params.first_month)
    minima, at_turn, broken = {}, 0, 0
    for year, span in spans.items():
        means = sliding_window_view(np.r_[series.values[span], [np.nan] * params.days], params.days)
        means = means.mean(axis=1)
        if np.isnan(means).all():
            broken += 1
            continue
        first = int(np.nanargmin(means))
        minima[year] = means[first]
        margin = min(first, span.stop - span.start - params.days - first)
        at_turn += bool(margin < _NEAR_THE_TURN and means[first] > 0)
    if broken:
        warnings.append(f"No {params.days} unbroken days in {count_of(broken, 'year')}: left out.")
    if at_turn > _OFTEN * len(minima):
        warnings.append(
            f"In {at_turn} of {len(minima)} years the least flow came at the turn of the year, so "
            "one drought may count twice. Start the year in the wet season, with -p first_month."
        )
    return by_year(series, minima, params.first_month), warnings


def _curve(
    minima: FloatArray, chance: FloatArray, alpha: float, rng: np.random.Generator
) -> tuple[dict[str, FloatArray], dict[str, float | None]]:
    """Log-Pearson III for the years with flow, and the share of dry years as a chance of its own.

    A flow is infinite where too few years have flow to say anything of it.
    """
    logs = np.sort(np.log10(minima[minima > 0]))
    zeros = minima.size - logs.size
    # Jeffreys' interval for the share. A river that was never dry is taken never to be.
    dry = rng.beta(zeros + 0.5, logs.size + 0.5, (TRIALS, 1)) if zeros else np.zeros((TRIALS, 1))
    given_flow = (chance * minima.size - zeros) / max(logs.size, 1)
    in_trials = (chance - dry) / (1 - dry)
    moments: list[float | None] = [None] * 3
    fitted, trials = np.full(chance.size, np.inf), np.full(in_trials.shape, np.inf)
    if logs.size >= _FEWEST_FLOWING and np.ptp(logs) > 1e-9:
        mean, sd, skew = map(float, pearson3.sample_moments(logs))
        moments = [unless_rounding(mean, 1), sd, unless_rounding(skew, 1)]
        fitted = 10 ** (mean + sd * pearson3.quantile(given_flow.clip(1e-12), skew))
        trials = plausible_quantiles(
            logs, in_trials.clip(1e-12), pearson3.quantile, _SKEWS, pearson3.sample_moments, rng
        )
        trials = 10 ** trials.clip(-300, 300)
    flow = np.where(given_flow > 1e-12, fitted, 0)
    low, high = central_range(np.where(in_trials > 0, trials, 0), alpha)
    curve = {"flow": flow, "low": np.minimum(low, flow), "high": np.maximum(high, flow)}
    return curve, dict(zip(("mean_log", "sd_log", "skew"), moments, strict=True))


def _known(flows: FloatArray) -> list[float | None]:
    return [flow if math.isfinite(flow) else None for flow in flows.tolist()]


def _check_gathering(finer: Series | None, days: int) -> None:
    """The least day or month of a year is its least mean of just so many days."""
    if finer is None or days in _DAYS_OF[finer.step]:
        return
    remedy = "Leave out --step" if finer.step == "day" else "Import daily flows"
    raise InputError(
        f"With this --step, {finer.label} gives each year's lowest {finer.step}, and not its least "
        f"{days}-day mean. {remedy}, or use -p days={_DAYS_OF[finer.step][0]}."
    )


def _compute(
    series: Series, params: LowFlowParams, rng: np.random.Generator, finer: Series | None = None
) -> Result:
    check_flows(series, "low-flow")
    if series.step == "year":
        _check_gathering(finer, params.days)
    annual, warnings = _annual_minima(series, params)
    check_years(series, annual.count, "low-flow", "whole year", warnings)
    minima, years = annual.values[annual.present], annual.times[annual.present]
    periods = np.unique([*_RETURN_PERIODS, params.return_period])
    curve, moments = _curve(minima, 1 / periods, params.alpha, rng)
    flow, low, high = (column[periods == params.return_period].item() for column in curve.values())
    if math.isinf(flow):
        raise InputError(
            f"The annual minima of {series.label} are too alike to fit: under {_FEWEST_FLOWING} "
            "are above zero, or those are all the same. Use more days, or `flow-duration`."
        )
    zeros = int(np.count_nonzero(minima == 0))
    basis = count_of(minima.size, "year")
    if series.step == "day":
        basis += f" that start in month {params.first_month}"
    changes = change_warnings(annual, "minima")
    ranks = np.argsort(np.argsort(minima, kind="stable")) + 1
    quantiles: dict[str, Any] = {"return_period": periods, "probability": 1 / periods}
    return Result(
        f"The {params.days}-day, {params.return_period:g}-year low flow "
        f"({params.days}Q{params.return_period:g}) is {amount(flow, series.unit)} "
        f"({interval(low, high, params.alpha)}), from {basis}"
        f"{f'; it fell to zero in {zeros} of them' if zeros else ''}.",
        {
            "low_flow": flow,
            "low_flow_low": low,
            "low_flow_high": high if math.isfinite(high) else None,
            "mean_minimum": minima.mean(),
            **moments,
            "zero_years": zeros,
            "n": minima.size,
            "changing": bool(changes),
        },
        {
            "quantiles": quantiles | {name: _known(column) for name, column in curve.items()},
            "minima": {"year": years, "flow": minima, "probability": ranks / (minima.size + 1)},
        },
        warnings + changes + reach_warnings(params.return_period, minima.size),
        series={f"minimum-{params.days}day": annual},
    )


def _plot(
    figure: Figure,
    result: Result,
    series: Series,
    params: LowFlowParams,
    finer: Series | None = None,
) -> None:
    curve, minima = result.tables["quantiles"], result.tables["minima"]
    axes = probability_paper(figure, series, "chance of a lower flow in a year (%)", annual=True)
    flow, zeros = np.array(minima["flow"]), result.values["zero_years"]
    flowing = flow[flow > 0] if flow.any() else np.ones(1)
    axes.set_ylim(flowing.min() / 3, flowing.max() * 2)
    draw_curve(axes, curve["probability"], curve, "log-Pearson III", params.alpha)
    across, label = normal_quantiles(minima["probability"]), f"least {params.days}-day mean"
    axes.plot(across[flow > 0], flow[flow > 0], "o", color="0.25", markersize=4, label=label)
    if zeros:
        foot = np.full(zeros, flowing.min() / 3)
        axes.plot(across[flow == 0], foot, "C1v", markersize=4, clip_on=False, label="zero")
    axes.legend(loc="upper right")


LOW_FLOW = Method(
    name="low-flow",
    version="1",
    description="The least mean flow of so many days with a return period, such as the 7Q10.",
    citation=LOW_FLOW_MANUAL,
    compute=_compute,
    params=LowFlowParams,
    # The finest step leaves a record as it is stored: days, or the annual minima themselves.
    needs=Needs(
        min_length=FEWEST_YEARS,
        allow_gaps=True,
        steps=("year", "month", "day"),
        default_step="event",
        default_stat="min",
    ),
    finer=Needs(steps=("month", "day"), default_step="day", allow_gaps=True, allow_constant=True),
    plot=_plot,
    conclusion=no_test(),
)
