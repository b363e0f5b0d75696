"""From the pages of a service's answer to one series."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias
from urllib.parse import parse_qsl, urlsplit

from gaugebook.plugin import (
    InputError,
    Reader,
    Reading,
    ReadOptions,
    Reply,
    Series,
    Source,
    Station,
)

Row: TypeAlias = dict[str, Any]
Query: TypeAlias = dict[str, str | int]
_MOST_PAGES = 5000


def checked_code(code: str, pattern: str, example: str) -> str:
    """A code goes into addresses, where a comma or a slash would ask for something else."""
    if not re.fullmatch(pattern, code):
        raise InputError(f"{code} is not a station's code there. Write it like {example}.")
    return code


def rows_of(replies: Iterable[Reply], key: str) -> list[Row]:
    """The rows of all the pages. A page without its list is a fault, not an empty record."""
    rows: list[Row] = []
    for reply in replies:
        listed = reply.json.get(key) if isinstance(reply.json, dict) else None
        if not isinstance(listed, list) or not all(isinstance(row, dict) for row in listed):
            raise InputError(f"The reply from {reply.address} has no {key}. Try again later.")
        rows += listed
    return rows


def replies_at(replies: Iterable[Reply], ending: str) -> list[Reply]:
    return [reply for reply in replies if urlsplit(reply.address).path.endswith(ending)]


def next_query(link: str, pages: Sequence[Reply]) -> Query:
    """Only the query of a link is followed: behind a mirror, its host is still the agency's."""
    query = dict(parse_qsl(urlsplit(link).query))
    asked = (dict(parse_qsl(urlsplit(page.address).query)) for page in pages)
    if len(pages) >= _MOST_PAGES or query in asked:
        raise broken_paging(pages[-1])
    return dict(query)


def broken_paging(last: Reply) -> InputError:
    return InputError(
        f"The pages of the answer do not add up to a whole, at {last.address}. Try again later."
    )


def read_rows(
    reader: Reader, key: str, rows: Sequence[Row], name: str, station: Station | None
) -> Reading:
    """Read the rows as if they were one downloaded file. Pages may overlap."""
    if not rows:
        return Reading(series=Series.of("day", [], []), name=name, station=station)
    distinct = ",".join(dict.fromkeys(map(json.dumps, rows)))
    source = Source.from_bytes("reply", f'{{"{key}": [{distinct}]}}'.encode())
    reading, *others = reader.read(source, ReadOptions())
    if others or reading.name != name:
        raise InputError("The service gave other series than were asked for. Try again later.")
    # All the pages are here, so a day that they lack is a gap.
    whole = replace(reading.series, meaning=replace(reading.series.meaning, page=False))
    return replace(reading, series=whole, station=station or reading.station)
