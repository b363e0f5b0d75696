"""What the pages say, and that their twins agree with the command line."""

import json
import re
from urllib.parse import urljoin

import numpy as np
import pytest

import raw_sql
from gaugebook import Archive, Selection, Series
from gaugebook.plugin import Method, Needs, Result
from gaugebook.web.shapes import SHAPES
from store import every_kind
from web.reader import ROOT, Reader

pytestmark = pytest.mark.usefixtures("undrawn")
sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def _last(series, params, rng):
    """A test whose p-value is the last value, and whose slope is the first."""
    slope, p_value = series.values[0], series.values[-1]
    return Result("A test.", {"p_value": p_value, "significant": p_value < 0.05, "slope": slope})


@pytest.fixture
def last(archive):
    needs = Needs(min_length=1, allow_constant=True)
    method = Method(name="last", version="1", description="", compute=_last, needs=needs)
    archive.methods.register(method)

    def run(station, *values, **options):
        if values:
            archive.series.add(station, values, start=2001)
        return archive.run("last", station, **options)

    return run


_TYPES = {
    str: {"string"}, int: {"integer", "number"}, float: {"number"}, bool: {"boolean"},
    list: {"array"}, dict: {"object"}, type(None): {"null"},
}  # fmt: skip


def assert_fits(value, schema, where):
    assert _TYPES[type(value)] & {*np.atleast_1d(schema["type"])}, (where, value)
    if "properties" in schema:
        assert {*schema["required"]} <= {*value} <= {*schema["properties"]}, where
        for key, one in value.items():
            assert_fits(one, schema["properties"][key], f"{where} {key}")
    for item in value if "items" in schema else ():
        assert_fits(item, schema["items"], where)


def test_every_link_leads_somewhere_with_every_kind_of_record_and_nothing_is_written(
    archive, location
):
    every_kind.fill(archive)
    before = every_kind.all_rows(location)
    with Reader(archive) as reader:
        found = reader.crawl()
        described = reader.json("/openapi.json")["paths"]
        run = next(run for run in archive.runs.list() if run.inputs and run.tables)
        twins = {address.replace(ROOT, "/"): one for address, one in found.items()}
        for address in (
            f"runs/{run.id}/lineage",
            f"runs/{run.id}/table?name={next(iter(run.tables))}",
            f"series/{run.inputs[0].reference}/values",
            f"compare?run={run.id}&run={archive.runs.list()[0].id}",
            "search?q=e",
            "changes",
        ):
            twins[f"/api/{address}"] = reader.get(f"/api/{address}")
    for path, about in described.items():
        if content := about["get"]["responses"]["200"]["content"].get("application/json"):
            pattern = re.sub("{.*?}", "[^/?]+", path) + r"(\?(?!.*format=csv).*)?"
            answers = [one for address, one in twins.items() if re.fullmatch(pattern, address)]
            assert answers, path
            for answer in answers:
                assert_fits(answer.json(), content["schema"], path)
    assert every_kind.all_rows(location) == before
    assert {f"{ROOT}runs/{run.id}" for run in archive.runs.list()} < set(found)
    assert {"/api/stations", "/api/runs", "/api/runs/{run}"} < set(described)
    assert all(one["get"]["description"] for one in described.values())
    for address, answer in found.items():
        assert "default-src 'none'" in answer.headers["content-security-policy"], address
        assert "unsafe" not in answer.headers["content-security-policy"]


def test_twins_have_the_shapes_of_the_command_line(archive, reader, cli, tmp_path):
    archive.studies.new("dam")
    one = archive.run("rescaled-range", "nile", study="dam")
    archive.series.add("nile", [800.0], start=1971)
    other = archive.run("persistence", "nile")
    (tmp_path / "a.txt").write_bytes(b"a")
    archive.runs.attach(one, tmp_path / "a.txt")
    archive.runs.approve(one)
    archive.stations.rename("nile", "aswan")
    for address, command in {
        "stations": "station list",
        "runs": "runs list",
        "runs?method=persistence&sort=started": "runs list --method persistence",
        "studies": "study list",
        f"compare?run={one.id}&run={other.id}": f"runs diff {one.id} {other.id}",
    }.items():
        assert reader.json(f"/api/{address}") == cli(*command.split(), "--json").json
    for address, command in {
        "stations/nile": "station show nile",
        "series/aswan/flow@1": "series show aswan/flow@1",
        f"runs/{one.short_id}": f"runs show {one.id}",
        f"runs/{one.id}/lineage": f"runs lineage {one.id}",
        "studies/dam": "study show dam",
        "ledger/check": "ledger check",
    }.items():
        assert [reader.json(f"/api/{address}")] == cli(*command.split(), "--json").json
    assert reader.json("/api/ledger")[::-1] == cli("ledger", "log", "--json").json
    listed = reader.json(f"/api/forecasts/{other.id}")["listed"]
    assert listed == cli("forecast", "list", "--json").json
    values = reader.get("/api/series/nile/flow/values?format=csv").text
    assert values == cli("series", "export", "nile").out


