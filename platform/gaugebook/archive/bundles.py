"""``archive.bundles``"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.model.run import Run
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
        runs: str | Run | Iterable[str | Run] = (),
        *,
        to: PathLike,
        all: bool = False,
        license: str | None = None,
    ) -> BundleExport:
        """Write runs with their data, sources, notes and environments as one RO-Crate zip file.

        With ``all``, it also holds the stations and series that no run has used.
        """
        from gaugebook.exchange.export import export_bundle

        named = [runs] if isinstance(runs, str | Run) else list(runs)
        if bool(named) == all:
            raise InputError("Name the runs to export, or use --all: one of the two.")
        ids = [run.id if isinstance(run, Run) else run for run in named]
        return export_bundle(self._workspace, None if all else ids, to, license)

    def import_file(self, path: PathLike) -> BundleImport:
        """Check a bundle, and enter all that the archive lacks, or nothing.

        A missing archive is created. No code in the bundle is ever loaded.
        """
        from gaugebook.exchange.receive import import_bundle

        return import_bundle(self._workspace, path)
