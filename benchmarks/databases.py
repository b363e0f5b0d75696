"""Throwaway databases, and what their owner can do to them behind gaugebook's back."""

import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from tests import postgres_server, raw_sql

from benchmarks.figures import UnavailableError
from gaugebook.store.database import schema


@contextmanager
def postgres_databases(count: int) -> Iterator[list[str]]:
    """Empty databases on the server that the tests use, which are dropped afterwards."""
    with ExitStack() as cleanup:
        try:
            url = cleanup.enter_context(postgres_server.server_url())
        except pytest.skip.Exception as reason:
            raise UnavailableError(f"{reason}.") from None
        server = url.replace("postgresql+psycopg:", "postgresql:")
        names = [f"gaugebook_bench_{uuid.uuid4().hex[:12]}" for _ in range(count)]
        for name in names:
            raw_sql.execute(server, f"CREATE DATABASE {name}")
            cleanup.callback(raw_sql.execute, server, f"DROP DATABASE {name} WITH (FORCE)")
        yield [urlsplit(server)._replace(path=f"/{name}").geturl() for name in names]


def withhold_statistics(location: str) -> None:
    """Keep PostgreSQL from gathering its planner's statistics. SQLite never does unasked."""
    if raw_sql.is_postgres(location):
        for table in schema.metadata.tables:
            raw_sql.execute(location, f"ALTER TABLE {table} SET (autovacuum_enabled = false)")


def gather_statistics(location: str) -> None:
    raw_sql.execute(location, "VACUUM ANALYZE" if raw_sql.is_postgres(location) else "ANALYZE")


def stored_bytes(location: str) -> int:
    if raw_sql.is_postgres(location):
        return int(raw_sql.execute(location, "SELECT pg_database_size(current_database())")[0][0])
    return Path(location).stat().st_size
