"""How the time and memory of each installed method grow with the length of the record."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from benchmarks.apart import in_new_process
from benchmarks.figures import Figure, Trial, duration
from benchmarks.timing import allocated, in_turn, once
from gaugebook import Archive, InputError
from gaugebook.plugin import Method, Series
from gaugebook.registry.samples import sample_series

_STEPS_A_YEAR = {"year": 1, "month": 12, "day": 365}


@dataclass(frozen=True)
class _Cost:
    first: float
    """Seconds for the first record of its length, for which a null may have to be simulated."""
    later: float
    peak_bytes: int


def methods(trial: Trial) -> Iterator[Figure]:
    """Each method at 100 and 1,000 years: first call, later calls, memory, and their powers of n"""
    for name in (told.name for told in Archive().methods.list() if told.command == "run"):
        # A process for each, since some methods share a cache.
        costs = in_new_process(_costs, name, trial.size(100, 30)).answer
        if isinstance(costs, str):
            yield Figure(name, f"refused: {costs}")
            continue
        short, long = costs
        times = [
            f"{duration(a):>9} to {duration(b):>9} ({math.log10(b / a):4.1f})"
            for a, b in ((short.first, long.first), (short.later, long.later))
        ]
        power = math.log10(long.peak_bytes / short.peak_bytes)
        memory = f"{short.peak_bytes / 1e6:6.2f} to {long.peak_bytes / 1e6:6.2f} MB ({power:4.1f})"
        yield Figure(name, " | ".join([*times, memory]))


def _costs(name: str, years: int) -> list[_Cost] | str:
    """At so many years and at ten times as many; or why the method refuses."""
    method = Archive().methods.get(name)
    try:
        # Whatever the method imports is loaded before the clock starts.
        _prepared(method, years + 2, 0)()
        return [_cost(method, years), _cost(method, 10 * years)]
    except InputError as refusal:
        return str(refusal)


def _cost(method: Method, years: int) -> _Cost:
    first, later = (_prepared(method, years, seed) for seed in (1, 2))
    seconds = once(first).seconds
    (repeated,) = in_turn(later, rounds=1, seconds=0.1)
    # A length not met before, so that what the method caches is counted.
    return _Cost(seconds, repeated.seconds, allocated(_prepared(method, years + 1, 3)))


def _prepared(method: Method, years: int, seed: int) -> "partial[Any]":
    """A call at the default parameters, on records at the step that the method prefers."""
    needs = method.needs_for(method.parse({}))
    if needs.series == "none":
        return partial(method, n=years)
    step = needs.default_step if needs.default_step in _STEPS_A_YEAR else "day"
    size = needs.min_series if needs.series == "group" else 1
    records: list[Series] = [
        sample_series(years * _STEPS_A_YEAR[step], step, seed=10 * seed + k) for k in range(size)
    ]
    return partial(method, records)
