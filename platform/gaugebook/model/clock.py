"""Moments, as the record writes them: UTC text of one width, which sorts in time order."""

import re
from calendar import monthrange
from datetime import UTC, datetime

from gaugebook.errors import InputError


def now() -> str:
    return moment_of(datetime.now(UTC))


def parse_moment(text: str, *, end: bool) -> str:
    """A typed date or time. A bare year, month or day stands for its start, or for its ``end``."""
    try:
        if re.fullmatch(r"[0-9]{4}(-[0-9]{1,2}){0,2}", text):
            parts = [int(part) for part in text.split("-")]
            year, month, day = [*parts, 1, 1][:3]
            moment = datetime(year, month, day, tzinfo=UTC)
            if end:
                month = month if parts[1:] else 12
                day = day if parts[2:] else monthrange(year, month)[1]
                moment = datetime(year, month, day, 23, 59, 59, 999999, tzinfo=UTC)
        else:
            moment = datetime.fromisoformat(text)
        return moment_of(moment.replace(tzinfo=moment.tzinfo or UTC))
    except (ValueError, OverflowError):
        raise InputError(
            f"{text!r} is not a date. Write it like 2024-03-21 or 2024-03-21T14:30 (UTC)."
        ) from None


def moment_of(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
