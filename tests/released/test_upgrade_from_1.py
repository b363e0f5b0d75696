"""An archive of format 1 upgrades on both databases, with the same rows and the same seal."""

import uuid
from urllib.parse import urlsplit

import pytest

import raw_sql
from released.first_release import FOLDER, put_at, rows_at


def test_no_row_changes_and_the_work_goes_on(cli, location):
    put_at(location)
    assert "Run `gaugebook db upgrade`" in cli("runs", "list", status=2).err
    cli("db", "upgrade")
    assert rows_at(location) == rows_at()
    assert not any(
        cli("bundle", "import", FOLDER / "bundle.zip", "--json").json[0]["added"].values()
    )
    cli("run", "pettitt", "nile")
    assert cli("ledger", "check", "--seal", FOLDER / "seal.txt").err == ""
    assert cli("verify", "last", "--json").json[0]["outcome"] == "identical"


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_a_role_that_could_record_runs_still_can(cli, location):
    put_at(location)
    ((schema, may),) = raw_sql.execute(
        location, "SELECT current_schema(), rolsuper FROM pg_roles WHERE rolname = current_user"
    )
    if not may:
        pytest.skip("creating and dropping roles needs a superuser")
    role, url = f"analyst_{uuid.uuid4().hex[:8]}", urlsplit(location)
    raw_sql.execute(
        location,
        f"CREATE ROLE {role} LOGIN PASSWORD 'x'",
        f"GRANT USAGE ON SCHEMA {schema} TO {role}",
        f"GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA {schema} TO {role}",
    )
    try:
        cli("db", "upgrade")
        theirs = url._replace(netloc=f"{role}:x@{url.netloc.rpartition('@')[2]}").geturl()
        assert cli("run", "pettitt", "nile", "--json", db=theirs).json[0]["status"] == "ok"
    finally:
        raw_sql.execute(location, f"DROP OWNED BY {role}", f"DROP ROLE {role}")
