"""RFC 3161 timestamps of the ledger's head: asking for one, and checking what it vouches for."""

from __future__ import annotations

import os
import uuid
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from sqlalchemy import Connection, select

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.model import clock
from gaugebook.model.action import Timestamp, TimestampRecord
from gaugebook.model.canonical import decode, digest_of, encode
from gaugebook.model.record.base import UNREADABLE, require
from gaugebook.model.record.content import Content, KeptFile
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import items, ledger
from gaugebook.store.ledger.append import archive_id, writing
from gaugebook.store.ledger.contents import read_content

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

CERTIFICATES = "GAUGEBOOK_CERTIFICATES"
_SECONDS = 30
_MOST_BYTES = 2**20
_CHAINED = [column for column in ledger.c if column.name not in ("body", "digest")]


@dataclass(frozen=True, kw_only=True)
class Stamp:
    """A recorded timestamp, as it stands against the reader's own certificates."""

    id: str
    archive: str
    """The id of the archive whose head it is of."""
    entries: int
    head: str
    authority: str
    time: str | None
    """What the token says, plus its stated inaccuracy. It counts only if it is ``trusted``."""
    trusted: bool
    problem: str | None
    """Why it does not hold against the certificates; None if it does, or none were given."""


def load_certificates(path: PathLike | None) -> list[Certificate]:
    """Those in a PEM or DER file; by default the file that the environment names, if any."""
    if not (path := path or os.environ.get(CERTIFICATES)):
        return []
    _library()
    from cryptography import x509

    try:
        with Path(path).open("rb") as file:
            data = file.read(8 * _MOST_BYTES)
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else "it holds no certificate"
        raise InputError(
            f"{path} cannot be read ({reason}). Name a PEM file with the root certificates of the "
            "timestamp authorities that you trust."
        ) from None


def describe_certificates(path: PathLike | None) -> list[str]:
    """Anyone can run an authority, so a report's reader must see which were trusted."""
    if not (roots := load_certificates(path)):
        return []
    from cryptography.hazmat.primitives.hashes import SHA256

    return [
        f"{root.subject.rfc4514_string()} (SHA-256 {root.fingerprint(SHA256()).hex()})"
        for root in roots
    ]


def stamp_head(
    database: Database, user: str, authority: str, roots: Sequence[Certificate]
) -> Stamp:
    """Ask the authority, with no lock held, and record its token if that is sound."""
    library, name = _library(), _public_name(authority)
    with database.reading() as connection:
        own = archive_id(connection)
        earlier = [record.value for _, record in recorded_stamps(connection)]
        # Each chain begins where the last one of this authority ended, so together they are whole.
        since = max(
            (one.entries for one in earlier if (one.archive, one.authority) == (own, name)),
            default=0,
        )
        newest = select(ledger.c.seq).order_by(ledger.c.seq.desc()).limit(1)
        since = min(since, connection.execute(newest).scalar_one() - 1)
        query = select(*_CHAINED).where(ledger.c.seq > since).order_by(ledger.c.seq)
        lines = [encode(row._asdict()).encode() for row in connection.execute(query)]
    # The digest of the last entry's text is the head itself, and that is all that is sent.
    builder = library.TimestampRequestBuilder().data(lines[-1])
    request = builder.hash_algorithm(library.HashAlgorithm.SHA256).build()
    head, token = request.message_imprint.message.hex(), _ask(authority, name, request.as_bytes())
    time, problem = _examine(token, head, roots, request.nonce)
    if problem:
        raise InputError(
            f"The answer of {name} was not recorded: {problem}. Check the address and the "
            "certificates."
        )
    chain = b"\n".join(lines)
    contents = [Content.of(token), Content.of(chain)]
    with writing(database, user) as writer:
        value = Timestamp(
            id=uuid.uuid4().hex,
            text="",
            user=user,
            time=writer.time,
            archive=own,
            entries=since + len(lines),
            head=head,
            authority=name,
            token=KeptFile("token.tsr", contents[0].digest, len(token)),
            chain=KeptFile("chain.jsonl", contents[1].digest, len(chain)),
        )
        writer.append([TimestampRecord.of(value, contents)])
    return _stamp(value, time, None, roots)


