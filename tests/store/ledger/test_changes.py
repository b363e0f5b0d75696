"""A version that differs little from the one before is stored as its change."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import raw_sql
from gaugebook import Archive, ArchiveError
from gaugebook.store.ledger import codecs, contents
from store.every_kind import execute

SIZES = "SELECT codec, length(data) FROM gaugebook_contents WHERE seq > 5 ORDER BY seq"
FLOW = np.random.default_rng(0).gamma(2, 50, 43_000).round(2)


@given(st.binary(max_size=40), st.binary(max_size=40), st.binary(max_size=40))
def test_a_change_gives_the_bytes_back(shared, old, new):
    packed = codecs.change(shared + new, shared + old, "ab" * 32)
    assert codecs.base_of(packed) == "ab" * 32
    assert codecs.unpack(codecs.CHANGE, packed, shared + old) == shared + new


def test_one_more_day_takes_bytes_and_has_the_digest_of_the_whole(archive, location, tmp_path):
    archive.series.add("a", FLOW[:-2], start="1900-01-01")
    labels = np.datetime64("1900-01-01") + np.arange(FLOW.size)
    for day in (-2, -1):
        archive.series.add("a", FLOW[[day]], start=str(labels[day]))
    assert [(codec, size < 100) for codec, size in raw_sql.execute(location, SIZES)] == [
        ("zlib-change", True)
    ] * 2
    assert (
        archive.series.version("a").digest
        == archive.series.add("b", FLOW, start="1900-01-01").version.digest
    )
    archive.db.backup(tmp_path / "copy.db")
    with Archive(tmp_path / "copy.db") as copy:
        assert copy.series.get("a").values.tolist() == FLOW.tolist()

    raw_sql.drop_guards(location)
    ((packed,),) = raw_sql.execute(location, "SELECT data FROM gaugebook_contents WHERE seq = 6")
    for place in (0, 33, len(packed) - 6):
        altered = bytearray(packed)
        altered[place] ^= 1
        execute(location, "UPDATE gaugebook_contents SET data = ? WHERE seq = 6", bytes(altered))
        assert archive.ledger.check().fault.seq == 6
        with pytest.raises(ArchiveError, match="altered"):
            archive.series.get("a@2")


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_chains_of_changes_stay_short_and_every_version_reads(archive, location):
    rng, states = np.random.default_rng(1), [FLOW]
    for year in range(contents._LONGEST_CHAIN + 3):
        states.append(states[-1].copy())
        states[-1][1000 * year : 1000 * year + 365] = rng.random(365)
    for state in states:
        archive.series.add("a", state, start="1900-01-01")
    assert [codec for codec, _ in raw_sql.execute(location, SIZES)].count("zlib-change") == len(
        states
    ) - 2
    for number, state in enumerate(states, 1):
        assert archive.series.get(f"a@{number}").values.tolist() == state.tolist()
    assert archive.ledger.check().ok
