"""``gaugebook ledger``"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, Signers, SigningKey, option
from gaugebook.cli.views.ledger import Certificates, checking, stopping_at_damage
from gaugebook.cli.views.output import say, show, show_json, show_table, warn
from gaugebook.display.wording import count_of, short_time

app = typer.Typer(help="The hash chain of every write.")

_ENTRIES_SHOWN = 50
_UNCHECKED = "No signature was checked. Name the authorities that you trust with --certificates."


@app.command()
def check(
    ctx: typer.Context,
    seal: Annotated[Path | None, option("FILE", "Prove that the ledger extends this seal.")] = None,
    signers: Signers = None,
    as_json: AsJson = False,
) -> None:
    """Recompute every digest, and name the first record that has been touched."""
    archive = archive_of(ctx)
    with checking(archive, "Checking") as advance:
        found = archive.ledger.check(seal=seal, signers=signers, progress=advance)
    if as_json:
        show_json({"ok": found.ok, **asdict(found)})
    elif found.fault is not None:
        show(found.fault.message, style="red")
    else:
        entries = count_of(found.entries, "entry", "entries")
        state = "unaltered, but its clock ran backwards" if found.clock_ran_backwards else "sound"
        show(f"The ledger is {state}: {entries}, head {found.head}", wrap=False)
        if found.seal is not None:
            later = count_of(found.entries - found.seal.entries, "entry", "entries")
            show(
                f"It extends the seal of {short_time(found.seal.time)} UTC: all up to entry "
                f"{found.seal.entries} is as sealed, with {later} added since."
            )
            if found.seal.signer:
                show(f"The seal is signed by the key of {found.seal.signer}.")
            elif found.seal.signed:
                show("Its signature is unchecked, for want of --signers.", style="yellow")
    warn(found.warnings)
    if not found.ok:
        raise typer.Exit(1)


@app.command("seal")
def write_seal(
    ctx: typer.Context,
    output: Annotated[Path, option("FILE", "Write the seal here.", "-o", "--output")],
    sign: SigningKey = None,
    as_json: AsJson = False,
) -> None:
    """Check the ledger, and write a statement of its head to sign or lodge elsewhere."""
    archive = archive_of(ctx)
    with checking(archive, "Checking") as advance:
        found = archive.ledger.seal(output, sign=sign, progress=advance)
    if as_json and found.seal is not None:
        show_json({"file": str(output), **asdict(found.seal), "warnings": found.warnings})
    else:
        entries = count_of(found.entries, "entry", "entries")
        show(f"Sealed {entries} in {output}: head {found.head}", wrap=False)
        say("Lodge it where the archive's keepers cannot change it.")
    warn(found.warnings)


@app.command()
def stamp(
    ctx: typer.Context,
    authority: Annotated[str, option("URL", "An RFC 3161 service. It is sent only a digest.")],
    certificates: Certificates = None,
    as_json: AsJson = False,
) -> None:
    """Check the ledger, and record an authority's timestamp of its head."""
    with stopping_at_damage():
        made = archive_of(ctx).ledger.stamp(authority, certificates=certificates)
    if as_json:
        show_json(asdict(made))
    else:
        entries, time = count_of(made.entries, "entry", "entries"), short_time(made.time or "")
        show(f"Stamped {entries} at {time} UTC: head {made.head}", wrap=False)
    if not made.trusted:
        warn([_UNCHECKED])


@app.command()
def stamps(
    ctx: typer.Context,
    certificates: Certificates = None,
    output: Annotated[
        Path | None, option("FOLDER", "Write each token here, for openssl.", "-o", "--output")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the timestamps, and check them against the certificates that you trust."""
    found = archive_of(ctx).ledger.stamps(certificates=certificates, to=output)
    if as_json:
        for one in found:
            show_json(asdict(one))
    elif found:
        rows = [
            (s.id[:8], s.archive[:8], s.entries, short_time(s.time or ""), s.authority, s.trusted)
            for s in found
        ]
        show_table(("stamp", "archive", "entries", "time (UTC)", "authority", "trusted"), rows)
    else:
        say("There are no timestamps. Get one with `gaugebook ledger stamp`.")
    warn(f"Timestamp {one.id[:8]} does not count: {one.problem}." for one in found if one.problem)
    if any(not (one.trusted or one.problem) for one in found):
        warn([_UNCHECKED])
    if any(one.problem for one in found):
        raise typer.Exit(1)


@app.command()
def log(
    ctx: typer.Context,
    kind: Annotated[
        str | None, option("NAME", "station, version, run, note, retraction, import...")
    ] = None,
    user: Annotated[str | None, option("NAME", "Written by this user or database role.")] = None,
    since: Annotated[str | None, option("DATE", "Written on or after this date (UTC).")] = None,
    until: Annotated[str | None, option("DATE", "Written on or before this date.")] = None,
    limit: Annotated[
        int | None, option("N", f"The newest N: by default {_ENTRIES_SHOWN}, or all as JSON.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show who did what, and when."""
    # One more than is shown tells whether there are more.
    most = _ENTRIES_SHOWN + 1 if limit is None and not as_json else limit
    found = archive_of(ctx).ledger.log(kind=kind, user=user, since=since, until=until, limit=most)
    if as_json:
        for entry in found:
            show_json(asdict(entry))
        return
    entries = list(found)
    if limit is None and len(entries) > _ENTRIES_SHOWN:
        del entries[0]
        say(f"These are the newest {_ENTRIES_SHOWN}. --limit shows more, and --json all.")
    if not entries:
        say("There are no such entries.")
        return
    show_table(
        ("entry", "time (UTC)", "by", "role", "what"),
        [(e.seq, short_time(e.time), e.author, e.role, e.what) for e in entries],
        optional=["role"],
    )
