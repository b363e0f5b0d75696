"""``gaugebook report``: on runs, and on the whole archive."""

from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from defusedxml import ElementTree

import raw_sql
from gaugebook import Archive, Selection

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
MARKUP = "<script>alert(1)</script> $x$ \"'&amp;"


def test_a_run_is_reported_whole_after_its_plugin_has_gone(site, location, cli, page):
    tables = {"t": {"a": [7.25]}, "empty": {}}
    body = f'return Result("It is odd.", {{"k": float("nan"), "m": 1234.5678}}, {tables})'
    site.method("odd", body, extra='citation="Somebody (2001)."')
    with Archive(location) as archive:
        archive.series.add("a", [1.0, 3.0, 2.0], start=2001)
        run = archive.run("odd", "a")
        head = archive.ledger.head()
    site.uninstall("odd_plugin")
    assert cli("report", run.short_id, "-o", "r.html", "--json").json == [{"path": "r.html"}]
    report = page("r.html")
    for expected in (
        "It is odd.", "k not a number", "m 1235", "7.25", "Somebody (2001).", "odd_plugin 1.0",
        run.id, "a/flow@1", "gaugebook run odd a/flow@1", "is not installed", head.digest,
    ):  # fmt: skip
        assert expected in report.text
    assert len(report.figures) == 1
    with Archive(location) as archive:
        assert archive.ledger.head() == head


@sqlite_only
def test_retracted_and_stale_runs_are_marked_and_others_are_not(archive, tmp_path, page):
    stale = archive.run("record-quality", "nile")
    archive.series.add("nile", [800.0], start=1971)
    withdrawn, good = (archive.run("record-quality", "nile") for _ in range(2))
    archive.runs.retract(withdrawn, "The rating was wrong.")
    texts = [
        page(archive.reports.write(run, tmp_path / "r.html", figures=0)).text
        for run in (stale, withdrawn, good)
    ]
    assert ["stale" in text.lower() for text in texts] == [True, False, False]
    assert ["retracted" in text.lower() for text in texts] == [False, True, False]
    assert "The rating was wrong." in texts[1]


@sqlite_only
def test_false_discovery_control_counts_each_series_once(battery, location, tmp_path, page):
    battery("")
    with Archive(location) as archive:
        for station, p_value in {"a": 0.01, "b": 0.06, "c": 0.001}.items():
            archive.series.add(station, [1, p_value], start=2001)
        runs = [archive.run("chance", station) for station in "aabc"]
        archive.runs.retract(runs[-1], "Wrong gauge.")
        text = page(archive.reports.write(runs, tmp_path / "r.html", figures=0)).text
    assert "in 1 of 2 series" in text
    assert "a/flow@1 (q = 0.02)" in text


@sqlite_only
def test_users_text_stays_text_in_pages_and_figures(location, tmp_path, page):
    station = f"黄河 Волга {MARKUP}"
    with Archive(location, user=MARKUP) as archive:
        archive.series.add(
            station, [1.0, 3.0, 2.0], name="flow", start=2001, unit="<b>$y$", note=MARKUP
        )
        archive.stations.edit(station, name=f"{MARKUP}\x1b\u202e", river=MARKUP, tags=[MARKUP])
        run = archive.run("record-quality", station, note=MARKUP)
        archive.runs.retract(run, MARKUP)
        archive.reports.write(run, tmp_path / "r.html", title=MARKUP)
        archive.reports.site(tmp_path / "site", figures=0)
    for path in tmp_path.rglob("*.html"):
        written = page(path)
        assert MARKUP in written.text
        assert not {"\x1b", "\u202e"} & set(written.text)
        assert written.all("b") == []
        assert "<script>alert" not in path.read_text(encoding="utf-8")
    drawn = ElementTree.fromstring(page(tmp_path / "r.html").figures[0])
    assert f"{station}/flow (<b>$y$)" in list(drawn.itertext())


@sqlite_only
def test_a_century_of_days_makes_a_file_small_enough_to_mail(location, tmp_path, page):
    with Archive(location) as archive:
        flow = np.random.default_rng(0).lognormal(size=36_525)
        archive.series.add("a", flow, start="1900-01-01", unit="m3/s")
        path = archive.reports.write(archive.run("record-quality", "a"), tmp_path / "r.html")
    assert path.stat().st_size < 400_000
    assert "a/flow (m³/s)" in page(path).figures[0]


