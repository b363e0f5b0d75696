"""An archive with rows in every table, and the means to forge its chain as its owner could."""

import hashlib
import json

import numpy as np

import raw_sql
from gaugebook import Series
from gaugebook.plugin import Forecast, Method, Result

PEAKS = Series.of("event", [18580000, 19000102, 19010300], [1, 2, np.nan], ["e", "", "=ice"])


def awkward(series, params, rng):
    values = {"z": -0.0, "nan": np.nan, "$float": "nul\0", "big": np.inf, "word": "黄河"}
    tables = {"../a b": {"=x": [1.5, np.nan], "text": ["a;b", "half \ud800"]}, "empty": {}}
    forecast = Forecast([1971, 1972], [900, 910], {0.05: [700, 690], 0.95: [1100, 1120]})
    return Result("Awkward.", {**values, "draw": rng.random()}, tables, ["Beware."], forecast)


def faulty(series, params, rng):
    raise ZeroDivisionError("no flow")


def register(archive):
    for compute in (awkward, faulty):
        name = compute.__name__
        method = Method(name=name, version="1", description="A.", compute=compute, forecasts=True)
        archive.methods.register(method)


def fill(archive):
    """Add to an archive that holds the Nile. Returns a run on its second version."""
    register(archive)
    archive.stations.edit("nile", river="Nile", latitude=24.0, add_tags="africa")
    archive.series.add("黄河/上游", PEAKS, name="peak")
    archive.runs.retract(archive.run("rescaled-range", "nile"), "Superseded.")
    archive.series.add("nile", [750.0], start=1970, note="Revised.")
    archive.run("faulty", "nile")
    return archive.runs.note(archive.run("awkward", "nile", note="é"), "Checked.")


def canonical(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def sha256(text):
    return hashlib.sha256(text.encode() if isinstance(text, str) else text).hexdigest()


def execute(location, statement, *values):
    """One statement, with ``?`` for each value."""
    with raw_sql.connect(location) as connection:
        postgres = raw_sql.is_postgres(location)
        connection.execute(statement.replace("?", "%s") if postgres else statement, values)


def rechain(location):
    """Make every entry's digests right again, as docs/format.md defines them."""
    names = ("seq", "format", "kind", "time", "author", "role")
    query = f"SELECT body, {', '.join(names)} FROM gaugebook_ledger ORDER BY seq"
    update = "UPDATE gaugebook_ledger SET record = ?, previous = ?, digest = ? WHERE seq = ?"
    previous = "0" * 64
    for body, *cells in raw_sql.execute(location, query):
        entry = dict(zip(names, cells, strict=True), record=sha256(body), previous=previous)
        digest = sha256(canonical(entry))
        execute(location, update, entry["record"], previous, digest, entry["seq"])
        previous = digest


def all_rows(location):
    from gaugebook.store.database import schema

    return {
        name: sorted(raw_sql.execute(location, f"SELECT * FROM {name}"), key=lambda r: str(r[:2]))
        for name in schema.metadata.tables
    }
