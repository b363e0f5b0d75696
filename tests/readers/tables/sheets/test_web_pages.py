"""HTML and Excel 2003 XML, saved under the name of a workbook."""

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import read, read_one, values_of

PAGE = """<!DOCTYPE html><html><head><title>Portal</title><style>td {color: red}</style></head>
<body><table><tr><td>Home</td><td>Help</td></tr></table>
<h1>Station: 0042 Mill Brook</h1><script>var year = "<td>1850</td>";</script>
<TABLE><tr><th rowspan=2>Year<th rowspan=2>Month<th colspan=2>Discharge (m<sup>3</sup>/s)
<tr><th>Mean<th>Max
<tr><td rowspan="2">1990<td>1<td>1&nbsp;204.5<td>2000
<tr><td>2<td><b>987</b><sup>1</sup><td>2100</TABLE></body></html>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table_in_html_is_read_with_its_title_and_merged_cells(encoding):
    reading = read_one(PAGE.encode(encoding), "export.xls")
    assert (reading.station.id, reading.series.unit) == ("0042", "m3/s")
    assert values_of(reading) == {"1990-01": 1204.5, "1990-02": 987}


def test_a_page_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="cut short"):
        read(PAGE.partition("7</b>")[0])


def test_excel_xml_keeps_its_sheets_skipped_cells_and_true_numbers():
    def cell(kind, text, index=""):
        return f'<Cell{index}><Data ss:Type="{kind}">{text}</Data></Cell>'

    rows = [
        "".join(cell("String", name) for name in ("Date", "Stage", "Flow")),
        cell("DateTime", "1990-01-13T00:00:00.000") + cell("Number", "1.125", ' ss:Index="3"'),
        cell("DateTime", "1990-01-14T00:00:00.000") + cell("Number", 2) + cell("Number", 900),
    ]
    book = (
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        f'<Worksheet ss:Name="Daily"><Table><Row>{"</Row><Row>".join(rows)}</Row></Table>'
        "</Worksheet></Workbook>"
    )
    assert values_of(read_one(book, sheet="Daily")) == {"1990-01-13": 1.125, "1990-01-14": 900}


def test_a_cell_cannot_span_beyond_the_limit():
    with pytest.raises(InputError, match="limit is 16,384"):
        read("<table><tr><td>Year<td colspan=999999999>Flow</table>")
