"""The methods `trend` and `change-point`."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, format_number, format_p
from gaugebook_methods.numerics.kendall import mann_kendall
from gaugebook_methods.numerics.rounding import mean_of
from gaugebook_methods.presentation.citations import HARVILLE, HOETING, MCLEOD_HIPEL
from gaugebook_methods.presentation.phrases import amount, at_level, interval, say_p
from gaugebook_methods.trend_tests.params import PersistentParams
from gaugebook_methods.trend_tests.persistent.effect import Effect, estimate_effect
from gaugebook_methods.trend_tests.persistent.shape import Shape, change_shapes
from gaugebook_methods.trend_tests.persistent.step_search import LEAST_SIMULATED_P, step_p_values
from gaugebook_methods.trend_tests.plots import plot_change_point, plot_trend
from gaugebook_methods.trend_tests.shifts.curves import pettitt

_CITATION = f"It joins the methods of: {MCLEOD_HIPEL} {HARVILLE} {HOETING}"
# Years only: the models of the noise have no seasonal cycle.
_NEEDS = Needs(min_length=10, max_length=2000, allow_gaps=True, steps=("year",))
_SHORT_RECORD = 30
_MANY_TIES = 1 / 3
_CLEAR_ODDS = 3
_STRONG_LAG_ONE = 0.25
_IF_CHANGED = "; if there was a change, "


def _trend(series: Series, params: PersistentParams, _: np.random.Generator) -> Result:
    alpha = params.alpha
    years, values = series.times[series.present], series.values[series.present]
    elapsed = (years - years[0]).astype(np.float64)
    slope = estimate_effect(values, years, elapsed, alpha)
    (shape,) = change_shapes(values[:, np.newaxis], years)
    step_year = int(years[shape.position])
    classical = mann_kendall(elapsed, values).p_value

    size = amount(slope.size, series.unit, signed=True)
    size += f" a year ({interval(slope.low, slope.high, alpha)})"
    p_values = f"{say_p(slope.p_value, alpha)}; Mann-Kendall {say_p(classical, alpha)}"
    if slope.p_value <= alpha:
        direction = "rising" if slope.low + slope.high > 0 else "falling"
        summary = (
            f"There is a {direction} trend of {size}, allowing for persistence ({p_values}); "
            f"{_comparison(shape, step_year)}."
        )
    else:
        doubted = _IF_CHANGED + _comparison(shape, step_year) if classical < alpha else ""
        summary = (
            f"No trend stands out {at_level(alpha)}, allowing for persistence "
            f"({p_values}): the slope is {size}{doubted}."
        )
    found = {
        **_effect_values("slope", slope),
        **_test_values(slope.p_value, classical, alpha, shape),
        "step_year": step_year,
    }
    warnings = _disagreement("Mann-Kendall", "trend", classical, slope.p_value, alpha, slope)
    return Result(summary, found, warnings=warnings + _cautions(values, slope))


def _change_point(series: Series, params: PersistentParams, _: np.random.Generator) -> Result:
    alpha = params.alpha
    years, values = series.times[series.present], series.values[series.present]
    (shape,) = change_shapes(values[:, np.newaxis], years)
    p_value = float(step_p_values(values[:, np.newaxis], years, [shape])[0])
    significant = p_value <= alpha
    year = int(years[shape.position])
    likely = shape.interval(alpha)
    # The change may have come in any missing year before the first value of the new regime.
    year_low, year_high = int(years[likely[0] - 1]) + 1, int(years[likely[-1]])
    after = years >= year
    shift = estimate_effect(values, years, after.astype(np.float64), alpha)
    if not significant:
        # The year was picked for its contrast, so an interval that takes it as given is too bold.
        shift = replace(shift, low=min(shift.low, 0.0), high=max(shift.high, 0.0))
    classical = pettitt(values).p_value

    size = amount(shift.size, series.unit, signed=True)
    size += f" ({interval(shift.low, shift.high, alpha)})"
    own = say_p(p_value, alpha, is_bound=p_value <= LEAST_SIMULATED_P)
    p_values = f"{own}; Pettitt {say_p(classical, alpha)}"
    if significant:
        when = f" ({year_low} to {year_high})" if year_low < year_high else ""
        summary = (
            f"There is a shift of {size} from {year}{when}, allowing for persistence "
            f"({p_values}); {_comparison(shape, None)}."
        )
    else:
        doubted = _IF_CHANGED + _comparison(shape, None) if classical < alpha else ""
        summary = (
            f"No shift stands out {at_level(alpha)}, allowing for persistence "
            f"({p_values}): the likeliest would be {size} from {year}{doubted}."
        )
    found = {
        "year": year,
        "year_low": year_low,
        "year_high": year_high,
        **_effect_values("shift", shift),
        "mean_before": mean_of(values[~after]),
        "mean_after": mean_of(values[after]),
        **_test_values(p_value, classical, alpha, shape),
    }
    times = [str(time) for time in years[shape.positions]]
    posterior: dict[str, Any] = {"time": times, "probability": shape.position_probabilities}
    warnings = _disagreement("Pettitt's test", "shift", classical, p_value, alpha, shift)
    return Result(summary, found, {"posterior": posterior}, warnings + _cautions(values, shift))


def _effect_values(name: str, effect: Effect) -> dict[str, float | None]:
    low, high = (end if math.isfinite(end) else None for end in (effect.low, effect.high))
    return {name: effect.size, f"{name}_low": low, f"{name}_high": high}


def _test_values(own: float, classical: float, alpha: float, shape: Shape) -> dict[str, object]:
    return {
        "p_value": own,
        "classical_p_value": classical,
        "significant": own <= alpha,
        "better_model": "step" if shape.step_probability > 0.5 else "trend",
        "step_probability": shape.step_probability,
    }


def _comparison(shape: Shape, step_year: int | None) -> str:
    step = "a step" if step_year is None else f"a step in {step_year}"
    better, worse = (step, "a trend") if shape.step_probability > 0.5 else ("a trend", "a step")
    lesser = min(shape.step_probability, 1 - shape.step_probability)
    if lesser < 1 / 1001:
        return f"{better} describes the record better than {worse} (odds over 1000 to 1)"
    odds = (1 - lesser) / lesser
    how = "better" if odds >= _CLEAR_ODDS else "only slightly better"
    return f"{better} describes the record {how} than {worse} (odds {format_number(odds, 2)} to 1)"


def _disagreement(
    test: str, change: str, classical: float, own: float, alpha: float, effect: Effect
) -> list[str]:
    if (classical <= alpha) == (own <= alpha):
        return []
    if own <= alpha:
        return [
            f"{test} misses this {change} ({format_p(classical)}): it gives less weight than "
            "this test to the extremes and to the ends of the record, and none to how closely "
            "each year follows the last."
        ]
    reason = (
        f"these persist (lag-one correlation about {effect.lag_one:.1f})"
        if effect.lag_one >= _STRONG_LAG_ONE
        else "this record cannot rule out that they persist"
    )
    return [
        f"{test} finds a {change} ({format_p(classical)}) because it takes the years as "
        f"independent, but {reason}, and runs of high and low years could then make as large a "
        f"{change} by chance."
    ]


def _cautions(values: FloatArray, effect: Effect) -> list[str]:
    cautions = []
    if values.size < _SHORT_RECORD:
        cautions.append(
            f"{values.size} values say little about persistence, so only a very large change can "
            "stand out."
        )
    if not math.isfinite(effect.high - effect.low):
        cautions.append("The ranks of so few values cannot bound the change at this alpha.")
    distinct, counts = np.unique(values, return_counts=True)
    if counts.max() > _MANY_TIES * values.size:
        cautions.append(
            f"{counts.max()} of the {values.size} values are "
            f"{format_number(distinct[counts.argmax()])}. The size is that of the change in a "
            "typical year, and may be zero although the mean has changed."
        )
    return cautions


_persistent_test = partial(Method, citation=_CITATION, params=PersistentParams, needs=_NEEDS)

TREND = _persistent_test(
    name="trend",
    version="1",
    description="The recommended trend test: it allows for persistence of unknown strength.",
    compute=_trend,
    plot=plot_trend,
)


CHANGE_POINT = _persistent_test(
    name="change-point",
    version="1",
    description="The recommended test for a shift in the mean: it allows for unknown persistence.",
    compute=_change_point,
    plot=plot_change_point,
)
