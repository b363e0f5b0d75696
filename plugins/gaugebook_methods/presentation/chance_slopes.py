"""The Hurst slopes that independent values give, against which a record's is read."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

from gaugebook_methods.presentation.phrases import coverage


@dataclass(frozen=True)
class ChanceSlopes:
    """The mean slope, and the range that leaves out a share ``alpha`` of the slopes."""

    mean: float
    low: float
    high: float
    alpha: float

    @classmethod
    def of(cls, slopes: NormalDist, alpha: float) -> Self:
        return cls(slopes.mean, slopes.inv_cdf(alpha / 2), slopes.inv_cdf(1 - alpha / 2), alpha)

    def as_values(self) -> dict[str, float]:
        return {
            "independent_h": self.mean,
            "independent_h_low": self.low,
            "independent_h_high": self.high,
        }

    def place(self, h: float) -> str:
        """Where ``h`` lies, in words."""
        side = "above" if h > self.high else "below" if h < self.low else "within"
        return (
            f"{side} the {self.low:.2f} to {self.high:.2f} that {coverage(self.alpha)} of "
            "independent records of this length show"
        )
