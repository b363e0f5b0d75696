"""Each kind of record that format 2 added, and what every later release must say of them."""

import subprocess
from pathlib import Path

import numpy as np

from gaugebook import Archive
from timestamp_authority import make_keys, serving

SCRIPT = """
import json
json.dump({"rows": len(list(open("input-1.csv"))) - 1}, open("values.json", "w"))
"""
REPORT = b"The reservoir is large enough.\n"
LATER = 2200
"""A year that a forecast stays in advance of."""


def add_series_and_runs(archive):
    """It works in a scratch folder, so that files are named without one."""
    rng = np.random.default_rng(2)
    archive.series.add(
        "east", rng.gamma(20, 40, 60).round(), name="rainfall", start=1901, unit="mm"
    )
    archive.run("trend", "east", roles="rainfall")
    archive.run("baseflow", "brook", save=True)
    archive.run("mann-kendall", "brook/baseflow")
    Path("old.csv").write_text("first_year,last_year,perception_low\n1850,1900,900\n", "utf-8")
    assert archive.run("flood-frequency", "east", {"thresholds": "old.csv"}).files
    before = archive.run("pettitt", "brook")
    # One more day is stored as a change.
    archive.series.add("brook", [70], start="2013-12-29", step="day")
    assert archive.rerun(before)[0].id

    Path("weir.txt").write_text("A weir\n1990 <0.5\n1991 Dry\n1992 4\n", encoding="utf-8")
    layout = 'header_row = 0\nskip_rows = ["A weir"]\nunit = "m3/s"\n'
    archive.import_file("weir.txt", station="wier", layout_text=layout)
    archive.stations.rename("wier", "weir", "It was mistyped.")
    archive.stations.retire("weir", "It is too short.")
    archive.series.add("west", [5], start=1961)
    archive.series.withdraw("west", "It is another river's.")

    wrong = archive.forecasts.add("nile", LATER, 9000, source="A bureau", issued=2020).run
    archive.forecasts.add("nile", LATER, 900, source="A bureau", issued=2020, corrects=wrong)
    Path("members.csv").write_text("year,a,b,c\n1969,700,800,950\n", encoding="utf-8")
    archive.forecasts.add_file(
        "nile", "members.csv", source="An ensemble", issued="1968-12-01", ensemble=True
    )

    # Another office's forecasts bring an import, and a link that says what was left out.
    with Archive("office.sqlite", user="office") as office:
        office.series.add("north", rng.gamma(4, 25, 30).round(), start=1901)
        told = [
            office.forecasts.add("north", y, 90, source="North", issued=1920) for y in (1925, 1926)
        ]
        office.bundles.export(told[0].run, to="office.zip")
    archive.bundles.import_file("office.zip", prefix="theirs-")


def add_study(archive, folder):
    """Returns the key that signed it. The auditor's trusted keys are left in ``folder``."""
    archive.studies.new("reservoir", "Is it large enough?")
    run = archive.run("spearman", "nile", study="reservoir")
    archive.runs.retract(run, "By mistake.")
    archive.runs.reinstate(run, "It was right.")
    Path("count.py").write_text(SCRIPT, encoding="utf-8")
    archive.record(["python", "count.py"], "nile", study="reservoir")
    Path("report.txt").write_bytes(REPORT)
    archive.studies.attach("reservoir", "report.txt")

    key = Path("key").resolve()
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", key], check=True)
    (folder / "allowed-signers").write_bytes(b"reviewer " + Path("key.pub").read_bytes())
    with Archive(archive.location, user="reviewer") as reviewer:
        reviewer.runs.approve(run)
        reviewer.studies.approve("reservoir", "Checked.", sign=key)

    with serving(make_keys(Path.cwd())) as authority:
        archive.ledger.stamp(authority.url)
    (folder / "root.pem").write_bytes(authority.root.read_bytes())
    return key


def check_meaning(archive, folder):
    """Of the archive itself, or of one that received its bundle."""
    study = archive.studies.get("reservoir", signers=folder / "allowed-signers")
    assert [(run.method, run.retracted) for run in study.runs] == [
        ("spearman", False),
        ("outside-script", False),
    ]
    assert study.runs[1].values == {"rows": 100}
    assert [(one.status, one.signature, one.signer) for one in study.approvals] == [
        ("holds", "good", "reviewer")
    ]
    assert b"".join(archive.studies.file("reservoir", "report.txt")) == REPORT

    assert (archive.stations.get("wier").id, list(archive.stations.retired())) == ("weir", ["weir"])
    assert archive.series.get("weir").values[1:].tolist() == [0, 4]
    assert (archive.series.version("west").number, archive.series.get("west@2").count) == (1, 61)
    assert archive.series.get("brook").values[-1] == 70
    assert archive.series.version("brook/baseflow").made_by is not None
    assert [one.series for one in archive.runs.repeats()] == ["brook/flow"]

    assert [one.trusted for one in archive.ledger.stamps(certificates=folder / "root.pem")] == [
        True
    ]
    listed = [one.to_dict() for one in archive.forecasts.list(certificates=folder / "root.pem")]
    assert {one["evidence"] for one in listed if one["in_advance"]} == {"timestamp"}
