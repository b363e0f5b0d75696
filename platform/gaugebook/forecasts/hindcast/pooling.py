"""One verdict on a method over a network, whose rivers share their wet and dry years."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaugebook.forecasts.scoring.cases import Case, Measure
from gaugebook.scores.skill import Skill, skill_over
from gaugebook.series.times import FloatArray, IntArray, calendar_parts, parse_label


class Losses(NamedTuple):
    """Of one series, with an entry for each case."""

    years: IntArray
    own: FloatArray
    climatology: FloatArray

    @classmethod
    def of(cls, cases: Sequence[Case], measure: Measure) -> "Losses":
        """Each case must have a baseline."""
        step = parse_label(cases[0].time)[0]
        years = calendar_parts(step, [parse_label(case.time)[1] for case in cases])[0]
        if measure == "crps":
            pairs = np.array([(case.crps, case.climatology_crps) for case in cases], dtype=float)
        else:
            rows = np.array([(c.forecast, c.climatology, c.observed) for c in cases], dtype=float)
            pairs = np.abs(rows[:, :2] - rows[:, 2:])
        return cls(years, pairs[:, 0], pairs[:, 1])


def pooled_skill(rivers: Sequence[Losses], years_ahead: int = 1) -> Skill:
    """The test of one series, on the losses of all added up year by year.

    A year is then one piece of evidence however many rivers saw it, so nothing need be assumed of
    their correlation. Each river's losses are divided by the mean of both kinds. Dividing by
    climatology's alone would count against the method, by a little at every river.
    """
    every = np.unique(np.concatenate([river.years for river in rivers]))
    totals = np.zeros((2, every.size))
    for years, own, climatology in rivers:
        if not np.isfinite(size := own.mean() + climatology.mean()):
            return Skill()
        places = every.searchsorted(years)
        # The months of a monthly hindcast together weigh as one year.
        divisor = (size or 1) * np.bincount(places).max()
        totals += [np.bincount(places, loss / divisor, every.size) for loss in (own, climatology)]
    return skill_over(totals[0], totals[1], years_ahead)
