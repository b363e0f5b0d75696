"""Series that runs yield: saved with their lineage, and stale through the whole chain."""

import numpy as np
import pytest

from gaugebook import Archive, InputError, Selection, Series
from gaugebook.plugin import File, Method, Params, Result

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


class Cap(Params):
    cap: float = 1000


def capped(series, params, rng):
    values = np.minimum(series.values, params.cap)
    return Result(
        "Capped.", series={"capped": Series.annual(values, series.times[0], unit=series.unit)}
    )


CAPPED = Method(name="cap", version="1", description="", params=Cap, compute=capped)


@pytest.fixture
def chain(archive):
    """nile/flow, to nile/capped, to nile/twice, to a test."""
    archive.methods.register(CAPPED)
    first = archive.run("cap", "nile", save=True)
    second = archive.run("cap", "nile/capped", {"cap": 900}, save="twice")
    return first, second, archive.run("mann-kendall", "nile/twice")


def stale(archive, runs):
    return [archive.runs.get(run).stale for run in runs]


def test_a_saved_series_keeps_its_unit_and_names_its_run(archive, chain, cli):
    version, flow = archive.series.version("nile/capped"), archive.series.get("nile")
    assert (version.made_by, version.unit) == (chain[0].id, flow.unit)
    assert archive.series.get("nile/twice").values.tolist() == np.minimum(flow.values, 900).tolist()
    assert [found.outcome for found in archive.verify_many(all=True)] == ["identical"] * 3
    assert archive.ledger.check().ok

    (top,), (bottom,) = (cli("runs", "lineage", run.id, "--json").json for run in chain[::2])
    steps = [
        (one["depth"], one["series"], one["run"] and one["run"]["id"])
        for one in top["downstream"] + bottom["upstream"]
    ]
    assert steps == [
        (1, "nile/capped", chain[1].id),
        (2, "nile/twice", chain[2].id),
        (1, "nile/twice", chain[1].id),
        (2, "nile/capped", chain[0].id),
        (3, "nile/flow", None),
    ]
    assert "nile/flow@1, from nile.csv" in cli("runs", "lineage", "last").out


def test_a_revision_makes_the_whole_chain_stale_until_it_is_made_again(archive, chain):
    # 1120 becomes 1130: the capped values stay, but that is not known before they are made again.
    archive.series.add("nile", [1130.0], start=1871)
    assert stale(archive, chain) == [True, True, True]
    assert archive.run("pettitt", "nile/twice").stale
    assert "nile/twice comes from run" in archive.verify(chain[2]).notes[-1]
    archive.run("cap", "nile", save=True)
    assert archive.series.version("nile/capped").number == 2
    assert stale(archive, chain) == [True, False, False]


@sqlite_only
def test_a_run_is_stale_only_if_its_selection_would_give_other_values(archive):
    early = archive.run("mann-kendall", "nile", selection=Selection(end=1950))
    late = archive.run("mann-kendall", "nile", selection=Selection(start=1951, end=1970))
    whole = archive.run("mann-kendall", "nile")
    archive.series.add("nile", [900.0], start=1971)
    assert stale(archive, [early, late, whole]) == [False, False, True]
    archive.series.add("nile", [1.0], start=1960)
    assert stale(archive, [early, late]) == [False, True]
    assert not archive.run("mann-kendall", "nile@1", selection=Selection(end=1950)).stale
    assert archive.run("mann-kendall", "nile@1").stale


@sqlite_only
def test_saving_again_adds_nothing_and_a_resumed_run_can_be_saved(archive):
    archive.methods.register(CAPPED)
    run = archive.run("cap", "nile")
    for _ in range(2):
        (attempt,) = archive.run_many("cap", all=True, save=True, resume=True)
        assert (attempt.run.id, [one.reference for one in attempt.saved]) == (
            run.id,
            ["nile/capped@1"],
        )


