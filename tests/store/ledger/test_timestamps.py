"""Timestamps from an authority that OpenSSL plays on loopback."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from gaugebook import Archive, InputError
from gaugebook.model.canonical import digest_of, encode
from gaugebook.store.ledger.timestamps import chained_records
from timestamp_authority import make_keys, openssl, serving

pytest.importorskip("rfc3161_client")
pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="OpenSSL is not installed")
sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
LATER = datetime.now(UTC).year + 2


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    return make_keys(tmp_path_factory.mktemp("authority"))


@pytest.fixture
def authority(keys, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("GAUGEBOOK_CERTIFICATES", raising=False)
    with serving(keys) as state:
        yield state


def test_a_stamp_sends_only_the_head_and_verifies_with_openssl(archive, cli, authority, keys):
    head = archive.ledger.head().digest
    url = authority.url.replace("//", "//user:secret@")
    (made,) = cli("ledger", "stamp", "--authority", url, "--json").json
    assert (made["head"], made["authority"], made["trusted"]) == (head, authority.url, False)
    assert bytes.fromhex(head) in authority.asked[0]
    assert len(authority.asked[0]) < 100
    assert "yes" in cli("ledger", "stamps", "--certificates", authority.root, "-o", "tokens").out
    token = Path("tokens", f"{made['id']}.tsr").resolve()
    assert b"OK" in openssl(keys, f"ts -verify -digest {head} -CAfile root.pem -in", token)
    refused = cli("ledger", "stamps", "--certificates", keys / "stranger.pem", status=1)
    assert "does not count" in refused.err
    assert archive.ledger.check().ok


@sqlite_only
def test_a_trusted_stamp_vouches_in_another_archive_for_what_came_before_it(
    archive, authority, keys, tmp_path, monkeypatch
):
    def add(value):
        return archive.forecasts.add("nile", LATER, value, source="Bureau", issued=2000).run

    runs = []
    for value in (800, 810):
        runs.append(add(value))
        assert archive.ledger.stamp(authority.url, certificates=authority.root).trusted
    made = archive.bundles.export([runs[1], add(820)], to=tmp_path / "a.zip")
    assert made.records["timestamp"] == 1
    monkeypatch.setattr("gaugebook.model.clock.now", lambda: f"{LATER}-06-01T00:00:00.000000Z")
    with Archive(tmp_path / "other.db") as other:
        other.bundles.import_file(tmp_path / "a.zip")

        def evidence(certificates):
            rows = other.forecasts.list(certificates=certificates)
            return [(row.in_advance, row.evidence) for row in rows]

        unproven = (False, "own-clock")
        assert evidence(authority.root) == [(True, "timestamp"), unproven]
        assert evidence(None) == evidence(keys / "stranger.pem") == [unproven, unproven]
        monkeypatch.setenv("GAUGEBOOK_CERTIFICATES", str(authority.root))
        assert evidence(None)[0] == (True, "timestamp")
        page = other.reports.audit("Bureau", tmp_path / "audit.html").read_text(encoding="utf-8")
        printed = openssl(keys, "x509 -in root.pem -noout -sha256 -fingerprint").decode()
        assert printed.strip().partition("=")[2].replace(":", "").lower() in page


@sqlite_only
def test_a_wrong_answer_is_not_recorded(archive, authority, keys):
    archive.ledger.stamp(authority.url)
    head = archive.ledger.head()
    for reply, status, trusted, message in (
        (None, 200, keys / "stranger.pem", "trusted certificate"),
        (None, 200, keys / "serial", "holds no certificate"),
        (authority.said[0], 200, None, "answers another request"),
        (b"<html>", 200, None, "not an RFC 3161 timestamp"),
        (b"busy", 503, None, "status 503"),
    ):
        authority.reply, authority.status = reply, status
        with pytest.raises(InputError, match=message):
            archive.ledger.stamp(authority.url, certificates=trusted)
    assert archive.ledger.head() == head


def test_an_entry_cannot_be_slipped_into_a_chain():
    first = encode({"record": "a", "previous": "0"})
    second = encode({"record": "b", "previous": digest_of(first)})
    assert chained_records(f"{first}\n{second}".encode(), digest_of(second)) == {"a", "b"}
    forged = first.replace('"a"', '"x"')
    with pytest.raises(ValueError, match="does not lead to its head"):
        chained_records(f"{forged}\n{second}".encode(), digest_of(second))
