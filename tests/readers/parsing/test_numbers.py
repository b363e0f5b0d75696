"""Decimal marks, separators, flags, missing codes, and files that were exported."""

import random

import numpy as np
import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import delimited, read_one


def annual(*cells, delimiter=",", **options):
    rows = [["year", "flow"], *([1900 + k, cell] for k, cell in enumerate(cells))]
    return read_one(delimited(rows, delimiter), **options)


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        ("1,5|2,125", ";", [1.5, 2.125]),
        ("0,125|2,125", "\t", [0.125, 2.125]),
        ("1.234,5|2.345", ";", [1234.5, 2345]),
        ("1,234.5|2,345", ",", [1234.5, 2345]),
        ("1,234,567|2,345", ",", [1234567, 2345]),
        ("1,120|963", ",", [1120, 963]),
        ("1.120|963", ";", [1120, 963]),
        ("1.120|963", ",", [1.12, 963]),
        ("1.125|3", "\t", [1.125, 3]),
        ("1\u202f234,5|1'234,5", ";", [1234.5, 1234.5]),
        ("1,23,456.5|1E+03", ",", [123456.5, 1000]),
        ("１２．５|−3|.5| 7 ", ",", [12.5, -3, 0.5, 7]),
    ],
)
def test_numbers_are_read_in_any_locale(cells, delimiter, expected):
    assert annual(*cells.split("|"), delimiter=delimiter).series.values.tolist() == expected


def test_a_number_is_the_float_that_python_reads():
    rng = random.Random(1)
    cells = [f"{rng.lognormvariate(0, 9):.{rng.randint(1, 17)}g}" for _ in range(3000)]
    assert annual(*cells).series.values.tolist() == [float(cell) for cell in cells]


def test_a_comma_that_could_be_either_is_refused_until_the_mark_is_given():
    with pytest.raises(InputError, match=r"line 2, '1,234'.*--decimal"):
        annual("1,234", "2,345")
    assert annual("1,234", "2,345", decimal=".").series.values.tolist() == [1234, 2345]
    assert annual("1,234", "2,345", decimal=",").series.values.tolist() == [1.234, 2.345]


def test_a_mark_that_is_only_likely_is_listed_with_its_line():
    (guess,) = annual("1,234", "2,345", delimiter=";").guesses
    assert "line 2" in guess
    assert "--decimal" in guess


def test_a_number_far_down_the_file_settles_the_mark():
    days = np.arange("1800", "2000", dtype="datetime64[D]").astype(str)
    rows = [f"{day}\t1,234" for day in days[:-1]]
    series = read_one("\n".join(["date\tflow", *rows, f"{days[-1]}\t1,234.5"])).series
    assert (series.count, series.values[0]) == (days.size, 1234)


def test_a_comma_that_splits_a_number_in_two_is_refused():
    with pytest.raises(InputError, match="more cells than headings in line 3"):
        read_one("year,flow\n1990,987\n1991,1,234\n")


def test_marks_beside_numbers_become_flags():
    series = annual("12.5E", "3 *", "<0.1", "(7)", "e4", "5²").series
    assert series.values.tolist() == [12.5, 3, 0.1, 7, 4, 5]
    assert series.flags == ("E", "*", "<", "()", "e", "²")


def test_missing_codes_are_gaps_and_keep_their_reason():
    series = annual(
        "5", "NA", "", "--", "#DIV/0!", "缺测", "Ice", "-999999", "-99.9", "9999"
    ).series
    assert series.count == 1
    assert series.flags[6:] == ("Ice", "-999999", "-99.9", "9999")


def test_nines_among_like_values_are_values():
    assert annual("9999", "8000").series.count == 2
    assert annual("-99", "-120", "80").series.count == 3


def test_missing_codes_can_be_added_or_switched_off():
    assert annual("5", "-1", "kaputt", missing="-1,kaputt").series.count == 1
    assert annual("5", "-999", missing="none").series.values.tolist() == [5, -999]


@pytest.mark.parametrize("cell", ["abc", "about 5", "inf", "1e999", "12k", "1O", "5%", "1.2.3"])
def test_a_cell_that_is_no_number_is_refused_with_its_line(cell):
    with pytest.raises(InputError, match=r"line 2.*not a number.*--missing"):
        annual(cell, "5", "6")


@pytest.mark.parametrize(
    ("step", "times"),
    [
        ("year", ["622", "623", "624"]),
        ("month", ["2001-02", "2001-03", "2001-04"]),
        ("day", ["1898-03-31", "1898-04-01", "1898-04-02"]),
        ("event", ["1858-00-00", "1913-03-00", "1913-12-03"]),
        ("event", ["1913-03-01", "1913-03-09", "1913-03-20"]),
    ],
)
def test_an_export_reads_back_exactly(step, times):
    flags = ["=1+1", " a,\r\nb", "'NA"]
    written = ["'=1+1", " a,\r\nb", "''NA"]
    rows = zip(times, ["-999.0", "", "0.30000000000000004"], written, strict=True)
    series = read_one(delimited([["time", "value", "flag"], *rows])).series
    assert (series.step, series.labels, list(series.flags)) == (step, times, flags)
    np.testing.assert_array_equal(series.values, [-999, np.nan, 0.1 + 0.2])


def test_a_missing_code_with_three_decimals_is_not_thousands_beside_decimal_commas():
    series = annual("12,5", "-999.000", delimiter=";").series
    assert (series.count, series.flags) == (1, ("", "-999"))
