import os
import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import raw_sql
from gaugebook.store.database import schema
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from gaugebook.store.database.migrate import revisions_folder
from rivers import ROOT
from store.every_kind import fill


def test_the_migrations_and_the_table_definitions_agree(archive, location):
    database = Database(Location.parse(location))
    with database.reading() as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": schema.VERSION_TABLE}
        )
        assert compare_metadata(context, schema.metadata) == []
    database.close()


def test_the_release_knows_every_revision():
    scripts = ScriptDirectory(str(revisions_folder()))
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == schema.REVISIONS


def test_the_alembic_command_works_in_a_checkout(tmp_path):
    environment = {**os.environ, "GAUGEBOOK_DB": str(tmp_path / "by-hand.db")}
    command = [sys.executable, "-m", "alembic", "upgrade", "head"]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    found = raw_sql.execute(environment["GAUGEBOOK_DB"], "SELECT * FROM gaugebook_version")
    assert found == [(schema.REVISIONS[-1],)]


def test_no_row_of_any_table_can_be_changed_or_removed(archive, location):
    fill(archive)
    for table in schema.metadata.tables:
        erase = (
            f"TRUNCATE {table} CASCADE"
            if raw_sql.is_postgres(location)
            else f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
        )
        for statement in (f"UPDATE {table} SET seq = seq", f"DELETE FROM {table}", erase):
            with pytest.raises(Exception, match="append-only"):
                raw_sql.execute(location, statement)
    assert archive.ledger.check().ok