def test_the_front_page_follows_the_archive_as_it_changes(archive, reader, last):
    def attention():
        return reader.json("/api/overview")["attention"]

    archive.studies.new("dam")
    old = last("a", 1, 0.5, study="dam")
    last("b", 1, 0.5)
    archive.forecasts.add("nile", 1971, 900, source="Bureau", issued=1970)
    assert attention() == {"studies": 0, "changes": 0, "forecasts": 0}
    assert "Nothing on record says otherwise" in reader.page(f"/runs/{old.id}").text

    for station, value in {"a": 0.01, "b": 0.4, "nile": 800}.items():
        archive.series.add(station, [value], start=1971 if station == "nile" else 2003)
    assert attention() == {"studies": 1, "changes": 0, "forecasts": 1}
    assert "dam: 1 of 1 run stale" in reader.page("/").text
    assert "whether its conclusion holds is not known" in reader.page(f"/runs/{old.id}").text

    changed = archive.rerun(stale=True)[0]
    list(archive.forecasts.record_scores(archive.forecasts.scoreboard()))
    assert attention() == {"studies": 1, "changes": 1, "forecasts": 0}
    assert reader.json("/api/changes") == [changed.to_dict()]
    for address in ("/", "/studies/dam"):
        assert "a/flow, last: not significant became significant" in reader.page(address).text
    said = reader.page(f"/runs/{old.id}").text
    assert "The conclusion has changed." in said
    assert "Nothing on record" not in said

    archive.runs.retract(changed.id, "A typing error.")
    assert attention()["changes"] == 0
    assert "The conclusion has changed." not in reader.page(f"/runs/{old.id}").text


def test_a_reversed_direction_is_a_changed_conclusion(archive, reader, last):
    last("turns", 1.0, 0.01)
    last("stays", 1.0, 0.01)
    last("unclear", 1.0, 0.5)
    for station, slope in {"turns": -1.0, "stays": 2.0, "unclear": -1.0}.items():
        archive.series.add(station, [slope], start=2001)
    archive.rerun(stale=True)
    assert [one["series"] for one in reader.json("/api/changes")] == ["turns/flow"]
    assert_fits(reader.json("/api/changes"), SHAPES["changes"], "changes")
    assert "significant (rising) became significant (falling)" in reader.page("/").text


@sqlite_only
def test_a_forecast_that_was_entered_late_is_not_said_to_have_been_made_late(archive, reader):
    run = archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969).run
    assert "Recorded in advance" in reader.page("/forecasts").text
    said = reader.page(f"/forecasts/{run.id}").text
    assert "not recorded in advance" in said
    assert "90% interval Observed" not in said


@sqlite_only
def test_a_misspelt_filter_is_refused_and_a_table_says_its_encoding(archive, reader):
    assert "'stauts'" in reader.json("/api/runs?stauts=stale", 400)["error"]
    assert reader.get("/api/stations?format=csv").content.startswith(b"id,")
    archive.stations.edit("nile", name="Assuán")
    assert reader.get("/api/stations?format=csv").content.startswith(b"\xef\xbb\xbfid,")


