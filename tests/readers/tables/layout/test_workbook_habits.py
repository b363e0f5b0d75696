"""What researchers' own tables hold beside the record must not change how it is read."""

from calendar import monthrange
from datetime import date, timedelta
from itertools import product

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import (
    answers_to,
    by_station,
    delimited,
    read,
    read_one,
    values_of,
    xlsx,
)

GROUPED = [
    ["", "Mean Daily Flow - Cumecs", "", "Daily Rainfall Total - mm", "", ""],
    ["", "Ford", "Mill Bridge", "Tarn", "Moor", ""],
    ["1993-01-01", 10.5, 4.5, 0, 4, ""],
    ["1993-01-02", 9.5, 4.25, 0.8, 0, ""],
]
YEARS = [["Year", "Q"], [1950, 1], [1951, 2]]


@pytest.mark.parametrize(
    ("column", "meant"),
    [("Mill Bridge", ("flow", "m3/s", "mean", 4.5)), ("Moor", ("rainfall", "mm", None, 4))],
)
def test_a_heading_over_a_group_of_columns_speaks_for_those_alone(column, meant):
    reading = read_one(delimited(GROUPED), column=column)
    series = reading.series
    assert (reading.name, series.unit, series.meaning.kind, series.values[0]) == meant


def test_the_flows_among_grouped_columns_are_stations_and_a_note_is_none():
    rows = [[*row] for row in GROUPED]
    rows[1][5], rows[2][5] = "The flow at the ford is to be forecast one day ahead", "See above"
    assert by_station(read(delimited(rows))) == {
        "Ford": {"1993-01-01": 10.5, "1993-01-02": 9.5},
        "Mill Bridge": {"1993-01-01": 4.5, "1993-01-02": 4.25},
    }


def test_each_cell_of_a_title_may_name_its_own_variable():
    table = "Mean flow (m3/s),Rainfall (mm)\nChecked\nyear,value\n1990,1\n1991,2\n"
    reading = read_one(table)
    assert reading.name == "flow"
    assert any("The title speaks of flow and rainfall" in guess for guess in reading.guesses)


@pytest.mark.parametrize(
    ("prefix", "month"), [("", "{y}-{m:02}-01"), ("Vazao", "01/{m:02}/{y}"), ("P", "{m}/1/{y}")]
)
def test_a_month_that_is_written_as_its_first_day_heads_a_row_of_days(prefix, month):
    rows = [["Date", *(f"{prefix}{day:02}" for day in range(1, 32)), "Highest flow"]]
    for y, m in product((2001, 2002), range(1, 13)):
        days = [100 * m + d if d <= monthrange(y, m)[1] else "" for d in range(1, 32)]
        rows.append([month.format(y=y, m=m), *days, 999])
    days = [date(2001, 1, 1) + timedelta(n) for n in range(730)]
    assert values_of(read_one(delimited(rows))) == {str(d): 100 * d.month + d.day for d in days}


def test_daily_values_of_31_numbered_stations_are_no_grid():
    rows = [["Date", *range(1, 32)], *([f"2001-01-{d:02}", *[d] * 31] for d in range(1, 9))]
    assert len(read(delimited(rows))) == 31


@pytest.mark.parametrize("names", [("Export", "Export (2)"), ("Daily CMS", "Monthly CMS")])
def test_copies_and_descriptions_among_sheets_are_no_stations(names):
    assert answers_to(xlsx(dict.fromkeys(names, YEARS))) == [{"sheet": name} for name in names]


def test_a_fault_in_one_sheet_offers_the_others():
    book = xlsx({"Working": [*YEARS, [1952, "12k"]], "Clean": YEARS})
    assert answers_to(book) == [{"sheet": "Clean"}]


def test_an_answer_that_is_refused_says_why():
    with pytest.raises(InputError, match=r"--column obs is refused too: .*'12k'"):
        read("year,obs,sim\n1990,1,2\n1991,2,2\n1992,12k,3\n")


def test_swapped_dates_are_put_back_where_some_early_days_stayed_text():
    days = [date(1990, 1, 1) + timedelta(n) for n in range(90)]
    cells = [date(1990, d.day, 1) if d < date(1990, 1, 13) else f"{d:%d/%m/%Y}" for d in days]
    book = xlsx({"Flows": [["Date", "Q"], *([cell, n] for n, cell in enumerate(cells))]})
    assert values_of(read_one(book)) == {str(day): n for n, day in enumerate(days)}


@pytest.mark.parametrize("other", ["q_mm", "peak"])
def test_a_column_that_only_mentions_flow_is_not_preferred(other):
    table = f"year,gauge,{other},q_na_days\n1990,A1,250,0\n1991,A1,300,12\n"
    assert {"column": other} in answers_to(table)


@pytest.mark.parametrize("flow", ["q_mm", "Ford flow"])
def test_a_count_of_flows_is_no_flow(flow):
    table = f"year,{flow},q_na_count\n1990,250,0\n1991,300,12\n"
    assert values_of(read_one(table)) == {"1990": 250, "1991": 300}
    assert read_one(table, column="q_na_count").name == "flow-count"


def test_stations_under_a_title_of_two_variables_raise_a_question():
    table = "Rainfall (mm),,Flow (m3/s)\nyear,Tarn,Ford\n1990,900,5\n1991,800,4\n"
    assert answers_to(table) == [{"name": "rainfall"}, {"name": "flow"}]


def test_a_peak_of_means_is_no_mean():
    reading = read_one("year,Daily average peak\n1990,5\n1991,6\n")
    assert (reading.name, reading.series.meaning.kind) == ("peak", None)


@pytest.mark.parametrize(
    ("time", "day"),
    [("28-AUG-2020 {:02}", None), ("2020-08-28T{:02}:00Z", "UTC"), ("2020-08-28 {:02}:00", None)],
)
def test_hours_become_a_day_of_their_clock(time, day):
    reading = read_one("Date,Q\n" + "".join(f"{time.format(h)},{h}\n" for h in range(24)))
    assert (values_of(reading), reading.series.meaning.day) == ({"2020-08-28": 11.5}, day)


@pytest.mark.parametrize(
    ("header", "rest"), [("", ""), ("date flow\n", ""), ("date Q H\n", " 1.5")]
)
def test_a_flow_of_two_digits_after_a_date_is_no_hour(header, rest):
    rows = "".join(f"2001-01-{day:02} {day + 10}{rest}\n" for day in range(1, 9))
    assert values_of(read_one(header + rows)) == {f"2001-01-{d:02}": d + 10 for d in range(1, 9)}


@pytest.mark.parametrize(("written", "unit"), [("ML.day^-1", "ML/d"), ("ft3.s-1", "ft3/s")])
def test_a_unit_may_divide_by_a_negative_power(written, unit):
    assert read_one(f"year,Flow ({written})\n1990,5\n").series.unit == unit


def test_showers_of_a_single_day_are_unlike_a_river():
    rows = (f"{date(2001, 1, 1) + timedelta(n)},{(n % 5 == 0) * (1 + n % 7)}\n" for n in range(200))
    assert "come and go like rain" in read_one("Fecha,Valor\n" + "".join(rows)).warnings[0]
