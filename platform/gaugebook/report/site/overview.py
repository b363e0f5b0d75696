"""The front page, which says what needs attention."""

from collections.abc import Callable
from typing import Any, TypeVar

from gaugebook.report.site.forecasts import tracks_now
from gaugebook.report.site.ledger import vouching
from gaugebook.report.site.run_lists import (
    RunQuery,
    find_runs,
    lines_of,
    methods_used,
    readable_stations,
)
from gaugebook.report.site.source import Source
from gaugebook.report.site.studies import changes_now, needs_attention, studies_now
from gaugebook.report.site.view import View, Window

_LATEST_RUNS = 6
_MOST_LISTED = 20
_Item = TypeVar("_Item")


def overview(source: Source) -> View:
    """A part that is unreadable or not ready is None, so it never passes for all being well."""
    pending = []

    def part(key: str, name: str, read: Callable[[Source], list[_Item]]) -> list[_Item] | None:
        try:
            return source.soon(key, lambda: source.attempt(name, lambda: read(source)))
        except TimeoutError:
            pending.append(key)
            return None

    studies = part("studies", "the studies", studies_now)
    changes = part("changes", "the repeated runs", changes_now)
    tracks = part("forecasts", "the forecasts", tracks_now)
    stations = readable_stations(source)
    doubtful = studies and [study for study in studies if needs_attention(study)]
    due = tracks and sorted((t for t in tracks if t.unscored), key=lambda t: -t.unscored)
    vouched = vouching(source)
    counts = {
        "stations": len(stations),
        "runs": sum(methods_used(source).values()),
        "studies": None if studies is None else len(studies),
        "forecasts": None if tracks is None else sum(len(t.record.forecasts) for t in tracks),
        "entries": source.head(),
    }

    def context() -> dict[str, Any]:
        return {
            "counts": counts,
            "pending": pending,
            "studies": doubtful,
            "changes": changes,
            "tracks": due,
            "vouching": vouched,
            "lines": lines_of(source, find_runs(source, RunQuery(), Window(_LATEST_RUNS))),
            "unreadable": list(source.unreadable),
        }

    def data() -> dict[str, Any]:
        found = {"studies": doubtful, "changes": changes, "forecasts": due}
        return {
            "counts": counts,
            "pending": pending,
            "attention": {name: None if one is None else len(one) for name, one in found.items()},
            "studies": [study.to_dict() for study in (doubtful or [])[:_MOST_LISTED]],
            "changes": [one.repeat.to_dict() for one in (changes or [])[:_MOST_LISTED]],
            "forecasts": [track.to_dict() for track in (due or [])[:_MOST_LISTED]],
            "ledger": vouched.to_dict(),
            "unreadable": list(source.unreadable),
        }

    return View("index.html", context, data)
