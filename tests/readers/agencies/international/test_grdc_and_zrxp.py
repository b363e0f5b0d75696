"""Invented values in each layout."""

from gaugebook.plugin import Station

GRDC = """\
# GRDC-No.:              1234567
# River:                 LONG RIVER
# Station:               OLD BRIDGE
# Latitude (dec. °):       50.5
# Longitude (de. °):       14.25
# Catchment area (km²):    -999.000
# Data Set Content:      MEAN {} DISCHARGE
# Unit:                  m³/s
# Data lines: 3
YYYY-MM-DD;hh:mm; Original; Calculated; Flag
"""


def test_grdc_daily_takes_corrections(read, values):
    rows = "1990-01-01;--:--; 5.0; -999.000; -999\n1990-01-02;--:--; 60.0; 6.0; 1\n"
    (flow,) = read("grdc", GRDC.format("DAILY") + rows)
    assert flow.station == Station("1234567", "OLD BRIDGE", "LONG RIVER", 50.5, 14.25)
    assert (flow.series.unit, values(flow)) == ("m3/s", {"1990-01-01": 5, "1990-01-02": 6})
    assert "cut short" in flow.warnings[0]
    (original,) = read("grdc", GRDC.format("DAILY") + rows, column="Original")
    assert values(original)["1990-01-02"] == 60


def test_grdc_monthly_fills_from_calculated(read, values):
    rows = "1990-01-00;--:--; 5; 4; 1\n1990-02-00;--:--; -999; 6; 99\n1990-03-00;--:--;-999;-999;0"
    (flow,) = read("grdc", GRDC.format("MONTHLY") + rows)
    assert values(flow) == {"1990-01": 5, "1990-02": 6}
    assert flow.series.flags == ("", "calculated 99%", "missing")
    assert not flow.warnings


def test_zrxp_blocks(read, values):
    block = "#SANR{}|*|SNAMEMühle|*|SWATERAch|*|\n#CNAME{}|*|CUNIT{}|*|RINVAL-1|*|\n"
    first, second = read(
        "zrxp",
        block.format(1, "W", "cm") + "19900101120000 80\n"
        + block.format(1, "Q", "m³/s") + "#LAYOUT(timestamp,value,status,remark)|*|\n"
        + '19900101120000 2.5 200 "a b"\n19900102120000 -1 255\n'
        + block.format(2, "Q", "l/s") + "199001011200 40\n",
    )  # fmt: skip
    assert first.station == Station("1", "Mühle", "Ach")
    assert (values(first), first.series.flags) == ({"1990-01-01": 2.5}, ("200", "255 missing"))
    assert (second.station.id, second.series.unit, values(second)) == (
        "2",
        "L/s",
        {"1990-01-01": 40},
    )
