"""A full disk, a lost connection and too few rights: a plain message, and nothing lost."""

import shutil
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

import raw_sql
from gaugebook import Archive
from rivers import NILE_CSV
from store import later_release, processes
from store.every_kind import all_rows
from store.processes import Child, limit_files_to, posix_only

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
postgres_only = pytest.mark.parametrize("location", ["postgres"], indirect=True)
AUDIT = [
    command.split()
    for command in (
        "station list",
        "series show nile",
        "series export nile --original -o original.csv",
        "runs list",
        "runs show last",
        "runs show last --requirements",
        "verify --all",
        "ledger log",
        "ledger seal -o seal.txt",
        "ledger check --seal seal.txt",
        "bundle export --all -o audit.zip",
        "db backup -o audit.db",
        "db upgrade",
        "report last -o report.html",
        "report --all -o site",
    )
]


@pytest.fixture
def large_file(tmp_path):
    days = np.arange("1900-01-01", "1960-01-01", dtype="datetime64[D]")
    flows = np.random.default_rng(0).gamma(2, 50, days.size)
    rows = "".join(f"{day},{flow}\n" for day, flow in zip(days.astype(str), flows, strict=True))
    (tmp_path / "daily.csv").write_text(f"date,flow\n{rows}", encoding="utf-8")
    return tmp_path / "daily.csv"


@posix_only
@sqlite_only
def test_a_full_disk_undoes_the_write(cli, archive, location, large_file):
    before = all_rows(location)
    full = [partial(limit_files_to, Path(location).stat().st_size + 8192)]
    assert "the disk is full" in Child(location, ["import", large_file], hazards=full).wait(2).err
    assert all_rows(location) == before
    cli("import", large_file)
    cli("ledger", "check")


@posix_only
def test_a_full_disk_leaves_no_half_file(cli, archive, location):
    Path("out").mkdir()
    for command in (["db", "backup"], ["bundle", "export", "--all"]):
        child = Child(
            location, [*command, "-o", "out/new"], hazards=[partial(limit_files_to, 2000)]
        )
        assert "out/new could not be written" in child.wait(2).err
    assert list(Path("out").iterdir()) == []


@posix_only
@sqlite_only
def test_an_upgrade_does_not_start_without_room_for_its_backup(cli, archive, location, tmp_path):
    folder = later_release.write_revisions(tmp_path / "later")
    hazards = [partial(later_release.install, folder), partial(limit_files_to, 20_000)]
    assert "The backup" in Child(location, ["db", "upgrade"], hazards=hazards).wait(2).err
    assert [*tmp_path.glob("*.bak"), *tmp_path.glob(".*")] == []
    assert "up to date" in cli("db", "upgrade").out


@posix_only
@postgres_only
@pytest.mark.parametrize(
    ("mishap", "when", "message"),
    [
        ("PERFORM pg_terminate_backend(pg_backend_pid())", "IMMEDIATE", "connection to the server"),
        ("PERFORM pg_terminate_backend(pg_backend_pid())", "DEFERRED", "connection to the server"),
        # A test cannot fill the server's disk, so the server is made to report that it is full.
        ("RAISE disk_full", "IMMEDIATE", "the disk is full"),
    ],
    ids=["dropped mid-write", "dropped at commit", "full disk"],
)
def test_a_fault_of_the_server_undoes_the_write(cli, archive, location, mishap, when, message):
    before = all_rows(location)
    raw_sql.execute(
        location,
        "CREATE FUNCTION mishap() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN {mishap}; PERFORM pg_sleep(5); RETURN NULL; END $$",
        "CREATE CONSTRAINT TRIGGER mishap AFTER INSERT ON gaugebook_series_versions "
        f"INITIALLY {when} FOR EACH ROW EXECUTE FUNCTION mishap()",
    )
    command = ["import", NILE_CSV, "--station", "again", "--json"]
    child = Child(location, command).wait(2)
    assert message in child.err
    assert (child.json, all_rows(location)) == ([], before)
    raw_sql.execute(location, "DROP FUNCTION mishap CASCADE")
    cli(*command)
    cli("ledger", "check")


@posix_only
@sqlite_only
def test_an_auditor_needs_only_to_read_the_file(cli, archive, location):
    run = archive.run("rescaled-range", "nile")
    Path("vault").mkdir()
    copy = Path(shutil.copy(location, "vault"))
    obey = [processes.obey_permissions]
    for file_mode, folder_mode in ((0o444, 0o755), (0o644, 0o555)):
        copy.chmod(file_mode)
        copy.parent.chmod(folder_mode)
        child = Child(copy, ["runs", "note", run.id, "Seen."], hazards=obey)
        assert "is read-only" in child.wait(2).err
    copy.chmod(0o444)
    Child(copy, *AUDIT, hazards=obey).wait()
    assert copy.read_bytes() == Path(location).read_bytes()
    assert Path("report.html").stat().st_size


@posix_only
@sqlite_only
def test_a_write_that_was_cut_off_waits_for_someone_who_may_undo_it(cli, archive, location):
    with raw_sql.connect(location) as writer:
        # More than SQLite's cache holds, so that some of it reaches the file.
        writer.execute("BEGIN")
        writer.execute("INSERT INTO gaugebook_contents VALUES ('a', 0, 3, '', zeroblob(5000000))")
        for ending in ("", "-journal"):
            Path(shutil.copy(location + ending, f"cut.db{ending}")).chmod(0o444)
    child = Child("cut.db", ["ledger", "check"], hazards=[processes.obey_permissions])
    assert "left in the middle of a write" in child.wait(2).err
    for path in Path().glob("cut.db*"):
        path.chmod(0o644)
    cli("ledger", "check", db="cut.db")
    assert all_rows("cut.db") == all_rows(location)


@postgres_only
def test_an_auditors_role_can_read_everything_and_write_nothing(cli, archive, location, login):
    run = archive.run("rescaled-range", "nile")
    auditor, before = login("auditor"), all_rows(location)
    for command in AUDIT:
        cli(*command, db=auditor)
    for command in (["runs", "note", run.id, "Seen."], ["run", "rescaled-range", "nile"]):
        assert "does not let this role" in cli(*command, db=auditor, status=2).err
    assert all_rows(location) == before


@postgres_only
def test_an_analysts_role_can_only_add_and_only_in_its_own_name(cli, archive, location, login):
    analyst = login("analyst")
    with Archive("other.db") as other:
        other.series.add("other", [1.0, 2.0], start=1900)
        other.bundles.export(all=True, to="other.zip")
    for command in (
        ["import", NILE_CSV, "--station", "again"],
        ["station", "edit", "again", "--river", "Nile"],
        ["run", "rescaled-range", "again"],
        ["runs", "retract", "last", "--reason", "A trial."],
        ["bundle", "import", "other.zip"],
        ["ledger", "check"],
    ):
        cli(*command, db=analyst)
    role = urlsplit(analyst).username
    assert [entry.kind for entry in archive.ledger.log(user=role)] == [
        *("station", "version", "station", "environment", "code", "run", "retraction"),
        *("station", "version", "import"),
    ]
    for statement in (
        "DELETE FROM gaugebook_runs",
        "UPDATE gaugebook_version SET version_num = '9'",
        "INSERT INTO gaugebook_version VALUES ('9')",
        "ALTER TABLE gaugebook_ledger DISABLE TRIGGER USER",
        "INSERT INTO gaugebook_ledger VALUES (99, 1, 'note', '', '', 'someone', '', '', '', '')",
    ):
        with pytest.raises(Exception, match=r"permission denied|must be owner|row-level security"):
            raw_sql.execute(analyst, statement)
