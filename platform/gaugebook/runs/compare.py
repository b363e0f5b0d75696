"""What differs between two runs."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypeAlias

from gaugebook.display.wording import count_of, format_cell
from gaugebook.model.runs.code import KeptCode
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.run import Run

TOLERANCE = 1e-6
"""Numbers within this share of each other are close: far below what any gauge resolves."""
_NOISE = 1e-12
"""Beside the largest number of its column, or beside 1, less than this is rounding."""

FindKept: TypeAlias = Callable[[str], KeptCode]
Section = Literal["data", "parameters", "code", "environment", "results"]


@dataclass(frozen=True)
class Difference:
    section: Section
    item: str
    first: Any
    second: Any
    close: bool = False
    """True if it is only a matter of rounding, or of wording."""

    def __str__(self) -> str:
        first, second = self.shown()
        return f"{self.item}: {first} -> {second}"

    def shown(self) -> tuple[str, str]:
        """Both sides as text, with as many digits as it takes to tell them apart."""
        first, second = (format_cell(side) or "none" for side in (self.first, self.second))
        return (repr(self.first), repr(self.second)) if first == second else (first, second)


def differences(
    first: Run, second: Run, environments: tuple[Environment, Environment], kept: FindKept
) -> list[Difference]:
    return [
        *_between("data", _data(first), _data(second)),
        *_between("parameters", _parameters(first), _parameters(second)),
        *code_differences(first, second),
        *file_differences(first, second, kept),
        *environment_differences(*environments),
        *result_differences(first, second),
    ]


def code_differences(first: Run, second: Run) -> list[Difference]:
    def facts(run: Run) -> dict[str, Any]:
        code = run.code
        return {
            "method": run.method,
            "method version": run.method_version,
            "plugin": code.plugin,
            "distribution": code.distribution,
            "distribution version": code.version,
            "origin": code.origin,
            "source digest": code.digest[:16],
        }

    return list(_between("code", facts(first), facts(second)))


def file_differences(
    first: Run, second: Run, kept: FindKept, most: float = math.inf
) -> list[Difference]:
    """The kept files that differ. Beyond ``most`` in one distribution, they are only counted."""
    if first.code.kept == second.code.kept or not (first.code.kept and second.code.kept):
        return []
    one, other = ({c.distribution: c for c in map(kept, run.code.kept)} for run in (first, second))
    found = []
    for name in one | other:
        sides = one.get(name), other.get(name)
        files = list(_between("code", *(_files(side) for side in sides)))
        if files and (len(files) > most or None in sides):
            was, now = (side and side.digest[:12] for side in sides)
            files = [Difference("code", f"{count_of(len(files), 'file')} of {name}", was, now)]
        found += files
    return found


def _files(code: KeptCode | None) -> dict[str, str]:
    # The folder of a distribution's description is named after its version.
    return {
        f"file {re.sub(r'-[^-/]+[.]dist-info/', '.dist-info/', path)}": digest[:12]
        for path, digest in (code.files.items() if code else ())
    }


def environment_differences(first: Environment, second: Environment) -> list[Difference]:
    def facts(environment: Environment) -> dict[str, Any]:
        origins = {f"{name} origin": origin for name, origin in environment.origins.items()}
        system = {"Python": environment.python, "platform": environment.platform}
        return system | environment.packages | origins

    return list(_between("environment", facts(first), facts(second)))


def result_differences(first: Run, second: Run) -> list[Difference]:
    found = list(_between("results", _outcome(first), _outcome(second)))
    one, other = _columns(first), _columns(second)
    for name in one | other:
        found += _column_difference(name, one.get(name), other.get(name))
    wording = _between("results", _wording(first), _wording(second))
    return found + [replace(difference, close=True) for difference in wording]


def _wording(run: Run) -> dict[str, Any]:
    error = run.failure and run.failure.message
    return {"run error": error, "summary": run.summary, "warnings": " ".join(run.warnings)}


def _data(run: Run) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    for position, used in enumerate(run.inputs, 1):
        own = {"series": used.series_key, "version": used.version, "digest": used.digest[:16]}
        own |= {**asdict(used.selection), "n": used.n, "unit": used.unit}
        prefix = f"input {position} " if position > 1 else ""
        own |= {"role": used.role}
        facts |= {prefix + name: value for name, value in own.items()}
    return facts


def _parameters(run: Run) -> dict[str, Any]:
    return {**run.params, "random seed": run.seed}


def _outcome(run: Run) -> dict[str, Any]:
    event = run.forecast and run.forecast.event
    return {
        "run status": run.status,
        **{f"event {name}": value for name, value in (asdict(event) if event else {}).items()},
        **run.values,
    }


def _columns(run: Run) -> dict[str, Sequence[Any]]:
    tables: dict[str, Mapping[str, Sequence[Any]]] = {
        f"table {name}": table for name, table in run.tables.items()
    }
    if run.forecast is not None:
        tables["forecast"] = run.forecast.columns()
    for name, series in run.series.items():
        columns: dict[str, Sequence[Any]] = {
            "time": series.labels,
            "value": series.values.tolist(),
            "flag": series.flags,
        }
        tables[f"series {name}"] = {**columns, "unit": [series.unit]}
    return {
        f"{name}, {heading}": cells
        for name, table in tables.items()
        for heading, cells in table.items()
    }


def _between(
    section: Section, first: Mapping[str, Any], second: Mapping[str, Any]
) -> Iterator[Difference]:
    for name in {**first, **second}:
        one, other = first.get(name), second.get(name)
        if not _same(one, other):
            yield Difference(section, name, one, other, section == "results" and _close(one, other))


def _column_difference(
    name: str, first: Sequence[Any] | None, second: Sequence[Any] | None
) -> list[Difference]:
    if first is None or second is None or len(first) != len(second):
        was, now = (None if cells is None else len(cells) for cells in (first, second))
        return [Difference("results", f"{name}, rows", was, now)]
    if first == second:
        return []
    rows = [row for row, pair in enumerate(zip(first, second, strict=True)) if not _same(*pair)]
    if not rows:
        return []
    scale = max((abs(cell) for cell in first if _is_finite(cell)), default=0.0)
    far = [row for row in rows if not _close(first[row], second[row], _NOISE * scale)]
    row = (far or rows)[0]
    others = f" (and {len(rows) - 1:,} more)" if rows[1:] else ""
    return [
        Difference("results", f"{name}, row {row + 1}{others}", first[row], second[row], not far)
    ]


def _same(one: Any, other: Any) -> bool:
    # The second test makes NaN equal to itself, at any depth.
    return bool(one == other) or repr(one) == repr(other)


def _is_finite(cell: Any) -> bool:
    return isinstance(cell, float) and math.isfinite(cell)


def _close(one: Any, other: Any, noise: float | None = None) -> bool:
    if not (_is_finite(one) and _is_finite(other)):
        return False
    if noise is None:
        # A lone value has no column to give it a scale, so only an exact zero gets any slack.
        noise = _NOISE if 0 in (one, other) else 0.0
    return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=noise)
