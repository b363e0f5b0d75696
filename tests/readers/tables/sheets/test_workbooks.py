"""Sheets, typed cells, and workbooks that are damaged or would swell."""

import io
import zipfile
from datetime import date

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import by_station, ods, read, read_one, values_of, xls, xlsx

ROWS = [["year", "flow"], [1990, 1.234], [1991, 987]]
VALUES = {"1990": 1.234, "1991": 987}
each_format = pytest.mark.parametrize("save", [xlsx, xls, ods])


def with_part_changed(workbook, part, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as before, zipfile.ZipFile(changed, "w") as after:
        assert old in before.read(part)
        for name in before.namelist():
            content = before.read(name)
            after.writestr(name, content.replace(old, new) if name == part else content)
    return changed.getvalue()


@each_format
def test_a_true_number_is_never_read_as_thousands(save):
    reading = read_one(save({"Sheet1": ROWS}), name="named-wrongly.csv")
    assert (values_of(reading), reading.guesses) == (VALUES, [])


@each_format
def test_a_fault_is_placed_by_the_row_that_the_spreadsheet_shows(save):
    rows = [[], [], ["", "", "year", "flow"], ["", "", 1990, 1], ["", "", 1991, "lost"]]
    with pytest.raises(InputError, match="row 5 of sheet 'Nile'"):
        read(save({"Nile": rows}))


def test_a_sheet_of_notes_is_passed_over():
    notes = [["Exported", date(2020, 1, 1)], ["Area", 123]]
    assert values_of(read_one(xlsx({"Notes": notes, "Data": ROWS}))) == VALUES


def test_sheets_may_be_stations():
    workbook = xlsx({"Aswan": ROWS, "Dongola": ROWS[:2]})
    assert by_station(read(workbook)) == {"Aswan": VALUES, "Dongola": {"1990": 1.234}}
    assert values_of(read_one(workbook, station="Dongola")) == {"1990": 1.234}


def test_sheets_may_be_years():
    sheets = {str(year): [["date", "Q"], [date(year, 5, 5), year]] for year in (1990, 1991)}
    reading = read_one(xlsx(sheets), step="day")
    assert values_of(reading) == {"1990-05-05": 1990, "1991-05-05": 1991}


def test_sheets_that_are_unclear_are_asked_about():
    workbook = xlsx({"Sheet1": ROWS[:2], "Sheet2": ROWS})
    with pytest.raises(InputError, match="--sheet"):
        read(workbook)
    assert values_of(read_one(workbook, sheet="2")) == VALUES
    with pytest.raises(InputError, match="no sheet 'Nile'"):
        read(workbook, sheet="Nile")


@pytest.mark.parametrize("save", [xlsx, xls])
def test_half_a_workbook_is_refused(save):
    with pytest.raises(InputError, match="cannot be opened"):
        read(save({"Sheet1": ROWS})[:2000])


def test_a_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded():
    part = "xl/worksheets/sheet1.xml"
    workbook = with_part_changed(xlsx({"S": ROWS}), part, b'r="B3"', b'r="XFD1048576"')
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        read(workbook)


def test_repeated_cells_count_against_the_limit_only_if_they_are_filled():
    def padded(cell):
        rows = (
            b'<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
            b'table:number-columns-repeated="16000" %s/></table:table-row></table:table>'
        )
        return with_part_changed(ods({"S": ROWS}), "content.xml", b"</table:table>", rows % cell)

    assert values_of(read_one(padded(b""))) == VALUES
    with pytest.raises(InputError, match="limit is 50,000,000 cells"):
        read(padded(b'office:value-type="float" office:value="1"'))
