"""Log-Pearson III by Bulletin 17C: low outliers, expected moments, regional skew and limits."""

import math

import numpy as np

from gaugebook.plugin import FloatArray, InputError, count_of, format_number
from gaugebook_methods.flow_statistics.floods.fits import Fit
from gaugebook_methods.flow_statistics.floods.params import FloodParams
from gaugebook_methods.flow_statistics.floods.record import Year
from gaugebook_methods.numerics.frequency import expected_moments, grubbs_beck, pearson3
from gaugebook_methods.numerics.frequency.expected_moments import LEAST_SKEW, Moments, Ranges
from gaugebook_methods.numerics.frequency.moment_errors import Sampling
from gaugebook_methods.numerics.rounding import unless_rounding

_FEWEST_EXACT = 5
_LARGEST_LOG = 100
_SKEWS_APART = 0.5
_UNLIKELY = 1e-3
# Wet and dry centuries can make chance look very small, so a refusal needs far more than a warning.
_UNBELIEVABLE = 1e-9


def fit_bulletin17c(years: list[Year], aep: FloatArray, params: FloodParams) -> Fit:
    threshold = _low_outlier_threshold(years, params.low_outlier_threshold)
    low, high, seen_from, seen_to = np.array(
        [(year.low, year.high, year.perception_low, year.perception_high) for year in years]
    ).T
    outlying = high < threshold
    low, high = np.where(outlying, 0, low), np.where(outlying, threshold, high)
    exact = low[low == high]
    if exact.size < _FEWEST_EXACT or np.ptp(exact) <= 1e-9 * exact.max():
        raise InputError(
            f"The fit needs at least {_FEWEST_EXACT} exact peaks that are above zero, are no low "
            f"outliers, and differ; there are {np.unique(exact).size}. Use a longer record, or a "
            "lower -p low_outlier_threshold."
        )
    seen_from = np.maximum(seen_from, threshold)
    with np.errstate(divide="ignore"):
        logs = np.log10([low, high, seen_from, np.maximum(seen_to, seen_from)])
    tested = params.low_outlier_threshold is None and bool(outlying.any())
    sampling = Sampling(Ranges.of(logs[2], logs[3]), params.regional_skew_mse, tested)
    station, moments, curves = _solve(logs[0], logs[1], sampling, 1 - aep, params)
    values = {
        "mean_log": unless_rounding(moments.mean, 1),
        "sd_log": moments.sd,
        "skew": unless_rounding(moments.skew, 1),
        "station_skew": unless_rounding(station.skew, 1),
        "low_outliers": int(outlying.sum()),
        "low_outlier_threshold": threshold,
    }
    warnings = _fit_warnings(station, moments, float(logs[0].max()), params.regional_skew)
    if outlying.any():
        warnings.append(
            f"The fit knows {count_of(int(outlying.sum()), 'low outlier')} only as under "
            f"{format_number(threshold, 6)}. Its curve says nothing of floods smaller than that."
        )
    flow, lower, upper = 10**curves
    warnings += _unlikely_quiet(years, moments)
    return Fit("Bulletin 17C", flow, lower, upper, values, warnings)


def _low_outlier_threshold(years: list[Year], given: float | None) -> float:
    """The least flow that is no outlier, or 0 if none is one. A zero always is."""
    exact = [year.low for year in years if year.gauged and year.low == year.high]
    least = min(exact, default=0.0)
    under = [y.high for y in years if y.gauged and y.low == 0 < y.high <= least]
    flows = np.sort(exact + under)
    zeros = int(np.count_nonzero(flows == 0))
    if given or zeros == flows.size:
        return given or 0.0
    testable = given is None and flows.size >= 2 * _FEWEST_EXACT
    count = max(zeros, grubbs_beck.low_outliers(flows) if testable else 0)
    return float(flows[count]) if flows[count] > flows[0] else 0.0


def _solve(
    low: FloatArray,
    high: FloatArray,
    sampling: Sampling,
    probability: FloatArray,
    params: FloodParams,
) -> tuple[Moments, Moments, FloatArray]:
    """The station's moments, those with the regional skew, and rows of quantiles and limits."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            station = moments = expected_moments.fit(low, high)
            if params.regional_skew is not None:
                weight = sampling.regional_weight(station)
                moments = expected_moments.fit(low, high, params.regional_skew, weight)
            limits = sampling.limits(moments, probability, params.alpha)
            curves = np.array([moments.quantile(probability), *limits])
        if curves.max() < _LARGEST_LOG:
            return station, moments, curves
    except (ArithmeticError, np.linalg.LinAlgError):
        pass
    raise InputError(
        "The fit or its limits do not converge: too little of the record is known exactly, or "
        "its parts disagree. Check the thresholds and their unit, give a lower "
        "-p low_outlier_threshold, or use -p distribution=gev."
    )


def _fit_warnings(
    station: Moments, moments: Moments, largest: float, regional_skew: float | None
) -> list[str]:
    warnings = []
    if math.isclose(moments.skew, LEAST_SKEW):
        warnings.append(
            f"The skew is held at its least, {LEAST_SKEW}. A regional skew would steady it."
        )
    if moments.skew < 0 and (bound := moments.mean - 2 * moments.sd / moments.skew) < largest:
        warnings.append(
            f"The curve never rises over {format_number(10**bound)}, but a flood of "
            f"{format_number(10**largest)} is on record, so rare floods are understated. Give a "
            "regional skew, or a higher low_outlier_threshold."
        )
    if regional_skew is not None and abs(regional_skew - station.skew) > _SKEWS_APART:
        warnings.append(
            f"The station's skew, {station.skew:.2f}, is more than {_SKEWS_APART} from the "
            "region's. Check that the regional study applies to this river."
        )
    return warnings


def _unlikely_quiet(years: list[Year], moments: Moments) -> list[str]:
    """A threshold in the wrong unit, or missing floods, look like centuries of calm."""
    watched = [year for year in years if year.has_threshold]
    if not watched:
        return []
    from scipy.special import pdtr

    limits = (np.log10([year.perception_low for year in watched]) - moments.mean) / moments.sd
    chances = pearson3.partial_moments(limits, np.full(limits.size, np.inf), moments.skew, 0)
    # The fit has itself been bent by the thresholds, so the other years are asked too.
    others = np.array([year.low for year in years if not year.has_threshold])
    over = others.size - np.sort(others).searchsorted([year.perception_low for year in watched])
    expected = max(chances.sum(), over.sum() / max(others.size, 1))
    seen = sum(year.low > 0 for year in watched)
    if (chance := pdtr(seen, expected)) > _UNLIKELY:
        return []
    doubt = (
        f"The thresholds imply that floods passed them {count_of(seen, 'time')} in "
        f"{count_of(len(watched), 'year')}, where the rest of the record suggests about "
        f"{expected:.0f}. Check their unit, and that no flood of those years is missing."
    )
    if chance < _UNBELIEVABLE:
        raise InputError(doubt)
    return [doubt]
