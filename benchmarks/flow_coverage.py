"""How often the limits of `flood-frequency` and `low-flow` hold the true flow.

    python benchmarks/flow_coverage.py [--records 200]

Prints Markdown tables. The records and their true quantiles come from scipy's distributions.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from gaugebook.plugin import File, FloatArray, InputError, Method, Series
from gaugebook_methods.flow_statistics.daily.low_flow import LOW_FLOW
from gaugebook_methods.flow_statistics.floods.method import FLOOD_FREQUENCY

Quantile = Callable[[FloatArray], FloatArray]
REGIONAL_MSE = 0.12


@dataclass(frozen=True)
class Case:
    river: str
    years: int
    quantile: Quantile
    distribution: str = "log-pearson3"
    history: int = 0
    """Earlier years, of which only the floods over the 50-year flood are known."""
    skew: float | None = None
    """The true skew, of which the fit is given a regional estimate with its due error."""


def log_pearson(skew: float, dry: float = 0) -> Quantile:
    law = stats.pearson3(skew, loc=3, scale=0.3)
    return lambda p: np.where(p > dry, 10 ** law.ppf((p - dry) / (1 - dry)), 0)


FLOODS = [
    Case("skew 0", 10, log_pearson(0)),
    Case("skew 0", 50, log_pearson(0)),
    Case("skew -0.8", 25, log_pearson(-0.8)),
    Case("skew 0.8", 25, log_pearson(0.8)),
    Case("skew 0.3, with a regional skew", 25, log_pearson(0.3), skew=0.3),
    Case("skew 0, with 150 years of history", 40, log_pearson(0), history=150),
    Case("skew 0, dry one year in four", 40, log_pearson(0, 0.25)),
    Case("`gev`, shape -0.2", 15, stats.genextreme(-0.2, 1000, 300).ppf, "gev"),
    Case("`gev`, shape 0.1", 50, stats.genextreme(0.1, 1000, 300).ppf, "gev"),
    Case("`gumbel`", 15, stats.gumbel_r(1000, 300).ppf, "gumbel"),
    Case("`generalised-logistic`, shape -0.2", 25, stats.fisk(5).ppf, "generalised-logistic"),
    Case("`pearson3`, skew 1.5", 15, stats.pearson3(1.5, 1000, 400).ppf, "pearson3"),
]
LOW_FLOWS = [
    Case("skew 0", 10, log_pearson(0)),
    Case("skew -1", 20, log_pearson(-1)),
    Case("skew 0.5", 60, log_pearson(0.5)),
    Case("skew -0.5, dry one year in twenty", 30, log_pearson(-0.5, 0.05)),
    Case("skew -0.5, dry one year in six", 15, log_pearson(-0.5, 1 / 6)),
]


def trials(method: Method, case: Case, count: int) -> Iterator[dict[str, list[Any]] | None]:
    """The table of quantiles for each simulated record, or None if it is refused."""
    rng = np.random.default_rng(case.years)
    for seed in range(count):
        flows = case.quantile(rng.random(case.history + case.years))
        params: dict[str, Any] = {} if method is LOW_FLOW else {"distribution": case.distribution}
        if case.history:
            limit = float(case.quantile(np.array(0.98)))
            flows[: case.history][flows[: case.history] < limit] = np.nan
            text = f"first_year,last_year,perception_low\n1,{case.history},{limit}"
            params["thresholds"] = File("thresholds.csv", text.encode())
        if case.skew is not None:
            regional = rng.normal(case.skew, REGIONAL_MSE**0.5)
            params |= {"regional_skew": regional, "regional_skew_mse": REGIONAL_MSE}
        try:
            yield method(Series.annual(flows), seed=seed, **params).tables["quantiles"]
        except InputError:
            yield None


def table(method: Method, cases: list[Case], periods: dict[int, float], count: int) -> None:
    headings = " | ".join(f"{period}-year: held (truth above, below)" for period in periods)
    print(f"\n| river | years | {headings} | refused |\n|---|---|---|---|---|")
    for case in cases:
        tables = [found for found in trials(method, case, count) if found]
        cells = []
        for period, probability in periods.items():
            truth, row = (
                case.quantile(np.array(probability)),
                tables[0]["return_period"].index(period),
            )
            above = np.mean([t["high"][row] is not None and truth > t["high"][row] for t in tables])
            below = np.mean([truth < (t["low"][row] or 0) for t in tables])
            cells.append(f"{1 - above - below:.0%} ({above:.0%}, {below:.0%})")
        refused = count - len(tables)
        print(f"| {case.river} | {case.years} | {' | '.join(cells)} | {refused} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200)
    records = parser.parse_args().records
    table(FLOOD_FREQUENCY, FLOODS, {10: 0.9, 100: 0.99}, records)
    table(LOW_FLOW, LOW_FLOWS, {2: 0.5, 10: 0.1}, records)
