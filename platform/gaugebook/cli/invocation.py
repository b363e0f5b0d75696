"""The archive that a command works on, opened only when a command asks for it."""

import typer

import gaugebook


class Invocation:
    def __init__(self, db: str | None) -> None:
        self.db = db
        self._archive: gaugebook.Archive | None = None

    @property
    def archive(self) -> "gaugebook.Archive":
        if self._archive is None:
            self._archive = gaugebook.Archive(self.db)
        return self._archive

    def close(self) -> None:
        if self._archive is not None:
            self._archive.close()


def archive_of(ctx: typer.Context) -> "gaugebook.Archive":
    invocation: Invocation = ctx.obj
    return invocation.archive
