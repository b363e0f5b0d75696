"""How often the stated storage, shifts and intervals are right, on simulated and real rivers.

    python benchmarks/finding_rates.py [TABLE...] [--records N] [--network FOLDER]

Prints Markdown tables. The folder holds mopex-monthly.csv (station, month, flow, rainfall) and
mopex-stations.csv (station, gagesii_class); without it the real gauges are left out.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from trend_error_rates import print_heading, print_row

from gaugebook.plugin import FloatArray, Selection, Series, select
from gaugebook_methods.long_memory.synthetic.design import needed_storage
from gaugebook_methods.long_memory.synthetic.within_year import drawdown, year_patterns
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationModel
from gaugebook_methods.numerics.fgn.fit import H_LIMITS, estimate_h
from gaugebook_methods.numerics.hurst_interval import hurst_interval
from gaugebook_methods.trend_tests import CHANGE_POINT, CHANGE_POINTS, REGIONAL_MANN_KENDALL, TREND

NOISES = {
    "white": CorrelationModel(),
    "AR(1) 0.4": CorrelationModel(ar=0.4),
    "FGN 0.7": CorrelationModel(h=0.7),
    "FGN 0.8": CorrelationModel(h=0.8),
    "FGN 0.9": CorrelationModel(h=0.9),
}
FLOWS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "log-normal, CV 0.3": lambda scores: np.exp(0.2936 * scores),
    "gamma, CV 0.5": lambda scores: np.interp(scores, SCORES, GAMMA),
    "a fifth dry": lambda scores: np.maximum(scores + 0.84, 0) ** 1.5,
}
SCORES = np.linspace(-7, 7, 2001)
GAMMA = stats.gamma(4).ppf(stats.norm.cdf(SCORES))
LIFE = 50


def factor(noise: str, n: int) -> FloatArray:
    lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return np.linalg.cholesky(NOISES[noise].autocorrelation(n)[lags])


def reliability(noise: str, flows: str, n: int, records: int) -> str:
    """Each record's 95% storage is tried on 100 true continuations of that record."""
    rng, mixing = np.random.default_rng([n, list(NOISES).index(noise)]), factor(noise, n + LIFE)
    enough = []
    for _ in range(records):
        shocks = rng.standard_normal((100, n + LIFE))
        shocks[:, :n] = shocks[0, :n]
        whole = FLOWS[flows](shocks @ mixing.T)
        record = whole[0, :n]
        release = 0.8 * record.mean()
        design = np.quantile(needed_storage(record, np.array([release]), LIFE, 1000, rng), 0.95)
        enough.append(np.mean(drawdown(whole[:, n:], release).max(axis=1) <= design))
    return f"{np.mean(enough):.1%} ± {100 * stats.sem(enough):.1f}"


def storage(options: argparse.Namespace) -> None:
    print_heading("flows", "years", *NOISES)
    for flows in FLOWS:
        for n in (40,) if flows == "a fifth dry" else (20, 40, 100):
            cells = (reliability(noise, flows, n, options.records) for noise in NOISES)
            print_row(flows, str(n), *cells)


def seasonal_reliability(noise: str, draft: float, n: int, records: int) -> str:
    """As `reliability`, on months with a dry season, which vary by 40% and follow one another."""
    rng, mixing = np.random.default_rng([n, list(NOISES).index(noise)]), factor(noise, n + LIFE)
    cycle, linked = np.cos(np.arange(12) * np.pi / 6), factor("AR(1) 0.4", 12)
    enough = []
    for _ in range(records):
        shocks, within = (rng.standard_normal((50, n + LIFE, *more)) for more in ((), (12,)))
        shocks[:, :n] = shocks[0, :n]
        logs = 0.25 * (shocks @ mixing.T)[..., np.newaxis] + cycle + 0.4 * within @ linked.T
        whole = np.exp(logs).reshape(50, -1)
        months = Series.of("month", 12 * 1901 + np.arange(12 * n), whole[0, : 12 * n], unit="m3")
        years = select(months, Selection(stat="sum")).series
        release, patterns = np.array([draft * years.values.mean()]), year_patterns(years, months)
        design = np.quantile(needed_storage(years.values, release, LIFE, 1000, rng, patterns), 0.95)
        enough.append(np.mean(drawdown(whole[:, 12 * n :], release / 12).max(axis=1) <= design))
    return f"{np.mean(enough):.1%} ± {100 * stats.sem(enough):.1f}"


