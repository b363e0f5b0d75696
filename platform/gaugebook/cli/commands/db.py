"""``gaugebook db``"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, option
from gaugebook.cli.views.ledger import checking
from gaugebook.cli.views.output import show, show_json, warn
from gaugebook.display.wording import count_of

if TYPE_CHECKING:
    from gaugebook.archive.types import Copy

app = typer.Typer(help="Upgrade, back up or move the archive.")


@app.command()
def upgrade(ctx: typer.Context, as_json: AsJson = False) -> None:
    """Bring an archive of an earlier release up to date. A SQLite file is backed up first."""
    archive = archive_of(ctx)
    done = archive.db.upgrade()
    if as_json:
        show_json({"changed": done.changed, **asdict(done)})
    elif not done.changed:
        show(f"{archive.location} is up to date (schema {done.after}). Nothing was changed.")
    else:
        show(f"Upgraded {archive.location} from schema {done.before} to {done.after}.")
        if done.backup:
            show(f"The file as it was before is {done.backup}", wrap=False)


@app.command()
def backup(
    ctx: typer.Context,
    output: Annotated[str, option("FILE", "The new file.", "-o", "--output")],
    as_json: AsJson = False,
) -> None:
    """Write a checked copy of the archive as a SQLite file. Others may go on writing."""
    archive = archive_of(ctx)
    with checking(archive, "Backing up") as advance:
        made = archive.db.backup(output, progress=advance)
    _describe(made, "Backed up", as_json)


@app.command()
def copy(
    ctx: typer.Context,
    target: Annotated[
        str, typer.Argument(metavar="URL", help="An empty postgresql:// database, or a new file.")
    ],
    as_json: AsJson = False,
) -> None:
    """Copy the whole archive between SQLite and PostgreSQL, with the same ledger head."""
    archive = archive_of(ctx)
    with checking(archive, "Copying") as advance:
        made = archive.db.copy(target, progress=advance)
    _describe(made, "Copied", as_json)


def _describe(made: "Copy", verb: str, as_json: bool) -> None:
    if as_json:
        show_json(asdict(made))
    else:
        entries = count_of(made.entries, "entry", "entries")
        show(f"{verb} {entries} to {made.target} and checked them: head {made.head}", wrap=False)
    warn(made.warnings)
