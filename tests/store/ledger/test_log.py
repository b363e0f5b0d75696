import raw_sql
from gaugebook import Archive
from gaugebook.store.ledger import log


def test_the_log_says_who_did_what_and_when(cli, archive, location, monkeypatch):
    monkeypatch.setattr(log, "_PAGE", 2)
    run = archive.run("rescaled-range", "nile")
    with Archive(location, user="reviewer") as other:
        other.runs.retract(run, "Wrong\ngauge.\x1b[2J")
    entries = cli("ledger", "log", "--json").json
    stored = "SELECT seq, time, author, role, kind, record, digest FROM gaugebook_ledger ORDER BY 1"
    keys = ("seq", "time", "author", "role", "kind", "record", "digest")
    assert [tuple(map(entry.get, keys)) for entry in entries] == raw_sql.execute(location, stored)
    assert entries[2]["what"] == "series nile/flow@1 from nile.csv"
    assert entries[5]["what"] == f"run {run.short_id} (rescaled-range) on nile/flow@1"
    last = cli("ledger", "log").out.splitlines()[-1]
    assert "reviewer" in last
    assert last.endswith(rf"retraction on run {run.short_id}: Wrong gauge.\x1b[2J")

    def numbers(**filters):
        return [entry.seq for entry in archive.ledger.log(**filters)]

    assert numbers(user="reviewer") == numbers(kind="retraction") == [7]
    assert numbers(limit=2) == [6, 7]
    assert numbers(user="analyst", limit=1) == [6]
    assert numbers(limit=99) == numbers(since="2000") == [1, 2, 3, 4, 5, 6, 7]
    assert numbers(since=entries[2]["time"], until=entries[2]["time"])[-1] == 3
    assert numbers(limit=0) == numbers(until="2000") == []
    assert "Did you mean run?" in cli("ledger", "log", "--kind", "runs", status=2).err
    assert "negative" in cli("ledger", "log", "--limit", "-1", status=2).err


def test_a_long_or_damaged_log_still_reads(cli, archive, location):
    for number in range(50):
        archive.stations.add(f"s{number}")
    raw_sql.drop_guards(location)
    raw_sql.execute(location, "UPDATE gaugebook_ledger SET body = '{' WHERE seq = 53")
    shown = cli("ledger", "log")
    assert len(shown.out.splitlines()) == 51
    assert "newest 50" in shown.err
    assert "cannot be read" in shown.out.splitlines()[-1]
