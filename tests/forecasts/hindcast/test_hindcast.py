from dataclasses import replace

import numpy as np
import pytest

from gaugebook import Archive, Computing, InputError, Selection
from gaugebook.forecasts.hindcast.request import forecasters
from gaugebook.plugin import Forecast, Method, Needs, Params, Result
from gaugebook.registry.registry import Registry
from rivers import nile

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
FLOW = nile().values


def forecaster(name, rule, version="1", **needs):
    # Defined here, so that it reaches a worker that cannot import this module.
    class Lead(Params):
        horizon: int = 1

    def compute(series, params, rng):
        value = rule(series, rng)
        if value is None:
            return Result("It has nothing to say.")
        times = series.next_labels(params.horizon)
        return Result("Forecast.", forecast=Forecast(times, [value] * len(times)))

    declared = {"params": Lead, "needs": Needs(**needs), "forecasts": True}
    return Method(name=name, version=version, description=name, compute=compute, **declared)


MEAN = forecaster("mean", lambda series, _: series.values.mean())
NOISY = forecaster("noisy", lambda series, rng: series.values.mean() + rng.normal())


def with_gaps(*years):
    return np.where(np.isin(1871 + np.arange(100), years), np.nan, FLOW)


def said(run, until):
    """What was forecast, by the method and the baselines, knowing no year after ``until``."""
    cases = run.table("cases")
    if "search_from" in cases:
        known = [year - 1 for year in cases["search_from"]]
        names = ["search_from", "forecast", "climatology"]
    else:
        known = [int(time) - lead for time, lead in zip(cases["time"], cases["lead"], strict=True)]
        names = ["time", "lead", "forecast", "low", "high", "climatology", "persistence"]
    rows = zip(known, *(cases[name] for name in names), strict=True)
    return [row for row in rows if row[0] <= until]


@sqlite_only
@pytest.mark.parametrize("treated", [False, True], ids=["as-measured", "filled-logs"])
@pytest.mark.parametrize("method", [*forecasters(Registry()), "noisy"])
def test_changing_later_observations_changes_no_earlier_hindcast(archive, method, treated):
    archive.methods.register(NOISY)
    # Reversed, the Nile's wet years come last, so that there are wet periods to forecast.
    flow = np.tile(FLOW[::-1], 2)[:191]
    selection = Selection(gaps="interpolate", transform="log") if treated else None
    if treated:
        flow[[20, 180]] = np.nan
    changed = np.concatenate([flow[:181], 3 * flow[:180:-1]])
    runs = []
    for station, values in (("same", flow), ("changed", changed)):
        archive.series.add(station, values, start=1771)
        hindcast = archive.forecasts.hindcast
        runs.append(hindcast(method, station, start=1949, horizon=2, selection=selection))
    same, other = runs
    assert said(same, 1951)
    assert said(same, 1951) == said(other, 1951)
    assert same.tables != other.tables


def test_a_hindcast_is_a_run_that_verifies_and_names_the_forecasters_code(archive):
    run = archive.runs.get(archive.forecasts.hindcast("persistence", "nile", horizon=2))
    cases = run.table("cases")
    assert (run.method, run.code.plugin, run.seed) == ("hindcast", "forecasters", 0)
    assert run.params["params"] == {"horizon": 2}
    assert list(zip(cases["time"], cases["lead"], strict=True))[:3] == [
        ("1901", 1),
        ("1902", 1),
        ("1902", 2),
    ]
    assert run.values["cases"] == 70
    assert run.values["mae"] == pytest.approx(np.abs(np.diff(FLOW))[29:].mean())
    assert run.table("leads")["mae"][1] == pytest.approx(np.abs(FLOW[2:] - FLOW[:-2])[29:].mean())
    assert archive.verify(run).outcome == "identical"


