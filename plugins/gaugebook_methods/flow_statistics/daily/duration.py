"""The `flow-duration` method."""

from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, Method, Needs, Params, Result, Series, count_of
from gaugebook_methods.flow_statistics.cautions import change_warnings
from gaugebook_methods.flow_statistics.probability_paper import probability_paper
from gaugebook_methods.flow_statistics.records import (
    FEWEST_YEARS,
    by_year,
    check_flows,
    exceeded,
    whole_years,
)
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.presentation.citations import VOGEL_FENNESSEY
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import amount, figures, no_test

_PERCENTS = (0.1, 0.5, 1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99, 99.5, 99.9)
_NAMED = {"q5": 5, "q50": 50, "q95": 95}


class DurationParams(Params):
    percent: float | None = Field(
        None, gt=0, lt=100, description="Also give the flow exceeded this share of the time."
    )


def _across_years(curves: FloatArray, percents: FloatArray, per_year: int) -> dict[str, Any]:
    """The median year and the middle four years in five, as far out as one year's values reach."""
    reached = np.minimum(percents, 100 - percents) >= 100 / (per_year + 1)
    spread = np.quantile(curves, [0.5, 0.1, 0.9], axis=0, method="weibull")
    return {
        name: [flow if known else None for flow, known in zip(row, reached, strict=True)]
        for name, row in zip(("median_year", "dry_year", "wet_year"), spread, strict=True)
    }


def _compute(series: Series, params: DurationParams, _: np.random.Generator) -> Result:
    check_flows(series, "flow-duration")
    percents = np.unique([*_PERCENTS, params.percent or 50])
    asked = _NAMED | ({"flow": params.percent} if params.percent else {})
    values: dict[str, Any] = {
        name: exceeded(series.values, at).item() for name, at in asked.items()
    }
    reached = np.minimum(percents, 100 - percents) >= 100 / (series.count + 1)
    percents = percents[reached]
    curve = {"percent": percents, "flow": exceeded(series.values, percents)}

    spans, warnings = whole_years(series, series.year_start or 1)
    curves = np.array([exceeded(series.values[span], percents) for span in spans.values()])
    yearly = {
        name: {year: exceeded(series.values[span], at).item() for year, span in spans.items()}
        for name, at in _NAMED.items()
    }
    annual = {name: by_year(series, flows) for name, flows in yearly.items() if flows}
    if len(spans) >= FEWEST_YEARS:
        curve |= _across_years(curves, percents, 365 if series.step == "day" else 12)
        warnings += change_warnings(annual["q50"], "medians")
    else:
        warnings.append(
            f"With {count_of(len(spans), 'whole year')}, the curve may be far from the river's own."
        )
    if params.percent and params.percent not in percents:
        warnings.append(f"So few values do not reach {params.percent:g}%: flow is their extreme.")
    if series.step == "month":
        warnings.append("Monthly means hide the highest and lowest days, and flatten the curve.")
    dry = np.count_nonzero(series.values == 0) / series.count
    return Result(
        f"Over {count_of(series.count, series.step)}, the flow exceeded "
        f"{amount(values['q5'], series.unit)} for 5% of the time, {figures(values['q50'])} for "
        f"half of it, and {figures(values['q95'])} for 95%"
        f"{f'; it was zero for {figures(100 * dry, 2)}%' if dry else ''}.",
        {**values, "zero_share": dry, "n": series.count},
        {
            "curve": curve,
            "years": {"year": list(spans)} | {name: [*yearly[name].values()] for name in yearly},
        },
        warnings,
        series=annual,
    )


def _plot(figure: Figure, result: Result, series: Series, _: DurationParams) -> None:
    curve = {name: np.array(column, dtype=float) for name, column in result.tables["curve"].items()}
    axes = probability_paper(figure, series, "share of the time that the flow is exceeded (%)")
    across, flowing = normal_quantiles(curve["percent"] / 100), curve["flow"][curve["flow"] > 0]
    flowing = flowing if flowing.size else np.ones(1)
    axes.set_ylim(flowing.min() / 2, flowing.max() * 2)
    axes.plot(across, curve["flow"], color="0.15", label="whole record")
    if "median_year" in curve:
        axes.plot(across, curve["median_year"], "C0--", label="median year")
        band = curve["dry_year"], curve["wet_year"]
        axes.fill_between(across, *band, color="C0", alpha=0.2, lw=0, label="four years in five")
    axes.legend(loc="upper right")


FLOW_DURATION = Method(
    name="flow-duration",
    version="1",
    description="The flow that is exceeded for each share of the time, in all and year by year.",
    citation=VOGEL_FENNESSEY,
    compute=_compute,
    params=DurationParams,
    # With fewer values, none would be exceeded 95% of the time.
    needs=Needs(min_length=19, allow_gaps=True, steps=("day", "month"), default_step="day"),
    plot=_plot,
    conclusion=no_test(),
)
