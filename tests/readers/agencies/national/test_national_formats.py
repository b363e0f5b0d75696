"""Invented values in each agency's layout. Positions from grids were computed with PROJ."""

import json

import pytest

from gaugebook.plugin import Station

MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


def position(reading):
    return pytest.approx((reading.station.latitude, reading.station.longitude), abs=2e-4)


def nrfa(kind, parameter, unit, period, rows):
    return (
        "file,timestamp,2020-01-01T10:00:00\nstation,id,99001\nstation,name,Wend at Mill\n"
        'station,gridReference,TQ177698\nstation,descriptionSummary,"Weir, rebuilt 1970."\n'
        f"dataType,id,{kind}\ndataType,parameter,{parameter}\ndataType,units,{unit}\n"
        f"dataType,period,{period}\ndata,first,1970-10-01\ndata,last,1970-10-03\n{rows}"
    )


def test_nrfa_daily_flow(read, values):
    rows = "1970-10-01,1.5\n1970-10-02,,M\n1970-10-03,2.5,E\n"
    (flow,) = read("nrfa", nrfa("gdf", "Flow", "m3/s", "day (P1D)", rows))
    assert (flow.station.id, flow.station.river, flow.name) == ("99001", "Wend", "flow")
    assert position(flow) == (51.41501, -0.30888)
    assert values(flow) == {"1970-10-01": 1.5, "1970-10-03": 2.5}
    assert flow.series.flags == ("", "M", "E")


def test_nrfa_rainfall_and_peaks_are_not_flow(read, values):
    (rain,) = read("nrfa", nrfa("cmr", "Rainfall", "mm", "month (P1M)", "1970-10,80\n"))
    assert (rain.name, values(rain)) == ("rainfall", {"1970-10": 80})
    (peak,) = read("nrfa", nrfa("amax-flow", "Flow", "m3/s", "", "1970-10-01T09:15:00,80\n"))
    assert (peak.name, peak.series.step, peak.series.year_start) == ("peak", "event", 10)


def test_wsc_long_keeps_levels_apart(read, values):
    text = (
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
        " ID,PARAM,Date,Value,SYM\n01AA001,1,1990/01/01,4.5,B\n01AA001,2,1990/01/01,1.25,\n\n"
        'DISCLAIMER\n"Provided as is, since 1990."\n'
    )
    (flow,) = read("wsc", text)
    assert (values(flow), flow.series.flags) == ({"1990-01-01": 4.5}, ("B",))
    (stage,) = read("wsc", text, column="PARAM=2")
    assert (stage.name, stage.series.unit, values(stage)) == ("stage", "m", {"1990-01-01": 1.25})


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        (
            "TYPE,YEAR,DD," + MONTHS.replace(" ", ",SYM,") + ",SYM",
            "4,1990,31,7,B,,,8",
            {"1990-01-31": 7, "1990-03-31": 8},
        ),
        (
            "YEAR," + MONTHS.replace(" ", ",") + ",Mean",
            "1990,7" + "," * 11 + "9,8",
            {"1990-01": 7, "1990-12": 9},
        ),
        ("YEAR,DD,Value,SYM", "1992,60,7,", {"1992-02-29": 7}),
        ("MM--YYYY,Value", "03--1990,7", {"1990-03": 7}),
        ("Year,MM--DD,MAX,SYM,MM--DD,MIN,SYM", "1990,05--17,70,,02--01,1,B", {"1990-05-17": 70}),
    ],
)
def test_wsc_other_layouts(read, values, header, row, expected):
    (reading,) = read("wsc", f" ID,PARAM,{header}\n01AA001,1,{row}\n")
    assert values(reading) == expected
    assert reading.name == ("peak" if "MAX" in header else "flow")


def test_bom_reference_station(read, values):
    (flow,) = read(
        "bom",
        '#,"Hydrologic Reference Stations"\n#,"Daily streamflow (ML/day) and quality code"\n'
        '#,"Long Creek at Ford (410001A)"\n#,"Catchment area:", 130.5,"km^2"\n'
        '#,"Location:", 148.25,"degrees E", 35.5,"degrees S"\n'
        "Date,Flow (ML),Bureau QCode\n1990-01-01,12.5,G\n",
    )
    assert flow.station == Station(
        "410001A", "Long Creek at Ford", "Long Creek", -35.5, 148.25, 130.5
    )
    assert (flow.series.unit, values(flow), flow.series.flags) == (
        "ML/d",
        {"1990-01-01": 12.5},
        ("G",),
    )


@pytest.mark.parametrize(("key", "code"), [('",300," "', "300"), ('G"', "G")])
def test_bom_says_which_days_were_filled(read, key, code):
    (flow,) = read(
        "bom",
        f'#,"Hydrologic Reference Stations"\n#,"  Gap filled data: {key}\n'
        f"Date,Q,QCode\n1990-01-01,12.5,{code}\n1990-01-02,12.5,10\n",
    )
    assert flow.series.meaning.codes == ((code, "filled"),)


