"""Every row and column is read, or named as left out, or asked about."""

from datetime import date, timedelta

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import by_station, delimited, read, read_one, values_of, xlsx

DAYS = [date(1971, 12, 5) + timedelta(days) for days in range(45)]
BY_DAY = {str(day): number + 0.5 for number, day in enumerate(DAYS)}
YEARS = "year,flow\n" + "".join(f"{1990 + n},{n}\n" for n in range(8))


def answers_to(content, **options):
    answers = []
    with pytest.raises(InputError) as refusal:
        read(content, on_question=answers.extend, **options)
    return answers, str(refusal.value)


@pytest.mark.parametrize("mark", ",.")
def test_a_doubtful_mark_among_like_flows_shows_both_readings(mark):
    answers, message = answers_to(f"year;flow\n1990;1100\n1991;1{mark}234\n1992;1300\n")
    assert answers == [{"decimal": "."}, {"decimal": ","}]
    assert "between 1100 and 1300" in message
    assert "between 1.234 and 1300" in message
    assert "--draft" in message


def test_a_small_river_beside_a_large_one_keeps_its_decimal_comma():
    readings = read("year;Brook;Nile\n1990;1,234;1100\n1991;2,345;1300\n")
    assert by_station(readings)["Brook"] == {"1990": 1.234, "1991": 2.345}


def test_a_line_of_details_that_passes_for_a_header_is_doubted():
    rows = "05 Mar 1980,20.2,1.5\n21 Apr 1981,10.9,1.1\n03 Jan 1982,17.2,1.3\n"
    answers, _ = answers_to("Year Type,Water Year,Oct\n[Values]\n" + rows)
    assert answers[:2] == [{"column": "Water Year"}, {"column": "Oct"}]


@pytest.mark.parametrize(
    "content",
    [
        YEARS + ",1\n,2\n,3\n,4\n",
        YEARS + "".join(f"{2000 + n},1\n" for n in range(30)) + "upper reach,3\n" * 21,
        "1980-01-01,5,x\n" * 3 + "Table 2\nsite,year,flow\nA,1990,1\nA,1991,2\n",
        "1980-01-01,5,x\n" * 3 + "date,flow\n1990-01-01,1\n1990-01-02,2\n",
    ],
    ids=["no times", "no years", "below", "above"],
)
def test_rows_of_numbers_are_never_lost_as_notes(content):
    with pytest.raises(InputError, match=r"would be lost|Another table"):
        read(content)


def test_a_few_statistics_under_a_table_are_only_named():
    reading = read_one(YEARS + "skewness,0.3\nkurtosis,2\n")
    assert reading.series.count == 8
    assert "skewness" in reading.warnings[0]


def test_a_column_that_is_not_read_is_named():
    reading = read_one("year,flow,,\n1990,1,,7\n1991,2,,\n1992,3,,\n".replace(",", ";"))
    assert "The numbers in column 4 were not read (--column)." in reading.guesses


def test_months_in_an_unknown_language_are_never_dropped():
    dutch = "jaar,jan,feb,mrt,apr,mei,jun,jul,aug,sep,okt,nov,dec\n"
    numbers = "".join(f"{year},1,2,3,4,5,6,7,8,9,10,11,12\n" for year in (1990, 1991))
    assert read_one(dutch + numbers).series.values.tolist() == [*range(1, 13)] * 2
    with pytest.raises(InputError, match="Only 11 months"):
        read(dutch.replace("jan", "led") + numbers.replace(",1,", ",1.5,"))


@pytest.mark.parametrize("order", ["{d}\t{m}\t{y}", "{m}\t{d}\t{y}"])
def test_the_year_may_come_last_with_no_header(order):
    lines = [
        f"9901\t{order.format(d=day.day, m=day.month, y=day.year)}\t{BY_DAY[str(day)]}\n"
        for day in DAYS
    ]
    assert by_station(read("".join(lines))) == {"9901": BY_DAY}


