"""The paper's procedure for one annual series."""

from dataclasses import dataclass

from gaugebook.plugin import Series
from gaugebook_methods.abrupt_change.params import WindowParams
from gaugebook_methods.abrupt_change.persistence import Persistence, expanding_hurst
from gaugebook_methods.abrupt_change.rank_curves import Crossing, RankCurves, rank_curves
from gaugebook_methods.abrupt_change.seasons import Part
from gaugebook_methods.abrupt_change.window_test import WindowTest, split_positions, window_test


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
