"""The paper's procedure for one part of the year: all of it, the flood season or the rest."""

from dataclasses import dataclass, replace

import numpy as np

from gaugebook.plugin import Selection, Series, parse_season, select
from gaugebook_methods.abrupt_change.hurst_expanding import Persistence, expanding_hurst
from gaugebook_methods.abrupt_change.params import WindowParams
from gaugebook_methods.abrupt_change.sequential_mk import Crossing, RankCurves, rank_curves
from gaugebook_methods.abrupt_change.sliding_t import WindowTest, split_positions, window_test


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


@dataclass(frozen=True)
class Candidate:
    crossing: Crossing
    test: WindowTest | None
    """None if the crossing is too near an end of the record."""

    @property
    def confirmed(self) -> bool:
        passed = self.test is not None and self.test.significant
        return self.crossing.inside_band and self.crossing.leaves_band and passed


@dataclass(frozen=True)
class Diagnosis:
    part: Part
    series: Series
    persistence: Persistence
    curves: RankCurves
    candidates: list[Candidate]
    """Every crossing, inside the band or not."""

    @property
    def confirmed_years(self) -> list[str]:
        confirmed = [one for one in self.candidates if one.confirmed]
        return [self.series.label_at(one.crossing.position) for one in confirmed]

    @property
    def paper_outlook(self) -> str:
        """Section 2.2: the direction so far goes on if H is above 0.5, and turns if it is below."""
        direction = self.curves.uf[-1] * (self.persistence.h - 0.5)
        return "rise" if direction > 0 else "fall" if direction < 0 else "none"


def diagnose(part: Part, annual: Series, params: WindowParams) -> Diagnosis:
    """Persistence, trend, and the crossings of UF and UB, each with its t test.

    Jin et al. (2016), sections 2 and 3. A change is confirmed where the curves cross inside the
    band, one of them then leaves it, and t passes its critical value.
    """
    flow = annual.values
    curves = rank_curves(flow, params.alpha)
    testable = split_positions(flow.size)
    candidates = [
        Candidate(
            crossing,
            window_test(flow, crossing.position, params.before, params.after, params.alpha)
            if crossing.position in testable
            else None,
        )
        for crossing in curves.crossings()
    ]
    return Diagnosis(part, annual, expanding_hurst(flow), curves, candidates)