@sqlite_only
@pytest.mark.parametrize(
    ("method", "series", "save", "message"),
    [
        ("cap", "nile", "flow", "on which it rests"),
        ("cap", "nile/twice", True, "on which it rests"),
        ("cap", "nile", "stage", "holds imported values"),
        ("cap", "nile/stage", True, "holds what cap made of nile/flow"),
        ("cap", "nile", "a/b", "cannot hold '/'"),
        ("pettitt", "nile", True, "yields no series"),
    ],
)
def test_saving_never_replaces_another_quantity(archive, chain, method, series, save, message):
    archive.series.add("nile", [1.0, 2.0, 3.0], start=1900, name="stage")
    head = archive.ledger.head()
    with pytest.raises(InputError, match=message):
        archive.run(method, series, save=save)
    with pytest.raises(InputError, match="measured values are not joined"):
        archive.series.add("nile", [1.0], start=1971, name="capped")
    assert archive.ledger.head() == head


def test_a_bundle_carries_the_whole_chain(archive, chain, tmp_path):
    archive.bundles.export(chain[2], to=tmp_path / "chain.zip")
    with Archive(tmp_path / "other.db") as other:
        assert other.bundles.import_file(tmp_path / "chain.zip").added["run"] == 3
        assert other.runs.lineage(chain[2]).to_dict() == archive.runs.lineage(chain[2]).to_dict()


class Table(Params):
    table: File


def test_a_file_is_kept_and_is_part_of_the_fingerprint(archive, tmp_path):
    def compute(series, params, rng):
        return Result("Read.", {"number": float(params.table.text)})

    archive.methods.register(
        Method(name="read", version="1", description="", params=Table, compute=compute)
    )
    path, runs = tmp_path / "table.txt", []
    for text in ("1.5", "2.5", "1.5"):
        path.write_text(text)
        runs += [
            done.run for done in archive.run_many("read", "nile", {"table": path}, resume=True)
        ]
    path.unlink()
    assert [run.values["number"] for run in runs] == [1.5, 2.5, 1.5]
    assert runs[0].id == runs[2].id != runs[1].id
    assert [archive.verify(run).outcome for run in runs[:2]] == ["identical"] * 2
    assert archive.runs.file(runs[1], "table") == archive.runs.file(runs[1], "table.txt") == b"2.5"
    with pytest.raises(InputError, match="cannot be read"):
        archive.run("read", "nile", {"table": path})


def add_days(archive):
    flows = 5 + np.random.default_rng(0).gamma(2, 2, 365 * 12)
    flows[400:500] = np.nan
    archive.series.add("brook", flows, start="2001-01-01", unit="m3/s")


def test_a_saved_series_keeps_the_doubts_of_its_making(archive, cli):
    add_days(archive)
    archive.run("baseflow", "brook", selection=Selection(gaps="interpolate"), save=True)
    filled = archive.series.get("brook/baseflow").flagged("filled")
    assert np.flatnonzero(filled).tolist() == [*range(400, 500)]
    trend = archive.run("mann-kendall", "brook/baseflow")
    assert any("made by baseflow, which warned: 100 missing" in line for line in trend.warnings)
    assert archive.verify(trend).outcome == "identical"

    said = cli("run", "baseflow", "brook", "--months", "6-9", "--save").err
    assert "takes the place of version 1" in said
    assert "--months" in cli("run", "mann-kendall", "brook/baseflow", status=2).err
    summers = archive.run("mann-kendall", "brook/baseflow", selection=Selection(months="6-9"))
    assert any("made by baseflow from" in line and "6-9" in line for line in summers.warnings)


def test_a_retraction_marks_all_that_rests_on_the_run(archive, cli):
    add_days(archive)
    first = archive.run("baseflow", "brook", save=True)
    second = archive.run("baseflow", "brook/baseflow", save="again")
    third = archive.run("mann-kendall", "brook/again")
    assert third.short_id in cli("runs", "retract", first.id, "--reason", "Wrong.").err
    assert [archive.runs.get(run).marks for run in (second, third)] == [["withdrawn"]] * 2
    assert archive.run("spearman", "brook/again").withdrawn
    archive.runs.reinstate(first, "Right.")
    assert not archive.runs.get(third).withdrawn


def test_an_infinite_value_that_a_method_makes_is_its_own_failure(archive):
    def compute(series, params, rng):
        return Result("Far.", series={"far": Series.annual([1, np.inf], 2001)})

    archive.methods.register(Method(name="far", version="1", description="", compute=compute))
    assert "it made a series" in archive.run("far", "nile").failure.message