def recorded_stamps(connection: Connection) -> list[tuple[int, TimestampRecord]]:
    """With the entry of each, oldest first."""
    query = select(ledger.c.seq, ledger.c.body).join(items, items.c.seq == ledger.c.seq)
    query = query.where(items.c.kind == TimestampRecord.kind).order_by(ledger.c.seq)
    return [(seq, TimestampRecord(body)) for seq, body in connection.execute(query)]


def examined(connection: Connection, value: Timestamp, roots: Sequence[Certificate]) -> Stamp:
    token = read_content(connection, value.token.digest)
    time, problem = _examine(token, value.head, roots)
    if not (problem or _vouched_for(connection, value)):
        problem = "its chain does not lead to its head"
    return _stamp(value, time, problem, roots)


def stamps_over(
    connection: Connection, records: Collection[str]
) -> Iterator[tuple[int, Timestamp, set[str]]]:
    """Each timestamp whose chain holds any of these records' digests: its entry, and which."""
    for seq, record in recorded_stamps(connection):
        if held := _vouched_for(connection, record.value).intersection(records):
            yield seq, record.value, held


def chained_records(chain: bytes, head: str) -> set[str]:
    """The digests of the records that ``head`` vouches for through these entries, one a line."""
    records, due = set(), head
    for line in reversed(chain.split(b"\n")):
        require(digest_of(line) == due, "its chain does not lead to its head")
        entry = decode(line.decode())
        records.add(entry["record"])
        due = entry["previous"]
    return records


def _vouched_for(connection: Connection, value: Timestamp) -> set[str]:
    chain = read_content(connection, value.chain.digest)
    try:
        return chained_records(chain, value.head)
    except UNREADABLE:
        return set()


def _stamp(
    value: Timestamp, time: str | None, problem: str | None, roots: Sequence[Certificate]
) -> Stamp:
    return Stamp(
        id=value.id,
        archive=value.archive,
        entries=value.entries,
        head=value.head,
        authority=value.authority,
        time=time,
        trusted=bool(roots) and problem is None,
        problem=problem,
    )


def _examine(
    token: bytes, head: str, roots: Sequence[Certificate], nonce: int | None = None
) -> tuple[str | None, str | None]:
    """The token's time, and what is wrong with it."""
    library = _library()
    try:
        response = library.decode_timestamp_response(token)
        if response.status != library.PKIStatus.GRANTED:
            return None, "the authority did not grant it"
        told = response.tst_info
        time = clock.moment_of(told.gen_time + _inaccuracy(told.accuracy))
        if told.message_imprint.message.hex() != head or nonce not in (None, told.nonce):
            return time, "it answers another request"
    except (ValueError, OverflowError):
        return None, "it is not an RFC 3161 timestamp"
    try:
        if roots:
            library.VerifierBuilder(roots=list(roots)).build().verify(response, bytes.fromhex(head))
    except (library.VerificationError, ValueError):
        return time, "its signature does not lead to a trusted certificate for timestamps"
    return time, None


def _inaccuracy(accuracy: Any) -> timedelta:
    parts = [getattr(accuracy, name, None) or 0 for name in ("seconds", "millis", "micros")]
    return timedelta(seconds=parts[0], milliseconds=parts[1], microseconds=parts[2])


def _public_name(authority: str) -> str:
    """Without any password or key, since the record travels."""
    try:
        parts = urlsplit(authority)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError("--authority takes the http or https address of an RFC 3161 service.")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def _ask(authority: str, name: str, request: bytes) -> bytes:
    import httpx

    headers, answer = {"Content-Type": "application/timestamp-query"}, b""
    try:
        with httpx.stream(
            "POST", authority, content=request, headers=headers, timeout=_SECONDS
        ) as reply:
            fault = None if reply.status_code == 200 else f"status {reply.status_code}"
            for part in () if fault else reply.iter_bytes():
                if len(answer := answer + part) > _MOST_BYTES:
                    fault = "its answer is far too long"
                    break
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        fault = str(error) or "no answer in time"
    if fault:
        raise InputError(
            f"{name} gave no timestamp ({fault}). Nothing was recorded. Check the address, or try "
            "again later."
        )
    return answer


def _library() -> ModuleType:
    try:
        import rfc3161_client
    except ImportError:
        raise InputError(
            "Timestamps need a library. Install gaugebook with its timestamps extra, or run "
            "`pip install rfc3161-client`."
        ) from None
    return rfc3161_client
