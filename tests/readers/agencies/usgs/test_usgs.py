import json

import pytest

from gaugebook.plugin import InputError, Station

DAILY = """\
#    USGS 01000001 MILL CREEK NEAR ELM, VT
#    USGS 01000002 MILL POND AT ELM, VT
#    TS   parameter  statistic   Description
#    11   00010      00003       Temperature, water, degrees Celsius (Mean)
#    12   00060      00001       Discharge, cubic feet per second (Maximum)
#    13   00060      00003       Discharge, cubic feet per second (Mean)
agency_cd|site_no|datetime|11_00010_00003|12_00060_00001|13_00060_00003|13_00060_00003_cd
5s|15s|20d|14n|14n|14n|10s
USGS|01000001|2001-01-01|0.5|15|12.5|A:e
USGS|01000001|2001-01-02|0.1||Ice|P
USGS|01000001|2001-01-03|0.2|9|0|P
#    21   00065      00003       Gage height, feet (Mean)
agency_cd|site_no|datetime|21_00065_00003|21_00065_00003_cd
5s|15s|20d|14n|10s
USGS|01000002|2001-01-01|3.25|A
""".replace("|", "\t")


def rdb(header, *rows):
    return "\n".join(
        [f"agency_cd|site_no|{header}", *(f"USGS|01000001|{row}" for row in rows)]
    ).replace("|", "\t")


def test_the_mean_discharge_is_read_and_the_rest_mentioned(read, values):
    (flow,) = read("usgs-rdb", DAILY)
    assert flow.station == Station("01000001", "MILL CREEK NEAR ELM, VT")
    assert (flow.name, flow.series.unit) == ("flow", "ft3/s")
    assert values(flow) == {"2001-01-01": 12.5, "2001-01-03": 0}
    assert flow.series.flags == ("A:e", "P Ice", "P")
    assert "11_00010_00003 (temperature)" in flow.guesses[0]
    assert "01000002" in flow.warnings[0]


