"""``archive.db``"""

from collections.abc import Callable

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.store.database.location import Location
from gaugebook.store.database.upgrade import Upgrade, upgrade
from gaugebook.store.ledger.copying import Copy, copy_archive
from gaugebook.workspace import Workspace


class Storage:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def upgrade(self) -> Upgrade:
        """Bring the tables up to this release. A SQLite file is backed up first."""
        return upgrade(self._workspace.database)

    def copy(self, to: PathLike, *, progress: Callable[[int], None] | None = None) -> Copy:
        """Copy the archive, with its ledger head, to a new file or an empty PostgreSQL database.

        Others may write meanwhile. The original and the copy are both checked.
        """
        return copy_archive(self._workspace.database, _target(to), progress)

    def backup(self, to: PathLike, *, progress: Callable[[int], None] | None = None) -> Copy:
        """As `copy`, but always to a SQLite file."""
        if _target(to).path is None:
            raise InputError("A backup is a file. For a database URL, use `gaugebook db copy`.")
        return self.copy(to, progress=progress)


def _target(given: PathLike) -> Location:
    # An empty name would stand for the default archive.
    if not given:
        raise InputError("The copy has no name. Give a file's path or a postgresql:// URL.")
    return Location.parse(given)
