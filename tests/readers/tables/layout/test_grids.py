"""Yearbook layouts, with months, days or years across the top."""

from calendar import monthrange

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import by_station, read, read_one, values_of

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
FROM_OCTOBER = "Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep"
TWELVE = ",".join(str(100 + month) for month in range(1, 13))


def days_by_month(year):
    """Each day's value is its month times 100, plus the day."""

    def cell(month, day):
        return str(100 * month + day) if day <= monthrange(year, month)[1] else ""

    rows = [f"{d}," + ",".join(cell(m, d) for m in range(1, 13)) for d in range(1, 32)]
    return "\n".join([f"Day,{MONTHS}", *rows, f"Mean,{TWELVE}", ""])


@pytest.mark.parametrize(
    "header",
    [
        f"Year,{MONTHS},Total\n",
        "Год,I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII,Год\n",
        "年份," + ",".join(f"{month}月" for month in range(1, 13)) + ",全年\n",
        ",J,F,M,A,M,J,J,A,S,O,N,D,Mean\n",
        "year,1,2,3,4,5,6,7,8,9,10,11,12,sum\n",
        "",
    ],
)
def test_a_total_is_not_a_month(header):
    reading = read_one(f"{header}1990,{TWELVE},1278\n1991,{TWELVE},1279\n")
    expected = {f"{y}-{m:02}": 100 + m for y in (1990, 1991) for m in range(1, 13)}
    assert values_of(reading) == expected


@pytest.mark.parametrize(
    ("heading", "label", "options", "first", "guesses"),
    [
        ("Year", "1990", {}, "1989-10", 1),
        ("Year", "1990", {"year_label": "start"}, "1990-10", 0),
        ("Year", "1989/90", {}, "1989-10", 0),
        ("start,end", "1989,1990", {}, "1989-10", 0),
    ],
)
def test_months_in_water_year_order_go_to_their_calendar_years(
    heading, label, options, first, guesses
):
    reading = read_one(f"{heading},{FROM_OCTOBER}\n{label},{TWELVE}\n", name="flow.csv", **options)
    series = reading.series
    assert (series.label_at(0), series.year_start, len(reading.guesses)) == (first, 10, guesses)
    assert series.values.tolist() == list(range(101, 113))


def test_numbered_columns_can_be_declared_stations():
    content = f"year,1,2,3,4,5,6,7,8,9,10,11,12\n1990,{TWELVE}\n"
    assert by_station(read(content, layout="stations"))["12"] == {"1990": 112}


def test_one_column_of_a_grid_can_be_chosen():
    content = f"Year,{MONTHS},Total\n1990,{TWELVE},1278\n"
    assert values_of(read_one(content, column="Total")) == {"1990": 1278}


@pytest.mark.parametrize(
    "rows",
    [
        "Month,Day,1991,1992\n2,28,1,2\n2,29,,3\n3,1,4,5\n",
        "Date,1991,1992\n28-Feb,1,2\n29-Feb,-999,3\n1-Mar,4,5\n",
        "Tag;1991;1992\n28.02.;1;2\n29.02.;0;3\n01.03.;4;5\n",
    ],
)
def test_days_by_year_have_a_leap_day_only_in_leap_years(rows):
    assert values_of(read_one(rows)) == {
        "1991-02-28": 1, "1991-03-01": 4, "1992-02-28": 2, "1992-02-29": 3, "1992-03-01": 5,
    }  # fmt: skip


def test_a_value_for_a_day_that_never_was_is_refused():
    with pytest.raises(InputError, match="line 3, 1991-02-29"):
        read("Month,Day,1991,1992\n2,28,1,2\n2,29,7,3\n")


def test_grids_one_under_another_take_their_years_from_their_titles():
    content = "".join(f"Daily flow {year}\n{days_by_month(year)}\n" for year in (1991, 1992))
    values = values_of(read_one(content))
    assert len(values) == 365 + 366
    assert all(value == int(day[5:7] + day[8:]) for day, value in values.items())


def test_a_grid_with_no_year_asks_for_one():
    with pytest.raises(InputError, match="--year"):
        read(days_by_month(1991))
    assert values_of(read_one(days_by_month(1991), year="1991"))["1991-12-31"] == 1231


def test_days_may_run_across_the_top():
    days = ",".join(map(str, range(1, 32)))
    values = values_of(read_one(f"year,month,{days}\n1990,4,{days.removesuffix('31')}\n"))
    assert values == {f"1990-04-{day:02}": day for day in range(1, 31)}


def test_stations_may_run_down_the_side():
    readings = read("station,1990,1991\n007,1,2\nB,4,\nTotal,5,2\n")
    assert by_station(readings) == {"007": {"1990": 1, "1991": 2}, "B": {"1990": 4}}
