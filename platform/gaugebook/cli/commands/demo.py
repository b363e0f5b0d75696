"""``gaugebook demo``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.views.assessments import show_assessment
from gaugebook.cli.views.output import finish, progress, say, show
from gaugebook.demo import CREDIT, import_nile
from gaugebook.display.shell import command_line
from gaugebook.display.wording import count_of
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook import Archive
    from gaugebook.archive.types import Version

app = typer.Typer()

_Folder = Annotated[
    Path, typer.Argument(metavar="DIR", help="Where the report goes, and the archive unless --db.")
]


@app.command()
def demo(
    ctx: typer.Context, folder: _Folder = Path("gaugebook-demo"), as_json: options.AsJson = False
) -> None:
    """Do the whole job on the Nile's record, ending in a report."""
    if folder.is_file():
        raise InputError(
            f"The demo writes several files, and {folder} names a file. Name a folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    # GAUGEBOOK_DB may name an institute's archive, from which sample data could never be removed.
    ctx.obj.db = ctx.obj.db or str(folder / "gaugebook.db")
    archive, tell = archive_of(ctx), say if as_json else show

    tell("1. Import a record", style="bold")
    version = import_nile(archive)
    tell(CREDIT, indent=3)
    tell(f"It is {version.reference} in {archive.location}.", indent=3)

    tell("\n2. Assess it\n", style="bold")
    with progress("Assessing", None):
        assessment = archive.reports.assess(version.series, folder, resume=True)
    show_assessment(assessment, as_json=as_json)

    tell("3. Compute every run again, and check that no record has been touched", style="bold")
    with progress("Verifying", None):
        confirmed = sum(checked.passed for checked in archive.verify_many(assessment.runs))
    tell(f"{confirmed} of {count_of(len(assessment.runs), 'run')} came out the same.", indent=3)
    ledger = archive.ledger.check()
    sound = f"The ledger is sound: {count_of(ledger.entries, 'entry', 'entries')}."
    tell(ledger.fault.message if ledger.fault else sound, indent=3)

    if as_json:
        say(f"Wrote {assessment.path}.")
    else:
        _show_next_steps(archive, version, folder)
        show(f"\nOpen the report: {assessment.path}", style="bold", wrap=False)
    failed = sum(run.failure is not None for run in assessment.runs)
    finish(done=confirmed, failed=failed + len(assessment.runs) - confirmed + (not ledger.ok))


def _show_next_steps(archive: "Archive", version: "Version", folder: Path) -> None:
    show("\nNext, try:", style="bold")
    here = ["--db", archive.location]
    for words in (
        [*here, "runs", "list"],
        [*here, "run", "trend", version.station, "--from", "1899"],
        [*here, "report", "--all", "-o", str(folder / "site")],
        ["import", "YOUR_FILE"],
        ["assess", "YOUR_STATION"],
    ):
        show(command_line(["gaugebook", *words]), indent=3, wrap=False)
