"""How runs, and batches of them, are printed."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from gaugebook.cli.views.output import finish, progress, say, show, show_json, show_table
from gaugebook.display.wording import count_of, format_p, listing

if TYPE_CHECKING:
    from gaugebook import Run
    from gaugebook.archive.types import Attempt, Batch, Family

_ROWS_SHOWN = 12
_FORECAST_COLUMNS = {"time": "time", "value": "forecast", "0.05": "5%", "0.95": "95%"}


def state(run: "Run") -> str:
    """Such as ``ok`` or ``retracted, stale``."""
    return ", ".join(run.marks) or "ok"


def marks(run: "Run") -> str:
    """The state in brackets, to end a line with, unless it is ``ok``."""
    return f" ({state(run)})" if run.marks else ""


def series_of(run: "Run") -> str:
    references = list(dict.fromkeys(used.reference for used in run.inputs))
    return listing(references, most=2) if references[2:] else " ".join(references)


def show_result(run: "Run") -> None:
    """What a run found, under a line that names it."""
    show(f"{run.method}, run {run.short_id}{marks(run)}", style="bold")
    for used in run.inputs[:_ROWS_SHOWN]:
        role = f", as {used.role}" if used.role else ""
        show(f"{used.reference}{role}: {used.description} (n = {used.n:,})", style="dim", indent=2)
    if run.inputs[_ROWS_SHOWN:]:
        show(f"and {len(run.inputs) - _ROWS_SHOWN:,} more series", style="dim", indent=2)
    show()
    show(run.summary, style="red" if run.failure else None, indent=2)
    if run.values:
        show()
        show_table(None, [item for item in run.values.items() if item[1] is not None], indent=2)
    if run.forecast is not None and run.forecast.event is None:
        columns = run.forecast.columns()
        show()
        show_columns(
            {label: columns[key] for key, label in _FORECAST_COLUMNS.items() if key in columns}
        )
    if run.warnings or run.withdrawn:
        show()
    if run.withdrawn:
        show("Warning: It rests on a withdrawn version or a retracted run.", style="red", indent=2)
    for warning in run.warnings:
        show(f"Warning: {warning}", style="yellow", indent=2)


def show_columns(columns: dict[str, list[Any]], most: int | None = _ROWS_SHOWN) -> None:
    rows = list(zip(*columns.values(), strict=True))
    show_table(list(columns), rows[:most], indent=2)
    if most is not None and rows[most:]:
        show(f"and {len(rows) - most:,} more rows", style="dim", indent=2)


def say_discoveries(families: Iterable["Family"]) -> None:
    """For each test of many series, the findings that outlast control of false discoveries."""
    for family in families:
        say(f"{family.title}: {family.summary}")
        if kept := [f"{one.series} ({format_p(one.p_value)})" for one in family.discoveries]:
            say(f"Remaining: {listing(kept, most=8)}.", indent=2)


class BatchReport:
    """Prints a batch as it goes, holding no run but the last."""

    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json
        self._tally: Counter[str] = Counter()
        self.last: Run | None = None

    def follow(self, batch: "Batch[Attempt]", description: str = "Running") -> None:
        if batch.passed_over:
            stations = count_of(len(batch.passed_over), "station")
            say(f"Passed over, for want of a series: {stations} ({listing(batch.passed_over)}).")
        with progress(description, batch.total) as advance:
            for done, attempt in enumerate(batch, 1):
                self.add(attempt, alone=batch.total == 1)
                advance(done)

    def add(self, attempt: "Attempt", *, alone: bool) -> None:
        run = attempt.run
        if run is None:
            self._tally["refused"] += 1
            where = "" if alone else f"{attempt.method} on {attempt.series}: "
            say(f"Error: {where}{attempt.refusal}", style="red")
            return
        self.last = run
        self._tally["resumed" if attempt.resumed else run.status] += 1
        if attempt.resumed:
            if alone:
                say(f"Skipped: run {run.short_id} has done this already.")
        elif self._as_json:
            saved = {"saved": [one.reference for one in attempt.saved]} if attempt.saved else {}
            show_json(run.to_dict() | saved)
        elif alone:
            show_result(run)
        else:
            warned = f" [{count_of(len(run.warnings), 'warning')}]" if run.warnings else ""
            show(f"{run.short_id}  {series_of(run)}  {run.summary}{warned}")
        for version in attempt.saved:
            same = "" if version.made_by == run.id else f", which {version.came_from} gave already"
            say(f"Saved as {version.reference}{same}.", indent=2)
            if version.note and not same:
                say(f"{version.note} --save-as NAME keeps two apart.", style="yellow", indent=2)
        if run.failure is not None and (alone or self._as_json):
            say(f"{run.summary} See `gaugebook runs show {run.short_id}`.", style="red")

    def close(self, families: Iterable["Family"] = ()) -> None:
        """Sum up, and exit with the batch's status."""
        tally = self._tally
        if tally.total() > 1:
            others = {"failed": "failed", "refused": "refused", "resumed": "skipped as done before"}
            counts = [f"{tally[key]:,} {words}" for key, words in others.items() if tally[key]]
            say(", ".join([f"{count_of(tally['ok'], 'run')} done", *counts]) + ".", style="bold")
        say_discoveries(families)
        finish(
            done=tally["ok"] + tally["resumed"], failed=tally["failed"], refused=tally["refused"]
        )
