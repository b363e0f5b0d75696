import os
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from agencies import CODES, GUID, Agencies
from gaugebook import Archive
from gaugebook.importing import client
from gaugebook.registry.registry import Registry
from rivers import NILE_CSV

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
SITE, KEY = "usgs:01434000", "not-a-real-key"


@pytest.fixture
def usgs(agencies):
    agencies.publish("usgs", "2020-01-01", [3.0, 4.0, 5.0])
    return agencies


def test_no_test_has_the_address_of_a_real_service(location):
    for name in Registry().services:
        assert os.environ[f"GAUGEBOOK_{name.upper()}_URL"] == "none in tests"


def test_a_root_that_is_no_address_is_refused(cli, usgs, monkeypatch):
    monkeypatch.setenv("GAUGEBOOK_USGS_URL", "none in tests")
    assert "GAUGEBOOK_USGS_URL is not a web address" in cli("fetch", SITE, status=2).err


def test_the_summary_is_short_and_the_status_tells_some_failures_from_all(cli, usgs):
    usgs.publish("ea", "2020-01-01", [1.0])
    assert "01434000/flow: new, version 1" in cli("fetch", SITE, "ea:47115").out
    cli("import", "--station", "ours", NILE_CSV)
    outcome = cli("update", "--all")
    assert (outcome.out, outcome.err) == ("", "2 stations fetched; series: 3 unchanged.\n")
    usgs.publish("ea", "2020-01-02", [2.0])
    usgs.faults = [(404, {})]
    outcome = cli("update", "--all", "--json", status=1)
    assert [(one["series"], one["status"]) for one in outcome.json] == [("47115/flow", "revised")]
    assert "1 station failed" in outcome.err
    usgs.faults = [(404, {})] * 2
    cli("update", "--all", status=2)
    assert "did not come from a service" in cli("update", "ours", status=2).err
    assert "never changes" in cli("update", "47115@1", status=2).err
    assert "--all" in cli("update", status=2).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["01434000"], "as AGENCY:STATION"),
        (["usg:01434000"], "Did you mean usgs?"),
        (["usgs:1434000"], "with its leading zeros"),
        ([SITE, "ea:47115", "--station", "x"], "just one"),
    ],
)
def test_a_wrong_name_is_refused_before_anything_is_asked(cli, usgs, words, message):
    assert message in cli("fetch", *words, status=2).err
    assert usgs.asked == []


def test_a_dry_run_stores_nothing(cli, usgs, location):
    assert cli("fetch", SITE, "--dry-run", "--json").json[0]["count"] == 3
    assert not Archive(location).exists()


def test_it_waits_as_long_as_it_is_told_and_between_requests(cli, usgs):
    until = format_datetime(datetime.now(UTC) + timedelta(seconds=200), usegmt=True)
    usgs.faults = [(429, {}, {"Retry-After": 7}), (503, b"", {"Retry-After": until}), (500, b"")]
    cli("fetch", SITE)
    assert usgs.waits == pytest.approx([0, 7, pytest.approx(170, abs=30), 2, 0.1, 0.1])
    assert usgs.asked[0].headers["User-Agent"].startswith("gaugebook/")


def test_a_long_wait_or_a_dead_service_ends_its_stations_quickly(cli, usgs):
    sites = [f"usgs:0143400{number}" for number in range(6)]
    usgs.faults = [(429, {}, {"Retry-After": 3600})]
    error = cli("fetch", *sites, status=2).err
    assert ("60 minutes" in error, "API_USGS_PAT" in error, len(usgs.asked)) == (True, True, 1)
    usgs.faults = [(502, b"<html>")] * 99
    assert cli("fetch", *sites, status=2).err.count("Not asked") == 3
    assert len(usgs.asked) == 1 + 3 * client.TRIES


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([(200, b'{"feat', {"Content-Length": 99})] * client.TRIES, "failed 5 times"),
        ([(200, b"<html>Down for maintenance")], "is not JSON"),
        ([(200, {"error": "busy"})], "has no features"),
        ([(400, {"description": "too large"})], "too large"),
        ([(200, b" " * 5000)], "over the limit"),
        ([(302, b"", {"Location": "/usgs/a"})] * 5, "without end"),
    ],
)
@pytest.mark.parametrize("good", [2, 3], ids=["second page", "peaks"])
def test_a_download_that_breaks_off_stores_nothing(
    cli, usgs, location, monkeypatch, faults, message, good
):
    monkeypatch.setattr(client, "MOST_BYTES", 4000)
    usgs.page, usgs.faults = 2, [None] * good + faults
    assert message in cli("fetch", SITE, status=2).err
    assert not Archive(location).exists()


