"""Two offices that each imported the same gauge."""

import pytest

from gaugebook import Archive, InputError
from gaugebook.plugin import Method, Result
from rivers import NILE_CSV
from store.every_kind import all_rows

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
NAMING = Method(
    name="naming", version="1", description="", compute=lambda s, *_: Result("A.", {"of": s.label})
)


@pytest.fixture
def other(tmp_path):
    with Archive(tmp_path / "other.db", user="other office") as opened:
        opened.import_file(NILE_CSV, station="nile")
        yield opened


@pytest.fixture
def carry(other, archive, tmp_path):
    def do(**options):
        other.bundles.export(all=True, to=tmp_path / "all.zip")
        return archive.bundles.import_file(tmp_path / "all.zip", **options)

    return do


def last_values(archive, series="nile"):
    return [archive.series.get(v.reference).values[-1] for v in archive.series.history(series)]


def test_identical_data_joins_and_a_later_version_follows_with_a_word(archive, other, carry):
    run = other.run("pettitt", "nile")
    done = carry()
    assert (done.added["version"], done.added["run"], done.warnings) == (0, 1, [])
    assert archive.verify(run).outcome == "identical"
    other.series.add("nile", [800], start=1971)
    assert "as the latest now" in carry().warnings[0]
    assert last_values(archive) == [740, 800]


def test_where_histories_diverge_ours_stays_the_latest_until_we_say(
    archive, other, carry, location, tmp_path
):
    archive.series.add("nile", [750], start=1970)
    other.series.add("nile", [760], start=1970)
    ours, theirs = archive.run("pettitt", "nile"), other.run("pettitt", "nile")
    other.studies.new("dam")
    other.studies.add("dam", theirs)
    other.studies.approve("dam")
    assert "have diverged" in carry().warnings[0]
    assert last_values(archive) == [740, 750, 760, 750]
    (used,) = archive.runs.get(theirs).inputs
    assert (used.reference, used.was) == ("nile/flow@3", "nile/flow@2")
    assert (archive.runs.get(ours).stale, archive.runs.get(theirs).stale) == (False, True)
    assert archive.verify(theirs).outcome == "identical"
    assert archive.studies.get("dam").approved

    before = all_rows(location)
    carry()
    assert all_rows(location) == before
    carry(take_theirs=True)
    assert last_values(archive)[-1] == 760
    assert archive.ledger.check().ok
    archive.bundles.export(all=True, to=tmp_path / "back.zip")
    assert other.bundles.import_file(tmp_path / "back.zip").added["run"] == 1
    assert last_values(other)[-1] == 760


@sqlite_only
def test_an_exchange_both_ways_leaves_each_office_its_own_correction(
    archive, other, carry, tmp_path
):
    archive.series.add("nile", [750], start=1970)
    other.series.add("nile", [760], start=1970)
    carry()
    archive.bundles.export(all=True, to=tmp_path / "back.zip")
    assert "have diverged" in other.bundles.import_file(tmp_path / "back.zip").warnings[0]
    carry()
    assert (last_values(archive)[-1], last_values(other)[-1]) == (750, 760)


@sqlite_only
def test_stations_that_have_met_are_known_again(archive, other, carry, tmp_path):
    other.series.add("brook", [1, 2], start=2001)
    archive.series.add("aswan", [3, 4], start=2001)
    first = carry(prefix="east-", map={"nile": "aswan"}).stations
    assert carry().stations == first == {"nile": "aswan", "brook": "east-brook"}
    archive.bundles.export(all=True, to=tmp_path / "back.zip")
    back = other.bundles.import_file(tmp_path / "back.zip", prefix="west-")
    assert back.stations["east-brook"] == "brook"


@sqlite_only
def test_a_study_that_is_stale_arrives_stale(archive, other, tmp_path):
    other.studies.new("dam")
    run = other.run("pettitt", "nile", study="dam")
    other.series.add("nile", [760], start=1970)
    other.bundles.export(study="dam", to=tmp_path / "dam.zip")
    archive.bundles.import_file(tmp_path / "dam.zip")
    assert archive.studies.get("dam").marked("stale") == [run.id]


@sqlite_only
def test_their_earlier_version_does_not_displace_the_one_that_both_have(archive, other, carry):
    for office, values in ((other, [1, 2]), (other, [3, 4]), (archive, [3, 4])):
        office.series.add("brook", values, start=2001)
    assert carry().warnings == []
    assert last_values(archive, "brook") == [4, 2, 4]


def test_stations_that_share_only_an_id_are_never_merged_by_guess(archive, other, carry, location):
    other.series.add("brook", [1, 2], start=2001)
    archive.series.add("brook", [3, 4], start=2001)
    before = all_rows(location)
    with pytest.raises(InputError, match="add --map brook=brook"):
        carry()
    with pytest.raises(InputError, match="Did you mean brook"):
        carry(map={"brock": "brook"})
    with pytest.raises(InputError, match="would become one"):
        carry(map={"brook": "nile"})
    assert all_rows(location) == before

    for office in (archive, other):
        office.methods.register(NAMING)
    run = other.run("naming", "brook")
    assert carry(prefix="east-", map={"nile": "nile"}).stations == {
        "nile": "nile",
        "brook": "east-brook",
    }
    assert (last_values(archive, "brook"), last_values(archive, "east-brook")) == ([4], [2])
    assert archive.runs.list(station="east-brook")[0].id == run.id
    assert archive.verify(run).outcome == "identical"
    assert not any(carry(prefix="east-", map={"nile": "nile"}).added.values())


@sqlite_only
def test_their_withdrawal_holds_for_their_version_and_not_for_ours(archive, other, carry):
    other.series.add("nile", [7500], start=1970)
    carry()
    for number in (2, 1):
        other.series.withdraw(f"nile@{number}", "Wrong.")
    other.stations.retire("nile")
    assert "recorded here, as nile/flow@1" in carry().warnings[0]
    assert [version.withdrawn for version in archive.series.history("nile")] == [False, True]
    assert archive.series.choose(all=True) == ["nile/flow"]


@sqlite_only
def test_a_renamed_station_is_mapped_by_its_present_id(archive, other, carry):
    other.stations.rename("nile", "aswan")
    assert carry(map={"aswan": "upper"}).stations == {"nile": "upper"}


@sqlite_only
def test_taking_theirs_later_says_what_it_wrote(archive, other, carry, cli, tmp_path):
    other.series.add("nile", [750], start=1971)
    archive.series.add("nile", [760], start=1971)
    carry()
    said = cli("bundle", "import", tmp_path / "all.zip", "--take-theirs").out
    assert ("Nothing is new" in said, "Recorded nile/flow@5" in said) == (False, True)
