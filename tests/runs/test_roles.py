"""A method's other series: named, selected, aligned, recorded, and cut at a hindcast's origin."""

import shlex

import numpy as np
import pytest

from gaugebook import InputError, Selection, Series
from gaugebook.plugin import Forecast, Method, Needs, Result, Role

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
RAINFALL = Role(name="rainfall", needs=Needs(units=("mm",), sums_amounts=True))
MONTHLY = Needs(default_step="month", allow_gaps=True)
RATIO = """
from gaugebook.plugin import *

def compute(series, params, rng, rainfall):
    assert series.labels == rainfall.labels
    return Result("A ratio.", {"ratio": series.values.sum() / rainfall.values.sum()})

@hookimpl
def register_methods():
    role = Role(name="rainfall", description="Over the catchment.", needs=Needs(sums_amounts=True))
    return [Method(name="ratio", version="1", description="", compute=compute, roles=[role])]
"""


def trial(compute, **more):
    return Method(name="trial", version="1", description="", compute=compute, **more)


def spans(series, params, rng, **roles):
    given = {"main": series, **roles}
    return Result(
        "Spans.", {k: one and f"{one.labels[0]} {one.labels[-1]}" for k, one in given.items()}
    )


def catchment(archive, station, rain=True):
    """Flow for 2000 to 2009; each month's rain is its year's last digit, from 2002 to 2011."""
    archive.series.add(station, np.arange(10.0, 20), start=2000, unit="mm")
    if rain:
        months = np.repeat(np.arange(2.0, 12), 12)
        archive.series.add(station, months, start="2002-01", name="rainfall", unit="mm")


def test_a_role_is_summed_aligned_recorded_and_repeated(site, cli, archive):
    site.install("ratio", RATIO)
    catchment(archive, "a")
    (run,) = cli("run", "ratio", "a", "--with", "rainfall", "--json").json
    assert run["values"]["ratio"] == sum(range(12, 20)) / (12 * sum(range(2, 10)))
    assert [(one["series"], one["role"], one["n"]) for one in run["inputs"]] == [
        ("a/flow", None, 8),
        ("a/rainfall", "rainfall", 8),
    ]
    assert "Only 2002 to 2009 of a/flow (2000 to 2009) is used" in run["warnings"][0]
    assert cli("verify", "last", "--json").json[0]["outcome"] == "identical"
    command = shlex.split(cli("runs", "show", "last", "--json").json[0]["command"])
    assert cli(*command[1:], "--json").json[0]["fingerprint"] == run["fingerprint"]
    assert "Over the catchment. [required]" in cli("method", "show", "ratio").out

    # Rain of years that the flow lacks was never selected.
    archive.series.add("a", [99.0], start="2011-06", name="rainfall")
    assert not archive.runs.get("last").stale
    archive.series.add("a", [99.0], start="2005-06", name="rainfall")
    assert archive.runs.get("last").stale


@sqlite_only
def test_all_means_each_station_that_has_the_roles(site, cli, archive):
    site.install("ratio", RATIO)
    for station in "abc":
        catchment(archive, station, rain=station != "b")
    done = cli("run", "ratio", "--all", "--with", "rainfall", "--json")
    assert [run["inputs"][0]["series"] for run in done.json] == ["a/flow", "c/flow"]
    assert "2 stations (b and nile)" in done.err
    # Another station's id stands for its series of the role's name.
    (run,) = cli("run", "ratio", "b", "--with", "rainfall=a", "--json").json
    assert run["inputs"][1]["series"] == "a/rainfall"


