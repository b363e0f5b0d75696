"""What the ledger shows of when each forecast existed, and of what was known by then."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import inf

from sqlalchemy import Connection, func, select

from gaugebook.files import PathLike
from gaugebook.forecasts.track_record.params import Evidence
from gaugebook.model.runs.run import Run
from gaugebook.model.version import Version, VersionRecord
from gaugebook.series.periods import Periods, day_of
from gaugebook.series.selection import Selection
from gaugebook.series.times import parse_label
from gaugebook.store.database.schema import ledger, runs, versions
from gaugebook.store.ledger.timestamps import examined, load_certificates, stamps_over

_NEVER = -(10**9)
_FEBRUARY_TO_JANUARY = 335
"""In days, the most by which a year such as 2025/26 can start before 2026."""


@dataclass(frozen=True)
class Proof:
    """That a forecast existed by some moment."""

    evidence: Evidence
    time: str
    reached: int
    """The last day of which the archive then knew that it had come."""
    split_years: bool = False
    """Whether its series' years start at some unknown time before those of the calendar."""

    def before(self, day: int) -> bool:
        early = _FEBRUARY_TO_JANUARY if self.split_years else 0
        return max(day_of(self.time) + early, self.reached) < day


def proofs_of(
    connection: Connection, made: Sequence[Run], certificates: PathLike | None
) -> dict[str, list[Proof]]:
    """By run: its entry in this ledger, after its earliest trusted timestamp if it has one."""
    # A clock that is set back cannot undo the later times of the entries before.
    latest = func.max(ledger.c.time).over(order_by=ledger.c.seq).label("latest")
    times = select(ledger.c.seq, ledger.c.format, ledger.c.role, ledger.c.record, latest).subquery()
    query = select(runs.c.id, times).join(times, times.c.seq == runs.c.seq)
    found = connection.execute(query.where(runs.c.has_forecast == 1)) if made else ()
    entries = {row.id: row for row in found}
    stamped = _stamped(connection, {entries[run.id].record for run in made}, certificates)

    @cache
    def reaches(station: str, name: str) -> list[tuple[int, float, int, bool]]:
        """The series' versions, and their copies under other names, which have no number here."""
        own = (versions.c.station == station) & (versions.c.name == name)
        digests = select(versions.c.digest).where(own).correlate(None)
        stored = select(ledger.c.seq, ledger.c.body, own).join(
            versions, versions.c.seq == ledger.c.seq
        )
        found = connection.execute(stored.where(versions.c.digest.in_(digests)))
        held = [(seq, VersionRecord(body).value, is_own) for seq, body, is_own in found]
        return [
            (seq, one.number if is_own else inf, _reached(one), is_own and _has_split_years(one))
            for seq, one, is_own in held
        ]

    proofs: dict[str, list[Proof]] = {}
    for run in made:
        entry, used = entries[run.id], run.inputs[0] if run.inputs else None
        known = reaches(used.station, used.name) if used else []
        split = (
            used is not None
            and used.selection.year_start in (None, 1)
            and any(spans for _, number, _, spans in known if number >= used.version)
        )
        proofs[run.id] = []
        if time := stamped.get(entry.record):
            own = [day for _, number, day, _ in known if used and number <= used.version]
            proofs[run.id].append(Proof("timestamp", time, max(own, default=_NEVER), split))
        reached = max((day for seq, _, day, _ in known if seq < entry.seq), default=_NEVER)
        # Format 1 took the writer's clock on PostgreSQL too.
        clock: Evidence = "server-clock" if entry.role and entry.format > 1 else "own-clock"
        proofs[run.id].append(Proof(clock, entry.latest, reached, split))
    return proofs


def _stamped(
    connection: Connection, records: set[str], certificates: PathLike | None
) -> dict[str, str]:
    earliest: dict[str, str] = {}
    roots = load_certificates(certificates)
    for _, value, held in stamps_over(connection, records) if roots else ():
        stamp = examined(connection, value, roots)
        if stamp.trusted and stamp.time:
            earliest |= {one: min(stamp.time, earliest.get(one, stamp.time)) for one in held}
    return earliest


def _has_split_years(version: Version) -> bool:
    """Whether its file's years were named by their end, with no word of when they start."""
    if version.step != "year" or version.data.year_start is not None or version.source is None:
        return False
    guessed = any(re.search(r"\d{4}/\d\d is named", guess) for guess in version.source.guesses)
    return guessed or version.source.options.get("year_label") == "end"


def _reached(version: Version) -> int:
    """A day that must have come, for the version to hold its last value."""
    if version.last is None:
        return _NEVER
    if version.step == "event":
        step, time = parse_label(version.last.replace("-00", ""))
        return _NEVER if step == "event" else Periods.of(step).first_day(time)
    periods = Periods.of(version.step, Selection(year_start=version.data.year_start))
    last = periods.last_day(parse_label(version.last)[1])
    # A year that was stored before its December was over, such as 2025/26, is no calendar year.
    # When it ended is not known, so the next may have begun.
    unknown_start = version.step == "year" and version.data.year_start is None
    return last + 1 if unknown_start and day_of(version.time) <= last else last
