"""The search of the whole archive, which leads from a printed figure to its run."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import partial

from gaugebook.assessment.wording import wordings
from gaugebook.model.runs.run import Run
from gaugebook.report.site.run_lists import (
    RunQuery,
    find_runs,
    lines_of,
    station_ids,
    stations_matching,
)
from gaugebook.report.site.source import Source
from gaugebook.report.site.studies import studies_now
from gaugebook.report.site.view import View, Window
from gaugebook.report.typed import Number, numbers_in, words_of

_MOST_LISTED = 20
_MOST_OPENED = 200
_MOST_CELLS = 1_000_000


@dataclass
class _Further:
    """Runs that match the words, and have the numbers elsewhere than in their own record."""

    assessed: list[tuple[int, Run]] = field(default_factory=list)
    in_tables: list[tuple[int, Run]] = field(default_factory=list)
    opened: int = 0
    whole: bool = True
    """Whether every run that matches the words was opened."""


def _open(source: Source, run: Run) -> tuple[Sequence[object], Sequence[object]]:
    """The numbers that an assessment would print of it, and the cells of its tables."""
    tables = [*run.tables.values(), *([run.table("forecast")] if run.forecast else [])]
    cells = [cell for table in tables for column in table.values() for cell in column]
    return numbers_in(" ".join(wordings(source.workspace, run))), cells


def _further(source: Source, words: str, numbers: Sequence[Number], shown: set[int]) -> _Further:
    """No index holds these, so only the newest runs are opened."""
    likely = find_runs(source, RunQuery(q=words), Window(_MOST_OPENED))
    found, read = _Further(whole=not likely.more), 0
    for seq, run in likely:
        if read > _MOST_CELLS:
            found.whole = False
            break
        found.opened += 1
        if seq in shown or run.failure:
            continue
        lacking = [number for number in numbers if not number.is_in(run)]
        if not lacking:
            continue
        said, cells = source.attempt(f"run {run.short_id}", partial(_open, source, run)) or ([], [])
        read += len(cells)
        if all(number.is_among(said) for number in lacking):
            found.assessed.append((seq, run))
        elif all(number.is_among(cells) for number in lacking):
            found.in_tables.append((seq, run))
    return found


def search_view(source: Source, text: str, window: Window) -> View:
    words = words_of(text)
    stations = stations_matching(source, words) if words else {}
    studies = [
        study
        for study in source.attempt("the studies", lambda: studies_now(source)) or ()
        if words and all(word in f"{study.name} {study.text}".casefold() for word in words)
    ]
    found = find_runs(source, RunQuery(q=text), window) if words else window.cut([])
    ids = station_ids(source)
    numbers = {word: one for word in words if word not in ids and (one := Number.of(word))}
    others = " ".join(word for word in words if word not in numbers)
    further = _Further()
    if numbers and others and not window.offset:
        further = _further(source, others, [*numbers.values()], {seq for seq, _ in found})
    groups = {"assessed": further.assessed, "in_tables": further.in_tables}
    listed = {name: Window(_MOST_LISTED).cut(runs) for name, runs in groups.items()}
    return View(
        "search.html",
        lambda: {
            "text": text,
            "stations": stations,
            "studies": studies,
            "most": _MOST_LISTED,
            "lines": lines_of(source, found),
            "numbers": [*numbers],
            "others": others,
            "further": further,
            **{name: lines_of(source, runs) for name, runs in listed.items()},
        },
        lambda: {
            "stations": [asdict(one) for one in [*stations.values()][:_MOST_LISTED]],
            "studies": [study.to_dict() for study in studies[:_MOST_LISTED]],
            **{
                name: [run.to_dict(tables=False) for _, run in runs]
                for name, runs in {"runs": found, **listed}.items()
            },
        },
        found,
        lambda: [run.to_row() for _, run in found],
    )
