"""The printed figures that need no river: Tables 5 to 10, and those in the text."""

import csv
import math
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

from gaugebook.plugin import PrintedFigure
from gaugebook_methods.long_memory.rar_study import MonteCarloMean, Process, simulated_rar
from gaugebook_methods.numerics.rescaled_range import (
    FELLER_COEFFICIENT,
    expected_rescaled_range,
    gomide_yh,
    hurst_k,
    local_hurst_exponent,
)

_REPLICATES = 10_000
_LAST_DIGIT = 1.0001e-4
# With 190 simulated means, a narrower limit would fail some by chance alone.
_STANDARD_ERRORS = 4
# A standard deviation from 10,000 draws is good to about 0.8%, in the paper and here.
_SE_TOLERANCE = _STANDARD_ERRORS * math.sqrt(2) * 0.008
_LOCAL_EXPONENTS = {5: 0.6762, 40: 0.5672, 100: 0.5429, 200: 0.5315, 500: 0.5202}
_MARKOV_TABLES = {8: 0.3, 9: 0.5, 10: 0.7}
_CAUCHY = (
    "The printed column lies on the normal one, though tails heavier than the stable column's "
    "should take it below that."
)


def printed_tables() -> dict[int, dict[str, float]]:
    """Tables 5 to 10 as printed: for each length, every column."""
    text = files(__package__).joinpath("printed_tables.csv").read_text(encoding="utf-8")
    return {
        int(row["n"]): {column: float(cell) for column, cell in row.items()}
        for row in csv.DictReader(text.splitlines())
    }


def study_figures() -> Iterator[PrintedFigure]:
    printed = printed_tables()
    by_table: dict[int, list[PrintedFigure]] = {table: [] for table in range(5, 11)}
    for n in printed:
        _add_row(n, printed, by_table)
    for figures in by_table.values():
        yield from figures
    yield from _text_figures(printed)


def _add_row(
    n: int, tables: dict[int, dict[str, float]], by_table: dict[int, list[PrintedFigure]]
) -> None:
    """Every table's figures for one length."""
    printed, rng = tables[n], np.random.default_rng(n)
    expected = expected_rescaled_range(n)

    def add(
        table: int,
        name: str,
        column: str,
        computed: float,
        limit: float = _LAST_DIGIT,
        **erratum: Any,
    ) -> None:
        item = f"Table {table}, N = {n}, {name}"
        by_table[table].append(
            PrintedFigure.compare(item, printed[column], computed, limit, **erratum)
        )

    def simulated(table: int, name: str, column: str, found: MonteCarloMean) -> None:
        se = printed[f"{column}_se"]
        reason = _CAUCHY if column == "cauchy" else "Beyond Monte Carlo error."
        limit = _STANDARD_ERRORS * math.hypot(se, found.se)
        se_limit = _SE_TOLERANCE * se + _LAST_DIGIT / 2
        add(table, name, column, found.mean, limit, reason=reason)
        add(table, f"{name}, standard error", f"{column}_se", found.se, se_limit, reason=reason)

    def mean_rar(process: Process) -> MonteCarloMean:
        return MonteCarloMean.of(simulated_rar(process, n, _REPLICATES, rng))

    add(5, "Anis and Lloyd", "anis_lloyd", expected)
    add(5, "Feller", "feller", FELLER_COEFFICIENT * math.sqrt(n))
    normal = simulated_rar(Process("normal"), n, _REPLICATES, rng)
    simulated(5, "normal", "normal", MonteCarloMean.of(normal))
    for process in (Process("gamma", 0.1), Process("stable", 1.3), Process("cauchy")):
        simulated(5, process.kind, process.kind, mean_rar(process))

    add(6, "K'", "k_prime", float(hurst_k(expected, n)))
    simulated(6, "E(K)", "k", MonteCarloMean.of(hurst_k(normal, n)))
    add(
        6,
        "YH'",
        "yh_prime",
        float(gomide_yh(expected, n)),
        corrected=printed["yh_prime"] - math.log(1.2533) / 2 / math.log(n),
        reason="The table used the square root of 1.2533 in equation 56.",
    )

    for h in (0.7, 0.9):
        simulated(7, f"H = {h}", f"fgn_{h}", mean_rar(Process("fgn", h)))
    for table, phi in _MARKOV_TABLES.items():
        process, column = Process("ar1", phi), f"siddiqui_{phi}"
        add(
            table,
            "asymptotic",
            column,
            process.asymptotic_rar(n) or math.nan,
            corrected=tables[100][column] * math.sqrt(n / 100),
            reason="A misprint: the column grows as the square root of N from its other entries.",
        )
        simulated(table, "simulated", f"ar1_{phi}", mean_rar(process))


def _text_figures(tables: dict[int, dict[str, float]]) -> Iterator[PrintedFigure]:
    yield PrintedFigure.compare("Equation 18, coefficient", 1.2533, FELLER_COEFFICIENT, _LAST_DIGIT)
    # On a logarithmic scale 80 and 125 lie equally far from 100.
    slope = math.log(tables[125]["anis_lloyd"] / tables[80]["anis_lloyd"]) / math.log(125 / 80)
    for n, printed in _LOCAL_EXPONENTS.items():
        yield PrintedFigure.compare(
            f"Text, h({n})",
            printed,
            local_hurst_exponent(n),
            _LAST_DIGIT,
            corrected=slope if n == 100 else None,
            reason=f"Table 5's own entries for N = 80 and 125 give {slope:.4f}."
            if n == 100
            else "",
        )
    for name, printed in (("mean K", 0.73), ("standard deviation of K", 0.09), ("mean YH", 0.57)):
        yield PrintedFigure.no_data(
            f"Text, Hurst's 690 series, {name}", printed, "The paper does not give the series."
        )
