"""abrupt-change."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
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
from gaugebook_methods.abrupt_change import cautions
from gaugebook_methods.abrupt_change.diagnosis import Diagnosis, diagnose
from gaugebook_methods.abrupt_change.hurst_expanding import persistence_values, range_table
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, SHORTEST_RECORD, WindowParams
from gaugebook_methods.abrupt_change.plots import plot_abrupt_change
from gaugebook_methods.abrupt_change.seasons import Part, cut, parts_of
from gaugebook_methods.abrupt_change.sequential_mk import crossing_table, curve_table, say_trend
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import at_level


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


@dataclass(frozen=True)
class _Finding:
    part: Part
    series: Series
    diagnosis: Diagnosis

    @property
    def confirmed_years(self) -> list[str]:
        confirmed = [one for one in self.diagnosis.candidates if one.confirmed]
        return [self.series.label_at(one.crossing.position) for one in confirmed]


def _compute(series: Series, params: AbruptChangeParams, _: np.random.Generator) -> Result:
    findings: list[_Finding] = []
    refusals: list[InputError] = []
    warnings: list[str] = []
    for part in parts_of(series, params.flood_season):
        try:
            annual = cut(series, part)
            _check(annual.series)
            diagnosis = diagnose(annual.series.values, params.before, params.after, params.alpha)
        except InputError as refusal:
            # A season in which the river is always dry must not cost the user the other two parts.
            refusals.append(refusal)
            warnings.append(f"The {part.name} is left out. {refusal}")
        else:
            findings.append(_Finding(part, annual.series, diagnosis))
            warnings += annual.warnings
    if not findings:
        raise refusals[0]

    values: dict[str, Any] = {"confirmed": sum(len(one.confirmed_years) for one in findings)}
    for finding in findings:
        key = finding.part.key
        values[f"{key}_h"] = finding.diagnosis.persistence.h
        values[f"{key}_uf_last"] = finding.diagnosis.curves.uf[-1]
        values[f"{key}_confirmed"] = len(finding.confirmed_years)
    values["critical"] = findings[0].diagnosis.curves.critical
    tables = {
        "parts": _stack((one, _overview(one, params.alpha)) for one in findings),
        "candidates": _stack((one, _candidate_table(one)) for one in findings),
        "curves": _stack(
            (
                one,
                curve_table(one.diagnosis.curves, one.series)
                | {"mean": one.series.values.tolist()},
            )
            for one in findings
        ),
        "rescaled_ranges": _stack(
            (one, range_table(one.diagnosis.persistence)) for one in findings
        ),
    }
    summary = (
        f"By the paper's tests, each {at_level(params.alpha)} for independent years, "
        f"{'; '.join(_say(finding) for finding in findings)}."
    )
    return Result(summary, values, tables, warnings + _cautions(findings))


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


def _say(finding: _Finding) -> str:
    months = f" (months {finding.part.months})" if finding.part.months else ""
    years = finding.confirmed_years
    change = (
        f"an abrupt change confirmed at {listing(years)}" if years else "no confirmed abrupt change"
    )
    return (
        f"the {finding.part.name}{months} has H = {finding.diagnosis.persistence.h:.2f}, "
        f"{say_trend(finding.diagnosis.curves)} and {change}"
    )


def _overview(finding: _Finding, alpha: float) -> dict[str, list[Any]]:
    diagnosis = finding.diagnosis
    row = {
        "months": finding.part.months,
        "time": finding.series.label_at(0),
        "until": finding.series.label_at(-1),
        **persistence_values(diagnosis.persistence, alpha),
        "uf_last": diagnosis.curves.uf[-1],
        "trend": diagnosis.curves.trend,
        "paper_outlook": diagnosis.paper_outlook,
        "confirmed": len(finding.confirmed_years),
    }
    return {column: [cell] for column, cell in row.items()}


def _candidate_table(finding: _Finding) -> dict[str, list[Any]]:
    candidates = finding.diagnosis.candidates
    return crossing_table([one.crossing for one in candidates], finding.series) | {
        "t": [one.test.t if one.test else None for one in candidates],
        "critical": [one.test.critical if one.test else None for one in candidates],
        "confirmed": [one.confirmed for one in candidates],
    }


def _stack(tables: Iterable[tuple[_Finding, Mapping[str, list[Any]]]]) -> dict[str, list[Any]]:
    """The parts' tables one under another, with the part named in the first column."""
    stacked: dict[str, list[Any]] = {"part": []}
    for finding, table in tables:
        stacked["part"] += [finding.part.name] * len(next(iter(table.values())))
        for column, cells in table.items():
            stacked.setdefault(column, []).extend(cells)
    return stacked


def _cautions(findings: list[_Finding]) -> list[str]:
    warnings = []
    means = {finding.part.key: finding.series.values.mean() for finding in findings}
    if means.get("flood", np.inf) < means.get("rest", -np.inf):
        warnings.append(
            "The flood season is drier than the rest of the year here. Name this river's with "
            "-p flood_season=MONTHS."
        )
    for finding in findings:
        of = f" of the {finding.part.name}" if finding.part.months else ""
        warnings += cautions.persistence_warnings(finding.diagnosis.persistence, of)
        warnings += cautions.tie_warnings(finding.diagnosis.curves, of)
    warnings.append(cautions.threshold_warning(findings[0].diagnosis.persistence))
    if any(finding.diagnosis.curves.trend != "none" for finding in findings):
        warnings.append(cautions.TREND_ASSUMES_INDEPENDENCE)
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
)
