"""JSON of no known format, and the input files of models."""

import json

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import by_station, read, read_one, values_of

FLOWS = {"2001-01-01": 1.234, "2001-01-02": None, "2001-01-03": 1100}
PRESENT = {"2001-01-01": 1.234, "2001-01-03": 1100}
RECORDS = [{"date": day, "value": flow} for day, flow in FLOWS.items()]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"meta": {"count": 3, "links": ["a"]}, "result": {"items": RECORDS}}, indent=1),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"data": [*FLOWS.items()]}),
        json.dumps({"flow": FLOWS}),
        json.dumps({"time": [*FLOWS], "flow": [*FLOWS.values()]}),
        json.dumps({"columns": ["date", "n", "q"], "rows": [[d, 1, q] for d, q in FLOWS.items()]}),
        json.dumps({"features": [{"type": "Feature", "properties": each} for each in RECORDS]}),
    ],
)
def test_each_shape_of_json_gives_the_same_values(text):
    assert values_of(read_one(text, "river.json")) == PRESENT


def test_the_objects_around_a_list_give_its_station_and_unit():
    reading = read_one(json.dumps({"station": "007", "data": RECORDS, "unit": "cm"}))
    assert (reading.station.id, reading.name, reading.series.unit) == ("007", "stage", "cm")
    several = [{"id": name, "height": n, "data": RECORDS} for n, name in enumerate("AB")]
    assert by_station(read(json.dumps(several))) == {"A": PRESENT, "B": PRESENT}


def test_columns_take_their_units_from_beside_them():
    daily = {"time": [*FLOWS], "river_discharge": [*FLOWS.values()]}
    units = {"time": "iso8601", "river_discharge": "m³/s"}
    assert read_one(json.dumps({"daily_units": units, "daily": daily})).series.unit == "m3/s"


def test_two_lists_are_a_question():
    text = json.dumps({"observed": RECORDS, "forecast": RECORDS[:1]})
    with pytest.raises(InputError, match="--sheet observed"):
        read(text)
    assert values_of(read_one(text, sheet="observed")) == PRESENT


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"a": [1, 2]}', "no list of times"),
        ('[{"date":', "cannot be read"),
        ("[" * 9999, "cannot"),
    ],
)
def test_json_with_no_record_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        read(text)


def test_a_gauge_file_of_mhm():
    text = (
        "00398 Perl (daily discharge)\nnodata -77\nn 1 measurements per day [1, 1440]\n"
        "start 2001 01 01 00 00 (YYYY MM DD HH MM)\nend 2001 01 03 00 00 (YYYY MM DD HH MM)\n"
        "2001 01 01 00 00 1.234\n2001 01 02 00 00 -77.000\n2001 01 03 00 00 1100.0\n"
    )
    assert values_of(read_one(text)) == PRESENT


def test_a_series_of_raven():
    text = (
        ":ObservationData HYDROGRAPH 36 m3/s\n2001-01-01 00:00:00 1.0 3\n1.234\n-1.2345\n1100.0\n"
    )
    reading = read_one(text + ":EndObservationData\n")
    assert (values_of(reading), reading.name, reading.series.unit) == (PRESENT, "flow", "m3/s")
    with pytest.raises(InputError, match="Another series"):
        read(text + text)
