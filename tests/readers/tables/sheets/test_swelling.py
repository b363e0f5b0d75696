"""What is small on disk and huge in memory is refused before it is loaded."""

import io
import zipfile

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import ods, read, xls, xlsx

ROWS = [["year", "flow"], [1990, 1], [1991, 2]]


def with_parts(workbook, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(packed, "w", 8) as new:
        for name, part in change({name: old.read(name) for name in old.namelist()}).items():
            new.writestr(name, part)
    return packed.getvalue()


def merged_cells():
    return "<table>" + '<tr><td colspan="16000">1</td></tr>' * 700 + "</table>"


def short_rows():
    names = ",".join(f"S{number}" for number in range(1000, 3000))
    return f"year,{names}\n1990{',1' * 2000}\n" + "1991,1\n" * 20_000


def empty_xls_sheets():
    return xls({name: [*ROWS, *[[]] * 30_000, [""] * 250 + [1]] for name in "AB"})


def repeated_text():
    sheet = b'<row r="9">' + b'<c t="s"><v>0</v></c>' * 2000 + b"</row>"
    text = b"<sst><si><t>" + b"x" * 1_000_000 + b"</t></si></sst>"
    added = {"xl/sharedStrings.xml": text, "xl/worksheets/sheet1.xml": sheet}
    return with_parts(xlsx({"S": ROWS}), lambda parts: parts | added)


def repeated_ods_text():
    row = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-'
        b'type="string"><text:p>%s</text:p></table:table-cell></table:table-row></table:table>'
    ) % (b"x" * 2000)
    return with_parts(
        ods({"S": ROWS}),
        lambda parts: {name: part.replace(b"</table:table>", row) for name, part in parts.items()},
    )


def packed_spaces():
    return with_parts(xlsx({"S": ROWS}), lambda parts: parts | {"a.xml": b" " * 99_000_000})


@pytest.mark.parametrize(
    "make",
    [merged_cells, short_rows, empty_xls_sheets, repeated_text, repeated_ods_text, packed_spaces],
)
def test_a_file_that_would_swell_is_refused(make):
    with pytest.raises(InputError, match="limit"):
        read(make())
