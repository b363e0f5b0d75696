"""An RFC 3161 authority that OpenSSL plays on loopback."""

import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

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


def make_keys(folder):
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


@contextmanager
def serving(keys):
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

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}/tsa"
        try:
            yield state
        finally:
            server.shutdown()
