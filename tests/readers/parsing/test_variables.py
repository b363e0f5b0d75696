"""The variable that a heading names, and units that depend on the step."""

import pytest

from gaugebook.plugin import conversion_factor
from gaugebook_readers.parsing.variables import series_name, variable_in


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("15 min flow", "flow"),
        ("Flow m3/min", "flow"),
        ("Min River flow", "flow"),
        ("Min flow", "minimum"),
        ("Qмакс", "peak"),
        ("Gage ht", "stage"),
        ("Aswan_H (m)", "stage"),
        ("H1H006", None),
        ("Snowy", None),
    ],
)
def test_a_heading_names_its_variable(heading, name):
    assert variable_in(heading) == name


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("time", "other", "factor"), [("1990-01-13", "cfs", 1), ("1990-01", "ft3", 86400)]
)
def test_cfsd_is_a_mean_for_a_day_and_a_volume_for_a_month(archive, tmp_path, time, other, factor):
    (path := tmp_path / "river.csv").write_text(f"date,flow (CFSD)\n{time},5\n", encoding="utf-8")
    (imported,) = archive.import_file(path)
    assert conversion_factor(imported.to_dict()["unit"], other) == pytest.approx(factor)


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_an_accent_saved_apart_from_its_letter_names_the_same_station(archive, tmp_path):
    path = tmp_path / "river.csv"
    path.write_text("station,year,flow\nKo\u0308ln,1990,5\n", encoding="utf-8")
    (imported,) = archive.import_file(path)
    assert imported.to_dict()["station"] == "K\u00f6ln"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Q (m3/s)", "flow"),
        ("Débit moyen", "flow"),
        ("Расход воды", "flow"),
        ("日平均流量", "flow"),
        ("Suspended sediment discharge", "sediment"),
        ("Flow velocity", "velocity"),
        ("Wasserstand [cm]", "stage"),
        ("12_00010_00003", "temperature"),
        ("Peak flow", "peak"),
        ("Wind speed, knots", "wind-speed"),
    ],
)
def test_only_discharge_is_named_flow(text, name):
    assert series_name(text) == name
