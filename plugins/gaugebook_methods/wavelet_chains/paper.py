"""The figures that Lyubushin, Bolgov and Maxutova print, beside those that the methods give."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaugebook.plugin import Paper, PrintedFigure, Series
from gaugebook_methods.presentation.citations import LYUBUSHIN
from gaugebook_methods.wavelet_chains.wtmm_chains import WTMM_CHAINS
from gaugebook_methods.wavelet_chains.wtmm_cycles import WTMM_CYCLES

_FROM_THE_RECORDS: dict[str, float | str] = {
    "Figure 4, 1891-1978, eta of the highest peak": 2,
    "Figure 4, 1891-1935, eta of the highest peak": 2,
    "Figure 4, 1935-1978, periods (years)": "4.5 and 12-13",
    "Figure 4, 1910-1930, typical eta": 2.5,
    "Figure 4, 1920-1940, periods (years)": "6-7, 12-13 and 18",
    "Figure 4, span of chaos": "1950-1970",
    "Figure 3, spans without bifurcations": "1903-1912 and 1923-1937",
}


def _sinusoid(period: int) -> Series:
    """A record whose first and last values lie T = 100 years apart."""
    return Series.annual(np.sin(2 * np.pi * np.arange(101) / period + 0.1), 1880)


def _figures(data: Path | None) -> Iterator[PrintedFigure]:
    scales = WTMM_CHAINS(_sinusoid(12)).values
    yield PrintedFigure.compare(
        "Case study, scale of a long chain at T = 100 (years)", 3, scales["long_scale"], 0.5
    )
    yield PrintedFigure.compare(
        "Case study, greatest scale at T = 100 (years)",
        18,
        scales["top_scale"],
        0.5,
        corrected=100 / 6,
        reason='Equation 4 gives T/6 = 16.7. The text\'s "near 18" is 3 times the rounded eta_max.',
    )
    cycles = {period: WTMM_CYCLES(_sinusoid(period), replicates=19) for period in (8, 12, 16, 20)}
    yield PrintedFigure.compare(
        "Equation 5, greatest eta at T = 100", 6, max(cycles[12].tables["phi"]["eta"])
    )
    for period, result in cycles.items():
        yield PrintedFigure.compare(
            f"Equation 5, period over eta at the peak of Phi, sinusoid of {period} years",
            3,
            period / result.values["highest_phi_eta"],
            corrected=4,
            reason="Minimum, rise, maximum and fall lie eta apart, and the next minimum eta later.",
        )
    for item, printed in _FROM_THE_RECORDS.items():
        yield PrintedFigure.no_data(
            item, printed, "The paper does not print its 16 records of the Volga, Don and Dnepr."
        )


PAPER = Paper(name="lyubushin", citation=LYUBUSHIN, figures=_figures)
