"""Following work that reads the whole ledger, and may find it damaged."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli.options import option
from gaugebook.cli.views.output import progress, say
from gaugebook.errors import ArchiveError, DamageError

if TYPE_CHECKING:
    from gaugebook import Archive

Certificates = Annotated[
    Path | None,
    option("FILE", "Root certificates of trusted timestamp authorities ($GAUGEBOOK_CERTIFICATES)."),
]


@contextmanager
def stopping_at_damage() -> Iterator[None]:
    """Status 1, not 2, where the fault is the record's and not the request's."""
    try:
        yield
    except DamageError as damage:
        say(f"Error: {damage}", style="red")
        raise typer.Exit(1) from None


@contextmanager
def checking(archive: "Archive", description: str) -> Iterator[Callable[[int], None]]:
    """A bar for work that goes through the whole ledger."""
    total = None
    # Whatever keeps the head from being read, the work itself reports better.
    with suppress(ArchiveError):
        total = archive.ledger.head().seq if sys.stderr.isatty() else None
    with stopping_at_damage(), progress(description, total) as advance:
        yield advance
