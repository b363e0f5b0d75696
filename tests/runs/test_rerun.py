import sys

import numpy as np
import pytest

from gaugebook import Archive, InputError, Selection
from gaugebook.plugin import File, Method, Params, Result, Role, Series

LEVEL = [5.0, 3.0, 6.0, 4.0, 5.5, 3.5, 4.5, 5.2, 3.2, 4.8, 5.1, 3.9]
RISE = np.arange(7.0, 27.0)


@pytest.fixture
def store(location):
    with Archive(location) as archive:
        for station in ("a", "b"):
            archive.series.add(station, LEVEL, start=1901)
        yield archive


def register(store, name, compute, **more):
    store.methods.register(Method(name=name, version="1", description="", compute=compute, **more))


def yielding(store, name, change):
    def compute(series, params, rng):
        made = Series.of("year", series.times, change(series.values))
        return Result("Made.", series={name: made})

    register(store, name, compute)


def test_changed_conclusions_come_first_and_a_second_call_does_nothing(cli, store):
    old = {name: store.run("mann-kendall", name, {"alpha": 0.01}) for name in "ab"}
    closed = store.run("mann-kendall", "b", selection=Selection(end=1912))
    store.series.add("a", [4.0], start=1913)
    store.series.add("b", RISE, start=1913)
    rows = cli("rerun", "--stale", "--json").json
    assert [(row["previous"], row["changed"]) for row in rows] == [
        (old["b"].id, True),
        (old["a"].id, False),
    ]
    new = store.runs.get(rows[0]["id"])
    assert (new.inputs[0].reference, new.params, new.stale) == ("b/flow@2", old["b"].params, False)
    assert new.fingerprint == store.run("mann-kendall", "b", {"alpha": 0.01}).fingerprint
    entries = store.ledger.check().entries
    assert cli("rerun", "--stale", "--json").json == []
    assert "No run is stale" in cli("rerun", "--stale").err
    assert store.ledger.check().entries == entries
    assert cli("rerun", "--since", "2000", "--json").json == rows
    assert cli("rerun", "--since", "2000").out.startswith("Changed")
    assert not store.runs.get(closed).stale

    store.series.add("b", [30.0], start=1933)
    (repeat,) = [one for one in store.rerun(stale=True) if one.previous == new.id]
    assert repeat.changed is False


def test_a_rise_that_has_become_a_fall_is_a_changed_conclusion(store):
    store.series.add("c", RISE, start=1901)
    store.run("mann-kendall", "c")
    store.series.add("c", RISE[::-1], start=1901, replace=True)
    (repeat,) = store.rerun(stale=True)
    assert (repeat.before.answer, repeat.after.answer, repeat.changed) == (True, True, True)
    assert (repeat.before.direction, repeat.after.direction) == ("rising", "falling")


def test_derived_series_are_made_again_before_what_rests_on_them(store):
    yielding(store, "double", lambda values: 2 * values)
    yielding(store, "shift", lambda values: values + 1)
    store.run("double", "a", save=True)
    store.run("shift", "a/double", save="final")
    test = store.run("mann-kendall", "a/final")
    # Recorded last, yet it must be repeated first.
    store.series.add("a", [4.0], start=1913)
    store.run("double", "a", save=True)
    store.series.add("a", RISE, start=1914)
    repeats = store.rerun(stale=True)
    assert (repeats[0].previous, repeats[0].changed) == (test.id, True)
    wanted = 2 * np.array([*LEVEL, 4, *RISE]) + 1
    assert store.series.get("a/final").values.tolist() == wanted.tolist()
    assert len({one.id for one in repeats}) == 3
    assert store.rerun(stale=True) == []

    store.series.add("a", [1.0], start=1934)
    assert [one.method for one in store.rerun(test)] == ["mann-kendall", "double", "shift"]
    assert store.ledger.check().ok


def test_work_on_a_derived_series_that_came_out_the_same_is_left(store):
    yielding(store, "capped", lambda values: np.minimum(values, 5))
    store.run("capped", "a", save=True)
    test = store.run("mann-kendall", "a/capped")
    store.series.add("a", [9.0], start=1903)
    assert [one.method for one in store.rerun(stale=True)] == ["capped"]
    assert not store.runs.get(test).stale


def test_a_failure_is_recorded_once_and_holds_back_what_rests_on_it(store):
    yielding(store, "fragile", lambda values: values * (1 / int(len(values) != 13)))
    first = store.run("fragile", "a", save=True)
    store.run("mann-kendall", "a/fragile")
    store.series.add("a", [4.0], start=1913)
    failed, held = store.rerun(stale=True)
    assert (failed.changed, "ZeroDivision" in failed.error) == (None, True)
    assert (held.id, f"comes from run {first.short_id}" in held.error) == (None, True)
    assert "It failed on these data" in store.rerun(stale=True)[0].error
    assert store.runs.count() == 3
    store.series.add("a", [4.0], start=1914)
    assert [one.error for one in store.rerun(stale=True)] == [None, None]


def test_a_revision_that_is_undone_loses_no_work(store):
    store.run("mann-kendall", "a")
    for value in (9.0, LEVEL[0], 8.0):
        store.series.add("a", [value], start=1901)
        assert len(store.rerun(stale=True)) == 1
    assert store.runs.get("last").inputs[0].version == 4


def test_a_run_that_was_made_by_hand_is_linked_and_not_made_again(store):
    old = store.run("mann-kendall", "a")
    store.series.add("a", RISE, start=1913)
    new = store.run("mann-kendall", "a")
    assert [(one.previous, one.id) for one in store.rerun(stale=True)] == [(old.id, new.id)]
    assert [(one.previous, one.id) for one in store.rerun(new)] == [(new.id, new.id)]
    assert (store.runs.count(), store.rerun(stale=True)) == (2, [])