def test_the_key_goes_to_its_service_alone_and_is_never_shown_or_kept(
    cli, usgs, location, monkeypatch
):
    monkeypatch.setenv("API_USGS_PAT", KEY)
    monkeypatch.setenv("GAUGEBOOK_USGS_URL", usgs.url.replace("//", "//ana:secret@") + "/usgs")
    usgs.faults = [(403, {"error": {"message": f"bad key {KEY}"}})]
    error = cli("fetch", SITE, status=2).err
    assert ("API_USGS_PAT" in error, KEY in error, "secret" in error) == (True, False, False)
    with Agencies() as other:
        usgs.faults = [(302, b"", {"Location": f"{other.url}/usgs/daily/items"})]
        assert "another host" in cli("fetch", SITE, status=2).err
        assert other.asked == []
    usgs.faults = [(200, {"features": [{"properties": {}}], "links": [{"href": f"?key={KEY}"}]})]
    cli("fetch", SITE, *(f"{name}:{code}" for name, code in CODES.items()), status=1)
    for asked in usgs.asked:
        assert asked.headers.get("X-Api-Key") == (KEY if "/usgs/" in asked.path else None)
    with Archive(location) as archive:
        kept = b"".join(archive.series.original("01434000/flow")).decode()
    assert ("?key=" in kept, KEY in kept, "secret" in kept) == (True, False, False)
    monkeypatch.setenv("API_USGS_PAT", f"{KEY}\nmore")
    assert KEY not in cli("fetch", SITE, status=2).err


def test_a_proxy_is_used(cli, usgs, monkeypatch):
    with Agencies() as proxy:
        proxy.publish("usgs", "2020-01-01", [8.0])
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
        assert cli("fetch", SITE, "--json").json[0]["mean"] == 8
    assert (proxy.asked[0].path.startswith(usgs.url), usgs.asked) == (True, [])


def test_an_update_leaves_alone_what_came_from_elsewhere(usgs, location):
    usgs.peaks.clear()
    with Archive(location) as archive:
        archive.fetch(SITE)
        archive.series.add("01434000", [1.0, 2.0], start=1900, name="peak")
        usgs.peaks[2020] = 9.0
        (fetched,) = archive.update(all=True)
        assert [one.version.name for one in fetched.series] == ["flow"]
        assert archive.series.get("01434000/peak").values.tolist() == [1, 2]


def test_a_third_party_service_is_fetched_and_its_fault_stops_no_other(
    cli, usgs, site, monkeypatch
):
    site.install(
        "our_service",
        f"""
        from gaugebook.plugin import *

        @hookimpl
        def register_services():
            return [Service(
                name="our-own", version="1", description="Ours.", root="{usgs.url}",
                fetch=lambda get, code, held: [get("/flows", dict(code=int(code)))],
                read=lambda code, replies: [Reading(series=Series.annual(replies[0].json, 2001))],
            )]
        """,
    )
    usgs.faults = [(200, [3, 5]), (200, [3, 5, 7])]
    outcome = cli("fetch", "our-own:x", "our-own:7", "--json", status=1)
    assert "The our-own service failed (ValueError" in outcome.err
    assert [(one["series"], one["format"]) for one in outcome.json] == [
        ("7/flow", "our-own-replies")
    ]
    assert cli("update", "7", "--json").json[0]["last"] == "2003"


def test_an_update_follows_a_renamed_station(cli, usgs):
    cli("fetch", SITE)
    cli("station", "rename", "01434000", "port-jervis")
    usgs.publish("usgs", "2020-01-04", [6.0])
    (line,) = cli("update", "01434000/flow", "--json").json
    assert (line["series"], line["count"]) == ("port-jervis/flow", 4)
    assert {line["status"] for line in cli("fetch", SITE, "--json").json} == {"unchanged"}


def test_another_gauge_does_not_take_over_a_series_unasked(cli, agencies):
    agencies.peaks.clear()
    agencies.publish("wsc", "2020-01-01", [3.0, 4.0, 5.0])
    agencies.publish("ea", "2020-01-01", [3.5, 4.5, 5.5])
    cli("fetch", "ea:47115", "--station", "weir")
    assert "unchanged" in cli("fetch", f"ea:{GUID}", "--station", "weir").out
    error = cli("fetch", "wsc:02GA010", "--station", "weir", status=2).err
    assert "comes from ea:47115, and differs from this at 3 of the 3 times" in error
    agencies.publish("ea", "2020-01-04", [6.0])
    said = cli("fetch", f"ea:{GUID}", "--station", "weir").err
    assert f"It came from ea:47115. From now on, `update` asks for ea:{GUID}." in said
    assert "1 revised (1 with warnings)" in said
    agencies.publish("ea", "2020-01-01", [3.0, 4.0, 5.0])
    cli("fetch", "ea:47115", "--station", "weir", status=2)
    assert "version 3" in cli("fetch", "ea:47115", "--station", "weir", "--overwrite").out
