import pytest

from gaugebook_methods.long_memory import register_papers
from gaugebook_methods.long_memory.paper.rivers import river_figures
from rivers import reference_path

OTHER_RIVER = "".join(f"{1861 + year},{900 + year * 37 % 101}\n" for year in range(96))


@pytest.fixture(scope="module")
def figures():
    return register_papers()[0].figures(None)


def items(figures, outcome):
    return {figure.item for figure in figures if figure.outcome == outcome}


def test_only_the_cauchy_column_differs(figures):
    assert all("cauchy" in item for item in items(figures, "differs"))
    assert "Table 5, N = 100, cauchy" in items(figures, "differs")
    assert {item[:8] for item in items(figures, "matches")} >= {"Table 7,", "Table 10"}


def test_the_errata_are_known_by_other_means(figures):
    errata = items(figures, "erratum")
    assert sum("YH'" in item for item in errata) == 19
    assert {item for item in errata if "YH'" not in item} == {
        "Table 8, N = 25, asymptotic",
        "Text, h(100)",
    }


def test_without_data_the_rivers_say_what_they_need(figures):
    rivers = [figure for figure in figures if figure.item.startswith(("Table 3", "Table 4"))]
    assert len(rivers) == 42
    assert all(each.outcome == "no-data" and "--data" in each.reason for each in rivers)


def test_the_six_rivers_give_tables_3_and_4():
    found = list(river_figures(reference_path("series/mcleod-hipel")))
    assert not items(found, "no-data")
    assert items(found, "erratum") == {"Table 4, Danube, ARMA AIC"}
    assert {item for item in items(found, "differs") if not item.endswith("GH(10)")} == {
        "Table 3, Ogden, standard error of H",
        "Table 4, Ogden, ARMA AIC",
        "Figure 2, Gota, cumulative periodogram at the fitted H",
    }


@pytest.mark.parametrize("header", ["", "year,flow\n", "\ufeffYear,Flow\r\n"])
def test_another_river_under_the_same_name_differs(tmp_path, header):
    (tmp_path / "mstouis.csv").write_bytes((header + OTHER_RIVER + "\n").encode())
    found = list(river_figures(tmp_path))
    assert "Table 3, Mstouis, H" in items(found, "differs")
    assert "has no gota.csv" in found[-1].reason


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "has 0 years, and the paper used 96"),
        (b"year,flow\n1861,5\n1862,Ice\n", "Line 3 of mstouis.csv"),
        (b"year,flow\n1861,nan\n", "Line 2 of mstouis.csv"),
        (b"year;flow\n1861;5\n", "Line 1 of mstouis.csv"),
        (b"\xff\xfe\x00", "cannot be read"),
        (OTHER_RIVER.replace("1870,", "1869,").encode(), "not consecutive"),
        ("".join(f"{year},5\n" for year in range(96)).encode(), "is constant"),
    ],
    ids=range(7),
)
def test_a_malformed_file_gets_a_plain_reason(tmp_path, content, reason):
    (tmp_path / "mstouis.csv").write_bytes(content)
    first = next(river_figures(tmp_path))
    assert first.outcome == "no-data"
    assert reason in first.reason
