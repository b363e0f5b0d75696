"""The ledger: its entries, its last full check, and what vouches for it from outside."""

import time
from dataclasses import asdict, dataclass
from typing import Any

from gaugebook.errors import InputError
from gaugebook.model import clock
from gaugebook.model.kinds import KINDS
from gaugebook.report.site.source import Source
from gaugebook.report.site.view import View, Window
from gaugebook.store.database.schema import ledger
from gaugebook.store.ledger.append import archive_id
from gaugebook.store.ledger.check import LedgerCheck, check_ledger
from gaugebook.store.ledger.log import log_filters, read_log
from gaugebook.store.ledger.seal import Seal, read_seal
from gaugebook.store.ledger.timestamps import Stamp, examined, load_certificates, recorded_stamps
from gaugebook.store.queries.browsing import digest_at, entries_before, runs_at

_REST = 5
"""After a check of over a second, so many times its length must pass before the next."""


@dataclass(frozen=True)
class Vouching:
    """What is known of the ledger without reading all of it."""

    seal: Seal | None
    seal_problem: str | None
    stamp: Stamp | None
    """The newest of this archive's own."""
    checked: str | None
    check: LedgerCheck | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"check": self.check and _check_keys(self.check)}


def _check_keys(found: LedgerCheck) -> dict[str, Any]:
    return {"ok": found.ok, **asdict(found)}


def _seal(source: Source) -> tuple[Seal | None, str | None]:
    """Read each time, since a nightly job may replace the file."""
    try:
        return None if source.seal is None else read_seal(source.seal, source.signers), None
    except InputError as reason:
        return None, str(reason)


def vouching(source: Source) -> Vouching:
    seal, problem = _seal(source)

    def read() -> Stamp | None:
        nonlocal problem
        with source.reading() as connection:
            own = archive_id(connection)
            if seal and seal.archive != own:
                problem = "It is the seal of another archive, or this one has been replaced."
            elif seal and digest_at(connection, seal.entries) != seal.head:
                problem = f"Entry {seal.entries:,} is missing, or is not the one that was sealed."
            stamps = [r.value for _, r in recorded_stamps(connection) if r.value.archive == own]
            return examined(connection, stamps[-1], load_certificates(None)) if stamps else None

    stamp = source.attempt("the ledger's first entry or its timestamps", read)
    return Vouching(seal, problem, stamp, *source.checked or (None, None))


def check_now(source: Source) -> LedgerCheck:
    """A full check. It reads the whole archive, so readers who ask together share one."""
    with source.lock("check"):
        if source.checked is None or time.monotonic() >= source.next_check:
            began = time.monotonic()
            found = check_ledger(source.reading, None, _seal(source)[0])
            source.checked = clock.now(), found
            took = time.monotonic() - began
            source.next_check = time.monotonic() + _REST * took if took > 1 else 0.0
        return source.checked[1]


def check_view(source: Source) -> View:
    found = check_now(source)
    return View("check.html", lambda: {"vouching": vouching(source)}, lambda: _check_keys(found))


@dataclass(frozen=True, kw_only=True)
class LedgerQuery:
    kind: str = ""
    user: str = ""
    since: str = ""
    until: str = ""


def ledger_view(source: Source, query: LedgerQuery, window: Window) -> View:
    assert window.limit is not None
    filters = log_filters(*(value or None for value in asdict(query).values()))
    with source.reading() as connection:
        seqs = entries_before(connection, filters, window.offset, window.limit + 1)
        run_ids = runs_at(connection, seqs)
    entries = []
    if seqs:
        within = [*filters, ledger.c.seq.between(seqs[-1], seqs[0])]
        entries = list(read_log(source.workspace.database, within, None))
    page = window.of(entries[::-1], None if filters else source.head())
    return View(
        "ledger.html",
        lambda: {
            "page": page,
            "run_ids": run_ids,
            "query": query,
            "kinds": sorted(KINDS),
            "vouching": vouching(source),
        },
        lambda: [asdict(entry) for entry in page],
        page,
    )
