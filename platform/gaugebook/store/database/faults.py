"""What a database's errors mean for the person at the keyboard."""

import sqlite3

from gaugebook.errors import ArchiveError, DamageError
from gaugebook.store.database.location import Location

_UNCHANGED = "The write was undone, and all earlier records are safe."
_DISK = (
    f"could not be written: the disk is full or failing. {_UNCHANGED} Free some space and retry."
)
_DAMAGED = "is damaged ({detail})."
_LEFT_JOURNAL = (
    "was left in the middle of a write, which only someone who may write to it can undo. Ask them "
    "to run `gaugebook ledger check`, or copy the file together with its -journal file."
)

_SQLITE = {
    "NOTADB": "is not a database. Check --db: it names the archive, not a data file.",
    "CORRUPT": _DAMAGED,
    "CANTOPEN": "cannot be opened. Check that it is a file, and your rights to it and its folder.",
    "READONLY": "is read-only. Ask for the right to write to it and its folder, or use a copy.",
    "PERM": "cannot be opened. Check your rights to it and its folder.",
    "BUSY": "has been kept busy by another program for too long. Retry when that has finished.",
    "FULL": _DISK,
    "IOERR": _DISK,
}
CREATE_UTF8 = "`createdb --encoding=UTF8 --locale=C --template=template0 NAME`"
_POSTGRES = {
    "22P05": (
        "has an encoding that cannot hold this text ({detail}). Make a UTF8 database with "
        f"{CREATE_UTF8}, and move the archive there with `gaugebook db copy`."
    ),
    "42501": "does not let this role do that ({detail}). Ask its administrator for the grant.",
    "25006": "is read-only here ({detail}). Connect to the primary server with a role that writes.",
    "53100": _DISK,
    "58030": _DISK,
    "55P03": _SQLITE["BUSY"],
    "57014": f"cancelled the request ({{detail}}). {_UNCHANGED} Retry, or ask its administrator.",
    "XX001": _DAMAGED,
    "XX002": _DAMAGED,
}


class CorruptionError(DamageError):
    """The database cannot read its own pages."""

    def __init__(self, finding: str) -> None:
        super().__init__(finding)
        self.finding = finding


def explain(location: Location, error: BaseException, *, connected: bool) -> ArchiveError:
    """The driver's ``error`` as a cause and a remedy."""
    lines = location.scrub(str(error)).strip().splitlines()
    detail = lines[0].rstrip(".") if lines else type(error).__name__
    if isinstance(error, sqlite3.Error):
        name = getattr(error, "sqlite_errorname", "")
        meaning = _SQLITE.get([*name.split("_"), "", ""][1])
        if name == "SQLITE_READONLY_ROLLBACK":
            meaning = _LEFT_JOURNAL
    else:
        state = getattr(error, "sqlstate", None) or ""
        meaning = _POSTGRES.get(state)
        if not connected:
            detail = detail.rpartition("failed: ")[2].removeprefix("FATAL:").strip()
            meaning = (
                "cannot be reached ({detail}). Check the address, the user and the password, "
                "that the server is running, and that the database has been created."
            )
        elif meaning is None and (
            state[:2] in ("08", "57") or (not state and "Operational" in type(error).__name__)
        ):
            meaning = (
                "was cut off: the connection to the server was lost ({detail}). A write is kept "
                "whole or not at all; see `gaugebook ledger log`, then retry."
            )
    unforeseen = "reports a fault ({detail}). Run `gaugebook ledger check`."
    kind = CorruptionError if meaning == _DAMAGED else ArchiveError
    return kind(f"{location} {(meaning or unforeseen).format(detail=detail)}")
