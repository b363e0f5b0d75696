"""Changing a bundle as someone could who knows its format."""

import json
import zipfile
from contextlib import suppress

from gaugebook.exchange.container import _Hashing, _write_text
from gaugebook.model.kinds import KINDS
from store.every_kind import canonical, sha256


def unpack(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in members.items():
            # Compressing the kept code for each of hundreds of forgeries would take minutes.
            packed.writestr(name, data, zipfile.ZIP_STORED if data.startswith(b"PK") else None)
    return path


def with_new_sums(members):
    lines = [f"{sha256(data)}  {name}\n" for name, data in members.items() if name != "SHA256SUMS"]
    return {**members, "SHA256SUMS": "".join(lines).encode()}


def records_of(members):
    return [json.loads(line) for line in members["records.jsonl"].splitlines()]


def with_records(members, records):
    """The bundle with these records, and with every file that shows them made to agree."""
    stored = {sha256(data): data for data in members.values()}
    forged = {name: data for name, data in members.items() if "/" not in name}
    forged["records.jsonl"] = "".join(f"{canonical(body)}\n" for body in records).encode()
    for body in records:
        # A record may be too broken to be shown.
        with suppress(Exception):
            record = KINDS[body["kind"]](canonical(body), stored.get)
            forged |= {file.path: stored[file.digest] for file in record.contents()}
            for file in record.files():
                written = bytearray()
                _write_text(_Hashing(written.extend), file.write)
                forged[file.path] = bytes(written)
    return with_new_sums(forged)
