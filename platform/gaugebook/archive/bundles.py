"""``archive.bundles``"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from gaugebook.archive.lists import RunNames, run_ids
from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.workspace import Workspace

if TYPE_CHECKING:
    from gaugebook.exchange.export import BundleExport
    from gaugebook.exchange.receive import BundleImport


class Bundles:
    """The code is imported on use, so that other commands do not wait for it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def export(
        self,
        runs: RunNames = (),
        *,
        to: PathLike,
        all: bool = False,
        study: str | None = None,
        license: str | None = None,
    ) -> BundleExport:
        """Write runs with their data, sources, notes and environments as one RO-Crate zip file.

        Parameters
        ----------
        runs
            The runs to carry.
        to
            The zip file to write.
        all
            Every run, and the stations and series that no run has used.
        study
            A study, with its runs, attachments and approvals.
        license
            The terms on which others may use it, as a URL or as text.

        Examples
        --------
        >>> archive.bundles.export(archive.run("pettitt", "nile"), to="nile.zip").records["run"]
        1
        """
        from gaugebook.exchange.export import export_bundle

        ids = run_ids(runs)
        if bool(ids or study) == all:
            raise InputError(
                "Name the runs or the --study to export, or use --all: one of the two."
            )
        return export_bundle(self._workspace, None if all else ids, to, license, study)

    def import_file(
        self,
        path: PathLike,
        *,
        map: Mapping[str, str] | None = None,
        prefix: str = "",
        take_theirs: bool = False,
    ) -> BundleImport:
        """Check a bundle, and enter all that the archive lacks, or nothing.

        A missing archive is created. No code in the bundle is ever loaded.

        Parameters
        ----------
        path
            The bundle's zip file.
        map
            For a station of theirs, its id here. If there is such a station, the two are joined.
        prefix
            Put before the id of each of their other stations.
        take_theirs
            Where the two histories of a series have diverged, let theirs be the latest.

        Examples
        --------
        >>> _ = archive.bundles.export(all=True, to="all.zip")
        >>> with Archive("received.db") as received:
        ...     received.bundles.import_file("all.zip").added["version"]
        1
        """
        from gaugebook.exchange.receive import import_bundle

        return import_bundle(self._workspace, path, map or {}, prefix, take_theirs)


def in_words(counts: Mapping[str, int]) -> str:
    """The counts of an export or an import, such as ``2 runs and 1 note``."""
    from gaugebook.exchange.export import describe_counts

    return describe_counts(counts)
