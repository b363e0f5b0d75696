"""The grey model GM(1,1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray, InputError
from gaugebook_methods.functions import _checks
from gaugebook_methods.numerics import grey_model as _grey

__all__ = ["GreyFit", "fit_gm11"]


@dataclass(frozen=True)
class GreyFit:
    """What `fit_gm11` returns."""

    a: float
    u: float
    fitted: FloatArray
    forecast: FloatArray | None


def fit_gm11(flow: ArrayLike, *, horizon: int = 3) -> GreyFit:
    """The curve dX/dt + a X = u through the running total X of the flows, and its forecast.

    a and u come from least squares on x(k) = u - a (X(k - 1) + X(k)) / 2, as in equations 7 to 10
    of Li, Li, Zan and Li (2015), Journal of China Hydrology 2015(2), 44-48. The result is one
    exponential curve, which on most rivers forecasts no better than the mean.

    Parameters
    ----------
    flow
        One positive value for each period: 4 to 5,000, with no gaps, and not all equal.
    horizon
        How many steps to forecast, from 1 to 100.

    Returns
    -------
    GreyFit
        ``a`` and ``u``; ``fitted``, a value for each flow, of which the first is the flow itself;
        and ``forecast``, the next ``horizon`` values, or None if the curve is not above zero.

    Examples
    --------
    Values that grow by a factor r have a = 2 (1 - r) / (1 + r), which is -0.4 at r = 1.5.

    >>> fit = fit_gm11([16, 24, 36, 54, 81], horizon=1)
    >>> round(fit.a, 6), round(fit.u, 6), fit.forecast.round(1).tolist()
    (-0.4, 12.8, [116.9])
    """
    values = _checks.varying(flow, _grey.LEAST_VALUES, 5000)
    if values.min() <= 0:
        raise InputError(f"flow[{values.argmin()}] is {values.min():g}. Give positive values only.")
    model, count = _grey.fit_gm11(values), values.size + _checks.whole("horizon", horizon, 1, 100)
    fitted, ahead = np.split(model.values(count), [values.size])
    return GreyFit(model.a, model.u, fitted, ahead if ahead[0] > 0 else None)
