"""The spellings of times, and the step that they are taken to keep."""

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import delimited, read_one, values_of


def table(*times, heading="date"):
    return delimited([[heading, "flow"], *([time, k + 1] for k, time in enumerate(times))])


def labels(*times, heading="date", **options):
    return list(values_of(read_one(table(*times, heading=heading), **options)))


@pytest.mark.parametrize(
    "spelling",
    [
        "1998-03-21", "1998/3/21", "19980321", "21.03.1998", "21/3/1998", "3/21/1998", "21-Mar-98",
        "21MAR1998", "Saturday, March 21, 1998", "21st March 1998", "21 de março de 1998",
        "21 марта 1998 г.", "21.III.1998", "1998年3月21日", "１９９８年３月２１日",
        "98-03-21", "35875", "1998-03-21T09:00:00.000+10:00", "3/21/1998 12:00:00 AM",
        "1998-03-21 24:00",
    ],
)  # fmt: skip
def test_a_day_is_read_in_any_usual_spelling(spelling):
    # Serial 35875: 1 January 1998 is 35796, and 21 March is 79 days later.
    assert labels(spelling, latest_year="2020") == ["1998-03-21"]


@pytest.mark.parametrize(
    "spellings",
    [
        "1998-03|1998-04", "1998/3|1998/4", "199803|199804", "03/1998|04/1998", "03.1998|04.1998",
        "Mar-98|Apr-98", "March 1998|April 1998", "1998M03|1998M04", "1998年3月|1998年4月",
        "1998.03|1998.04", "1998.167|1998.25", "1998-03-01|1998-04-01", "1998-03-31|1998-04-30",
    ],
)  # fmt: skip
def test_a_month_is_read_in_any_usual_spelling(spellings):
    assert labels(*spellings.split("|")) == ["1998-03", "1998-04"]


@pytest.mark.parametrize(
    "spellings",
    ["1999|2000", "1999.0|2000.0", "1,999|2,000", "99|00", "1999年|2000年", "1998/99|1999/00",
     "1998-1999|1999-2000", "1999-01-01|2000-01-01", "1999-12-31|2000-12-31"],
)  # fmt: skip
def test_a_year_is_read_in_any_usual_spelling(spellings):
    assert labels(*spellings.split("|"), heading="year") == ["1999", "2000"]


def test_a_split_year_is_named_by_its_end_unless_told_otherwise():
    assert labels("2001/02", "2002/03") == ["2002", "2003"]
    assert labels("2001/02", "2002/03", year_label="start") == ["2001", "2002"]
    assert labels("2001/02", "2001/03") == ["2001-02", "2001-03"]


def test_a_record_may_begin_in_622():
    assert labels("622", "623") == ["622", "623"]
    assert labels("0622-07-16", "0622-07-17") == ["0622-07-16", "0622-07-17"]


def test_monthly_dates_are_a_guess_that_step_overrides():
    dates = table("1998-03-01", "1998-04-01")
    assert "--step" in read_one(dates).guesses[0]
    daily = read_one(dates, step="day")
    assert (len(daily.series), daily.guesses) == (32, [])


def test_dates_that_read_both_ways_are_refused_until_the_order_is_given():
    dates = ["01/02/2020", "02/02/2020", "03/02/2020"]
    with pytest.raises(InputError, match=r"line 2.*--date-order dmy or --date-order mdy"):
        labels(*dates)
    assert labels(*dates, date_order="dmy") == ["2020-02-01", "2020-02-02", "2020-02-03"]
    assert labels(*dates, date_order="mdy") == ["2020-01", "2020-02", "2020-03"]


@pytest.mark.parametrize("pattern", ["1/{month}/{year}", "{month}/1/{year}"])
def test_firsts_of_months_are_not_read_as_twelve_days_of_january(pattern):
    dates = [pattern.format(month=m, year=y) for y in (1966, 1967) for m in range(1, 13)]
    reading = read_one(table(*dates))
    assert (reading.series.step, reading.series.count) == ("month", 24)
    assert "--date-order" in reading.guesses[0]


