"""How often wtmm-cycles calls noise a cycle, and how often it finds a planted one.

Usage: python benchmarks/cycle_error_rates.py [--trials N] [--replicates N] [--only PART]
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, toeplitz

from gaugebook.plugin import FloatArray, Series
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation
from gaugebook_methods.wavelet_chains import WTMM_CYCLES
from gaugebook_methods.wavelet_chains.group import AnnualFlows, Group
from gaugebook_methods.wavelet_chains.regimes import read_regimes
from gaugebook_methods.wavelet_chains.significance import CycleTest, cycle_test

LAGS = np.arange(150)
WHITE, AR_5, AR_7 = (np.power(phi, LAGS, dtype=np.float64) for phi in (0, 0.5, 0.7))
FGN_7, FGN_9 = fgn_autocorrelation(0.7, LAGS.size), fgn_autocorrelation(0.9, LAGS.size)


@dataclass(frozen=True)
class Region:
    """Stations whose noise, of variance 1, is partly shared and partly their own."""

    name: str
    shared: FloatArray
    own: FloatArray
    """The autocorrelations of the two parts."""
    stations: int = 16
    years: int = 100
    correlation: float = 0.5
    staggered: bool = False
    skewed: bool = False

    def draw(
        self, rng: np.random.Generator, period: float = 1, amplitude: float = 0
    ) -> list[Series]:
        def noise(autocorrelation: FloatArray, count: int) -> FloatArray:
            factor = cholesky(toeplitz(autocorrelation[: self.years]))
            return np.asarray(rng.standard_normal((count, self.years)) @ factor)

        flows = np.sqrt(self.correlation) * noise(self.shared, 1)
        flows = flows + np.sqrt(1 - self.correlation) * noise(self.own, self.stations)
        flows += amplitude * np.sin(2 * np.pi * (LAGS[: self.years] / period + rng.random()))
        records = [Series.annual(np.exp(flow) if self.skewed else flow, 1900) for flow in flows]
        if self.staggered:
            return [one[rng.integers(40) : self.years - rng.integers(20)] for one in records]
        return records


GROUP = Region("16 stations, white", WHITE, WHITE)
ONE = Region("one station, white", WHITE, WHITE, stations=1)
NOISE = (
    GROUP,
    Region("16 stations, AR(1) 0.5", AR_5, AR_5),
    Region("16 stations, FGN 0.7", FGN_7, FGN_7),
    Region("16 stations, FGN 0.9, correlation 0.9", FGN_9, FGN_9, correlation=0.9),
    Region("16 stations, shared AR(1) 0.7, own white", AR_7, WHITE),
    Region("16 stations, FGN 0.7, lognormal", FGN_7, FGN_7, skewed=True),
    Region("16 stations, AR(1) 0.5, periods differ", AR_5, AR_5, staggered=True),
    ONE,
    Region("one station, AR(1) 0.7", AR_7, AR_7, stations=1),
    Region("one station, FGN 0.9, 150 years", FGN_9, FGN_9, stations=1, years=150),
    Region("one station, FGN 0.7, lognormal, 30 years", FGN_7, FGN_7, 1, 30, skewed=True),
)
CYCLES = (
    *((GROUP, period, 1.0) for period in (8, 12, 16, 20)),
    (GROUP, 12, 0.5),
    (Region("16 stations, white, uncorrelated", WHITE, WHITE, correlation=0), 12, 0.5),
    (NOISE[6], 12, 1.0),
    *((ONE, 12, amplitude) for amplitude in (0.5, 1.0, 2.0)),
    (Region("one station, white, 50 years", WHITE, WHITE, stations=1, years=50), 12, 1.0),
    (Region("one station, white, 150 years", WHITE, WHITE, stations=1, years=150), 12, 1.0),
)


def _groups(region: Region, seed: int, trials: int, *cycle: float) -> Iterator[Group]:
    # One station costs little, so it is given more trials.
    rng = np.random.default_rng(seed)
    for _ in range(trials * (4 if region.stations == 1 else 1)):
        records = region.draw(rng, *cycle)
        yield Group(tuple(AnnualFlows(int(one.times[0]), one.values) for one in records))


def _tests(groups: Iterator[Group], replicates: int) -> Iterator[CycleTest]:
    for trial, group in enumerate(groups):
        yield cycle_test(group, group.usual_max_eta, replicates, np.random.default_rng([1, trial]))


def _print_heading(*names: str) -> None:
    print("\n|", " | ".join(names), "|\n" + "|---" * len(names) + "|")


def _print_row(labels: list[object], outcomes: list[list[bool]]) -> None:
    shares = [f"{share:.0%}" for share in np.mean(outcomes, axis=0)]
    print("|", " | ".join(map(str, [*labels, len(outcomes), *shares])), "|", flush=True)


def false_alarms(trials: int, replicates: int) -> None:
    _print_heading("noise", "trials", "p ≤ 0.05")
    for seed, region in enumerate(NOISE):
        tests = _tests(_groups(region, seed, trials), replicates)
        _print_row([region.name], [[test.p_value <= 0.05] for test in tests])


def power(trials: int, replicates: int) -> None:
    _print_heading(
        "noise", "period", "amplitude", "trials", "p ≤ 0.05", "`period` right", "peak of Φ right"
    )
    for seed, (region, period, amplitude) in enumerate(CYCLES, start=100):
        groups = _groups(region, seed, math.ceil(0.4 * trials), period, amplitude)
        outcomes = [
            [
                test.p_value <= 0.05,
                4 * test.eta == period,
                4 * test.etas[test.phi.argmax()] == period,
            ]
            for test in _tests(groups, replicates)
        ]
        _print_row([region.name, period, amplitude], outcomes)


def paper_reading(trials: int, replicates: int) -> None:
    _print_heading(
        "noise", "trials", "Φ highest at η = 1.5 to 2.5", "chaos", "a span without bifurcations"
    )
    for seed, region in enumerate((GROUP, ONE), start=200):
        outcomes = []
        for group in _groups(region, seed, math.ceil(0.4 * trials)):
            regimes = read_regimes(group, group.usual_max_eta)
            peak = 1.5 <= regimes.curves[0].highest_eta <= 2.5
            chaos = any(curve.chaotic for curve in regimes.curves)
            outcomes.append([peak, chaos, bool(regimes.without_bifurcations(10))])
        _print_row([region.name], outcomes)


def speed(trials: int, replicates: int) -> None:
    for region in (GROUP, ONE):
        records = region.draw(np.random.default_rng(0))
        began = time.process_time()
        WTMM_CYCLES(records)
        print(f"\nA default run on {region.name}: {time.process_time() - began:.2f} s of CPU")


def main() -> None:
    parts = {part.__name__: part for part in (false_alarms, power, paper_reading, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100, help="for each group's false alarms")
    parser.add_argument("--replicates", type=int, default=39)
    parser.add_argument("--only", choices=list(parts), action="append")
    options = parser.parse_args()
    for name in options.only or parts:
        parts[name](options.trials, options.replicates)


if __name__ == "__main__":
    main()
