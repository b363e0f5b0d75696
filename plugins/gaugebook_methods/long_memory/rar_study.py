"""The ``rar-study`` method: R/S and the estimators of H under the paper's random processes."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import FloatArray, Method, Needs, Params, Result
from gaugebook_methods.long_memory.hurst_pox import g_hurst
from gaugebook_methods.numerics.arma.model import Arma, siddiqui_coefficient, simulate_arma
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.fgn.fit import estimate_h
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.numerics.probability import batch_sizes
from gaugebook_methods.numerics.rescaled_range import (
    FELLER_COEFFICIENT,
    expected_rescaled_range,
    gomide_yh,
    hurst_k,
    rescaled_range,
)
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import no_test

Kind: TypeAlias = Literal["normal", "gamma", "stable", "cauchy", "fgn", "ar1"]

_NAMES = {
    "normal": "independent normal values",
    "gamma": "independent gamma values of shape {:g}",
    "stable": "independent symmetric stable values of exponent {:g}",
    "cauchy": "independent Cauchy values",
    "fgn": "values of fractional Gaussian noise with H = {:g}",
    "ar1": "values of an AR(1) process with phi = {:g}",
}
_MOST_VALUES = 100_000_000
_MOST_FITTED_VALUES = 500_000
_FITTED_LENGTHS = range(20, 2001)
_LEVELS = (0.001, 0.01, 0.025, *(percent / 100 for percent in range(5, 100, 5)), 0.975, 0.99, 0.999)
_PARAMETER_OF = {"gamma": "shape", "stable": "exponent", "fgn": "h", "ar1": "phi"}
_PAPER_VALUES = {"shape": 0.1, "exponent": 1.3, "h": 0.7, "phi": 0.5}


@dataclass(frozen=True)
class Process:
    kind: Kind
    parameter: float = 0.0
    """The gamma's shape, the stable exponent, H or phi."""

    @property
    def name(self) -> str:
        return _NAMES[self.kind].format(self.parameter)

    @property
    def h(self) -> float:
        """The limit of the Hurst coefficient, which is 0.5 for any short memory."""
        return self.parameter if self.kind == "fgn" else 0.5

    def asymptotic_rar(self, n: int) -> float | None:
        """Equation 19 or 58. They need short memory and a finite variance."""
        if self.kind == "ar1":
            return siddiqui_coefficient(Arma((self.parameter,))) * math.sqrt(n)
        return FELLER_COEFFICIENT * math.sqrt(n) if self.kind in ("normal", "gamma") else None

    def draw(self, n: int, count: int, rng: np.random.Generator) -> FloatArray:
        """``count`` independent traces of length ``n``, a row each."""
        match self.kind:
            case "normal":
                return rng.standard_normal((count, n))
            case "gamma":
                return rng.standard_gamma(self.parameter, (count, n))
            case "stable":
                return _symmetric_stable(self.parameter, (count, n), rng)
            case "cauchy":
                return rng.standard_cauchy((count, n))
            case "fgn":
                return simulate_fgn(self.parameter, n, count, rng)
            case "ar1":
                return simulate_arma(Arma((self.parameter,)), n, count, rng)


def _symmetric_stable(
    exponent: float, shape: tuple[int, int], rng: np.random.Generator
) -> FloatArray:
    """Values whose characteristic function is exp(-|u|^exponent), by Chambers, Mallows and Stuck.

    scipy's generator serves any skewness, at several times the cost.
    """
    angle = rng.uniform(-np.pi / 2, np.pi / 2, shape)
    spread = np.cos((1 - exponent) * angle) / rng.standard_exponential(shape)
    core = np.sin(exponent * angle) / np.cos(angle) ** (1 / exponent)
    return np.asarray(core * spread ** (1 / exponent - 1))


@dataclass(frozen=True)
class MonteCarloMean:
    mean: float
    se: float

    @classmethod
    def of(cls, draws: FloatArray) -> Self:
        """Equations 52 and 53."""
        return cls(float(draws.mean()), float(draws.std(ddof=1)) / math.sqrt(draws.size))


def simulated_rar(
    process: Process, n: int, replicates: int, rng: np.random.Generator
) -> FloatArray:
    """R/S of each of ``replicates`` independent traces of length ``n``."""
    sizes = batch_sizes(replicates, n)
    return np.concatenate([rescaled_range(process.draw(n, size, rng)) for size in sizes])


def estimates_of_h(traces: FloatArray) -> dict[str, FloatArray]:
    """H from each row, by each estimator that the paper discusses, and by REML."""
    n = traces.shape[1]
    rar = rescaled_range(traces)
    return {
        "ml": np.array([estimate_h(trace).h for trace in traces]),
        "reml": np.array([estimate_h(trace, restricted=True).h for trace in traces]),
        "gh": g_hurst(traces),
        "k": hurst_k(rar, n),
        "yh": gomide_yh(rar, n),
        # Young and Jettmar's moment estimate: equation 36 at lag 1, solved for H.
        "acf1": (1 + np.log2(1 + sample_autocorrelation(traces, 1)[:, 1])) / 2,
    }


