"""The distribution of a single year's flow, by which Gaussian traces become synthetic flows."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from gaugebook.plugin import FloatArray, InputError
from gaugebook_methods.numerics.rounding import mean_of
from gaugebook_methods.numerics.scales import blom_quantiles

Family: TypeAlias = Literal["normal", "gamma", "lognormal"]

# The gamma quantile function is too slow for millions of values, and smooth enough to tabulate.
_SCORES = np.linspace(-8, 8, 8001)


@dataclass(frozen=True)
class Marginal:
    """A distribution that has this mean and standard deviation, dry years included."""

    family: Family
    mean: float
    sd: float
    dry_share: float = 0.0
    """The probability of a year without flow. The normal family has none."""
    floored: bool = False
    """Whether normal values below zero are raised to zero."""

    def flows(self, scores: FloatArray) -> FloatArray:
        """The flows that have the same probabilities as these standard normal values."""
        if self.family == "normal":
            flows = self.mean + self.sd * scores
            return np.maximum(flows, 0) if self.floored else flows
        from scipy.special import gammainccinv, ndtr, ndtri

        wet = 1 - self.dry_share
        squared_cv = max(wet * (1 + (self.sd / self.mean) ** 2) - 1, 1e-6)
        exceedance = np.minimum(ndtr(-_SCORES) / wet, 1)
        if self.family == "gamma":
            relative = squared_cv * gammainccinv(1 / squared_cv, exceedance)
        else:
            log_variance = math.log1p(squared_cv)
            relative = np.exp(-math.sqrt(log_variance) * ndtri(exceedance) - log_variance / 2)
        return np.asarray(np.interp(scores, _SCORES, relative) * (self.mean / wet))


def fit_marginal(flow: FloatArray, family: Family | Literal["auto"] = "auto") -> Marginal:
    """The distribution with the record's mean, standard deviation and share of dry years.

    ``auto`` is normal for a record that has negative values, or whose mean is five standard
    deviations above zero. Otherwise it is the family whose quantiles lie nearest to the record's,
    on square roots so that droughts count as well as floods.
    """
    mean, sd = mean_of(flow), float(flow.std())
    signed = bool((flow < 0).any())
    if family == "normal" or (family == "auto" and signed):
        return Marginal("normal", mean, sd)
    if signed:
        raise InputError(
            f"The record has negative values, which the {family} distribution cannot give. "
            "Use -p distribution=normal."
        )
    dry_share = float(np.mean(flow == 0))
    if family != "auto":
        return Marginal(family, mean, sd, dry_share)
    normal = Marginal("normal", mean, sd, floored=True)
    if mean >= 5 * sd:
        return normal
    candidates = [
        Marginal("gamma", mean, sd, dry_share),
        Marginal("lognormal", mean, sd, dry_share),
    ]
    if mean >= 2.5 * sd:
        candidates.append(normal)
    roots, scores = np.sqrt(np.sort(flow)), blom_quantiles(flow.size)
    return min(candidates, key=lambda each: np.sum((np.sqrt(each.flows(scores)) - roots) ** 2))
