"""The ``gm11`` method, and the checks of a grey model: of its input, and the three of its fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import (
    FloatArray,
    Forecast,
    Method,
    Needs,
    Params,
    Result,
    Series,
    format_number,
)
from gaugebook_methods.grey_forecast.plots import plot_grey_forecast
from gaugebook_methods.numerics.grey_model import LEAST_VALUES, fit_gm11
from gaugebook_methods.presentation.citations import LI
from gaugebook_methods.presentation.phrases import amount, no_test

PASSING_ACCURACY = 0.8
PASSING_DEGREE = 0.6

_RESOLUTION = 0.5
_PROBABLE_ERROR = 0.6745
# The customary grades, each with its largest variance ratio and least share of small errors.
_GRADES = (("good", 0.35, 0.95), ("qualified", 0.5, 0.8), ("marginal", 0.65, 0.7))


@dataclass(frozen=True)
class PosteriorCheck:
    variance_ratio: float
    """C: the standard deviation of the residuals over that of the values."""
    small_error_share: float
    """The share of residuals within 0.6745 standard deviations of the values from their mean."""

    @property
    def grade(self) -> str:
        for name, ratio, share in _GRADES:
            if self.variance_ratio < ratio and self.small_error_share > share:
                return name
        return "unqualified"


def relative_errors(flow: FloatArray, fitted: FloatArray) -> FloatArray:
    return np.abs(flow - fitted) / flow


def accuracy(flow: FloatArray, fitted: FloatArray) -> float:
    """One less the mean relative error.

    Li et al. (2015), equations 14 and 15. The first is printed without the absolute value.
    """
    return 1 - float(relative_errors(flow, fitted).mean())


def relational_degree(flow: FloatArray, fitted: FloatArray) -> float:
    """The mean of (min d + max d / 2) / (d + max d / 2) over the absolute residuals d."""
    distances = np.abs(flow - fitted)
    # The degree ignores scale, so it would grade the rounding error of a perfect fit.
    if distances.max() <= 1e-12 * flow.max():
        return 1.0
    allowance = _RESOLUTION * distances.max()
    return float(np.mean((distances.min() + allowance) / (distances + allowance)))


def posterior_check(flow: FloatArray, fitted: FloatArray) -> PosteriorCheck:
    residuals = flow - fitted
    small = np.abs(residuals - residuals.mean()) < _PROBABLE_ERROR * flow.std()
    return PosteriorCheck(float(residuals.std() / flow.std()), float(small.mean()))


def input_warnings(series: Series) -> list[str]:
    """Where a grey model is given something other than annual flows."""
    warnings = []
    if series.step != "year":
        warnings.append(
            "GM(1,1) is one exponential curve, and cannot follow the seasons. Use --step year."
        )
    if series.transform:
        warnings.append(
            "Relative errors of logarithms depend on the unit of flow, and so does the accuracy. "
            "Leave out --transform to compare it with the paper's 80%."
        )
    return warnings


class Gm11Params(Params):
    horizon: int = Field(default=3, ge=1, le=100, description="How many steps ahead to forecast.")


def _compute(series: Series, params: Gm11Params, _: np.random.Generator) -> Result:
    flow = series.values
    model = fit_gm11(flow)
    fitted, ahead = np.split(model.values(flow.size + params.horizon), [flow.size])
    fit, degree = accuracy(flow, fitted), relational_degree(flow, fitted)
    posterior = posterior_check(flow, fitted)
    times = series.next_labels(params.horizon)

    # The solution keeps one sign throughout, so the first forecast speaks for all.
    forecast = Forecast(times, ahead) if ahead[0] > 0 else None
    outlook = (
        f"forecasts {amount(ahead[0], series.unit, 4)} for {times[0]}, "
        f"changing by {format_number(100 * np.expm1(-model.a), 2)}% a {series.step}"
        if forecast
        else "gives no positive flow, and so no forecast"
    )
    posterior_verdict = "fails" if posterior.grade == "unqualified" else "passes"
    summary = (
        f"GM(1,1) {outlook}; it misses the values that it was fitted to by {1 - fit:.1%} on "
        f"average, and {posterior_verdict} the posterior variance check."
    )
    values = {
        "forecast": ahead[0] if forecast else None,
        "a": model.a,
        "u": model.u,
        "accuracy": fit,
        "relational_degree": degree,
        "variance_ratio": posterior.variance_ratio,
        "small_error_share": posterior.small_error_share,
        "grade": posterior.grade,
    }
    table: dict[str, Any] = {
        "time": series.labels,
        "fitted": fitted,
        "relative_error": relative_errors(flow, fitted),
    }
    warnings = input_warnings(series)
    if fit < PASSING_ACCURACY:
        warnings.append(
            f"The accuracy, {fit:.1%}, fails the residual check of {PASSING_ACCURACY:.0%}. The "
            "paper corrects such a model before using it, as `rs-grey-forecast` does."
        )
    if degree < PASSING_DEGREE:
        warnings.append(
            f"The relational degree, {degree:.3f}, is below the usual {PASSING_DEGREE}."
        )
    level = accuracy(flow, np.append(flow[0], np.full(flow.size - 1, flow[1:].mean())))
    warnings.append(
        f"Accuracy measures the fit, not the forecast: the plain mean scores {level:.1%} here, "
        f"against {fit:.1%}. `regression-forecast` gives a forecast with intervals."
    )
    return Result(summary, values, {"fit": table}, warnings, forecast)


GM11 = Method(
    name="gm11",
    version="1",
    description="The grey model GM(1,1): an exponential curve, with its three checks of fit.",
    citation=LI,
    params=Gm11Params,
    needs=Needs(min_length=LEAST_VALUES, max_length=5000, positive=True),
    compute=_compute,
    plot=plot_grey_forecast,
    forecasts=True,
    conclusion=no_test(verdict="grade"),
)
