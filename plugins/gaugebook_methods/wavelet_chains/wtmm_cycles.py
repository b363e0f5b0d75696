"""The method ``wtmm-cycles``: whether the long chains of a group follow a cycle."""

import math
from typing import Any

import numpy as np

from gaugebook.plugin import InputError, Method, Needs, Result, Series, count_of, listing
from gaugebook_methods.presentation.citations import LYUBUSHIN
from gaugebook_methods.presentation.phrases import at_level, say_p
from gaugebook_methods.wavelet_chains.coherence import PHASES
from gaugebook_methods.wavelet_chains.group import AnnualFlows, Group
from gaugebook_methods.wavelet_chains.params import CycleParams, check_departures
from gaugebook_methods.wavelet_chains.plots import plot_cycles
from gaugebook_methods.wavelet_chains.regimes import Regimes, read_regimes
from gaugebook_methods.wavelet_chains.significance import CycleTest, cycle_test
from gaugebook_methods.wavelet_chains.skeleton import KINDS
from gaugebook_methods.wavelet_chains.smoothing import ScaleRegion

_MOST_YEARS = 1500
_MOST_STATIONS = 500
_MOST_SURROGATE_VALUES = 50_000_000
_LEAST_PERIOD = 3
# Smoothing at scale a leaves a tenth of a cycle of this many times a.
_DAMPED_PERIOD = math.pi / math.sqrt(math.log(10))


def _compute(stations: tuple[Series, ...], params: CycleParams, rng: np.random.Generator) -> Result:
    for series in stations:
        check_departures(series, params.trend_order)
    records = tuple(AnnualFlows(int(series.times[0]), series.values) for series in stations)
    group = Group(records, params.gamma, params.trend_order)
    max_eta = params.max_eta or group.usual_max_eta
    _check_limits(group, max_eta, params.replicates)
    regimes = read_regimes(group, max_eta, params.windows)
    _check_chains(stations, regimes)
    test = cycle_test(group, max_eta, params.replicates, rng)
    values = {
        "eta": test.eta,
        "period": PHASES * test.eta,
        "paper_period": 3 * test.eta,
        "p_value": test.p_value,
        "significant": test.p_value <= params.alpha,
        "fine_period": test.fine_period,
        "highest_phi_eta": regimes.curves[0].highest_eta,
        "max_period": PHASES * max_eta,
        "stations": len(stations),
        "long_chains": regimes.starts.sum(),
        "bifurcations": regimes.bifurcations.sum(),
    }
    tables = {"evidence": _evidence_table(test, params.alpha), **_regime_tables(regimes, params)}
    return Result(_summary(group, test, params), values, tables, _warnings(group, test, params))


