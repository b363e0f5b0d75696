"""What stands beside a record, such as a note, a column of codes or another list, is not of it."""

import json

import pytest

from readers.tables.table_files import answers_to, by_station, delimited, read, read_one

YEARS = range(1990, 2002)


def beside(heading, cells, title=()):
    rows = [
        [year, 20.5 + n, 31.5 - n, cell]
        for n, (year, cell) in enumerate(zip(YEARS, cells, strict=True))
    ]
    return delimited([*title, ["year", "Upper Fork", "Mill Creek", heading], *rows])


@pytest.mark.parametrize("codes", [[1] * 6 + [2] * 6, [0, 0, 1] * 4, [*range(1, 13)]])
def test_a_column_of_codes_is_not_taken_for_a_station(codes):
    content = beside("Treatment", codes)
    assert {"layout": "stations"} in answers_to(content)
    assert read_one(content, column="Mill Creek").station.id == "Mill Creek"
    assert len(read(content, layout="stations")) == 3


@pytest.mark.parametrize(
    ("heading", "flows"),
    [("Wadi", [0] * 12), ("Wadi", [0, 0, 2.5] * 4), ("Wadi", [0, 3, 40] * 4), ("0143", [1, 2] * 6)],
)
def test_a_small_or_dry_river_is_still_a_station(heading, flows):
    assert [*by_station(read(beside(heading, flows)))[heading].values()] == flows


def test_a_note_beside_the_title_does_not_hide_it():
    title = ["Annual peak flow (mm), normalized by basin area", "", "Codes: 1 is before logging"]
    reading = read_one(beside("Treatment", [1, 2] * 6, [title, []]), column="Mill Creek")
    assert (reading.name, reading.series.unit) == ("peak", "mm")


def test_the_basins_own_figures_give_no_unit():
    content = "Basin area 250 km2 and mean runoff (mm)\nyear,flow\n1990,3.5\n1991,4.5\n"
    assert read_one(content).series.unit == ""


def test_a_named_row_with_no_id_is_not_joined_to_the_station_above():
    content = "site,name,year,flow\n7,Nauta,1990,1\n7,Nauta,1991,2\n,Borja,1992,3\n,Borja,1993,4\n"
    assert answers_to(content) == [{"station_column": "name"}]
    assert by_station(read(content, station_column="name")) == {
        "Nauta": {"1990": 1, "1991": 2},
        "Borja": {"1992": 3, "1993": 4},
    }
    for name in ("", "Nauta"):
        assert read_one(content.replace("Borja", name)).series.count == 4


def test_a_key_beside_several_lists_names_none_of_them():
    days = [{"date": f"2001-01-0{day}", "value": day / 2} for day in (1, 2, 3)]
    document = {"flow_trend": "Stable", "lock": days, "weir": days}
    reading = read_one(json.dumps(document), "now.json", sheet="lock")
    assert any("Nothing names the variable" in guess for guess in reading.guesses)
    reading = read_one(json.dumps({"flow_unit": "m3/s"} | document), "now.json", sheet="lock")
    assert reading.series.unit == "m3/s"


@pytest.mark.parametrize("stray", [{"flow_trend": "Stable"}, {"rain": "none"}, {"a": "low flow"}])
def test_a_key_beside_one_list_does_not_name_it_in_silence(stray):
    days = [{"date": f"2001-01-0{day}", "value": day / 2} for day in (1, 2, 3)]
    reading = read_one(json.dumps(stray | {"lock": days}), "now.json")
    assert reading.name == "flow"
    assert any("(--name)" in guess for guess in reading.guesses)


def test_a_key_beside_a_list_does_not_overrule_its_name():
    days = [{"date": f"2001-01-0{day}", "value": day / 2} for day in (1, 2, 3)]
    assert read_one(json.dumps({"flow_trend": "Up", "levels": days}), "now.json").name == "stage"


def test_a_question_on_the_column_offers_unknown_headings_too():
    content = "date,Avg-Dis,Flood runoff,Daily runoff,tmin\n2001-01-01,4,1,2,9\n2001-01-02,5,1,3,8"
    offered = [answer.get("column") for answer in answers_to(content)]
    assert offered[:3] == ["Flood runoff", "Daily runoff", "Avg-Dis"]
    assert "tmin" not in offered


@pytest.mark.parametrize("headings", ["qbase_obs,qtot_obs", "baseflow_obs,flow_obs", "Qbase,Q"])
def test_base_flow_is_not_a_station(headings):
    reading = read_one(f"year,{headings}\n1990,282,562\n1991,290,583\n")
    assert reading.station is None
    assert reading.series.values.tolist() == [562, 583]


def test_symbols_for_kinds_of_flow_are_not_stations():
    rows = "\n1990,282,562\n1991,290,583\n"
    assert {"column": "Qriv"} in answers_to("year,Qgw,Qriv" + rows)
    assert [*by_station(read("year,Quesnel,Qingshui" + rows))] == ["Quesnel", "Qingshui"]


@pytest.mark.parametrize(
    ("content", "is_told"),
    [
        ("year,q\n1990,5\n1991,7\n", True),
        ("year,mean flow\n1990,5\n1991,7\n", False),
        ("date,q\n1990-01-01,5\n1990-01-02,7\n", False),
    ],
)
def test_annual_flows_under_a_title_of_peaks_are_a_guess(content, is_told):
    reading = read_one("Annual peaks\n" + content)
    assert any("says peak (--name)" in guess for guess in reading.guesses) == is_told


def test_an_unheaded_hour_can_be_named_as_part_of_the_time():
    rows = [[2001, 1, day, hour, day + hour / 4] for day in (1, 2) for hour in (0, 6, 12, 18)]
    reading = read_one(delimited(rows), time_column="1,2,3,4")
    assert reading.series.values.tolist() == [3.25, 4.25]


@pytest.mark.parametrize(("flag", "meant"), [("A:e", True), ("P e", True), ("e", False)])
def test_the_usgs_mark_of_an_estimate_is_known_in_a_table(flag, meant):
    reading = read_one(f"date,flow,flag\n2001-01-01,4,A\n2001-01-02,5,{flag}\n")
    assert (("e", "estimated") in reading.series.meaning.codes) == meant
