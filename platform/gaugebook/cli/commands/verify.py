"""``gaugebook verify``"""

from collections import Counter
from typing import TYPE_CHECKING, Any

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.views.output import finish, progress, say, show, show_json
from gaugebook.cli.views.runs import series_of, state
from gaugebook.display.wording import count_of

if TYPE_CHECKING:
    from gaugebook.runs.verify import Verification

app = typer.Typer()

_STYLES = {"identical": "green", "close": "green", "differs": "red", "unavailable": "yellow"}


@app.command()
@options.with_options(computing=options.computing_options)
def verify(
    ctx: typer.Context,
    computing: Any,
    runs: options.ManyRuns = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    as_json: options.AsJson = False,
) -> None:
    """Compute runs again from the data that they used, and compare."""
    batch = archive_of(ctx).verify_many(
        runs or (), all=everything, tag=tags or (), computing=computing
    )
    outcomes: Counter[str] = Counter()
    stale = failed = 0
    with progress("Verifying", batch.total) as advance:
        for done, verification in enumerate(batch, 1):
            if as_json:
                show_json(verification.to_dict())
            else:
                _describe(verification)
            outcomes[verification.outcome] += 1
            stale += verification.run.stale
            failed += not verification.passed
            advance(done)
    counts = ", ".join(f"{outcomes[name]:,} {name}" for name in _STYLES if outcomes[name])
    revised = f"; {stale:,} on data that has been revised since" if stale else ""
    say(
        f"{count_of(batch.total, 'run')} checked{': ' * bool(counts)}{counts}{revised}.",
        style="bold",
    )
    finish(done=batch.total, failed=failed)


def _describe(verification: "Verification") -> None:
    run = verification.run
    marks = "" if state(run) == "ok" else f"  ({state(run)})"
    show(
        f"{run.short_id}  {verification.outcome}  {run.method}  {series_of(run)}{marks}",
        style=_STYLES[verification.outcome],
    )
    for note in verification.notes:
        show(note, indent=2)
    for section in ("results", "code", "environment"):
        changes = [str(found) for found in verification.differences if found.section == section]
        if changes:
            more = f"; {len(changes) - 8:,} more, which --json lists" if changes[8:] else ""
            show(f"Changed {section}: {'; '.join(changes[:8])}{more}", indent=2)