class StudyParams(Params):
    process: Kind = Field(default="normal", description="The process to simulate.")
    n: int = Field(default=100, ge=3, le=100_000, description="The length of each trace.")
    replicates: int = Field(default=10_000, ge=10, le=1_000_000, description="How many traces.")
    h: float | None = Field(
        default=None, ge=0.001, le=0.999, description="For fgn: H, or else 0.7."
    )
    phi: float | None = Field(
        default=None, ge=-0.999, le=0.999, description="For ar1: the coefficient, or else 0.5."
    )
    shape: float | None = Field(
        default=None, ge=0.05, le=1000, description="For gamma: the shape, or else 0.1."
    )
    exponent: float | None = Field(
        default=None, ge=1, le=2, description="For stable: the exponent, or else 1.3."
    )
    fits: int = Field(
        default=200,
        ge=0,
        le=10_000,
        description="On how many further traces the estimators of H are compared, if n is from 20 "
        "to 2,000.",
    )

    @model_validator(mode="after")
    def _fits_the_process_and_the_limits(self) -> Self:
        for kind, name in _PARAMETER_OF.items():
            if getattr(self, name) is not None and self.process != kind:
                raise ValueError(f"{name} belongs to another process; add -p process={kind}")
        if self.n * self.replicates > _MOST_VALUES:
            raise ValueError(f"the limit for n times replicates is {_MOST_VALUES:,}; lower one")
        if self.n in _FITTED_LENGTHS and self.n * self.fits > _MOST_FITTED_VALUES:
            raise ValueError(f"the limit for n times fits is {_MOST_FITTED_VALUES:,}; lower one")
        return self

    def as_process(self) -> Process:
        name = _PARAMETER_OF.get(self.process)
        if name is None:
            return Process(self.process)
        given = getattr(self, name)
        return Process(self.process, _PAPER_VALUES[name] if given is None else given)


def _estimator_table(traces: FloatArray, truth: float) -> dict[str, Any]:
    estimates = estimates_of_h(traces)
    errors = np.array(list(estimates.values())) - truth
    mse = np.mean(errors**2, axis=1)
    return {
        "estimator": list(estimates),
        "mean": truth + errors.mean(axis=1),
        "bias": errors.mean(axis=1),
        "sd": errors.std(axis=1),
        "mse": mse,
        "efficiency": mse[0] / mse,
    }


def _compute(series: None, params: StudyParams, rng: np.random.Generator) -> Result:
    process, n = params.as_process(), params.n
    drawn = simulated_rar(process, n, params.replicates, rng)
    rar, k = MonteCarloMean.of(drawn), MonteCarloMean.of(hurst_k(drawn, n))
    expected = expected_rescaled_range(n)
    quantiles = np.quantile(drawn, _LEVELS)
    tables = {"quantiles": {"probability": _LEVELS, "rar": quantiles, "k": hurst_k(quantiles, n)}}
    if params.fits and n in _FITTED_LENGTHS:
        tables["estimators"] = _estimator_table(process.draw(n, params.fits, rng), process.h)
    return Result(
        f"Over {params.replicates:,} traces of {n:,} {process.name}, the mean rescaled adjusted "
        f"range is {rar.mean:.3f} ± {rar.se:.3f} and the mean K is {k.mean:.4f} ± {k.se:.4f} "
        f"(± one standard error); independent normal values have a mean of {expected:.3f}.",
        values={
            "mean_rar": rar.mean,
            "mean_rar_se": rar.se,
            "sd_rar": drawn.std(ddof=1),
            "mean_k": k.mean,
            "mean_k_se": k.se,
            "mean_yh": gomide_yh(drawn, n).mean(),
            "expected_rar": expected,
            "expected_k": hurst_k(expected, n),
            "expected_yh": gomide_yh(expected, n),
            "asymptotic_rar": process.asymptotic_rar(n),
        },
        tables=tables,
    )


def _plot(figure: Figure, result: Result, series: None, params: StudyParams) -> None:
    process, estimators = params.as_process(), result.tables.get("estimators")
    panels = figure.subplots(1, 2 if estimators else 1, squeeze=False)[0]
    figure.suptitle(f"{params.n:,} {process.name}", fontsize="medium")
    quantiles = result.tables["quantiles"]
    panels[0].plot(quantiles["rar"], quantiles["probability"], label="simulated")
    panels[0].axvline(result.values["mean_rar"], color="C0", linestyle=":", label="mean")
    expected = result.values["expected_rar"]
    panels[0].axvline(expected, color="C1", linestyle="--", label="independent normal")
    panels[0].set(xlabel="rescaled adjusted range", ylabel="probability of no more", ylim=(0, 1))
    panels[0].legend(loc="lower right")
    if estimators:
        names = [name.upper() for name in estimators["estimator"]]
        panels[1].axhline(process.h, color="C1", linestyle="--", label="true H")
        panels[1].errorbar(names, estimators["mean"], estimators["sd"], fmt="o", label="mean ± sd")
        panels[1].set(xlabel="estimator", ylabel="estimate of H")
        panels[1].legend()


RAR_STUDY = Method(
    name="rar-study",
    version="1",
    description="A Monte Carlo study of R/S, K and the estimators of H under a chosen process.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=StudyParams,
    needs=Needs(series="none"),
    plot=_plot,
    conclusion=no_test(),
)
