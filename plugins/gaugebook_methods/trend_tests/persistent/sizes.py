"""A change in per cent, and on a river that runs dry: how often it does, and how it flows."""

import math
import re
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, Series
from gaugebook_methods.numerics.rounding import mean_of
from gaugebook_methods.presentation.phrases import amount, coverage, figures
from gaugebook_methods.trend_tests.persistent.effect import estimate_effect, sign_evidence
from gaugebook_methods.trend_tests.persistent.rainfall import Record

# Fewer dry years than this share hardly touch the change in a typical year.
_OFTEN_DRY = 0.1
_LEAST_FLOWING = 10
_LEAST_A_SIDE = 3
# A ratio of e to this power is as good as no limit.
_LARGEST_LOG = 30
_YEARS_COMPARED = 20
# Series as they are imported, and as `low-flow`, `baseflow` and `flood-frequency` save them.
_FLOWS = re.compile(r"the series|flow|peak|annual-peak|baseflow|minimum-[0-9]+day")


@dataclass(frozen=True)
class Percent:
    """From the start of the record to its end. A limit is None if the record does not set it."""

    size: float
    low: float | None
    high: float | None
    p_value: float

    def reaching_zero(self) -> "Percent":
        low, high = self.low and min(self.low, 0.0), self.high and max(self.high, 0.0)
        return Percent(self.size, low, high, self.p_value)

    def text(self, alpha: float) -> str:
        ends = ("no limit" if end is None else say_percent(end) for end in (self.low, self.high))
        return f"{say_percent(self.size)} ({coverage(alpha)} interval {' to '.join(ends)})"


def say_percent(change: float) -> str:
    return f"{'+' if change > 0 else ''}{figures(change, 2)}%"


def percent_values(name: str, percent: Percent | None) -> dict[str, float | None]:
    found = (percent.size, percent.low, percent.high) if percent else (None,) * 3
    return dict(zip((name, f"{name}_low", f"{name}_high"), found, strict=True))


def first_and_last(record: Record) -> dict[str, float]:
    """Of the first and the last twenty years with values, or of a short record's halves."""
    years = min(_YEARS_COMPARED, record.values.size // 2)
    return {
        "years_compared": years,
        "mean_first": mean_of(record.values[:years]),
        "mean_last": mean_of(record.values[-years:]),
    }


def is_flow(series: Series) -> bool:
    """Whether a zero means a dry river. In a series of drought deficits it means a wet one."""
    return bool(_FLOWS.fullmatch(series.label.rpartition("/")[2]))


def is_often_dry(series: Series, record: Record) -> bool:
    values = record.values
    return bool(not series.transform and values.min() == 0 and np.mean(values == 0) >= _OFTEN_DRY)


def change_percent(
    series: Series, record: Record, pattern: FloatArray, alpha: float
) -> Percent | None:
    """The effect in logarithms, which have the same ranks and so the same verdict.

    On a river that is often dry it is that of the flowing years. None if there is no true zero.
    """
    values, kept = record.values, np.full(record.values.size, True)
    if not series.transform:
        if values.min() < 0:
            return None
        if is_often_dry(series, record):
            kept = values > 0
        # The odd dry year keeps its place as the lowest.
        values = np.log(np.where(values > 0, values, values[values > 0].min() / 2))
    values, shape = values[kept], pattern[kept]
    either_side = min(np.sum(shape > shape.min()), np.sum(shape < shape.max()))
    if values.size < _LEAST_FLOWING or either_side < _LEAST_A_SIDE or not np.ptp(values):
        return None
    causes = None if record.causes is None else record.causes[kept]
    effect = estimate_effect(values, record.years[kept], shape, alpha, causes)
    size, low, high = (
        100 * math.expm1(log) if abs(log := end * np.ptp(pattern)) < _LARGEST_LOG else None
        for end in (effect.size, effect.low, effect.high)
    )
    return None if size is None else Percent(size, low, high, effect.p_value)


def dry_values(record: Record, year: int) -> dict[str, float]:
    """How often the river is dry: in all, before ``year`` and from then on."""
    dry = record.values == 0
    return {
        "dry_share": float(dry.mean()),
        "dry_share_before": float(dry[record.years < year].mean()),
        "dry_share_after": float(dry[record.years >= year].mean()),
        "flowing_mean": float(record.values[~dry].mean()),
    }


def dry_trend_p_value(record: Record, elapsed: FloatArray) -> float:
    dry = 1.0 * (record.values == 0)[:, np.newaxis]
    return float(sign_evidence(dry, record.years, elapsed, record.causes).p_value[0])


def dry_clause(
    found: dict[str, float],
    year: int,
    series: Series,
    flowing: Percent | None,
    alpha: float,
    *,
    adjusted: bool,
) -> str:
    """``adjusted`` if the flows have been brought to mean rainfall."""
    basis = " at mean rainfall" if adjusted else ""
    change = f", and changes by {flowing.text(alpha)} in all" if flowing else ""
    state, rest = ("the river is dry", "its flow") if is_flow(series) else ("it is zero", "it")
    return (
        f"; {state} in {found['dry_share_before']:.0%} of the years before {year} and "
        f"{found['dry_share_after']:.0%} from then on; in the other years {rest} averages "
        f"{amount(found['flowing_mean'], series.unit)}{basis}{change}"
    )
