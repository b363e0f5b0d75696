"""The ``simulate`` method: exact synthetic traces from a fitted or a given model."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import (
    FloatArray,
    InputError,
    Method,
    Needs,
    Result,
    Series,
    count_of,
    draw_series,
)
from gaugebook_methods.long_memory.params import Distribution, OrderParams
from gaugebook_methods.long_memory.synthetic import flow_model
from gaugebook_methods.numerics.arma.model import Arma
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.fgn.model import Algorithm
from gaugebook_methods.numerics.rescaled_range import rescaled_range
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import amount, digits_to_show, figures, no_test

_MOST_VALUES = 2_000_000
_LONGEST_CHOLESKY = 3000
_TRACES_DRAWN = 3

Coefficient = Annotated[float, Field(ge=-1000, le=1000)]


class SimulateParams(OrderParams):
    model: Literal["auto", "fgn", "arma"] = Field(
        default="auto", description="The model to fit to the series. auto takes the better by AIC."
    )
    n: int | None = Field(
        default=None,
        ge=2,
        le=1_000_000,
        description="Years in each trace. By default as many as the record has, or else 100.",
    )
    replicates: int = Field(default=100, ge=1, le=10_000, description="How many traces to draw.")
    distribution: Distribution = "auto"
    algorithm: Algorithm = Field(
        default="auto",
        description="How FGN is drawn: cholesky as in the paper, or circulant for long traces. "
        "Both are exact.",
    )
    h: float | None = Field(
        default=None, ge=0.001, le=0.999, description="With no series: the H of FGN."
    )
    ar: tuple[Coefficient, ...] = Field(
        default=(), max_length=12, description="With no series: the AR coefficients."
    )
    ma: tuple[Coefficient, ...] = Field(
        default=(), max_length=12, description="With no series: the MA coefficients (plus sign)."
    )
    mean: float | None = Field(
        default=None, ge=-1e15, le=1e15, description="With no series: the mean flow, or else 0."
    )
    sd: float | None = Field(
        default=None, ge=1e-15, le=1e15, description="With no series: its standard deviation, or 1."
    )

    @property
    def is_given(self) -> bool:
        """Whether the parameters state the model, so that there is nothing to fit."""
        return self.h is not None or bool(self.ar or self.ma)

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        asks_fgn = self.model == "fgn" or self.h is not None
        if asks_fgn and (self.model == "arma" or self.ar or self.ma or self.order):
            raise ValueError("give either FGN (h) or ARMA (ar and ma, or p and q), not both")
        if self.is_given and self.order:
            raise ValueError("p and q are for fitting a series; leave them out with ar or ma")
        if not self.is_given and (self.mean is not None or self.sd is not None):
            raise ValueError("mean and sd belong to a given model, so they need h, ar or ma")
        if not Arma(self.ar).is_stationary:
            raise ValueError("these ar coefficients are not stationary; make them smaller")
        skewed = self.is_given and self.distribution in ("gamma", "lognormal")
        if skewed and (self.sd or 1) > 10 * (self.mean or 0):
            raise ValueError(f"{self.distribution} flows need a mean of at least a tenth of sd")
        return self


def _needs(params: SimulateParams) -> Needs:
    if params.is_given:
        return Needs(series="none")
    return Needs(min_length=20, max_length=5000, steps=("year",))


def _length(series: Series | None, params: SimulateParams) -> int:
    n = params.n or (100 if series is None else len(series))
    if n * params.replicates > _MOST_VALUES:
        raise InputError(
            f"{params.replicates:,} traces of {n:,} years are more than the limit of "
            f"{_MOST_VALUES:,} values in a run. Lower n or replicates."
        )
    if params.algorithm == "cholesky" and n > _LONGEST_CHOLESKY:
        raise InputError(
            f"The limit for cholesky is traces of {_LONGEST_CHOLESKY:,} years. Use "
            "-p algorithm=circulant, which is exact too."
        )
    return n


def _model(series: Series | None, params: SimulateParams) -> flow_model.FlowModel:
    if series is None:
        family = "normal" if params.distribution == "auto" else params.distribution
        marginal = flow_model.Marginal(family, params.mean or 0.0, params.sd or 1.0)
        return flow_model.FlowModel(params.h or Arma(params.ar, params.ma), marginal)
    models, best = flow_model.fit_flow_models(series.values, params.distribution, params)
    kind = params.model if params.model != "auto" else "arma" if params.order else best
    return models[kind]


def _statistics(traces: FloatArray) -> dict[str, FloatArray]:
    """Each statistic of every trace that has it: one without any flow has no R/S."""
    varied = traces[~np.isnan(rescaled_range(traces))]
    standard = (varied - varied.mean(axis=1, keepdims=True)) / varied.std(axis=1, keepdims=True)
    return {
        "mean": traces.mean(axis=1),
        "sd": traces.std(axis=1),
        "skewness": np.mean(standard * standard**2, axis=1),
        "minimum": traces.min(axis=1),
        "acf1": sample_autocorrelation(varied, 1)[:, 1],
        "rar": rescaled_range(varied),
    }


def _comparison(traces: FloatArray, series: Series | None) -> dict[str, list[Any]]:
    drawn = {name: each for name, each in _statistics(traces).items() if each.size}
    table: dict[str, list[Any]] = {"statistic": list(drawn)}
    if series is not None:
        observed = _statistics(series.values[np.newaxis])
        table["record"] = [observed[name][0] for name in drawn]
    for column, level in (("q05", 0.05), ("median", 0.5), ("q95", 0.95)):
        table[column] = [np.quantile(each, level) for each in drawn.values()]
    return table


def _compute(series: Series | None, params: SimulateParams, rng: np.random.Generator) -> Result:
    n = _length(series, params)
    model = _model(series, params)
    marginal, memory = model.marginal, model.memory
    traces = model.traces(n, params.replicates, rng, algorithm=params.algorithm)
    if isinstance(memory, Arma):
        described: dict[str, Any] = {"model": "arma", "p": len(memory.ar), "q": len(memory.ma)}
        for part, coefficients in (("ar", memory.ar), ("ma", memory.ma)):
            described |= {f"{part}{lag}": each for lag, each in enumerate(coefficients, 1)}
    else:
        described = {"model": "fgn", "h": memory}
    warnings = [] if series is None else model.stationarity_warnings
    # Anomalies and logarithms are meant to go below zero.
    is_flow = marginal.mean > 0 if series is None else series.values.min() >= 0
    if is_flow:
        warnings += flow_model.low_flow_warnings(marginal, float(np.mean(traces <= 0)))
    unit = "" if series is None else series.unit
    digits = len(str(params.replicates))
    return Result(
        f"{count_of(params.replicates, 'independent trace')} of {n:,} years from "
        f"{'the given' if series is None else 'the fitted'} {model.name}, with {marginal.family} "
        f"values of mean {figures(marginal.mean, digits_to_show(marginal.mean, marginal.sd))} "
        f"and standard deviation {amount(marginal.sd, unit)}.",
        values={
            **described,
            "distribution": marginal.family,
            "mean": marginal.mean,
            "sd": marginal.sd,
            "n": n,
            "replicates": params.replicates,
            "negative_share": np.mean(traces < 0),
        },
        tables={
            "statistics": _comparison(traces, series),
            "traces": {
                "step": np.arange(1, n + 1),
                **{f"trace_{number:0{digits}}": row for number, row in enumerate(traces, 1)},
            },
        },
        warnings=warnings,
    )


def _plot(figure: Figure, result: Result, series: Series | None, params: SimulateParams) -> None:
    table = result.tables["traces"]
    names = sorted(name for name in table if name != "step")[:_TRACES_DRAWN]
    rows = len(names) + (series is not None)
    figure.set_size_inches(8, 1 + 1.5 * rows)
    panels = figure.subplots(rows, sharey=True, squeeze=False)[:, 0]
    unit = f"\n({series.unit})" if series is not None and series.unit else ""
    if series is not None:
        draw_series(panels[0], series)
        panels[0].set(title=series.label, ylabel=f"record{unit}")
    for index, (axes, name) in enumerate(zip(panels[-len(names) :], names, strict=True)):
        axes.axhline(result.values["mean"], color="0.7", linewidth=0.6)
        axes.plot(table["step"], table[name], color=f"C{index}", linewidth=0.9)
        axes.set_ylabel(name.replace("_", " ") + unit)
    panels[-1].set_xlabel("year of the trace")


SIMULATE = Method(
    name="simulate",
    version="1",
    description="Exact synthetic traces from a fitted or a given FGN or ARMA model.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=SimulateParams,
    needs=_needs,
    plot=_plot,
    conclusion=no_test(),
)
