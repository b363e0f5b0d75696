"""Taking the error of binary arithmetic off a result, since rank tests count ties."""

import numpy as np

from gaugebook.series.times import FloatArray

_DIGITS = 12
_ERROR = 5e-14
"""More than a year of daily values gathers as it is added up."""


def tidy(values: FloatArray) -> FloatArray:
    """0.7000000000000001 as 0.7. A value that is not so near a short decimal stays as it is."""
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        # Only a whole power of ten is exact, so one of the two is 1.
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        short = np.round(values * up / down) * down / up
        return np.where(np.abs(short - values) <= _ERROR * np.abs(values), short, values)
