"""What regression-forecast and the pooled verdict state, against simulated rivers.

python -m benchmarks.forecast_rates [--records N] [--networks N]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gaugebook.forecasts.hindcast.pooling import Losses, pooled_skill
from gaugebook.plugin import FloatArray, Series
from gaugebook.scores.skill import skill_over
from gaugebook_methods.forecasters.regression.method import REGRESSION_FORECAST
from gaugebook_methods.numerics.fgn.model import simulate_fgn


@dataclass(frozen=True)
class River:
    years: int = 40
    shape: Callable[[FloatArray], FloatArray] = lambda z: np.exp(0.4 * z)
    """From a standard normal value to a flow."""
    link: float = 0.5
    """The correlation with the first predictor. The others are noise."""
    predictors: int = 1
    h: float = 0.5
    predictor_years: int | None = None


RIVERS = {
    "ordinary": River(),
    "12 years": River(years=12),
    "very skewed": River(shape=lambda z: np.exp(1.5 * z)),
    "dry in a third of years": River(shape=lambda z: np.maximum(z + 0.43, 0) ** 2),
    "long memory, H = 0.85": River(years=60, h=0.85),
    "a strong predictor for 15 years": River(link=0.95, predictor_years=15),
    "1 useless predictor": River(link=0),
    "10 useless predictors": River(link=0, predictors=10),
}


def _trial(river: River, rng: np.random.Generator) -> tuple[float, bool]:
    """Whether the 90% interval held, and whether a predictor was said to matter."""
    indices = rng.normal(size=(river.predictors, 12 * (river.years + 1)))
    noise = simulate_fgn(river.h, river.years + 1, 1, rng)[0]
    flow = river.shape(river.link * indices[0, 11::12] + np.sqrt(1 - river.link**2) * noise)
    times = 12 * 1950 + np.arange(indices.shape[1])
    first = -12 * (1 + (river.predictor_years or river.years))
    predictors = [Series.of("month", times[first:], row[first:]) for row in indices]
    found = REGRESSION_FORECAST(Series.annual(flow[:-1], 1951), predictor=predictors).values
    return found["forecast_low"] <= flow[-1] <= found["forecast_high"], bool(found["predictors"])


def _network(
    rng: np.random.Generator, rivers: int, years: int, shared: float, lag_one: float, ragged: bool
) -> list[Losses]:
    """Two forecasters that are equally good. Rivers share this part of their errors' variance."""
    shocks = np.sqrt(shared) * rng.normal(size=(years, 3, 1))
    shocks = shocks + np.sqrt(1 - shared) * rng.normal(size=(years, 3, rivers))
    for year in range(1, years):
        shocks[year] = lag_one * shocks[year - 1] + np.sqrt(1 - lag_one**2) * shocks[year]
    own, rival = (np.abs(np.exp(0.6 * shocks[:, 0]) - np.exp(0.3 * shocks[:, k])) for k in (1, 2))
    starts = rng.integers(0, years - 10, rivers) if ragged else np.zeros(rivers, dtype=int)
    return [
        Losses(np.arange(start, years), own[start:, river], rival[start:, river])
        for river, start in enumerate(starts)
    ]


def show_false_alarms(networks: int, rng: np.random.Generator) -> None:
    print("rivers  years  shared  lag-one  ragged  false verdicts  if rivers counted apart")
    for setting in (
        (30, 25, 0.0, 0.0, False),
        (30, 25, 0.5, 0.0, False),
        (30, 25, 0.9, 0.0, False),
        (30, 12, 0.5, 0.0, False),
        (30, 25, 0.5, 0.5, False),
        (30, 40, 0.5, 0.0, True),
    ):
        alarms = np.zeros(2)
        for _ in range(networks):
            rivers = _network(rng, *setting)
            apart = (np.array([losses[k].mean() for losses in rivers]) for k in (1, 2))
            verdicts = pooled_skill(rivers).verdict, skill_over(*apart).verdict
            alarms += [verdict != "undecided" for verdict in verdicts]
        print(*(f"{part!s:7}" for part in setting), *(f"{x:14.1%}" for x in alarms / networks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=500)
    parser.add_argument("--networks", type=int, default=1000)
    asked = parser.parse_args()
    print(f"{'river':34}90% interval held  a predictor named")
    for seed, (name, river) in enumerate(RIVERS.items()):
        rng = np.random.default_rng(seed)
        held, named = np.mean([_trial(river, rng) for _ in range(asked.records)], axis=0)
        print(f"{name:34}{held:17.1%}{named:19.1%}", flush=True)
    show_false_alarms(asked.networks, np.random.default_rng(0))


if __name__ == "__main__":
    main()
