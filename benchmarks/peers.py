"""The peers that run in a process of their own, where gaugebook may not be installed."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import Timed, in_turn, once


def sen_and_kendall(values: NDArray[np.float64]) -> Timed[list[float]]:
    import pymannkendall

    found = once(lambda: pymannkendall.original_test(values))
    return Timed(found.seconds, [found.answer.s, found.answer.z, found.answer.slope])


def whittle(values: NDArray[np.float64]) -> Timed[float]:
    import whittlehurst

    return in_turn(lambda: float(whittlehurst.whittle(values)))[0]


def fgn_traces(h: float, n: int, count: int) -> Timed[NDArray[np.float64]]:
    from stochastic.processes.noise import FractionalGaussianNoise

    # One object for all traces, so that it keeps its eigenvalues.
    process = FractionalGaussianNoise(h, t=n, rng=np.random.default_rng(1))
    return in_turn(lambda: np.array([process.sample(n) for _ in range(count)]))[0]


def bulletin17c(rivers: NDArray[np.float64]) -> list[Timed[list[float]]]:
    """By its Python engine, which is the one that its wheel holds."""
    from flowfreq import Bulletin17C

    def fit(flows: NDArray[np.float64]) -> list[float]:
        history = {
            "historical_peaks": [(1900, 7000)],
            "perception_thresholds": {(1891, 1950): 6000},
        }
        found = Bulletin17C(flows, np.arange(1951, 2011), -0.2, 0.15, **history).run_analysis()
        flood = found.confidence_limits.query("aep == 0.01").iloc[0, 2:5].tolist()
        return [found.n_mgbt_outliers, found.mean_log, found.std_log, found.skew_used, *flood]

    return [once(lambda flows=flows: fit(flows)) for flows in rivers]


def network_script(folder: Path) -> dict[str, list[float]]:
    """What a hydrologist would write: Mann-Kendall on the water-year means of each file."""
    import pandas as pd
    import pymannkendall

    found = {}
    for path in sorted(folder.glob("*.csv")):
        flow = pd.read_csv(path, index_col=0, parse_dates=True, date_format="%Y-%m-%d").iloc[:, 0]
        water_years = flow.index.year + (flow.index.month >= 10)
        test = pymannkendall.original_test(flow.groupby(water_years).mean().to_numpy())
        found[path.stem] = [test.s, test.slope]
    return found


def small_result(flow: NDArray[np.float64], factor: float) -> dict[str, float]:
    """The work of a small run, which both sides do and record."""
    first, last = float(flow[0]), float(flow[-1])
    return {"total": factor * float(flow.sum()), "first": first, "last": last, "n": flow.size}


@dataclass(frozen=True)
class Tracked:
    seconds_a_run: float
    listed: Timed[list[float]]
    """The total of each run."""
    top: Timed[list[float]]


def track_in_mlflow(folder: Path, flows: NDArray[np.float64], factors: list[float]) -> Tracked:
    """By the client and `log_batch`, which is MLflow's quickest way, in a local SQLite file."""
    from mlflow import MlflowClient
    from mlflow.entities import Metric, Param

    logging.getLogger("mlflow").setLevel(logging.WARNING)
    store = f"sqlite:///{(folder / 'mlflow.db').as_posix()}"
    client = MlflowClient(tracking_uri=store, registry_uri=store)
    experiment = client.create_experiment("rivers", (folder / "artifacts").as_uri())

    def record() -> None:
        for factor in factors:
            for station, flow in enumerate(flows):
                # The least that tells runs apart. gaugebook records far more of each.
                tags = {"method": "small-run", "user": "analyst", "summary": "A small run."}
                run = client.create_run(experiment, tags=tags).info.run_id
                values = small_result(flow, factor).items()
                metrics = [Metric(name, value, 0, 0) for name, value in values]
                params = [Param("factor", str(factor)), Param("station", str(station))]
                client.log_batch(run, metrics, params)
                client.set_terminated(run)

    def totals(**search: Any) -> list[float]:
        return [run.data.metrics["total"] for run in client.search_runs([experiment], **search)]

    count = len(factors) * len(flows)
    seconds = once(record).seconds
    listed, top = in_turn(
        lambda: totals(max_results=count),
        lambda: totals(max_results=10, order_by=["metrics.total DESC"]),
        seconds=8,
    )
    return Tracked(seconds / count, listed, top)