def test_one_late_date_settles_the_order_for_a_long_file():
    early = [f"{d}/{m}/{y}" for y in range(1900, 1920) for m in range(1, 13) for d in range(1, 13)]
    assert labels(*early, "13/12/1919")[1] == "1900-01-02"


def test_two_digit_years_follow_their_order_across_centuries():
    dates = [f"12/31/{year % 100:02}" for year in range(1890, 2011)]
    assert labels(*dates, latest_year="2020") == [str(year) for year in range(1890, 2011)]
    assert labels(*dates, latest_year="1999")[0] == "1790"


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["1990-02-28", "1990-02-30"], "line 3, 1990-02-30"),
        (["1990", "19x1", "1992"], "line 3, '19x1'"),
        (["1990", "", "1992"], "no time in line 3"),
        (["1990-01-01", "1990-01-02", "1990"], "line 4.*less complete"),
        (["1990-12", "1990-13"], "line 3, 1990-13"),
        (["13/02/2020", "02/14/2020", "15/02/2020", "02/16/2020"], "line 2.*line 3"),
        (["1990", "1990"], "line 2.*line 3.*--duplicates"),
    ],
)
def test_a_faulty_time_is_refused_with_its_line(times, message):
    with pytest.raises(InputError, match=message):
        labels(*times)


def test_a_stray_year_is_pointed_out():
    (warning,) = read_one(table(1990, 1991, 2992, 1993, heading="year")).warnings
    assert "line 4" in warning


def test_irregular_peaks_are_events_and_keep_unknown_days():
    peaks = "water_year,date,peak\n1858,1858-00-00,5\n1913,1913-03-26,6\n1914,1913-12-03,7\n"
    reading = read_one(peaks)
    assert (reading.name, reading.series.step) == ("peak", "event")
    assert values_of(reading) == {"1858-00-00": 5, "1913-03-26": 6, "1913-12-03": 7}
    assert read_one(table("1913-03-26", "1914-01-03", "1915-05-09")).series.step == "event"


@pytest.mark.parametrize(("heading", "gap"), [("date", " "), ("date,time", ",")])
def test_readings_at_mixed_intervals_become_time_weighted_days(heading, gap):
    rows = [f"2020-01-01{gap}{hour:02}:00,10" for hour in range(12)]
    rows += [f"2020-01-01{gap}{k // 4:02}:{k % 4 * 15:02},20" for k in range(48, 96)]
    # Twelve hours at 10 and twelve at 20; the plain mean would be 18.
    assert values_of(read_one("\n".join([f"{heading},flow", *rows]))) == {"2020-01-01": 15}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Year,Month,Day,Q\n1990,1,31,1\n1990,2,1,2\n", ["1990-01-31", "1990-02-01"]),
        ("year,doy,Q\n1992,60,1\n1992,61,2\n", ["1992-02-29", "1992-03-01"]),
        ("Year,Month,Q\n1990,Nov,1\n,Dec,2\n1991,Jan,3\n", ["1990-11", "1990-12", "1991-01"]),
        ("water year,month,Q\n1990,11,1\n1990,12,1\n1990,1,2\n", ["1989-11", "1989-12", "1990-01"]),
        ("1990 1 5.5\n1990 2 6\n1990 3 7\n", ["1990-01", "1990-02", "1990-03"]),
    ],
)
def test_a_time_may_be_spread_over_columns(content, expected):
    assert list(values_of(read_one(content))) == expected


def test_the_time_column_can_be_named():
    content = "begun,ended,flow\n1990-01-05,1990-01-06,1\n1990-01-06,1990-01-07,2\n"
    assert "--time-column" in read_one(content).guesses[0]
    assert values_of(read_one(content, time_column="ended")) == {"1990-01-06": 1, "1990-01-07": 2}
