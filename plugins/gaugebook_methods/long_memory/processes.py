"""The random processes of the paper's simulation studies."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.arma.model import Arma, siddiqui_coefficient, simulate_arma
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.numerics.rescaled_range import FELLER_COEFFICIENT

Kind: TypeAlias = Literal["normal", "gamma", "stable", "cauchy", "fgn", "ar1"]

_NAMES = {
    "normal": "independent normal values",
    "gamma": "independent gamma values of shape {:g}",
    "stable": "independent symmetric stable values of exponent {:g}",
    "cauchy": "independent Cauchy values",
    "fgn": "values of fractional Gaussian noise with H = {:g}",
    "ar1": "values of an AR(1) process with phi = {:g}",
}


@dataclass(frozen=True)
class Process:
    kind: Kind
    parameter: float = 0.0
    """The gamma's shape, the stable exponent, H or phi."""

    @property
    def name(self) -> str:
        return _NAMES[self.kind].format(self.parameter)

    @property
    def h(self) -> float:
        """The limit of the Hurst coefficient, which is 0.5 for any short memory."""
        return self.parameter if self.kind == "fgn" else 0.5

    def asymptotic_rar(self, n: int) -> float | None:
        """Equation 19 or 58. They need short memory and a finite variance."""
        if self.kind == "ar1":
            return siddiqui_coefficient(Arma((self.parameter,))) * math.sqrt(n)
        return FELLER_COEFFICIENT * math.sqrt(n) if self.kind in ("normal", "gamma") else None

    def draw(self, n: int, count: int, rng: np.random.Generator) -> FloatArray:
        """``count`` independent traces of length ``n``, a row each."""
        match self.kind:
            case "normal":
                return rng.standard_normal((count, n))
            case "gamma":
                return rng.standard_gamma(self.parameter, (count, n))
            case "stable":
                return _symmetric_stable(self.parameter, (count, n), rng)
            case "cauchy":
                return rng.standard_cauchy((count, n))
            case "fgn":
                return simulate_fgn(self.parameter, n, count, rng)
            case "ar1":
                return simulate_arma(Arma((self.parameter,)), n, count, rng)


def _symmetric_stable(
    exponent: float, shape: tuple[int, int], rng: np.random.Generator
) -> FloatArray:
    """Values whose characteristic function is exp(-|u|^exponent), by Chambers, Mallows and Stuck.

    scipy's generator serves any skewness, at several times the cost.
    """
    angle = rng.uniform(-np.pi / 2, np.pi / 2, shape)
    spread = np.cos((1 - exponent) * angle) / rng.standard_exponential(shape)
    core = np.sin(exponent * angle) / np.cos(angle) ** (1 / exponent)
    return np.asarray(core * spread ** (1 / exponent - 1))
