"""What every operation on an archive works with: its database, its plugins and its user."""

import getpass
import os
from contextlib import AbstractContextManager
from functools import cached_property

from sqlalchemy import Connection

from gaugebook.model.names import check_name
from gaugebook.registry.registry import Registry
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from gaugebook.store.ledger.append import LedgerWriter, writing


class Workspace:
    def __init__(self, location: Location, user: str | None = None) -> None:
        self.database = Database(location)
        self.user = check_name("user name", user or os.environ.get("GAUGEBOOK_USER") or _login())

    @cached_property
    def registry(self) -> Registry:
        return Registry()

    def reading(self) -> AbstractContextManager[Connection]:
        return self.database.reading()

    def writing(self) -> AbstractContextManager[LedgerWriter]:
        return writing(self.database, self.user)


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        # Containers often run under a number that has no account.
        return "unknown"
