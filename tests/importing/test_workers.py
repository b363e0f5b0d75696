import gzip
import os
import zipfile

import pytest

from gaugebook import Archive
from gaugebook.importing import ahead
from rivers import NILE_CSV

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
NILE = NILE_CSV.read_bytes()
TELLING_READER = """
import os
from gaugebook.plugin import *

def read(source, options):
    if source.name == "crash.pid" and os.getpid() != {caller}:
        os._exit(1)
    return [Reading(series=Series.of("year", [2000], [os.getpid()]))]

@hookimpl
def register_readers():
    return [Reader(name="pid", version="1", description="Who read it.", read=read,
                   detect=lambda source: float(source.name.endswith(".pid")))]
"""


def test_workers_store_and_refuse_the_same_in_the_same_order(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(ahead, "_MOST_BYTES", len(NILE))
    (folder := tmp_path / "files").mkdir()
    (folder / "a.csv").write_bytes(NILE)
    (folder / "b.csv.gz").write_bytes(gzip.compress(NILE))
    (folder / "bad.csv").write_bytes(b"nothing here")
    (folder / "terms.pdf").write_bytes(b"%PDF")
    with zipfile.ZipFile(folder / "c.zip", "w") as members:
        members.writestr("a.csv", "year,flow\n1971,800\n1972,810\n")
        members.writestr("large.csv", NILE + b"1971,800\n")
        members.writestr("small.csv", NILE)

    alone = cli("import", folder, status=1, db="alone.db")
    helped = cli("import", folder, "--workers", 2, status=1, db="helped.db")
    assert (helped.out, helped.err.replace("helped", "alone")) == (alone.out, alone.err)
    with Archive("helped.db") as archive:
        counts = {version.reference: version.count for version in archive.series.list()}
        assert b"".join(archive.series.original("b")) == (folder / "b.csv.gz").read_bytes()
    assert counts == {"a/flow@2": 102, "b/flow@1": 100, "large/flow@1": 101, "small/flow@1": 100}


def test_the_caller_reads_on_when_a_worker_is_lost(location, tmp_path, site):
    site.install("pid_plugin", TELLING_READER.format(caller=os.getpid()))
    paths = [tmp_path / f"{name}.pid" for name in ("first", "crash", *"abcdef")]
    for path in paths:
        path.write_text("anything")
    with Archive(location) as archive:
        read_by = [done.series[0].version.mean for done in archive.import_files(paths, workers=1)]
    assert [pid == os.getpid() for pid in read_by] == [False] + [True] * 7


def test_no_workers_is_out_of_range(cli):
    assert "Use 1 to 256" in cli("import", NILE_CSV, "--workers", 0, status=2).err
