"""The storage that has a stated reliability, given all that the record leaves unknown."""

from functools import partial

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.long_memory.synthetic.flow_model import fit_marginal
from gaugebook_methods.long_memory.synthetic.within_year import Patterns, drawdown
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.averaging.futures import Scale, draw_futures
from gaugebook_methods.numerics.scales import blom_scores, box_cox, standard_scores

# The weights are tuned to give the stated reliability whatever the true H. Twenty years pull H
# only a little from its prior, so even weights would oversize for weak memory and undersize for
# strong.
_HURSTS = {0.3: 15, 0.4: 10, 0.5: 10, 0.6: 6, 0.7: 6, 0.8: 7, 0.88: 8, 0.94: 10, 0.98: 20}
_AUTOREGRESSIONS = {0.3: 4, 0.6: 3, 0.8: 1}
_MEMORY = CorrelationGrid(
    (
        *(CorrelationModel(h=h) for h in _HURSTS),
        *(CorrelationModel(ar=a) for a in _AUTOREGRESSIONS),
    ),
    (*_HURSTS.values(), *_AUTOREGRESSIONS.values()),
)
# Logarithms suit log-normal flows, and cube roots gamma ones.
_POWERS = (0.0, 1 / 3, 2 / 3, 1.0)
# Tukey's outer fence, in interquartile ranges. One log-normal year in a million lies beyond it.
_FENCE = 3.0
_LEAST_FOR_QUARTILES = 10
# Any year this far above the record's greatest fills the reservoir. More would only cost digits.
_WETTEST = 1000


def doubtful_years(flow: FloatArray) -> IntArray:
    """The positions of flows far above all others, even as logarithms."""
    flowing = flow[flow > 0]
    if flow.min() < 0 or flowing.size < _LEAST_FOR_QUARTILES:
        return np.array([], dtype=np.int64)
    lower, upper = np.quantile(flowing, [0.25, 0.75])
    # Where half the years are nearly equal, the fence alone would catch ordinary wet years.
    return np.flatnonzero(flow > upper * max(2, (upper / lower) ** _FENCE))


def needed_storage(
    flow: FloatArray,
    releases: FloatArray,
    life: int,
    count: int,
    rng: np.random.Generator,
    patterns: Patterns | None = None,
) -> FloatArray:
    """The sequent peaks of ``count`` futures of ``life`` years, with a row for each release."""
    # One huge year would widen the fitted distribution, and so invent droughts.
    ordinary = flow.copy()
    ordinary[doubtful_years(flow)] = np.median(flow[flow != 0])
    scales = _scales(ordinary if np.ptp(ordinary) else flow)
    traces = draw_futures(scales, _MEMORY, life, count, rng)
    if patterns is None:
        return np.hstack([[drawdown(some, r).max(axis=1) for r in releases] for some in traces])
    return np.hstack([patterns.sequent_peaks(some, releases, rng) for some in traces])


def _scales(flow: FloatArray) -> list[Scale]:
    if flow.min() < 0:
        return [Scale(flow, np.asarray)]
    if flow.min() == 0:
        # No power makes dry years normal. Their tie narrows the scores, so these are widened.
        return [Scale(standard_scores(blom_scores(flow)), fit_marginal(flow, "gamma").flows)]
    typical = float(np.exp(np.log(flow).mean()))
    restore = partial(_from_box_cox, typical, _WETTEST * flow.max() / typical)
    return [Scale(box_cox(flow / typical, power), partial(restore, power)) for power in _POWERS]


def _from_box_cox(typical: float, most: float, power: float, values: FloatArray) -> FloatArray:
    if power == 0:
        return np.asarray(typical * np.exp(np.minimum(values, np.log(most))))
    return np.asarray(typical * (1 + power * values).clip(0, most**power) ** (1 / power))
