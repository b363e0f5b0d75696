"""Where the values belie what was guessed of them, the import asks."""

from datetime import date, timedelta

import numpy as np
import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import answers_to, by_station, read, read_one, values_of

DAYS = [date(2001, 1, 1) + timedelta(days) for days in range(365)]
_random = np.random.default_rng(1)
RAIN = (_random.exponential(6, 365) * (_random.random(365) < 0.4)).round(1).tolist()
# Dry for half the year, with floods that recede.
WADI = [round(30 * 0.6 ** (n % 20), 2) * (n % 20 < 10) for n in range(365)]


def daily(heading, values):
    return f"date,{heading}\n" + "".join(f"{d},{v}\n" for d, v in zip(DAYS, values, strict=False))


def within_a_day(heading, values):
    minutes = [1440 * n // len(values) for n in range(len(values))]
    rows = (f"2001-01-01 {m // 60}:{m % 60:02},{v}\n" for m, v in zip(minutes, values, strict=True))
    return f"time,{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("heading", "extra", "codes"),
    [
        ("rain", [8888], "8888"),
        ("rain", [8888, 9999, 8888], "9999,8888"),
        ("rain", [999, 999], "999"),
        ("rain", [-1, -1, -1], "-1"),
        ("flow", [-9.9, -9.9, -9.9], "-9.9"),
        ("stage", [-777, -777], "-777"),
    ],
)
def test_a_number_that_may_be_a_code_is_asked_about(heading, extra, codes):
    content = daily(heading, [*extra, *RAIN[:40]])
    assert answers_to(content) == [{"missing": codes}, {"missing": "none"}]
    assert [*values_of(read_one(content, missing=codes)).values()] == RAIN[:40]
    assert read_one(content, missing="none").series.count == 40 + len(extra)


def test_a_flood_that_looks_like_a_code_is_kept():
    assert read_one(daily("flow", [888, *WADI[:40]])).series.values[0] == 888
    assert read_one(daily("flow", [8888, 8888, 3000, *WADI[:40]])).series.values[0] == 8888


def test_a_small_rivers_code_is_noticed_beside_a_large_river():
    rows = [f"{9999 if n == 3 else 1 + n % 5},{20000 + n}" for n in range(30)]
    assert answers_to(daily("Brook,Amazon", rows))[0] == {"missing": "9999"}


@pytest.mark.parametrize(
    ("heading", "values", "name"),
    [
        ("Kampala", RAIN, "rainfall"),
        ("N [mm]", [1, 2, 3], "rainfall"),
        ("Lobith", [round(412 + np.sin(n / 50), 2) for n in range(365)], "stage"),
        ("Lobith", [round(50 * np.sin(n / 50)) for n in range(365)], "stage"),
    ],
)
def test_unnamed_values_that_are_unlike_discharge_are_asked_about(heading, values, name):
    assert answers_to(daily(heading, values)) == [{"name": name}, {"name": "flow"}]


def test_a_plain_table_still_imports_as_flow_and_says_so():
    reading = read_one(daily("value", RAIN))
    assert reading.name == "flow"
    assert "Nothing names the variable" in reading.guesses[0]
    assert "--name rainfall" in reading.warnings[0]


def test_a_river_that_dries_up_is_not_taken_for_rain():
    reading = read_one(daily("Todd", WADI))
    assert (reading.name, reading.warnings) == ("flow", [])


def test_a_unit_of_length_makes_unnamed_values_stage():
    assert read_one(daily("value", [1, 2]), unit="m").name == "stage"
    titled = read_one("Unit: cm\n" + daily("value", [1, 2]))
    assert (titled.name, titled.series.unit) == ("stage", "cm")
    assert read_one("Altitude (m)\n" + daily("stage", [1, 2])).series.unit == ""


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("Stand (cm t.o.v. NAP)", "stage", "cm"),
        ("Lago (msnm)", "stage", "m"),
        ("Stan wody [cm]", "stage", "cm"),
        ("Przepływ", "flow", ""),
        ("Vattenstånd", "stage", ""),
        ("Curah hujan", "rainfall", ""),
        ("Yağış (0.1mm)", "rainfall", "0.1 mm"),
        ("강수량", "rainfall", ""),
        ("log flow", "flow-log", ""),
    ],
)
def test_a_heading_gives_the_variable_and_unit(heading, name, unit):
    reading = read_one(daily(heading, [1, 2]))
    assert (reading.name, reading.series.unit) == (name, unit)


def test_a_line_that_names_the_parameter_is_heeded():
    table = daily("Value", [1, 2])
    reading = read_one("#parametertype_name,W\n#ts_unitsymbol,m+NAP\n" + table)
    assert (reading.name, reading.series.unit) == ("stage", "m")
    assert answers_to("Parameter: Grundvatten\n" + table)[0] == {"name": "grundvatten"}
    assert read_one("Parameter: Grundvatten\n" + table, unit="cfs").name == "flow"


