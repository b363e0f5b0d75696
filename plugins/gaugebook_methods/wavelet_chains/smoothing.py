"""Gaussian smoothing of a record, and the scales and times at which it may be read."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray

LEAST_SCALE = 2.0
"""The Nyquist period, in time steps."""
DEAD_SCALES = 3
"""How many scales from either end the smoothed record cannot be used (equation 4)."""

_SCALES_AN_OCTAVE = 16
_POINTS_A_SCALE = 8


@dataclass(frozen=True)
class ScaleRegion:
    """The region of times and scales that a record of ``length`` values can support.

    Times count steps from the first value.
    """

    length: int
    gamma: float

    @property
    def top_scale(self) -> float:
        return (self.length - 1) / (2 * DEAD_SCALES)

    @property
    def long_scale(self) -> float:
        """The scale that a long chain reaches. On a short record every chain is long."""
        return max(LEAST_SCALE, self.gamma * self.top_scale)

    @property
    def white_noise_chains(self) -> float:
        """How many long chains independent normal values have on average, by Rice's formula.

        At scale a there are sqrt(3) / (pi a) minima and maxima a step, and (sqrt(3) + sqrt(5)) /
        (2 pi a) maxima of |c_1|.
        """
        live = self.length - 1 - 2 * DEAD_SCALES * self.long_scale
        return live * (3 * math.sqrt(3) + math.sqrt(5)) / (2 * math.pi * self.long_scale)

    def scales_to_long(self) -> FloatArray:
        return _log_spaced(LEAST_SCALE, self.long_scale)

    def scales(self) -> FloatArray:
        """All the scales. `long_scale` is one of them, so the grid never decides what is long."""
        above = _log_spaced(self.long_scale, self.top_scale)[1:]
        return np.concatenate([self.scales_to_long(), above])

    def holds(self, times: FloatArray, scale: float) -> NDArray[np.bool_]:
        """Whether each time lies outside the dead zones."""
        dead = DEAD_SCALES * scale
        return (times > dead) & (times < self.length - 1 - dead)


def _log_spaced(low: float, high: float) -> FloatArray:
    return np.geomspace(low, high, 1 + math.ceil(_SCALES_AN_OCTAVE * math.log2(high / low)))


def detrended(flows: FloatArray, order: int) -> FloatArray:
    """Each record (along the last axis) less its least-squares polynomial. Order 0 is the mean."""
    departures: FloatArray = flows - flows.mean(axis=-1, keepdims=True)
    if order == 0:
        return departures
    powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, flows.shape[-1]), order)
    basis = np.linalg.qr(powers).Q
    return np.asarray(departures - departures @ basis @ basis.T)


class Smoother:
    """Records (one a row) smoothed by exp(-t^2 / a^2), closed into a circle as in the paper.

    Equations 1 and 3. In frequency the kernel is exp(-(a w / 2)^2), so a derivative is a product,
    and the result can be read between the time steps as well as at them.
    """

    def __init__(self, records: FloatArray) -> None:
        self.length = records.shape[-1]
        self._spectrum = np.fft.fft(records, norm="forward")

    def derivative(self, order: int, scale: float) -> FloatArray:
        """a^n times the n-th derivative, which is a^n n! c_n, at even times round the circle."""
        points = _quick_length(_POINTS_A_SCALE * self.length / scale)
        # The harmonics run on past the Nyquist frequency until the kernel is below 1e-18. Cut off
        # there, the kernel would ring, and the ringing would pass for extremes on a flat stretch.
        harmonics = np.arange(math.ceil(13 * self.length / (2 * np.pi * scale)))
        reduced = 2 * np.pi * scale * harmonics / self.length
        kernel = (1j * reduced) ** order * np.exp(-(reduced**2) / 4)
        spectrum = self._spectrum.take(harmonics, axis=-1, mode="wrap")
        return np.fft.irfft(spectrum * kernel, points, norm="forward")


def _quick_length(least: float) -> int:
    """A length of at least ``least`` that has only small prime factors."""
    unit = 1 << max(0, math.floor(math.log2(least)) - 3)
    return next(unit * factor for factor in (8, 9, 10, 12, 15, 16) if unit * factor >= least)
