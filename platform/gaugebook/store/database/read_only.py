"""A database that many threads read and none writes, as a server uses it."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from sqlalchemy import Connection

from gaugebook.errors import ArchiveError
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location


class ReadOnlyDatabase(Database):
    def __init__(self, location: Location) -> None:
        super().__init__(location)
        # SQLite's connections in one process share one lock on the file, and join it without
        # heeding a writer who waits. Readers that overlapped could keep that writer out for ever.
        self._turn: AbstractContextManager[object] = (
            nullcontext() if location.path is None else threading.RLock()
        )

    @contextmanager
    def transaction(self, *, write: bool, foreign_keys: bool = True) -> Iterator[Connection]:
        if write:
            raise ArchiveError("The archive was opened only to be read. Use the command line.")
        with self._turn, super().transaction(write=False) as connection:
            yield connection
