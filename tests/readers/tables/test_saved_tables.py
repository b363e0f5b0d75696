"""Invented tables with the habits of those that researchers save."""

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import read, read_one


def test_a_few_rows_at_another_hour_cost_no_station_its_days():
    rows = ["date,49330000,49340080"]
    for day in range(1, 21):
        rows.append(f"2009-12-{day:02} 00:00,{100 + day},{200 + day}")
        rows += [f"2009-12-{day:02} 17:00,{102 + day},"] if 5 <= day <= 12 else []
    twice, once = (reading.series.values.tolist() for reading in read("\n".join(rows)))
    assert twice == [100 + day + (5 <= day <= 12) for day in range(1, 21)]
    assert once == [200 + day for day in range(1, 21)]


def test_a_spaced_title_is_no_row_of_units():
    text = "# DISCHARGE\n# Unit : m3/s\nYYYY-MM-DD   Observed   Simulated\n"
    text += "".join(f"2000-01-0{day}   33{day}.5   20{day}.5\n" for day in range(1, 5))
    with pytest.raises(InputError, match="'Observed' or 'Simulated'"):
        read(text)
    series = read_one(text, column="Observed").series
    assert (series.unit, series.values[0]) == ("m3/s", 331.5)


@pytest.mark.parametrize("flag", ["A e", "A, e"])
def test_flags_named_after_a_renamed_flow_are_kept(flag):
    reading = read_one(f'Date,Flow,Flow_cd\n1941-10-01,80,A\n1941-10-02,81,"{flag}"\n')
    assert reading.series.flags == ("A", flag)
    assert dict(reading.series.meaning.codes) == {"e": "estimated"}


def test_fractions_headed_river_are_values():
    reading = read_one("Date,River\n1990-01-02,-0.12\n1990-01-03,0.5\n", name="stage.csv")
    assert reading.series.values.tolist() == [-0.12, 0.5]


def test_a_quoted_heading_after_a_tab_is_named_without_its_quotes():
    text = '"date",\t"MEAN",\t"SD"\n1977-01-31,\t5.5,\t1.5\n1977-02-28,\t6.5,\t2.5\n'
    assert read_one(text, column="MEAN").series.values.tolist() == [5.5, 6.5]


def test_an_id_joined_to_its_variable_is_parted_from_it():
    readings = read("year,09480000streamflow(cfs),11151300streamflow(cfs)\n1990,1,2\n1991,3,4\n")
    assert [reading.station.id for reading in readings] == ["09480000", "11151300"]
