"""The check that docs/format.md gives must work as printed, with the standard library alone."""

import json
import re
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest

import raw_sql
from gaugebook import Selection, Series
from gaugebook.store.database import schema
from rivers import ROOT

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
PAGE = (ROOT / "docs" / "format.md").read_text(encoding="utf-8")
SCRIPT = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
NOISE = np.random.default_rng(0).random(500)


def independent_check(location, folder, then=""):
    shutil.copy(location, folder / "gaugebook.db")
    command = [sys.executable, "-I", "-S", "-c", SCRIPT + then]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.fixture(autouse=True)
def _every_kind(archive):
    archive.series.add("黄河", [*NOISE, np.nan], start=1400, unit="m³/s")
    archive.series.add("peaks", Series.of("event", [18580000, 19000102], [1, 2], ["e", ""]))
    run = archive.run("rescaled-range", "nile", selection=Selection(start=1880, as_of="2999"))
    archive.runs.retract(archive.runs.note(run, "é"), "trial")


def test_the_page_arrives_at_the_same_head_and_values(archive, location, tmp_path):
    stored = archive.series.version("黄河").data.values
    then = f"print(content(sqlite3.connect('gaugebook.db'), {stored!r}).hex())"
    head, values = independent_check(location, tmp_path, then).stdout.split()[-2:]
    assert head == archive.ledger.head().digest
    assert bytes.fromhex(values) == struct.pack("<500dQ", *NOISE, 0x7FF8000000000000)
    assert ("zlib-transposed",) in raw_sql.execute(location, "SELECT codec FROM gaugebook_contents")


def test_the_page_catches_a_changed_record(location, tmp_path):
    raw_sql.drop_guards(location)
    raw_sql.execute(location, "UPDATE gaugebook_ledger SET body = replace(body, 'trial', 'error')")
    assert "AssertionError: record" in independent_check(location, tmp_path).stderr


def test_the_page_names_every_table_column_and_key(location):
    names = {
        name for table in schema.metadata.tables.values() for name in (table.name, *table.c.keys())
    }
    for (body,) in raw_sql.execute(location, "SELECT body FROM gaugebook_ledger"):
        record = json.loads(body)
        for part in (record, *(record.get(key) or {} for key in ("data", "source", "code"))):
            names.update(part)
    assert {name for name in names if f"`{name}`" not in PAGE} == set()
