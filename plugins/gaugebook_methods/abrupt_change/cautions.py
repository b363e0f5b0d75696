"""Warnings where the paper's reading of a statistic misleads."""

from gaugebook_methods.abrupt_change.persistence import Persistence
from gaugebook_methods.abrupt_change.rank_curves import RankCurves
from gaugebook_methods.presentation.cautions import boundary_warnings

CROSSING_IS_NO_EVIDENCE = (
    "A crossing is a candidate, not evidence: UF and UB cross inside the band in nearly every "
    "record of independent values, and UF often leaves it. Use `change-point` to test for a "
    "shift."
)
TREND_ASSUMES_INDEPENDENCE = (
    "The band assumes independent years, and persistence passes for a trend. Use `trend`, which "
    "allows for it."
)

# A smaller shift of a standard normal statistic hardly moves a verdict.
_NOTABLE_BIAS = 0.1


def persistence_warnings(found: Persistence, of: str = "") -> list[str]:
    """``of`` names the part of the year, as in `` of the flood season``."""
    warnings = boundary_warnings(f"H{of}", found.h)
    if found.lengths[0] > 2:
        warnings.append(
            f"The first {found.lengths[0] - 1} values{of} are equal and have no R/S, so the slope "
            f"starts at length {found.lengths[0]}."
        )
    return warnings


def threshold_warning(found: Persistence) -> str:
    return (
        f"The paper reads H against 0.5, but independent records of this length average "
        f"{found.independent.mean:.2f}; nor does H tell whether a trend will go on. Use `fgn-fit` "
        "to estimate H."
    )


def tie_warnings(curves: RankCurves, of: str = "") -> list[str]:
    if curves.tie_bias < _NOTABLE_BIAS:
        return []
    return [
        f"The paper counts a tie as no rise, which lowers the last UF{of} by "
        f"{curves.tie_bias:.2f} and can look like a fall. `mann-kendall` allows for ties."
    ]
