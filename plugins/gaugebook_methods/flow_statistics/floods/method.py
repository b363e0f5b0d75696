"""The `flood-frequency` method."""

import math
from typing import Any

import numpy as np

from gaugebook.plugin import InputError, Method, Needs, Result, Series, count_of
from gaugebook_methods.flow_statistics.cautions import change_warnings, reach_warnings
from gaugebook_methods.flow_statistics.floods.bulletin17c import fit_bulletin17c
from gaugebook_methods.flow_statistics.floods.fits import fit_l_moments
from gaugebook_methods.flow_statistics.floods.params import FloodParams
from gaugebook_methods.flow_statistics.floods.peaks import annual_peaks
from gaugebook_methods.flow_statistics.floods.plot import plot_floods
from gaugebook_methods.flow_statistics.floods.record import Year, flood_years, plotting_positions
from gaugebook_methods.flow_statistics.floods.side_files import read_intervals, read_thresholds
from gaugebook_methods.flow_statistics.records import FEWEST_YEARS, by_year, check_years
from gaugebook_methods.presentation.citations import BULLETIN_17C, HOSKING_WALLIS
from gaugebook_methods.presentation.phrases import amount, interval, no_test
from gaugebook_methods.presentation.tables import columns

# Enough for a smooth line on probability paper.
_CURVE = np.array([0.99, 0.98, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005])


def _compute(series: Series, params: FloodParams, rng: np.random.Generator) -> Result:
    peaks = annual_peaks(series, params)
    thresholds, intervals = read_thresholds(params.thresholds), read_intervals(params.intervals)
    years, unplaced = flood_years(peaks, thresholds, intervals)
    gauged = [year for year in years if year.gauged]
    warnings = peaks.warnings + unplaced
    check_years(series, len(gauged), "flood-frequency", "gauged annual peak", warnings)
    if len({(year.low or year.high) for year in years}) == 1:
        raise InputError(f"Every peak of {series.label} is the same. Check what was imported.")

    asked = 1 / params.periods
    aep = np.unique(np.concatenate([asked, _CURVE]))[::-1]
    if params.distribution == "log-pearson3":
        fit = fit_bulletin17c(years, aep, params)
    else:
        fit = fit_l_moments(years, aep, params, rng)
    curve = {"aep": aep, "flow": fit.flow, "low": fit.low, "high": fit.high}
    rows, design = np.isin(aep, asked), aep == 1 / params.return_period
    flood, low, high = (curve[name][design].item() for name in ("flow", "low", "high"))

    # Historic floods would pass for a falling trend.
    annual = by_year(series, {year.year: year.low for year in gauged if year.low == year.high})
    history = len(years) - len(gauged)
    basis = count_of(len(gauged), "gauged year")
    basis += f" and {count_of(history, 'year')} of history" if history else ""
    changes = change_warnings(annual, "peaks")
    warnings += fit.warnings + changes
    return Result(
        f"The {params.return_period:g}-year flood is {amount(flood, series.unit)} "
        f"({interval(low, high, params.alpha)}), by {fit.title} from {basis}.",
        {
            "flood": flood,
            "flood_low": low,
            "flood_high": high,
            **fit.values,
            "n": len(gauged),
            "historic_years": history,
            "changing": bool(changes),
        },
        {
            "quantiles": {"return_period": params.periods} | {k: c[rows] for k, c in curve.items()},
            **fit.tables,
            "floods": _flood_table(years),
            **({"thresholds": columns(thresholds, "first", "last", "low")} if thresholds else {}),
            "curve": curve,
        },
        warnings + reach_warnings(params.return_period, len(years)),
        series={"annual-peak": annual},
    )


def _flood_table(years: list[Year]) -> dict[str, list[Any]]:
    floods = [year for year in years if year.flow is not None]
    positions = plotting_positions(years)
    return {
        **columns(floods, "year", "flow", "low"),
        "high": [year.high if year.high < math.inf else None for year in floods],
        "historic": [not year.gauged for year in floods],
        "aep": positions[~np.isnan(positions)].tolist(),
    }


FLOOD_FREQUENCY = Method(
    name="flood-frequency",
    version="2",
    corrections={
        "2": "A flood that the selection left out counted as a quiet year under its threshold, "
        "and thresholds that the record plainly contradicts gave a number. Both are refused."
    },
    description="The flood of each return period, by Bulletin 17C or by L-moments.",
    citation=f"{HOSKING_WALLIS} {BULLETIN_17C}",
    compute=_compute,
    params=FloodParams,
    # A record comes at its own step: gathering it by year would lose its codes, hide a second
    # peak in a year, and pass daily means off as peaks.
    needs=Needs(
        min_length=FEWEST_YEARS,
        allow_gaps=True,
        steps=("year", "month", "day", "event"),
        default_step="event",
        default_stat="max",
    ),
    plot=plot_floods,
    conclusion=no_test(),
)
