"""Many writers, kill -9 and Ctrl-C, in real processes."""

import os
import random
import signal
import sqlite3
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import raw_sql
from gaugebook import Archive
from released import first_release
from store import later_release, processes
from store.every_kind import all_rows, fill
from store.processes import Child, signal_at

pytestmark = processes.posix_only
KILLS = int(os.environ.get("GAUGEBOOK_TEST_KILLS", "4"))


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def flow_files(count, prefix="gauge"):
    paths = [Path(f"{prefix}-{number}.csv") for number in range(count)]
    for number, path in enumerate(paths):
        flows = np.random.default_rng([number, *prefix.encode()]).gamma(9, 100, 40)
        rows = "".join(f"{1950 + year},{flow:.1f}\n" for year, flow in enumerate(flows))
        path.write_text(f"year,flow\n{rows}", encoding="utf-8")
    return paths


def test_eight_processes_race_to_create_and_fill_one_archive(location):
    barrier = processes.CONTEXT.Barrier(8)
    together = [partial(processes.start_together, barrier)]
    children = []
    for number in range(8):
        own, revision = flow_files(2, f"writer{number}")
        commands = [
            ["import", own, "--json"],
            ["import", revision, "--station", "common", "--json"],
            *[["run", "rescaled-range", own.stem, "common", "--json"]] * 2,
        ]
        if number < 2:
            commands.insert(2, ["db", "backup", "-o", f"backup{number}.db"])
        children.append(Child(location, *commands, hazards=together))
    told = [line for child in children for line in child.wait().json]
    with Archive(location) as archive:
        assert archive.ledger.check().ok
        assert len(list(archive.ledger.log(kind="archive"))) == 1
        assert len(archive.stations.history("common")) == 1
        assert [version.number for version in archive.series.history("common")] == [*range(1, 9)]
        assert len(told) == 8 * 6
        assert_holds(archive, told)
        digests = [entry.digest for entry in archive.ledger.log()]
    for number in range(2):
        with Archive(f"backup{number}.db") as backup:
            found = backup.ledger.check()
            assert (found.ok, found.head) == (True, digests[found.entries - 1])
            assert_holds(backup, children[number].json[:2])


def assert_holds(archive, acknowledged):
    for line in acknowledged:
        if "method" in line:
            assert archive.runs.get(line["id"]).values == line["values"]
        else:
            assert (
                archive.series.version("{series}@{version}".format(**line)).digest == line["digest"]
            )


@pytest.fixture(params=["sqlite", "postgres"])
def killed(request, new_location):
    """Yields an archive for each seeded moment at which ``command`` was killed, and its output."""

    def kill(command, prepare=None, hazards=()):
        def start(hazard):
            location = new_location(request.param)
            if prepare:
                prepare(location)
            return location, Child(location, command, hazards=[*hazards, hazard])

        writes = start(processes.count_writes)[1].wait().err.count("WRITE")
        moments = random.Random(request.node.name)
        # Creating the tables is most of the writes, so the moments crowd towards the end.
        for shot in range(KILLS):
            write = writes - 1 - int(writes * ((shot + moments.random()) / KILLS) ** 2)
            later = moments.uniform(0, 0.002) if shot % 2 else 0
            location, child = start(partial(signal_at, signal.SIGKILL, write, later))
            # A delayed signal may come just after the end.
            yield location, child.wait(-signal.SIGKILL, *[0] * bool(later)).json

    return kill


def test_a_killed_import_keeps_all_that_it_acknowledged(killed):
    files = flow_files(6)
    for location, acknowledged in killed(["import", *files, "--json"]):
        with Archive(location) as archive:
            if archive.exists():
                assert archive.ledger.check().ok
                assert len(archive.stations.list()) == len(archive.series.list())
            assert_holds(archive, acknowledged)
            assert not any(outcome.error for outcome in archive.import_files(files))
            assert (archive.ledger.check().ok, archive.ledger.head().seq) == (True, 13)


