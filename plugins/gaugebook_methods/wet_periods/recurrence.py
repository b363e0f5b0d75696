"""The power law of event numbers, and the next event that would keep to it."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.rounding import unless_rounding

LEAST_EVENTS = 3
"""Three events give two ratios, through which a line can be drawn."""


@dataclass(frozen=True)
class EventLaw:
    """R(i)/S(i) = (a i)^H over the first i = 2, 3, ... events."""

    ranges: FloatArray
    deviations: FloatArray
    h: float
    intercept: float
    """H ln a."""

    @property
    def ratios(self) -> FloatArray:
        return self.ranges / self.deviations

    @property
    def a(self) -> float | None:
        """None where H is so near zero that no floating-point number holds a."""
        return (
            math.exp(self.intercept / self.h) if abs(self.intercept) < 700 * abs(self.h) else None
        )

    @property
    def gamma(self) -> float:
        """Equation 5: the correlation of successive increments of fractional Brownian motion."""
        return float(2 ** (2 * self.h - 1) - 1)

    def ratio_at(self, count: int) -> float:
        return math.exp(self.intercept + self.h * math.log(count))


@dataclass(frozen=True)
class Trial:
    """A forecast of one event from those before it."""

    events_used: int
    root: float | None
    baseline: float
    came: int


def fit_law(events: IntArray) -> EventLaw:
    """Least squares of ln(R/S) on ln i, for rising event numbers.

    Feng and Zhou (2012), equations 6 to 10. R is the range of the numbers themselves, not of
    their cumulated departures, and S is their population standard deviation.
    """
    elapsed = (events - events[0]).astype(np.float64)
    counts = np.arange(1, events.size + 1)
    variances = np.cumsum(elapsed**2) / counts - (np.cumsum(elapsed) / counts) ** 2
    ranges, deviations = elapsed[1:], np.sqrt(variances[1:])
    slope, intercept = np.polyfit(np.log(counts[1:]), np.log(ranges / deviations), 1)
    # Three evenly spaced events give exactly one half, and so a gamma of exactly zero.
    h = float(slope) if unless_rounding(slope - 0.5, 1.0) else 0.5
    return EventLaw(ranges, deviations, h, float(intercept))


def next_event(events: IntArray, law: EventLaw) -> float | None:
    """The number that gives the n + 1 events the ratio K = (a (n + 1))^H, or None if none does.

    Feng and Zhou (2012), equations 11 and 12: a quadratic in the mean of the n + 1 numbers.
    """
    # Counting from the first event changes no root, and keeps large numbers from cancelling.
    elapsed = (events - events[0]).astype(np.float64)
    n, total, squares = events.size, float(elapsed.sum()), float(np.sum(elapsed**2))
    k2 = law.ratio_at(n + 1) ** 2
    a = (n + 1) * ((n + 1) ** 2 - n * k2)
    b = -2 * (n + 1) * total * (n + 1 - k2)
    c = (n + 1) * total**2 - k2 * (total**2 + squares)
    discriminant = b**2 - 4 * a * c
    if discriminant < 0 or a == 0:
        return None
    mean = (-b + math.sqrt(discriminant)) / (2 * a)
    return int(events[0]) + (n + 1) * mean - total


def round_up(root: float) -> int:
    """The block that a root names. Rounding error must not push a whole number up by one."""
    return math.ceil(round(root, 9))


def after_mean_gap(events: IntArray) -> float:
    """The last event plus the mean gap between events: the forecast to beat."""
    return float(events[-1] + (events[-1] - events[0]) / (events.size - 1))


def past_trials(events: IntArray) -> list[Trial]:
    """Each event from the fourth on, forecast from those before it."""
    return [
        Trial(
            events_used=count,
            root=next_event(events[:count], fit_law(events[:count])),
            baseline=after_mean_gap(events[:count]),
            came=int(events[count]),
        )
        for count in range(LEAST_EVENTS, events.size)
    ]
