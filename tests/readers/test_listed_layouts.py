"""Awkward and real files, against the series that are listed beside them."""

import json

import pytest

import gaugebook
from rivers import reference_path


@pytest.mark.parametrize("folder", ["layouts", "real"])
def test_each_listed_file_gives_its_series(folder, tmp_path):
    if folder == "real":
        pytest.importorskip("netCDF4")

    listed = reference_path(f"cases/{folder}/expected.json")
    entries = [entry for entry in json.loads(listed.read_text("utf-8")) if entry.get("series")]
    assert entries
    for number, entry in enumerate(entries):
        words = entry["options"]
        options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
        with gaugebook.Archive(tmp_path / f"{number}.db") as archive:
            archive.import_file(listed.parent / entry["file"], **options)
            stored = [version.to_dict() for version in archive.series.list()]
        assert len(stored) == len(entry["series"]), entry["file"]
        for wanted in entry["series"]:
            stated = {key: value for key, value in wanted.items() if value is not None}
            # Single-precision numbers are stored as the decimals that they stand for.
            stated["mean"] = pytest.approx(stated["mean"], rel=1e-5)
            assert stated in [{key: each[key] for key in stated} for each in stored], entry["file"]
