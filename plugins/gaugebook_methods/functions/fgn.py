"""Fractional Gaussian noise (FGN), the model of long memory.

Equation numbers are those of McLeod and Hipel (1978), Water Resources Research 14(3), 491-508.
"""

from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray
from gaugebook_methods.functions import _checks
from gaugebook_methods.numerics.fgn import fit as _fit
from gaugebook_methods.numerics.fgn import model as _model
from gaugebook_methods.numerics.fgn.fit import FgnFit

__all__ = ["FgnFit", "fgn_autocorrelation", "fit_fgn", "simulate_fgn"]


def fgn_autocorrelation(h: float, lags: int) -> FloatArray:
    """The autocorrelation ``((k + 1)^2H - 2 k^2H + |k - 1|^2H) / 2`` at each lag k (equation 36).

    Parameters
    ----------
    h
        The Hurst coefficient, from 0.001 to 0.999. Independent values have 0.5.
    lags
        The last lag.

    Returns
    -------
    numpy.ndarray
        ``lags + 1`` correlations, from lag 0.

    Examples
    --------
    At H = 0.75, the correlation at lag 1 is sqrt(2) - 1.

    >>> fgn_autocorrelation(0.75, 2).round(4).tolist()
    [1.0, 0.4142, 0.2696]
    """
    h = _checks.number("h", h, *_fit.H_LIMITS)
    return _model.fgn_autocorrelation(h, _checks.whole("lags", lags, 0, 10_000_000) + 1)


def fit_fgn(flow: ArrayLike, *, restricted: bool = False) -> FgnFit:
    """H, the mean and the standard deviation by exact maximum likelihood (equations 41 on).

    Parameters
    ----------
    flow
        One value for each period: 10 to 10,000, with no gaps, and not all equal. A seasonal cycle,
        a trend or a shift passes for memory.
    restricted
        Use the restricted likelihood (REML), which has less bias in short records.

    Returns
    -------
    FgnFit
        ``h``, ``mean`` and ``sd``; the standard errors ``h_se`` and ``mean_se``; the unrestricted
        ``log_likelihood``, and ``aic`` for three parameters; ``predicted``, each value as predicted
        from those before it; and ``residuals``, the errors of that over their standard deviations.
        ``h_se`` is None if H is at 0.001 or 0.999, where the record may not be stationary.

    Examples
    --------
    The fit recovers the H of a long synthetic trace.

    >>> fit = fit_fgn(simulate_fgn(0.8, 2000, seed=1)[0])
    >>> round(fit.h, 1), abs(fit.h - 0.8) < 2 * fit.h_se
    (0.8, True)
    """
    return _fit.fit_fgn(_checks.varying(flow, 10, _fit.LONGEST_EXACT), restricted=bool(restricted))


def simulate_fgn(h: float, n: int, *, replicates: int = 1, seed: _checks.Seed = None) -> FloatArray:
    """Exact traces of FGN with mean 0 and variance 1.

    They come from the Cholesky factor (equations 38 to 40), or from circulant embedding where that
    is quicker. So a change of ``n`` or ``replicates`` may change every value.

    Parameters
    ----------
    h
        The Hurst coefficient, from 0.001 to 0.999.
    n
        The length of each trace, from 2 to 1,000,000.
    replicates
        How many independent traces, with up to 100,000,000 values in all.
    seed
        As for `numpy.random.default_rng`. By default every call gives new traces.

    Returns
    -------
    numpy.ndarray
        A row for each trace.

    Examples
    --------
    The mean of n values has a standard deviation of n^(H - 1), which here is 0.4.

    >>> traces = simulate_fgn(0.8, 100, replicates=5000, seed=1)
    >>> traces.shape, round(float(traces.mean(axis=1).std()), 1)
    ((5000, 100), 0.4)
    """
    h = _checks.number("h", h, *_fit.H_LIMITS)
    return _model.simulate_fgn(h, *_checks.simulation(n, replicates, seed))