@sqlite_only
def test_the_seal_is_compared_with_the_ledger(archive, location, tmp_path):
    seal = tmp_path / "seal.txt"
    entries = archive.ledger.seal(seal).entries
    archive.stations.edit("nile", river="Nile")
    with Reader(archive, seal=seal) as reader:
        said = reader.page("/").text
        assert f"by analyst, at entry {entries}, which still" in said
        assert "1 later entry is outside the seal" in said
        assert "has not been checked" in said
        assert f"The seal vouches for the first {entries}." in reader.page("/ledger/check").text
        reader.browser.next_check = 0
        raw_sql.drop_guards(location)
        raw_sql.execute(location, "UPDATE gaugebook_ledger SET author = 'other' WHERE seq = 2")
        every_kind.rechain(location)
        assert "The seal does not hold." in reader.page("/").text
        assert not reader.json("/api/ledger/check")["ok"]
        assert "The ledger has a fault" in reader.page("/").text
        seal.unlink()
        assert "cannot be read" in reader.page("/").text


@sqlite_only
def test_a_run_says_that_its_method_was_corrected_and_its_kept_code_is_never_run(
    site, location, tmp_path
):
    trace = tmp_path / "imported"
    site.method("odd", extra=f"citation=str(open({str(trace)!r}, 'w').close())")
    with Archive(location) as archive:
        archive.series.add("a", [1.0, 3.0, 2.0], start=2001)
        run = archive.run("odd", "a")
    trace.unlink()
    site.method("odd", version="2", extra='corrections={"2": "The mean was off."}')
    with Archive(location) as archive, Reader(archive) as reader:
        said = reader.page(f"/runs/{run.id}").text
    assert "The mean was off." in said
    assert "Nothing on record" not in said
    site.uninstall("odd_plugin")
    with Archive(location) as archive, Reader(archive) as reader:
        assert "is not installed" in reader.page(f"/runs/{run.id}").text
        for address in ("code", "code?file=odd_plugin.py"):
            assert "def compute(series" in reader.page(f"/runs/{run.id}/{address}").text
    assert not trace.exists()


def test_a_figure_is_found_by_what_a_report_prints(archive, reader, last):
    one, other = last("a", -2.7143, 0.0321), last("b", 1234.56, 0.5, note="Für Волга")
    archive.stations.edit("a", name="Blue River")
    archive.runs.note(one, "Yearbook")
    for text, wanted in {
        "2.71": [one], "−2.7": [one], "2.72": [], "1,235": [other], "-1235": [],
        "blue 0.032": [one], "blue 0.5": [], f"run\xa0{other.short_id}": [other],
        "ВОЛГА": [other],
        "yearBOOK": [one], "b/flow@1": [other], "last": [other, one], "%": [], "\0": [],
    }.items():  # fmt: skip
        found = reader.json("/api/search", params={"q": text})["runs"]
        assert [run["id"] for run in found] == [run.id for run in wanted], text
    assert "Blue River" in reader.page("/search?q=blue").text


def test_runs_are_filtered_by_whether_they_still_hold(archive, reader, last):
    stale, kept = last("a", 1, 0.5), last("a", selection=Selection(end=2001))
    archive.series.add("a", [0.3], start=2003)
    withdrawn = last("a")
    archive.series.withdraw("a@2", "Wrong file.")
    assert [run["id"] for run in reader.json("/api/runs?status=stale")] == [withdrawn.id]
    archive.series.add("a", [0.2], start=2003)
    for status, wanted in {
        "stale": [withdrawn, stale],
        "withdrawn": [withdrawn],
        "ok": [withdrawn, kept, stale],
    }.items():
        found = reader.json(f"/api/runs?status={status}&method=&where=")
        assert [run["id"] for run in found] == [run.id for run in wanted]


def test_the_map_allows_for_many_tests_and_never_mixes_selections(archive, reader, last):
    # By Benjamini and Hochberg's rule, the q-values are 0.003, 0.06 and 0.5.
    for station, values in {"a": (-1, 0.001), "b": (1, 0.04), "c": (1, 0.5)}.items():
        last(station, *values)
    last("c", selection=Selection(end=2001))
    archive.runs.retract(last("a", selection=Selection(start=2001)), "Wrong.")
    for station, (north, east) in {"a": (-17, 178), "b": (-14, -172), "c": (-18, 179)}.items():
        archive.stations.edit(station, latitude=north, longitude=east)
    rows = reader.json("/api/stations?finding=last")
    assert [(row["finding"], row["q_value"]) for row in rows] == [
        ("falling", pytest.approx(0.003)),
        ("rising, but only if tested alone", pytest.approx(0.06)),
        ("not significant", 0.5),
        (None, None),
    ]
    page = reader.page("/stations")
    marks = {one["class"]: one for one in page.all("use") if "x" in one}
    (ax, ay), (bx, by), (cx, cy) = (
        [float(marks[style][axis].removesuffix("%")) for axis in "xy"]
        for style in ("down red", "up blue pale", "dot grey")
    )
    # Across 180°, 172° W is ten degrees east of 178° E.
    assert (bx - ax) / (cx - ax) == pytest.approx(10, rel=0.01)
    assert 0 < by < ay < cy < 100
    assert "1 station has no position" in page.text


