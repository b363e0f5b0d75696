import json
from datetime import date, timedelta
from urllib.parse import urlencode

import numpy as np
import pytest

from agencies import CODES, GUID, Day
from gaugebook import Archive
from gaugebook.plugin import Reply
from gaugebook.registry.registry import Registry
from rivers import reference_path

FLOWS = np.round(np.random.default_rng(0).lognormal(3, 1, 1500), 1).tolist()
FIRST = date(1998, 1, 1)
every_agency = pytest.mark.parametrize("agency", CODES)


@pytest.fixture
def store(tmp_path, agencies):
    with Archive(tmp_path / "a.db") as archive:
        yield archive


def whole(outcomes):
    (fetched,) = outcomes
    assert fetched.error is None
    return {one.version.name: one for one in fetched.series}


def fetch(store, agency, **options):
    return whole(store.fetch(f"{agency}:{CODES[agency]}", **options))


def update(store):
    return whole(store.update(all=True))


def stored(store, agency):
    return store.series.get(f"{CODES[agency]}/flow")


@pytest.mark.parametrize(
    ("agency", "name", "unit", "flag", "area"),
    [
        ("usgs", "DELAWARE AT PORT JERVIS", "ft3/s", "Provisional", 258.999),
        ("wsc", "NITH RIVER", "m3/s", "B", 1120),
        ("ea", "Polson Bridge", "m3/s", "Unchecked", None),
        ("hubeau", "La Loire à Gien", "L/s", "Donnée-brute", None),
    ],
)
def test_a_station_comes_whole_through_its_pages(store, agencies, agency, name, unit, flag, area):
    agencies.page = 400
    agencies.publish(agency, FIRST, FLOWS[:-1])
    agencies.publish(agency, FIRST + timedelta(1499), FLOWS[-1:], provisional=True)
    found = fetch(store, agency)
    series, station = stored(store, agency), store.stations.get(CODES[agency])
    assert (series.values.tolist(), series.label_at(0)) == (FLOWS, "1998-01-01")
    assert (series.unit, series.flags[-1], found["flow"].warnings) == (unit, flag, [])
    assert (station.name, station.area_km2) == (name, area)
    assert (station.latitude, station.longitude) == (41.4, -74.7)
    assert ("peak" in found) == (agency in ("usgs", "wsc"))
    if "peak" in found:
        peaks = store.series.get(f"{station.id}/peak")
        assert (peaks.labels, peaks.values.tolist()) == (["1858-00-00", "1990-03-01"], [900, 410.5])
    assert {one.status for one in fetch(store, agency).values()} == {"unchanged"}


@every_agency
def test_the_kept_replies_give_the_same_version_with_no_network(store, agencies, agency, tmp_path):
    agencies.publish(agency, FIRST, FLOWS[:50])
    found = fetch(store, agency, station="ours")
    kept = b"".join(store.series.original("ours/flow"))
    assert f'"address": "{agencies.url}/{agency}/'.encode() in kept
    (tmp_path / "kept").write_bytes(kept)
    agencies.asked.clear()
    with Archive(tmp_path / "other.db") as other:
        again = other.import_file(tmp_path / "kept")
        assert other.stations.get("ours") == store.stations.get("ours")
        (tmp_path / "kept").write_bytes(kept[:-20])
        assert "not a whole file" in next(other.import_files(tmp_path / "kept")).error
    assert [one.version.digest for one in again] == [one.version.digest for one in found.values()]
    assert agencies.asked == []


@every_agency
def test_an_update_asks_for_little_and_ends_where_a_fetch_would(store, agencies, agency):
    agencies.publish(agency, FIRST, FLOWS[:1400])
    agencies.publish(agency, FIRST + timedelta(1400), FLOWS[1400:], provisional=True)
    fetch(store, agency)
    agencies.rows_sent = 0
    assert {one.status for one in update(store).values()} == {"unchanged"}
    assert agencies.rows_sent < (110 if agency in ("usgs", "hubeau") else 750)

    # Provisional values change, one is withdrawn, and two days are added; none says when.
    agencies.publish(agency, FIRST + timedelta(1450), [7.5])
    del agencies.days[agency][str(FIRST + timedelta(1400))]
    agencies.publish(agency, FIRST + timedelta(1500), [1.5, 2.5], provisional=True)
    assert update(store)["flow"].status == "revised"
    wanted = [*FLOWS[:1400], np.nan, *FLOWS[1401:1450], 7.5, *FLOWS[1451:], 1.5, 2.5]
    np.testing.assert_array_equal(stored(store, agency).values, wanted)
    assert fetch(store, agency, replace=True)["flow"].status == "unchanged"


@pytest.mark.parametrize("agency", ["usgs", "hubeau"])
def test_an_update_finds_a_revision_of_old_approved_values(store, agencies, agency):
    agencies.publish(agency, FIRST, FLOWS)
    fetch(store, agency)
    agencies.revise(agency, FIRST + timedelta(3), [1000 * flow for flow in FLOWS[3:900]])
    assert update(store)["flow"].status == "revised"
    wanted = [*FLOWS[:3], *(1000 * flow for flow in FLOWS[3:900]), *FLOWS[900:]]
    assert stored(store, agency).values.tolist() == wanted


