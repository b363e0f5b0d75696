"""Cutting a record into the year, the flood season and the rest of the year."""

from dataclasses import dataclass, replace

import numpy as np

from gaugebook.plugin import Selection, Series, parse_season, select


@dataclass(frozen=True)
class Part:
    key: str
    """Its prefix among a result's values."""
    name: str
    months: str | None = None


WHOLE_YEAR = Part("annual", "year")


def parts_of(series: Series, flood_season: str) -> list[Part]:
    """The rest of the year is the other months of the same water year, even if they lie apart."""
    if series.step == "year":
        return [WHOLE_YEAR]
    flood = parse_season(flood_season)
    water_year = [((series.year_start or 1) + offset - 1) % 12 + 1 for offset in range(12)]
    rest = ",".join(str(month) for month in water_year if month not in flood)
    return [
        WHOLE_YEAR,
        Part("flood", "flood season", Selection(months=flood_season).months),
        Part("rest", "rest of the year", Selection(months=rest).months),
    ]


def cut(series: Series, part: Part) -> tuple[Series, tuple[str, ...]]:
    """The part's mean in each year of its longest unbroken stretch, and what was left out.

    Logarithms are undone first and taken again after, so that a run on monthly values agrees
    with one on annual means: the mean of logarithms is another statistic.
    """
    selection = Selection(step="year", months=part.months, gaps="longest")
    if series.transform == "log" and series.step != "year":
        unit = series.unit[3:-1] if series.unit.startswith("ln(") else ""
        series = replace(series, values=np.exp(series.values), unit=unit, transform=None)
        selection = replace(selection, transform="log")
    if part.months:
        series = replace(series, label=f"{series.label} (months {part.months})")
    selected = select(series, selection)
    return selected.series, selected.warnings