def test_the_site_shows_the_whole_archive_and_every_link_leads_somewhere(archive, cli, page):
    for station in ("../up", "CON", "con", "a/b#?%41"):
        archive.series.add(station, [1.0, 2.0], start=2001)
        archive.run("record-quality", station)
    archive.run("persistence", "nile", selection=Selection(end=1969))
    archive.series.add("nile", [800.0], start=1960)
    head = archive.ledger.head()
    (told,) = cli("report", "--all", "-o", "out/site", "--figures", "1", "--json").json
    assert (told["stations"], told["runs"], told["ledger_ok"]) == (5, 5, True)
    assert archive.ledger.head() == head

    pages = {path.resolve(): page(path) for path in Path().rglob("*.html")}
    assert len(pages) == 7 + 5 + 5
    linked = {
        (path.parent / unquote(link["href"])).resolve()
        for path, written in pages.items()
        for link in written.all("a")
    }
    assert linked == set(pages)
    assert "5 runs: 1 stale" in page("out/site/index.html").text
    # Thousands of pages share the style, so none holds it.
    assert not any(written.all("style") for written in pages.values())
    assert f"all {head.seq} entries" in page("out/site/ledger.html").text
    nile = page("out/site/stations/nile.html").text
    assert all(version.digest in nile for version in archive.series.history("nile"))
    # The Nile had 714 in 1969 and 740 in 1970.
    assert "mean absolute error 26 × 10⁸ m³" in page("out/site/forecasts.html").text


@sqlite_only
def test_the_scoreboard_holds_forecasts_from_elsewhere_and_of_events(archive, cli, page):
    source = ["--source", MARKUP, "--issued", "1959"]
    cli("forecast", "add", "nile", *source, "--time", "1960", "--value", "800")
    cli("forecast", "add", *source, "--time", "2100", "--event", "wet decade")
    cli("report", "--all", "-o", "site", "--figures", "0")
    cli("report", "--all", "-o", "all.html")
    text = page("site/forecasts.html").text
    # The Nile had 815 in 1960.
    for expected in (MARKUP, "dated 1959", "mean absolute error 15 ×", "wet decade", "pending"):
        assert expected in text
    assert "Report on 2 runs" in page("all.html").text


@sqlite_only
def test_the_sites_front_page_says_what_needs_attention(archive, cli, page):
    archive.studies.new("dam")
    archive.run("rescaled-range", "nile", study="dam")
    archive.forecasts.add("nile", 1971, 900, source="Bureau", issued=1970)
    archive.ledger.seal("seal.txt")
    archive.series.add("nile", [800.0], start=1971)
    cli("report", "--all", "-o", "site", "--figures", "0", "--seal", "seal.txt")
    text = page("site/index.html").text
    for expected in (
        "dam: 1 of 1 run stale",
        "Bureau on nile/flow: 1 forecast",
        "The seal vouches for",
    ):
        assert expected in text
    (study,) = Path("site/studies").iterdir()
    assert "Stale, since" in page(study).text


@sqlite_only
def test_a_vast_table_is_cut_short_and_says_so(site, location, tmp_path, page):
    site.method("vast", 'return Result("Big.", {}, {"t": {f"c{k}": range(90) for k in range(40)}})')
    with Archive(location) as archive:
        archive.series.add("a", [1.0, 3.0], start=2001)
        report = page(
            archive.reports.write(archive.run("vast", "a"), tmp_path / "r.html", figures=0)
        )
    assert len(report.all("td")) == 50 * 25
    assert "the start of 90 rows and 40 columns" in report.text


@sqlite_only
@pytest.mark.parametrize("body", ["replace(body, 'no gaps', 'no flaw')", "'{'"])
def test_the_site_of_a_tampered_archive_says_so(archive, location, cli, page, body):
    good, bad = (archive.run("record-quality", "nile") for _ in range(2))
    seq = archive.ledger.head().seq
    raw_sql.drop_guards(location)
    raw_sql.execute(location, f"UPDATE gaugebook_ledger SET body = {body} WHERE seq = {seq}")
    cli("report", "--all", "-o", "site", "--figures", "0", status=1)
    index = page("site/index.html").text
    assert f"The ledger has a fault at entry {seq}." in index
    assert "damaged" not in page(f"site/runs/{good.id}.html").text
    if body == "'{'":
        assert f"unreadable: the run at ledger entry {seq}" in index
    else:
        assert "Damaged." in page(f"site/runs/{bad.id}.html").text


@sqlite_only
def test_a_site_replaces_its_own_pages_and_no_others(archive, cli, tmp_path):
    run = archive.run("record-quality", "nile")
    archive.reports.site("site", figures=0)
    own = tmp_path / "site" / "runs" / "mine.html"
    own.write_text("mine", encoding="utf-8")
    cli("init", db="empty.db")
    cli("report", "--all", "-o", "site", db="empty.db")
    assert list(own.parent.iterdir()) == [own]
    assert run.short_id not in Path("site/runs.html").read_text(encoding="utf-8")

    Path("index.html").write_text("mine", encoding="utf-8")
    assert "would be overwritten" in cli("report", "--all", "-o", ".", status=2).err
    assert Path("index.html").read_text(encoding="utf-8") == "mine"


@sqlite_only
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name the runs"),
        (["beef"], "no run 'beef'"),
        (["last", "--all"], "only one"),
        (["--all"], "no runs"),
    ],
)
def test_a_bad_request_writes_nothing(archive, cli, arguments, message):
    assert message in cli("report", *arguments, "-o", "r.html", status=2).err
    assert not Path("r.html").exists()
