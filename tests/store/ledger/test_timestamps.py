"""Timestamps from an authority that OpenSSL plays on loopback."""

import shutil
import subprocess
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from gaugebook import Archive, InputError
from gaugebook.model.canonical import digest_of, encode
from gaugebook.store.ledger.timestamps import chained_records

pytest.importorskip("rfc3161_client")
pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="OpenSSL is not installed")
sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
LATER = datetime.now(UTC).year + 2
SETTINGS = """
[req]
distinguished_name = nobody
[nobody]
[root]
basicConstraints = critical,CA:true
[signer]
extendedKeyUsage = critical,timeStamping
[tsa]
default_tsa = own
[own]
serial = serial
signer_cert = signer.pem
signer_key = signer.key
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
accuracy = secs:1
ess_cert_id_alg = sha256
"""


def openssl(folder, words, *more):
    command = ["openssl", *words.split(), *more]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("authority")
    (folder / "tsa.cnf").write_text(SETTINGS, encoding="utf-8")
    (folder / "serial").write_text("01\n", encoding="utf-8")
    new = "req -config tsa.cnf -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for name, more in (
        ("root", "root"),
        ("stranger", "root"),
        ("signer", "signer -CA root.pem -CAkey root.key"),
    ):
        files = f"-keyout {name}.key -out {name}.pem"
        openssl(folder, f"{new} -subj /CN={name} {files} -extensions {more}")
    return folder


@pytest.fixture
def authority(keys, monkeypatch):
    """It answers with ``reply`` if that is set, and keeps what it was sent and what it said."""
    state = SimpleNamespace(reply=None, status=200, asked=[], said=[], root=keys / "root.pem")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            state.asked.append(self.rfile.read(int(self.headers["Content-Length"])))
            (keys / "query").write_bytes(state.asked[-1])
            state.said.append(
                state.reply or openssl(keys, "ts -reply -config tsa.cnf -queryfile query")
            )
            self.send_response(state.status)
            self.end_headers()
            self.wfile.write(state.said[-1])

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("GAUGEBOOK_CERTIFICATES", raising=False)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}/tsa"
        yield state
        server.shutdown()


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
