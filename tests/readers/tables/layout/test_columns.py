"""Headers, and which columns are stations, variables, flags or beside the point."""

import pytest

from gaugebook.plugin import InputError, Station
from readers.tables.table_files import by_station, read, read_one, values_of

TWO_YEARS = {"1990": 5, "1991": 6}


@pytest.mark.parametrize(
    "content",
    ["year,flow\n1990,5\n", "month,flow\n1990-01,5\n", "station,date,flow\nA,1990-01-05,5\n"],
)
def test_a_clean_file_needs_no_guess(content):
    reading = read_one(content)
    assert (reading.series.count, reading.guesses, reading.warnings) == (1, [], [])


@pytest.mark.parametrize(
    "content",
    [
        "1990,5\n1991,6",
        "sep=;\nyear;flow\n1991;6\n1990;5\n",
        "# gauged, not modelled\n# year flow\n1990 5\n# moved\n1991 6\n",
        "Nile\nExported,2024-01-01\nArea,1234\n\nYEAR , FLOW \n\n1990,5\n,\n1991,6\nTotal,11\n",
        "year,flow\n1990,5\nyear,flow\n1991,6\n1961-1990,5.5\nSource: ministry, 2020\n",
        "anno,portata\n1990,5\n1991,6\n",
        "年份，径流量\n1990，5\n1991，6\n",
        ",year,flow\n0,1990,5\n1,1991,6\n",
        '"year" "flow"\n"1" 1990 5\n"2" 1991 6\n',
        "| year | flow |\n|---|---|\n| 1990 | 5 |\n| 1991 | 6 |\n",
        'year,flow,note\n1990,5,"two\nlines"\n1991,6,"a ""b"""\n',
        "year,flow,year,flow\n1990,5,1991,6\n",
        "year,flow,,year,peak\n1990,5,,1850,\n1991,6,,1851,\n",
        "year,stage (m),Q,temperature\n1990,1,5,2\n1991,1,6,2\n",
    ],
)
def test_the_record_is_found_among_what_surrounds_it(content):
    assert values_of(read_one(content)) == TWO_YEARS


def test_rows_that_are_left_out_are_named():
    (warning,) = read_one("year,flow\n1990,5\nMean,5\n").warnings
    assert "line 3 ('Mean 5')" in warning


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("flow (10^8 m3)", "flow", "10^8 m3"),
        ("年径流量/10⁸m³", "flow", "10^8 m3"),
        ("Расход воды, м3/с", "flow", "m3/s"),
        ("discharge_cfs", "flow", "ft3/s"),
        ("flow in thousand acre-feet", "flow", "kaf"),
        ("flow (x1000 m3/s)", "flow", "x1000 m3/s"),
        ("Q [l/s/km2]", "flow", "l/s/km2"),
        ("Peak Daily (cfs)", "peak", "ft3/s"),
        ("Wasserstand [cm]", "stage", "cm"),
        ("sediment discharge (t/d)", "sediment", "t/d"),
        ("value (°C)", "temperature", "°C"),
        ("value (m)", "stage", "m"),
    ],
)
def test_a_heading_gives_the_variable_and_unit(heading, name, unit):
    reading = read_one(f"year;{heading}\n1990;5\n")
    assert (reading.name, reading.series.unit) == (name, unit)


def test_units_and_stations_come_from_the_rows_around_the_header():
    assert read_one("year,flow\nyyyy,m3/s\n1990,5\n").series.unit == "m3/s"
    reading = read_one("Station: 0123 Aswan\nWater level (cm)\nyear,value\n1990,5\n")
    assert (reading.station, reading.name) == (Station("0123", "Aswan"), "stage")
    assert reading.series.unit == "cm"


@pytest.mark.parametrize(
    ("header", "stations"),
    [
        ("01434000,1e5", ["01434000", "1e5"]),
        ("1001,1002", ["1001", "1002"]),
        ("H1H006,Q9H002", ["H1H006", "Q9H002"]),
        ("华县,咸阳", ["华县", "咸阳"]),
        ("Q_0143,Q_0144", ["0143", "0144"]),
        ("Aswan flow (m3/s),Dongola flow (m3/s)", ["Aswan", "Dongola"]),
    ],
)
def test_a_column_for_each_station_gives_them_all(header, stations):
    readings = read(f"year,{header}\n1990,5,1\n1991,6,\n")
    assert by_station(readings) == {stations[0]: TWO_YEARS, stations[1]: {"1990": 1}}
    assert {reading.name for reading in readings} == {"flow"}


def test_a_merged_heading_names_the_station_of_each_variable_under_it():
    readings = read("year,Aswan,,Dongola,\n,Q,H,Q,H\n1990,1,2,3,4\n")
    assert by_station(readings) == {"Aswan": {"1990": 1}, "Dongola": {"1990": 3}}


