"""The ``memory-model`` method: long against short memory, by AIC and by what each preserves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, listing
from gaugebook_methods.long_memory.cautions import arma_warnings
from gaugebook_methods.long_memory.fits.box_cox import POWER_LIMIT, BoxCox
from gaugebook_methods.long_memory.fits.plots import plot_memory_model
from gaugebook_methods.long_memory.params import Alpha, OrderParams
from gaugebook_methods.numerics.arma.fit import best_arma
from gaugebook_methods.numerics.arma.model import simulate_arma
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.fgn.fit import fit_fgn
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.numerics.probability import batch_sizes
from gaugebook_methods.numerics.rescaled_range import hurst_k, rescaled_range
from gaugebook_methods.presentation.cautions import boundary_warnings, season_warnings
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.phrases import at_level, no_test, say_p

_CLEAR_LEAD = 2.0
_Simulator = Callable[[int, int, np.random.Generator], FloatArray]


class MemoryParams(OrderParams):
    box_cox: float | None = Field(
        default=None,
        ge=-POWER_LIMIT,
        le=POWER_LIMIT,
        description="Fit both models to this Box-Cox power of the values: 0 for logarithms.",
    )
    lags: int = Field(default=3, ge=1, le=10, description="How many autocorrelations to check.")
    replicates: int = Field(
        default=1999, ge=199, le=20_000, description="How many traces to draw from each model."
    )
    alpha: Alpha = 0.05


@dataclass(frozen=True)
class Preservation:
    """Where the record falls among a model's traces. Each field runs over the statistics."""

    statistics: list[str]
    observed: FloatArray
    mean: FloatArray
    low: FloatArray
    high: FloatArray
    exceedance: FloatArray
    """The share of traces with a larger value than the record's."""
    p_value: FloatArray
    """Twice the smaller tail probability."""

    @property
    def rar_p_value(self) -> float:
        return float(self.p_value[0])

    @property
    def acf_p_value(self) -> float:
        """The least among the lags, times their number (Bonferroni)."""
        return min(1.0, float(self.p_value[2:].min() * self.p_value[2:].size))


def preservation(flow: FloatArray, simulate: _Simulator, params: MemoryParams) -> Preservation:
    """R/S, K and the first autocorrelations of the record, among those of traces as long as it.

    ``simulate(n, count, rng)`` gives the traces. The seed depends on the length alone, which makes
    each probability a function of the data.
    """
    n, lags, replicates = flow.size, params.lags, params.replicates

    def statistics(traces: FloatArray) -> FloatArray:
        rar = rescaled_range(traces)
        return np.column_stack([rar, hurst_k(rar, n), sample_autocorrelation(traces, lags)[:, 1:]])

    rng = np.random.default_rng(n)
    observed = statistics(flow[np.newaxis])[0]
    drawn = np.vstack([statistics(simulate(n, size, rng)) for size in batch_sizes(replicates, n)])
    larger = np.count_nonzero(drawn > observed, axis=0)
    low, high = np.quantile(drawn, [params.alpha / 2, 1 - params.alpha / 2], axis=0)
    return Preservation(
        statistics=["rar", "k", *(f"acf{lag}" for lag in range(1, lags + 1))],
        observed=observed,
        mean=drawn.mean(axis=0),
        low=low,
        high=high,
        exceedance=larger / replicates,
        p_value=np.minimum(1, 2 * (1 + np.minimum(larger, replicates - larger)) / (1 + replicates)),
    )


def _table(checks: dict[str, Preservation], alpha: float) -> dict[str, list[Any]]:
    table: dict[str, list[Any]] = {
        "model": [model for model, check in checks.items() for _ in check.statistics],
        "statistic": [name for check in checks.values() for name in check.statistics],
    }
    for column in ("observed", "mean", "low", "high", "exceedance", "p_value"):
        table[column] = [cell for check in checks.values() for cell in getattr(check, column)]
    return table | {"preserved": [p_value > alpha for p_value in table["p_value"]]}


def _verdicts(first: Preservation, second: Preservation, alpha: float) -> str:
    one, other = _verdict(first, alpha), _verdict(second, alpha)
    return f"each {one}" if one == other else f"the first {one}, and the second {other}"


def _verdict(check: Preservation, alpha: float) -> str:
    p_values = {"R/S": check.rar_p_value, "the low-lag autocorrelations": check.acf_p_value}
    beyond_all = np.isin(check.exceedance, (0, 1))
    bounds = (bool(beyond_all[0]), bool(beyond_all[2:].any()))
    lost = [
        f"{name} ({say_p(p, alpha, is_bound=is_bound)})"
        for (name, p), is_bound in zip(p_values.items(), bounds, strict=True)
        if p <= alpha
    ]
    return f"fails to preserve {listing(lost)}" if lost else f"preserves {listing(list(p_values))}"


def _compute(series: Series, params: MemoryParams, rng: np.random.Generator) -> Result:
    values = BoxCox(series.values, params.box_cox).values
    fgn, arma = fit_fgn(values), best_arma(params.candidates(values))
    checks = {
        "fgn": preservation(values, partial(simulate_fgn, fgn.h), params),
        "arma": preservation(values, partial(simulate_arma, arma.model), params),
    }
    best, other = ("fgn", "arma") if fgn.aic < arma.aic else ("arma", "fgn")
    names = {"fgn": f"fractional Gaussian noise (H = {fgn.h:.2f})", "arma": arma.model.name}
    lead = abs(fgn.aic - arma.aic)
    warnings = season_warnings(series) + boundary_warnings("H", fgn.h) + arma_warnings(arma)
    if lead < _CLEAR_LEAD:
        warnings.append(
            "The AICs differ by less than 2, so the record does not tell the two models apart. "
            "`storage` shows what each would mean for a reservoir."
        )
    elif best == "arma" and params.order is None:
        warnings.append(
            "The best of many ARMA models often wins on AIC even when the record is fractional "
            "Gaussian noise, so this does not rule out long memory. `storage` uses both models."
        )
    return Result(
        f"AIC prefers {names[best]} to {names[other]} by {lead:.1f}; "
        f"{at_level(params.alpha)} {_verdicts(checks[best], checks[other], params.alpha)}.",
        values={
            "best": best,
            "fgn_aic": fgn.aic,
            "arma_aic": arma.aic,
            "h": fgn.h,
            "h_se": fgn.h_se,
            "p": arma.order.p,
            "q": arma.order.q,
            **{f"{model}_rar_p_value": each.rar_p_value for model, each in checks.items()},
            **{f"{model}_acf_p_value": each.acf_p_value for model, each in checks.items()},
        },
        tables={"preservation": _table(checks, params.alpha)},
        warnings=warnings,
    )


MEMORY_MODEL = Method(
    name="memory-model",
    version="1",
    description="Long memory (FGN) against short memory (ARMA), by AIC and by simulation.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=MemoryParams,
    needs=lambda params: Needs(min_length=20, max_length=5000, positive=params.box_cox is not None),
    plot=plot_memory_model,
    conclusion=no_test(verdict="best"),
)
