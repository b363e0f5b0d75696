"""Lists of runs: filtered, and searched by what a reader has in hand."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from gaugebook.errors import DamageError, InputError
from gaugebook.model.runs.run import Run
from gaugebook.model.station import Station
from gaugebook.report.site.source import Source
from gaugebook.report.site.view import Rows, View, Window
from gaugebook.report.typed import Number, words_of
from gaugebook.runs.choosing import tagged_stations
from gaugebook.store.queries import browsing
from gaugebook.store.queries.lineage import disowned_versions
from gaugebook.store.queries.run_search import RunSearch, search_runs, value_names
from gaugebook.store.queries.stations import all_stations, present_ids

STATUSES = ("ok", "failed", "retracted", "stale", "withdrawn")
_AT_ONCE = 500


@dataclass(frozen=True, kw_only=True)
class RunQuery:
    """As for ``runs list``. An empty text is no filter."""

    q: str = ""
    station: str = ""
    series: str = ""
    tag: str = ""
    method: str = ""
    user: str = ""
    status: str = ""
    study: str = ""
    since: str = ""
    until: str = ""
    where: Sequence[str] = ()
    sort: str = ""


@dataclass(frozen=True)
class RunLine:
    """What the tables need of a run, so that thousands fit in memory."""

    id: str
    started: str
    user: str
    method: str
    references: list[str]
    place: str | None
    marks: list[str]
    summary: str
    p_value: float | None
    values: list[object]
    """Those that the list is filtered or sorted by."""

    @classmethod
    def of(
        cls,
        source: Source,
        run: Run,
        stations: Mapping[str, Station],
        *,
        damaged: bool = False,
        named: Sequence[str] = (),
    ) -> "RunLine":
        return cls(
            run.id,
            run.started,
            run.user,
            run.method,
            [*dict.fromkeys(used.reference for used in run.inputs)],
            place_of(run, stations),
            ["damaged", *run.marks] if damaged else run.marks,
            run.summary,
            source.registry.verdict(run).p_value,
            [run.values.get(name) for name in named],
        )


def place_of(run: Run, stations: Mapping[str, Station]) -> str | None:
    """The name of its station, if it is of one alone."""
    own = {used.station for used in run.inputs if used.role is None}
    station = stations.get(own.pop()) if len(own) == 1 else None
    return station.name if station else None


def runs_view(source: Source, query: RunQuery, window: Window) -> View:
    found = find_runs(source, query, window)
    named = [name for name in value_names(_search(query)) if name != "p_value"]

    def whole() -> list[Run]:
        # A page can say that it lacks a run. A script or a spreadsheet would never notice.
        if found.unreadable:
            raise DamageError(f"The run at ledger entry {found.unreadable[0]} cannot be read.")
        return [run for _, run in found]

    return View(
        "runs.html",
        lambda: {
            "lines": lines_of(source, found, named),
            "named": named,
            "query": query,
            "methods": methods_used(source),
            "statuses": STATUSES,
        },
        lambda: [run.to_dict(tables=False) for run in whole()],
        found,
        lambda: [run.to_row() for run in whole()],
    )


def methods_used(source: Source) -> dict[str, int]:
    def count() -> dict[str, int]:
        with source.reading() as connection:
            return browsing.runs_by_method(connection)

    return source.kept("methods", source.head(), count)


def lines_of(
    source: Source, found: Rows[tuple[int, Run]], named: Sequence[str] = ()
) -> Rows[RunLine]:
    with source.reading() as connection:
        altered = browsing.altered(connection, [seq for seq, _ in found])
    stations = readable_stations(source)
    return found.holding(
        RunLine.of(source, run, stations, damaged=seq in altered, named=named) for seq, run in found
    )


def find_runs(source: Source, query: RunQuery, window: Window) -> Rows[tuple[int, Run]]:
    """A page of the runs that match, each with its entry."""
    if query.status and query.status not in STATUSES:
        raise InputError(f"A run's status is one of {', '.join(STATUSES)}, not {query.status!r}.")
    search, judged = _search(query), query.status in ("stale", "withdrawn")
    indexed = not (judged or query.q.split())
    if indexed and window.limit is not None:
        search = replace(search, limit=window.limit + 1, offset=window.offset)
    with source.reading() as connection:
        if query.tag:
            search = replace(search, stations=tagged_stations(connection, [query.tag]))
        seqs = search_runs(connection, search)
    if indexed:
        page = window.of(seqs)
        found = dict(source.runs(page.items))
        return replace(page.holding(found.items()), unreadable=[s for s in page if s not in found])
    # No index holds the rest, so the likely runs are read until the page is full.
    if judged:
        likely = _perhaps(source, query.status)
        seqs = [seq for seq in seqs if seq in likely]
    words = [_Word(source, word) for word in words_of(query.q)]
    return window.cut(
        (seq, run)
        for seq, run in _mentioning(source, seqs, words)
        if not judged or query.status in run.marks
    )


def _search(query: RunQuery) -> RunSearch:
    return RunSearch(
        station=query.station or None,
        series=query.series or None,
        method=query.method or None,
        user=query.user or None,
        status=None if query.status in ("", "stale", "withdrawn") else query.status,
        study=query.study or None,
        since=query.since or None,
        until=query.until or None,
        where=[condition for condition in query.where if condition],
        sort=query.sort or "-recorded",
    )


def _perhaps(source: Source, mark: str) -> set[int]:
    found: set[int] = set()
    if mark == "stale":
        ids = list(stations_now(source))
        for start in range(0, len(ids), 20):
            with source.reading() as connection:
                found |= browsing.on_older_versions(connection, ids[start : start + 20])
        return found
    with source.reading() as connection:
        for key in disowned_versions(connection):
            series, _, number = key.rpartition("@")
            station, _, name = series.rpartition("/")
            found |= browsing.on_versions(connection, station, name, int(number))
    return found


def stations_now(source: Source) -> dict[str, Station]:
    """Each station under its present id, by its first."""

    def read() -> dict[str, Station]:
        with source.reading() as connection:
            stations, now = all_stations(connection), present_ids(connection)
        return {one.id: replace(one, id=now.get(one.id, one.id)) for one in stations}

    return source.kept("stations", source.state(), read)


def readable_stations(source: Source) -> dict[str, Station]:
    return source.attempt("the list of stations and series", lambda: stations_now(source)) or {}


def stations_matching(source: Source, words: Iterable[str]) -> dict[str, Station]:
    wanted = [word.casefold() for word in words]

    def matches(first: str, one: Station) -> bool:
        said = " ".join([first, one.id, one.name or "", one.river or "", *one.tags]).casefold()
        return all(word in said for word in wanted)

    return {first: one for first, one in stations_now(source).items() if matches(first, one)}


def station_ids(source: Source) -> set[str]:
    """As a search spells them. Many look like numbers."""
    return {
        id_.casefold() for first, one in stations_now(source).items() for id_ in (first, one.id)
    }


class _Word:
    """A word of a search: part of a sentence or a name, the start of an id, or a rounded value."""

    def __init__(self, source: Source, text: str) -> None:
        self.text = text
        self.number = None if text in station_ids(source) else Number.of(text)
        # Few digits are a figure, and only by chance a part of an id or of another number.
        self.is_part = self.number is None or len(text) >= 6
        self.stations = stations_matching(source, [text]).keys() if self.is_part else set()
        # A record holds a reference in parts, and other letters as escapes that SQL cannot fold.
        plain = max(re.split(r"[/@]|[^ -~]", text), key=len)
        if self.number:
            # Whether or not a comma sets off the thousands.
            plain = re.findall(r"[0-9]{1,3}(?:\.[0-9]+)?(?=%?$)", text)[0]
        ranges = self.number.ranges if self.number else []
        self.likely = browsing.may_mention(plain, self.stations, ranges)

    def is_in(self, run: Run) -> bool:
        names = " ".join([run.method, run.user, *(used.reference for used in run.inputs)])
        if self.number and self.number.is_in(run):
            return True
        return self.is_part and (
            run.mentions(self.text)
            or self.text in names.casefold()
            or (len(self.text) >= 6 and run.id.startswith(self.text))
            or any(used.station in self.stations for used in run.inputs)
        )


def _mentioning(
    source: Source, seqs: Sequence[int], words: Sequence[_Word]
) -> Iterator[tuple[int, Run]]:
    for start in range(0, len(seqs), _AT_ONCE):
        group = seqs[start : start + _AT_ONCE]
        for word in words:
            if group:
                with source.reading() as connection:
                    kept = set(connection.scalars(word.likely, {"seqs": group}))
                group = [seq for seq in group if seq in kept]
        yield from (one for one in source.runs(group) if all(word.is_in(one[1]) for word in words))