def seasons(options: argparse.Namespace) -> None:
    drafts = (0.3, 0.5, 0.8)
    print_heading("noise", "years", *(f"draft {draft}" for draft in drafts))
    for noise, n in (("white", 20), ("white", 60), ("FGN 0.8", 40)):
        cells = (seasonal_reliability(noise, draft, n, options.records // 3) for draft in drafts)
        print_row(noise, str(n), *cells)


def rivers(noise: str, n: int, records: int) -> FloatArray:
    """Standard normal records, a row each."""
    rng = np.random.default_rng([n, list(NOISES).index(noise)])
    return rng.standard_normal((records, n)) @ factor(noise, n).T


def share(outcomes: Iterable[object]) -> str:
    return f"{np.mean([bool(each) for each in outcomes]):.1%}"


def shifts(options: argparse.Namespace) -> None:
    def run(records: FloatArray) -> list[dict[str, Any]]:
        return [CHANGE_POINTS(Series.annual(each)).values for each in records]

    tried = ("white", "FGN 0.8", "FGN 0.9")
    print_heading("no change: shift found, spread found", *tried)
    for flows, n in zip([*FLOWS], (100, 30, 60), strict=True):
        found = [run(FLOWS[flows](rivers(noise, n, options.records))) for noise in tried]
        keys = ("significant", "spread_significant")
        cells = (", ".join(share(one[key] for one in some) for key in keys) for some in found)
        print_row(f"{n} years, {flows}", *cells)
    print_heading("change", "years", "noise", "shift found", "right count", "spread found")
    for n, noise in ((30, "white"), (60, "white"), (60, "FGN 0.7")):
        third, half = 3 * np.arange(n) // n, 2 * np.arange(n) // n
        noises = rivers(noise, n, options.records // 2)
        for name, count, records in (
            ("middle third 2.5 lower", 2, noises - 2.5 * (third == 1)),
            ("second half 2.5 lower", 1, noises - 2.5 * half),
            ("spread falls to a third", 0, noises / (1 + 2 * half)),
        ):
            some = run(20 + records)
            print_row(
                *(name, str(n), noise, share(one["significant"] for one in some)),
                share(one["count"] == count for one in some),
                share(one["spread_significant"] for one in some),
            )


def covers(record: FloatArray, h: float) -> bool:
    """With the interval of `fgn-fit`. A record that gets none counts as a miss."""
    found = hurst_interval(record, np.arange(record.size), 0.05)
    given = found.h not in H_LIMITS or estimate_h(record).h_se is not None
    return given and found.low <= h <= found.high


def hurst(options: argparse.Namespace) -> None:
    truths, count = (
        {noise: one.h for noise, one in NOISES.items() if not one.ar},
        2 * options.records,
    )
    print_heading("years", *truths)
    for n in (20, 40, 100):
        cells = (share(covers(each, h) for each in rivers(k, n, count)) for k, h in truths.items())
        print_row(str(n), *cells)


def reference_gauges(folder: Path) -> Iterator[tuple[Series, Series]]:
    """The flow and the rainfall of each near-natural gauge, in water years."""
    stations = pd.read_csv(folder / "mopex-stations.csv", dtype=str)
    months = pd.read_csv(folder / "mopex-monthly.csv", dtype={"station": str})
    months["year"] = pd.PeriodIndex(months["month"], freq="M").asfreq("Y-SEP").year
    for station in stations["station"][stations["gagesii_class"] == "Ref"]:
        own = months[months["station"] == station].groupby("year")[["flow", "rainfall"]]
        years = own.sum(min_count=12).dropna()
        flow, rain = (Series.of("year", years.index, years[name]) for name in years)
        yield flow, rain


def rainfall(options: argparse.Namespace) -> None:
    def found(pairs: list[tuple[Series, Series]], drop: float) -> Iterator[str]:
        for method in (CHANGE_POINT, TREND):
            for given in (False, True):
                yield share(
                    method(
                        replace(
                            flow, values=flow.values * (1 - drop * (flow.times > flow.times.mean()))
                        ),
                        rainfall=rain if given else None,
                    ).values["significant"]
                    for flow, rain in pairs
                )

    print_heading("rivers", "drop", "`change-point`", "with rainfall", "`trend`", "with rainfall")
    if options.network:
        gauges = list(reference_gauges(options.network))
        for drop in (0.2, 0.0):
            print_row(f"{len(gauges)} reference gauges", f"{drop:.0%}", *found(gauges, drop))
    rng = np.random.default_rng(0)
    for noise, fall in (("white", 0.2), ("FGN 0.8", 0.0)):
        pairs = []
        for rest in rivers(noise, 50, options.records // 2):
            rain = rng.lognormal(0, 0.15, 51) * (1 - fall * (np.arange(51) > 25))
            flow = rain[1:] ** 2 * rain[:-1] ** 0.3 * np.exp(0.12 * rest)
            pairs.append((Series.annual(flow), Series.annual(rain[1:])))
        print_row(f"{noise}, rainfall falls {fall:.0%}", "0%", *found(pairs, 0.0))


def regional(options: argparse.Namespace) -> None:
    keys = ("independent_p_value", "p_value", "persistent_p_value")
    print_heading("noise", "correlation", *(f"`{key}`" for key in keys))
    for noise, correlation in (("white", 0.0), ("white", 0.6), ("FGN 0.7", 0.6), ("FGN 0.9", 0.6)):
        parts = rivers(noise, 50, 11 * 2 * options.records).reshape(-1, 11, 50)
        regions = correlation**0.5 * parts[:, :1] + (1 - correlation) ** 0.5 * parts[:, 1:]
        found = [REGIONAL_MANN_KENDALL(list(region)).values for region in regions]
        print_row(
            noise, f"{correlation:g}", *(share(one[k] <= 0.05 for one in found) for k in keys)
        )


TABLES = {table.__name__: table for table in (storage, seasons, shifts, hurst, rainfall, regional)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--records", type=int, default=300, help="for each figure")
    parser.add_argument("--network", type=Path, help="the folder of the real gauges")
    options = parser.parse_args()
    for name in options.tables or TABLES:
        TABLES[name](options)


if __name__ == "__main__":
    main()
