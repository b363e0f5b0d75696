"""The paper's reading of a group: its histograms, and Phi from one span of years to the next."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.windows import spells
from gaugebook_methods.wavelet_chains import coherence
from gaugebook_methods.wavelet_chains.chains import trace_chains
from gaugebook_methods.wavelet_chains.group import Group
from gaugebook_methods.wavelet_chains.smoothing import detrended

# The paper's windows start at each round decade.
_WINDOW_SHIFT = 10
# As few as the paper itself averages, at eta = 6 in a window of 20 years.
_LEAST_LINES = 3


@dataclass(frozen=True)
class PhiCurve:
    span: str
    """``whole``, ``half``, or a window such as ``20 years``."""
    years: range
    etas: FloatArray
    phi: FloatArray

    @property
    def highest_eta(self) -> float:
        """Where Phi is highest; of equals, the greatest eta."""
        return float(self.etas[self.phi >= self.phi.max() - 1e-12][-1])

    @property
    def chaotic(self) -> bool:
        """The paper's sign of chaos: Phi is highest at 0, so the four kinds keep no order."""
        return self.highest_eta == 0

    def peaks(self) -> IntArray:
        """Positions of the local maxima beyond eta = 0. The last eta counts, as in the paper."""
        rises = np.diff(self.phi, append=-np.inf) > 1e-12
        climbed = np.diff(self.phi) > 1e-12
        return np.flatnonzero(climbed & ~rises[1:]) + 1


@dataclass(frozen=True)
class Regimes:
    years: range
    starts: IntArray
    """The histograms of the starts of long chains, a row for each of `KINDS`."""
    bifurcations: IntArray
    stations: IntArray
    """How many records can hold a bifurcation of long chains in each year."""
    curves: tuple[PhiCurve, ...]
    """The whole span first, then its halves, then the moving windows."""

    def chaos(self, span: str) -> list[range]:
        """The years covered by chaotic curves of one kind of span, with overlaps joined."""
        joined: list[range] = []
        for curve in self.curves:
            if curve.span == span and curve.chaotic:
                overlaps = bool(joined) and curve.years.start < joined[-1].stop
                start = joined.pop().start if overlaps else curve.years.start
                joined.append(range(start, curve.years.stop))
        return joined

    def without_bifurcations(self, least_years: int, most: int = 0) -> list[range]:
        """The years covered by stretches of ``least_years`` with at most ``most`` bifurcations.

        The paper takes them for the times of most intensive change. A year in which no record could
        show a bifurcation is no part of one.
        """
        if least_years > len(self.years):
            return []
        window = np.ones(least_years, dtype=np.int64)
        quiet = np.convolve(self.bifurcations, window, "valid") <= most
        watched = np.convolve(self.stations == 0, window, "valid") == 0
        return [self.years[spell] for spell in spells(np.convolve(quiet & watched, window) > 0)]


def read_regimes(group: Group, max_eta: float, windows: tuple[int, ...] = (30, 20)) -> Regimes:
    """Figures 3 and 4 of Lyubushin, Bolgov and Maxutova, for any group."""
    years = group.histogram_years
    starts = group.starts([record.flow[np.newaxis] for record in group.records])
    bifurcations = np.zeros(len(years), dtype=np.int64)
    stations = np.zeros(len(years), dtype=np.int64)
    for record in group.records:
        traced = trace_chains(detrended(record.flow, group.trend_order), group.gamma)
        times = np.array([point.time for point in traced.bifurcations])
        np.add.at(bifurcations, coherence.nearest_step(times) + record.first_year - years.start, 1)
        steps = np.array(years, dtype=np.float64) - record.first_year
        stations += traced.region.holds(steps, traced.region.long_scale)

    def curve(span: str, part: range) -> PhiCurve:
        etas = coherence.slopes(min(max_eta, (len(part) - _LEAST_LINES) / (coherence.PHASES - 1)))
        return PhiCurve(span, part, etas, coherence.phi(starts, 1, years, part, etas)[0])

    middle = len(years) // 2
    curves = [curve("whole", years), curve("half", years[: middle + 1])]
    curves.append(curve("half", years[middle:]))
    first_start = _WINDOW_SHIFT * math.ceil(years.start / _WINDOW_SHIFT)
    for length in dict.fromkeys(windows):
        for start in range(first_start, years.stop - length, _WINDOW_SHIFT):
            curves.append(curve(f"{length} years", range(start, start + length + 1)))
    counts = coherence.histograms(starts, 1, years)[0]
    return Regimes(years, counts, bifurcations, stations, tuple(curves))
