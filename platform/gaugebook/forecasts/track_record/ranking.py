"""Forecasters of one quantity, ranked on the cases that they have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gaugebook.forecasts.scoring.cases import fair_measure, period_mean, score_cases
from gaugebook.forecasts.track_record.pairs import Pair


@dataclass(frozen=True, kw_only=True)
class Place:
    """One forecaster's scores on the common cases."""

    forecaster: str
    cases: int
    own_cases: int
    """How many periods it forecast in all."""
    days_ahead: float | None
    """The mean time from issue to the start of the period. Less makes forecasting easier."""
    mae: float
    crps: float
    skill: float | None
    """Over climatology, by the ranking's measure."""
    in_advance: int
    """The common cases of which every forecast is shown to have been made in advance."""
    corrected: int
    """The common cases with a correction."""


@dataclass(frozen=True, kw_only=True)
class Ranking:
    series: str
    quantity: str
    unit: str
    measure: str
    """``crps`` if all state a spread, and otherwise ``mae``."""
    places: list[Place]
    """Best first."""

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return {**vars(self), "places": [dict(vars(place)) for place in self.places]}


def common_cases(forecasters: Sequence[Sequence[Pair]]) -> list[list[Pair]]:
    """Each one's forecasts of the periods that all forecast, at the same lead and timing.

    Where all issued in the same months, only those months count, since a later issue knows more.
    """
    grouped: list[dict[tuple[str, int, str], list[Pair]]] = [{} for _ in forecasters]
    for groups, pairs in zip(grouped, forecasters, strict=True):
        for pair in pairs:
            groups.setdefault((pair.case.time, pair.case.lead, pair.claim.timing), []).append(pair)
    keys = [key for key in grouped[0] if all(key in groups for groups in grouped)]
    shared: list[list[Pair]] = [[] for _ in forecasters]
    for key in [key for key in keys if key[2] == "before"] or keys:
        months = set.intersection(*({p.issue_month for p in groups[key]} for groups in grouped))
        for own, groups in zip(shared, grouped, strict=True):
            own += [pair for pair in groups[key] if not months or pair.issue_month in months]
    return shared


def ranking_of(
    forecasters: Mapping[str, Sequence[Pair]], series: str, quantity: str, unit: str
) -> Ranking | None:
    """None if no case is common to them all."""
    shared = common_cases(list(forecasters.values()))
    if not shared[0]:
        return None
    cases = [[pair.case for pair in pairs] for pairs in shared]
    measure = max(map(fair_measure, cases))
    places = []
    for (name, every), pairs, own in zip(forecasters.items(), shared, cases, strict=True):
        scores = score_cases(own, measure)
        late = {pair.case.time for pair in pairs if not pair.claim.in_advance}
        places.append(
            Place(
                forecaster=name,
                cases=scores.cases,
                own_cases=len({pair.case.time for pair in every}),
                days_ahead=period_mean(own, [pair.claim.days_ahead for pair in pairs]),
                mae=scores.mae,
                crps=scores.crps,
                skill=getattr(scores, f"{measure}_skill"),
                in_advance=scores.cases - len(late),
                corrected=len({pair.case.time for pair in pairs if pair.claim.corrects}),
            )
        )
    places.sort(key=lambda place: getattr(place, measure))
    return Ranking(series=series, quantity=quantity, unit=unit, measure=measure, places=places)