@pytest.mark.parametrize(
    ("options", "name", "first"),
    [
        ({"column": "temperature"}, "temperature", 0.5),
        ({"column": "00060"}, "flow", 12.5),
        ({"column": "12_00060_00001"}, "flow-max", 15),
        ({"station": "01000002"}, "stage", 3.25),
    ],
)
def test_another_column_or_station_keeps_its_own_name(read, options, name, first):
    (reading,) = read("usgs-rdb", DAILY, **options)
    assert (reading.name, reading.series.values[0]) == (name, first)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (DAILY, {"column": "snow"}, "--column one of 11_00010_00003"),
        (DAILY, {"station": "7"}, "--station one of 01000001 or 01000002"),
        (DAILY.replace("01-03", "02-30"), {}, "2001-02-30 in line 11"),
        (DAILY.replace("12.5", "1.2.5"), {}, "'1.2.5' in line 9"),
        (DAILY.replace("12.5", "1,250"), {}, "line 9, .* --decimal"),
        (DAILY.replace("01-03", "01-01"), {}, "line 9 and 0 in line 11.* --duplicates"),
        (DAILY.replace("A:e", "A\t7"), {}, "Line 9 has 8 cells"),
        (DAILY.replace("12_00060_00001", "12_00060_00003"), {}, "2 series of flow .* --column"),
        (rdb("datetime|1_00060_00003", "1/2/2001|4"), {}, "line 2, .* --date-order"),
        (rdb("month_nu|day_nu|mean_va", "1|1|4"), {}, "no series"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read("usgs-rdb", text, **options)


def test_dates_rewritten_by_a_spreadsheet_are_read(read, values):
    text = rdb("datetime|1_00060_00003", "12/31/99|4", "1/1/00|5")
    (flow,) = read("usgs-rdb", text, latest_year="2020")
    assert values(flow) == {"1999-12-31": 4, "2000-01-01": 5}


@pytest.mark.parametrize(("other", "count"), [(-1200, 2), (40, 1)])
def test_minus_999_is_a_value_only_where_the_river_runs_backwards(read, other, count):
    text = rdb("datetime|1_00060_00003", "2001-01-01|-999", f"2001-01-02|{other}")
    assert read("usgs-rdb", text)[0].series.count == count


def test_peaks_are_events_in_water_years(read, values):
    rows = ("1890-00-00|900|7|", "1950-03-02|410|2,5|7.1", "1950-11-30|380||6.9", "1952-04-01|||5")
    (peak,) = read("usgs-rdb", rdb("peak_dt|peak_va|peak_cd|gage_ht", *rows))
    assert (peak.name, peak.series.step, peak.series.year_start) == ("peak", "event", 10)
    assert peak.station.year_start is None
    assert values(peak) == {"1890-00-00": 900, "1950-03-02": 410, "1950-11-30": 380}


def test_monthly_and_water_year_means(read, values):
    header = "parameter_cd|ts_id|year_nu|month_nu|mean_va"
    (flow,) = read("usgs-rdb", rdb(header, "00060|5|1999|12|4.5", "00060|5|2000|2|6"))
    assert values(flow) == {"1999-12": 4.5, "2000-02": 6}
    annual = "# year_nu  Water year for value\n" + rdb(
        "parameter_cd|year_nu|mean_va", "00060|1999|7"
    )
    (flow,) = read("usgs-rdb", annual)
    assert (values(flow), flow.series.year_start) == ({"1999": 7}, 10)


def test_the_hour_repeated_after_summer_time_is_no_duplicate(read, values):
    rows = [f"2020-11-01 {hour:02}:00|EDT|10|P" for hour in (0, 1)]
    rows += [f"2020-11-01 {hour:02}:00|EST|{58 if hour == 1 else 10}|P" for hour in range(1, 24)]
    (flow,) = read("usgs-rdb", rdb("datetime|tz_cd|69928_00060|69928_00060_cd", *rows))
    assert values(flow) == {"2020-11-01": (24 * 10 + 58) / 25}


def water_services(*sites):
    series = [
        {
            "sourceInfo": {
                "siteName": "Mill Creek",
                "siteCode": [{"value": site}],
                "geoLocation": {"geogLocation": {"latitude": 44.5, "longitude": -72.25}},
            },
            "variable": {
                "variableCode": [{"value": "00060"}],
                "options": {"option": [{"optionCode": "00003"}]},
                "noDataValue": -999999.0,
            },
            "values": [
                {
                    "value": [
                        {
                            "value": "8",
                            "qualifiers": ["A", "e"],
                            "dateTime": "2001-01-01T00:00:00.000",
                        },
                        {
                            "value": "-999999",
                            "qualifiers": ["Ice"],
                            "dateTime": "2001-01-02T00:00:00.000",
                        },
                    ]
                }
            ],
        }
        for site in sites
    ]
    return json.dumps({"value": {"timeSeries": series}})


def test_json_gives_a_reading_for_each_site(read, values):
    first, second = read("usgs-json", water_services("01000001", "01000002"))
    assert first.station == Station("01000001", "Mill Creek", None, 44.5, -72.25)
    assert (second.station.id, values(second)) == ("01000002", {"2001-01-01": 8})
    assert first.series.flags == ("A:e", "Ice missing")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (water_services("01000001")[:-9], "cut short"),
        ('{"timeSeries": 1, "sourceInfo": ' + "[" * 200_000, "nested"),
    ],
    ids=["cut", "deep"],
)
def test_damaged_json_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read("usgs-json", text)


def features(*properties):
    shared = {"monitoring_location_id": "USGS-01000001", "parameter_code": "00060"}
    point = {"type": "Point", "coordinates": [-72.25, 44.5]}
    return json.dumps(
        {"features": [{"properties": shared | p, "geometry": point} for p in properties]}
    )


def test_geojson_features_in_any_order(read, values):
    days = [("2001-01-03", "7"), ("2001-01-01", 5), ("2001-01-02", None)]
    text = features(*({"statistic_id": "00003", "time": t, "value": v} for t, v in days))
    (flow,) = read("usgs-ogc", text)
    assert values(flow) == {"2001-01-01": 5, "2001-01-03": 7}
    assert (flow.station.latitude, flow.station.longitude) == (44.5, -72.25)


def test_geojson_peaks_are_not_daily_flow(read, values):
    peak = {"time": "1936-09-01", "value": "90", "water_year": 1936, "year": 1936, "month": 9}
    (reading,) = read("usgs-ogc", features(peak))
    assert (reading.name, values(reading)) == ("peak", {"1936-09-00": 90})


def test_the_ogc_api_as_csv(read, values):
    header = "monitoring_location_id,parameter_code,statistic_id,time,value\n"
    (stage,) = read("usgs-ogc", header + "USGS-1,00065,00003,2001-01-01,2.5")
    assert (stage.name, values(stage)) == ("stage", {"2001-01-01": 2.5})


def test_camels(read, values):
    (flow,) = read("camels", "01000001 1980 01 01   25.00 A:e\n01000001 1980 01 02  -999.00 M\n")
    assert (flow.station.id, flow.series.unit) == ("01000001", "ft3/s")
    assert (values(flow), flow.series.flags) == ({"1980-01-01": 25}, ("A:e", "M missing"))
