"""The method ``wtmm-chains``: the long chains of one record."""

from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, count_of, format_number
from gaugebook_methods.presentation.citations import LYUBUSHIN
from gaugebook_methods.presentation.phrases import no_test
from gaugebook_methods.wavelet_chains.chains import Tracing, trace_chains
from gaugebook_methods.wavelet_chains.coherence import nearest_step
from gaugebook_methods.wavelet_chains.params import TracingParams, check_departures
from gaugebook_methods.wavelet_chains.plots import plot_chains
from gaugebook_methods.wavelet_chains.skeleton import KIND_NAMES, KINDS
from gaugebook_methods.wavelet_chains.smoothing import LEAST_SCALE, detrended

# Enough to draw a chain smoothly, while a daily record's table stays small.
_POINTS_A_PATH = 32
_PLURALS = ("minima", "rises", "maxima", "falls")


def _compute(series: Series, params: TracingParams, rng: np.random.Generator) -> Result:
    check_departures(series, params.trend_order)
    traced = trace_chains(detrended(series.values, params.trend_order), params.gamma)
    region, chains = traced.region, traced.long_chains
    kinds = [chain.kind for chain in chains]
    warnings = []
    if params.gamma * region.top_scale < LEAST_SCALE:
        warnings.append(
            f"On a record this short, gamma = {params.gamma:g} asks for less than the least scale "
            f"of 2 {series.step}s, so every chain counts as long. A gamma above "
            f"{LEAST_SCALE / region.top_scale:.2f} picks out the lasting ones."
        )
    return Result(
        _summary(series, traced),
        {
            "long_chains": len(chains),
            **{name: kinds.count(kind) for kind, name in enumerate(_PLURALS)},
            "bifurcations": len(traced.bifurcations),
            "all_chains": traced.chain_count,
            "independent_chains": region.white_noise_chains,
            "long_scale": region.long_scale,
            "top_scale": region.top_scale,
        },
        _tables(series, traced),
        warnings,
    )


def _summary(series: Series, traced: Tracing) -> str:
    def span(scale: float) -> str:
        return f"{format_number(scale, 2)} {series.step}s"

    chains = traced.long_chains
    counted = (
        f"The record has {count_of(len(chains), 'long chain')}, outlasting smoothing over "
        f"{span(traced.region.long_scale)}, where independent values would have about "
        f"{traced.region.white_noise_chains:.0f}"
    )
    if not chains:
        return f"{counted}."
    longest = max(chains, key=lambda chain: chain.scales.size)
    return (
        f"{counted}; the most lasting is the {KIND_NAMES[longest.kind]} of "
        f"{_labels(series, longest.times[:1])[0]}, up to a scale of {span(longest.scales[-1])}."
    )


def _tables(series: Series, traced: Tracing) -> dict[str, dict[str, Any]]:
    chains, points = traced.long_chains, traced.bifurcations
    starts = np.array([chain.times[0] for chain in chains])
    meetings = np.array([point.time for point in points])
    meeting_of = {number: point for point in points for number in point.chains}
    numbers: list[int] = []
    times, scales = [], []
    for number, chain in enumerate(chains):
        kept = np.unique(np.linspace(0, chain.times.size - 1, _POINTS_A_PATH).round().astype(int))
        times += chain.times[kept].tolist()
        scales += chain.scales[kept].tolist()
        if number in meeting_of:
            times.append(meeting_of[number].time)
            scales.append(meeting_of[number].scale)
        numbers += [number + 1] * (len(times) - len(numbers))
    return {
        "chains": {
            "chain": range(1, len(chains) + 1),
            "kind": [KINDS[chain.kind] for chain in chains],
            "time": _labels(series, starts),
            "decimal_year": _years(series, starts),
            "end_scale": [chain.scales[-1] for chain in chains],
            "greatest_gamma": [chain.scales[-1] / traced.region.top_scale for chain in chains],
        },
        "bifurcations": {
            "time": _labels(series, meetings),
            "decimal_year": _years(series, meetings),
            "scale": [point.scale for point in points],
            "earlier_chain": [point.chains[0] + 1 for point in points],
            "later_chain": [point.chains[1] + 1 for point in points],
        },
        "paths": {
            "chain": numbers,
            "decimal_year": _years(series, np.array(times)),
            "scale": scales,
        },
    }


def _labels(series: Series, steps: FloatArray) -> list[str]:
    return [series.label_at(position) for position in nearest_step(steps).tolist()]


def _years(series: Series, steps: FloatArray) -> FloatArray:
    return np.interp(steps, np.arange(len(series)), series.years)


WTMM_CHAINS = Method(
    name="wtmm-chains",
    version="1",
    description="The minima, rises, maxima and falls of a record that outlast heavy smoothing.",
    citation=LYUBUSHIN,
    compute=_compute,
    params=TracingParams,
    needs=Needs(min_length=20, max_length=100_000),
    plot=plot_chains,
    conclusion=no_test(),
)
