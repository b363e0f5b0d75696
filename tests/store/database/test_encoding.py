"""PostgreSQL databases that cannot hold every name."""

import uuid
from urllib.parse import urlsplit

import pytest

import raw_sql
from gaugebook.store.database import migrate
from store.every_kind import all_rows

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def encoded(postgres_database, request):
    name = f"gaugebook_test_{uuid.uuid4().hex[:12]}"
    options = f"ENCODING '{request.param}' LOCALE 'C' TEMPLATE template0"
    raw_sql.execute(postgres_database, f"CREATE DATABASE {name} {options}")
    yield urlsplit(postgres_database)._replace(path=f"/{name}").geturl()
    raw_sql.execute(postgres_database, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize("encoded", ["LATIN1", "SQL_ASCII"], indirect=True)
def test_no_archive_is_created_there(cli, archive, encoded):
    for told in (cli("init", db=encoded, status=2), cli("db", "copy", encoded, status=2)):
        assert "createdb --encoding=UTF8" in told.err
    assert raw_sql.execute(encoded, "SELECT to_regclass('gaugebook_ledger') IS NULL") == [(True,)]


@pytest.mark.parametrize("encoded", ["LATIN1"], indirect=True)
def test_an_archive_that_is_there_opens_and_can_be_moved(cli, encoded, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(migrate, "_require_utf8", lambda *given: None)
        cli("init", db=encoded)
    cli("station", "add", "Rhône", db=encoded)
    told = cli("station", "add", "黑河", db=encoded, status=2).err
    assert "gaugebook db copy" in told
    assert "ledger check" not in told
    cli("db", "copy", "moved.db", db=encoded)
    assert all_rows("moved.db") == all_rows(encoded)
    cli("station", "add", "黑河", db="moved.db")
