"""The methods `trend` and `change-point`."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, format_number, format_p
from gaugebook_methods.numerics.kendall import mann_kendall
from gaugebook_methods.numerics.ranks import tie_sizes
from gaugebook_methods.numerics.rounding import mean_of
from gaugebook_methods.presentation.citations import HARVILLE, HOETING, MCLEOD_HIPEL
from gaugebook_methods.presentation.phrases import amount, at_level, interval, say_p
from gaugebook_methods.trend_tests.params import PersistentParams
from gaugebook_methods.trend_tests.persistent import sizes
from gaugebook_methods.trend_tests.persistent.effect import Effect, estimate_effect
from gaugebook_methods.trend_tests.persistent.rainfall import RAINFALL, Record, tested_record
from gaugebook_methods.trend_tests.persistent.shape import Shape, change_shapes
from gaugebook_methods.trend_tests.persistent.step_search import LEAST_SIMULATED_P, step_p_values
from gaugebook_methods.trend_tests.plots import AT_MEAN_RAINFALL, plot_change_point, plot_trend
from gaugebook_methods.trend_tests.shifts.curves import pettitt

CITATION = f"It joins the methods of: {MCLEOD_HIPEL} {HARVILLE} {HOETING}"
# Years only: the models of the noise have no seasonal cycle.
_NEEDS = Needs(min_length=10, max_length=2000, allow_gaps=True, steps=("year",))
_SHORT_RECORD = 30
_LARGE_TIE = 0.1
_MANY_TIES = 1 / 3
_CLEAR_ODDS = 3
_STRONG_LAG_ONE = 0.25
_IF_CHANGED = "; if there was a change, "


@dataclass(frozen=True)
class _Details:
    """What both tests add to their verdict."""

    clauses: str
    values: dict[str, Any]
    series: dict[str, Series]


def _trend(
    series: Series, params: PersistentParams, _: np.random.Generator, rainfall: Series | None = None
) -> Result:
    alpha = params.alpha
    record = tested_record(series, rainfall, as_step=False)
    years, values, causes = record.years, record.values, record.causes
    elapsed = (years - years[0]).astype(np.float64)
    slope = estimate_effect(values, years, elapsed, alpha, causes)
    (shape,) = change_shapes(values[:, np.newaxis], years, causes)
    step_year = int(years[shape.position])
    classical = mann_kendall(elapsed, values).p_value
    percent = sizes.change_percent(series, record, elapsed, alpha)
    details = _details(series, record, elapsed, int(years[years.size // 2]), percent, alpha)

    size = _size(slope, values, series.unit, " a year", alpha)
    p_values = f"{say_p(slope.p_value, alpha)}; Mann-Kendall {say_p(classical, alpha)}"
    direction = "rising" if slope.rising else "falling"
    if slope.p_value <= alpha:
        summary = (
            f"There is a {direction} trend{size and f' of {size}'}, {_allowing(record)} "
            f"({p_values}); {_comparison(shape, step_year)}"
        )
    else:
        doubted = _IF_CHANGED + _comparison(shape, step_year) if classical < alpha else ""
        summary = (
            f"No trend stands out {at_level(alpha)}, {_allowing(record)} "
            f"({p_values}){size and f': the slope is {size}'}{doubted}"
        )
    found = {
        **_effect_values("slope", slope, values),
        **_test_values(slope.p_value, classical, alpha, shape),
        "step_year": step_year,
        "direction": direction if slope.p_value <= alpha else None,
        **sizes.first_and_last(record),
        **details.values,
    }
    if sizes.is_often_dry(series, record):
        found["dry_p_value"] = sizes.dry_trend_p_value(record, elapsed)
        found["flowing_p_value"] = percent and percent.p_value
    warnings = _disagreement("Mann-Kendall", "trend", classical, slope.p_value, alpha, slope)
    warnings += _cautions(values, slope)
    return Result(f"{summary}{details.clauses}.", found, warnings=warnings, series=details.series)


def _change_point(
    series: Series, params: PersistentParams, _: np.random.Generator, rainfall: Series | None = None
) -> Result:
    alpha = params.alpha
    record = tested_record(series, rainfall, as_step=True)
    years, values, causes = record.years, record.values, record.causes
    (shape,) = change_shapes(values[:, np.newaxis], years, causes)
    p_value = float(step_p_values(values[:, np.newaxis], years, [shape], causes)[0])
    significant = p_value <= alpha
    year = int(years[shape.position])
    likely = shape.interval(alpha)
    # The change may have come in any missing year before the first value of the new regime.
    year_low, year_high = int(years[likely[0] - 1]) + 1, int(years[likely[-1]])
    after = years >= year
    step = after.astype(np.float64)
    shift = estimate_effect(values, years, step, alpha, causes)
    percent = sizes.change_percent(series, record, step, alpha)
    if not significant:
        # The year was picked for its contrast, so an interval that takes it as given is too bold.
        shift = replace(shift, low=min(shift.low, 0.0), high=max(shift.high, 0.0))
        percent = percent and percent.reaching_zero()
    classical = pettitt(values).p_value
    details = _details(series, record, step, year, percent, alpha)

    size = _size(shift, values, series.unit, "", alpha)
    own = say_p(p_value, alpha, is_bound=p_value <= LEAST_SIMULATED_P)
    p_values = f"{own}; Pettitt {say_p(classical, alpha)}"
    if significant:
        when = f" ({year_low} to {year_high})" if year_low < year_high else ""
        summary = (
            f"There is a shift{size and f' of {size}'} from {year}{when}, {_allowing(record)} "
            f"({p_values}); {_comparison(shape, None)}"
        )
    else:
        doubted = _IF_CHANGED + _comparison(shape, None) if classical < alpha else ""
        # An interval that was stretched to zero would read as a near miss.
        size = size and amount(shift.size, series.unit, signed=True)
        summary = (
            f"No shift stands out {at_level(alpha)}, {_allowing(record)} "
            f"({p_values}): the likeliest would be{size and f' {size}'} from {year}{doubted}"
        )
    found = {
        "year": year,
        "year_low": year_low,
        "year_high": year_high,
        **_effect_values("shift", shift, values),
        "mean_before": mean_of(values[~after]),
        "mean_after": mean_of(values[after]),
        **_test_values(p_value, classical, alpha, shape),
        **details.values,
    }
    times = [str(time) for time in years[shape.positions]]
    posterior: dict[str, Any] = {"time": times, "probability": shape.position_probabilities}
    warnings = _disagreement("Pettitt's test", "shift", classical, p_value, alpha, shift)
    return Result(
        f"{summary}{details.clauses}.",
        found,
        {"posterior": posterior},
        warnings + _cautions(values, shift),
        series=details.series,
    )


def _details(
    series: Series,
    record: Record,
    pattern: FloatArray,
    year: int,
    percent: sizes.Percent | None,
    alpha: float,
) -> _Details:
    """``year`` parts the record for the shares of dry years."""
    often_dry, weather = sizes.is_often_dry(series, record), record.weather
    values: dict[str, Any] = sizes.percent_values("change_percent", None if often_dry else percent)
    clauses = ""
    if often_dry:
        dry = sizes.dry_values(record, year)
        values |= dry | sizes.percent_values("flowing_change_percent", percent)
        clauses += sizes.dry_clause(dry, year, series, percent, alpha, adjusted=weather is not None)
    if weather is None:
        return _Details(clauses, values, {})
    explained = weather.change_percent(pattern)
    values |= {
        "rainfall_change_percent": explained,
        "rainfall_elasticity": weather.sensitivity if weather.relative else None,
        "rainfall_r_squared": weather.share_explained,
    }
    if percent and explained is not None and not often_dry:
        clauses += (
            f"; in all, rainfall accounts for a change of {sizes.say_percent(explained)} "
            f"and leaves {percent.text(alpha)} unexplained"
        )
    adjusted = np.full(len(series), np.nan)
    adjusted[record.years - series.times[0]] = record.values
    return _Details(clauses, values, {AT_MEAN_RAINFALL: replace(series, values=adjusted, flags=())})


def _allowing(record: Record) -> str:
    return f"allowing for {'rainfall and ' if record.weather else ''}persistence"


def _held_at_zero(effect: Effect, values: FloatArray) -> bool:
    """Removing the least change sets a large tie in order, so the ranks can bound no size."""
    return (
        effect.size == 0
        and tie_sizes(values).max(initial=0) > _LARGE_TIE * values.size
        and 0 in (effect.low, effect.high)
    )


def _size(effect: Effect, values: FloatArray, unit: str, per: str, alpha: float) -> str:
    if _held_at_zero(effect, values):
        return ""
    size = amount(effect.size, unit, signed=True)
    return f"{size}{per} ({interval(effect.low, effect.high, alpha)})"


def _effect_values(name: str, effect: Effect, values: FloatArray) -> dict[str, float | None]:
    low, high = (end if math.isfinite(end) else None for end in (effect.low, effect.high))
    if _held_at_zero(effect, values):
        low = high = None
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


def length_cautions(values: FloatArray) -> list[str]:
    if values.size >= _SHORT_RECORD:
        return []
    return [
        f"{values.size} values say little about persistence, so only a very large change can "
        "stand out."
    ]


def _cautions(values: FloatArray, effect: Effect) -> list[str]:
    cautions = length_cautions(values)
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


_persistent_test = partial(
    Method, citation=CITATION, params=PersistentParams, needs=_NEEDS, roles=(RAINFALL,)
)

TREND = _persistent_test(
    name="trend",
    version="2",
    corrections={
        "2": "Where dry years or other ties held the slope at zero, a rise could be called a fall, "
        "and the interval was given as 0 to 0. The change is now also given in per cent."
    },
    description="The recommended trend test: it allows for persistence of unknown strength.",
    compute=_trend,
    plot=plot_trend,
)


CHANGE_POINT = _persistent_test(
    name="change-point",
    version="2",
    corrections={
        "2": "Where dry years or other ties held the shift at zero, it was given an interval that "
        "the record could not set. The change is now also given in per cent. "
        "A shift that is not significant is told without its interval, which is stretched to zero."
    },
    description="The recommended test for a shift in the mean: it allows for unknown persistence.",
    compute=_change_point,
    plot=plot_change_point,
)