@every_agency
def test_one_more_day_keeps_a_small_reply(store, agencies, agency):
    agencies.publish(agency, FIRST, FLOWS, provisional=True)
    fetch(store, agency)
    agencies.publish(agency, FIRST + timedelta(1500), [4.5], provisional=True)
    version = update(store)["flow"].version
    assert (version.count, version.extends) == (1501, 1)
    assert version.source.size < 2000


@every_agency
def test_an_empty_answer_erases_nothing_and_is_reported(store, agencies, agency):
    assert "has no" in store.fetch(f"{agency}:{CODES[agency][:-1]}9")[0].error
    assert "is not a station's code" in store.fetch(f"{agency}:../x,y")[0].error
    agencies.peaks.clear()
    assert "has no flows" in store.fetch(f"{agency}:{CODES[agency]}")[0].error
    assert not store.exists()
    agencies.publish(agency, FIRST, FLOWS[:9], provisional=True)
    fetch(store, agency)
    del agencies.days[agency]["1998-01-09"]
    assert "no values after 1998-01-08" in update(store)["flow"].warnings[0]
    agencies.days[agency].clear()
    flow = update(store)["flow"]
    assert (flow.status, flow.version.count) == ("unchanged", 9)
    assert "gave no values;" in flow.warnings[0]


def test_a_new_peak_is_an_update_of_the_peaks_alone(store, agencies):
    agencies.publish("usgs", FIRST, [3.0, None, 5.0])
    fetch(store, "usgs")
    assert stored(store, "usgs").flags[1] == "Approved:ICE"
    agencies.peaks[1991] = 77.0
    assert list(whole(store.update("01434000/flow"))) == ["flow"]
    found = update(store)
    assert (found["flow"].status, found["peak"].version.count) == ("unchanged", 3)


def test_of_two_sensors_the_primary_is_taken(store, agencies):
    agencies.publish("usgs", FIRST, [3.0, 4.0])
    agencies.more_days = [("1998-01-02", Day(9.0, sensor="b"))]
    fetch(store, "usgs")
    assert stored(store, "usgs").values.tolist() == [3, 4]


def test_hubeau_is_asked_by_periods_where_one_query_cannot_reach_the_end(store, agencies):
    agencies.page, agencies.depth = 150, 400
    agencies.publish("hubeau", FIRST, FLOWS)
    fetch(store, "hubeau")
    assert stored(store, "hubeau").values.tolist() == FLOWS


def test_an_english_station_may_be_named_by_its_guid(store, agencies):
    agencies.publish("ea", FIRST, FLOWS[:3])
    assert whole(store.fetch(f"ea:{GUID}"))["flow"].version.series == f"{GUID}/flow"


@pytest.mark.parametrize(
    ("agency", "before", "pages"),
    [
        ("usgs", 1, [{"features": [{}], "links": [{"rel": "next", "href": "?cursor=1"}]}] * 2),
        ("wsc", 1, [{"features": [{"id": 1}], "numberMatched": 2}] * 2),
        ("wsc", 1, [{"features": [], "numberMatched": 2}]),
        ("ea", 2, [{"meta": {"limit": 2}, "items": [{"date": "2001"}, {"date": "2000"}]}]),
        ("hubeau", 1, [{"count": 5, "next": None, "data": []}]),
    ],
)
def test_pages_that_do_not_add_up_store_nothing(store, agencies, agency, before, pages):
    agencies.faults = [None] * before + [(200, page) for page in pages]
    assert "do not add up" in store.fetch(f"{agency}:{CODES[agency]}")[0].error
    assert not store.exists()


@pytest.mark.parametrize("file_first", [True, False])
def test_a_canadian_csv_file_of_the_same_data_is_unchanged(store, agencies, tmp_path, file_first):
    agencies.publish("wsc", FIRST, [19.3, 0.007, 1230.0])
    agencies.publish("wsc", "1998-01-04", [0.1], provisional=True)
    rows = ["1998/01/01,19.3,", "1998/01/02,0.007,", "1998/01/03,1230,", "1998/01/04,0.100,B"]
    file = tmp_path / "a.csv"
    file.write_text("\n".join([" ID,PARAM,Date,Value,SYM", *(f"02GA010,1,{r}" for r in rows)]))
    steps = [lambda: store.import_file(file)[0], lambda: fetch(store, "wsc")["flow"]]
    assert [step().status for step in steps[:: 1 if file_first else -1]] == ["new", "unchanged"]
    agencies.publish("wsc", "1998-01-05", [2.0])
    assert update(store)["flow"].version.count == 5


@every_agency
def test_a_downloaded_answer_is_unchanged(store, agencies, agency, tmp_path):
    agencies.publish(agency, FIRST, FLOWS[:20])
    fetch(store, agency)
    daily = next(one for one in agencies.asked[::-1] if "peaks" not in one.path)
    query = {key: value for key, value in daily.query.items() if not key.startswith("date_")}
    (tmp_path / "a.json").write_text(json.dumps(agencies.answer(daily.path, query)[1]))
    assert store.import_file(tmp_path / "a.json", station=CODES[agency])[0].status == "unchanged"


