"""The ``rescaled-range`` method: equations 1 to 9, and the Hurst coefficients made from them."""

import math

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, Method, Needs, Params, Result, Series, format_number
from gaugebook_methods.long_memory.params import Alpha
from gaugebook_methods.numerics.probability import Probability, batch_sizes
from gaugebook_methods.numerics.rescaled_range import (
    FELLER_COEFFICIENT,
    expected_rescaled_range,
    general_range,
    gomide_yh,
    hurst_k,
    local_hurst_exponent,
    rescaled_range,
)
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.cautions import boundary_warnings, season_warnings
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.drawing import Figure, legend_above, record_and_panel
from gaugebook_methods.presentation.phrases import at_level, figures, say_p


def shuffle_test(flow: FloatArray, alpha: float = 0.05) -> tuple[Probability, float]:
    """How often the same values in a random order have as large an R/S as the record.

    Also gives the R/S that a share alpha of those orders exceed. Every order is equally likely
    under independence, so the test holds for any distribution. The orders depend on the length
    alone, which makes the p-value a function of the data.
    """
    shuffles = 9999 if flow.size <= 1000 else 999
    rng = np.random.default_rng(flow.size)
    copies = (np.broadcast_to(flow, (size, flow.size)) for size in batch_sizes(shuffles, flow.size))
    null = np.concatenate([rescaled_range(rng.permuted(rows, axis=1)) for rows in copies])
    # Orders that tie with the record must count whichever way their sums were rounded.
    as_large = np.count_nonzero(null >= rescaled_range(flow) * (1 - 1e-9))
    critical = float(np.quantile(null, 1 - alpha))
    return Probability((1 + int(as_large)) / (1 + shuffles), is_bound=not as_large), critical


class RangeParams(Params):
    draft: float = Field(
        default=1.0,
        ge=0,
        le=1,
        description="The release as a share of the mean flow: 1 gives the adjusted range, 0 the "
        "crude range.",
    )
    alpha: Alpha = 0.05


def _compute(series: Series, params: RangeParams, rng: np.random.Generator) -> Result:
    flow, n = series.values, len(series)
    general = general_range(flow, params.draft)
    size = float(np.abs(flow).sum())
    sums = np.cumsum(flow - params.draft * flow.mean()).tolist()
    partial_sums = [unless_rounding(each, size) for each in sums]
    rar = float(rescaled_range(flow))
    k, expected = float(hurst_k(rar, n)), expected_rescaled_range(n)
    expected_k = float(hurst_k(expected, n))
    found, critical = shuffle_test(flow, params.alpha)
    persistent = found.value <= params.alpha
    warnings = boundary_warnings("K", k) + season_warnings(series)
    if k > 0.5 and not persistent:
        warnings.append(
            f"K above 0.5 is no sign of long memory: {n:,} independent values give about "
            f"{expected_k:.2f}. `fgn-fit` estimates H with a standard error."
        )
    return Result(
        f"The rescaled adjusted range of {n:,} values is {format_number(rar, 4)} (Hurst's K = "
        f"{k:.2f}), against {format_number(expected, 4)} (K = {expected_k:.2f}) for independent "
        f"values: {'evidence' if persistent else 'no evidence'} of persistence "
        f"{at_level(params.alpha)} ({say_p(found.value, params.alpha, is_bound=found.is_bound)}).",
        values={
            "range": general.range,
            "surplus": unless_rounding(float(general.surplus), size),
            "deficit": unless_rounding(float(general.deficit), size),
            "deviation": general.deviation,
            "rescaled_range": general.rescaled,
            "rar": rar,
            "k": k,
            "yh": gomide_yh(rar, n),
            "expected_rar": expected,
            "expected_k": expected_k,
            "feller_rar": FELLER_COEFFICIENT * math.sqrt(n),
            "local_h": local_hurst_exponent(n),
            "critical_rar": critical,
            "p_value": found.value,
            "significant": persistent,
        },
        tables={"partial_sums": {"time": series.labels, "partial_sum": partial_sums}},
        warnings=warnings,
    )


def _plot(figure: Figure, result: Result, series: Series, params: RangeParams) -> None:
    record, mass = record_and_panel(figure, series, (2, 3))
    record.axhline(params.draft * series.values.mean(), color="C1", label="draft")
    legend_above(record)
    values = result.values
    mass.plot(series.years, result.tables["partial_sums"]["partial_sum"], label="partial sum")
    mass.axhline(0, color="0.7", linewidth=0.8)
    for name, colour in (("surplus", "C2"), ("deficit", "C3")):
        label = f"{name} {figures(values[name], 4)}"
        mass.axhline(values[name], color=colour, linestyle="--", label=label)
    unit = f" (sum of {series.unit})" if series.unit else ""
    mass.set_ylabel(f"cumulative departure{unit}")
    legend_above(mass)


RESCALED_RANGE = Method(
    name="rescaled-range",
    version="1",
    description="The range of cumulative departures, Hurst's K, and a test of independence.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=RangeParams,
    needs=Needs(min_length=5, max_length=100_000),
    plot=_plot,
)
