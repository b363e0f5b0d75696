import pytest

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.agencies import register_readers

ONI = " SEAS  YR   TOTAL   ANOM\n  OND 1950  26.1  -0.6\n  NDJ 1950  25.8  -0.8\n  DJF 1951 25 -1\n"
M4 = "Year\tObsFlow_kaf\tHighPeakSWE_in\tLow_SNTL_P\n1986\t33.5\t9.3\t0\n1987\t50\t\t5.1\n"


def read(text, **options):
    source = Source.from_bytes("x", text.encode())
    (reader,) = (each for each in register_readers() if each.detect(source))
    return list(reader.read(source, ReadOptions(**options)))


def test_a_season_of_the_oni_is_stored_under_its_last_month():
    (reading,) = read(ONI)
    assert (reading.station.id, reading.name) == ("oni", "index")
    assert reading.series.labels == ["1950-12", "1951-01", "1951-02"]
    assert reading.series.values.tolist() == [-0.6, -0.8, -1]
    assert read(ONI, column="total")[0].series.values.tolist() == [26.1, 25.8, 25]


def test_each_column_of_an_m4_table_is_a_series():
    found = [(one.name, one.series.unit, one.series.count) for one in read(M4)]
    assert found == [("flow", "kaf", 2), ("highpeakswe", "in", 1), ("low-sntl-p", "", 2)]
    assert read(M4, column="Low_SNTL_P")[0].series.values.tolist() == [0, 5.1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ONI + "XYZ 1951 1 2\n", {}, "Line 5 is not a season"),
        (M4, {"column": "snow"}, "Give --column one of ObsFlow_kaf"),
        (M4, {"unit": "mm"}, "differ in unit"),
        (M4.partition("\n")[0], {}, "no values"),
    ],
)
def test_what_cannot_be_read_is_refused_with_a_remedy(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
