"""Flood frequency."""

from collections.abc import Iterator

import numpy as np

from benchmarks import peers
from benchmarks.apart import among_peers, in_new_process
from benchmarks.figures import Figure, Trial, agree, faster
from benchmarks.timing import Timed, once
from gaugebook.plugin import File, FloatArray, Series
from gaugebook_methods.flow_statistics import FLOOD_FREQUENCY


def bulletin17c(trial: Trial) -> Iterator[Figure]:
    """Bulletin 17C with history, low outliers, regional skew and limits, against flowfreq"""
    # Each fit is of another river, since the peer keeps what it has computed for one.
    rivers = 10 ** np.random.default_rng(1).normal(3, 0.25, (trial.size(6, 2), 60))
    rivers[:, :3] /= 20
    ours, theirs = in_new_process(_fits, rivers).answer, among_peers(peers.bulletin17c, rivers)
    for own, peer in zip(ours, theirs, strict=True):
        agree("the outliers and moments", own.answer[:4], peer.answer[:4], within=1e-4)
        agree("the flood and limits", np.log(own.answer[4:]), np.log(peer.answer[4:]), within=0.02)
    yield faster("first fit", ours[0].seconds, theirs[0].seconds, 1)
    later = (float(np.median([fit.seconds for fit in fits[1:]])) for fits in (ours, theirs))
    yield faster("later fits", *later, 1)


def _fits(rivers: FloatArray) -> list[Timed[list[float]]]:
    thresholds = File("thresholds.csv", b"first_year,last_year,perception_low\n1891,1950,6000")
    keys = ("low_outliers", "mean_log", "sd_log", "skew", "flood", "flood_low", "flood_high")

    def fit(flows: FloatArray) -> list[float]:
        peaks = Series.of("year", [1900, *range(1951, 2011)], [7000, *flows])
        found = FLOOD_FREQUENCY(
            peaks, thresholds=thresholds, regional_skew=-0.2, regional_skew_mse=0.15
        )
        return [found.values[key] for key in keys]

    return [once(lambda flows=flows: fit(flows)) for flows in rivers]
