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
    find_unit,
)
from gaugebook_methods.long_memory.params import Distribution, OrderParams
from gaugebook_methods.long_memory.synthetic import flow_model
from gaugebook_methods.numerics.probability import batch_sizes
from gaugebook_methods.numerics.rescaled_range import general_range
from gaugebook_methods.numerics.rounding import mean_of, unless_rounding
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import amount, figures, no_test

_LEVELS = (0.01, *QUANTILES, 0.99)
_SECONDS_A_YEAR = 365.25 * 86400


class StorageParams(OrderParams):
    draft: float = Field(
        default=1.0, gt=0, le=1, description="The steady release as a share of the mean flow."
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


def drawdown(flow: FloatArray, release: float) -> FloatArray:
    """How far below full a bottomless reservoir is after each step, along the last axis.

    It starts full, releases ``release`` each step, and spills what it cannot hold:
    D[t] = max(0, D[t-1] + release - flow[t]). The largest is the sequent peak storage.
    """
    storage = np.cumsum(flow - release, axis=-1)
    return np.asarray(np.maximum.accumulate(np.maximum(storage, 0), axis=-1) - storage)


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


def _check(series: Series, draft: float) -> None:
    if series.transform:
        raise InputError(
            "Storage is a sum of flows, not of their logarithms. Leave out --transform."
        )
    if draft < 1 and series.values.mean() <= 0:
        raise InputError(
            f"The mean of {series.label} is not above zero, so a share of it is no release. Use "
            "the flows themselves, or -p draft=1."
        )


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
    if not params.uncertain_mean:
        error = amount(fgn.mean_se * fgn.marginal.sd, series.unit, 2)
        warnings.append(
            f"The traces take the record's mean as the river's, but its standard error is {error} "
            "under fractional Gaussian noise. Allow for that with -p uncertain_mean=true."
        )
    return [*warnings, "Annual values leave out the storage needed within a year, and all losses."]


def _compute(series: Series, params: StorageParams, rng: np.random.Generator) -> Result:
    _check(series, params.draft)
    flow = series.values
    release = params.draft * mean_of(flow)
    deficits = drawdown(flow, release)
    size = float(np.abs(flow).sum())
    peak = unless_rounding(deficits.max(), size)
    models, best = flow_model.fit_flow_models(flow, params.distribution, params)
    fgn, arma = models["fgn"], models["arma"]
    needed = {kind: lifetime_storage(model, params, rng) for kind, model in models.items()}
    values: dict[str, Any] = {
        "range": general_range(flow, params.draft).range,
        "sequent_peak": peak,
        "sequent_peak_two_cycles": unless_rounding(drawdown(np.tile(flow, 2), release).max(), size),
        "release": release,
        "storage_unit": _storage_unit(series),
        "cubic_metres_per_unit": _cubic_metres(series, 1.0),
        "distribution": fgn.marginal.family,
        "best": best,
    }
    quantiles: dict[str, Any] = {"probability": _LEVELS}
    for kind, storage in needed.items():
        for measure, drawn in (("range", storage.range), ("sequent_peak", storage.sequent_peak)):
            values[f"{kind}_{measure}"] = np.quantile(drawn, params.reliability)
            quantiles[f"{kind}_{measure}"] = np.quantile(drawn, _LEVELS)
    volume = _cubic_metres(series, peak / 1e6) if values["storage_unit"] != series.unit else None
    not_positive = max(storage.share_not_positive for storage in needed.values())
    return Result(
        f"A steady release of {params.draft * 100:g}% of the mean flow needed a storage of "
        f"{amount(peak, values['storage_unit'])}"
        f"{f' ({figures(volume)} million m3)' if volume else ''} over the {len(series):,} "
        f"years of record (sequent peak); to last {params.design_life:,} years with probability "
        f"{params.reliability * 100:g}% it needs {figures(values['fgn_sequent_peak'])} under "
        f"{fgn.name} and {figures(values['arma_sequent_peak'])} under "
        f"{arma.name}.",
        values=values,
        tables={
            "quantiles": quantiles,
            "models": {
                "model": list(models),
                "description": [model.name for model in models.values()],
                "sd": [model.marginal.sd for model in models.values()],
                "record_storage_reliability": [
                    np.mean(storage.sequent_peak <= peak) for storage in needed.values()
                ],
            },
            "drawdown": {"time": series.labels, "drawdown": deficits},
        },
        warnings=_warnings(series, params, models, not_positive),
    )


def _plot(figure: Figure, result: Result, series: Series, params: StorageParams) -> None:
    record, lifetime = figure.subplots(1, 2)
    unit = result.values["storage_unit"]
    record.fill_between(series.years, result.tables["drawdown"]["drawdown"], color="0.6")
    record.set(xlabel="year", ylabel=f"drawdown below full ({unit})")
    record.set_title(f"The record, at a draft of {params.draft * 100:g}%")
    record.set_ylim(bottom=0)
    record.invert_yaxis()
    quantiles, models = result.tables["quantiles"], result.tables["models"]
    for kind, name in zip(models["model"], models["description"], strict=True):
        label = "independent years" if kind == "independent" else name
        lifetime.plot(quantiles[f"{kind}_sequent_peak"], quantiles["probability"], label=label)
    lifetime.axvline(result.values["sequent_peak"], color="0.4", linestyle="--", label="record")
    lifetime.axhline(params.reliability, color="0.8", linewidth=0.8)
    lifetime.set(xlabel=f"storage ({unit})", ylabel="probability that it suffices", ylim=(0, 1))
    lifetime.set_title(f"A design life of {params.design_life:,} years")
    figure.legend(loc="outside lower center", ncols=4)


STORAGE = Method(
    name="storage",
    version="1",
    description="The reservoir that a steady draft needs, on the record and on synthetic traces.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=StorageParams,
    needs=Needs(min_length=20, max_length=5000, steps=("year",), sums_amounts=True),
    plot=_plot,
    conclusion=no_test(),
)
