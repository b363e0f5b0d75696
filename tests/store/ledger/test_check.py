"""Whatever the owner of the database does to it, the check names the first entry touched."""

import sqlite3
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import pytest
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError

import raw_sql
from gaugebook import Archive
from gaugebook.store.database import schema
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from gaugebook.store.ledger import check
from gaugebook.store.ledger.codecs import PART_BYTES
from store.every_kind import execute, fill, rechain

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def trial(archive, location):
    """``with trial() as connection``: tamper in a transaction that is then undone."""
    fill(archive)
    raw_sql.drop_guards(location)
    database = Database(Location.parse(location))

    @contextmanager
    def tampering():
        with database.transaction(write=True, foreign_keys=False) as connection:
            yield connection
            connection.rollback()

    yield tampering
    database.close()


def fault_in(connection):
    return check.check_ledger(lambda: nullcontext(connection)).fault


def fault_after(trial, *statements):
    with trial() as connection:
        for statement in statements:
            connection.execute(text(statement))
        return fault_in(connection)


def changed(value):
    if isinstance(value, bytes):
        return value[:-5] + bytes([value[-5] ^ 0xFF]) + value[-4:]
    if isinstance(value, str):
        return value[:-1] + ("0" if value[-1] != "0" else "1")
    if isinstance(value, float):
        return np.nextafter(value, 0).item() if value else 1e-300
    return 1 if value is None else value + 100


def key_of(table, row):
    return [column == row._mapping[column.name] for column in table.primary_key]


def test_one_changed_value_in_any_column_of_any_table_is_caught(trial):
    caught = set()
    for table in schema.metadata.tables.values():
        with trial() as connection:
            rows = connection.execute(table.select().order_by(*table.primary_key)).all()
        for column in table.columns:
            # A first and a last row with a value there, and one without.
            cells = [(row, row._mapping[column.name]) for row in rows]
            filled = [pair for pair in cells if pair[1] is not None]
            empty = [pair for pair in cells if pair[1] is None]
            for row, value in dict.fromkeys([*filled[:1], *filled[-1:], *empty[:1]]):
                with trial() as connection:
                    new = column.type.python_type(changed(value))
                    update = table.update().where(*key_of(table, row)).values({column.name: new})
                    assert connection.execute(update).rowcount == 1
                    fault = fault_in(connection)
                assert fault is not None, (str(column), row)
                assert fault.seq == row.seq, (str(column), fault)
                caught.add(str(column))
    tables = schema.metadata.tables.values()
    assert caught == {str(column) for table in tables for column in table.columns}
    assert fault_after(trial) is None


def test_a_removed_or_an_added_row_of_any_table_is_caught(trial):
    for table in schema.metadata.tables.values():
        with trial() as connection:
            rows = connection.execute(table.select().order_by(*table.primary_key)).all()
        for row in (rows[0], rows[-1]):
            with trial() as connection:
                connection.execute(table.delete().where(*key_of(table, row)))
                fault = fault_in(connection)
            assert (fault.seq, fault.problem) == (row.seq, "missing"), table.name
        for seq in (-1, 0, 1, 999):
            forged = {k: changed(v) if isinstance(v, str) else v for k, v in row._mapping.items()}
            with trial() as connection:
                try:
                    connection.execute(table.insert(), {**forged, "seq": seq})
                except IntegrityError:
                    assert (table, seq) == (schema.ledger, 1)
                    continue
                assert fault_in(connection) is not None, (table.name, seq)


@pytest.mark.parametrize("page", [200, 3])
def test_each_kind_of_fault_is_named(trial, monkeypatch, page):
    monkeypatch.setattr(check, "_PAGE", page)
    move = "UPDATE gaugebook_ledger SET seq = {} WHERE seq = {}".format
    make_room = (
        "UPDATE gaugebook_ledger SET seq = -seq WHERE seq > 3",
        "UPDATE gaugebook_ledger SET seq = 1 - seq WHERE seq < 0",
    )
    forge = (
        "INSERT INTO gaugebook_ledger SELECT 4, format, kind, time, author, role, record, 'a', 'b',"
        " body FROM gaugebook_ledger WHERE seq = 2"
    )
    extra_part = (
        "INSERT INTO gaugebook_contents SELECT digest, 1, seq, codec, data FROM gaugebook_contents"
        " WHERE seq = 3"
    )
    for statements, seq, problem, named in [
        ([move(99, 3), move(3, 4), move(4, 99)], 3, "out of order", "series nile/flow@1"),
        ([*make_room, forge], 4, "inserted", "station nile"),
        (["DELETE FROM gaugebook_ledger WHERE seq = 4"], 4, "missing", "Entry 4"),
        (["DELETE FROM gaugebook_ledger WHERE seq > 3"], 4, "missing", "cut after entry 3"),
        (["DELETE FROM gaugebook_ledger"], 1, "missing", "Entry 1"),
        (["UPDATE gaugebook_ledger SET body = '[' WHERE seq = 2"], 2, "altered", "Entry 2"),
        ([extra_part], 3, "altered", "wrong parts"),
        (["INSERT INTO gaugebook_run_values VALUES (9, 'p', 0, NULL)"], 9, "inserted", "rescaled"),
        (["DROP TABLE gaugebook_annotations"], 1, "missing", "gaugebook_annotations"),
        (["ALTER TABLE gaugebook_run_values DROP COLUMN text"], 1, "missing", "column text"),
    ]:
        fault = fault_after(trial, *statements)
        assert (fault.seq, fault.problem) == (seq, problem), fault
        assert named in fault.message
    assert fault_after(trial) is None