def test_days_that_could_as_well_be_months_are_asked_about():
    content = "".join(f"{n} 1 1971 {n}.5\n" for n in range(1, 9))
    answers, _ = answers_to(content)
    assert {read_one(content, **answer).series.step for answer in answers} == {"day", "month"}


def test_months_counted_from_november_are_shown_by_the_calendar_month_beside_them():
    rows = [
        [999100010, 1972, (day.month + 1) % 12 + 1, day.day, BY_DAY[str(day)], day.month]
        for day in DAYS
    ]
    reading = read_one(delimited(rows))
    assert (values_of(reading), reading.series.year_start) == (BY_DAY, 11)


def test_a_stamp_may_have_a_slash_before_its_clock_time():
    content = "".join(f"{day:%Y%m%d}/1200 {BY_DAY[str(day)]}\n" for day in DAYS)
    assert values_of(read_one(content)) == BY_DAY
    stage = read_one("#DCHA 99.9.0.1000.1  -9999\n####\n" + content)
    assert (stage.station.id, stage.name, values_of(stage)) == ("99.9.0", "stage", BY_DAY)


def test_cards_have_a_power_of_ten_and_water_years():
    def card(day):
        return f"        1996-1{'  516':5}{'':50}12345    {day:2}\n"

    reading = read_one(" 1996  09999900  ALDER CREEK\n" + card(1) + card(2))
    assert reading.station.id == "09999900"
    assert values_of(reading) == {
        "1995-10-01": 51.6, "1995-10-02": 51.6, "1996-09-01": 1234.5, "1996-09-02": 1234.5,
    }  # fmt: skip


@pytest.mark.parametrize("year", ["{}年", "{}"])
def test_a_grid_may_have_flags_and_each_year_on_its_own_line(year):
    lines = ["観測所記号,3099", "," + "".join(f"{day}日,," for day in range(1, 32))]
    for number in (2007, 2008):
        lines.append(year.format(number))
        lines += [f"{month}月,{number}.5,*" + ",1.5, " * 30 for month in (1, 3, 5)]
    reading = read_one("\n".join(lines))
    assert (reading.station.id, reading.series.count) == ("3099", 186)
    assert values_of(reading)["2008-03-01"] == 2008.5
    assert reading.series.flags[:2] == ("*", "")


def test_details_may_follow_the_headings():
    header = 'Datum;Tagesmittelwert;"Stationsnummer: 01";"Durchfluss in m³/s";"Fehlwerte: -777"\n'
    reading = read_one(header + "01.03.2020;2,09\n02.03.2020;-777\n13.03.2020;1,5\n")
    assert (reading.station.id, reading.series.unit) == ("01", "m3/s")
    assert values_of(reading) == {"2020-03-01": 2.09, "2020-03-13": 1.5}


def test_a_row_of_ids_names_the_stations():
    rows = [
        ["Gauge number", "0100", "0200"],
        ["Slot", "Alder.Inflow", "Birch.Inflow"],
        ["", "(ac-ft/month)", "(ac-ft/month)"],
        *([date(1990, month, 1), month, 20] for month in (1, 2, 3)),
    ]
    found = [(each.station.id, each.series.unit) for each in read(xlsx({"S": rows}))]
    assert found == [("0100", "acre-ft"), ("0200", "acre-ft")]


def test_the_id_of_one_river_is_not_the_station_of_every_row():
    content = "year,Arna,Corva,Corva station id\n" + "".join(f"199{n},1,2,7003\n" for n in range(6))
    assert [*by_station(read(content))] == ["Arna", "Corva"]


def test_the_station_of_the_title_comes_before_an_unknown_heading():
    table = "date,Lectura,Marca\n1990-07-01,15.5,\n1990-07-02,3.1,\n"
    assert read_one("Estación: Claro\n" + table).station.id == "Claro"
    assert answers_to(table)[0] == [{"column": "Lectura"}, {"layout": "stations"}]
    assert "one station 'Claro'" in answers_to("Station: Claro\n" + table.replace(",\n", ",2\n"))[1]


