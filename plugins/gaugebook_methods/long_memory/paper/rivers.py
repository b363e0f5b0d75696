"""The printed figures that need the six rivers: Tables 3 and 4, and the checks of the Gota."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaugebook.plugin import FloatArray, InputError, PrintedFigure, Series
from gaugebook_methods.long_memory.fits.arma_fit import ARMA_FIT
from gaugebook_methods.long_memory.fits.fgn_fit import FGN_FIT
from gaugebook_methods.long_memory.hurst_pox import HURST_POX
from gaugebook_methods.long_memory.rescaled_range import RESCALED_RANGE

_SIGNIFICANT = "significant at 1%"


@dataclass(frozen=True)
class River:
    name: str
    years: int
    h: float
    h_se: float
    gh: float
    k: float
    fgn_aic: float
    arma_aic: float
    p: int = 0
    q: int = 0
    zero_ar: tuple[int, ...] = ()
    box_cox: float | None = None

    @property
    def printed(self) -> dict[str, float | str]:
        figures: dict[str, float | str] = {
            "Table 3, {}, H": self.h,
            "Table 3, {}, standard error of H": self.h_se,
            "Table 3, {}, GH(10)": self.gh,
            "Table 3, {}, K": self.k,
            "Table 4, {}, FGN AIC": self.fgn_aic,
            "Table 4, {}, ARMA AIC": self.arma_aic,
            "Table 4, {}, model preferred": "ARMA",
        }
        if self.name == "Gota":
            for number, at in enumerate(("the fitted H", "GH(10)", "K"), 2):
                figures[f"Figure {number}, {{}}, cumulative periodogram at {at}"] = _SIGNIFICANT
        return {item.format(self.name): value for item, value in figures.items()}


RIVERS = (
    River("Mstouis", 96, 0.674, 0.082, 0.580, 0.648, 1400.0, 1395.8, q=1),
    River("Neumunas", 132, 0.591, 0.067, 0.520, 0.660, 1207.5, 1198.2, q=1, box_cox=0),
    River("Danube", 120, 0.548, 0.063, 0.560, 0.633, 1666.7, 1389.0),
    River("Rhine", 150, 0.510, 0.058, 0.592, 0.614, 1531.8, 1529.8),
    River("Ogden", 97, 0.949, 0.047, 0.868, 0.894, 1176.9, 1172.1, p=3, zero_ar=(2,)),
    River("Gota", 150, 0.839, 0.073, 0.523, 0.689, 1350.6, 1331.0, p=2),
)


def river_figures(folder: Path | None) -> Iterator[PrintedFigure]:
    for river in RIVERS:
        try:
            yield from _compared(river, _read(river, folder))
        except InputError as error:
            for item, printed in river.printed.items():
                yield PrintedFigure.no_data(item, printed, str(error))


def _read(river: River, folder: Path | None) -> Series:
    name = f"{river.name.lower()}.csv"
    if folder is None:
        raise InputError(f"Needs the record: give --data a folder that holds {name}.")
    try:
        with (folder / name).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file))
    except FileNotFoundError:
        raise InputError(f"{folder} has no {name}. Add it, with the columns year,flow.") from None
    except (OSError, UnicodeError, csv.Error):
        raise InputError(f"{folder / name} cannot be read. Save it as CSV in UTF-8.") from None
    years, flow = _columns(name, rows).T
    if len(flow) != river.years:
        raise InputError(
            f"{name} has {len(flow)} years, and the paper used {river.years}. Give that record."
        )
    if (np.diff(years) != 1).any():
        raise InputError(f"The years in {name} are not consecutive. Give each once, in order.")
    return Series.annual(flow, label=name)


def _columns(name: str, rows: list[list[str]]) -> FloatArray:
    numbers = []
    for line, row in enumerate(rows, 1):
        if not "".join(row).strip() or (line == 1 and row[0].strip().isalpha()):
            continue
        try:
            year, flow = map(float, row)
        except ValueError:
            year = flow = math.nan
        if not (math.isfinite(year) and 0 < flow < 1e100):
            raise InputError(
                f"Line {line} of {name} is not a year and a positive flow. Correct it."
            )
        numbers.append((year, flow))
    return np.reshape(numbers, (-1, 2))


def _compared(river: River, series: Series) -> list[PrintedFigure]:
    fgn = FGN_FIT(series).values
    arma = ARMA_FIT(series, p=river.p, q=river.q, zero_ar=river.zero_ar, box_cox=river.box_cox)
    # The paper leaves the normal density's constant out of its AIC, and counts one parameter less.
    constant = len(series) * (1 + math.log(2 * math.pi)) + 2
    fgn_aic, arma_aic = fgn["aic"] - constant, arma.values["aic"] - constant
    h, h_se, gh, k, long, short, preferred, *periodograms = river.printed.items()
    compare = PrintedFigure.compare
    # White noise is FGN at H = 0.5, so its AIC follows from the printed FGN fit.
    implied = river.fgn_aic - 2 + ((river.h - 0.5) / river.h_se) ** 2
    is_white = river.p == river.q == 0
    figures = [
        # The paper does not say how finely it searched; this is a fortieth of a standard error.
        compare(*h, fgn["h"], 0.0015),
        compare(
            *h_se,
            fgn["h_se"] or "none",
            0.001,
            reason="Near H = 1 the likelihood is lopsided, so its curvature depends on the step.",
        ),
        compare(
            *gh,
            HURST_POX(series).values["h"],
            0.001,
            reason="The paper does not say which subseries it used.",
        ),
        compare(*k, RESCALED_RANGE(series).values["k"], 0.001),
        compare(*long, fgn_aic, 0.1),
        compare(
            *short,
            arma_aic,
            0.1,
            corrected=implied if is_white else None,
            reason="White noise is FGN at H = 0.5, so its AIC cannot be more than 2 below FGN's."
            if is_white
            else "The exact likelihood of this model does not reach the printed value.",
        ),
        compare(*preferred, "ARMA" if arma_aic < fgn_aic else "FGN"),
    ]
    for figure, held in zip(periodograms, (None, river.gh, river.k), strict=False):
        p_value = FGN_FIT(series, h=held).values["whiteness_p_value"]
        found = _SIGNIFICANT if p_value <= 0.01 else f"p = {p_value:.4f}"
        figures.append(compare(*figure, found, reason="The exact p-value is above 0.01."))
    return figures
