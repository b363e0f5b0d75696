import csv
import io
import json
from pathlib import Path

import pytest
from rocrate.rocrate import ROCrate

import raw_sql
from exchange.forgery import pack, records_of, unpack
from gaugebook import Archive, InputError, Selection
from rivers import NILE_CSV, ROOT, nile
from store.every_kind import all_rows, fill, register, sha256

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
CARRIED = "SELECT body FROM gaugebook_ledger WHERE kind NOT IN ('archive', 'import') ORDER BY seq"


@pytest.fixture
def sender(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Archive(tmp_path / "sender.db", user="sender") as archive:
        archive.import_file(NILE_CSV, station="nile")
        yield archive


@pytest.fixture
def receiver(location):
    with Archive(location, user="receiver") as archive:
        yield archive


def carry(sender, receiver, *runs):
    path = "carried.zip"
    sender.bundles.export(runs, all=not runs, to=path)
    return receiver.bundles.import_file(path)


def test_every_record_arrives_as_it_was_and_only_once(cli, sender, receiver, location):
    fill(sender)
    (sent,) = cli("bundle", "export", "--all", "-o", "all.zip", "--json", db=sender.location).json
    (got,) = cli("bundle", "import", "all.zip", "--json").json
    assert (got["digest"], got["added"]) == (sent["digest"], sent["records"])
    assert raw_sql.execute(location, CARRIED) == raw_sql.execute(sender.location, CARRIED)
    assert b"".join(receiver.series.original("nile@1")) == NILE_CSV.read_bytes()
    assert receiver.ledger.check().ok
    register(receiver)
    assert [checked.outcome for checked in receiver.verify_many(all=True)] == ["identical"] * 3
    *_, note, arrival = receiver.ledger.log()
    assert note.what.endswith("(made by sender)")
    assert arrival.what == f"imported 24 records from the bundle all.zip ({sent['digest'][:12]})"

    before = all_rows(location)
    assert "Nothing is new" in cli("bundle", "import", "all.zip").out
    assert all_rows(location) == before
    assert not any(carry(receiver, sender).added.values())


@sqlite_only
def test_the_page_names_every_key_of_an_import_and_every_file(sender, receiver, location, tmp_path):
    fill(sender)
    carry(sender, receiver)
    ((text,),) = raw_sql.execute(
        location, "SELECT body FROM gaugebook_ledger WHERE kind = 'import'"
    )
    record = json.loads(text)
    assert record["origin"]["head"] == sender.ledger.head().digest
    page = (ROOT / "docs" / "bundles.md").read_text(encoding="utf-8")
    files = {name.split("/")[0] for name in unpack(tmp_path / "carried.zip")}
    assert {
        name for name in (*record, *record["origin"], *files) if f"`{name}" not in page
    } == set()


def test_a_chosen_run_brings_what_it_rests_on_and_no_more(sender, receiver):
    first = sender.run("rescaled-range", "nile")
    sender.series.add("private", [1.0, 2.0], start=1900)
    sender.series.add("nile", nile().values * 2, start=1871, replace=True)
    sender.series.add("nile", [1500.0], start=1971)
    third = sender.runs.note(sender.run("rescaled-range", "nile"), "Checked.")
    carry(sender, receiver, third)
    assert [version.number for version in receiver.series.history("nile")] == [2, 3]
    assert [station.id for station in receiver.stations.list()] == ["nile"]
    assert list(receiver.runs.list()) == [third]

    # An earlier version fills the hole, but was not known here before it came.
    moment = list(receiver.ledger.log())[-1].time
    carry(sender, receiver, first)
    assert receiver.series.version("nile").number == 3
    assert receiver.runs.get(first).stale
    assert receiver.verify(first).outcome == "identical"
    with pytest.raises(InputError, match="no version 1"):
        receiver.series.get("nile@1", Selection(as_of=moment))
    sender.runs.retract(first, "Superseded.")
    assert sum(carry(sender, receiver, first).added.values()) == 1
    assert receiver.runs.get(first).retracted


def test_a_station_moves_forward_and_never_back(sender, receiver, tmp_path):
    sender.bundles.export(all=True, to=tmp_path / "old.zip")
    sender.stations.edit("nile", name="Aswan")
    carry(sender, receiver)
    assert receiver.bundles.import_file(tmp_path / "old.zip").warnings == []
    assert receiver.stations.get("nile").name == "Aswan"
    receiver.stations.edit("nile", name="Aswan Dam")
    carry(receiver, sender)
    assert sender.stations.get("nile").name == "Aswan Dam"

    receiver.stations.edit("nile", river="Nile")
    sender.stations.edit("nile", river="Blue Nile")
    assert "edited both here and" in carry(sender, receiver).warnings[0]
    assert receiver.stations.get("nile").river == "Nile"


def test_one_version_number_may_stand_for_other_data_in_each(sender, receiver):
    carry(sender, receiver)
    for archive in (sender, receiver):
        archive.series.add("nile", [800.0], start=1971)
    run = sender.run("rescaled-range", "nile")
    assert carry(sender, receiver).added["version"] == 0
    assert receiver.verify(run).outcome == "identical"

    sender.series.add("nile", [810.0], start=1972)
    receiver.series.add("nile", [820.0], start=1972)
    assert "have diverged" in carry(sender, receiver).warnings[0]
    assert receiver.series.get("nile").values[-1] == 820


@sqlite_only
def test_a_scoring_verifies_with_the_runs_that_it_names(sender, receiver):
    sender.run("climatology", "nile", selection=Selection(end=1960))
    (scoring,) = sender.forecasts.score()
    assert carry(sender, receiver, scoring).added["run"] == 2
    assert receiver.verify(scoring).outcome == "identical"


@sqlite_only
def test_no_code_is_loaded_from_a_bundle(sender, receiver):
    fill(sender)
    carry(sender, receiver)
    (run,) = receiver.runs.list(method="awkward")
    assert "def awkward" in receiver.runs.source(run)
    assert receiver.verify(run).outcome == "unavailable"
    assert "awkward" not in [method.name for method in receiver.methods.list()]


@sqlite_only
def test_a_bundle_that_was_unpacked_and_packed_again_is_the_same(sender, receiver, tmp_path):
    made = sender.bundles.export(all=True, to=tmp_path / "all.zip")
    members = dict(reversed(unpack(made.file).items()))
    again = pack(tmp_path / "again.zip", {"series/": b"", **members})
    assert (
        receiver.bundles.import_file(again).digest == made.digest == sha256(members["SHA256SUMS"])
    )


def test_the_rocrate_library_reads_a_process_run_crate(sender, tmp_path):
    run = fill(sender)
    terms = "https://spdx.org/licenses/CC-BY-4.0"
    made = sender.bundles.export(all=True, to=tmp_path / "all.zip", license=terms)
    crate, members = ROCrate(made.file), unpack(made.file)
    root = crate.root_dataset
    assert root["conformsTo"].id == "https://w3id.org/ro/wfrun/process/0.5"
    assert (root["conformsTo"].type, root["license"].id) == ("CreativeWork", terms)
    assert all(root[key] for key in ("name", "description", "datePublished"))
    described = {entity.id: entity["sha256"] for entity in crate.data_entities}
    assert members.keys() - described.keys() == {"ro-crate-metadata.json", "SHA256SUMS"}
    assert all(sha256(members[name]) == digest for name, digest in described.items())

    actions = {action["instrument"]["name"]: action for action in crate.get_by_type("CreateAction")}
    assert {name: action["actionStatus"] for name, action in actions.items()} == {
        "rescaled-range": "http://schema.org/CompletedActionStatus",
        "awkward": "http://schema.org/CompletedActionStatus",
        "faulty": "http://schema.org/FailedActionStatus",
    }
    assert all(action in root["mentions"] for action in actions.values())
    assert actions["faulty"]["error"] == "ZeroDivisionError: no flow"
    assert actions["rescaled-range"]["name"].startswith("RETRACTED")
    action = actions["awkward"]
    assert (action["identifier"], action["agent"]["name"]) == (run.id, "sender")

    def rows(entity):
        return list(csv.reader(io.StringIO(members[entity.id].decode())))

    flows = rows(action["object"][0])
    assert (flows[0], flows[1], flows[-1][1]) == (
        ["time", "value", "flag"], ["1871", "1120.0", ""], "750.0",
    )  # fmt: skip
    summary, table, _, forecast, _ = action["result"]
    assert json.loads(members[summary.id])["values"]["word"] == "黄河"
    assert rows(table) == [["'=x", "text"], ["1.5", "a;b"], ["", r"half \ud800"]]
    assert rows(forecast)[1] == ["1971", "900.0", "700.0", "1100.0"]

    graph = json.loads(members["ro-crate-metadata.json"])["@graph"]
    cells = [cell for entity in graph for cell in entity.values()]
    items = [item for cell in cells for item in (cell if isinstance(cell, list) else [cell])]
    links = {item["@id"] for item in items if isinstance(item, dict)}
    assert links - {entity["@id"] for entity in graph} == {"https://w3id.org/ro/crate/1.1"}


def test_names_that_differ_only_in_case_or_script_get_files_of_their_own(sender, tmp_path):
    for station in ("NILE", "黄河", "长江", "../..", "con", "a" * 200):
        sender.series.add(station, [1.0, 2.0], start=1900)
    members = unpack(sender.bundles.export(all=True, to=tmp_path / "all.zip").file)
    assert len({name.lower() for name in members if name.startswith("series/")}) == 14
    assert len(records_of(members)) == 14


def test_a_bad_request_or_a_damaged_archive_writes_no_bundle(cli, archive, location):
    archive.run("rescaled-range", "nile")
    export = ("bundle", "export", "-o", "out.zip")
    for words in ([], ["last", "--all"], ["nothing"]):
        cli(*export, *words, status=2)
    raw_sql.drop_guards(location)
    for change in ("contents SET codec = 'other'", "ledger SET body = body || ' ' WHERE seq = 2"):
        raw_sql.execute(location, f"UPDATE gaugebook_{change}")
        assert "altered" in cli(*export, "last", status=1).err
    assert [*Path().glob("*.zip"), *Path().glob(".*")] == []
