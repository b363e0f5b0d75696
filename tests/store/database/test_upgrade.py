from pathlib import Path

import pytest

import raw_sql
from gaugebook import ArchiveError
from store import later_release
from store.every_kind import all_rows

REVISION = "SELECT * FROM gaugebook_version"
UNPROTECT = """
if op.get_bind().dialect.name == "sqlite":
    with op.batch_alter_table("gaugebook_stations", recreate="always"):
        pass
else:
    op.execute("ALTER TABLE gaugebook_stations DISABLE TRIGGER USER")
"""
REWRITE = """
if op.get_bind().dialect.name == "sqlite":
    query = "SELECT sql FROM sqlite_master WHERE name = 'gaugebook_ledger_no_update'"
    off, on = "DROP TRIGGER gaugebook_ledger_no_update", op.get_bind().scalar(sa.text(query))
else:
    off, on = (f"ALTER TABLE gaugebook_ledger {how} TRIGGER USER" for how in ("DISABLE", "ENABLE"))
for statement in (off, "UPDATE gaugebook_ledger SET body = body || ' '", on):
    op.execute(statement)
"""


@pytest.fixture
def release(tmp_path, monkeypatch):
    def install(steps="", name="later"):
        folder = later_release.write_revisions(tmp_path / name, later_release.WIDEN + steps)
        later_release.install(folder, monkeypatch.setattr)

    return install


def test_a_current_archive_is_left_alone(cli, location, tmp_path):
    assert "no archive at" in cli("db", "upgrade", status=2).err
    assert list(tmp_path.iterdir()) == []
    cli("init")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "up to date" in cli("db", "upgrade").out
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_upgrade_backs_up_first_and_keeps_every_digest(cli, archive, location, release):
    archive.run("rescaled-range", "nile")
    cli("ledger", "seal", "-o", "seal.txt")
    before = all_rows(location)
    release()
    assert "Run `gaugebook db upgrade`" in cli("runs", "list", status=2).err
    (done,) = cli("db", "upgrade", "--json").json
    assert (done["changed"], done["after"]) == (True, "9000")
    if raw_sql.is_postgres(location):
        assert done["backup"] is None
    else:
        assert all_rows(done["backup"]) == before
        assert raw_sql.execute(done["backup"], REVISION) == [(done["before"],)]
    assert cli("ledger", "check", "--seal", "seal.txt").err == ""
    assert cli("verify", "--all", "--json").json[0]["outcome"] == "identical"
    assert "up to date" in cli("db", "upgrade").out


def test_a_faulty_upgrade_is_undone_whole(cli, archive, location, release, tmp_path):
    before = all_rows(location)
    for name, steps, message in [
        ("failing", "op.execute('SELECT * FROM absent')", "absent"),
        ("unprotecting", UNPROTECT, "without append-only triggers"),
        ("rewriting", REWRITE, "would have changed what"),
    ]:
        release(steps, name)
        assert message in cli("db", "upgrade", status=2).err
        assert all_rows(location) == before
        assert raw_sql.execute(location, REVISION) == [later_release.CURRENT[-1:]]
    release()
    cli("db", "upgrade")
    assert cli("ledger", "check").err == ""
    # No attempt has overwritten the backup of another.
    assert len(list(Path().glob("*.bak"))) == (0 if raw_sql.is_postgres(location) else 4)


def test_a_process_of_the_earlier_release_stops_writing(archive, location):
    raw_sql.execute(location, "UPDATE gaugebook_version SET version_num = '9000'")
    with pytest.raises(ArchiveError, match="newer release"):
        archive.stations.add("late")
