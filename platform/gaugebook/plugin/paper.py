"""A paper's printed figures, set beside what its methods compute."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gaugebook.plugin.method import check_contribution_name


@dataclass(frozen=True)
class PrintedFigure:
    """One printed figure. Build it with `compare` or `no_data`.

    Examples
    --------
    >>> PrintedFigure.compare("H", 0.45, 0.54, 0.005, corrected=0.54).outcome
    'erratum'
    """

    item: str
    """Where it stands, such as ``Table 3, Gota, H``."""
    printed: float | str
    computed: float | str | None
    outcome: Literal["matches", "erratum", "differs", "no-data"]
    reason: str = ""

    @classmethod
    def compare(
        cls,
        item: str,
        printed: float | str,
        computed: float | str,
        tolerance: float = 0.0,
        *,
        corrected: float | str | None = None,
        reason: str = "",
    ) -> PrintedFigure:
        """Judge a computed figure against the print.

        It is an erratum only if it agrees with ``corrected``, the figure that should have been
        printed, known by other means. ``reason`` explains an erratum or a difference.
        """

        def agrees(expected: float | str) -> bool:
            if isinstance(expected, str) or isinstance(computed, str):
                return expected == computed
            return abs(expected - computed) <= tolerance

        if agrees(printed):
            return cls(item, printed, computed, "matches")
        known = corrected is not None and agrees(corrected)
        return cls(item, printed, computed, "erratum" if known else "differs", reason)

    @classmethod
    def no_data(cls, item: str, printed: float | str, reason: str) -> PrintedFigure:
        return cls(item, printed, None, "no-data", reason)


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper whose printed figures ``gaugebook reproduce`` checks.

    Parameters
    ----------
    name, citation
        Its name on the command line, and its full reference.
    figures
        Computes the figures. It is given the folder named by ``reproduce --data``, if any.

    Examples
    --------
    >>> paper = Paper(name="sums", citation="A sum.", figures=lambda data: [
    ...     PrintedFigure.compare("Table 1", printed=3.14, computed=22 / 7, tolerance=0.005)])
    >>> paper.figures(None)[0].outcome
    'matches'
    """

    name: str
    citation: str
    figures: Callable[[Path | None], Iterable[PrintedFigure]]

    def __post_init__(self) -> None:
        check_contribution_name("paper", self.name)
