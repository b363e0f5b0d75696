"""The tables. The ledger and the contents hold the record; the rest index it for queries.

Every row belongs to the ledger entry that wrote it, by ``seq``.
"""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

VERSION_TABLE = "gaugebook_version"
REVISIONS = ("0001", "0002")
"""The Alembic revisions that this release knows, oldest first."""

metadata = MetaData()

# In SQLite only an INTEGER key becomes the row id. In PostgreSQL, "C" orders text as SQLite does.
_SEQ = BigInteger().with_variant(Integer(), "sqlite")
_KEY = Text().with_variant(Text(collation="C"), "postgresql")


def _entry(*, primary_key: bool = True) -> Column[int]:
    return Column(
        "seq",
        _SEQ,
        ForeignKey("gaugebook_ledger.seq"),
        primary_key=primary_key,
        autoincrement=False,
        nullable=False,
    )


ledger = Table(
    "gaugebook_ledger",
    metadata,
    Column("seq", _SEQ, primary_key=True, autoincrement=False),
    Column("format", Integer, nullable=False),
    Column("kind", _KEY, nullable=False),
    Column("time", _KEY, nullable=False),
    Column("author", _KEY, nullable=False),
    Column("role", _KEY),
    Column("record", _KEY, nullable=False),
    Column("previous", _KEY, nullable=False),
    Column("digest", _KEY, nullable=False),
    Column("body", Text, nullable=False),
)

contents = Table(
    "gaugebook_contents",
    metadata,
    Column("digest", _KEY, primary_key=True),
    Column("part", Integer, primary_key=True, autoincrement=False),
    _entry(primary_key=False),
    Column("codec", _KEY, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("gaugebook_contents_by_seq", "seq"),
)

stations = Table(
    "gaugebook_stations",
    metadata,
    _entry(),
    Column("id", _KEY, nullable=False),
    Index("gaugebook_stations_by_id", "id", "seq"),
)

versions = Table(
    "gaugebook_series_versions",
    metadata,
    _entry(),
    Column("station", _KEY, nullable=False),
    Column("name", _KEY, nullable=False),
    Column("number", Integer, nullable=False),
    Column("digest", _KEY, nullable=False),
    UniqueConstraint("station", "name", "number", name="gaugebook_series_versions_number"),
)

environments = Table(
    "gaugebook_environments",
    metadata,
    _entry(),
    Column("digest", _KEY, nullable=False),
    UniqueConstraint("digest", name="gaugebook_environments_digest"),
)

runs = Table(
    "gaugebook_runs",
    metadata,
    _entry(),
    Column("id", _KEY, nullable=False),
    Column("method", _KEY, nullable=False),
    Column("status", _KEY, nullable=False),
    Column("author", _KEY, nullable=False),
    Column("started", _KEY, nullable=False),
    Column("fingerprint", _KEY, nullable=False),
    Column("has_forecast", Integer, nullable=False),
    UniqueConstraint("id", name="gaugebook_runs_id"),
    Index("gaugebook_runs_by_method", "method", "seq"),
    Index("gaugebook_runs_by_status", "status", "seq"),
    Index("gaugebook_runs_by_author", "author", "seq"),
    Index("gaugebook_runs_by_start", "started", "seq"),
    Index("gaugebook_runs_by_fingerprint", "fingerprint"),
    Index("gaugebook_runs_by_forecast", "has_forecast", "seq"),
)

run_inputs = Table(
    "gaugebook_run_inputs",
    metadata,
    _entry(),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("station", _KEY, nullable=False),
    Column("name", _KEY, nullable=False),
    Column("version", Integer, nullable=False),
    Index("gaugebook_run_inputs_by_station", "station", "seq"),
    sqlite_with_rowid=False,
)

run_values = Table(
    "gaugebook_run_values",
    metadata,
    _entry(),
    Column("name", _KEY, primary_key=True),
    Column("number", Double),
    Column("text", _KEY),
    Index("gaugebook_run_values_by_number", "name", "number", "seq"),
    sqlite_with_rowid=False,
)

annotations = Table(
    "gaugebook_annotations",
    metadata,
    _entry(),
    Column("id", _KEY, nullable=False),
    Column("run", _KEY, nullable=False),
    Column("kind", _KEY, nullable=False),
    UniqueConstraint("id", name="gaugebook_annotations_id"),
    Index("gaugebook_annotations_by_run", "run"),
)

items = Table(
    "gaugebook_items",
    metadata,
    _entry(),
    Column("kind", _KEY, nullable=False),
    Column("id", _KEY, nullable=False),
    UniqueConstraint("kind", "id", name="gaugebook_items_id"),
)
"""The records of the kinds that have no table of their own."""

links = Table(
    "gaugebook_links",
    metadata,
    _entry(),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("relation", _KEY, nullable=False),
    Column("source", _KEY, nullable=False),
    Column("target", _KEY, nullable=False),
    Index("gaugebook_links_by_source", "relation", "source", "seq"),
    Index("gaugebook_links_by_target", "relation", "target", "seq"),
    sqlite_with_rowid=False,
)
"""What a record says of other things: that a run yields a version, is in a study, and so on."""

INDEX_TABLES = (
    stations,
    versions,
    environments,
    runs,
    run_inputs,
    run_values,
    annotations,
    items,
    links,
)
"""Their rows follow from the records, as the `index_rows` of each kind lays down."""
