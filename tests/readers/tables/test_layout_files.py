"""A layout file states what would be guessed, and a draft of one reads the same."""

from datetime import date

import pytest

from gaugebook.plugin import InputError, ReadOptions
from readers.tables.table_files import by_station, read, read_one, values_of, xlsx

MONTHS = "Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep"
TWELVE = ",".join(map(str, range(1, 13)))


def test_fixed_widths_part_cells_that_touch():
    content = "Z0950 USGS\n30950 193703  250007B\nN0950 ALDER\n30950 19800706 8280\n"
    layout = """
        widths = [1, 5, 8, 5, 2]
        only_rows = {1 = "3"}
        name = "peak"
        flags = {7B = "historic"}
        columns = {station = 2, date = 3, values = 4, flags = 5}
    """
    reading = read_one(content, layout_text=layout)
    assert by_station([reading]) == {"0950": {"1937-03-00": 25000, "1980-07-06": 8280}}
    assert reading.series.flagged("historic").tolist() == [True, False]


def test_rows_are_skipped_and_codes_are_known_before_the_scale():
    content = "1900,1\n1990,3\nsub total,9\n1991,-777\n1992,T\n1993,7\n1994,100\n"
    layout = """
        first_row = 2
        last_row = 6
        skip_rows = ["sub total"]
        missing = [-777]
        dry = ["T"]
        scale = 0.1
        columns = {year = 1, values = 2}
    """
    reading = read_one(content, layout_text=layout)
    assert values_of(reading) == {"1990": 0.3, "1992": 0, "1993": 0.7}
    assert any("'1900 1'" in warning for warning in reading.warnings)


def test_a_preamble_may_be_longer_than_the_rows_that_are_examined():
    content = "1 2 3\n" * 700 + "1990 5\n1991 6\n"
    layout = "first_row = 701\ncolumns = {year = 1, values = 2}"
    assert values_of(read_one(content, layout_text=layout)) == {"1990": 5, "1991": 6}


@pytest.mark.parametrize(
    ("form", "cell", "label"),
    [
        ("%d%m%Y", "02011990", "1990-01-02"),
        ("%y%j", "55032", "1955-02-01"),
        ("%m|%Y", "3|1990", "1990-03"),
    ],
)
def test_any_spelling_of_a_date_can_be_given(form, cell, label):
    layout = f'date_format = "{form}"\nlatest_year = 2020\ncolumns = {{date = 1, values = 2}}'
    assert values_of(read_one(f"{cell},4\n", layout_text=layout, delimiter=",")) == {label: 4}


def test_months_may_be_counted_from_the_start_of_the_water_year():
    layout = """
        year_start = 11
        months_from_year_start = true
        columns = {year = 1, month = 2, values = 3}
    """
    reading = read_one("2015,1,5\n2015,3,6\n", layout_text=layout)
    assert values_of(reading) == {"2014-11": 5, "2015-01": 6}


def test_titles_among_the_rows_may_give_the_year_and_the_station():
    content = "Station: A1\nFlows of 1996\n1,-1,15,25\nStation: B2\nFlows of 1997\n2,1,3,4\n"
    layout = """
        year_start = 12
        [columns]
        station = "title"
        year = "title"
        day = 1
        power_of_ten = 2
        values = "3-"
        across = "month"
    """
    assert by_station(read(content, layout_text=layout)) == {
        "A1": {"1995-12-01": 1.5, "1996-01-01": 2.5},
        "B2": {"1996-12-02": 30, "1997-01-02": 40},
    }


def test_columns_are_found_by_heading_in_the_next_file_and_in_a_workbook():
    layout = 'header_row = 1\n[columns]\nyear = "t"\nvalues = ["a", "b"]\nnames = ["flow", "stage"]'
    for content in ("t,a,b\n1990,1,2\n", xlsx({"S": [["b", "t", "a"], [2, 1990, 1]]})):
        found = {each.name: values_of(each) for each in read(content, layout_text=layout)}
        assert found == {"flow": {"1990": 1}, "stage": {"1990": 2}}
    with pytest.raises(InputError, match="names the column 'b'"):
        read("t,a,c\n1990,1,2\n", layout_text=layout)


