"""The ``fgn-fit`` method: maximum likelihood for fractional Gaussian noise, and its checks."""

from typing import Literal

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, InputError, Method, Needs, Params, Result, Series
from gaugebook_methods.long_memory.cautions import skewness_remedy
from gaugebook_methods.long_memory.fits.plots import plot_fgn_fit
from gaugebook_methods.long_memory.fits.residual_checks import check_residuals
from gaugebook_methods.long_memory.params import Alpha
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.fgn.fit import (
    H_LIMITS,
    LONGEST_EXACT,
    FgnFit,
    HurstEstimate,
    estimate_h,
    fgn_at,
)
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation
from gaugebook_methods.numerics.fgn.whittle import whittle_h
from gaugebook_methods.numerics.hurst_interval import SHORTEST_FOR_H, hurst_interval
from gaugebook_methods.numerics.probability import normal_point
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.numerics.scales import blom_scores
from gaugebook_methods.presentation.cautions import boundary_warnings, season_warnings
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.phrases import coverage, no_test

# Beyond this length the estimate is nearly normal and unbiased, so its standard error serves.
_LONGEST_PROFILED = 500
_NOTABLE_CHANGE = 0.15
_ESTIMATORS = {
    "ml": "maximum likelihood",
    "reml": "restricted maximum likelihood",
    "whittle": "Whittle's approximation",
}


class FgnParams(Params):
    estimator: Literal["ml", "reml", "whittle"] = Field(
        default="ml",
        description="ml is the paper's exact likelihood; reml has less bias in short records; "
        f"whittle is for records of more than {LONGEST_EXACT:,} values.",
    )
    h: float | None = Field(
        default=None, ge=0.001, le=0.999, description="Hold H at this value instead of fitting it."
    )
    alpha: Alpha = 0.05


def _estimate(flow: FloatArray, params: FgnParams) -> HurstEstimate:
    if params.h is not None:
        return HurstEstimate(params.h, None)
    if params.estimator == "whittle":
        return whittle_h(flow).rounded()
    if flow.size > LONGEST_EXACT:
        raise InputError(
            f"The record has {flow.size:,} values, and the limit for the exact likelihood is "
            f"{LONGEST_EXACT:,}. Use -p estimator=whittle, or a coarser --step."
        )
    return estimate_h(flow, restricted=params.estimator == "reml").rounded()


def _interval(flow: FloatArray, fit: FgnFit, alpha: float) -> tuple[float, float] | None:
    if flow.size < SHORTEST_FOR_H:
        return None
    if flow.size > _LONGEST_PROFILED:
        if fit.h_se is None:
            return None
        margin = normal_point(alpha) * fit.h_se
        return max(0.0, fit.h - margin), min(1.0, fit.h + margin)
    found = hurst_interval(flow, np.arange(flow.size), alpha)
    # In twenty independent years, bias alone takes one plain estimate in fifteen to its limit.
    if fit.h_se is None and found.h in H_LIMITS:
        return None
    return min(found.low, fit.h), max(found.high, fit.h)


def _rank_warnings(series: Series, h: float, rank_h: float | None) -> list[str]:
    if rank_h is None or abs(rank_h - h) < _NOTABLE_CHANGE:
        return []
    farthest = int(np.abs(series.values - np.median(series.values)).argmax())
    return [
        f"The ranks of the values give H = {rank_h:.2f}, so the estimate hangs on a few extreme "
        f"values. Check them, first that of {series.label_at(farthest)}."
    ]


def _compute(series: Series, params: FgnParams, rng: np.random.Generator) -> Result:
    flow, n = series.values, len(series)
    fit = fgn_at(flow, _estimate(flow, params), restricted=params.estimator == "reml")
    held = params.h is not None
    checks = check_residuals(fit.residuals, fit.predicted, fitted=0 if held else 1)
    low, high = (None if held else _interval(flow, fit, params.alpha)) or (None, None)
    ranked = not held and SHORTEST_FOR_H <= n <= _LONGEST_PROFILED
    rank_h = _estimate(blom_scores(flow), params).h if ranked else None
    how = "held fixed" if held else f"by {_ESTIMATORS[params.estimator]}"
    if n < SHORTEST_FOR_H and not held:
        how += f" (but under {SHORTEST_FOR_H} values, the record is too short to tell)"
    elif low is not None:
        error = "at its limit" if fit.h_se is None else f"standard error {fit.h_se:.3f}"
        how += (
            f" ({error}; {coverage(params.alpha)} interval {low:.2f} "
            f"to {high:.2f}, where independent values have 0.5)"
        )
    elif not held:
        how += " (at the limit of its range, so with no standard error)"
    lags = min(20, n // 4)
    return Result(
        f"Fractional Gaussian noise fitted to {n:,} values has H = {fit.h:.3f} {how}; "
        f"{checks.verdict(params.alpha)}.",
        values={
            "h": fit.h,
            "h_se": fit.h_se,
            "h_low": low,
            "h_high": high,
            "rank_h": rank_h,
            "mean": unless_rounding(fit.mean, fit.sd),
            "mean_se": fit.mean_se,
            "sd": fit.sd,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic - 2 * held,
            **checks.as_values(),
        },
        tables={
            "correlogram": {
                "lag": np.arange(1, lags + 1),
                "acf": sample_autocorrelation(flow, lags)[1:],
                "model_acf": fgn_autocorrelation(fit.h, lags + 1)[1:],
            },
            "cumulative_periodogram": checks.periodogram.as_table(),
            "residuals": {"time": series.labels, "residual": fit.residuals},
        },
        warnings=[
            *season_warnings(series),
            *([] if held or n < SHORTEST_FOR_H else boundary_warnings("H", fit.h)),
            *_rank_warnings(series, fit.h, rank_h),
            *checks.warnings(
                params.alpha,
                if_correlated="Compare short-memory models with `memory-model`.",
                if_skewed=skewness_remedy(series, "--transform log"),
            ),
        ],
    )


FGN_FIT = Method(
    name="fgn-fit",
    version="2",
    corrections={
        "2": "The interval of H was too narrow and too low in short records. It now comes from the "
        "restricted likelihood, and under 20 values there is none."
    },
    description="The Hurst coefficient H by maximum likelihood for fractional Gaussian noise.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=FgnParams,
    needs=Needs(min_length=10, max_length=60_000),
    plot=plot_fgn_fit,
    conclusion=no_test(),
)