def _check_limits(group: Group, max_eta: int, replicates: int) -> None:
    stations, years = len(group.records), group.last_year - group.first_year + 1
    if stations > _MOST_STATIONS:
        raise InputError(
            f"The group has {stations:,} series, and the limit for wtmm-cycles is "
            f"{_MOST_STATIONS}. Choose fewer, such as those of one region with --tag."
        )
    if years > _MOST_YEARS:
        raise InputError(
            f"The group spans {group.first_year} to {group.last_year}, and the limit for "
            f"wtmm-cycles is {_MOST_YEARS:,} years. Use --from and --to, or leave a series out."
        )
    if stations * years * replicates > _MOST_SURROGATE_VALUES:
        raise InputError(
            f"{replicates:,} replicates of {stations} series over {years:,} years pass the limit "
            f"of {_MOST_SURROGATE_VALUES:,} surrogate values. Use fewer series, or at most "
            f"replicates={_MOST_SURROGATE_VALUES // (stations * years)}."
        )
    # A line through the four kinds is 3 eta long, and must fit in each half of the histograms.
    if max_eta > (most := len(group.histogram_years) // 6):
        raise InputError(
            f"max_eta={max_eta} is too great for {years} years, where the limit is {most}. "
            "Lower it, or use longer records."
        )


def _check_chains(stations: tuple[Series, ...], regimes: Regimes) -> None:
    names = listing([series.label for series in stations])
    if not regimes.starts.any():
        raise InputError(
            f"No chain of {names} is long, so there is no order to test. Lower gamma, or check "
            "that the values rise and fall."
        )
    # Lines of a greater slope would fit such a swing too, and name a period that is not there.
    turns = regimes.stations.sum() / _LEAST_PERIOD + len(stations)
    if regimes.starts.sum() > PHASES * turns:
        raise InputError(
            f"Smoothing leaves nothing of {names} but a swing of under {_LEAST_PERIOD} years, "
            "which is too quick for four phases to be told apart. Check the values."
        )


def _summary(group: Group, test: CycleTest, params: CycleParams) -> str:
    alone = len(group.records) == 1
    where = "the record" if alone else f"the {len(group.records)} records"
    is_bound = test.p_value == 1 / (1 + params.replicates)
    against = (
        f"{say_p(test.p_value, params.alpha, is_bound=is_bound)} against "
        f"{count_of(params.replicates, 'surrogate')} with the "
        f"same memory{'' if alone else ' and correlation'}"
    )
    periods = f"{PHASES} to {PHASES * test.etas[-1]:g} years"
    if test.p_value <= params.alpha:
        return (
            f"The long chains of {where} follow a cycle of about {PHASES * test.eta:g} years "
            f"({against}, allowing for the search over {periods})."
        )
    return (
        f"No cycle of {periods} stands out from noise in {where} {at_level(params.alpha)}: "
        f"the best candidate, {PHASES * test.eta:g} years, has {against}."
    )


def _warnings(group: Group, test: CycleTest, params: CycleParams) -> list[str]:
    significant = test.p_value <= params.alpha
    warnings = [
        "Only p_value is evidence of a cycle. Noise too has a peak of Phi near eta = 2 (the "
        "paper's 6-year cycle), and can have spans of chaos and spans without bifurcations.",
        f"The paper would read eta = {test.eta:g} as {3 * test.eta:g} years (paper_period), but "
        "four phases that lie eta apart take 4 eta (period).",
    ]
    if len(group.records) == 1 and not significant:
        warnings.append(
            "One record gives this test little power: in a century it misses four in five cycles "
            "whose amplitude is half the noise's standard deviation. Finding none does not show "
            "that there is none. Run it on several stations of the region together."
        )
    if significant and test.eta == test.etas[-1]:
        warnings.append(
            "The cycle is the longest that was tried, and may be longer: raise max_eta."
        )
    scale = ScaleRegion(group.typical_length, group.gamma).long_scale
    if _DAMPED_PERIOD * scale > 10:
        warnings.append(
            f"Long chains here outlast smoothing over {scale:.1f} years, which all but removes "
            f"cycles of under {_DAMPED_PERIOD * scale:.0f} years. To look for those, use "
            f"gamma={max(0.01, 20 / group.typical_length):.2f}."
        )
    return warnings


def _evidence_table(test: CycleTest, alpha: float) -> dict[str, Any]:
    unsearched = [None] * (test.etas.size - test.evidence.size)
    low, high = np.quantile(test.noise_phi, [alpha / 2, 1 - alpha / 2], axis=0)
    return {
        "eta": test.etas,
        "period": PHASES * test.etas,
        "phi": test.phi,
        "noise_phi_low": low,
        "noise_phi_high": high,
        "evidence": [*unsearched, *test.evidence],
        "p_value": [*unsearched, *test.p_values()],
    }


def _regime_tables(regimes: Regimes, params: CycleParams) -> dict[str, dict[str, Any]]:
    curves = regimes.curves
    points = [(curve, place) for curve in curves for place in range(curve.etas.size)]
    peaks = [(curve, place) for curve in curves for place in curve.peaks()]
    spans = dict.fromkeys(curve.span for curve in curves)
    chaos = [(span, years) for span in spans for years in regimes.chaos(span)]
    quiet = regimes.without_bifurcations(params.quiet_years, params.quiet_bifurcations)
    return {
        "histograms": {
            "time": [str(year) for year in regimes.years],
            **dict(zip(KINDS, regimes.starts, strict=True)),
            "bifurcation": regimes.bifurcations,
            "stations": regimes.stations,
        },
        "phi": {
            "span": [curve.span for curve, _ in points],
            **_ends([curve.years for curve, _ in points]),
            "eta": [curve.etas[place] for curve, place in points],
            "phi": [curve.phi[place] for curve, place in points],
        },
        "peaks": {
            "span": [curve.span for curve, _ in peaks],
            **_ends([curve.years for curve, _ in peaks]),
            "eta": [curve.etas[place] for curve, place in peaks],
            "period": [PHASES * curve.etas[place] for curve, place in peaks],
            "paper_period": [3 * curve.etas[place] for curve, place in peaks],
            "phi": [curve.phi[place] for curve, place in peaks],
            "highest": [curve.etas[place] == curve.highest_eta for curve, place in peaks],
        },
        "chaos": {"span": [span for span, _ in chaos], **_ends([years for _, years in chaos])},
        "without_bifurcations": _ends(quiet),
    }


def _ends(spans: list[range]) -> dict[str, list[str]]:
    return {"time": [str(span[0]) for span in spans], "until": [str(span[-1]) for span in spans]}


WTMM_CYCLES = Method(
    name="wtmm-cycles",
    version="1",
    description="Whether the long wavelet chains of one or more rivers follow a cycle.",
    citation=LYUBUSHIN,
    compute=_compute,
    params=CycleParams,
    needs=Needs(
        series="group", min_series=1, min_length=30, max_length=_MOST_YEARS, steps=("year",)
    ),
    plot=plot_cycles,
)