def test_an_option_comes_before_the_file():
    options = ReadOptions(layout_text='unit = "cfs"\nheader_row = 2', unit="m3/s")
    assert (options.unit, options.header_row) == ("m3/s", "2")


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ("scale = ", "not valid TOML"),
        ("scael = 2", "Did you mean scale"),
        ("scale = 0", "cannot have scale"),
        ("first_row = true", "cannot have first_row"),
        ("unit = {a = 1}", "cannot have unit"),
        ('layout_file = "other.toml"', "cannot have layout_file"),
        ('flags = {E = "guessed"}', "cannot have flags"),
        ("[columns]\nyear = 1", "names no values"),
        ("[columns]\nvalues = 2", "names no time"),
        ("[columns]\nyear = 1\nvalues = 2\nscale = 2", "Move it above"),
        ("[columns]\nyear = 1\nvalues = 1", "twice"),
        ('[columns]\nyear = 1\nvalues = "2-99999"', "names the column 3"),
        ('date_format = "%d%m"\n[columns]\ndate = 1\nvalues = 2', "no date of the form"),
    ],
)
def test_a_faulty_layout_is_refused(layout, message):
    with pytest.raises(InputError, match=message):
        read("1990,1\n1991,2\n", layout_text=layout)


@pytest.mark.parametrize(
    "content",
    [
        "Title\nDatum;Q [m³/s];Status\n01.03.2020;2,5;E\n13.03.2020;3;\n",
        "year month day flow\n1990 1 1 5\n1990 1 2 6\n",
        "station,date,time,flow\nA,1990-01-01,09:00,5\nB,1990-01-01,09:00,6\n",
        "year,Q_0143,Q_0144\n1990,1,2\n1991,3,4\n",
        f"Year,{MONTHS},Total\n1990,{TWELVE},78\n1991,{TWELVE},78\n",
        "station,1990,1991,1992\nA,1,2,3\nB,4,5,6\n",
        "Year,Peak,,Year,Peak\n1990,1,,1992,3\n1991,2,,1993,4\n",
        xlsx({"S": [["date", "Q"], [date(1990, 1, 1), 1], [date(1990, 1, 2), 2]]}),
    ],
)
def test_a_draft_names_the_columns_and_reads_the_same(content):
    drafts = []
    guessed = read(content, on_draft=drafts.append)
    assert "\nvalues = " in drafts[0]
    stated = read(content, layout_text=drafts[0])
    assert [(r.station, values_of(r)) for r in stated] == [
        (r.station, values_of(r)) for r in guessed
    ]


def test_the_draft_of_a_refused_table_lacks_only_what_was_unclear():
    content, drafts = "year,a,b\n1990,1,2\n", []
    with pytest.raises(InputError, match="not clear"):
        read(content, on_draft=drafts.append)
    with pytest.raises(InputError, match="names no values"):
        read(content, layout_text=drafts[0])
    assert values_of(read_one(content, layout_text=drafts[0] + 'values = "b"')) == {"1990": 2}


def test_numbers_in_the_titles_do_not_widen_the_table():
    content = (
        "00045:UPPER BRIDGE\nstart  1993  03  01  00  00   (YYYY MM DD HH MM)\n"
        "1993  03  01  00  00     50.5\n1993  03  02  00  00     48.5\n"
    )
    layout = "first_row = 3\ncolumns = {year = 1, month = 2, day = 3, values = 6}"
    reading = read_one(content, layout_text=layout)
    assert values_of(reading) == {"1993-03-01": 50.5, "1993-03-02": 48.5}
    assert (reading.name, reading.series.unit, [*reading.warnings]) == ("flow", "", [])


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        ("5\nNA\n7\n\n", 'start = "1990"', {"1990": 5, "1992": 7}),
        ("1.5 2.5\n3.5\n", 'start = "1990-11"', {"1990-11": 1.5, "1990-12": 2.5, "1991-01": 3.5}),
        (
            "Alder Creek\n1,5\n2,5\n",
            'start = "2000-02-28"\nfirst_row = 2\ndelimiter = ";"',
            {"2000-02-28": 1.5, "2000-02-29": 2.5},
        ),
        (
            "1\n3\n5\n7\n",
            'start = "2000-01-01 00:00"\nstep_minutes = 720',
            {"2000-01-01": 2, "2000-01-02": 6},
        ),
    ],
)
def test_values_alone_are_timed_from_their_start(content, layout, expected):
    assert values_of(read_one(content, layout_text=layout)) == expected


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("1\n\n3\n", 'start = "1990"', "left out in or just above line 3"),
        ("1 2 3\n4 5\n7 8 9\n", 'start = "1990"', "left out"),
        ("1,5\n2,5\n", 'start = "1990"', "values or decimals"),
        ("1\n2\n", 'start = "1990-02-30"', "cannot have start"),
        ("1\n2\n", 'start = "1990-02-03 09:00"', "step_minutes"),
    ],
)
def test_values_whose_times_would_be_in_doubt_are_refused(content, layout, message):
    with pytest.raises(InputError, match=message):
        read(content, layout_text=layout)
