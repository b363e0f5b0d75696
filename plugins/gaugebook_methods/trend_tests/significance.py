"""P-values: from a formula, from simulated records, or from the record in random orders."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaugebook.plugin import FloatArray, InputError, format_number
from gaugebook_methods.numerics.probability import Probability, batch_sizes, tail
from gaugebook_methods.presentation.phrases import at_level, say_p
from gaugebook_methods.trend_tests.params import SignificanceParams

Statistic = Callable[[FloatArray], FloatArray]
"""From records along the last axis to one number for each, which is large if it is unusual."""

SIMULATIONS = 20_000
_SEED = 1979
_BATCH_VALUES = 100_000
_MOST_RESAMPLED_VALUES = 50_000_000


@dataclass(frozen=True)
class Significance:
    theoretical: Probability
    resampled: Probability | None
    params: SignificanceParams

    @property
    def p_value(self) -> float:
        return (self.resampled or self.theoretical).value

    @property
    def significant(self) -> bool:
        return self.p_value <= self.params.alpha

    @property
    def level(self) -> str:
        return at_level(self.params.alpha)

    @property
    def text(self) -> str:
        is_bound = (self.resampled or self.theoretical).is_bound
        text = say_p(self.p_value, self.params.alpha, is_bound=is_bound)
        return f"{text} from {self.params.resamples:,} resamples" if self.resampled else text

    @property
    def values(self) -> dict[str, float | bool]:
        values = {"p_value": self.p_value, "significant": self.significant}
        if self.resampled:
            values["theoretical_p_value"] = self.theoretical.value
        return values


def judge(
    theoretical: Probability,
    statistic: Statistic,
    values: FloatArray,
    params: SignificanceParams,
    rng: np.random.Generator,
) -> Significance:
    """A test's own p-value, and that of ``statistic`` among resamples if any were asked for."""
    if not params.resamples:
        return Significance(theoretical, None, params)
    check_resamples(values.size, params)
    null = resampled_null(statistic, values, params.resamples, rng)
    return Significance(theoretical, tail(null, float(statistic(values))), params)


def check_resamples(size: int, params: SignificanceParams) -> None:
    if size * params.resamples > _MOST_RESAMPLED_VALUES:
        raise InputError(
            f"{params.resamples:,} resamples of {size:,} values would take too long. Ask for at "
            f"most {_MOST_RESAMPLED_VALUES // size:,}, or use a coarser --step."
        )
    if 1 / (params.resamples + 1) >= params.alpha:
        raise InputError(
            f"With resamples={params.resamples}, no p-value can be under alpha={params.alpha:g}. "
            f"Ask for at least {format_number(math.ceil(1 / params.alpha))}, and better ten times "
            "as many."
        )


def resampled_null(
    statistic: Statistic, values: FloatArray, resamples: int, rng: np.random.Generator
) -> FloatArray:
    """The statistic of the values in random orders, sorted."""
    sizes = batch_sizes(resamples, values.size, _BATCH_VALUES)
    orders = (rng.random((rows, values.size)).argsort() for rows in sizes)
    return np.sort(np.concatenate([statistic(values[order]) for order in orders]))


def simulated(statistic: Statistic, values: FloatArray) -> Probability:
    """The p-value among independent normal records, of a statistic free of level and scale."""
    return tail(_normal_null(statistic, values.size), float(statistic(values)))


@lru_cache(maxsize=128)
def _normal_null(statistic: Statistic, n: int) -> FloatArray:
    rng = np.random.default_rng(_SEED)
    sizes = batch_sizes(SIMULATIONS, n, _BATCH_VALUES)
    return np.sort(np.concatenate([statistic(rng.standard_normal((rows, n))) for rows in sizes]))


@lru_cache(maxsize=128)
def rank_null(statistic: Statistic, n: int, resamples: int) -> FloatArray:
    """The statistic of the ranks 1 to n in random orders, which serves every untied record."""
    return resampled_null(statistic, np.arange(1.0, n + 1), resamples, np.random.default_rng(_SEED))