@sqlite_only
def test_a_hydrograph_holds_gaps_flags_and_what_was_revised(archive, reader):
    days = np.arange(4)
    archive.series.add("a", Series.of("day", days, [1, 2, 3, 4]))
    archive.series.add(
        "a", Series.of("day", days, [1, np.nan, 5, 4], ["", "", "'<e", ""]), replace=True
    )
    assert "1 flagged: '<e" in reader.page("/stations/a").text
    (figure,) = reader.page("/stations/a").all("figure")
    assert json.loads(figure["data-series"]) == {
        "step": "day",
        "times": [0],
        "values": [1, None, 5, 4],
        "flags": [["", 2], ["'<e", 1], ["", 1]],
        "revised": [1, 2],
        "were": [2, 3],
    }


@sqlite_only
def test_any_id_has_an_address_which_outlasts_a_rename(archive, reader):
    ids = ["a/b", "a~2Fb", "..", ".", "a b#?%41&", "黄河\\Волга", "x@1", "a.csv", "a/b/flow"]
    for station in ids:
        archive.series.add(station, [1.0, 2.0], start=2001, name="q ?")
    links = [a["href"] for a in reader.page("/stations").all("a")]
    links = [urljoin(f"{ROOT}stations", link) for link in links if "stations/" in link]
    twins = [link.replace(ROOT, "/api/") for link in links]
    assert [reader.json(twin)["id"] for twin in twins] == sorted([*ids, "nile"])
    for number, station in enumerate(sorted([*ids, "nile"])):
        archive.stations.rename(station, f"new/{number}")
    for number, link in enumerate(links):
        (values,) = {a["href"] for a in reader.page(link).all("a") if "/values" in a["href"]}
        assert reader.rows(urljoin(link, values))[0]["time"] in ("2001", "1871")
        assert reader.json(twins[number])["id"] == f"new/{number}"
    assert reader.json("/api/stations/new%2F0") == reader.json("/api/stations/new~2F0")


@sqlite_only
@pytest.mark.parametrize("body", ["replace(body, 'A test', 'A jest')", "'{'"])
def test_damage_is_shown_and_hides_nothing_else(archive, reader, last, location, body):
    good, bad = last("a", 1, 0.5), last("b", 1, 0.5)
    seq = archive.ledger.head().seq
    raw_sql.drop_guards(location)
    raw_sql.execute(location, f"UPDATE gaugebook_ledger SET body = {body} WHERE seq = {seq}")
    listed = reader.page("/runs").text
    assert good.short_id in listed
    if body == "'{'":
        for text in (listed, reader.page("/").text):
            assert f"unreadable: the run at ledger entry {seq}" in text
        assert str(location) not in reader.page(f"/runs/{bad.id}", 500).text
        assert "cannot be read" in reader.json("/api/runs", 500)["error"]
    else:
        assert "damaged" in listed
        assert "Nothing on record" not in reader.page(f"/runs/{bad.id}").text


@sqlite_only
def test_the_front_page_does_not_wait_for_a_slow_part_nor_call_it_well(archive, reader):
    archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969)
    reader.browser.patience = 0.05
    with reader.browser.lock("tracks"):
        told, said = reader.json("/api/overview"), reader.page("/").text
    assert ("forecasts" in told["pending"], told["attention"]["forecasts"]) == (True, None)
    assert "still being worked out" in said
    assert "No forecast whose outcome" not in said
    reader.browser.patience = 60
    assert reader.json("/api/overview")["attention"]["forecasts"] == 1
