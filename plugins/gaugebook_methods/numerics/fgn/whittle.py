"""Whittle's approximation to the likelihood of fractional Gaussian noise, for long records."""

import math

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.fgn.fit import H_LIMITS, HurstEstimate

# At the highest frequency each term is about a quarter of the one before.
_SERIES_TERMS = 20


def whittle_h(values: FloatArray) -> HurstEstimate:
    """The H under whose spectrum the periodogram is likeliest, as independent exponentials."""
    from scipy.optimize import minimize_scalar

    n = values.size
    count = (n - 1) // 2
    frequencies = np.arange(1, count + 1) / n
    power = np.abs(np.fft.rfft((values - values.mean()) / values.std())[1 : count + 1]) ** 2
    if power.sum() < 1e-12:
        # A record that only alternates has all its variance at the one frequency left out.
        return HurstEstimate(H_LIMITS[0], None)
    power /= np.sin(np.pi * frequencies) ** 2

    def loss(h: float) -> float:
        shape = aliased_power(h, frequencies)
        return count * math.log(np.mean(power / shape)) + float(np.log(shape).sum())

    best = minimize_scalar(loss, bounds=H_LIMITS, options={"xatol": 1e-5})
    h, nudge = float(best.x), 2e-4
    information = (loss(h - nudge) + loss(h + nudge) - 2 * float(best.fun)) / nudge**2
    return HurstEstimate.at_peak(h, information)


def aliased_power(h: float, frequencies: FloatArray) -> FloatArray:
    """The sum of |f + j|^(-2H - 1) over all whole j. Times sin²(pi f) it is the spectrum.

    The terms with j other than 0 are a power series in f, with Riemann's zeta in its coefficients.
    """
    from scipy.special import binom, zeta

    exponent = 2 * h + 1
    orders = 2.0 * np.arange(_SERIES_TERMS)
    squares = frequencies**2
    total = np.zeros_like(frequencies)
    for coefficient in (2 * binom(exponent + orders - 1, orders) * zeta(exponent + orders))[::-1]:
        total *= squares
        total += coefficient
    return np.asarray(total + frequencies**-exponent)
