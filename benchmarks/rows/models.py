"""Fitting and simulating fractional Gaussian noise and ARMA models."""

import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import cho_factor, cho_solve, toeplitz
from scipy.optimize import minimize_scalar

from benchmarks import peers
from benchmarks.apart import among_peers
from benchmarks.figures import Figure, Trial, agree, faster, require
from benchmarks.synthetic import annual_flow
from benchmarks.timing import allocated, in_turn
from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.arma.fit import best_arma, search_arma
from gaugebook_methods.numerics.fgn.fit import H_LIMITS, fit_fgn
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.numerics.fgn.whittle import whittle_h

_H = 0.75


def _noise(n: int) -> FloatArray:
    return np.asarray(simulate_fgn(_H, n, 1, np.random.default_rng(n))[0])


def _printed_correlation(h: float, n: int) -> FloatArray:
    lags = np.arange(float(n))
    return ((lags + 1) ** (2 * h) - 2 * lags ** (2 * h) + np.abs(lags - 1) ** (2 * h)) / 2


def fgn_fit(trial: Trial) -> Iterator[Figure]:
    """The exact FGN fit, against scipy's Cholesky factor inside a bounded search"""
    for n, least in ((100, 1), (663, 2)):
        values = _noise(n)
        ours, theirs = in_turn(partial(fit_fgn, values), partial(_fit_by_cholesky, values))
        agree("H and ln L", [ours.answer.h, ours.answer.log_likelihood], theirs.answer, within=1e-4)
        yield faster(f"n = {n}", ours.seconds, theirs.seconds, least)
    n = trial.size(1000, 300)
    short, long = (allocated(partial(fit_fgn, _noise(length))) for length in (n, 10 * n))
    power = math.log10(long / short)
    measured = f"{short / 1e6:.2f} MB to {long / 1e6:.2f} MB: n to the power {power:.2f}"
    yield Figure(f"memory, n = {n:,} to {10 * n:,}", measured, power, most=1.1)


def _fit_by_cholesky(values: FloatArray) -> list[float]:
    n = values.size
    columns = np.column_stack([values, np.ones(n)])

    def loss(h: float) -> float:
        factor = cho_factor(toeplitz(_printed_correlation(h, n)), lower=True, check_finite=False)
        (total, cross), (_, precision) = columns.T @ cho_solve(factor, columns, check_finite=False)
        variance = (total - cross**2 / precision) / n
        log_scales = float(np.log(factor[0].diagonal()).sum())
        return n / 2 * (math.log(2 * math.pi * variance) + 1) + log_scales

    best = minimize_scalar(loss, bounds=H_LIMITS, options={"xatol": 1e-5})
    return [float(best.x), -float(best.fun)]


def whittle(trial: Trial) -> Iterator[Figure]:
    """Whittle's estimate of H on 36,500 values, against whittlehurst"""
    values = _noise(36_500)
    theirs = among_peers(peers.whittle, values)
    (ours,) = in_turn(lambda: whittle_h(values).h)
    # The peer approximates the spectrum and its integral. The standard error of H is 0.0035.
    agree("H", ours.answer, theirs.answer, within=0.001)
    yield faster("n = 36,500", ours.seconds, theirs.seconds, 1)


def fgn_traces(trial: Trial) -> Iterator[Figure]:
    """10,000 exact FGN traces of 200 values, against stochastic"""
    n, count = 200, 10_000
    theirs = among_peers(peers.fgn_traces, _H, n, count)
    (ours,) = in_turn(lambda: simulate_fgn(_H, n, count, np.random.default_rng(1)))
    lags = [0, 1, 2, 10, 100]
    for traces in (ours.answer, theirs.answer):
        found = [np.mean(traces[:, lag:] * traces[:, : n - lag]) for lag in lags]
        agree("the autocovariance", found, _printed_correlation(_H, n)[lags], within=0.01)
    yield faster(f"H = {_H}", ours.seconds, theirs.seconds, 2)


def arma_grid(trial: Trial) -> Iterator[Figure]:
    """The best ARMA model with p, q <= 3 on 100 values, against statsmodels"""
    records = [annual_flow(100, seed) for seed in range(trial.size(5, 1))]
    ours, theirs = in_turn(
        lambda: [search_arma(values) for values in records],
        lambda: [_least_aic_in_statsmodels(values) for values in records],
        rounds=1,
    )
    for fits, their_aic in zip(ours.answer, theirs.answer, strict=True):
        least = min(fit.aic for fit in fits)
        require(least <= their_aic + 0.01, f"the least AIC is {least} against {their_aic}")
    yield faster("a record", ours.seconds / len(records), theirs.seconds / len(records), 3)
    # The choice passes over a model with cancelling or unit roots, which the peer would take.
    excess = [
        best_arma(fits).aic - aic for fits, aic in zip(ours.answer, theirs.answer, strict=True)
    ]
    measured = ", ".join(f"{max(gap, 0):.1f}" for gap in excess)
    yield Figure("AIC of the choice, over the peer's least", measured, max(excess), most=0.01)


def _least_aic_in_statsmodels(values: FloatArray) -> float:
    from statsmodels.tsa.arima.model import ARIMA

    with warnings.catch_warnings(action="ignore"):
        models = (ARIMA(values, order=(p, 0, q)) for p in range(4) for q in range(4))
        return min(float(model.fit(cov_type="none").aic) for model in models)
