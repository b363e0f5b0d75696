"""GM(1,1), and its correction by a GM(1,1) of the residuals."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, InputError
from gaugebook_methods.numerics.rounding import unless_rounding

LEAST_VALUES = 4
"""The first value is matched by construction, and two parameters would match the next two."""

_LARGEST_EXPONENT = 250


@dataclass(frozen=True)
class GreyModel:
    """dX/dt + a X = u, where X is the running total of the values."""

    a: float
    u: float
    first: float

    def values(self, count: int) -> FloatArray:
        """The first ``count`` values of the solution: fitted ones, then forecasts.

        The value at k + 1 is (x1 - u/a)(1 - e^a) e^(-ak), which equation 12 of Li et al. (2015)
        misprints. It is computed as (u - a x1) (e^a - 1)/a e^(-ak), which tends to u at a = 0.
        """
        if -self.a * count > _LARGEST_EXPONENT:
            raise InputError(
                f"GM(1,1) grows by a factor of {math.exp(-self.a):.3g} a step on these values, "
                f"which overflows within {count:,} steps. Check the record for a wrong value, or "
                "use a shorter period or horizon."
            )
        growth = math.expm1(self.a) / self.a if self.a else 1.0
        solution = (self.u - self.a * self.first) * growth * np.exp(-self.a * np.arange(count))
        solution[0] = self.first
        return np.asarray(solution)


def fit_gm11(flow: FloatArray) -> GreyModel:
    """Least squares of x(k) = u - a z(k), where z is the mean of successive running totals.

    Li et al. (2015), equations 7 to 10.
    """
    # The first value only shifts z, so leaving it out of the totals keeps its rounding out of them.
    later = flow[1:]
    background = np.cumsum(later) - later / 2
    centred = background - background.mean()
    spread = float(centred @ centred)
    a = -float(centred @ (later - later.mean())) / spread if spread else 0.0
    a = unless_rounding(a, 1.0)
    first = float(flow[0])
    return GreyModel(a, float(later.mean() + a * (background.mean() + first)), first)


def residual_correction(residuals: FloatArray) -> FloatArray:
    """What to add to each fitted value and, last, to the forecast of the next one.

    GM(1,1) needs positive values, so it is fitted to the sizes of the residuals, from the second
    on. A fitted size takes the sign of its residual. The sign to come is unknown, so the forecast
    size is weighted by the mean sign that has followed residuals of the last one's sign, with one
    more of each sign counted so that a few cases cannot make it certain.
    """
    signs, sizes = np.sign(residuals[1:]), np.abs(residuals[1:])
    followers = signs[1:][signs[:-1] == signs[-1]]
    expected_sign = followers.sum() / (followers.size + 2)
    modelled = np.maximum(fit_gm11(sizes).values(sizes.size + 1), 0)
    return np.concatenate([[0.0], modelled * np.append(signs, expected_sign)])
