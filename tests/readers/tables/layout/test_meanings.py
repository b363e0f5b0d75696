"""What the values are: units in cells, columns that describe them, and flows among other flows."""

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import by_station, read, read_one, values_of


def annual(header, *rows, **options):
    lines = [f"year,{header}", *(f"{1990 + k},{row}" for k, row in enumerate(rows))]
    return read("\n".join(lines), **options)


@pytest.mark.parametrize(
    ("cells", "name", "unit", "expected"),
    [
        (["12.5 m3/s", "13 m³/s", "14m3/s"], "flow", "m3/s", [12.5, 13, 14]),
        (["125 cfs", '"1,300.5 cfs"'], "flow", "ft3/s", [125, 1300.5]),
        (["125 ML", "2 GL"], "flow", "ML", [125, 2000]),
        (["125 cm", "130 cm"], "stage", "cm", [125, 130]),
        (["1.5 m", "2 m"], "stage", "m", [1.5, 2]),
        (["1.5m", "2"], "flow", "", [1.5, 2]),
    ],
)
def test_a_unit_in_each_cell_is_the_unit_of_the_series(cells, name, unit, expected):
    (reading,) = annual("value", *cells)
    assert (reading.name, reading.series.unit) == (name, unit)
    assert reading.series.values.tolist() == pytest.approx(expected)


def test_a_unit_in_a_cell_is_read_to_the_digit():
    with pytest.raises(InputError, match="line 3, '13 m2/s'"):
        annual("flow", "12 m3/s", "13 m2/s")


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Min Flow,Mean Flow,Max Flow", 2),
        ("NQ,MQ,HQ", 2),
        ("rain,discharge_spec,discharge_vol", 3),
        ("discharge (m3/s),discharge (mm/d),level", 1),
    ],
)
def test_the_mean_flow_comes_before_extremes_and_depths(header, expected):
    (reading,) = annual(header, "1,2,3")
    assert (reading.station, reading.name, values_of(reading)) == (None, "flow", {"1990": expected})
    assert "--column" in reading.guesses[0]


def test_a_total_of_stations_is_no_station():
    assert by_station(annual("Nile,Congo,Total", "1,2,3")).keys() == {"Nile", "Congo"}


def test_a_station_number_that_is_also_a_parameter_code_stays_a_station():
    readings = annual("80154,39001", "1,2")
    assert [(r.station.id, r.name) for r in readings] == [("80154", "flow"), ("39001", "flow")]


def test_ids_under_an_empty_corner_head_a_short_table():
    assert by_station(read(",6335020,6335060\n1990,1,2\n1991,3,4\n"))["6335060"]["1991"] == 4


@pytest.mark.parametrize("header", ["Pegel", "Gauge", "Gage (ft)"])
def test_gauge_readings_beside_flows_are_not_stations(header):
    (reading,) = annual(f"{header},flow", "125,20", "135,22", "140,25")
    assert (reading.station, reading.series.values.tolist()) == (None, [20, 22, 25])


@pytest.mark.parametrize("header", ["Pegel [cm]", "Elevation"])
def test_gauge_readings_alone_are_stage(header):
    assert [reading.name for reading in annual(header, 125, 135, 140)] == ["stage"]


@pytest.mark.parametrize("header", ["indroea;fecha;caudal\n", ""])
def test_a_repeated_number_under_an_unknown_heading_is_the_station(header):
    rows = "9001;13/10/1990;1\n9001;14/10/1990;2\n9002;15/10/1990;3\n9002;16/10/1990;4\n"
    assert by_station(read(header + rows))["9002"] == {"1990-10-15": 3, "1990-10-16": 4}


def test_a_column_that_describes_a_bare_value_names_the_variable():
    (reading,) = annual("SENSOR_TYPE,VALUE,UNITS", "STORAGE,5,AF", "STORAGE,6,AF")
    assert (reading.name, reading.series.unit) == ("storage", "acre-ft")


def test_of_several_flags_after_a_value_the_filled_one_is_kept():
    (reading,) = annual("Level,Grade,Symbol,Discharge,Grade,Symbol", "1,,E,5,,B")
    assert reading.series.flags == ("B",)


def test_two_codes_of_nines_are_both_missing():
    assert annual("flow", 120, 9999, 130, 99999)[0].series.count == 2


def test_short_nines_far_above_the_rest_are_kept_with_a_warning():
    (reading,) = annual("flow", 1.2, 999, 1.3)
    assert reading.series.count == 3
    assert "--missing 999" in reading.warnings[0]


def test_field_widths_under_a_header_are_not_data():
    header = "My gauge\ndatetime\t7_00060_00003\t7_00060_00003_cd\n20d\t14n\t10s\n"
    reading = read_one(header + "1990-01-13\t5\tP\n")
    assert (values_of(reading), reading.series.flags) == ({"1990-01-13": 5}, ("P",))


def test_each_stacked_grid_has_the_variable_of_its_own_title():
    grid = "{}\nYear,Jan,Feb,Mar\n{},1,2,3\n\n"
    parts = [("Flow (m3/s)", 1990), ("Rainfall (mm)", 1991), ("continued", 1992)]
    flow, rain = read("".join(grid.format(*part) for part in parts))
    assert (flow.name, flow.series.unit, flow.series.count) == ("flow", "m3/s", 3)
    assert (rain.name, rain.series.unit, rain.series.count) == ("rainfall", "mm", 6)


def test_a_title_counts_before_the_name_of_the_file():
    assert read_one("Water level\nyear,value\n1990,5\n", "flows.csv").name == "stage"


def test_a_title_of_two_variables_is_a_question():
    with pytest.raises(InputError, match=r"(?s)1. --name stage.*2. --name temperature"):
        read_one("Stage and temperature\nyear,value\n1990,5\n")


def test_a_missing_code_may_have_a_decimal_comma():
    reading = read_one("year;flow\n1990;9\n1991;-99,9\n1992;-120\n", missing="-99,9")
    assert values_of(reading) == {"1990": 9, "1992": -120}


def test_a_comma_in_a_title_does_not_part_aligned_columns():
    reading = read_one("Date, time and flow\n\ndate flow\n1990-01-13 1,5\n1990-01-14 2,5\n")
    assert values_of(reading) == {"1990-01-13": 1.5, "1990-01-14": 2.5}


def test_readings_that_cover_no_day_name_the_options_that_read_them():
    text = "time,flow\n1990-01-13 08:00,4\n1990-01-13 09:00,6\n"
    with pytest.raises(InputError, match="--step day with --duplicates"):
        read(text)
    assert values_of(read_one(text, step="day", duplicates="mean")) == {"1990-01-13": 5}