@sqlite_only
@pytest.mark.parametrize("step", ["year", "month"])
def test_the_baseline_methods_have_no_skill_over_themselves(archive, step):
    seasons = np.tile(3 + 2 * np.sin(np.arange(12)), 36)
    flow = np.random.default_rng(0).gamma(seasons)
    archive.series.add("creek", flow, start="1950-01", unit="m3/s")
    options = {"horizon": 2, "start": 1974 if step == "year" else 1984}
    usual, last = (
        archive.forecasts.hindcast(method, "creek", selection=Selection(step=step), **options)
        for method in ("climatology", "persistence")
    )
    assert usual.table("leads")["crps_skill"] == usual.table("leads")["mae_skill"] == [0, 0]
    assert "the same as climatology" in usual.summary
    assert last.table("leads")["persistence_skill"] == [0, 0]


@sqlite_only
def test_logarithms_are_undone_and_scored_in_the_records_unit(archive):
    archive.methods.register(MEAN)
    run = archive.forecasts.hindcast("mean", "nile", selection=Selection(transform="log"))
    cases = run.table("cases")
    assert cases["forecast"][0] == pytest.approx(np.prod(FLOW[:30] / 1000) ** (1 / 30) * 1000)
    assert cases["climatology"][0] == pytest.approx(FLOW[:30].mean())
    assert (cases["observed"], run.inputs[0].unit) == (FLOW[30:].tolist(), "10^8 m3")


@sqlite_only
def test_a_gap_is_filled_only_once_a_later_value_is_known_and_is_never_scored(archive):
    archive.methods.register(forecaster("sum", lambda series, _: series.values.sum()))
    archive.series.add("holed", [1, 2, 3, np.nan, 9, 5], start=2001)
    run = archive.forecasts.hindcast(
        "sum", "holed", start=2003, selection=Selection(gaps="interpolate")
    )
    cases = run.table("cases")
    assert (cases["time"], cases["forecast"]) == (["2003", "2005", "2006"], [3, 6, 21])


@sqlite_only
def test_origins_that_are_declined_are_counted_with_the_reason(archive):
    archive.methods.register(MEAN)
    archive.series.add("holed", with_gaps(1960), start=1871)
    run = archive.forecasts.hindcast("mean", "holed")
    assert (run.values["cases"], run.values["declined"], run.values["origins"]) == (60, 9, 69)
    assert run.table("declined")["time"] == [str(year) for year in range(1962, 1971)]
    assert "declined at 9 of 69 origins" in run.summary
    assert "--gaps" in run.warnings[0]


@sqlite_only
def test_the_seed_changes_every_draw_and_the_start_changes_none(archive):
    archive.methods.register(forecaster("dice", lambda _, rng: rng.random()))

    def draws(**options):
        return archive.forecasts.hindcast("dice", "nile", **options).table("cases")["forecast"]

    assert draws(start=1961) == draws()[-10:]
    assert len({*draws(), *draws(seed=1)}) == 140


@sqlite_only
def test_a_verdict_is_better_or_worse_when_the_cases_show_it(archive):
    archive.methods.register(forecaster("cheat", lambda series, _: FLOW[len(series)]))
    archive.methods.register(forecaster("flood", lambda series, _: 2000))
    cheat, flood = (archive.forecasts.hindcast(name, "nile") for name in ("cheat", "flood"))
    assert (cheat.values["verdict"], cheat.values["crps_skill"]) == ("better", 1)
    assert "worse than climatology (MAE skill" in flood.summary


@sqlite_only
def test_a_method_that_breaks_gives_a_failed_run_that_names_the_year(archive):
    archive.methods.register(forecaster("brittle", lambda series, _: 1 / (len(series) - 40)))
    run = archive.forecasts.hindcast("brittle", "nile")
    assert run.status == "failed"
    assert "forecasting 1911" in run.failure.traceback


@sqlite_only
def test_a_method_from_python_runs_on_workers_and_keeps_its_source(archive):
    archive.methods.register(NOISY)
    here = archive.forecasts.hindcast("noisy", "nile")
    there = archive.forecasts.hindcast("noisy", "nile", computing=Computing(workers=1))
    assert here.tables == there.tables
    assert "next_labels" in archive.runs.source(there)


