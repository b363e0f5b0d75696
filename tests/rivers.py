"""Records for tests: the Nile, which ships with the project, and reference files where present."""

import csv
from importlib.resources import files
from pathlib import Path

import pytest

from gaugebook.plugin import Series
from gaugebook.series.times import parse_label

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT.parent / "shared"
NILE_CSV = Path(str(files("gaugebook") / "demo" / "nile.csv"))


def reference_path(relative):
    """A file among the reference records. Skips the test only if their whole folder is absent."""
    if not REFERENCE.is_dir():
        pytest.skip("the reference records are not beside the checkout")
    path = REFERENCE / relative
    if not path.exists():
        pytest.fail(f"the reference records have no {relative}")
    return path


def read_series(path, unit=""):
    """A two-column CSV file as a series, read without the product's readers."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    steps, times = zip(*(parse_label(row[0]) for row in rows), strict=True)
    values = [float(row[1] or "nan") for row in rows]
    return Series.of(steps[0], times, values, unit=unit, label=f"{path.stem}/flow")


def reference_series(name, unit=""):
    """Such as ``reference_series("mcleod-hipel/gota")``."""
    return read_series(reference_path(f"series/{name}.csv"), unit)


def nile():
    """Annual flow at Aswan, 1871 to 1970."""
    return read_series(NILE_CSV, "10^8 m3")
