"""How stored series are printed."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import show, show_table
from gaugebook.display.wording import count_of

if TYPE_CHECKING:
    from gaugebook.archive.series import Reread
    from gaugebook.archive.types import Version


def show_versions(versions: Iterable["Version"]) -> None:
    show_table(
        ("series", "version", "step", "unit", "first", "last", "values", "missing"),
        [
            (v.series, v.number, v.step, v.unit, v.first, v.last, v.count, v.missing)
            for v in versions
        ],
    )


def meaning_in_words(version: "Version") -> str | None:
    if (meaning := version.meaning) is None:
        return None
    days = {"local": "the gauge's own days", "UTC": "UTC days"}
    parts = [
        meaning.kind and f"{meaning.kind} values",
        meaning.day and days.get(meaning.day, f"days: {meaning.day}"),
        *(f"flag {code} is {word}" for code, word in meaning.codes),
    ]
    return "; ".join(filter(None, parts))


def show_reread(found: Sequence["Reread"]) -> None:
    wrong = [one for one in found if one.outcome in ("differs", "refused")]
    for one in wrong:
        state = "would differ" if one.outcome == "differs" else "cannot be read again"
        replaced = "" if one.latest else " (not the latest)"
        show(f"{one.version.reference}{replaced} {state}. {one.detail}")
        show_table(None, [(run.short_id, run.method, run.summary) for run in one.runs], indent=2)
        if one.corrected:
            show(f"Recorded {one.corrected.reference}.", indent=2)
    same = sum(one.outcome == "same" for one in found)
    runs = {run.id for one in wrong for run in one.runs}
    show(
        f"Of {count_of(len(found), 'version')}, the same: {same:,}; different or refused: "
        f"{len(wrong):,}, with {count_of(len(runs), 'run')}; not from a file: "
        f"{len(found) - same - len(wrong):,}."
    )
    if any(one.latest and one.outcome == "differs" and not one.corrected for one in wrong):
        show("Add --record to record the corrected versions. The old ones stay in the archive.")