def test_a_legend_explains_its_heading():
    legend = "RD = sum of the day/\n  precipitation in 0.1 mm from 08.00\nSX = snow cover\n\n"
    reading = read_one(legend + daily("RD,SX", ["12,", "0,"]), column="RD")
    assert (reading.name, reading.series.unit) == ("rainfall", "0.1 mm")


@pytest.mark.parametrize(
    ("heading", "values", "expected", "kind"),
    [
        ("rain (mm/h)", [4] * 96, 4, "mean"),
        ("rain (mm/day)", [4] * 24, 4, "mean"),
        ("rain (mm)", [4] * 24, 96, "total"),
        ("runoff (mm)", [4] * 24, 96, "total"),
        ("level (mm)", [4] * 24, 4, "mean"),
        ("lluvia acumulada (mm)", [0, 2, 0] * 8, 16, "total"),
        ("lluvia acumulada (mm)", [n // 2 for n in range(24)], 11, "total"),
    ],
)
def test_amounts_are_added_and_rates_are_averaged(heading, values, expected, kind):
    series = read_one(within_a_day(heading, values)).series
    assert (np.nanmax(series.values), series.meaning.kind) == (expected, kind)


def test_rain_that_only_grows_is_not_added_up_unasked():
    with pytest.raises(InputError, match="running total"):
        read(within_a_day("rain", np.cumsum(RAIN[:144]).round(1)))


def test_monthly_sums_in_a_daily_unit_are_asked_about():
    content = "Location: Latitude 9.1 Longitude -8.2\nmonth,rain sum (mm/day)\n2001-01,63\n"
    assert answers_to(content) == [{"unit": "mm"}, {"unit": "mm/d"}]
    assert read_one(content, unit="mm").station is None


def test_repeated_times_offer_the_column_that_tells_them_apart():
    rows = (f"{n},{year}" + f",{n}" * 12 for n in (1, 2) for year in range(1990, 1999))
    content = "Usina,Ano,Jan,Fev,Mar,Abr,Mai,Jun,Jul,Ago,Set,Out,Nov,Dez\n" + "\n".join(rows)
    assert answers_to(content)[0] == {"station_column": "Usina"}
    assert [*by_station(read(content, station_column="Usina"))] == ["1", "2"]


def test_months_that_are_not_known_are_not_twelve_stations():
    finnish = "tammi,helmi,maalis,huhti,touko,kesä,heinä,elo,syys,loka,marras,joulu"
    turkish = "Ekim,Kasım,Aralık,Ocak,Şubat,Mart,Nisan,Mayıs,Haziran,Temmuz,Ağustos,Eylül"
    rows = "".join(f"\n{year},1,2,3,4,5,6,7,8,9,10,11,12" for year in (1990, 1991))
    assert answers_to(f"vuosi,{finnish}{rows}") == [{"layout": "stations"}]
    assert values_of(read_one(f"Yıl,{turkish}{rows}"))["1990-01"] == 4


@pytest.mark.parametrize(("count", "period"), [(4, "quarters"), (36, "thirds"), (52, "weeks")])
def test_other_parts_of_a_year_are_not_months_or_days(count, period):
    rows = [f"{year} {n + 1} {n}.5" for year in (2001, 2002, 2003) for n in range(count)]
    with pytest.raises(InputError, match=period):
        read("\n".join(rows))


@pytest.mark.parametrize("year", [1390, 2560])
def test_years_of_another_calendar_are_asked_about(year):
    content = f"year,month,flow\n{year},1,5\n{year},2,6\n"
    assert answers_to(content) == [{"year_label": "calendar"}]
    assert read_one(content, year_label="calendar").series.label_at(0) == f"{year}-01"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (daily("Q (x100)", [1, 2]), "factor"),
        ("time,flow\n2001-01-01T23:00:00Z,1\n2001-01-02T23:00:00Z,2\n", "next day"),
        ("date,flow\n,6570\n2001-01-02,1\n2001-01-03,2\n", "no time in line 2"),
    ],
)
def test_what_cannot_be_settled_is_warned_of(content, said):
    assert said in " ".join(read_one(content).warnings)


def test_details_with_dates_above_the_table_are_passed_over():
    details = (
        "Beschikbaar: ,01-01-2001, tot: ,30-01-2001\nDatum: ,26-06-2020\n\nLocatie,Tijdstip,Q\n"
    )
    rows = "".join(f"P4,{day:%d-%m-%Y},{day.day}\n" for day in DAYS[:30])
    assert by_station(read(details + rows)) == {"P4": {str(day): day.day for day in DAYS[:30]}}


def test_a_spreadsheets_rows_for_days_that_do_not_exist_are_left_out():
    rows = [f"{n},2,#N/A,#N/A" for n in range(28, 35)] + ["1,3,2001-03-01,5", "2,3,2001-03-02,6"]
    first = [f"{n},2,2001-02-{n:02},4" for n in range(1, 28)]
    assert read_one("\n".join(["dia,mes,fecha,caudal", *first, *rows])).series.count == 29
