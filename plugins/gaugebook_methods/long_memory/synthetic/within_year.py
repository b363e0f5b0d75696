"""How each year's flow is spread over its months or days, and the storage which that needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaugebook.plugin import FloatArray, IntArray, Series, find_unit

_LEAST_PRESENT = 0.8
# As multiples of the release. A year's need is piecewise linear in its flow, so few points do.
_FLOWS = np.append(0, np.geomspace(0.05, 500, 120))
# Keeps the tables small for a record of many centuries.
_MOST_PATTERNS = 150


def drawdown(flow: FloatArray, release: float | FloatArray) -> FloatArray:
    """How far below full a bottomless reservoir is after each step, along the last axis.

    It starts full, releases ``release`` each step, and spills what it cannot hold:
    D[t] = max(0, D[t-1] + release - flow[t]). The largest is the sequent peak storage.
    """
    storage = np.cumsum(flow - release, axis=-1)
    return np.asarray(np.maximum.accumulate(np.maximum(storage, 0), axis=-1) - storage)


@dataclass(frozen=True)
class Patterns:
    """A row for each year that shows its pattern, from the driest. Short rows end in zeros."""

    step: str
    flows: FloatArray
    flow_shares: FloatArray
    time_shares: FloatArray
    of_record: IntArray
    """The row of each year of the record: its own, or that of a year of like flow."""
    borrowed: int
    """How many years with flow have no pattern of their own."""

    def record_drawdown(self, flow: FloatArray, release: float) -> FloatArray:
        """The deepest drawdown in each year of the record."""
        inflow = flow[:, np.newaxis] * self.flow_shares[self.of_record]
        outflow = release * self.time_shares[self.of_record]
        deficits = drawdown(inflow.ravel(), outflow.ravel())
        return np.asarray(deficits.reshape(inflow.shape).max(axis=1))

    @cached_property
    def _kept(self) -> IntArray:
        return np.unique(np.linspace(0, self.flows.size - 1, _MOST_PATTERNS).round().astype(int))

    @cached_property
    def _tables(self) -> tuple[FloatArray, ...]:
        """C, E and M of `sequent_peaks`, for each kept pattern and each of `_FLOWS`."""
        inflow = _FLOWS[:, np.newaxis] * self.flow_shares[self._kept, np.newaxis]
        outflow = self.time_shares[self._kept, np.newaxis]
        from_full = drawdown(inflow, outflow)
        return np.cumsum(outflow - inflow, -1).max(-1), from_full[..., -1].copy(), from_full.max(-1)

    def sequent_peaks(
        self, traces: FloatArray, releases: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        """A row for each release. Each year takes the pattern of a random one of like flow.

        A year that starts D below full ends at max(D + its net deficit, E), and is at its deepest
        max(D + C, M), where C, E and M depend only on its pattern and its flow over the release.
        Tables of those three spare working through every day of every trace.
        """
        kept = self._kept
        near = round(kept.size**0.5)
        first = (self.flows[kept].searchsorted(traces) - near // 2).clip(0, kept.size - near)
        rows = first + rng.integers(near, size=traces.shape)
        peaks = []
        for release in releases:
            place = np.interp(traces / release, _FLOWS, np.arange(_FLOWS.size))
            below = np.minimum(place.astype(int), _FLOWS.size - 2)
            share, cell = place - below, rows * _FLOWS.size + below
            added, end, deepest = (
                (1 - share) * table.take(cell) + share * table.take(cell + 1)
                for table in self._tables
            )
            net = np.cumsum(1 - traces / release, axis=1)
            ends = net + np.maximum.accumulate(np.maximum(end - net, 0), axis=1)
            carried = (ends[:, :-1] + added[:, 1:]).max(axis=1)
            peaks.append(release * np.maximum(carried, deepest.max(axis=1)))
        return np.array(peaks)


def year_patterns(annual: Series, finer: Series | None) -> Patterns | None:
    """None unless the annual values are whole years' flows, with months or days behind them."""
    partial = annual.season or annual.meaning.kind in ("maximum", "minimum")
    if finer is None or partial or annual.values.min() < 0:
        return None
    start = annual.year_start or 1
    # A year that does not start in January is named for the one in which it ends.
    months = 12 * (annual.times[0] - (start > 1)) + start - 1 + np.arange(12 * len(annual) + 1)
    days = (months - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    edges = days[::12] if finer.step == "day" else months[::12]
    times = np.arange(edges[0], edges[-1])
    lengths = np.ones(times.size) if finer.step == "day" else np.diff(days).astype(np.float64)
    known = finer.times[finer.present]
    present, values = np.isin(times, known), np.interp(times, known, finer.values[finer.present])
    unit = find_unit(finer.unit)
    is_amount = annual.meaning.kind == "total" if unit is None else not unit.accumulates_to

    def by_year(steps: FloatArray) -> FloatArray:
        rows = np.zeros((len(annual), np.diff(edges).max()))
        rows[np.arange(rows.shape[1]) < np.diff(edges)[:, np.newaxis]] = steps
        return rows

    volumes, spans = by_year(values if is_amount else values * lengths), by_year(lengths)
    whole = by_year(present.astype(np.float64)).sum(axis=1) >= _LEAST_PRESENT * np.diff(edges)
    shown = np.flatnonzero(whole & (volumes.sum(axis=1) > 0) & (annual.values > 0))
    if not shown.size:
        return None
    shown = shown[annual.values[shown].argsort(kind="stable")]
    of_record = annual.values[shown].searchsorted(annual.values).clip(max=shown.size - 1)
    of_record[shown] = np.arange(shown.size)
    return Patterns(
        finer.step,
        annual.values[shown],
        volumes[shown] / volumes[shown].sum(axis=1, keepdims=True),
        spans[shown] / spans[shown].sum(axis=1, keepdims=True),
        of_record,
        int(np.count_nonzero(annual.values > 0)) - shown.size,
    )
