"""Mistakes are undone by later records, and nobody undoes a colleague's by accident."""

import pytest

from gaugebook import Archive, InputError, Selection

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def test_last_is_ones_own_run_in_a_command_that_writes(archive, location):
    own = archive.run("pettitt", "nile")
    with Archive(location, user="colleague") as other:
        with pytest.raises(InputError, match="colleague has made none"):
            other.runs.retract("last", "Wrong.")
        theirs = other.run("spearman", "nile")
    assert archive.runs.get("last").id == theirs.id
    assert archive.runs.retract("last", "Wrong.").id == own.id
    assert not archive.runs.reinstate("last", "Right after all.").retracted
    assert archive.runs.count(status="retracted") == 0
    with pytest.raises(InputError, match="is not retracted"):
        archive.runs.reinstate(own, "Again.")


def test_a_withdrawn_version_is_no_longer_the_latest(archive):
    before = archive.run("pettitt", "nile")
    archive.series.add("nile", [7500], start=1970)
    wrong, then = archive.run("pettitt", "nile"), archive.series.version("nile").time
    archive.series.withdraw("nile", "A slip.")
    assert [version.number for version in archive.series.list()] == [1]
    assert archive.series.get("nile", Selection(as_of=then)).values[-1] == 7500
    assert archive.series.get("nile@2").values[-1] == 7500
    assert [archive.runs.get(run).marks for run in (before, wrong)] == [[], ["stale", "withdrawn"]]
    checked = archive.verify(wrong)
    assert (checked.outcome, checked.notes) == ("identical", ["nile/flow@2 has been withdrawn."])

    third = archive.series.add("nile", [800], start=1971).version
    assert (third.number, third.extends) == (3, 1)
    assert archive.series.get("nile").values[-2:].tolist() == [740, 800]
    archive.series.withdraw("nile@2", "It was right.", undo=True)
    assert not archive.runs.get(wrong).withdrawn


def test_a_series_with_no_version_left_drops_out_of_batches(archive):
    archive.series.add("nlie", [1, 5, 2, 4, 3] * 4, start=2001)
    run = archive.run("pettitt", "nlie")
    archive.series.withdraw("nlie", "The wrong station.")
    assert archive.series.choose(all=True) == ["nile/flow"]
    assert archive.runs.get(run).marks == ["stale", "withdrawn"]
    with pytest.raises(InputError, match="To read one, name it: nlie/flow@1"):
        archive.series.get("nlie")


@sqlite_only
def test_a_later_version_that_holds_its_values_is_withdrawn_first(archive, cli):
    archive.series.add("nile", [7500], start=1970)
    archive.series.add("nile", [800], start=1971)
    said = cli("series", "withdraw", "nile@2", "--reason", "A slip.", status=2).err
    assert "nile/flow@3 was joined to nile/flow@2, and still holds" in said
    archive.series.withdraw("nile@3", "It holds the slip.")
    archive.series.withdraw("nile@2", "A slip.")
    archive.series.add("nile", [800], start=1971)
    assert [change.new for change in archive.series.diff("nile").changes] == [800]


def test_a_retired_station_can_only_be_named(archive):
    archive.series.add("brook", [1, 2], start=2001)
    archive.stations.retire("nile")
    assert archive.series.choose(all=True) == ["brook/flow"]
    assert archive.run("pettitt", "nile").status == "ok"
    archive.stations.retire("nile", undo=True)
    assert len(archive.series.choose(all=True)) == 2


def test_runs_are_found_by_words_and_by_staleness(archive):
    early = archive.run("pettitt", "nile", selection=Selection(end=1950), note="Für ÄGYPTEN")
    whole = archive.runs.note(archive.run("pettitt", "nile"), "100% sure")
    archive.series.add("nile", [750], start=1970)

    def found(**filters):
        return [run.id for run in archive.runs.list(**filters)]

    assert found(text="ägypten für") == found(stale=False) == [early.id]
    assert found(text="0% SURE") == found(stale=True) == [whole.id]
    assert found(text="the", limit=1, offset=1) == [early.id]


@sqlite_only
def test_a_revision_names_the_runs_on_every_earlier_version(archive):
    early = archive.run("pettitt", "nile", selection=Selection(end=1950))
    late = archive.run("pettitt", "nile", selection=Selection(start=1901))
    archive.series.add("nile", [750], start=1970)
    archive.series.add("nile", [1000], start=1880)
    diff = archive.series.diff("nile")
    assert ([run.id for run in diff.touched], [run.id for run in diff.untouched]) == (
        [early.id],
        [late.id],
    )


def test_a_renamed_station_is_found_by_both_ids_and_old_runs_keep_theirs(archive, tmp_path):
    archive.series.add("nlie", [4 + day % 9 for day in range(800)], start="2001-01-01", unit="m3/s")
    old = archive.run("baseflow", "nlie", save=True)
    archive.stations.rename("nlie", "atbara")
    assert [station.id for station in archive.stations.list()] == ["atbara", "nile"]
    assert "atbara/flow" in archive.series.choose(all=True)
    assert archive.series.add("nlie", [9], start="2001-01-01").version.reference == "atbara/flow@2"
    new = archive.run("baseflow", "atbara", save=True)
    later = archive.run("record-quality", "atbara/baseflow")
    found = archive.runs.list(station="atbara", method="baseflow")
    assert [(run.inputs[0].reference, run.stale) for run in found] == [
        ("atbara/flow@2", False),
        ("nlie/flow@1", True),
    ]
    assert [link.run.id for link in archive.runs.lineage(new).downstream] == [later.id]
    with pytest.raises(InputError, match="is, or was, the id of another"):
        archive.stations.rename("nile", "nlie")

    archive.stations.rename("atbara", "black-nile")
    archive.reports.site(tmp_path / "site", figures=0)
    archive.bundles.export([old, later], to=tmp_path / "runs.zip")
    with Archive(tmp_path / "other.db") as other:
        other.bundles.import_file(tmp_path / "runs.zip")
        assert other.stations.get("atbara").id == "black-nile"
        assert {checked.outcome for checked in other.verify_many(all=True)} == {"identical"}