@pytest.mark.parametrize("header", ["a,b", "observed,simulated", "min,max", "rain,stage"])
def test_columns_that_are_unclear_are_asked_about(header):
    content = f"year,{header}\n1990,1,5\n1991,2,6\n"
    with pytest.raises(InputError, match="--column"):
        read(content)
    assert values_of(read_one(content, column=header.split(",")[1].upper())) == TWO_YEARS
    assert values_of(read_one(content, column="3")) == TWO_YEARS


def test_columns_can_be_declared_stations():
    readings = read("year,a,b\n1990,1,5\n", layout="stations")
    assert by_station(readings) == {"a": {"1990": 1}, "b": {"1990": 5}}


def test_a_station_that_is_no_column_is_refused():
    with pytest.raises(InputError, match=r"none is Nile.*--column"):
        read("year,Aswan,Dongola\n1990,1,5\n", station="Nile")


def test_long_form_keeps_ids_as_typed():
    ids = ["01434000", "1434000", "1e5", "5.6.0", "1_101_1", "NA", "May", "#1", "x" * 70, "x" * 71]
    rows = [f"{station},1990,{k}" for k, station in enumerate(ids)]
    readings = read("\n".join(["station,year,flow", *rows]))
    assert by_station(readings) == {station: {"1990": k} for k, station in enumerate(ids)}


def test_long_form_sorted_by_date_keeps_many_stations_apart():
    rows = [f"{year},S{k},{year + k}" for year in range(1900, 2000) for k in range(500)]
    readings = by_station(read("\n".join(["year,site,flow", *rows])))
    assert readings == {f"S{k}": {str(y): y + k for y in range(1900, 2000)} for k in range(500)}


def test_long_form_gives_the_details_of_each_station():
    content = "gauge_id,station_name,lat,lon,area (km2),year,Q\n7,Aswan,23.9,32.9,1500,1990,5\n"
    assert read_one(content).station == Station("7", "Aswan", None, 23.9, 32.9, 1500)


def test_of_the_variables_in_long_form_discharge_is_read_in_one_unit():
    content = (
        "station,year,variable,value,unit\n"
        "A,1990,discharge,5,m3/s\nA,1990,stage,2,m\nA,1991,discharge,6000,L/s\n"
    )
    assert values_of(read_one(content)) == TWO_YEARS
    stage = read_one(content, column="stage")
    assert (stage.name, stage.series.unit, values_of(stage)) == ("stage", "m", {"1990": 2})
    with pytest.raises(InputError, match="cannot be converted"):
        read(content.replace("L/s", "mm"))


def test_each_variable_takes_its_own_flag():
    content = "year,stage,stage flag,flow,flow flag\n1990,1,A,5,E\n"
    assert read_one(content).series.flags == ("E",)


def test_an_empty_cell_in_aligned_text_is_known_by_its_place():
    content = "Year     Aswan   Wadi Halfa\n1990              1 234,5\n1991     987,5        5,5\n"
    assert by_station(read(content)) == {
        "Aswan": {"1991": 987.5},
        "Wadi Halfa": {"1990": 1234.5, "1991": 5.5},
    }


def test_the_header_row_and_delimiter_can_be_given():
    content = "1:2\n1001:1002\n1990:5\n1991:6\n"
    reading = read_one(content, delimiter=":", header_row="2", column="1002")
    assert values_of(reading) == TWO_YEARS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,flow\n", "no row that holds both"),
        ("flow\n1\n2\n", "no row that holds both"),
        ("month,flow\n1990-15,\n", "line 2, 1990-15"),
        ('year,flow,note\n1990,5,"open\n1991,6,x\n', "Line 2 opens a quotation mark"),
        ("year,flow\n1990,5\nyear,stage\n1991,6\n", "Another table begins in line 3"),
        ("Station: A\nyear,flow\n1990,5\nStation: B\n1991,6\n", "Another table begins in line 4"),
        ("year,flow\n1990,5\n1991,\0\0\n" + " " * 50, "zero bytes"),
        pytest.param("1990" + ",1" * 60_000, "limit is 50,000", id="columns"),
        pytest.param("1990," + "1" * 5_000_000, "limit of 4,000,000", id="line"),
    ],
)
def test_what_cannot_be_read_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("file", "name"),
    [("aswan_stage", "stage"), ("w", "flow"), ("temp", "flow"), ("snow-river", "flow")],
)
def test_the_name_of_a_file_gives_the_variable_only_in_plain_words(file, name):
    assert read_one("year,value\n1990,5\n", f"{file}.csv").name == name


def test_a_header_of_station_numbers_is_not_data_in_aligned_text():
    content = "     101       102   year\n             972,3   1990\n 1 808,4      50,6   1991\n"
    assert by_station(read(content)) == {
        "101": {"1991": 1808.4},
        "102": {"1990": 972.3, "1991": 50.6},
    }
