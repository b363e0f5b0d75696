"""Less usual downloads, and files that a spreadsheet has saved again. All figures are invented."""

import pytest

from gaugebook.plugin import InputError, Source
from gaugebook_readers.agencies import register_readers

GRDC = """# GRDC-No.:   9900001
# Data Set Content:   MEAN DAILY DISCHARGE
# Unit:   m³/s
"YYYY-MM-DD";"hh:mm";"Original";"Calculated";"Flag"
13-Jan-1990;--:--;1\u00a0204,5;-999;-999
14 Jan 1990;--:--;#DIV/0!;-999;-999
"""
READINGS = """#ZRXPVERSION3014|*|SANR77|*|CNAMEQ|*|CUNITm3/s|*|
19900113080000 4
19900113090000 6
"""


def test_a_grdc_file_saved_by_a_spreadsheet_is_read_without_guesses(read, values):
    (reading,) = read("grdc", GRDC)
    assert (values(reading), list(reading.guesses)) == ({"1990-01-13": 1204.5}, [])


def test_a_statistics_file_has_a_parameter_before_the_name_of_its_site(read):
    (reading,) = read(
        "usgs-rdb",
        "# USGS        09990001     00060          MILL BROOK NEAR ELM\n"
        "agency_cd\tsite_no\tparameter_cd\tts_id\tloc_web_ds\tyear_nu\tmean_va\n"
        "5s\t15s\t5s\t10n\t15s\t4s\t12s\nUSGS\t09990001\t00060\t1\t\t1990\t12.5\n",
    )
    assert reading.station.name == "MILL BROOK NEAR ELM"


def test_a_list_of_qualifiers_in_one_cell_becomes_plain_flags(read):
    (reading,) = read(
        "usgs-ogc",
        "monitoring_location_id,parameter_code,statistic_id,time,value,approval_status,qualifier\n"
        "USGS-09990001,00060,00003,1990-01-13,5,Approved,\"['ICE', 'ESTIMATED']\"\n",
    )
    assert reading.series.flags == ("Approved:ICE:ESTIMATED",)


@pytest.mark.parametrize(
    ("heading", "cell", "name"), [(",grandeur_hydro_elab", ",QixM", "flow-max"), ("", "", "value")]
)
def test_hubeau_values_are_flow_only_if_they_are_mean_discharge(read, heading, cell, name):
    (reading,) = read(
        "hubeau",
        f"sep=,\ncode_site,code_station,date_obs_elab,resultat_obs_elab{heading}\n"
        f"Z9990001,Z999000101,1990-01-01,1300.0{cell}\n",
    )
    assert (reading.station.id, reading.name) == ("Z999000101", name)


@pytest.mark.parametrize(("rule", "value"), [("first", 4), ("last", 6), ("mean", 5)])
def test_a_plain_rule_can_replace_time_weighted_means(read, values, rule, value):
    with pytest.raises(InputError, match="--step day with --duplicates"):
        read("zrxp", READINGS)
    (reading,) = read("zrxp", READINGS, step="day", duplicates=rule)
    assert values(reading) == {"1990-01-13": value}


def test_a_row_given_twice_is_a_warning_with_its_line(read):
    (reading,) = read("grdc", GRDC + GRDC.splitlines()[4])
    assert not reading.guesses
    assert "as in line 7" in reading.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"year,flow\n1990,4\n",
        b"#Timestamp,Value\n1990-01-01,4\n",
        b"id,param,date,value\nA7,rain,1990-01-01,4\n",
        b"site_no,datetime,flow\n01000001,1990-01-01,4\n",
        b'{"data": []}',
        b"<html></html>",
        bytes(range(256)),
    ],
)
def test_other_files_are_left_to_other_readers(content):
    assert not any(reader.detect(Source.from_bytes("x", content)) for reader in register_readers())