@sqlite_only
def test_a_value_of_another_type_is_caught(trial):
    for table, change in [
        ("ledger", "body = CAST(body AS BLOB)"),
        ("ledger", "body = body || CAST(x'ff' AS TEXT)"),
        ("ledger", "author = CAST(author AS BLOB)"),
        ("ledger", "format = 'one'"),
        ("contents", "data = 'text'"),
        ("contents", "data = 7"),
        ("contents", "seq = 'three'"),
        ("contents", "seq = 2.5"),
        ("series_versions", "number = '1st'"),
        ("series_versions", "station = CAST(station AS BLOB)"),
    ]:
        assert fault_after(trial, f"UPDATE gaugebook_{table} SET {change} WHERE seq = 3"), change


def test_a_row_with_no_entry_number_is_caught(trial, monkeypatch):
    monkeypatch.setattr(check, "_PAGE", 3)
    fault = fault_after(
        trial,
        "CREATE TABLE loose AS SELECT * FROM gaugebook_stations",
        "DROP TABLE gaugebook_stations",
        "ALTER TABLE loose RENAME TO gaugebook_stations",
        "INSERT INTO gaugebook_stations VALUES (NULL, 'ghost')",
    )
    assert "gaugebook_stations has a row that belongs to no entry" in fault.message


def test_a_rewritten_chain_must_also_mend_the_digests_within_a_record(archive, location):
    archive.run("rescaled-range", "nile", seed=12345)
    raw_sql.drop_guards(location)
    edit = "UPDATE gaugebook_ledger SET body = replace(body, ?, ?)"
    for old, new, key in [('"seed":12345', '"seed":1', "fingerprint"), ("^8", "^9", "digest")]:
        execute(location, edit, old, new)
        rechain(location)
        assert f"its {key} does not follow" in archive.ledger.check().fault.message


@sqlite_only
def test_every_part_of_a_large_content_is_checked(archive, location):
    archive.series.add("long", np.arange(PART_BYTES // 8 + 5.0), start="0001-01-01", step="day")
    assert archive.ledger.check().ok
    raw_sql.drop_guards(location)
    raw_sql.execute(location, "DELETE FROM gaugebook_contents WHERE part = 1")
    assert archive.ledger.check().fault.problem == "missing"


@sqlite_only
def test_a_run_that_is_hidden_from_sqlites_own_index_is_caught(archive, location):
    archive.run("rescaled-range", "nile")
    archive.close()
    raw_sql.execute(
        location,
        "CREATE INDEX hollow ON gaugebook_runs (method, seq) WHERE seq < 0",
        "DROP INDEX gaugebook_runs_by_method",
        "PRAGMA writable_schema = ON",
        "UPDATE sqlite_master SET sql = replace(sql, ' WHERE seq < 0', '') WHERE name = 'hollow'",
    )
    assert archive.runs.list(method="rescaled-range") == []
    assert "own index of gaugebook_runs" in archive.ledger.check().fault.message


@sqlite_only
def test_a_file_with_a_ruined_page_is_a_fault(cli, archive, location):
    archive.close()
    query = "SELECT rootpage, (SELECT * FROM pragma_page_size) FROM sqlite_master WHERE name = "
    ((page, size),) = raw_sql.execute(location, query + "'gaugebook_contents'")
    with Path(location).open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)
    with pytest.raises(sqlite3.DatabaseError):
        raw_sql.execute(location, "SELECT * FROM gaugebook_contents")
    assert "is damaged" in cli("ledger", "check", status=1).out


def test_the_command_reports_the_fault_and_the_missing_triggers(cli, archive, location):
    assert cli("ledger", "check").err == ""
    raw_sql.drop_guards(location)
    assert "triggers are gone or changed on every table" in cli("ledger", "check").err
    raw_sql.execute(location, "UPDATE gaugebook_ledger SET author = 'other' WHERE seq = 3")
    (found,) = cli("ledger", "check", "--json", status=1).json
    assert (found["ok"], found["entries"], found["fault"]["seq"]) == (False, 2, 3)
    assert "Entry 3 (series nile/flow@1) is altered" in cli("ledger", "check", status=1).out


def test_a_changed_or_lost_revision_is_never_passed(cli, archive, location):
    raw_sql.execute(location, "UPDATE gaugebook_version SET version_num = '0000'")
    assert "schema 0000" in cli("ledger", "check", status=2).err
    for statement in ("DELETE FROM gaugebook_version", "DROP TABLE gaugebook_version"):
        raw_sql.execute(location, statement)
        assert "has lost" in cli("ledger", "check", status=1).out


def test_writers_are_not_kept_waiting_by_a_check(archive, location, monkeypatch):
    monkeypatch.setattr(check, "_PAGE", 2)
    with Archive(location) as other:
        found = archive.ledger.check(progress=lambda done: done == 2 and other.stations.add("new"))
    assert (found.ok, found.entries) == (True, 4)
