"""How runs, and batches of them, are printed."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from gaugebook.cli.views.output import finish, progress, say, show, show_json, show_table
from gaugebook.display.wording import count_of, format_number, format_p, listing

if TYPE_CHECKING:
    from gaugebook.model.run import Run
    from gaugebook.runs.batch import Attempt, Batch

_ROWS_SHOWN = 12
_FORECAST_COLUMNS = {"time": "time", "value": "forecast", "0.05": "5%", "0.95": "95%"}
_DEFAULT_ALPHA = 0.05


def state(run: "Run") -> str:
    """Such as ``ok`` or ``retracted, stale``."""
    return ", ".join(run.marks) or "ok"


def series_of(run: "Run") -> str:
    references = [used.reference for used in run.inputs]
    return listing(references, most=2) if references[2:] else " ".join(references)


def show_result(run: "Run") -> None:
    """What a run found, under a line that names it."""
    marks = "" if state(run) == "ok" else f" ({state(run)})"
    show(f"{run.method}, run {run.short_id}{marks}", style="bold")
    for used in run.inputs[:_ROWS_SHOWN]:
        show(f"{used.reference}: {used.description} (n = {used.n:,})", style="dim", indent=2)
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
    if run.warnings:
        show()
    for warning in run.warnings:
        show(f"Warning: {warning}", style="yellow", indent=2)


def show_columns(columns: dict[str, list[Any]], most: int | None = _ROWS_SHOWN) -> None:
    rows = list(zip(*columns.values(), strict=True))
    show_table(list(columns), rows[:most], indent=2)
    if most is not None and rows[most:]:
        show(f"and {len(rows) - most:,} more rows", style="dim", indent=2)


class BatchReport:
    """Prints a batch as it goes, holding no more than a p-value of each run."""

    counts_discoveries = True

    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json
        self._tally: Counter[str] = Counter()
        self._p_values: list[tuple[str, float]] = []
        self._alpha = _DEFAULT_ALPHA
        self.last: Run | None = None

    def follow(self, batch: "Batch[Attempt]", description: str = "Running") -> None:
        with progress(description, batch.total) as advance:
            for done, attempt in enumerate(batch, 1):
                self.add(attempt, alone=batch.total == 1)
                advance(done)

    def add(self, attempt: "Attempt", *, alone: bool) -> None:
        run = attempt.run
        if run is None:
            self._tally["refused"] += 1
            where = "" if alone or attempt.series in str(attempt.refusal) else f"{attempt.series}: "
            say(f"Error: {where}{attempt.refusal}", style="red")
            return
        self.last = run
        self._tally["resumed" if attempt.resumed else run.status] += 1
        if isinstance(p_value := run.values.get("p_value"), float) and 0 <= p_value <= 1:
            self._p_values.append((series_of(run), p_value))
            alpha = run.params.get("alpha")
            self._alpha = alpha if isinstance(alpha, float) and 0 < alpha < 1 else _DEFAULT_ALPHA
        if attempt.resumed:
            if alone:
                say(f"Skipped: run {run.short_id} has done this already.")
        elif self._as_json:
            show_json(run.to_dict())
        elif alone:
            show_result(run)
        else:
            warned = f" [{count_of(len(run.warnings), 'warning')}]" if run.warnings else ""
            show(f"{run.short_id}  {series_of(run)}  {run.summary}{warned}")
        if run.failure is not None and (alone or self._as_json):
            say(f"{run.summary} See `gaugebook runs show {run.short_id}`.", style="red")

    def close(self) -> None:
        """Sum up, and exit with the batch's status."""
        tally = self._tally
        if tally.total() > 1:
            others = {"failed": "failed", "refused": "refused", "resumed": "skipped as done before"}
            counts = [f"{tally[key]:,} {words}" for key, words in others.items() if tally[key]]
            say(", ".join([f"{count_of(tally['ok'], 'run')} done", *counts]) + ".", style="bold")
        if self.counts_discoveries and len(self._p_values) > 1:
            say(self._discoveries())
        finish(
            done=tally["ok"] + tally["resumed"], failed=tally["failed"], refused=tally["refused"]
        )

    def _discoveries(self) -> str:
        from gaugebook.assessment.discoveries import q_values

        alpha, tests = self._alpha, sorted(self._p_values, key=lambda test: test[1])
        adjusted = q_values([p_value for _, p_value in tests])
        kept = [
            f"{name} ({format_p(p)})"
            for (name, p), q in zip(tests, adjusted, strict=True)
            if q <= alpha
        ]
        return (
            f"p <= {alpha:g} in {sum(p <= alpha for _, p in tests):,} of {len(tests):,} series, "
            f"where chance alone gives some {format_number(alpha * len(tests), 2)}. With the false "
            f"discovery rate held at {alpha * 100:g}% (Benjamini-Hochberg), "
            f"{count_of(len(kept), 'remains', 'remain')}{': ' * bool(kept)}{listing(kept, most=8)}."
        )
