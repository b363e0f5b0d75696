"""A page of a search gives what filtering and sorting the whole list does."""

import pytest

from gaugebook.plugin import Method, Needs, Result

FILTERS = [
    ({}, lambda run: True),
    ({"station": "b"}, lambda run: any(used.station == "b" for used in run.inputs)),
    ({"where": "size>2"}, lambda run: run.values.get("size", 0) > 2),
    ({"where": "size>99"}, lambda run: False),
    (
        {"method": "group", "where": "word=odd"},
        lambda run: run.method == "group" and run.values["word"] == "odd",
    ),
]


def _compute(series, params, rng):
    number = int(rng.integers(5))
    size = {"size": number} if number else {}
    return Result("Done.", {"word": "odd" if number % 2 else "even", **size})


def _sorted(runs, sort):
    """``runs`` are oldest first. Those without the key come last."""
    key = {
        "recorded": lambda run: 0,
        "method": lambda run: run.method,
        "station": lambda run: run.inputs[0].station if run.inputs else None,
        "size": lambda run: run.values.get("size"),
    }[sort.removeprefix("-")]
    keyed = sorted((run for run in runs if key(run) is not None), key=key)
    rest = [run for run in runs if key(run) is None]
    descending = sort.startswith("-")
    return keyed[:: -1 if descending else 1] + rest[:: 1 if sort == "station" else -1]


@pytest.fixture
def runs(archive):
    for name in ("one", "group", "none"):
        needs = Needs(series=name)
        archive.methods.register(
            Method(name=name, version="1", description=name, compute=_compute, needs=needs)
        )
    for station, name in (("a", "flow"), ("b", "flow"), ("b", "stage")):
        archive.series.add(station, [1.0, 3.0, 2.0], start=2000, name=name)
    work = [("one", ["b"]), ("group", ["a", "b", "b/stage"]), ("none", []), ("one", ["a"])]
    return [archive.run(*work[seed % 4], seed=seed) for seed in range(24)]


def test_pages_agree_with_the_whole_list(archive, runs):
    since, until = runs[9].started, runs[14].started
    period = ({"since": since, "until": until}, lambda run: since <= run.started <= until)
    for filters, passes in [*FILTERS, period]:
        for sort in ("-recorded", "method", "station", "-station", "size", "-size"):
            expected = [run.id for run in _sorted(list(filter(passes, runs)), sort)]
            for offset, limit in ((0, 1), (3, 4), (0, None)):
                found = archive.runs.list(**filters, sort=sort, offset=offset, limit=limit)
                assert [run.id for run in found] == expected[offset:][:limit], (filters, sort)
