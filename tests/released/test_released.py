"""Every release must open, check, import and verify what each earlier format has written."""

import shutil

import pytest

import raw_sql
from gaugebook import Archive
from gaugebook.model.canonical import FORMAT
from gaugebook.model.kinds import KINDS
from released import format_2_records
from released.make_fixtures import FAILING, HERE, make_fixtures, with_this_python

FORMATS = sorted({f"format-{FORMAT}", *(folder.name for folder in HERE.glob("format-*"))})
CARRIED = "SELECT body FROM gaugebook_ledger WHERE kind NOT IN ('archive', 'import') ORDER BY seq"


@pytest.fixture(scope="module", params=FORMATS)
def released(request, tmp_path_factory):
    """A copy of one format's files. Until a format is released, they are made afresh."""
    folder, kept = tmp_path_factory.mktemp("released") / request.param, HERE / request.param
    return shutil.copytree(kept, folder) if kept.exists() else make_fixtures(folder)


def test_the_archive_and_the_bundle_still_open_and_verify(released, tmp_path):
    path = released / "archive.sqlite"
    recorded = raw_sql.execute(path, CARRIED)
    with Archive(path) as archive, Archive(tmp_path / "received.db") as receiver:
        archive.db.upgrade()
        signers = None if released.name == "format-1" else released / "allowed-signers"
        found = archive.ledger.check(seal=released / "seal.txt", signers=signers)
        assert (found.fault, found.warnings) == (None, ())
        assert found.head == found.seal.head

        receiver.bundles.import_file(released / "bundle.zip")
        assert receiver.ledger.check().ok
        assert raw_sql.execute(receiver.location, CARRIED) == recorded
        assert not any(archive.bundles.import_file(released / "bundle.zip").added.values())
        for version in archive.series.list():
            assert archive.series.get(version.reference).count == version.count
        if signers:
            format_2_records.check_meaning(archive, released)
            format_2_records.check_meaning(receiver, released)

        # The two archives hold the same records, so computing them once serves for both.
        receiver.methods.register(FAILING)
        with with_this_python():
            verifications = list(receiver.verify_many(all=True, trust=True))
    assert len(verifications) == sum('"kind":"run"' in body for (body,) in recorded) > 40
    assert [
        (checked.run.method, checked.outcome, *map(str, checked.differences[:3]), *checked.notes)
        for checked in verifications
        if checked.outcome not in ("identical", "close")
        and not has_new_version(receiver, checked.run)
    ] == []


@pytest.mark.parametrize("released", [f"format-{FORMAT}"], indirect=True)
def test_the_newest_format_has_every_kind_of_record_link_and_codec(released):
    def found(column, table):
        query = f"SELECT DISTINCT {column} FROM gaugebook_{table}"
        return {one for (one,) in raw_sql.execute(released / "archive.sqlite", query)}

    assert found("kind", "ledger") == KINDS.keys()
    assert found("relation", "links") >= {"repeats", "corrects", "chosen", "yields"}
    assert found("codec", "contents") == {"zlib", "zlib-transposed", "zlib-change"}


def has_new_version(archive, run):
    """Whether the run's method has declared that it now gives other numbers."""
    registry = archive._workspace.registry
    return registry.method_for(run.method, run.params).method.version != run.method_version
