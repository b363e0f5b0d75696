"""Taking the first runs of an order that pass some filters, without reading all the others.

Neither database can be left to plan this. Which index is best depends on how many runs each filter
passes, and on where they lie; its statistics tell neither, and may be missing or old.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, Subquery, Table, func, select, text, true

from gaugebook.store.database.schema import runs

_FIRST_STRETCH = 1000
_LONGEST_STRETCH = 2**58
_COUNTING_IS_CHEAPER = 16
"""So many index entries are counted in the time that one run is held to a filter."""

_INDEXES_ONLY = text(
    "SELECT set_config(name, 'off', true) "
    "FROM unnest(ARRAY['enable_seqscan', 'enable_bitmapscan', 'enable_sort', 'jit']) AS name"
)


@dataclass(frozen=True, eq=False)
class Filter:
    """The runs that have a row in ``table`` which passes ``test``."""

    table: Table
    test: ColumnElement[bool]
    about: str | None = None
    """The sort key that it tests, if any."""
    in_recorded_order: bool = False
    """Whether an index holds these rows in the order in which they were recorded."""
    clustered: bool = False
    """Whether these runs tend to lie together in the ledger, as those of one period do."""
    check: ColumnElement[bool] | None = None
    """The test as it is put to a single run, if that is better done another way."""

    def value_for(self, seq: ColumnElement[int], column: ColumnElement[Any]) -> ColumnElement[Any]:
        """``column`` of the row that passes for one run, or null."""
        test = self.test if self.check is None else self.check
        row = select(column).where(self.table.c.seq == seq, test)
        return row.correlate_except(self.table).limit(1).scalar_subquery()

    def holds_for(self, seq: ColumnElement[int]) -> ColumnElement[bool]:
        # PostgreSQL would turn EXISTS into a join, and might read the whole table for it.
        return self.value_for(seq, self.table.c.seq).is_not(None)


EVERY_RUN = Filter(runs, true())


@dataclass(frozen=True)
class Order:
    """The runs of ``source``, by a ``key`` in its table and then as they were recorded."""

    source: Filter
    key: ColumnElement[Any] | None
    descending: bool

    def walk(self) -> Select[Any]:
        seq = self.source.table.c.seq
        keyed = select(seq) if self.key is None else select(seq, self.key.label("key"))
        return self.applied(keyed.where(self.source.test), self.key, seq)

    def applied(self, query: Select[Any], key: Any, seq: ColumnElement[int]) -> Select[Any]:
        columns = [seq] if self.key is None else [key, seq]
        return query.order_by(*(column.desc() if self.descending else column for column in columns))


def prefer_indexes(connection: Connection) -> None:
    """For the rest of this transaction, have PostgreSQL walk the index that a query is made for."""
    if connection.dialect.name == "postgresql":
        connection.execute(_INDEXES_ONLY)


def first_runs(
    connection: Connection, order: Order, filters: Sequence[Filter], wanted: int | None
) -> list[int]:
    """The ledger entries of the first ``wanted`` runs of the order that pass, or of all that do.

    Common runs are soon found by walking the order, and rare ones by starting from the filter that
    passes fewest. The two are tried in turn, on a growing scale, until one is enough.
    """
    if not filters:
        return list(connection.scalars(order.walk().distinct().limit(wanted)))
    if wanted is None:
        return _from_fewest(connection, order, filters, None, None) or []
    stretch = _FIRST_STRETCH + 4 * wanted
    periods = [each for each in filters if each.clustered]
    while True:
        stretch = min(stretch, _LONGEST_STRETCH)
        walked = order.walk().limit(stretch).subquery()
        if len(found := _passing(connection, walked, order, filters, wanted)) == wanted:
            return found
        if periods:
            order = _narrowed(connection, order, periods.pop())
            continue
        most = stretch * _COUNTING_IS_CHEAPER
        if (rare := _from_fewest(connection, order, filters, wanted, most)) is not None:
            return rare
        stretch *= 8


def _narrowed(connection: Connection, order: Order, period: Filter) -> Order:
    """The order, less what was recorded before or after all the runs of ``period``."""
    # Adding 0 keeps the planner from trading the index that it should use for the primary key.
    entry = period.table.c.seq + 0
    first, last = connection.execute(
        select(func.min(entry), func.max(entry)).where(period.test)
    ).one()
    source = order.source
    seq = source.table.c.seq if order.key is None else source.table.c.seq + 0
    return replace(
        order, source=replace(source, test=source.test & seq.between(first or 0, last or 0))
    )


def _from_fewest(
    connection: Connection,
    order: Order,
    filters: Sequence[Filter],
    wanted: int | None,
    most: int | None,
) -> list[int] | None:
    """Start from the filter that passes fewest runs; None if each passes ``most`` or more."""
    every = [*filters, order.source]
    fewest = None
    for candidate in every:
        rows = select(candidate.table.c.seq).where(candidate.test).limit(most).subquery()
        size = connection.execute(select(func.count()).select_from(rows)).scalar_one()
        if most is None or size < most:
            fewest, most = (candidate, rows), size
    if fewest is None:
        return None
    every.remove(fewest[0])
    return _passing(connection, fewest[1], order, every, wanted)


def _passing(
    connection: Connection,
    rows: Subquery,
    order: Order,
    filters: Sequence[Filter],
    wanted: int | None,
) -> list[int]:
    seq, key = rows.c.seq, rows.c.get("key")
    if key is None and order.key is not None:
        key = order.source.value_for(seq, order.key).label("key")
    # A run on several series has several rows of inputs.
    query = (select(seq) if key is None else select(seq, key)).distinct()
    query = query.where(*(each.holds_for(seq) for each in filters if each is not EVERY_RUN))
    return list(connection.scalars(order.applied(query, key, seq).limit(wanted)))
