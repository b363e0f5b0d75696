"""What a fit of either kind gives, and the fits by L-moments."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, InputError, format_p
from gaugebook_methods.flow_statistics.floods.params import FloodParams
from gaugebook_methods.flow_statistics.floods.record import Year
from gaugebook_methods.flow_statistics.records import name_years
from gaugebook_methods.numerics.frequency.l_moments import DISTRIBUTIONS, sample_l_moments
from gaugebook_methods.numerics.frequency.pivots import central_range, plausible_quantiles
from gaugebook_methods.numerics.rounding import unless_rounding

_POOR_FIT = 0.05


@dataclass(frozen=True)
class Fit:
    title: str
    flow: FloatArray
    low: FloatArray
    high: FloatArray
    values: dict[str, Any]
    warnings: list[str]
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)


def fit_l_moments(
    years: list[Year], aep: FloatArray, params: FloodParams, rng: np.random.Generator
) -> Fit:
    ordered = np.sort([year.low or year.high for year in years])
    chosen = DISTRIBUTIONS[params.distribution]
    mean, l_scale, l_skewness = map(float, sample_l_moments(ordered))
    if not chosen.can_fit(ordered):
        raise InputError(
            f"The {chosen.title} distribution cannot take an L-skewness of {l_skewness:.2f}. Look "
            "for a wrong peak; for a river that is often dry, use -p distribution=log-pearson3."
        )
    trials = plausible_quantiles(
        ordered, 1 - aep, chosen.quantile, chosen.shapes, sample_l_moments, rng
    )
    rows, curves = {}, {}
    for name, distribution in DISTRIBUTIONS.items():
        if distribution.can_fit(ordered):
            location, scale, shape = distribution.fit(ordered)
            correlation, p_value = distribution.goodness(ordered, rng)
            curves[name] = np.maximum(location + scale * distribution.quantile(1 - aep, shape), 0)
            rows[name] = {
                "location": float(location),
                "scale": float(scale),
                "shape": unless_rounding(float(shape), 1),
                "correlation": correlation,
                "fit_p_value": p_value,
            }
    own = rows[params.distribution]
    low, high = central_range(np.maximum(trials, 0), params.alpha)
    return Fit(
        f"the {chosen.title} distribution and L-moments",
        curves[params.distribution],
        low,
        high,
        {**own, "l1": mean, "l2": l_scale, "l_skewness": unless_rounding(l_skewness, 1)},
        _warnings(years, chosen.title, own["fit_p_value"]),
        {
            "fits": {"distribution": list(rows)} | {k: [r[k] for r in rows.values()] for k in own},
            "compared": {"aep": aep, **curves},
        },
    )


def _warnings(years: list[Year], title: str, p_value: float) -> list[str]:
    warnings = []
    if p_value <= _POOR_FIT:
        warnings.append(
            f"The {title} distribution fits poorly ({format_p(p_value)}), and its limits do not "
            "allow for that. See the others in the table fits."
        )
    if bounds := [year.year for year in years if year.low < year.high]:
        warnings.append(
            f"The peak of {name_years(bounds)} is only a bound, but L-moments take it as exact. "
            "Bulletin 17C does not: use -p distribution=log-pearson3."
        )
    if zeros := [year.year for year in years if year.high == 0]:
        warnings.append(
            f"There was no flow in {name_years(zeros)}, which bends the whole curve. Bulletin 17C "
            "allows for that: use -p distribution=log-pearson3."
        )
    return warnings
