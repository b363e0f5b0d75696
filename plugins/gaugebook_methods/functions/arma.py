"""Autoregressive moving average (ARMA) models, the models of short memory.

With z the departure from the mean and e the independent innovations, the model is
z[t] = ar[0] z[t-1] + ... + e[t] + ma[0] e[t-1] + ... Box and Jenkins give ``ma`` the other sign.
"""

from dataclasses import dataclass, fields

from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray, InputError
from gaugebook_methods.functions import _checks
from gaugebook_methods.numerics.arma import fit as _fit
from gaugebook_methods.numerics.arma import model as _model

__all__ = ["ArmaFit", "fit_arma", "select_arma", "simulate_arma"]


@dataclass(frozen=True)
class ArmaFit:
    """What `fit_arma` and `select_arma` return."""

    ar: tuple[float, ...]
    ma: tuple[float, ...]
    mean: float
    mean_se: float
    innovation_sd: float
    log_likelihood: float
    aic: float
    flaw: str | None
    predicted: FloatArray
    residuals: FloatArray


def fit_arma(flow: ArrayLike, p: int, q: int) -> ArmaFit:
    """The ARMA(p, q) model with the highest exact Gaussian likelihood.

    The likelihood uses the transformation of Ansley (1979), and the search has several starts.

    Parameters
    ----------
    flow
        One value for each period: 5 (p + q + 2) to 5,000, with no gaps, and not all equal.
    p, q
        The AR and the MA order, each from 0 to 12.

    Returns
    -------
    ArmaFit
        The coefficients ``ar`` and ``ma``; ``mean``, its standard error ``mean_se``, and
        ``innovation_sd``; ``log_likelihood``, and ``aic`` for p + q + 2 parameters; ``predicted``,
        each value as predicted from those before it; and ``residuals``, the errors of that over
        their standard deviations. ``flaw`` is None, or says why the coefficients are poorly
        determined: AR and MA roots nearly cancel, or an MA root is on the unit circle.

    Examples
    --------
    The fit recovers the model of a long synthetic trace.

    >>> fit = fit_arma(simulate_arma([0.6], [0.3], 4000, seed=1)[0], p=1, q=1)
    >>> round(fit.ar[0], 1), round(fit.ma[0], 1), fit.flaw
    (0.6, 0.3, None)
    """
    order = _fit.Order.of(_checks.whole("p", p, 0, 12), _checks.whole("q", q, 0, 12))
    return _public(_fit.fit_order(_checks.varying(flow, 10, 5000), order))


def select_arma(flow: ArrayLike, max_p: int = 3, max_q: int = 3) -> ArmaFit:
    """The model of least AIC = 2 (p + q + 2) - 2 ln L among the orders up to a limit.

    Orders that need a longer record are left out. A model with a ``flaw`` must lead by 10.

    Parameters
    ----------
    flow
        One value for each period: 10 to 5,000, with no gaps, and not all equal.
    max_p, max_q
        The highest AR and MA order to try, each from 0 to 5.

    Returns
    -------
    ArmaFit
        As from `fit_arma`. The orders chosen are the lengths of ``ar`` and ``ma``.

    Examples
    --------
    >>> fit = select_arma(simulate_arma([0.9, -0.5], [], 500, seed=1)[0], max_p=2, max_q=0)
    >>> len(fit.ar), len(fit.ma)
    (2, 0)
    """
    limits = _checks.whole("max_p", max_p, 0, 5), _checks.whole("max_q", max_q, 0, 5)
    return _public(_fit.best_arma(_fit.search_arma(_checks.varying(flow, 10, 5000), *limits)))


def simulate_arma(
    ar: ArrayLike, ma: ArrayLike, n: int, *, replicates: int = 1, seed: _checks.Seed = None
) -> FloatArray:
    """Exact traces of an ARMA model, scaled to mean 0 and variance 1.

    The first values come from the stationary distribution (Ansley 1979), so none need be dropped.

    Parameters
    ----------
    ar, ma
        Up to 12 coefficients each, from lag 1; ``[]`` for none. ``ar`` must be stationary.
    n
        The length of each trace, from 2 to 1,000,000.
    replicates
        How many independent traces, with up to 100,000,000 values in all.
    seed
        As for `numpy.random.default_rng`. By default every call gives new traces.

    Returns
    -------
    numpy.ndarray
        A row for each trace. It is the values that have variance 1, not the innovations.

    Examples
    --------
    An MA(1) model has a lag-one correlation of ma / (1 + ma²), which here is 0.4.

    >>> first, second = simulate_arma([], [0.5], 2, replicates=20_000, seed=1).T
    >>> round(float((first * second).mean()), 1)
    0.4
    """
    model = _model.Arma(
        tuple(_checks.numbers("ar", ar, 0, 12)), tuple(_checks.numbers("ma", ma, 0, 12))
    )
    if not model.is_stationary:
        raise InputError("These ar coefficients are not stationary. Make them smaller.")
    return _model.simulate_arma(model, *_checks.simulation(n, replicates, seed))


def _public(fit: _fit.OrderFit) -> ArmaFit:
    rest = {field.name: getattr(fit, field.name) for field in fields(ArmaFit)[2:]}
    return ArmaFit(fit.model.ar, fit.model.ma, **rest)
