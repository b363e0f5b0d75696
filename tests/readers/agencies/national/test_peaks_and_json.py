import json

import pytest

from gaugebook import InputError

WATSTORE = """\
Z09999999                       USGS
H09999999       4030001051500000808069SW10190007100
N09999999       INVENTED CREEK NEAR NOWHERE
309999999       1904      21000         7Bm
309999999       195605      7002B
309999999       19790305   94.52C             14.412
"""
AM = """\
[STATION NUMBER]
99001
[END]
[AM Details]
Year Type,Water Year,Oct
[End]
[AM Rejected]
1970,1971
[END]
[AM Values]
12 Jan 1970,   34.995,    1.040
01 Dec 1970,   40.641,    -9999
03 Feb 1972,    2.642,     .440
06 Dec 1972,    9.634,    1.280
[END]
"""


def test_watstore_cards_give_peaks_with_their_codes_as_rdb_does(read, values):
    (peaks,) = read("usgs-watstore", WATSTORE)
    assert values(peaks) == {"1904-00-00": 21000, "1956-05-00": 700, "1979-03-05": 94.5}
    assert peaks.series.flags == ("7,Bm,historic", "2,B", "2,C")
    station = peaks.station
    assert (station.latitude, station.longitude, station.area_km2) == (40.5, -105.25, 259)
    assert values(read("usgs-watstore", WATSTORE, column="stage")[0]) == {"1979-03-05": 14.41}


def test_a_watstore_card_whose_columns_have_moved_is_refused(read):
    with pytest.raises(InputError, match="Line 7"):
        read("usgs-watstore", WATSTORE + "309999999 19800604 6160\n")


def test_the_years_that_an_am_file_rejects_are_flagged_gaps(read, values):
    (peaks,) = read("nrfa-am", AM)
    assert values(peaks) == {"1970-01-12": 34.995, "1972-12-06": 9.634}
    assert peaks.series.flags == ("", "rejected", "rejected", "")
    assert (peaks.station.id, peaks.name, peaks.series.year_start) == ("99001", "peak", 10)
    assert peaks.series.unit == ""
    assert any("m3/s (--unit)" in guess for guess in peaks.guesses)


def test_nrfa_json_with_and_without_flags(read, values):
    document = {
        "station": {"id": 99001.0, "name": "Invented at Nowhere"},
        "data-type": {"id": "gdf", "parameter": "Flow", "units": "m3/s", "period": "P1D"},
        "data-stream": ["2022-01-01", 1.5, "2022-01-02", [2, "E"], "2022-01-03", None],
    }
    (flow,) = read("nrfa-json", json.dumps(document))
    assert values(flow) == {"2022-01-01": 1.5, "2022-01-02": 2}
    assert flow.station.id == "99001"
    assert flow.series.flagged("estimated").tolist() == [False, True, False]


def test_nve_json_gives_discharge_before_stage(read, values):
    points = [
        {"time": f"2024-01-0{day}T11:00:00Z", "value": day, "correction": day} for day in (1, 2)
    ]
    series = {"stationId": "9.9.0", "method": "Mean", "observations": points}
    stage = series | {"parameter": 1000, "parameterNameEng": "Stage", "unit": "m"}
    flow = series | {"parameter": 1001, "parameterNameEng": "Discharge", "unit": "m³/s"}
    (found,) = read("nve-json", json.dumps({"data": [stage, flow]}))
    assert (found.name, found.series.unit) == ("flow", "m3/s")
    assert values(found) == {"2024-01-01": 1, "2024-01-02": 2}
    assert found.series.flagged("filled").tolist() == [False, True]


def test_a_hidroweb_station_code_need_not_be_digits(read, values):
    days = ";".join(f"Vazao{day:02}" for day in range(1, 32))
    text = f"EstacaoCodigo;NivelConsistencia;Data;{days}\nSP-4C01;2;01/01/2001;1,5;2\n"
    (flow,) = read("hidroweb", text)
    assert (flow.station.id, values(flow)) == ("SP-4C01", {"2001-01-01": 1.5, "2001-01-02": 2})
