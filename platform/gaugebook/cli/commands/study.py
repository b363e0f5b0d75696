"""``gaugebook study`` and ``gaugebook attach``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, ManyRuns, option
from gaugebook.cli.views.output import progress, say, show, show_json, show_table, warn, write_bytes
from gaugebook.cli.views.runs import series_of
from gaugebook.cli.views.studies import show_approvals, show_standing, show_study, summary
from gaugebook.cli.views.verification import report_verifications
from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook.archive.types import StudyState

app = typer.Typer(help="The runs and files behind a report or decision.")
attach_app = typer.Typer()

_Name = Annotated[str, typer.Argument(metavar="NAME", help="The study's name.")]


@app.command()
def new(
    ctx: typer.Context, name: _Name, note: options.Note = None, as_json: AsJson = False
) -> None:
    """Start a study. `--study NAME` then puts runs in it."""
    _confirm(archive_of(ctx).studies.new(name, note or ""), as_json)


@app.command()
def add(ctx: typer.Context, name: _Name, runs: ManyRuns = None, as_json: AsJson = False) -> None:
    """Put runs in a study."""
    studies = archive_of(ctx).studies
    before = studies.get(name)
    _confirm(studies.add(name, runs or ()), as_json, before)


@app.command()
def remove(
    ctx: typer.Context,
    name: _Name,
    runs: ManyRuns = None,
    reason: Annotated[str, option("TEXT", "Why.")] = "",
    as_json: AsJson = False,
) -> None:
    """Take runs out of a study. They stay in the archive."""
    studies = archive_of(ctx).studies
    before = studies.get(name)
    _confirm(studies.remove(name, runs or (), reason), as_json, before)


def _confirm(study: "StudyState", as_json: bool, before: "StudyState | None" = None) -> None:
    if as_json:
        show_json(study.to_dict())
        return
    for verb, one, other in (("Added", study, before), ("Took out", before, study)):
        if one and other:
            same = {run.id for run in other.runs}
            for run in (run for run in one.runs if run.id not in same):
                show(f"{verb} run {run.short_id}: {run.method} {series_of(run)}, by {run.user}.")
    show(f"The study {study.name} has {summary(study)}.")
    if before and before.approved and not study.approved:
        say("Its approval has lapsed.", style="yellow")


@app.command("list")
def list_studies(ctx: typer.Context, as_json: AsJson = False) -> None:
    """List the studies."""
    studies = archive_of(ctx).studies.list()
    if as_json:
        for study in studies:
            show_json(study.to_dict())
    elif studies:
        rows = [
            (s.name, s.id[:8], s.user, len(s.runs), sum(bool(r.marks) for r in s.runs), s.sign_off)
            for s in studies
        ]
        show_table(("study", "id", "by", "runs", "in doubt", "sign-off"), rows)
    else:
        say("There are no studies yet. `gaugebook study new NAME` starts one.")


@app.command("show")
def show_one(
    ctx: typer.Context,
    name: _Name,
    signers: options.Signers = None,
    file: Annotated[str | None, option("NAME", "Give this attachment.")] = None,
    output: Annotated[Path | None, option("FILE", "Write it here.", "-o", "--output")] = None,
    as_json: AsJson = False,
) -> None:
    """Show a study's runs, files and approvals, and what in it has gone stale."""
    studies = archive_of(ctx).studies
    if file is not None:
        write_bytes(studies.file(name, file), output)
    elif output is not None:
        raise InputError("-o writes an attachment. Name it with --file, or use `study report`.")
    elif as_json:
        show_json(studies.get(name, signers=signers).to_dict())
    else:
        show_study(studies.get(name, signers=signers))


@app.command()
def approve(
    ctx: typer.Context,
    name: _Name,
    note: options.Note = None,
    sign: options.SigningKey = None,
    undo: options.Undo = False,
    as_json: AsJson = False,
) -> None:
    """Sign off a study as it stands. The approval lapses if the study changes."""
    study = archive_of(ctx).studies.approve(name, note or "", sign=sign, undo=undo)
    if as_json:
        show_json(study.to_dict())
    else:
        show(f"The study {study.name} has {summary(study)}.")
        show_standing(study)


@app.command()
def report(
    ctx: typer.Context,
    name: _Name,
    output: Annotated[Path, option("FILE", "The HTML file.", "-o", "--output")],
    signers: options.Signers = None,
    as_json: AsJson = False,
) -> None:
    """Write one page on a study: its sign-off, its files and its runs."""
    with progress("Drawing", None) as advance:
        path = archive_of(ctx).studies.report(name, output, signers=signers, progress=advance)
    if as_json:
        show_json({"path": str(path)})
    else:
        say(f"Wrote {path}.")


@app.command()
def verify(
    ctx: typer.Context,
    name: _Name,
    signers: options.Signers = None,
    rebuild: options.Rebuild = False,
    trust: options.Trust = False,
    as_json: AsJson = False,
) -> None:
    """Compute a study's runs again, and check its files and signatures."""
    archive = archive_of(ctx)
    study = archive.studies.get(name, signers=signers)
    if not (study.runs or study.attachments):
        raise InputError(f"The study {study.name} is empty, so there is nothing to verify.")
    for attachment in study.attachments:
        # Reading a content checks it against its digest.
        sum(map(len, archive.studies.file(name, attachment.file.digest)))
    bad = [one for one in study.approvals if one.status == "holds" and not one.counts]
    if as_json:
        show_json(study.to_dict())
    else:
        files = " Each file is as it was attached." if study.attachments else ""
        show(f"The study {study.name} has {summary(study)}.{files}")
        show_standing(study)
    if signers and not any(one.counts and one.signer for one in study.approvals):
        warn(["No approval that holds is signed by an allowed signer."])
    if study.runs:
        batch = archive.verify_many(study.runs, rebuild=rebuild, trust=trust)
        report_verifications(batch, as_json=as_json, faults=len(bad))
    elif bad:
        raise typer.Exit(1)


@attach_app.command()
def attach(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Up to 256 MiB.")],
    run: Annotated[str | None, option("RUN", "The run to keep it with.")] = None,
    study: Annotated[str | None, option("NAME", "The study to keep it with.")] = None,
    note: options.Note = None,
    as_json: AsJson = False,
) -> None:
    """Keep a file, such as a report, with a run or a study."""
    archive = archive_of(ctx)
    if study is not None and run is None:
        kept = archive.studies.attach(study, file, note)
        where, approvals = f"the study {study}", archive.studies.get(study).approvals
    elif run is not None and study is None:
        kept = archive.runs.attach(run, file, note)
        where, approvals = f"run {kept.target[:8]}", archive.runs.approvals(kept.target)
    else:
        raise InputError("Give --run or --study: one of the two.")
    if as_json:
        show_json(kept.to_dict())
    else:
        show(f"Attached {kept.file.name} ({kept.file.digest[:12]}) to {where}.")
        show_approvals(one for one in approvals if one.status == "lapsed")
