"""Each result of the battery in plain words: a verdict, then its size and uncertainty."""

import math
from typing import Any

from gaugebook.plugin import (
    Finding,
    Result,
    Series,
    count_of,
    format_number,
    format_p,
    listing,
    with_unit,
)
from gaugebook_methods.presentation.phrases import amount, coverage, figures, interval

_STRONG_HURST = 0.75
_FAR_BEYOND = 2
_SHORT_YEARS = 30
_CLEAR_STEP = 0.75
_MEANS = {
    "year": "The mean",
    "month": "The mean monthly value",
    "day": "The mean daily value",
    "event": "The mean event",
}


def _interval(result: Result, name: str, alpha: float, scale: float = 1) -> str:
    low, high = (result.values[f"{name}_{end}"] for end in ("low", "high"))
    limits = [math.inf if end is None else scale * end for end in (low, high)]
    if low and high:
        # Both ends get the decimals of the larger, unless that would hide the sign of the smaller.
        decimals = 2 - math.floor(math.log10(max(map(abs, limits))))
        limits = [round(end, max(decimals, 0)) or float(f"{end:.1g}") for end in limits]
    return interval(limits[0], limits[1], alpha)


def _has_true_zero(series: Series) -> bool:
    """Whether a share of the level means anything: not so for logarithms, stages or departures."""
    is_flow = series.label.rpartition("/")[2] in ("flow", "peak", "rainfall")
    return is_flow and not series.transform and not (series.values < 0).any()


def _classical_disagreement(result: Result, test: str, alpha: float) -> str:
    if (p_value := result.values["classical_p_value"]) >= alpha:
        return ""
    return f" {test} finds one ({format_p(p_value)}), but it takes the years as independent."


def quality(result: Result, series: Series, _: Any) -> Finding:
    values = result.values
    years, share = values["years"], values["completeness"]
    length = count_of(round(years), "year") if years >= 1 else "Under a year"
    # Rounding down keeps a record with a gap from being called 100% complete.
    state = "complete" if share == 1 else f"{math.floor(1000 * share) / 10:g}% complete"
    verdict = f"{length}, {state}{', but short' if years < _SHORT_YEARS else ''}."
    nouns = {
        "negatives": "negative value",
        "outliers": "outlier",
        "repeated": "repeated value",
        "straight": "straight-line value",
    }
    doubts = listing([count_of(values[key], noun) for key, noun in nouns.items() if values[key]])
    detail = f"{_MEANS[series.step]} is {amount(values['mean'], series.unit)}."
    if values["zeros"]:
        detail += f" {count_of(values['zeros'], 'value is', 'values are')} zero."
    return Finding(verdict, f"{detail} Screening found {doubts or 'nothing doubtful'}.")


def persistence(result: Result, series: Series, params: Any) -> Finding:
    hurst, low, high = (result.values[name] for name in ("h", "h_low", "h_high"))
    if low is None or high is None:
        detail = f"The {len(series):,} {series.step}s give no interval for the Hurst coefficient."
        if len(series) < _SHORT_YEARS:
            return Finding("The record is too short to tell.", detail)
        # A long record has none if H is at a limit, which more years would not mend.
        doubt = "The record may not be stationary: look for a trend or a shift."
        return Finding("Persistence cannot be measured.", f"{detail} {doubt}")
    if low > 0.5:
        runs = "long runs" if hurst >= _STRONG_HURST else "runs"
        verdict = f"High and low {series.step}s come in {runs}"
    elif high < 0.5:
        verdict = f"High and low {series.step}s tend to alternate"
    else:
        verdict = "No clear persistence"
    return Finding(
        f"{verdict}.",
        f"The Hurst coefficient is {hurst:.2f} ({coverage(params.alpha)} interval "
        f"{low:.2f} to {high:.2f}), where independent {series.step}s would give 0.5.",
    )


def trend(result: Result, series: Series, params: Any) -> Finding:
    values = result.values
    size = (
        f"The slope is {amount(10 * values['slope'], series.unit, signed=True)} a decade "
        f"({_interval(result, 'slope', params.alpha, 10)}; {format_p(values['p_value'])})."
    )
    if not values["significant"]:
        disagreement = _classical_disagreement(result, "Mann-Kendall", params.alpha)
        return Finding("No clear trend.", f"{size}{disagreement}")
    leaning = values["slope"] or (values["slope_low"] or 0) + (values["slope_high"] or 0)
    verdict = "Rising" if leaning > 0 else "Falling" if leaning < 0 else "A trend"
    if values["step_probability"] >= _CLEAR_STEP:
        verdict += ", but more like a step than a trend"
    return Finding(f"{verdict}.", size)


