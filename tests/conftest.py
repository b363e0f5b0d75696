import os

# Tests run in parallel processes, which BLAS threads would only slow down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import re
import uuid
from dataclasses import dataclass
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from hypothesis import settings

import postgres_server
import raw_sql
import third_party
from rivers import NILE_CSV, ROOT

pytest_plugins = ["pages"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("GAUGEBOOK_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
    for name in ("DB", "USER", "ALLOW_PLUGINS", "BLOCK_PLUGINS"):
        monkeypatch.delenv(f"GAUGEBOOK_{name}", raising=False)


@pytest.fixture(autouse=True)
def _no_real_services(monkeypatch):
    """A root that is no address is refused before anything is sent, in child processes too."""
    for name in ("USGS", "WSC", "EA", "HUBEAU"):
        monkeypatch.setenv(f"GAUGEBOOK_{name}_URL", "none in tests")
    monkeypatch.delenv("API_USGS_PAT", raising=False)


@pytest.fixture
def agencies(monkeypatch):
    """The four services on loopback. The client's waits are listed in ``waits``, and skipped."""
    from agencies import Agencies

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with Agencies() as server:
        for name, root in server.settings.items():
            monkeypatch.setenv(name, root)
        server.waits = []
        clock = SimpleNamespace(sleep=server.waits.append, monotonic=lambda: sum(server.waits))
        monkeypatch.setattr("gaugebook.importing.client.time", clock)
        yield server


@pytest.fixture(scope="session")
def postgres_database():
    """The URL of a database that lasts for this test process."""
    with postgres_server.server_url() as url:
        server = url.replace("postgresql+psycopg:", "postgresql:")
        name = f"gaugebook_test_{uuid.uuid4().hex[:12]}"
        raw_sql.execute(server, f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        raw_sql.execute(server, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def new_location(request, tmp_path):
    """``new_location("sqlite")`` or ``new_location("postgres")``: a place with no archive yet."""

    def make(kind):
        name = f"archive_{uuid.uuid4().hex[:12]}"
        if kind == "sqlite":
            return str(tmp_path / f"{name}.db")
        # A schema is made far more quickly than a database.
        url = request.getfixturevalue("postgres_database")
        raw_sql.execute(url, f"CREATE SCHEMA {name}")
        return f"{url}{'&' if '?' in url else '?'}options=-csearch_path%3D{name}"

    return make


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, new_location):
    """Runs the test on each database. Parametrise it indirectly to choose one."""
    return new_location(request.param)


@pytest.fixture
def archive(location):
    """An archive that holds the Nile at Aswan as ``nile``."""
    from gaugebook import Archive

    with Archive(location, user="analyst") as opened:
        opened.import_file(NILE_CSV, station="nile")
        yield opened


@pytest.fixture
def login(archive, location):
    """``login("auditor")``: the archive's URL for a member of that role, granted as documented."""
    page = (ROOT / "docs" / "administration.md").read_text(encoding="utf-8")
    ((schema, may),) = raw_sql.execute(
        location, "SELECT current_schema(), rolsuper FROM pg_roles WHERE rolname = current_user"
    )
    if not may:
        pytest.skip("creating and dropping roles needs a superuser")
    mark = uuid.uuid4().hex[:8]
    grants = re.search(r"```sql\n(.*?)```", page, re.DOTALL)[1].replace("public", schema)
    grants = re.sub(r"gaugebook_(auditor|analyst)", rf"\1_{mark}", grants)
    raw_sql.execute(location, grants)
    roles = [f"auditor_{mark}", f"analyst_{mark}"]

    def member_of(role):
        name, url = f"one_{role}_{mark}", urlsplit(location)
        raw_sql.execute(location, f"CREATE ROLE {name} LOGIN PASSWORD 'x' IN ROLE {role}_{mark}")
        roles.append(name)
        return url._replace(netloc=f"{name}:x@{url.netloc.rpartition('@')[2]}").geturl()

    yield member_of
    raw_sql.execute(location, f"DROP OWNED BY {', '.join(roles)}", f"DROP ROLE {', '.join(roles)}")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return [json.loads(line, parse_constant=refuse) for line in self.out.splitlines()]


@pytest.fixture
def cli(location, tmp_path, monkeypatch, capsys):
    """Runs a command in this process on ``location``, and checks its exit status."""
    from gaugebook.cli.main import main

    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, db=location):
        capsys.readouterr()
        outcome = Outcome(main(["--db", str(db), *map(str, arguments)]), *capsys.readouterr())
        assert status in (None, outcome.status), outcome
        assert "Traceback" not in outcome.err
        return outcome

    return invoke


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the path, into which a test installs other people's plugins."""
    with third_party.Site(tmp_path / "site", monkeypatch) as folder:
        yield folder
