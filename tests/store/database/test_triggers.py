"""A trigger counts only if it still does its work, whatever its name."""

from contextlib import closing

import pytest

import raw_sql
from gaugebook.store.database import schema
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from gaugebook.store.database.migrate import unprotected_tables

postgres_only = pytest.mark.parametrize("location", ["postgres"], indirect=True)
CHANGES = {
    "sqlite": [
        ("no_update", "RAISE(ABORT, 'gaugebook records are append-only')", "1"),
        ("no_update", "UPDATE ON", "UPDATE OF seq ON"),
        ("no_update", "BEGIN", "WHEN 0 BEGIN"),
        ("no_delete", "BEFORE DELETE", "BEFORE UPDATE"),
        ("no_delete", "ON {table}", "ON gaugebook_version"),
        ("no_delete", "; END", " WHERE 0; END"),
        ("no_replace", "= NEW.", "= -NEW."),
    ],
    "postgresql": [
        ("append_only", "gaugebook_refuse_change", "allow"),
        ("append_only", " OR TRUNCATE", ""),
        ("append_only", "UPDATE", "UPDATE OF seq"),
        ("append_only", "EXECUTE", "WHEN (false) EXECUTE"),
        ("append_only", "ON {table}", "ON gaugebook_version"),
    ],
}
ALLOW = "RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$"


def test_another_body_event_table_or_condition_is_found_on_every_table(archive, location):
    with closing(Database(Location.parse(location))) as database:
        with database.transaction(write=True) as connection:
            execute, postgres = connection.exec_driver_sql, raw_sql.is_postgres(location)
            if postgres:
                execute(f"CREATE FUNCTION allow() {ALLOW}")
            assert unprotected_tables(connection) == []
            for table in schema.metadata.tables:
                for ending, old, new in CHANGES[connection.dialect.name]:
                    name = f"{table}_{ending}"
                    text = execute(
                        "SELECT pg_get_triggerdef(oid, true) FROM pg_trigger "
                        f"WHERE tgrelid = '{table}'::regclass AND tgname = '{name}'"
                        if postgres
                        else f"SELECT sql FROM sqlite_master WHERE name = '{name}'"
                    ).scalar_one()
                    with connection.begin_nested() as trial:
                        execute(f"DROP TRIGGER {name}" + (f" ON {table}" if postgres else ""))
                        execute(text.replace(old.format(table=table), new))
                        assert unprotected_tables(connection) == [table], (name, new)
                        trial.rollback()
        assert archive.ledger.check().warnings == ()


@postgres_only
def test_an_emptied_function_is_reported_and_a_copy_is_protected_again(cli, archive, location):
    raw_sql.execute(location, f"CREATE OR REPLACE FUNCTION gaugebook_refuse_change() {ALLOW}")
    assert "every table" in cli("ledger", "check").err
    cli("db", "copy", "mended.db")
    assert cli("ledger", "check", db="mended.db").err == ""


@postgres_only
def test_a_setting_that_turns_triggers_off_is_reported(cli, archive, location):
    as_replica = f"{location}%20-csession_replication_role%3Dreplica"
    assert "every table" in cli("ledger", "check", db=as_replica).err


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_table_that_got_its_name_back_is_still_protected(archive, location):
    raw_sql.execute(
        location,
        "ALTER TABLE gaugebook_runs RENAME TO aside",
        "ALTER TABLE aside RENAME TO gaugebook_runs",
    )
    assert archive.ledger.check().warnings == ()