def change_point(result: Result, series: Series, params: Any) -> Finding:
    values = result.values
    size = (
        f"{amount(values['shift'], series.unit, signed=True)} "
        f"({_interval(result, 'shift', params.alpha)}; {format_p(values['p_value'])})"
    )
    if not values["significant"]:
        disagreement = _classical_disagreement(result, "Pettitt's test", params.alpha)
        detail = f"The likeliest, in {values['year']}, would be {size}.{disagreement}"
        return Finding("No clear shift.", detail)
    before, after = values["mean_before"], values["mean_after"]
    verdict = "A rise" if after > before else "A drop"
    if _has_true_zero(series) and before > 0:
        verdict += f" of {format_number(100 * abs(after / before - 1), 2)}% in the mean"
    verdict += f" from {values['year']}"
    if values["step_probability"] <= 1 - _CLEAR_STEP:
        verdict += ", but more like a trend than a step"
    first, last = values["year_low"], values["year_high"]
    when = f", and came between {first} and {last}" if first < last else ""
    return Finding(f"{verdict}.", f"The shift in a typical year is {size}{when}.")


def cycles(result: Result, _: Series, __: Any) -> Finding:
    period, evidence = figures(result.values["period"]), format_p(result.values["p_value"])
    if result.values["significant"]:
        advice = "look for it in neighbouring rivers before relying on it"
        detail = f"It stands out from noise ({evidence}); {advice}."
        return Finding(f"A cycle of about {period} years.", detail)
    return Finding(
        "No clear cycle.",
        f"The best candidate, {period} years, is within what noise gives "
        f"({evidence}). One record can reveal only a strong cycle.",
    )


def _limits_of_an_extreme(result: Result, name: str, alpha: float) -> str:
    values = result.values
    high = math.inf if values[f"{name}_high"] is None else values[f"{name}_high"]
    text = f"From {values['n']} years, with a {interval(values[f'{name}_low'], high, alpha)}."
    if values["changing"]:
        text += " These extremes show a trend or a shift, so it may not hold for today's river."
    return text


def floods(result: Result, series: Series, params: Any) -> Finding:
    detail = _limits_of_an_extreme(result, "flood", params.alpha)
    if series.step == "day":
        detail += " It is a daily mean: the true peak is higher."
    if params.return_period > _FAR_BEYOND * result.values["n"]:
        detail += " That is far beyond the record, and rests on the choice of distribution."
    if series.step == "event" and (unused := series.count - result.values["n"]) > 0:
        detail += (
            f" It leaves out {count_of(unused, 'peak')} marked as historic, regulated or the like:"
            " see the run's warnings."
        )
    size = amount(result.values["flood"], series.unit)
    return Finding(f"{size} once in {params.return_period:g} years.", detail)


def low_flows(result: Result, series: Series, params: Any) -> Finding:
    flow, zeros = result.values["low_flow"], result.values["zero_years"]
    detail = _limits_of_an_extreme(result, "low_flow", params.alpha)
    if zeros:
        detail += f" The river was dry for that long in {count_of(zeros, 'year')}."
    size = amount(flow, series.unit) if flow else "No flow"
    often = f"{'' if flow else 'at least '}once in {params.return_period:g} years"
    return Finding(f"{size} for {params.days} days, {often}.", detail)


def storage(result: Result, series: Series, params: Any) -> Finding:
    values = result.values
    unit, factor = values["storage_unit"], 1.0
    if unit != series.unit and values["cubic_metres_per_unit"]:
        unit, factor = "million m3", values["cubic_metres_per_unit"] / 1e6
    low, high = sorted(values[f"{model}_sequent_peak"] for model in ("fgn", "arma"))
    mean = values["release"] / params.draft
    if not mean:
        return Finding("No storage can be sized.", "The mean is zero, so there is no release.")
    years = dict.fromkeys(format_number(size / mean, 2) for size in (low, high))
    sizes = dict.fromkeys(figures(factor * size) for size in (low, high))
    observed = figures(factor * values["sequent_peak"])
    verdict = f"{' to '.join(years)} times the mean annual flow"
    return Finding(
        f"{verdict}." if high else "None from year to year.",
        f"Releasing {params.draft:.0%} of the mean for {params.design_life} years, with "
        f"{params.reliability:.0%} reliability, takes {with_unit(' to '.join(sizes), unit)}, by "
        f"two models. The {len(series):,} observed years needed {observed}.",
    )


def forecast(result: Result, series: Series, _: Any) -> Finding:
    assert result.forecast is not None
    central, quantiles = result.forecast.value[0], result.forecast.quantiles
    water_year = series.step == "year" and series.year_start not in (None, 1)
    when = f"water year {result.forecast.time[0]}" if water_year else result.forecast.time[0]
    return Finding(
        f"{amount(central, series.unit)} in {when}.",
        f"The 90% interval is {figures(quantiles[0.05][0])} to {figures(quantiles[0.95][0])}.",
    )
