"""Each kind of record reads back as it was written, and the table of kinds is whole."""

import pytest

import raw_sql
from gaugebook.model.kinds import KINDS, NOUNS
from store.every_kind import fill

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def test_the_typed_value_of_every_kind_gives_the_same_text(
    archive, location, new_location, tmp_path
):
    from gaugebook import Archive

    fill(archive)
    archive.bundles.export(all=True, to=tmp_path / "all.zip")
    with Archive(new_location("sqlite")) as other:
        other.bundles.import_file(tmp_path / "all.zip")
    rows = raw_sql.execute(other.location, "SELECT kind, body FROM gaugebook_ledger")
    assert {kind for kind, _ in rows} == set(KINDS) == {*NOUNS, "archive", "import"}
    for kind, text in rows:
        KINDS[kind](text).check_text()


def test_the_forecast_of_an_event_travels_in_a_bundle(archive, tmp_path):
    added = archive.forecasts.add_event("nile", "flood", 1960, source="A", issued=1950, above=1000)
    assert archive.bundles.export(added.run, to=tmp_path / "event.zip").records["run"] == 1