def test_roles_files_and_a_given_seed_are_carried_over(store, tmp_path):
    class Settings(Params):
        table: File

    def compute(series, params, rng, rainfall):
        return Result("Sum.", {"sum": rainfall.values.sum() + int(params.table.content)})

    register(store, "sums", compute, params=Settings, roles=[Role(name="rainfall")])
    (tmp_path / "table").write_text("1000")
    store.run("sums", "a", {"table": tmp_path / "table"}, roles="rainfall=b/flow", seed=7)
    (tmp_path / "table").unlink()
    store.series.add("b", [LEVEL[0] + 10], start=1901)
    run = store.runs.get(store.rerun(stale=True)[0].id)
    assert (run.seed, run.values["sum"]) == (7, pytest.approx(sum(LEVEL) + 1010))


def test_a_hindcast_is_repeated_but_what_was_issued_retracted_or_dated_is_not(cli, archive):
    hindcast = archive.forecasts.hindcast("persistence", "nile", start=1960)
    archive.runs.retract(archive.run("pettitt", "nile"), "Wrong.")
    archive.run("cusum", "nile", selection=Selection(as_of="2999"))
    cli(
        "forecast",
        "add",
        "nile",
        "--source",
        "Bureau",
        "--issued",
        "1970-11",
        "--time",
        1971,
        "--value",
        900,
    )
    issued = archive.runs.get("last")
    archive.series.add("nile", [800.0, 700.0], start=1970)
    (repeat,) = archive.rerun(stale=True)
    cases = archive.runs.get(repeat.id).values["cases"]
    assert (repeat.previous, cases) == (hindcast.id, hindcast.values["cases"] + 1)
    assert "gaugebook forecast add" in cli("rerun", issued.id, status=2).err


def test_a_missing_plugin_stops_no_other_work(cli, site, store):
    site.method("mean")
    cli("run", "mean", "a")
    cli("run", "mann-kendall", "a")
    site.uninstall("mean_plugin")
    store.series.add("a", [4.0], start=1913)
    outcome = cli("rerun", "--stale", status=1)
    assert "no method mean_plugin:mean" in outcome.err
    assert "1 run repeated" in outcome.err


def test_a_study_has_its_stale_runs_repeated(store):
    inside, _ = (store.run("mann-kendall", name) for name in "ab")
    store.studies.new("dam")
    store.studies.add("dam", inside)
    previous = inside.id
    for year in (1913, 1914):
        for name in "ab":
            store.series.add(name, [4.0], start=year)
        (repeat,) = store.rerun(study="dam")
        assert (repeat.previous, store.rerun(study="dam")) == (previous, [])
        previous = repeat.id
    with pytest.raises(InputError, match="Did you mean dam"):
        store.rerun(study="dams")
    with pytest.raises(InputError, match="one of"):
        store.rerun(inside, stale=True)


def test_work_follows_a_renamed_station_and_a_withdrawal(cli, store):
    yielding(store, "double", lambda values: 2 * values)
    store.run("double", "a", save=True)
    store.run("mann-kendall", "a/double")
    cli("station", "rename", "a", "weir")
    store.series.add("weir", RISE, start=1913)
    assert [(one.changed, one.error) for one in store.rerun(stale=True)] == [
        (True, None),
        (False, None),
    ]
    cli("series", "withdraw", "weir/flow@2", "--reason", "Another river.")
    assert [one.changed for one in store.rerun(stale=True)] == [True, False]
    assert store.series.get("weir/double").values.tolist() == [2 * value for value in LEVEL]


def test_an_outside_script_is_never_run_again_unasked(cli, store, tmp_path):
    script = tmp_path / "count.py"
    script.write_text(f"open({str(tmp_path / 'calls')!r}, 'a').write('x')")
    cli("record", "--input", "a", "--", sys.executable, script.name)
    store.series.add("a", [4.0], start=1913)
    assert store.rerun(stale=True) == []
    assert "gaugebook record" in cli("rerun", "last", status=2).err
    assert (tmp_path / "calls").read_text() == "x"


def test_a_study_is_compared_with_repeats_that_other_calls_made(store):
    store.studies.new("dam")
    own = store.run("mann-kendall", "a", study="dam")
    store.runs.retract(store.run("pettitt", "a", study="dam"), "Wrong.")
    store.series.add("a", RISE, start=1913)
    store.rerun(stale=True)
    store.series.add("a", [30.0], start=1933)
    (nightly,) = store.rerun(stale=True)
    (repeat,) = store.rerun(study="dam")
    assert (nightly.changed, repeat.changed) == (False, True)
    assert (repeat.previous, repeat.id, store.runs.count()) == (own.id, nightly.id, 4)
    assert nightly.id in [run.id for run in store.studies.get("dam").runs]
    assert store.rerun(study="dam") == []


def test_a_result_with_no_verdict_is_shown_beside_the_old_one_and_counted(cli, store):
    cli("run", "mann-kendall", "a", "--from", 1902)
    register(store, "top", lambda series, params, rng: Result(f"Top {series.values.max():g}."))
    store.run("top", "a")
    store.series.add("a", [9.0], start=1913)
    store.rerun(stale=True)
    outcome = cli("rerun", "--since", "2000")
    lines = [line.strip() for line in outcome.out.splitlines()]
    assert lines[1:3] == ["was: Top 6.", "now: Top 9."]
    assert (lines[3].split()[0], "1902 to 1913" in lines[3]) == ("Same", True)
    assert "0 conclusions changed, 1 with no verdict to compare." in outcome.err