@sqlite_only
@pytest.mark.parametrize(
    ("series", "roles", "message"),
    [
        ("a/rainfall", {"rainfall": "a/flow"}, "wrong way round"),
        ("a", {"rainfall": "a/flow"}, "given twice"),
        ("a", (), "Add --with rainfall"),
        ("a", ["rainfall", "rain"], "no role rain. Did you mean rainfall"),
        ("a", ["rainfall", "rainfall=nile"], "takes one series as rainfall"),
        ("a", "rainfall=nile", "needs mm here"),
        ("nile", "rainfall", "no series rainfall; it has flow"),
        ("nile", "rainfall=a", "no year in common"),
    ],
)
def test_wrong_roles_are_refused_and_nothing_is_recorded(archive, series, roles, message):
    catchment(archive, "a")
    archive.series.add("nile", [1.0, 2.0], start=2004, name="other")
    archive.methods.register(trial(spans, roles=[RAINFALL]))
    with pytest.raises(InputError, match=message):
        archive.run(
            "trial", series, roles="rainfall=nile/other" if roles == "rainfall=nile" else roles
        )
    assert not archive.runs.count()


@sqlite_only
def test_the_longest_stretch_is_the_one_that_both_have(archive):
    archive.series.add("a", [1, 2, 3, 4, 5, 6, np.nan, 8, 9], start=2001)
    archive.series.add(
        "a", [1, np.nan, 3, 4, 5, 6, 7, 8, 9], start=2001, name="rainfall", unit="mm"
    )
    archive.methods.register(trial(spans, roles=[RAINFALL]))
    run = archive.run("trial", "a", roles="rainfall", selection=Selection(gaps="longest"))
    assert run.values == {"main": "2003 2006", "rainfall": "2003 2006"}


def test_without_an_archive_roles_are_keywords_and_are_aligned_too():
    method = trial(spans, roles=[RAINFALL, Role(name="snow", count="optional")])
    flow, rain = Series.annual([1, 2, 3, 4], 2001), Series.annual([5, 6, 8], 2003, unit="mm")
    assert method(flow, rainfall=rain).values == {
        "main": "2003 2004",
        "rainfall": "2003 2004",
        "snow": None,
    }


@sqlite_only
@pytest.mark.parametrize(
    ("selection", "eve"),
    [
        ({}, "{}-12"),
        ({"year_start": 10}, "{}-09"),
        ({"months": "4-7"}, "{1}-03"),
        ({"months": "11-2", "year_start": 10}, "{0}-10"),
    ],
)
def test_every_input_ends_on_the_eve_of_the_forecast(archive, selection, eve):
    seen = []

    def ahead(series, params, rng, predictor, finer):
        seen.append(
            (int(series.times[-1]), finer.labels[-1], [one.labels[-1] for one in predictor])
        )
        return Result(
            "The last month.", forecast=Forecast(series.next_labels(1), finer.values[-1:])
        )

    rng = np.random.default_rng(0)
    archive.series.add("a", rng.gamma(4, size=240), start="1990-01")
    archive.series.add("index", rng.normal(size=7400), start="1990-01-01")
    archive.series.add("late", rng.normal(size=36), start="2006-01")
    role = Role(name="predictor", count="many", aligned=False, needs=MONTHLY)
    archive.methods.register(trial(ahead, roles=[role], finer=MONTHLY, forecasts=True))
    roles = {"predictor": ["index", "late"]}
    run = archive.forecasts.hindcast(
        "trial", "a", roles=roles, start=2003, selection=Selection(**selection)
    )
    assert [one.role for one in run.inputs] == [None, "predictor", "predictor", "finer"]
    assert len(seen) == run.values["cases"] >= 6
    for year, finer, predictors in seen:
        last = eve.format(year, year + 1)
        assert finer == last
        assert predictors == [last, *([min(last, "2008-12")] if last >= "2006-01" else [])]

    # A forecast is made from just what its hindcast would have known.
    walked, seen[:] = {year: rest for year, *rest in seen}, []
    archive.run("trial", "a", roles=roles, selection=Selection(**selection, end=2007))
    assert [list(seen[0][1:])] == [walked[2007]]
    assert archive.forecasts.list()[0].state == "scorable"
