"""One cell means one thing, whichever reader meets it."""

import json
from html import escape

import pytest

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers import agencies, forecasts, tables
from readers.tables.table_files import delimited, values_of, xlsx


def hubeau_json(rows):
    keys = ("date_obs_elab", "resultat_obs_elab")
    same = {"code_station": "A1", "grandeur_hydro_elab": "QmnJ"}
    return json.dumps({"data": [same | dict(zip(keys, row, strict=True)) for row in rows]})


def fews(rows):
    events = "".join(f'<event date="{date}" value="{escape(value)}"/>' for date, value in rows)
    header = "<header><locationId>A1</locationId><parameterId>Q</parameterId></header>"
    return f"<TimeSeries><series>{header}{events}</series></TimeSeries>"


def under(header, start="", delimiter=";"):
    return lambda rows: header + "".join(start + delimited([row], delimiter) for row in rows)


FILES = {
    "table": under("date;flow\n"),
    "workbook": lambda rows: xlsx({"Flows": [["date", "flow"], *rows]}),
    "hubeau": hubeau_json,
    "fews-pi-xml": fews,
    "usgs-rdb": under("agency_cd\tsite_no\tdatetime\t1_00060_00003\n", "USGS\t01\t", "\t"),
    "wsc": under("ID,PARAM,Date,Value\n", "01AA001,1,", ","),
    "grdc": under("# GRDC-No.: 1\nYYYY-MM-DD;Value\n"),
    "gkd": under("Messstellen-Nr.:;1\nDatum;Abfluss\n"),
    "nrfa": under("station;id;1\ndataType;id;gdf\n"),
    "bom": under("#station_no;1\n#Timestamp;Value\n"),
    "forecast-table": under("time;value\n"),
}
FILES_OF_VALUES = FILES | {"ehyd": under("HZB-Nummer:;1\nWerte:\n")}
READERS = {
    reader.name: reader
    for reader in (
        *agencies.register_readers(),
        *tables.register_readers(),
        *forecasts.register_forecast_readers(),
    )
}


def read(name, *rows, **options):
    content = FILES_OF_VALUES[name](rows)
    source = Source.from_bytes("x", content.encode() if isinstance(content, str) else content)
    assert READERS[name].detect(source)
    return READERS[name].read(source, ReadOptions(**options))


def values(name, *rows, **options):
    found = read(name, *rows, **options)
    if name == "forecast-table":
        return {row.time: row.value for row in found.rows}
    (reading,) = found
    return values_of(reading)


def two_days(first, second="7"):
    return ("1954-12-15", first), ("1954-12-16", second)


@pytest.mark.parametrize("name", FILES_OF_VALUES)
def test_every_reader_takes_the_same_numbers(name):
    expected = {
        "1 234": 1234, "1\u202f234,5": 1234.5, "1,369.4": 1369.4, "1.369,4": 1369.4,
        "1'234.5": 1234.5, "12,5": 12.5, "0,125": 0.125, "1.2e3": 1200, "−3": -3, "１２．５": 12.5,
        "1,234,567": 1234567, "0.30000000000000004": 0.1 + 0.2,
    }  # fmt: skip
    assert {cell: values(name, *two_days(cell))["1954-12-15"] for cell in expected} == expected


@pytest.mark.parametrize("name", FILES_OF_VALUES)
@pytest.mark.parametrize("cell", ["12k", "1O", "5%", "1.2.3", "1_000", "1e999", "12mill"])
def test_every_reader_refuses_what_is_no_number(name, cell):
    with pytest.raises(InputError, match=f"'{cell}'.* not a"):
        values(name, *two_days(cell))


@pytest.mark.parametrize("name", FILES)
def test_every_reader_takes_the_same_dates(name):
    for cell in (
        "1954/12/15", "19541215", "15.12.1954", "15/12/1954", "12/15/1954", "15 Dec 1954",
        "15-déc-1954", "1954年12月15日", "1954-12-15T00:00:00Z", "1954-12-15+01:00",
        "1954-12-15T00",
    ):  # fmt: skip
        rows = (cell, "5"), (cell.replace("15", "16"), "7")
        assert values(name, *rows) == {"1954-12-15": 5, "1954-12-16": 7}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("cell", "message"), [("1954-02-30", "calendar"), ("19x4-12-15", "19x4"), ("1/2/1954", "first")]
)
def test_every_reader_refuses_a_wrong_or_unclear_date(name, cell, message):
    with pytest.raises(InputError, match=message):
        values(name, (cell, "5"), ("1955-02-02", "7"), ("1955-02-03", "8"))


@pytest.mark.parametrize(
    ("cell", "allowed", "flag"),
    [
        ("12 B", {"table", "workbook", "wsc"}, "B"),
        ("e12", {"table", "workbook", "usgs-rdb"}, "e"),
        ("12_Ice", {"usgs-rdb"}, "Ice"),
        ("<12", FILES.keys() - {"forecast-table"}, "<"),
    ],
)
def test_a_flag_beside_a_number_is_kept_where_the_format_has_it_and_else_refused(
    cell, allowed, flag
):
    for name in allowed:
        (reading,) = read(name, *two_days(cell))
        assert (reading.series.values[0], reading.series.flags[0]) == (12, flag)
    for name in FILES.keys() - allowed:
        with pytest.raises(InputError, match="not a"):
            values(name, *two_days(cell))


def test_an_agencys_own_decimal_mark_holds_unless_its_other_values_contradict_it():
    assert values("grdc", *two_days("1.120", "963"))["1954-12-15"] == 1.12
    assert values("grdc", *two_days("1.120", "963"), decimal=",")["1954-12-15"] == 1.12
    assert values("gkd", *two_days("1,120", "963"))["1954-12-15"] == 1.12
    with pytest.raises(InputError, match=r"'1.120' may be 1.120 or 1120.*--decimal"):
        values("grdc", *two_days("1.120", "96,3"))
    assert values("grdc", *two_days("1.120", "96,3"), decimal=",")["1954-12-15"] == 1120


@pytest.mark.parametrize("name", ["table", "gkd", "nrfa", "bom"])
def test_a_point_in_a_file_of_decimal_commas_is_a_listed_guess(name):
    (reading,) = read(name, *two_days("1.120", "963"))
    assert reading.series.values.tolist() == [1120, 963]
    assert any("thousands separator (--decimal)" in guess for guess in reading.guesses)
    assert values(name, *two_days("1.120", "963"), decimal=".")["1954-12-15"] == 1.12


def test_a_row_of_totals_is_not_taken_for_another_station():
    text = FILES["wsc"](two_days("5")) + "Total,1,,12\n"
    with pytest.raises(InputError, match="line 4 is not a date"):
        READERS["wsc"].read(Source.from_bytes("x", text.encode()), ReadOptions())
