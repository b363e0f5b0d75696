"""From a figure as a report prints it, to its run."""

import pytest

from gaugebook.plugin import Method, Needs, Result

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def stated(archive):
    """Records a run that has the result it is given."""
    results = []
    needs = Needs(min_length=1, allow_constant=True)
    archive.methods.register(
        Method(
            name="stated", version="1", description="", compute=lambda *_: results[-1], needs=needs
        )
    )

    def run(station, *result):
        results.append(Result(*result))
        archive.series.add(station, [1.0], start=2001)
        return archive.run("stated", station).id

    return run


def found(reader, text):
    answer = reader.json("/api/search", params={"q": text})
    groups = ("runs", "assessed", "in_tables")
    return {name: [run["id"] for run in answer[name]] for name in groups if answer[name]}


def test_a_number_is_found_as_reports_round_it_and_never_as_part_of_another(reader, stated):
    values = {"storage": 946.3, "share": 0.934, "change": -22.6, "year": 1972, "need": 1968.0}
    run = stated("8123", "For 2018 it is 1,057 × 10^8 m3, or -4.5%.", values)
    stated("other", "Nothing.")
    for text in (
        "950", "2000", "93%", "−23%", "(−23%),", "1057", "1,057 × 10⁸ m³", "-4.5%", "4.5", "2018.",
        "1972", "8123 946", f"(run {run[:8]})",
    ):  # fmt: skip
        assert found(reader, text) == {"runs": [run]}, text
    for text in ("201", "57", "900", "940", "93", "-93%", "2020", "1980", "812", "other 950"):
        assert found(reader, text) == {}, text


def test_a_number_in_a_table_is_found_with_its_station(reader, stated, monkeypatch):
    tables = {"floods": {"years": [10, 100], "flow": [312.44, 587.06]}}
    old = stated("dam", "Floods.", {}, tables)
    stated("weir", "Floods.", {}, tables)
    new = stated("dam", "It is 587.")
    assert found(reader, "dam 587") == {"runs": [new], "in_tables": [old]}
    assert found(reader, "dam 588") == {}
    assert "Runs that have it in a table" in reader.page("/search?q=dam+312.4").text
    assert "add a station" in reader.page("/search?q=312.4").text
    assert "only in the newest" not in reader.page("/search?q=dam+588").text
    monkeypatch.setattr("gaugebook.report.site.search._MOST_OPENED", 1)
    assert "only in the newest 1 run" in reader.page("/search?q=dam+312.4").text


def test_a_figure_that_an_assessment_works_out_leads_to_its_run(archive, reader):
    run = archive.run("trend", "nile")
    decade = f"{10 * run.values['slope']:.1f}"
    assert decade not in run.summary
    assert found(reader, f"nile {decade}") == {"assessed": [run.id]}