@pytest.mark.parametrize(
    ("agency", "path", "files", "day", "value", "count"),
    [
        ("usgs", "daily/items", [f"usgs-daily-page{n}" for n in "123"], "2024-03-26", 601, 12),
        ("wsc", "hydrometric-daily-mean/items", ["geomet-daily-mean"], "2020-01-02", 19.3, 3),
        ("ea", "readings.json", ["ea-uk_readings_discharge"], "2024-01-30", 8.143, 31),
        ("hubeau", "obs_elab", ["hubeau-obs_elab-QmnJ"], "2025-01-02", 727, 3),
    ],
)
def test_replies_recorded_from_the_real_services_are_read(agency, path, files, day, value, count):
    replies = [
        Reply(f"/{path}", reference_path(f"services/{file}.json").read_bytes()) for file in files
    ]
    (reading,) = Registry().service(agency).read(CODES[agency], replies)
    series = reading.series
    assert (series.values[series.labels.index(day)], series.count) == (value, count)


def test_peaks_beside_a_files_of_another_kind_are_kept_current(store, agencies, tmp_path):
    agencies.publish("wsc", FIRST, FLOWS[:3])
    file = tmp_path / "daily-maxima.csv"
    file.write_text("ID,PARAM,Year,MM--DD,MAX,SYM\n02GA010,1,1990,03--01,300,\n")
    assert store.import_file(file)[0].version.name == "peak"
    assert list(fetch(store, "wsc")) == ["flow", "peak-instantaneous"]
    agencies.peaks[1991] = 77.0
    assert update(store)["peak-instantaneous"].version.count == 3
    assert store.series.get("02GA010/peak").values.tolist() == [300]


def test_the_usgs_joins_a_station_that_a_file_named_but_not_very_different_values(
    store, agencies, tmp_path
):
    agencies.publish("usgs", FIRST, FLOWS[:20])
    query = {"monitoring_location_id": "USGS-01434000", "limit": 99}
    (tmp_path / "a.json").write_text(json.dumps(agencies.answer("/usgs/daily/items", query)[1]))
    store.import_file(tmp_path / "a.json")
    agencies.publish("usgs", FIRST, [35 * flow for flow in FLOWS[:20]])
    assert "--overwrite" in store.fetch("usgs:01434000")[0].error
    agencies.publish("usgs", FIRST, FLOWS[:20])
    flow = fetch(store, "usgs")["flow"]
    assert (flow.status, flow.version.station) == ("unchanged", "USGS-01434000")
    agencies.publish("usgs", FIRST + timedelta(20), [1.0])
    assert update(store)["flow"].version.reference == "USGS-01434000/flow@2"


@pytest.mark.parametrize(("agency", "day"), [("wsc", "local"), ("ea", "09:00")])
def test_the_values_are_known_to_be_means_of_the_agencys_day(store, agencies, agency, day):
    agencies.publish(agency, FIRST, FLOWS[:3])
    meaning = fetch(store, agency)["flow"].version.meaning
    assert (meaning.kind, meaning.day) == ("mean", day)


@pytest.mark.parametrize(
    ("agency", "dry"), [("usgs", 0), ("hubeau", 0), ("wsc", 0), ("wsc", 200), ("ea", 200)]
)
def test_a_revision_that_began_before_the_period_asked_for_is_taken_whole(
    store, agencies, agency, dry
):
    # The two years that are asked for start near day 768, in what may be a dry season.
    flows = [*FLOWS[:700], *[0.0] * dry, *FLOWS[700 + dry :]]
    agencies.publish(agency, FIRST, flows)
    fetch(store, agency)
    flows[100:] = [2 * flow for flow in flows[100:]]
    agencies.publish(agency, FIRST, flows)
    update(store)
    assert stored(store, agency).values.tolist() == flows


@pytest.mark.parametrize("empty_from", [4, 12], ids=["a failure", "the true end"])
def test_a_link_to_an_empty_page_is_believed_only_at_the_end(
    store, agencies, monkeypatch, empty_from
):
    answer = agencies.answer

    def linking_every_full_page(path, query):
        status, body = answer(path, query)
        start, size = int(query.get("cursor", 0)), min(4, int(query["limit"]))
        if start and start + size > empty_from:
            body |= {"features": [], "links": []}
        elif len(body["features"]) == size:
            onward = urlencode(query | {"cursor": start + size})
            body["links"] = [{"rel": "next", "href": f"?{onward}"}]
        return status, body

    monkeypatch.setattr(agencies, "answer", linking_every_full_page)
    agencies.page = 4
    agencies.publish("usgs", FIRST, FLOWS[:12])
    (fetched,) = store.fetch("usgs:01434000")
    if empty_from == 12:
        assert stored(store, "usgs").values.tolist() == FLOWS[:12]
    else:
        assert ("do not add up" in fetched.error, store.exists()) == (True, False)
