"""How runs that were computed again are printed."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import finish, progress, say, show, show_json
from gaugebook.cli.views.runs import marks, series_of
from gaugebook.display.wording import count_of, listing

if TYPE_CHECKING:
    from gaugebook.archive.types import Batch, Verification

_STYLES = {"identical": "green", "close": "green", "differs": "red", "unavailable": "yellow"}
_CHANGES_SHOWN = 8


def report_verifications(batch: "Batch[Verification]", *, as_json: bool, faults: int = 0) -> None:
    """A line for each run, then each change once, then the counts. Exits with the status."""
    outcomes: Counter[str] = Counter()
    touched: defaultdict[str, Counter[str]] = defaultdict(Counter)
    stale = failed = 0
    with progress("Verifying", batch.total) as advance:
        for done, verification in enumerate(batch, 1):
            if as_json:
                show_json(verification.to_dict())
            else:
                for remark in _show(verification, alone=batch.total == 1):
                    touched[remark][verification.run.method] += 1
            outcomes[verification.outcome] += 1
            stale += verification.run.stale
            failed += not verification.passed
            advance(done)
    if touched:
        show()
    for remark, methods in touched.items():
        # A few methods tell whose code has changed. Many, or all that were checked, tell nothing.
        count = methods.total()
        which = f" of {listing(list(methods))}" if count < batch.total and len(methods) <= 3 else ""
        show(f"{remark} ({count_of(count, 'run')}{which})")
    counts = ", ".join(f"{outcomes[name]:,} {name}" for name in _STYLES if outcomes[name])
    found = f": {counts}" if counts else ""
    revised = f"; {stale:,} on data that has been revised since" if stale else ""
    say(f"{count_of(batch.total, 'run')} checked{found}{revised}.", style="bold")
    finish(done=batch.total, failed=failed + faults)


def _show(verification: "Verification", *, alone: bool) -> list[str]:
    """Print one run, and return what is left to be said once for the whole batch."""
    run, outcome = verification.run, verification.outcome
    line = f"{run.short_id}  {outcome}  {run.method}  {series_of(run)}{marks(run)}"
    show(line, style=_STYLES[outcome])
    results, *changes = (
        _changes(verification, part) for part in ("results", "code", "environment")
    )
    if not alone and outcome in ("identical", "close"):
        return [*filter(None, changes), *verification.notes]
    for line in filter(None, [*verification.notes, results, *(changes if alone else ())]):
        show(line, indent=2)
    return [] if alone else [*filter(None, changes)]


def _changes(verification: "Verification", section: str) -> str:
    found = [one for one in verification.differences if one.section == section]
    # A package that only one side has is seldom the cause of anything, so it comes last.
    found.sort(key=lambda one: section == "environment" and None in (one.first, one.second))
    rest = len(found) - _CHANGES_SHOWN
    more = f"; {rest:,} more, which --json lists" if rest > 0 else ""
    return (
        f"Changed {section}: {'; '.join(map(str, found[:_CHANGES_SHOWN]))}{more}" if found else ""
    )
