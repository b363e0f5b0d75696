"""Write the archive, bundle and seal of the current record format, for later releases to open.

Run it once, when a format is first released, with gaugebook installed from its wheel:
`python -m released.make_fixtures`, in `tests`.
What it has written is never written again.
"""

import contextlib
import io
import os
import re
import shutil
import sys
import tempfile
import traceback
import zipfile
from importlib.resources import files
from pathlib import Path
from unittest import mock

import numpy as np

from gaugebook import Archive, Selection, Series
from gaugebook.model.canonical import FORMAT
from gaugebook.plugin import Method
from released import format_2_records

HERE = Path(__file__).resolve().parent
# Every release computes these runs again, so the simulations are kept short.
BRIEF = {"rar-study": {"replicates": 200, "fits": 10}}
DAILY = ("baseflow", "daily-change", "droughts", "flow-duration", "low-flow")
ON_OTHERS = {
    **{name: ["brook"] for name in DAILY},
    "regional-mann-kendall": ["nile", "east", "west"],
}


def fail(series, params, rng):
    raise ZeroDivisionError("a fault in a method, on purpose")


FAILING = Method(name="failing", version="1", description="It always fails.", compute=fail)


def add_records(archive):
    archive.import_file(Path(str(files("gaugebook") / "demo" / "nile.csv")), station="nile")
    archive.import_file(HERE.parents[1] / "examples" / "data" / "zhengyixia.csv", station="正义峡")
    archive.stations.edit("nile", name="Aswan", river="Nile", add_tags="long")
    rng = np.random.default_rng(1)
    flows = rng.gamma(4, 25, 480).round(1)
    flows[100] = np.nan
    flags = ["ice" if month == 100 else "e" * (month > 470) for month in range(480)]
    months = Series.of("month", 1960 * 12 + np.arange(480), flows, flags, unit="m3/s")
    archive.series.add("007", months, note="Synthetic.")
    archive.stations.edit("007", name="Synthetic", latitude=-1.5, longitude=30, year_start=10)
    archive.series.add("007", rng.gamma(2, 50, 60), name="daily", start="2000-02-01", step="day")
    days = rng.gamma(2, 50, 365 * 13).round()
    archive.series.add("brook", days, start="2001-01-01", step="day", unit="m3/s")
    for station in ("east", "west"):
        archive.series.add(station, rng.gamma(4, 25, 60).round(), start=1901, unit="m3/s")
    peaks = Series.of("event", [18580000, 19000300, 19010517], [900, 610, 480], ["e", "", ""])
    archive.series.add("007", peaks, name="peak", unit="m3/s")


def add_runs(archive):
    for method in (method for method in archive.methods.list() if method.command == "run"):
        series = [] if method.needs and method.needs.series == "none" else ["nile"]
        series = ON_OTHERS.get(method.name, series)
        run = archive.run(method.name, series, BRIEF.get(method.name))
        assert run.status == "ok", run.summary
    wet_season = Selection(months="10-3", stat="volume", start=1962, gaps="longest")
    early = archive.run("mann-kendall", "007", selection=wet_season, note="The wet season.")
    archive.series.add("007", [55.5, 60.0], start="1999-12", step="month", note="Revised.")
    archive.runs.retract(early, "December 1999 has been revised.")
    archive.runs.note(archive.run("mann-kendall", "007", selection=wet_season), "Run again.")

    archive.forecasts.hindcast("persistence", "nile", start=1950)
    spread = {0.05: [650], 0.95: [1150]}
    archive.forecasts.add("nile", 1970, [900], spread, source="An example", issued="1969-12-01")
    archive.run("climatology", "nile", selection=Selection(end=1965))
    assert archive.forecasts.score()

    archive.methods.register(FAILING)
    in_full = traceback.format_exception

    def without_folders(*error):
        return [re.sub(r'File ".*[/\\]', 'File "', line) for line in in_full(*error)]

    with mock.patch.object(traceback, "format_exception", without_folders):
        assert archive.run("failing", "nile").status == "failed"


def require_no_local_path(bundle):
    """The bundle holds every record and content of the archive, unpacked."""
    places = {HERE.parents[1], Path(sys.prefix), Path(sys.base_prefix), Path.home()}
    with zipfile.ZipFile(io.BytesIO(bundle.read_bytes())) as packed:
        for name in packed.namelist():
            for place in (*places, tempfile.gettempdir()):
                assert f"{place}/".encode() not in packed.read(name), f"{name} holds {place}"


def with_this_python():
    """An outside script is recorded as `python`, since a path would be of one machine."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return mock.patch.dict(os.environ, PATH=path, no_proxy="127.0.0.1")


def make_fixtures(folder):
    if folder.exists():
        raise SystemExit(f"{folder} exists, and released fixtures are never written again.")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch), with_this_python():
        made = Path(scratch) / "made"
        made.mkdir()
        with Archive(made / "archive.sqlite", user="gaugebook") as archive:
            add_records(archive)
            add_runs(archive)
            format_2_records.add_series_and_runs(archive)
            key = format_2_records.add_study(archive, made)
            archive.ledger.seal(made / "seal.txt", sign=key)
            archive.bundles.export(all=True, to=made / "bundle.zip")
        require_no_local_path(made / "bundle.zip")
        shutil.copytree(made, folder)
    return folder


if __name__ == "__main__":
    written = make_fixtures(
        Path(sys.argv[1]).resolve() if sys.argv[1:] else HERE / f"format-{FORMAT}"
    )
    for path in sorted(written.iterdir()):
        print(f"{path.stat().st_size:>9,}  {path}")