def test_a_column_of_frosts_is_no_station():
    content = "year,Vann,Luft\n" + "".join(f"199{n},5,-{n}.5\n" for n in range(6))
    assert "negative" in answers_to(content)[1]


def test_tables_side_by_side_are_joined_only_if_one_continues_the_other():
    header = ["date", "flow"] * 2
    rows = [[date(2006, 1, 14), 1, date(2006, 2, 3), 2], [date(2006, 5, 9), 3, date(2006, 7, 1), 4]]
    assert "periods overlap" in answers_to(xlsx({"S": [header, *rows]}))[1]
    titles = ["Estacion: ALTO", "", "Estacion: BAJO", ""]
    assert by_station(read(xlsx({"S": [titles, header, *rows]}))) == {
        "ALTO": {"2006-01-14": 1, "2006-05-09": 3},
        "BAJO": {"2006-02-03": 2, "2006-07-01": 4},
    }


def test_each_year_may_stand_over_its_own_dates():
    rows = [[cell for year in (1961, 1962, 1963) for cell in (date(year, 1, d), d)] for d in (1, 2)]
    reading = read_one(xlsx({"S": [[1961, "", 1962, "", 1963, ""], *rows]}))
    assert values_of(reading) == {f"196{n}-01-0{d}": d for n in (1, 2, 3) for d in (1, 2)}


def test_two_versions_of_one_flow_each_get_a_name():
    content = (
        "## mean annual flow (MAF)\nyear\tflow-rec-m3s\tflow-obs-m3s\n1990\t1\t2\n1991\t3\t4\n"
    )
    found = [(each.station, each.name, each.series.unit) for each in read(content)]
    assert found == [(None, "flow-rec", "m3/s"), (None, "flow-obs", "m3/s")]
    assert read_one("Mean annual flow (MAF)\n" + YEARS).series.unit == ""


def test_a_flow_comes_before_its_parts():
    content = "year,Base Flow (cfs),Flow (cfs),Direct Runoff(cfs)\n1990,1,3,2\n"
    assert values_of(read_one(content)) == {"1990": 3}


def test_any_sign_can_be_a_missing_code():
    assert values_of(read_one("year,flow\n1990,¾\n1991,2\n", missing="¾")) == {"1991": 2}


def test_repeats_that_differ_by_rounding_alone_are_one():
    assert read_one(YEARS + "1998,28.32803033333333\n1998,28.328030333333363\n").series.count == 9
    assert len(answers_to(YEARS + "1998,28.328030\n1998,28.328031\n")[0]) == 3


def test_one_negative_number_again_and_again_may_be_a_code():
    content = YEARS + "1998,-1\n1999,-1\n2000,-1\n"
    answers, _ = answers_to(content)
    assert [read_one(content, **answer).series.count for answer in answers] == [8, 11]


def test_a_row_of_ids_over_several_variables_makes_no_stations_of_flow():
    rows = "".join(f"0{day}.01.81 01:00,{day}.5,2\n" for day in (1, 2, 3))
    top = "Station,K1,K2\nUnit,mm/d,m3/s\nInterpolation,Linear,Constant\n"
    reading = read_one(top + rows, date_order="dmy")
    assert (reading.station.id, reading.series.unit, reading.series.values[0]) == ("K2", "m3/s", 2)


@pytest.mark.parametrize(("heading", "first"), [("{}時", 1), ("{:02}:00", 0), ("H{}", 1)])
def test_hours_across_the_top_are_no_stations(heading, first):
    hours = range(first, first + 24)
    rows = [["date", *map(heading.format, hours)], *([day, *hours] for day in DAYS[:2])]
    assert values_of(read_one(delimited(rows))) == dict.fromkeys(map(str, DAYS[:2]), first + 11.5)
