from pathlib import Path

import pytest

import raw_sql
from gaugebook import Archive, ArchiveError
from gaugebook.store.ledger import copying
from store.every_kind import all_rows, fill


def test_a_copy_there_and_back_is_the_same_archive(cli, archive, location, new_location):
    fill(archive)
    cli("ledger", "seal", "-o", "seal.txt")
    kinds = ("sqlite", "postgres") if raw_sql.is_postgres(location) else ("postgres", "sqlite")
    there, back = map(new_location, kinds)
    assert cli("db", "copy", there, "--json").json[0]["head"] == archive.ledger.head().digest
    cli("db", "copy", back, db=there)
    assert all_rows(back) == all_rows(there) == all_rows(location)
    cli("run", "rescaled-range", "nile", db=there)
    assert cli("ledger", "check", "--seal", "seal.txt", db=there).err == ""


def test_a_backup_is_one_state_though_others_write_meanwhile(
    archive, location, tmp_path, monkeypatch
):
    fill(archive)
    monkeypatch.setattr(copying, "_PAGE", 3)
    before = all_rows(location)
    with Archive(location) as other:
        archive.db.backup(
            tmp_path / "backup.db", progress=lambda done: other.series.add("nile", [done], start=1)
        )
    assert all_rows(tmp_path / "backup.db") == before != all_rows(location)


def test_nothing_is_ever_overwritten(cli, archive, location, new_location):
    occupied = new_location("postgres") if raw_sql.is_postgres(location) else "occupied.db"
    cli("init", db=occupied)
    before = all_rows(occupied)
    Path("notes.txt").write_text("kept", encoding="utf-8")
    Path("old.db-journal").touch()
    for command, message in [
        (["copy", occupied], "never overwritten"),
        (["copy", location], "never overwritten"),
        (["copy", ""], "no name"),
        (["copy", "mysql://user:secret@host/db"], "not the address"),
        (["backup", "-o", "notes.txt"], "never overwritten"),
        (["backup", "-o", "old.db"], "left from an earlier database"),
        (["backup", "-o", "absent/backup.db"], "no folder"),
        (["backup", "-o", "postgresql://user:secret@host/db"], "db copy"),
    ]:
        told = cli("db", *command, status=2).err
        assert message in told
        assert "secret" not in told
    assert all_rows(occupied) == before
    assert Path("notes.txt").read_text(encoding="utf-8") == "kept"


def test_a_damaged_archive_does_not_pass_for_a_good_backup(cli, archive, location):
    raw_sql.drop_guards(location)
    assert "triggers are gone" in cli("db", "backup", "-o", "mended.db").err
    assert cli("ledger", "check", db="mended.db").err == ""
    raw_sql.execute(location, "DELETE FROM gaugebook_ledger WHERE seq = 3")
    assert "Entry 3 is missing" in cli("db", "backup", "-o", "backup.db", status=1).err
    assert not Path("backup.db").exists()


def test_a_copy_that_goes_wrong_leaves_nothing(location, new_location, tmp_path, monkeypatch):
    with Archive(tmp_path / "source.db") as source:
        source.series.add("a", [1.0, 2.0], start=1900)
        copy_entries = copying._copy_entries
        with monkeypatch.context() as patch:
            patch.setattr(copying, "_copy_entries", lambda *given: copy_entries(*given[:3], 2))
            with pytest.raises(ArchiveError, match="did not match"):
                source.db.copy(location)
        assert [path.name for path in tmp_path.iterdir()] == ["source.db"]
        assert source.db.copy(location).entries == 3