def test_bom_water_data_online(read, values):
    (stage,) = read(
        "bom",
        "#Station Number,410001\n#Parameter Type Name,Water Course Level\n#Unit Symbol,m\n"
        "#Timestamp,Value,Quality Code,Interpolation Type\n"
        "1990-01-01T00:00:00.000+10:00,0.5,10,603",
    )
    assert (stage.station.id, stage.name, values(stage)) == ("410001", "stage", {"1990-01-01": 0.5})


def test_hubeau_json_and_csv(read, values):
    row = {
        "code_station": "A000000001",
        "date_obs_elab": "2001-03-01",
        "resultat_obs_elab": 1500.0,
        "grandeur_hydro_elab": "QmM",
    }
    (flow,) = read("hubeau", json.dumps({"count": 9, "next": "page 2", "data": [row]}))
    assert (flow.series.unit, values(flow)) == ("L/s", {"2001-03": 1500})
    assert "1 of 9" in flow.warnings[0]
    (stage,) = read("hubeau", ";".join(row) + "\nA000000001;2001-03-01;820;HIXnJ\n")
    assert (stage.name, stage.series.unit, values(stage)) == (
        "stage-max",
        "mm",
        {"2001-03-01": 820},
    )


GKD = (
    "Messstellen-Name:;Mühle\nMessstellen-Nr.:;10000001\nGewässer:;Ach\n"
    'Ostwert:;671208;Nordwert:;5256930;"ETRS89 / UTM Zone 32N"\n\n'
)


def test_gkd_daily_means(read, values):
    table = '"Tageswerte Abfluss [m³/s]"\nDatum;Mittelwert;Maximum;Minimum;Prüfstatus\n'
    (flow,) = read("gkd", GKD + table + "1990-01-01;1,234;2;1;Geprueft\n1990-01-02;;;;Rohdaten\n")
    assert (flow.station.name, flow.station.river, flow.series.unit) == ("Mühle", "Ach", "m3/s")
    assert position(flow) == (47.44332, 11.27088)
    assert (values(flow), flow.series.flags) == ({"1990-01-01": 1.234}, ("Geprueft", "Rohdaten"))


def test_gkd_readings_of_stage(read, values):
    rows = "".join(f'"1990-01-01 {hour:02}:00";{hour};Rohdaten\n' for hour in range(24))
    (stage,) = read("gkd", GKD + 'Datum;"Wasserstand [cm]";Prüfstatus\n' + rows)
    assert (stage.name, stage.series.unit, values(stage)) == ("stage", "cm", {"1990-01-01": 11.5})


EHYD = """\
Messstellenbetreiber:      ;Amt
Messstelle:                ;Brücke
HZB-Nummer:                ;200001
Gewässer:                  ;Ache
orogr.Einzugsgebiet [km²]: ;12,50
Geographische Koordinaten (Referenzellipsoid: Bessel 1841):
   01.01.1996              ;15 30 00                 ;48 15 00
Exportzeitreihe:           ;Abfluss,I,Mit,T,1,F,Z,0,,,
Einheit:                   ;m³/s
Werte:
01.02.1996 00:00:00   ;  1,5 ;
02.02.1996 00:00:00   ;Lücke
"""


@pytest.mark.parametrize(
    "text", [EHYD, EHYD.replace(";", " ").replace("1,5", "1.5")], ids=["csv", "fixed"]
)
def test_ehyd(read, values, text):
    (flow,) = read("ehyd", text)
    assert (flow.station.name, flow.station.river, flow.station.area_km2) == (
        "Brücke",
        "Ache",
        12.5,
    )
    assert position(flow) == (48.24946, 15.49891)
    assert (values(flow), flow.series.flags) == ({"1996-02-01": 1.5}, ("", "Lücke"))


def test_ehyd_monthly_maxima_are_not_mean_flow(read, values):
    (highest,) = read("ehyd", EHYD.replace("Mit,T", "Max,M"))
    assert (highest.name, values(highest)) == ("flow-max", {"1996-02": 1.5})


def test_hidroweb_prefers_the_reviewed_row(read, values):
    days = ";".join(f"Vazao{day:02}" for day in range(1, 32))
    text = (
        f"Versão Web\n//EstacaoCodigo;NivelConsistencia;Data;Media;{days};Vazao01Status\n"
        "10000001;1;01/03/1990;9;7\n10000001;1;01/02/1990;9;1;2\n"
        f"10000001;2;01/02/1990;9;1,5{';' * 30}4;2;\n"
    )
    (flow,) = read("hidroweb", text)
    assert values(flow) == {"1990-02-01": 1.5, "1990-03-01": 7}
    assert (flow.series.flags[0], flow.series.flags[28]) == ("2", "raw")
    assert "1990-02-31" in flow.warnings[0]
    (raw,) = read("hidroweb", text, column="NivelConsistencia=1")
    assert values(raw) == {"1990-02-01": 1, "1990-02-02": 2, "1990-03-01": 7}
