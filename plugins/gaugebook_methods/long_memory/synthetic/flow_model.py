"""A generator of synthetic flows: a Gaussian model of memory, and a distribution for each year."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from gaugebook.plugin import FloatArray, InputError
from gaugebook_methods.long_memory.cautions import unit_root_warnings
from gaugebook_methods.long_memory.params import OrderParams
from gaugebook_methods.numerics.arma.fit import best_arma
from gaugebook_methods.numerics.arma.model import Arma, arma_autocovariance, simulate_arma
from gaugebook_methods.numerics.fgn.fit import fit_fgn
from gaugebook_methods.numerics.fgn.model import Algorithm, simulate_fgn
from gaugebook_methods.numerics.rounding import mean_of
from gaugebook_methods.numerics.scales import blom_quantiles, blom_scores
from gaugebook_methods.presentation.cautions import boundary_warnings

Family: TypeAlias = Literal["normal", "gamma", "lognormal"]

# The gamma quantile function is too slow for millions of values, and smooth enough to tabulate.
_SCORES = np.linspace(-8, 8, 8001)
# Raising fewer flows than this to zero moves no statistic of the traces.
_NOTABLE_SHARE = 0.001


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


@dataclass(frozen=True)
class FlowModel:
    memory: float | Arma
    """The H of fractional Gaussian noise, or an ARMA model."""
    marginal: Marginal
    mean_se: float = 0.0
    """The standard error of a fitted mean, in standard deviations."""

    @property
    def name(self) -> str:
        if isinstance(self.memory, Arma):
            return self.memory.name
        return f"fractional Gaussian noise (H = {self.memory:.3g})"

    @property
    def stationarity_warnings(self) -> list[str]:
        if isinstance(self.memory, Arma):
            return unit_root_warnings(self.memory)
        return boundary_warnings("H", self.memory)

    def traces(
        self,
        n: int,
        count: int,
        rng: np.random.Generator,
        *,
        algorithm: Algorithm = "auto",
        uncertain_mean: bool = False,
    ) -> FloatArray:
        """``count`` independent traces of ``n`` flows, a row each."""
        if isinstance(self.memory, Arma):
            scores = simulate_arma(self.memory, n, count, rng)
        else:
            scores = simulate_fgn(self.memory, n, count, rng, algorithm)
        if uncertain_mean:
            scores += self.mean_se * rng.standard_normal((count, 1))
        return self.marginal.flows(scores)


def fit_flow_models(
    flow: FloatArray, family: Family | Literal["auto"], orders: OrderParams
) -> tuple[dict[str, FlowModel], str]:
    """A model of each kind, and which of ``fgn`` and ``arma`` is the better by AIC.

    The memory is fitted to the flows if they are taken as normal, and else to their normal scores.
    Every model keeps the record's mean, to which storage is most sensitive. A persistent record
    varies less than its process does, so each model widens the record's spread by its own factor.
    """
    marginal = fit_marginal(flow, family)
    gaussian = flow if marginal.family == "normal" else blom_scores(flow)
    fgn, arma = fit_fgn(gaussian), best_arma(orders.candidates(gaussian))
    arma_sd = arma.innovation_sd * float(np.sqrt(arma_autocovariance(arma.model, 1)[0]))

    def model(memory: float | Arma, sd: float, mean_se: float) -> FlowModel:
        widened = replace(marginal, sd=marginal.sd * sd / float(gaussian.std()))
        return FlowModel(memory, widened, mean_se / sd)

    models = {
        "fgn": model(fgn.h, fgn.sd, fgn.mean_se),
        "arma": model(arma.model, arma_sd, arma.mean_se),
        "independent": FlowModel(Arma(), marginal, flow.size**-0.5),
    }
    return models, "fgn" if fgn.aic < arma.aic else "arma"


def low_flow_warnings(marginal: Marginal, share_not_positive: float) -> list[str]:
    """What must be said of synthetic flows, this share of which came out at or below zero."""
    if marginal.dry_share:
        return [
            f"{marginal.dry_share:.0%} of the years have no flow. The traces keep that share, but "
            "ties hide some of a record's persistence, so their droughts may be too short."
        ]
    if marginal.family != "normal" or not share_not_positive:
        return []
    share = f"{100 * share_not_positive:.2g}% of the synthetic flows"
    if marginal.floored:
        notable = share_not_positive >= _NOTABLE_SHARE
        return [f"{share} fell below zero and were set to zero."] if notable else []
    return [
        f"{share} are negative, as the normal distribution allows. For flows that cannot be, use "
        "-p distribution=gamma."
    ]
