"""Whether a fitted model's residuals are white, normal and of constant variance."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.presentation.phrases import at_level, say_p

_LONGEST_FOR_SHAPIRO = 5000
_MOST_POINTS = 1000


@dataclass(frozen=True)
class CumulativePeriodogram:
    frequencies: FloatArray
    """In cycles a step."""
    shares: FloatArray
    """The share of the variance at each frequency and below."""
    p_value: float

    def as_table(self) -> dict[str, FloatArray]:
        """Every point, or for a long record as many as a plot can show."""
        count = self.shares.size
        kept = np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int)
        return {"frequency": self.frequencies[kept], "share": self.shares[kept]}


@dataclass(frozen=True)
class ResidualChecks:
    periodogram: CumulativePeriodogram
    portmanteau_lags: int
    portmanteau_p_value: float
    normality_p_value: float
    variance_trend_p_value: float | None
    variance_level_p_value: float | None
    """None if the predictions do not vary, as under white noise."""

    def as_values(self) -> dict[str, float | None]:
        return {
            "whiteness_p_value": self.periodogram.p_value,
            "portmanteau_p_value": self.portmanteau_p_value,
            "portmanteau_lags": self.portmanteau_lags,
            "normality_p_value": self.normality_p_value,
            "variance_trend_p_value": self.variance_trend_p_value,
            "variance_level_p_value": self.variance_level_p_value,
        }

    def verdict(self, alpha: float) -> str:
        outcome = "fail" if self.periodogram.p_value <= alpha else "pass"
        return (
            f"its residuals {outcome} the cumulative periodogram test of whiteness "
            f"{at_level(alpha)} ({say_p(self.periodogram.p_value, alpha)})"
        )

    def warnings(self, alpha: float, *, if_correlated: str, if_skewed: str) -> list[str]:
        """A sentence for each assumption that fails, ending in the remedy given."""
        if self.portmanteau_p_value < self.periodogram.p_value:
            whiteness = (self.portmanteau_p_value, "are not white by the portmanteau test")
        else:
            whiteness = (self.periodogram.p_value, "are not white by the cumulative periodogram")
        findings = (
            (*whiteness, if_correlated),
            (self.normality_p_value, "are not normal", if_skewed),
            (self.variance_level_p_value, "vary more at some flows than at others", if_skewed),
            (
                self.variance_trend_p_value,
                "change in variance over time",
                "Try a shorter period with --from and --to.",
            ),
        )
        return [
            f"The residuals {finding} ({say_p(p_value, alpha)}). {remedy}"
            for p_value, finding, remedy in findings
            if p_value is not None and p_value <= alpha
        ]


def cumulative_periodogram(residuals: FloatArray) -> CumulativePeriodogram:
    """Bartlett's test: for white noise the shares are ordered uniform values.

    The p-value is Kolmogorov and Smirnov's. It ignores the fitted parameters, and so errs on the
    side of passing a model.
    """
    from scipy.stats import ks_1samp

    n = residuals.size
    count = (n - 1) // 2
    power = np.abs(np.fft.rfft(residuals / residuals.std())[1 : count + 1]) ** 2
    # Residuals that only alternate have no power below the highest frequency.
    shares = np.cumsum(power) / max(power.sum(), 1e-12)
    p_value = float(ks_1samp(shares[:-1], lambda share: share).pvalue)
    return CumulativePeriodogram(np.arange(1, count + 1) / n, shares, p_value)


def check_residuals(residuals: FloatArray, predicted: FloatArray, fitted: int) -> ResidualChecks:
    """Check the residuals of a model that has ``fitted`` correlation parameters.

    Portmanteau: Ljung and Box's N(N + 2) sum r(k)²/(N - k), over N/4 lags and at most 20.
    Normality: Shapiro and Wilk, or beyond 5,000 values Jarque and Bera. Variance: N r² between the
    squared residuals and time, or the predicted value, against chi-squared.
    """
    from scipy.stats import chi2, jarque_bera, shapiro

    n = residuals.size
    lags = max(min(20, n // 4), fitted + 1)
    correlations = sample_autocorrelation(residuals, lags)[1:]
    portmanteau = n * (n + 2) * np.sum(correlations**2 / (n - np.arange(1, lags + 1)))
    normality = shapiro(residuals) if n <= _LONGEST_FOR_SHAPIRO else jarque_bera(residuals)

    def variance_p_value(cause: FloatArray) -> float | None:
        squares = residuals**2
        if any(np.ptp(each) <= 1e-9 * np.abs(each).max() for each in (cause, squares)):
            return None
        return float(chi2.sf(n * np.corrcoef(cause, squares)[0, 1] ** 2, 1))

    return ResidualChecks(
        periodogram=cumulative_periodogram(residuals),
        portmanteau_lags=lags,
        portmanteau_p_value=float(chi2.sf(portmanteau, lags - fitted)),
        normality_p_value=float(normality.pvalue),
        variance_trend_p_value=variance_p_value(np.arange(float(n))),
        variance_level_p_value=variance_p_value(predicted),
    )
