from pathlib import Path

import pytest

import raw_sql
from rivers import NILE_CSV
from store.every_kind import rechain

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
CHECK = ("ledger", "check", "--seal", "seal.txt")


@pytest.fixture
def seal(cli, archive):
    archive.runs.retract(archive.run("rescaled-range", "nile"), "Wrong gauge.")
    cli("ledger", "seal", "-o", "seal.txt")
    return Path("seal.txt")


def test_a_seal_states_the_head_and_holds_as_the_archive_grows(cli, archive, location, seal):
    ((digest,),) = raw_sql.execute(location, "SELECT digest FROM gaugebook_ledger WHERE seq = 7")
    assert f"entries: 7\nhead: {digest}\n" in seal.read_text(encoding="utf-8")
    assert archive.ledger.head().seq == 7
    archive.stations.add("later")
    assert "all up to entry 7 is as sealed, with 1 entry added since" in cli(*CHECK).out
    assert cli("ledger", "seal", "-o", seal, "--json").json[0]["entries"] == 8


def test_only_a_seal_shows_that_the_end_was_cut(cli, archive, location, seal):
    raw_sql.drop_guards(location)
    raw_sql.execute(
        location, "DELETE FROM gaugebook_annotations", "DELETE FROM gaugebook_ledger WHERE seq = 7"
    )
    cli("ledger", "check")
    assert "Entry 7 is missing: the seal" in cli(*CHECK, status=1).out
    archive.stations.add("filler")
    assert "Entry 7 is not the one that was sealed" in cli(*CHECK, status=1).out


def test_only_a_seal_shows_that_the_chain_was_rewritten(cli, location, seal):
    raw_sql.drop_guards(location)
    raw_sql.execute(location, "UPDATE gaugebook_ledger SET author = 'other' WHERE seq = 3")
    assert "No seal was written" in cli("ledger", "seal", "-o", "new.txt", status=1).err
    assert not Path("new.txt").exists()
    rechain(location)
    cli("ledger", "check")
    assert "rewritten at or before it" in cli(*CHECK, status=1).out
    # Sealing again, as a nightly job would, must not destroy the evidence.
    before = seal.read_bytes()
    cli("ledger", "seal", "-o", seal, status=1)
    assert seal.read_bytes() == before


@sqlite_only
def test_the_seal_of_another_archive_is_told_apart(cli, seal):
    cli("import", NILE_CSV, db="other.db")
    assert "The seal is of archive" in cli(*CHECK, db="other.db", status=1).out
    assert "another archive" in cli("ledger", "seal", "-o", seal, db="other.db", status=2).err


@sqlite_only
def test_a_seal_reads_after_signing_or_mailing_but_not_when_broken(cli, seal):
    text = seal.read_text(encoding="utf-8")
    quoted = "".join(f"> {line} \r\n" for line in text.splitlines())
    signed = f"-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\n{text}-----BEGIN PGP..."
    for data in (quoted.encode(), signed.encode(), text.encode("utf-16"), text.encode("utf-8-sig")):
        seal.write_bytes(data)
        cli(*CHECK)
    for broken, message in {
        "": "not one whole seal",
        text[:90]: "no readable `head:` line",
        text * 2: "several",
        text.replace("entries: 7", "entries: 0"): "`entries:`",
        "gaugebook seal: 2\n": "newer release",
    }.items():
        seal.write_text(broken, encoding="utf-8")
        assert message in cli(*CHECK, status=2).err
    seal.unlink()
    assert "cannot be read" in cli(*CHECK, status=2).err
