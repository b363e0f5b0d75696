import pytest

from gaugebook import Archive

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def test_an_audit_shows_corrections_rivals_and_events_and_keeps_names_as_text(archive, tmp_path):
    source = "<b>Bureau</b>"
    add = archive.forecasts.add
    typed = add("nile", 1970, 7400, source=source, issued=1969).run
    add("nile", 1970, 741, source=source, issued=1969, corrects=typed)
    archive.runs.retract(add("nile", 1969, 900, source=source, issued=1967).run, "<i>Regretted</i>")
    add("nile", 1970, 800, source="Almanac", issued=1969)
    archive.forecasts.add_event("nile", "flood", 1964, source=source, issued=1950, above=1150)
    archive.forecasts.add_event(None, "flood", 1990, source=source, issued=1950)
    runs = archive.runs.count()
    page = archive.reports.audit(source, tmp_path / "audit.html").read_text(encoding="utf-8")
    for words in (
        "corrected 7400",
        "when the outcome could be known",
        "&lt;i&gt;Regretted",
        "Beside other forecasters",
        "<td>Almanac</td>",
        "By lead",
        "all leads together",
        "Against persistence",
        "2 forecasts, of 1969 to 1970",
        "1 track record under other names",
        "1 hit",
        "No record can score 1 forecast",
    ):
        assert words in page
    assert source not in page
    assert archive.runs.count() == runs


def test_an_audit_says_that_a_bundle_may_hold_chosen_series(archive, tmp_path):
    def page(holder, source):
        return holder.reports.audit(source, tmp_path / "audit.html").read_text(encoding="utf-8")

    run = archive.forecasts.add("nile", 1970, 741, source="Bureau", issued=1969).run
    archive.bundles.export([run], to=tmp_path / "chosen.zip")
    with Archive(tmp_path / "auditor.db") as other:
        other.series.add("creek", [1.0, 2.0, 3.0], start=1968)
        other.forecasts.add("creek", 1970, 2, source="Almanac", issued=1969)
        other.bundles.import_file(tmp_path / "chosen.zip")
        assert "came in a bundle" in page(other, "Bureau")
        assert "came in a bundle" not in page(other, "Almanac")