def test_a_killed_batch_keeps_all_that_it_acknowledged(killed):
    def prepare(location):
        with Archive(location) as archive:
            for number in range(8):
                archive.series.add(f"s{number}", np.sin(np.arange(30) * (number + 1)) + 2, start=1)

    command = ["run", "rescaled-range", "--all", "--json"]
    heard = 0
    for location, acknowledged in killed(command, prepare, [processes.record_in_small_groups]):
        with Archive(location) as archive:
            assert archive.ledger.check().ok
            assert_holds(archive, acknowledged)
            list(archive.run_many("rescaled-range", all=True, resume=True))
            assert archive.runs.count() == 8
        heard += len(acknowledged)
    assert heard


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_killed_bundle_import_enters_all_or_nothing(killed, archive):
    fill(archive)
    whole = sum(archive.bundles.export(all=True, to="all.zip").records.values()) + 2
    for location, acknowledged in killed(["bundle", "import", "all.zip", "--json"]):
        with Archive(location) as receiver:
            entries = receiver.ledger.head().seq if receiver.exists() else 0
            assert entries in ([whole] if acknowledged else [0, 1, whole])
            assert not entries or receiver.ledger.check().ok
            receiver.bundles.import_file("all.zip")
            assert (receiver.ledger.check().ok, receiver.ledger.head().seq) == (True, whole)


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_killed_upgrade_leaves_the_old_schema_or_the_new(killed, archive, location, tmp_path):
    folder = later_release.write_revisions(tmp_path / "later")
    hazards = [partial(later_release.install, folder)]
    for place, _ in killed(["db", "upgrade"], archive.db.copy, hazards):
        assert all_rows(place) == all_rows(location)
        if not raw_sql.is_postgres(place):
            assert all_rows(f"{place}.before-9000.bak") == all_rows(location)
        with pytest.MonkeyPatch.context() as patch, Archive(place) as upgraded:
            later_release.install(folder, patch.setattr)
            # It would trip over any table or column that had been left behind.
            upgraded.db.upgrade()
            found = upgraded.ledger.check()
        assert (found.ok, found.warnings) == (True, ())
        assert raw_sql.execute(place, "SELECT count(*) FROM gaugebook_later") == [(3,)]


def test_a_killed_upgrade_of_format_1_loses_nothing(killed):
    for place, _ in killed(["db", "upgrade"], first_release.put_at):
        assert first_release.rows_at(place) == first_release.rows_at()
        with Archive(place) as upgraded:
            upgraded.db.upgrade()
            found = upgraded.ledger.check(seal=first_release.FOLDER / "seal.txt")
        assert (found.ok, found.warnings) == (True, ())


def test_ctrl_c_in_the_middle_of_a_write_undoes_only_that_write(archive, location):
    # The first file takes six writes, so the ninth is well into the second.
    hazards = [partial(signal_at, signal.SIGINT, 9)]
    child = Child(location, ["import", *flow_files(3), "--json"], hazards=hazards).wait(130)
    assert child.err.startswith("Interrupted.")
    assert [line["station"] for line in child.json] == ["gauge-0"]
    assert [station.id for station in archive.stations.list()] == ["gauge-0", "nile"]
    assert archive.ledger.check().ok


def test_ctrl_c_leaves_no_half_backup(archive, location):
    hazards = [partial(signal_at, signal.SIGINT, 20)]
    Path("backups").mkdir()
    Child(location, ["db", "backup", "-o", "backups/new.db"], hazards=hazards).wait(130)
    assert list(Path("backups").iterdir()) == []


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_ctrl_c_is_heard_while_waiting_for_another_writer(archive, location, monkeypatch):
    monkeypatch.setattr(processes, "_PATIENCE", 30)
    barrier = processes.CONTEXT.Barrier(2)
    with closing(sqlite3.connect(location, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        hazards = [partial(processes.start_together, barrier)]
        child = Child(location, ["station", "add", "new"], hazards=hazards)
        barrier.wait(60)
        time.sleep(1)
        os.kill(child.process.pid, signal.SIGINT)
        child.wait(130)