@sqlite_only
def test_resume_follows_the_version_of_the_forecaster(archive):
    def resumed(method):
        archive.methods.register(method)
        return next(archive.forecasts.hindcast_many("mean", "nile", resume=True)).resumed

    assert [resumed(MEAN), resumed(MEAN), resumed(replace(MEAN, version="2"))] == [
        False,
        True,
        False,
    ]


@sqlite_only
def test_verify_names_the_plugin_when_the_forecaster_is_gone(archive, location, monkeypatch):
    run = archive.forecasts.hindcast("gm11", "nile", start=1968)
    monkeypatch.setenv("GAUGEBOOK_BLOCK_PLUGINS", "grey_forecast")
    with Archive(location) as later:
        found = later.verify(run)
    assert found.outcome == "unavailable"
    assert "from the plugin grey_forecast" in found.notes[0]


@sqlite_only
def test_an_event_forecaster_is_judged_once_a_block(archive):
    run = archive.forecasts.hindcast("wet-period-forecast", "nile", {"kind": "dry"})
    cases = run.table("cases")
    assert cases["search_from"] == [1951, 1961]
    # Both decades had more than three years under the 37.5% quantile of the years before them.
    for start in (80, 90):
        assert (FLOW[start : start + 10] <= np.quantile(FLOW[:start], 0.375)).sum() > 3
    assert cases["observed"] == [1951, 1961]
    assert cases["error"] == [(year - 1951) // 10 - n for n, year in enumerate(cases["forecast"])]
    assert (run.values["hits"], run.values["misses"]) == (0, 2)


@sqlite_only
@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("fgn-fit", {}, "makes no forecasts.*climatology"),
        ("climatology", {"start": 1871}, "cannot start in 1871.*--start 1921"),
        ("climatology", {"start": 1971}, "covers 1871 to 1970"),
        ("climatology", {"start": "soon"}, "not a time"),
        ("climatology", {"selection": Selection(end=1900)}, "after the first 30 years"),
        ("climatology", {"horizon": 0}, "out of range"),
        ("climatology", {"horizon": 2, "params": {"horizon": 3}}, "disagree"),
        ("blend-forecast", {"start": 1873, "selection": Selection(end=1876)}, "at least 10"),
        ("wet-period-forecast", {"params": {"events": [1, 2, 3]}}, "takes no series"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_and_records_nothing(
    archive, method, options, message
):
    with pytest.raises(InputError, match=message):
        archive.forecasts.hindcast(method, "nile", **options)
    assert archive.runs.count() == 0


@sqlite_only
def test_a_league_scores_every_method_on_the_years_that_all_forecast(archive):
    def when_even(series, _):
        return None if series.times[-1] % 2 else series.values[-1]

    archive.methods.register(forecaster("shy", when_even))
    archive.series.add("twin", 1e6 * FLOW, start=1871)
    batch = archive.forecasts.hindcast_many("shy,persistence,wet-period-forecast", all=True)
    league = archive.forecasts.league(attempt.run for attempt in batch)
    last, shy = league.standings
    years = np.arange(30, 100, 2)
    usual = np.abs([FLOW[:year].mean() - FLOW[year] for year in years]).sum()
    expected = 1 - np.abs(FLOW[years] - FLOW[years - 1]).sum() / usual
    assert (last.method, last.series, last.cases, last.declined) == ("persistence", 2, 70, 0)
    assert (shy.method, shy.cases, shy.declined) == ("shy", 70, 70)
    assert (last.mae_skill, shy.mae_skill) == pytest.approx((expected, expected))
    assert "wet-period-forecast" in league.notes[0]


@sqlite_only
def test_a_league_tells_settings_of_one_method_apart(archive):
    runs = [
        archive.forecasts.hindcast("climatology", "nile", selection=Selection(transform=transform))
        for transform in (None, "log")
    ]
    names = {row.method for row in archive.forecasts.league(runs).standings}
    assert names == {"climatology transform=none", "climatology transform=log"}
