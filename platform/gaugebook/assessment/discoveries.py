"""One test put to many series: how many findings outlast control of false discoveries."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gaugebook.display.wording import count_of, format_number
from gaugebook.errors import InputError
from gaugebook.model.canonical import encode
from gaugebook.model.runs.run import Run
from gaugebook.registry.registry import Registry


def q_values(p_values: Sequence[float]) -> list[float]:
    """For each test, the least false discovery rate at which it counts as a discovery.

    Benjamini and Hochberg's step-up rule. It holds for independent tests and for positively
    dependent ones, such as those of neighbouring rivers.

    Parameters
    ----------
    p_values
        One for each test, from 0 to 1.

    Examples
    --------
    >>> [round(q, 3) for q in q_values([0.01, 0.04, 0.9])]
    [0.03, 0.06, 0.9]
    """
    given = list(p_values)
    if not all(p_value is not None and 0 <= p_value <= 1 for p_value in given):
        raise InputError("A p-value is a number from 0 to 1. Leave out the tests that gave none.")
    # Importing scipy.stats for this would add a second and 60 MB to each batch of tests.
    order, adjusted = np.argsort(given), np.empty(len(given))
    scaled = np.sort(given) * len(given) / np.arange(1, len(given) + 1)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return [float(q_value) for q_value in adjusted]


@dataclass(frozen=True)
class Member:
    series: str
    run: str
    p_value: float
    q_value: float = 1.0


@dataclass
class Family:
    """Read its `members` only after the last has been added."""

    title: str
    alpha: float
    latest: dict[str, Member] = field(default_factory=dict)
    """By series: a test that was run again counts once."""

    @cached_property
    def members(self) -> list[Member]:
        """The strongest evidence first."""
        ranked = sorted(self.latest.values(), key=lambda member: member.p_value)
        adjusted = q_values([member.p_value for member in ranked])
        return [replace(m, q_value=q_value) for m, q_value in zip(ranked, adjusted, strict=True)]

    @property
    def discoveries(self) -> list[Member]:
        return [member for member in self.members if member.q_value <= self.alpha]

    @property
    def nominal(self) -> int:
        """How many would count if each were the only test."""
        return sum(member.p_value <= self.alpha for member in self.members)

    @property
    def summary(self) -> str:
        total, kept = len(self.members), len(self.discoveries)
        remain = count_of(kept, "remains", "remain") if kept else "none remains"
        return (
            f"Significant at the {100 * self.alpha:g}% level in {self.nominal:,} of {total:,} "
            f"series, where chance alone gives some {format_number(self.alpha * total, 2)}; "
            f"{remain} with the false discovery rate held at {100 * self.alpha:g}%."
        )


class Families:
    """Gathers p-values, keeping nothing else of the runs."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._families: dict[Hashable, Family] = {}

    @classmethod
    def of(cls, registry: Registry, runs: Iterable[Run]) -> "Families":
        """Runs are of one family if they share method, parameters and kind of input."""
        families = cls(registry)
        for run in sorted(runs, key=lambda run: run.started):
            if sum(used.role is None for used in run.inputs) == 1:
                chosen = replace(run.inputs[0].selection, year_start=None, gaps=None, as_of=None)
                title = run.method + (f", months {chosen.months}" if chosen.months else "")
                title += "" if chosen.stat == "mean" else f", {chosen.stat}"
                families.add(
                    run,
                    title,
                    (
                        run.code.plugin,
                        run.method,
                        encode(run.params),
                        chosen,
                        *(used.role for used in run.inputs),
                    ),
                )
        return families

    def add(self, run: Run, title: str, key: Hashable) -> None:
        verdict = self._registry.verdict(run)
        if verdict.p_value is not None and run.inputs and not (run.retracted or run.withdrawn):
            used = run.inputs[0]
            family = self._families.setdefault(key, Family(title, verdict.alpha))
            family.latest[used.series_key] = Member(used.reference, run.id, verdict.p_value)

    def several(self) -> list[Family]:
        """Those that span more than one series."""
        return [family for family in self._families.values() if len(family.latest) > 1]

    def by_run(self) -> dict[str, tuple[Family, Member]]:
        return {m.run: (family, m) for family in self.several() for m in family.members}
