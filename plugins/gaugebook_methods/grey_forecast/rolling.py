"""GM(1,1) on a moving window, checked and corrected at every step."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.grey_forecast.gm11 import PASSING_ACCURACY, accuracy
from gaugebook_methods.numerics.grey_model import GreyModel, fit_gm11, residual_correction


@dataclass(frozen=True)
class GreyStep:
    """One window's model, and its forecast of the next value."""

    model: GreyModel
    fitted: FloatArray
    forecast: float
    plain_accuracy: float
    accuracy: float
    """That of the corrected model, if it was corrected."""
    corrected: bool


@dataclass(frozen=True)
class RollingForecast:
    steps: list[GreyStep]
    """The steps whose forecasts stand."""
    stopped_at: GreyStep | None
    """The step that failed its check or forecast no positive flow, if one did."""


@dataclass(frozen=True)
class WalkForward:
    """Forecasts of the record's last values, each made from values before it."""

    observed: FloatArray
    rolling: FloatArray
    """One step ahead from the observed window."""
    direct: FloatArray
    """The first window's plain GM(1,1), carried on to the end."""
    running_mean: FloatArray

    def error(self, forecasts: FloatArray) -> float:
        return float(np.abs(forecasts - self.observed).mean())


def grey_step(window: FloatArray, min_accuracy: float = PASSING_ACCURACY) -> GreyStep:
    """GM(1,1) of positive values, corrected if it is below ``min_accuracy`` and that helps."""
    model = fit_gm11(window)
    solution = model.values(window.size + 1)
    plain = accuracy(window, solution[:-1])
    if plain < min_accuracy:
        corrected = solution + residual_correction(window - solution[:-1])
        improved = accuracy(window, corrected[:-1])
        if improved > plain:
            return GreyStep(model, corrected[:-1], float(corrected[-1]), plain, improved, True)
    return GreyStep(model, solution[:-1], float(solution[-1]), plain, plain, False)


def rolling_forecast(
    window: FloatArray,
    horizon: int,
    min_accuracy: float = PASSING_ACCURACY,
    *,
    keep_going: bool = False,
) -> RollingForecast:
    """Forecasts that each replace the oldest value of the window.

    Li et al. (2015), section 2. It stops at the first model that is below ``min_accuracy`` even
    when corrected, unless ``keep_going``; and always at a forecast that GM(1,1) could not take in.
    """
    steps: list[GreyStep] = []
    for _ in range(horizon):
        step = grey_step(window, min_accuracy)
        if step.forecast <= 0 or (step.accuracy < min_accuracy and not keep_going):
            return RollingForecast(steps, step)
        steps.append(step)
        window = np.append(window[1:], step.forecast)
    return RollingForecast(steps, None)


def walk_forward(flow: FloatArray, width: int, count: int, min_accuracy: float) -> WalkForward:
    """The comparison of Li et al.'s Table 1 over the last ``count`` values, and the running mean.

    A window that fails its check is counted too: leaving it out would hide the worst errors.
    """
    targets = range(flow.size - count, flow.size)
    windows = [flow[target - width : target] for target in targets]
    return WalkForward(
        observed=flow[-count:],
        rolling=np.array([grey_step(window, min_accuracy).forecast for window in windows]),
        direct=fit_gm11(windows[0]).values(width + count)[width:],
        running_mean=np.array([flow[:target].mean() for target in targets]),
    )
