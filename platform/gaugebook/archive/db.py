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
        """Bring the tables up to this release. A SQLite file is backed up first.

        Examples
        --------
        >>> archive.db.upgrade().changed
        False
        """
        return upgrade(self._workspace.database)

    def copy(self, to: PathLike, *, progress: Callable[[int], None] | None = None) -> Copy:
        """Copy the archive with its ledger head. Others may write meanwhile. Both are checked.

        Parameters
        ----------
        to
            A new file, or the URL of an empty PostgreSQL database.
        progress
            It is told how many entries are done.

        Examples
        --------
        >>> archive.db.copy("copy.db").head == archive.ledger.check().head
        True
        """
        return copy_archive(self._workspace.database, _target(to), progress)

    def backup(self, to: PathLike, *, progress: Callable[[int], None] | None = None) -> Copy:
        """As `copy`, but always to a SQLite file.

        Parameters
        ----------
        to, progress
            As for `copy`.

        Examples
        --------
        >>> archive.db.backup("backup.db").entries == archive.ledger.head().seq
        True
        """
        if _target(to).path is None:
            raise InputError("A backup is a file. For a database URL, use `gaugebook db copy`.")
        return self.copy(to, progress=progress)


def _target(given: PathLike) -> Location:
    # An empty name would stand for the default archive.
    if not given:
        raise InputError("The copy has no name. Give a file's path or a postgresql:// URL.")
    return Location.parse(given)
