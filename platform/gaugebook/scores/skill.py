"""Skill over a baseline, and whether it is more than luck."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.errors import InputError
from gaugebook.scores.measures import paired
from gaugebook.series.times import FloatArray

SkillVerdict: TypeAlias = Literal["better", "worse", "same", "undecided"]

ALPHA = 0.05
LEAST_PERIODS = 10
"""With fewer, no test is made."""
_LEAST_COSINES = 3
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Skill:
    value: float | None = None
    """One less the ratio of the mean losses: 1 is perfect, 0 is the baseline's, less is worse."""
    low: float | None = None
    """With ``high``, the 95% confidence interval, where the cases bound one."""
    high: float | None = None
    p_value: float | None = None
    verdict: SkillVerdict = "undecided"


def skill_over(losses: ArrayLike, baseline: ArrayLike, lead: int = 1) -> Skill:
    """Compare two sets of losses in time order by a Diebold-Mariano test.

    The variance of the mean difference comes from its slowest cosine components, 0.4 n^(2/3) of
    them, which serial correlation inflates as it does the mean's. The ratio then follows Student's
    t with that many degrees of freedom (the equal-weighted cosine test). The interval holds every
    skill that the same test does not reject (Fieller's method), so the two always agree.

    Parameters
    ----------
    losses, baseline
        The error of each forecast and of its baseline, such as the absolute error or the CRPS.
    lead
        How many periods ahead they were made, since forecasts that overlap share their errors.

    Examples
    --------
    >>> skill = skill_over([1, 2, 3], [2, 4, 6])
    >>> round(skill.value, 3), skill.verdict  # three cases are too few
    (0.5, 'undecided')
    """
    losses, baseline = paired(losses, baseline, finite=False)
    if lead < 1 or (losses < 0).any() or (baseline < 0).any():
        raise InputError("Losses cannot be negative, nor a lead under 1. Give absolute errors.")
    count = losses.size
    if count and not (losses.any() or baseline.any()):
        return Skill(verdict="same")
    if not count or not 0 < baseline.mean() < math.inf or not np.isfinite(losses).all():
        return Skill()
    losses, baseline = losses / baseline.mean(), baseline / baseline.mean()
    if np.abs(losses - baseline).max() < _ROUNDING:
        return Skill(0.0, verdict="same")
    ratio = float(losses.mean())
    # Forecasts that overlap share their errors, which leaves fewer slow components to go by.
    cosines = min(max(_LEAST_COSINES, round(0.4 * count ** (2 / 3))), count // (2 * lead))
    if count < LEAST_PERIODS or cosines < _LEAST_COSINES:
        return Skill(1 - ratio)
    from scipy.special import stdtr, stdtrit

    phases = np.outer(np.arange(1, cosines + 1), np.arange(count) + 0.5) * (math.pi / count)
    weights = np.cos(phases) * math.sqrt(2 / cosines) / count
    own, rival = weights @ losses, weights @ baseline
    error = max(float(np.linalg.norm(own - rival)), _ROUNDING)
    p_value = float(2 * stdtr(cosines, -abs(1 - ratio) / error))
    verdict: SkillVerdict = "undecided" if p_value > ALPHA else "better" if ratio < 1 else "worse"
    critical = float(stdtrit(cosines, 1 - ALPHA / 2))
    low, high = _interval(ratio, critical * own, critical * rival)
    return Skill(1 - ratio, low, high, p_value, verdict)


def _interval(
    ratio: float, own: FloatArray, rival: FloatArray
) -> tuple[float, float] | tuple[None, None]:
    """One less each root r of (ratio - r)² = |own - r rival|²."""
    square = float(1 - rival @ rival)
    if square <= 0:
        return None, None
    middle = float(ratio - own @ rival) / square
    reach = math.sqrt(max(0.0, middle**2 - float(ratio**2 - own @ own) / square))
    return 1 - middle - reach, min(1.0, 1 - middle + reach)
