"""The archive that a command works on, opened only when a command asks for it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from gaugebook import Archive


class Invocation:
    def __init__(self, db: str | None) -> None:
        self.db = db
        self._archive: Archive | None = None

    @property
    def archive(self) -> Archive:
        if self._archive is None:
            from gaugebook import Archive

            self._archive = Archive(self.db)
        return self._archive

    def close(self) -> None:
        if self._archive is not None:
            self._archive.close()


def archive_of(ctx: typer.Context) -> Archive:
    invocation: Invocation = ctx.obj
    return invocation.archive
