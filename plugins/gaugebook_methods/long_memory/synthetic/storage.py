"""The ``storage`` method: the reservoir that a draft needs, on the record and over its life."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import (
    QUANTILES,
    FloatArray,
    InputError,
    Method,
    Needs,
    Result,
    Series,
    count_of,
    find_unit,
    listing,
)
from gaugebook_methods.long_memory.params import Distribution, OrderParams
from gaugebook_methods.long_memory.synthetic import flow_model
from gaugebook_methods.long_memory.synthetic.design import doubtful_years, needed_storage
from gaugebook_methods.long_memory.synthetic.within_year import Patterns, drawdown, year_patterns
from gaugebook_methods.numerics.probability import batch_sizes
from gaugebook_methods.numerics.rescaled_range import general_range
from gaugebook_methods.numerics.rounding import mean_of, unless_rounding
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.drawing import Figure, legend_above
from gaugebook_methods.presentation.phrases import amount, figures, no_test

_LEVELS = (0.01, *QUANTILES, 0.99)
_DRAFTS = np.arange(1, 11) / 10
_SECONDS_A_YEAR = 365.25 * 86400


class StorageParams(OrderParams):
    draft: float = Field(
        default=1.0, gt=0, le=1, description="The steady release as a share of the mean flow."
    )
    release: float | None = Field(
        default=None, gt=0, description="The release in the unit of the annual values, for draft."
    )
    design_life: int = Field(default=50, ge=2, le=1000, description="Years in each trace.")
    reliability: float = Field(
        default=0.95,
        ge=0.5,
        le=0.999,
        description="The probability that the storage meets the draft throughout the design life.",
    )
    replicates: int = Field(
        default=10_000, ge=1000, le=50_000, description="How many traces to draw from each model."
    )
    distribution: Distribution = "auto"
    uncertain_mean: bool = Field(
        default=False,
        description="Draw each trace's long-term mean within the standard error of the record's.",
    )


@dataclass(frozen=True)
class LifetimeStorage:
    """The storage that each synthetic trace needs."""

    range: FloatArray
    sequent_peak: FloatArray
    share_not_positive: float


def lifetime_storage(
    model: flow_model.FlowModel, params: StorageParams, rng: np.random.Generator
) -> LifetimeStorage:
    """The range and the sequent peak of independent traces as long as the design life.

    The range releases ``draft`` times each trace's own mean, as in the paper. The sequent peak
    releases ``draft`` times the model's mean, since a real demand is fixed before the flows come.
    """
    draft, life = params.draft, params.design_life
    ranges, peaks, not_positive = [], [], 0
    for size in batch_sizes(params.replicates, life):
        traces = model.traces(life, size, rng, uncertain_mean=params.uncertain_mean)
        ranges.append(general_range(traces, draft).range)
        peaks.append(drawdown(traces, draft * model.marginal.mean).max(axis=1))
        not_positive += int(np.count_nonzero(traces <= 0))
    share = not_positive / (life * params.replicates)
    return LifetimeStorage(np.concatenate(ranges), np.concatenate(peaks), share)


def _with_draft(series: Series, params: StorageParams) -> StorageParams:
    """The parameters, with any release put as a share of the mean flow."""
    if series.transform:
        raise InputError(
            "Storage is a sum of flows, not of their logarithms. Leave out --transform."
        )
    mean = mean_of(series.values)
    if series.values.mean() <= 0 and (params.draft < 1 or params.release):
        raise InputError(
            f"The mean of {series.label} is not above zero, so a share of it is no release. Use "
            "the flows themselves, or -p draft=1."
        )
    if params.release is None:
        return params
    if params.draft < 1:
        raise InputError("draft and release both set the release. Leave one out.")
    if params.release > mean:
        raise InputError(
            f"No storage can keep up a release above the mean flow, which is "
            f"{amount(mean, series.unit)}. Give a smaller release, in that unit."
        )
    return params.model_copy(update={"draft": params.release / mean})


def _storage_unit(series: Series) -> str:
    unit = find_unit(series.unit)
    if unit is not None and not unit.accumulates_to:
        return series.unit
    return f"{series.unit or 'flow units'} × years"


def _cubic_metres(series: Series, storage: float) -> float | None:
    unit = find_unit(series.unit)
    if unit is None or unit.quantity not in ("rate", "volume"):
        return None
    return storage * unit.factor * (_SECONDS_A_YEAR if unit.quantity == "rate" else 1)


def _warnings(
    series: Series, params: StorageParams, models: dict[str, flow_model.FlowModel], share: float
) -> list[str]:
    """``share`` of the synthetic flows came out at or below zero."""
    fgn = models["fgn"]
    warnings = fgn.stationarity_warnings + models["arma"].stationarity_warnings
    if series.values.min() >= 0:
        warnings += flow_model.low_flow_warnings(fgn.marginal, share)
    else:
        warnings.append("The record has negative values, so the synthetic flows have them too.")
    if params.draft == 1:
        warnings.append(
            "A draft of the whole mean flow needs ever more storage as the years go on. Give the "
            "share that is wanted, such as -p draft=0.8."
        )
    return warnings


def _design_warnings(series: Series, patterns: Patterns | None) -> list[str]:
    warnings = []
    if (doubtful := doubtful_years(series.values)).size:
        rest = amount(np.delete(series.values, doubtful).mean(), series.unit)
        warnings.append(
            f"The flow of {listing([series.label_at(at) for at in doubtful])} is so far above the "
            "others that it is doubtful. The design storage does not count on it, but it raises "
            f"the mean, which is {rest} without it. Check it, or set -p release."
        )
    if patterns is None:
        warnings.append("Annual values leave out the storage needed within a year.")
    elif patterns.borrowed:
        warnings.append(
            f"In {count_of(patterns.borrowed, 'year')}, too many {patterns.step}s are missing to "
            "show how the flow was spread, so a year of like flow stands in."
        )
    return [*warnings, "The river is taken not to change, and all losses are left out."]


def _design(
    series: Series, params: StorageParams, patterns: Patterns | None, rng: np.random.Generator
) -> tuple[dict[str, Any], dict[str, Any], FloatArray, FloatArray]:
    """The values, the storage-yield curve, each future's need, and the record's drawdown."""
    flow, mean = series.values, mean_of(series.values)
    others = _DRAFTS[(np.abs(_DRAFTS - params.draft) > 1e-9) & (mean > 0)]
    drafts = np.sort(np.append(others, params.draft))
    chosen, releases = int(drafts.searchsorted(params.draft)), drafts * mean
    on_record = drawdown if patterns is None else patterns.record_drawdown
    size = float(np.abs(flow).sum())
    observed = [unless_rounding(on_record(flow, release).max(), size) for release in releases]
    needed = needed_storage(flow, releases, params.design_life, params.replicates, rng, patterns)
    design = [unless_rounding(each, size) for each in np.quantile(needed, params.reliability, 1)]
    values = {
        "design_storage": design[chosen],
        "observed_storage": observed[chosen],
        "storage_step": "year" if patterns is None else patterns.step,
        "draft": params.draft,
    }
    curve = {
        "draft": drafts,
        "release": releases,
        "observed_storage": observed,
        "design_storage": design,
    }
    return values, curve, needed[chosen], on_record(flow, releases[chosen])


def _summary(series: Series, params: StorageParams, values: dict[str, Any]) -> str:
    def storage(key: str) -> str:
        unit = values["storage_unit"]
        volume = _cubic_metres(series, values[key] / 1e6) if unit != series.unit else None
        return amount(values[key], unit) + (f" ({figures(volume)} million m3)" if volume else "")

    step = values["storage_step"]
    return (
        f"A steady release of {figures(params.draft * 100)}% of the mean flow needs a storage of "
        f"{storage('design_storage')} to last the next {params.design_life:,} years with "
        f"probability {params.reliability * 100:g}%, allowing for what the record leaves unknown; "
        f"the {len(series):,} years of record needed {storage('observed_storage')} (sequent peak, "
        f"{step} by {step})."
    )


def _compute(
    series: Series, params: StorageParams, rng: np.random.Generator, finer: Series | None = None
) -> Result:
    params = _with_draft(series, params)
    flow = series.values
    release = params.draft * mean_of(flow)
    deficits = drawdown(flow, release)
    size = float(np.abs(flow).sum())
    peak = unless_rounding(deficits.max(), size)
    models, best = flow_model.fit_flow_models(flow, params.distribution, params)
    needed = {kind: lifetime_storage(model, params, rng) for kind, model in models.items()}
    values: dict[str, Any] = {
        "range": general_range(flow, params.draft).range,
        "sequent_peak": peak,
        "sequent_peak_two_cycles": unless_rounding(drawdown(np.tile(flow, 2), release).max(), size),
        "release": release,
        "storage_unit": _storage_unit(series),
        "cubic_metres_per_unit": _cubic_metres(series, 1.0),
        "distribution": models["fgn"].marginal.family,
        "best": best,
    }
    quantiles: dict[str, Any] = {"probability": _LEVELS}
    for kind, storage in needed.items():
        for measure, drawn in (("range", storage.range), ("sequent_peak", storage.sequent_peak)):
            values[f"{kind}_{measure}"] = np.quantile(drawn, params.reliability)
            quantiles[f"{kind}_{measure}"] = np.quantile(drawn, _LEVELS)
    patterns = year_patterns(series, finer)
    designed, curve, futures, deepest = _design(series, params, patterns, rng)
    values = designed | values
    quantiles["design_storage"] = np.quantile(futures, _LEVELS)
    not_positive = max(storage.share_not_positive for storage in needed.values())
    return Result(
        _summary(series, params, values),
        values=values,
        tables={
            "yield": curve,
            "quantiles": quantiles,
            "models": {
                "model": list(models),
                "description": [model.name for model in models.values()],
                "sd": [model.marginal.sd for model in models.values()],
                "record_storage_reliability": [
                    np.mean(storage.sequent_peak <= peak) for storage in needed.values()
                ],
            },
            "drawdown": {"time": series.labels, "drawdown": deficits, "deepest": deepest},
        },
        warnings=_warnings(series, params, models, not_positive)
        + _design_warnings(series, patterns),
    )


def _plot(
    figure: Figure,
    result: Result,
    series: Series,
    params: StorageParams,
    finer: Series | None = None,
) -> None:
    figure.set_size_inches(8, 6)
    yields, record = figure.subplots(2, height_ratios=(3, 2))
    found, table = result.values, result.tables["drawdown"]
    unit, draft = found["storage_unit"], found.get("draft", params.draft)
    record.fill_between(series.years, table.get("deepest", table["drawdown"]), color="0.6")
    record.set(xlabel="year", ylabel=f"drawdown below full\n({unit})")
    record.set_title(f"The record, at a draft of {figures(draft * 100)}%")
    record.set_ylim(bottom=0)
    record.invert_yaxis()
    # A run of version 1 has no curve, only the record's need at its own draft.
    alone = {"draft": [draft], "observed_storage": [found["sequent_peak"]]}
    curve = result.tables.get("yield", alone)
    # The need at the whole mean flow would dwarf the part of the curve that is of use.
    shown = np.array(curve["draft"]) <= max(draft, 0.9)
    lasting = f"lasts {params.design_life:,} years with probability {params.reliability * 100:g}%"
    for key, label, colour in (
        ("design_storage", lasting, "C0"),
        ("observed_storage", "needed by the record", "0.4"),
    ):
        if key in curve:
            drafts, needs = (np.array(curve[name])[shown] for name in ("draft", key))
            yields.plot(100 * drafts, needs, ".-", color=colour, label=label)
    yields.axvline(100 * draft, color="0.6", linestyle=":")
    yields.set(xlabel="release (% of the mean flow)", ylabel=f"storage ({unit})", ylim=(0, None))
    legend_above(yields)


STORAGE = Method(
    name="storage",
    version="2",
    description="The reservoir that a steady draft needs, on the record and on synthetic traces.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=StorageParams,
    needs=Needs(min_length=20, max_length=5000, steps=("year",), sums_amounts=True),
    finer=Needs(steps=("month", "day"), default_step="day", allow_gaps=True, allow_constant=True),
    corrections={
        "2": "The storage stated as reliable took fitted parameters as known and left out the need "
        "within a year, so it was too small: design_storage allows for both."
    },
    plot=_plot,
    conclusion=no_test(),
)
