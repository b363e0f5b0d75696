"""``gaugebook report``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.views.output import progress, say, show, show_json, warn
from gaugebook.display.wording import count_of, listing
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook import Archive

app = typer.Typer()

_Output = Annotated[
    Path, options.option("PATH", "An HTML file; with --all, a folder for a site.", "-o", "--output")
]
_Title = Annotated[str | None, options.option("TEXT", "The heading of a report on runs.")]
_Figures = Annotated[int, options.option("N", "Draw at most this many runs, which takes time.")]
_Seal = Annotated[Path | None, options.option("FILE", "The last seal, for a site to show.")]


@app.command()
def report(
    ctx: typer.Context,
    output: _Output,
    runs: options.ManyRuns = None,
    everything: options.Everything = False,
    title: _Title = None,
    figures: _Figures = 200,
    seal: _Seal = None,
    signers: options.Signers = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a report on runs, or the whole archive as a site for an auditor."""
    archive = archive_of(ctx)
    if everything and runs:
        raise InputError("Name runs, or use --all: only one of the two.")
    if everything and output.suffix.lower() not in (".html", ".htm"):
        _write_site(archive, output, figures, seal, signers, as_json=as_json)
        return
    if seal or signers:
        raise InputError("--seal and --signers are for a site. Use --all, and a folder after -o.")
    named = [run.id for run in archive.runs.iter()] if everything else runs or []
    if everything and not named:
        raise InputError("There are no runs to report on. Make some with `gaugebook assess`.")
    with progress("Drawing", len(named)) as advance:
        path = archive.reports.write(named, output, title=title, figures=figures, progress=advance)
    if as_json:
        show_json({"path": str(path)})
    else:
        say(f"Wrote {path}.")
    _say_undrawn(len(named[figures:]))


def _write_site(
    archive: "Archive",
    folder: Path,
    figures: int,
    seal: Path | None,
    signers: Path | None,
    *,
    as_json: bool,
) -> None:
    with progress("Writing", archive.runs.count()) as advance:
        site = archive.reports.site(
            folder, figures=figures, progress=advance, seal=seal, signers=signers
        )
    if as_json:
        counts = {"stations": site.stations, "runs": site.runs, "ledger_ok": site.ledger.ok}
        show_json({"path": str(site.index), **counts})
    else:
        held = f"{count_of(site.stations, 'station')} and {count_of(site.runs, 'run')}"
        show(f"The site shows {held}.{' The ledger is sound.' if site.ledger.ok else ''}")
        say(f"Wrote {site.index}.")
    _say_undrawn(site.undrawn)
    warn(site.ledger.warnings)
    if site.unreadable:
        say(f"Left out as unreadable: {listing(site.unreadable)}.", style="red")
    if site.ledger.fault is not None:
        say(site.ledger.fault.message, style="red")
    if site.unreadable or not site.ledger.ok:
        raise typer.Exit(1)


def _say_undrawn(count: int) -> None:
    if count:
        say(f"{count_of(count, 'run has', 'runs have')} no figure. Raise --figures to draw more.")
