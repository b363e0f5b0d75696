"""Hindcasts."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.figures import Figure, Trial, faster, require
from gaugebook import Archive, Selection


def monthly_hindcast(trial: Trial) -> Iterator[Figure]:
    """A monthly hindcast by regression-forecast, against blend-forecast, in processor time"""
    origins = trial.size(300, 6)
    months = 360 + origins
    noise = np.random.default_rng(1).normal(size=months)
    anomalies = np.convolve(noise, 0.6 ** np.arange(40))[:months]
    flow = np.exp(np.sin(np.arange(months) * np.pi / 6) + 0.4 * anomalies)
    with Archive(trial.folder / "hindcast.db") as archive:
        archive.series.add("river", flow, start="1950-01")
        seconds, monthly = [], Selection(step="month")
        for method in ("regression-forecast", "blend-forecast"):
            # The first run loads libraries and keeps the code, which is no cost of the origins.
            archive.run(method, "river", selection=monthly)
            began = time.process_time()
            run = archive.forecasts.hindcast(method, "river", selection=monthly)
            seconds.append(time.process_time() - began)
            require(run.values["cases"] == origins, f"{method} declined some origins")
    yield faster(f"{origins} origins", seconds[0], seconds[1], 10)
