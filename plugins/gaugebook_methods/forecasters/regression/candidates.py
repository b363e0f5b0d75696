"""The regressions that are averaged: which signals go together, and how likely each set is."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import comb
from typing import NamedTuple

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.forecasters.regression.signals import Signal
from gaugebook_methods.numerics.averaging.regressions import Choices

NO_FLOW, NO_PREDICTOR = 0.05, 0.25
"""The prior weights of the regressions without the river's own flow, and without a predictor."""
# Each is a prior weight, then a slope's mean and spread, for signals and a target of unit variance.
# Most links are weak, and thirty years fix a weak slope less well than other rivers do.
_FLOW_SLOPES = ((0.9, 0.25, 0.15), (0.1, 0.6, 1.5))
_PREDICTOR_SLOPES = ((0.8, 0.0, 0.28), (0.2, 0.0, 2.5))
_SECOND_FLOW_SLOPE = (0.05, 0.2)
_WINDOW_PRIORS = {1: 0.7, 3: 0.2, 12: 0.1}
_SIZE_PRIORS = (0.6, 0.3, 0.1)
_JOINT_SHARE = 0.6
# Only so many signals are tried together. The priors still count the sets of them all.
_MOST_SIGNALS = 5


class _Term(NamedTuple):
    column: int
    mean: float
    spread: float


_Options = list[tuple[float, tuple[_Term, ...]]]


@dataclass(frozen=True)
class Candidates:
    choices: Choices
    log_priors: FloatArray
    uses: FloatArray
    """1 where a choice has a column, with a row for each choice."""


def candidates(
    flow: Sequence[Signal], others: Sequence[Signal], joint: int, links: FloatArray
) -> Candidates:
    """The columns are those of ``flow``, of ``others``, and then ``joint`` leading components.

    ``links`` has the correlation of each of ``others`` with the target.
    """
    sets = [
        (first * second, (*own, *rest))
        for (first, own), (second, rest) in product(
            _of_flow(flow), _of_others(others, len(flow), joint, links)
        )
    ]
    width = max(1, *(len(terms) for _, terms in sets))
    table = np.array([[*terms, *[(0, 0.0, 0.0)] * (width - len(terms))] for _, terms in sets])
    columns, means, spreads = table.transpose(2, 0, 1)
    every = np.arange(len(flow) + len(others) + joint)
    uses = ((columns[..., np.newaxis] == every) & (spreads[..., np.newaxis] > 0)).sum(axis=1)
    choices = Choices(columns.astype(np.int64), means, spreads)
    return Candidates(choices, np.log([prior for prior, _ in sets]), uses)


def _of_flow(flow: Sequence[Signal]) -> _Options:
    """A wet river tends to stay wet, so a slope on its own flow is expected to be positive."""
    options: _Options = []
    for column, signal in enumerate(flow):
        for share, mean, spread in _FLOW_SLOPES:
            prior = share * _WINDOW_PRIORS[signal.window]
            options.append((prior, (_Term(column, mean, spread),)))
            if column:
                both = (_Term(0, mean, spread), _Term(column, *_SECOND_FLOW_SLOPE))
                options.append((prior, both))
    total = sum(prior for prior, _ in options)
    return [(NO_FLOW, ()), *((prior / total * (1 - NO_FLOW), terms) for prior, terms in options)]


def _of_others(others: Sequence[Signal], first: int, joint: int, links: FloatArray) -> _Options:
    """Up to three series, by one signal each; or the common part of all, with one more."""
    best = sorted(np.argsort(-np.abs(links), kind="stable")[:_MOST_SIGNALS].tolist())
    sets = [
        (prior / comb(len(others), size), places)
        for size, prior in enumerate(_SIZE_PRIORS, 1)
        for places in combinations(best, size)
        if len({others[place].source for place in places}) == size
    ]
    if joint:
        sets = [(prior * (1 - _JOINT_SHARE), places) for prior, places in sets]
    for place in range(len(others), len(others) + joint):
        share = _JOINT_SHARE / joint
        sets += [(0.7 * share, (place,))]
        sets += [(0.3 * share / len(others), (place, extra)) for extra in best]
    options: _Options = [
        (
            (1 - NO_PREDICTOR) * prior * share,
            tuple(_Term(first + place, mean, spread) for place in places),
        )
        for prior, places in sets
        for share, mean, spread in _PREDICTOR_SLOPES
    ]
    return [(NO_PREDICTOR, ()), *options]
