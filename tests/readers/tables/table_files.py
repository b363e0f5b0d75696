"""Writing rows as the files that people save, and reading them with the registered readers."""

import csv
import datetime
import io

import numpy as np
import pytest

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.tables import register_readers


def read(content, name="river.csv", **options):
    source = Source.from_bytes(name, content.encode() if isinstance(content, str) else content)
    reader = max(register_readers(), key=lambda reader: reader.detect(source))
    return list(reader.read(source, ReadOptions(**options)))


def read_one(content, name="river.csv", **options):
    (reading,) = read(content, name, **options)
    return reading


def answers_to(content, **options):
    answers = []
    with pytest.raises(InputError):
        read(content, on_question=answers.extend, **options)
    return answers


def values_of(reading):
    """The values that are present, by the label of their time."""
    pairs = zip(reading.series.labels, reading.series.values.tolist(), strict=True)
    return {label: value for label, value in pairs if not np.isnan(value)}


def by_station(readings):
    return {reading.station.id: values_of(reading) for reading in readings}


def delimited(rows, delimiter=",", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return text.getvalue()


def xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    as_date, as_is = xlwt.easyxf(num_format_str="YYYY-MM-DD"), xlwt.easyxf()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(
                    line, column, cell, as_date if isinstance(cell, datetime.date) else as_is
                )
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(sheets):
    from odf import opendocument, table, text

    def cell_of(value):
        if isinstance(value, datetime.date):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        if not isinstance(value, str):
            return table.TableCell(valuetype="float", value=value)
        cell = table.TableCell(valuetype="string") if value else table.TableCell()
        cell.addElement(text.P(text=value))
        return cell

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [""]:
                line.addElement(cell_of(value))
    book.write(stream := io.BytesIO())
    return stream.getvalue()
