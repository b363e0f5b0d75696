"""An archive with rows in every table, and the means to forge its chain as its owner could."""

import hashlib
import json
import uuid

import numpy as np

import raw_sql
from gaugebook import Series
from gaugebook.model.kinds import KINDS
from gaugebook.model.record.content import Content, KeptFile
from gaugebook.plugin import File, Forecast, Method, Params, Result

PEAKS = Series.of("event", [18580000, 19000102, 19010300], [1, 2, np.nan], ["e", "", "=ice"])


class Limits(Params):
    limits: File | None = None


def awkward(series, params, rng):
    values = {"z": -0.0, "nan": np.nan, "$float": "nul\0", "big": np.inf, "word": "黄河"}
    tables = {"../a b": {"=x": [1.5, np.nan], "text": ["a;b", "half \ud800"]}, "empty": {}}
    forecast = Forecast([1971, 1972], [900, 910], {0.05: [700, 690], 0.95: [1100, 1120]})
    return Result(
        "Awkward.",
        {**values, "draw": rng.random()},
        tables,
        ["Beware."],
        forecast,
        {"peaks": PEAKS},
    )


def faulty(series, params, rng):
    raise ZeroDivisionError("no flow")


def register(archive):
    for compute in (awkward, faulty):
        name = compute.__name__
        method = Method(
            name=name, version="1", description="A.", compute=compute, params=Limits, forecasts=True
        )
        archive.methods.register(method)


def fill(archive):
    """Add to an archive that holds the Nile. Returns a run on its second version."""
    register(archive)
    archive.stations.edit("nile", river="Nile", latitude=24.0, add_tags="africa")
    archive.series.add("黄河/上游", PEAKS, name="peak")
    archive.runs.retract(archive.run("rescaled-range", "nile"), "Superseded.")
    archive.series.add("nile", [750.0], start=1970, note="Revised.")
    failed = archive.run("faulty", "nile")
    run = archive.run("awkward", "nile", {"limits": File("é.csv", b"1,2")}, note="é", save=True)
    decide(archive, run, failed)
    return archive.runs.note(run, "Checked.")


def decide(archive, run, earlier):
    """One of each of the actions of format 2."""
    content, study = Content.of(b"A report."), uuid.uuid4().hex
    file, on_study = KeptFile("report.txt", content.digest, 9), {"on": "study", "target": study}
    head = {"archive": study, "entries": 1, "head": "0" * 64, "authority": "http://127.0.0.1"}
    actions = {
        "study": {"id": study, "name": "dam"},
        "membership": {"study": study, "run": run.id, "included": True},
        "attachment": {**on_study, "file": file},
        "approval": {**on_study, "state": "0" * 64, "approved": True, "signature": None},
        "link": {"relation": "repeats", "run": run.id, "earlier": earlier.id},
        "withdrawal": {"station": "nile", "name": "flow", "version": 1, "withdrawn": False},
        "rename": {"station": "黄河/上游", "to": "huang-he"},
        "retirement": {"station": "nile", "retired": False},
        "timestamp": {**head, "token": file, "chain": file},
        "reinstatement": {"kind": "reinstatement", "run": earlier.id},
    }
    with archive._workspace.writing() as writer:
        for kind, keys in actions.items():
            signed = {"id": uuid.uuid4().hex, "text": "é", "user": "analyst", "time": writer.time}
            new = [content] if file in keys.values() else []
            writer.append([KINDS[kind].of(KINDS[kind].holds(**signed | keys), new)])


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
