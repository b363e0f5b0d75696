"""The ``arma-fit`` method: identification, estimation and checking of a Box-Jenkins model."""

from statistics import NormalDist
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, Method, Needs, Result, Series, listing, with_unit
from gaugebook_methods.long_memory.cautions import arma_warnings, skewness_remedy
from gaugebook_methods.long_memory.fits.box_cox import POWER_LIMIT, BoxCox, likeliest_power
from gaugebook_methods.long_memory.fits.plots import plot_arma_fit
from gaugebook_methods.long_memory.fits.residual_checks import check_residuals
from gaugebook_methods.long_memory.params import Alpha, OrderParams
from gaugebook_methods.numerics import autocorrelation
from gaugebook_methods.numerics.arma.fit import (
    OrderFit,
    best_arma,
    coefficient_covariance,
    fit_order,
)
from gaugebook_methods.numerics.arma.model import Arma, arma_autocovariance, siddiqui_coefficient
from gaugebook_methods.numerics.rescaled_range import gomide_yh, rescaled_range
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.phrases import digits_to_show, figures, no_test
from gaugebook_methods.presentation.tables import columns


class ArmaParams(OrderParams):
    box_cox: Annotated[float, Field(ge=-POWER_LIMIT, le=POWER_LIMIT)] | Literal["auto"] | None = (
        Field(
            default=None,
            description="Fit to this Box-Cox power of the values, from -2 to 2: 0 for logarithms, "
            "auto for the likeliest.",
        )
    )
    alpha: Alpha = 0.05


def _needs(params: ArmaParams) -> Needs:
    one_fit = params.order is not None and params.order.coefficients <= 6
    longest = 60_000 if one_fit and params.box_cox != "auto" else 5000
    return Needs(min_length=10, max_length=longest, positive=params.box_cox is not None)


def _power(flow: FloatArray, params: ArmaParams) -> float | None:
    if params.box_cox != "auto":
        return params.box_cox
    # The order is chosen at the power that suits independent values, and the power then refined.
    rough = likeliest_power(flow, lambda values: -float(np.log(values.var())))
    order = params.order or best_arma(params.candidates(BoxCox(flow, rough).values)).order
    return likeliest_power(flow, lambda values: fit_order(values, order).log_likelihood)


def _coefficients(values: FloatArray, fit: OrderFit, alpha: float) -> dict[str, list[Any]]:
    terms = {f"ar{lag}": fit.model.ar[lag - 1] for lag in fit.order.ar_lags}
    terms |= {f"ma{lag}": fit.model.ma[lag - 1] for lag in fit.order.ma_lags}
    table: dict[str, list[Any]] = {"term": list(terms), "estimate": list(terms.values())}
    covariance = coefficient_covariance(values, fit)
    if covariance is None:
        return table | {column: [None] * len(terms) for column in ("se", "low", "high")}
    # The curvature's last digits vary by machine, and would decide a limit that lies near zero.
    se = np.array([float(f"{each:.4g}") for each in np.sqrt(covariance.diagonal())])
    margin = NormalDist().inv_cdf(1 - alpha / 2) * se
    estimate = np.array(table["estimate"])
    return table | {"se": list(se), "low": list(estimate - margin), "high": list(estimate + margin)}


def _correlogram(values: FloatArray, model: Arma) -> dict[str, Any]:
    lags = min(20, values.size // 4)
    acf = autocorrelation.sample_autocorrelation(values, lags)
    inverse = autocorrelation.inverse_autocorrelation(acf)
    covariance = arma_autocovariance(model, lags + 1)
    return {
        "lag": np.arange(1, lags + 1),
        "acf": acf[1:],
        "pacf": autocorrelation.yule_walker(acf).partials,
        "inverse_acf": inverse[1:],
        "inverse_pacf": autocorrelation.yule_walker(inverse).partials,
        "model_acf": covariance[1:] / covariance[0],
    }


def _terms(coefficients: dict[str, list[Any]]) -> list[str]:
    rows = zip(coefficients["term"], coefficients["estimate"], coefficients["se"], strict=True)
    return [
        f"{term} = {estimate:.2f}" + ("" if se is None else f" ± {max(se, 0.01):.2f}")
        for term, estimate, se in rows
    ]


def _compute(series: Series, params: ArmaParams, rng: np.random.Generator) -> Result:
    n = len(series)
    scale = BoxCox(series.values, _power(series.values, params))
    fits = sorted(params.candidates(scale.values), key=lambda fit: fit.aic)
    fit = best_arma(fits)
    power_penalty = 2 * (params.box_cox == "auto")
    checks = check_residuals(fit.residuals, fit.predicted, fit.order.coefficients)
    coefficients = _coefficients(scale.values, fit, params.alpha)
    mean, mean_se = scale.level(fit.mean), scale.stretch * fit.mean_se
    unit = series.unit if scale.power is None else ""
    level = figures(mean, digits_to_show(mean, mean_se))
    terms = [*_terms(coefficients), "mean " + with_unit(f"({level} ± {figures(mean_se, 2)})", unit)]
    chosen = f", the best of {len(fits)} models by AIC," if len(fits) > 1 else ""
    # An MA root at 1 leaves no long-run variance, and so no coefficient to divide by.
    siddiqui = siddiqui_coefficient(fit.model)
    rar = rescaled_range(scale.values)
    warnings = season_warnings(series) + arma_warnings(fit)
    if fits[0] is not fit:
        warnings.append(
            f"{fits[0].model.name} has an AIC lower by {fit.aic - fits[0].aic:.1f}, but was passed "
            f"over because {fits[0].flaw}."
        )
    remedy = skewness_remedy(series, "-p box_cox=auto" if scale.power is None else None)
    warnings += checks.warnings(
        params.alpha, if_correlated="Try a higher order, or `fgn-fit`.", if_skewed=remedy
    )
    return Result(
        f"{fit.model.name[0].upper()}{fit.model.name[1:]}{chosen} fitted to {n:,} {scale.subject} "
        f"has {listing(terms, most=8)} (± one standard error); {checks.verdict(params.alpha)}.",
        values={
            "p": fit.order.p,
            "q": fit.order.q,
            **dict(zip(coefficients["term"], coefficients["estimate"], strict=True)),
            "mean": mean,
            "mean_se": mean_se,
            "innovation_sd": scale.stretch * fit.innovation_sd,
            "box_cox": scale.power,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic + power_penalty,
            "siddiqui_coefficient": siddiqui,
            "siddiqui_h": gomide_yh(rar, n, siddiqui) if siddiqui > 1e-3 else None,
            **checks.as_values(),
        },
        tables={
            "coefficients": coefficients,
            "candidates": {
                **columns([each.order for each in fits], "p", "q"),
                **columns(fits, "log_likelihood"),
                "aic": [each.aic + power_penalty for each in fits],
                "flaw": [each.flaw for each in fits],
            },
            "correlogram": _correlogram(scale.values, fit.model),
            "cumulative_periodogram": checks.periodogram.as_table(),
            "residuals": {"time": series.labels, "residual": fit.residuals},
        },
        warnings=warnings,
    )


ARMA_FIT = Method(
    name="arma-fit",
    version="1",
    description="An ARMA model by exact maximum likelihood, of given order or the best by AIC.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=ArmaParams,
    needs=_needs,
    plot=plot_arma_fit,
    conclusion=no_test(),
)
