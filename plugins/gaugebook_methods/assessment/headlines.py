"""Which tests stand out over the whole report, and what that makes of the river."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from gaugebook.plugin import Evidence, Inquiry

Strength: TypeAlias = Literal["clear", "hint", "none"]

REPORT_LEVEL = 0.1
"""At most this share of unchanged rivers get a headline."""
TEST_LEVEL = 0.05
# Each test's share of the report's level. A season gets a quarter of the whole year's.
_WEIGHTS = {
    ("trend", "p_value"): 2.0,
    ("change-point", "p_value"): 2.0,
    ("regimes", "p_value"): 2.0,
    ("regimes", "spread_p_value"): 1.0,
    ("cycles", "p_value"): 0.5,
    ("trend-beyond-rainfall", "p_value"): 1.5,
    ("shift-beyond-rainfall", "p_value"): 1.5,
    ("high-flow-change", "p_value"): 2.0,
    ("low-flow-change", "p_value"): 2.0,
    ("timing-change", "p_value"): 1.0,
}
TESTING = frozenset(question for question, _ in _WEIGHTS)
_SEASON_SHARE = 0.25
CLEAR_ODDS = 0.75


@dataclass(frozen=True)
class Test:
    evidence: Evidence
    key: str
    p_value: float
    weight: float


def tests_of(inquiry: Inquiry) -> list[Test]:
    return [
        Test(one, key, p_value, weight * (_SEASON_SHARE if one.season else 1))
        for one in inquiry.evidence
        for (question, key), weight in _WEIGHTS.items()
        if question == one.question and (p_value := one.result.values.get(key)) is not None
    ]


def headlines(inquiry: Inquiry) -> list[Test]:
    """Holm's rule with weights, which holds however the tests depend on one another."""
    left = sorted(tests_of(inquiry), key=lambda test: test.p_value / test.weight)
    passed = []
    while left and left[0].p_value <= REPORT_LEVEL * left[0].weight / sum(t.weight for t in left):
        passed.append(left.pop(0))
    return [test for test in passed if test.p_value <= TEST_LEVEL]


def strength(evidence: Evidence | None, inquiry: Inquiry, key: str = "p_value") -> Strength:
    """A hint would be significant if it were the only test."""
    if evidence is None or (p_value := evidence.result.values.get(key)) is None:
        return "none"
    if any(test.evidence is evidence and test.key == key for test in headlines(inquiry)):
        return "clear"
    return "hint" if p_value <= TEST_LEVEL else "none"


def clear(question: str, inquiry: Inquiry, key: str = "p_value") -> Evidence | None:
    """The question's result for the whole year, if it is a headline."""
    evidence = inquiry.get(question)
    return evidence if strength(evidence, inquiry, key) == "clear" else None


def main_change(inquiry: Inquiry) -> Evidence | None:
    """Of the headlines on the level, the one that describes the record best."""
    trend, step, regimes = (clear(name, inquiry) for name in ("trend", "change-point", "regimes"))
    if regimes and regimes.result.values["count"] > 1:
        found = regimes.result.values
        return trend if trend and found["step_probability"] < 0.5 else regimes
    if step and trend:
        return step if step.result.values["step_probability"] >= 0.5 else trend
    return step or trend or regimes


def shift_years(inquiry: Inquiry) -> list[int]:
    """The first year of each later regime."""
    main = main_change(inquiry)
    if main and main.question == "trend":
        main = clear("change-point", inquiry) or clear("regimes", inquiry)
    if main is None:
        return []
    if main.question == "regimes":
        return list(main.result.tables["regimes"]["first"][1:])
    return [main.result.values["year"]]


def breaks(inquiry: Inquiry) -> list[int]:
    """The years from which the level or the spread is another."""
    spread = clear("regimes", inquiry, "spread_p_value")
    return sorted(
        {*shift_years(inquiry), *([spread.result.values["spread_year"]] if spread else [])}
    )
