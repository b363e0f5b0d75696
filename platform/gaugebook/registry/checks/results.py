"""What can be told of a result from its names and numbers alone."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gaugebook.model.runs.result import Result

_ENDS = {"low": "high", "lower": "upper", "lo": "hi", "lwr": "upr"}
_INTERVAL_WORDS = {"ci", "interval", "bound", "limit", "band", "conf", "confidence"}
_P_VALUE = re.compile(r"(^|_)p_?val(ue)?(_|$)")
_MADE_FROM_P = {"log", "log10", "ln", "percent", "pct", "ratio", "count", "n", "change", "rank"}


def parts_of(result: Result) -> dict[str, Sequence[Any]]:
    """Everything in it, under the words by which a message names each part."""
    parts: dict[str, Sequence[Any]] = {name: [value] for name, value in result.values.items()}
    tables = {
        **result.tables,
        **({"forecast": result.forecast.columns()} if result.forecast else {}),
    }
    for table, columns in tables.items():
        parts |= {f"{name} in the table {table}": cells for name, cells in columns.items()}
    for name, series in result.series.items():
        parts[f"the series {name}"] = [series.unit, *series.labels, *series.flags, *series]
    event = result.forecast and result.forecast.event
    return parts | {
        "the event": [event],
        "the summary": [result.summary],
        "the warnings": result.warnings,
    }


def differences(one: Result, other: Result) -> list[str]:
    first, second = parts_of(one), parts_of(other)
    return [name for name in first | second if repr(first.get(name)) != repr(second.get(name))]


def undefined(result: Result) -> list[str]:
    names = [k for k, v in result.values.items() if isinstance(v, float) and math.isnan(v)]
    return names or (["the summary"] if re.search(r"\bnan\b", result.summary) else [])


def not_finite(result: Result) -> list[str]:
    return [
        name
        for name, cells in parts_of(result).items()
        if any(isinstance(cell, float) and not math.isfinite(cell) for cell in cells)
    ] + (["the summary"] if re.search(r"\binf\b", result.summary) else [])


def impossible_p_values(result: Result, declared: str | None) -> Iterator[str]:
    for where, columns in _groups(result):
        for name, cells in columns.items():
            words = _words(name)
            concludes = name == declared and not where
            if concludes or (_P_VALUE.search("_".join(words)) and _MADE_FROM_P.isdisjoint(words)):
                # Rounding is forgiven, but not in the one that the platform would then pass over.
                slack = 0 if concludes else 1e-12
                wrong = [p for p in cells if is_number(p) and (p < -slack or p > 1 + slack)]
                if wrong:
                    yield f"{name}{where} is {wrong[0]!r}"


def reversed_intervals(result: Result) -> Iterator[tuple[str, bool]]:
    """Each lower end that is above its upper end, and whether the two are surely an interval."""
    for where, columns in _groups(result):
        named = {_words(name): name for name in columns}
        for words, low in named.items():
            high = named.get(tuple(_ENDS.get(word, word) for word in words), low)
            pairs = zip(columns[low], columns[high], strict=True) if high != low else ()
            for least, most in pairs:
                if is_number(least) and is_number(most) and least - most > 1e-9 * abs(most):
                    rest = tuple(word for word in words if word not in _ENDS)
                    # Low flows and high flows go by the same words: low_days, n_high, trend_low.
                    measure = isinstance(least, float) or rest[-1:] == ("year",)
                    bounds = not rest or rest in named or words[-1] != "low"
                    sure = not _INTERVAL_WORDS.isdisjoint(rest) or (
                        measure and words[-1] in _ENDS and bounds
                    )
                    yield f"{low}{where} is {least:g}, above {high} at {most:g}", sure
                    break


def is_number(cell: Any) -> bool:
    return type(cell) in (int, float)


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall("[^\\W_]+", name.lower()))


def _groups(result: Result) -> Iterator[tuple[str, Mapping[str, Sequence[Any]]]]:
    yield "", {name: [value] for name, value in result.values.items()}
    for table, columns in result.tables.items():
        yield f" in the table {table}", columns
