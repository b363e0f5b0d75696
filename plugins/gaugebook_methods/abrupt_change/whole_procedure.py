"""abrupt-change."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pydantic import Field, field_validator

from gaugebook.plugin import (
    InputError,
    Method,
    Needs,
    Result,
    Series,
    count_of,
    listing,
    parse_season,
)
from gaugebook_methods.abrupt_change import hurst_expanding, sequential_mk
from gaugebook_methods.abrupt_change.diagnosis import Diagnosis, cut, diagnose, parts_of
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, SHORTEST_RECORD, WindowParams
from gaugebook_methods.abrupt_change.plots import plot_abrupt_change
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import at_level, no_test


class AbruptChangeParams(WindowParams):
    flood_season: str = Field(
        default="6-9",
        max_length=80,
        description="The months of the flood season, like 6-9 or 11-3.",
    )

    @field_validator("flood_season")
    @classmethod
    def _leaves_a_rest(cls, months: str) -> str:
        if len(parse_season(months)) == 12:
            raise ValueError("it must leave some months for the rest of the year")
        return months


def _compute(series: Series, params: AbruptChangeParams, _: np.random.Generator) -> Result:
    parts: list[Diagnosis] = []
    refusals: list[InputError] = []
    warnings: list[str] = []
    for part in parts_of(series, params.flood_season):
        try:
            annual, left_out = cut(series, part)
            _check(annual)
            parts.append(diagnose(part, annual, params))
            warnings += left_out
        except InputError as refusal:
            # A season in which the river is always dry must not cost the user the other two parts.
            refusals.append(refusal)
            warnings.append(f"The {part.name} is left out. {refusal}")
    if not parts:
        raise refusals[0]

    values: dict[str, Any] = {"confirmed": sum(len(one.confirmed_years) for one in parts)}
    for found in parts:
        key = found.part.key
        values[f"{key}_h"] = found.persistence.h
        values[f"{key}_uf_last"] = found.curves.uf[-1]
        values[f"{key}_confirmed"] = len(found.confirmed_years)
    values["critical"] = parts[0].curves.critical
    tables = {
        "parts": _stack(parts, lambda one: _overview(one, params.alpha)),
        "candidates": _stack(parts, _candidate_table),
        "curves": _stack(parts, _curve_table),
        "rescaled_ranges": _stack(parts, lambda one: hurst_expanding.range_table(one.persistence)),
    }
    summary = (
        f"By the paper's tests, each {at_level(params.alpha)} for independent years, "
        f"{'; '.join(_say(found) for found in parts)}."
    )
    return Result(summary, values, tables, warnings + _cautions(parts))


def _check(annual: Series) -> None:
    if not SHORTEST_RECORD <= len(annual) <= LONGEST_RECORD:
        raise InputError(
            f"{annual.label} has {count_of(len(annual), 'unbroken year')}, and abrupt-change needs "
            f"at least {SHORTEST_RECORD} and at most {LONGEST_RECORD:,}. Use another period, or "
            "--gaps interpolate if gaps break the record."
        )
    if np.ptp(annual.values) <= 1e-13 * np.abs(annual.values).max():
        raise InputError(
            f"{annual.label} is constant from year to year, so abrupt-change has no variation to "
            "work on. Check the record and flood_season."
        )


def _say(found: Diagnosis) -> str:
    months = f" (months {found.part.months})" if found.part.months else ""
    years = found.confirmed_years
    change = (
        f"an abrupt change confirmed at {listing(years)}" if years else "no confirmed abrupt change"
    )
    return (
        f"the {found.part.name}{months} has H = {found.persistence.h:.2f}, "
        f"{sequential_mk.say_trend(found.curves)} and {change}"
    )


def _overview(found: Diagnosis, alpha: float) -> dict[str, list[Any]]:
    row = {
        "months": found.part.months,
        "time": found.series.label_at(0),
        "until": found.series.label_at(-1),
        **hurst_expanding.persistence_values(found.persistence, alpha),
        "uf_last": found.curves.uf[-1],
        "trend": found.curves.trend,
        "paper_outlook": found.paper_outlook,
        "confirmed": len(found.confirmed_years),
    }
    return {column: [cell] for column, cell in row.items()}


def _curve_table(found: Diagnosis) -> dict[str, list[Any]]:
    means = found.series.values.tolist()
    return sequential_mk.curve_table(found.curves, found.series) | {"mean": means}


def _candidate_table(found: Diagnosis) -> dict[str, list[Any]]:
    candidates = found.candidates
    return sequential_mk.crossing_table([one.crossing for one in candidates], found.series) | {
        "t": [one.test.t if one.test else None for one in candidates],
        "critical": [one.test.critical if one.test else None for one in candidates],
        "confirmed": [one.confirmed for one in candidates],
    }


def _stack(
    parts: list[Diagnosis], table_of: Callable[[Diagnosis], Mapping[str, list[Any]]]
) -> dict[str, list[Any]]:
    """The parts' tables one under another, with the part named in the first column."""
    stacked: dict[str, list[Any]] = {"part": []}
    for found in parts:
        table = table_of(found)
        stacked["part"] += [found.part.name] * len(next(iter(table.values())))
        for column, cells in table.items():
            stacked.setdefault(column, []).extend(cells)
    return stacked


def _cautions(parts: list[Diagnosis]) -> list[str]:
    warnings = []
    means = {found.part.key: found.series.values.mean() for found in parts}
    if means.get("flood", np.inf) < means.get("rest", -np.inf):
        warnings.append(
            "The flood season is drier than the rest of the year here. Name this river's with "
            "-p flood_season=MONTHS."
        )
    for found in parts:
        of = f" of the {found.part.name}" if found.part.months else ""
        warnings += hurst_expanding.persistence_warnings(found.persistence, of)
        warnings += sequential_mk.tie_warnings(found.curves, of)
    warnings.append(hurst_expanding.threshold_warning(parts[0].persistence))
    if any(found.curves.trend != "none" for found in parts):
        warnings.append(sequential_mk.TREND_ASSUMES_INDEPENDENCE)
    warnings.append(
        "The curves often cross where nothing changed, and years away from a real change, so this "
        "procedure both invents shifts and misses them. Use `change-point` to test for one."
    )
    return warnings


ABRUPT_CHANGE = Method(
    name="abrupt-change",
    version="1",
    description="Persistence, trend and abrupt change in the year, the flood season and the rest.",
    citation=JIN,
    params=AbruptChangeParams,
    needs=Needs(min_length=SHORTEST_RECORD, allow_gaps=True, default_step="month"),
    compute=_compute,
    plot=plot_abrupt_change,
    conclusion=no_test(),
)
