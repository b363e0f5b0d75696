import gzip

import pytest

from gaugebook import InputError, Selection

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def add_text(archive, tmp_path):
    def add(text, encoding="utf-8", series="nile", **options):
        path = tmp_path / "bulletin.csv"
        path.write_text(text, encoding=encoding)
        options = {"source": "Bureau", "issued": "1970", **options}
        return [attempt.run for attempt in archive.forecasts.add_file(series, path, **options)]

    return add


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,value,0.05,0.95\n1972,910,700,1100\n1971,900.5,750,1050\n", "utf-8"),
        (
            "# A note\nYear, Forecast, Low, High\n\n1971, 900.5, 750, 1050\n1972,910,700,1100",
            "utf-16",
        ),
        ("year;value;5%;95 %\n1971;900,5;750;1050\n1972;910;700;1100\n1973;;;\n", "utf-8-sig"),
        ("time\tvalue (km³)\tq05\tq95\n1971\t90.05\t75\t105\n1972\t91\t70\t110\n", "cp1252"),
    ],
)
def test_ordinary_spellings_of_a_table_read_alike(add_text, text, encoding):
    (run,) = add_text(text, encoding)
    assert run.forecast.columns() == {
        "time": ["1971", "1972"],
        "value": pytest.approx([900.5, 910]),
        "0.05": [750, 700],
        "0.95": [1050, 1100],
    }
    assert run.warnings == []


def test_each_issue_in_a_file_is_a_run_and_adding_it_again_doubles_nothing(archive, add_text):
    text = "issued,time,value,P90\n1968-11,1969,9,1\n1968-11,1970,8,1\n1969-11,1970,7,1\n"
    first, second = add_text(text, issued=None, unit="10^8 m3")
    assert (first.params["issued"], second.forecast.value) == ("1968-11", [7])
    assert "P90" in first.warnings[0]
    assert "far outside" in first.warnings[1]
    assert [row.lead for row in archive.forecasts.list()] == [1, 1, 2]
    assert [run.id for run in add_text(text, issued=None, unit="10^8 m3")] == [first.id, second.id]
    assert archive.verify(first).outcome == "identical"


def test_a_table_of_several_leads_keeps_them(archive, add_text):
    add_text("time,lead,value\n1960,1,900\n1960,2,910\n1961,1,920\n")
    listed = [(row.time, row.lead, row.value) for row in archive.forecasts.list()]
    assert listed == [("1960", 1, 900), ("1960", 2, 910), ("1961", 1, 920)]


def test_years_and_months_may_stand_in_columns_of_their_own(archive, add_text):
    archive.series.add("creek", [1, 2, 3], start="1970-01")
    (run,) = add_text("year,month,value\n1970,3,2\n1970,4,2\n", series="creek", issued="1970-02")
    assert (run.forecast.time, run.params["lead"]) == (["1970-03", "1970-04"], [1, 2])


@pytest.mark.parametrize(
    ("issued", "leads"),
    [("1958-12-15", [2, 3]), ("1959", [1, 2]), ("1960-03", [1, 2]), ("2015", [1, 1])],
)
def test_the_lead_counts_from_the_period_of_issue(archive, issued, leads):
    archive.forecasts.add("nile", [1960, 1961], [900, 900], source="Bureau", issued=issued)
    assert [row.lead for row in archive.forecasts.list()] == leads


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,value", {}, "holds no forecast"),
        ("when,value\n1971,9\n", {}, "No column is named time"),
        ("time,ours,theirs\n1971,9,8\n", {}, "ours and theirs. Choose one with --column"),
        ("time,value\n1971,900\n1972,high\n", {}, "Line 3: 'high' is not a plain number"),
        ("time,value\n1971,1,250\n", {}, "Line 2 has more cells"),
        ('time,value\n1971,"1,250"\n', {}, "decimals or thousands"),
        ("time;value\n1971;1,250\n", {}, "decimals or thousands"),
        ("time;value\n1971;900,5\n1972;1.250\n", {}, "Line 3"),
        ("time,value\n1971,1e999\n", {}, "not a plain number"),
        ("time,value\n71/72,900\n", {}, "Line 2: '71/72' is not a time"),
        ("time,value\n1971,900\n1971,800\n", {}, "two forecasts for 1971"),
        ("time,value\n1971,900\n1972-03,800\n", {}, "all be years"),
        ("time,value\n1971-03,900\n", {}, "cannot score a forecast of a month"),
        ("time,value,10%,90%\n1971,900,1000,800\n", {}, "chance of a lower value"),
        ("time,value,lead\n1971,900,0\n", {}, "not a lead"),
        ("time,value (m3/s)\n1971,900\n", {}, "m3/s, which cannot be turned .* not summed"),
        ("time,value (km3)\n1971,90\n", {"unit": "hm3"}, "both hm3 and km3"),
        ("time,value\n1971,900\n", {"issued": None}, "claimed issue date"),
        ("time,value\n1971,900\n", {"issued": "9000"}, "in the future"),
        ("time,value\n1971,900\n", {"origin": 1971}, "--origin is the last year"),
        ("time,value\n1971,900\n", {"source": " "}, "cannot be a source"),
        ("time,value\n1971,900\n", {"selection": Selection(transform="log")}, "as measured"),
        ("issued,time,value\n1970,1971,900\nMay,1972,900\n", {"issued": None}, "not an issue date"),
    ],
)
def test_a_faulty_table_is_refused_whole(archive, add_text, text, options, message):
    with pytest.raises(InputError, match=message):
        add_text(text, **options)
    assert archive.runs.count() == 0


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ("nile", {}, "--above or --below"),
        (None, {"above": 1}, "Name the series"),
        ("nile", {"above": 1, "below": 2}, "not both"),
        ("nile", {"above": 1, "period": 3, "least": 4}, "cannot need 4"),
        ("nile", {"above": 1, "period": 10, "search_from": 1975}, "Correct --search-from"),
    ],
)
def test_an_event_that_could_not_be_judged_is_refused(archive, series, options, message):
    with pytest.raises(InputError, match=message):
        archive.forecasts.add_event(series, "flood", 1981, source="Seer", issued=1970, **options)


def test_arrays_are_taken_with_their_years_as_floats_and_must_be_equally_long(archive):
    options = {"source": "Bureau", "issued": 1970}
    added = archive.forecasts.add("nile", [1971.0, 1972.0], [9, 8], {0.9: [11, 12]}, **options)
    assert added.run.forecast.columns() == {
        "time": ["1971", "1972"],
        "value": [9, 8],
        "0.9": [11, 12],
    }
    with pytest.raises(InputError, match="names 2 periods"):
        archive.forecasts.add("nile", [1971, 1972], [900], **options)


def test_a_file_under_gzip_is_read(archive, tmp_path):
    packed = gzip.compress(b"time,value\n1971,900\n")
    (path := tmp_path / "outlook.csv.gz").write_bytes(packed[:-9])
    with pytest.raises(InputError, match=r"outlook\.csv\.gz"):
        archive.forecasts.add_file("nile", path, source="Bureau", issued=1970)
    path.write_bytes(packed)
    archive.forecasts.add_file("nile", path, source="Bureau", issued=1970)
    assert [(one.time, one.value) for one in archive.forecasts.list()] == [("1971", 900)]
