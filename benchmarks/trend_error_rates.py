"""How often the trend and change-point tests raise an alarm on simulated records.

    python benchmarks/trend_error_rates.py [--records 2000] [--peer-records 500]

Prints Markdown tables.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.arma.model import Arma, simulate_arma
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.trend_tests import register_methods
from gaugebook_methods.trend_tests.persistent.effect import sign_evidence
from gaugebook_methods.trend_tests.persistent.shape import change_shapes
from gaugebook_methods.trend_tests.persistent.step_search import step_p_values

ALPHA = 0.05
RECORDS_A_GAP_PATTERN = 50
METHODS = {method.name: method for method in register_methods()}

PROCESSES: dict[str, Callable[[int, int, np.random.Generator], FloatArray]] = {
    "white": lambda n, count, rng: rng.standard_normal((count, n)),
    "FGN 0.7": lambda n, count, rng: simulate_fgn(0.7, n, count, rng),
    "FGN 0.8": lambda n, count, rng: simulate_fgn(0.8, n, count, rng),
    "FGN 0.9": lambda n, count, rng: simulate_fgn(0.9, n, count, rng),
    "AR(1) 0.5": lambda n, count, rng: simulate_arma(Arma(ar=(0.5,)), n, count, rng),
}
FORMS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "normal": lambda traces: traces,
    "log-normal": np.exp,
    "a tenth missing": lambda traces: traces,
    "a third dry": lambda traces: np.maximum(traces - np.quantile(traces, 1 / 3, 0), 0),
}


@dataclass(frozen=True)
class Batch:
    """Records, a column each, with the same years present."""

    records: FloatArray
    years: IntArray


def one_by_one(method: str, **params: Any) -> Callable[[Batch], FloatArray]:
    test = partial(METHODS[method], **params)
    return lambda batch: np.array([test(record).values["p_value"] for record in batch.records.T])


# The functions that give the two methods their p-values, called on whole batches for speed.
OWN: dict[str, Callable[[Batch], FloatArray]] = {
    "`trend`": lambda batch: sign_evidence(batch.records, batch.years, 1.0 * batch.years).p_value,
    "`change-point`": lambda batch: step_p_values(
        batch.records, batch.years, change_shapes(batch.records, batch.years)
    ),
}
VARIANTS: dict[str, dict[str, Any]] = {
    "Mann-Kendall": {},
    "Hamed-Rao": {"hamed_rao": True},
    "Yue-Wang": {"yue_wang": True},
    "Yue-Wang, lag one": {"yue_wang": True, "lags": 1},
    "pre-whitened": {"prewhiten": "plain"},
    "trend-free pre-whitened": {"prewhiten": "trend-free"},
}
PEERS = {
    **{name: one_by_one("mann-kendall", **params) for name, params in VARIANTS.items()},
    "`pettitt`": one_by_one("pettitt"),
}


def batches(process: str, form: str, change: FloatArray, count: int) -> Iterator[Batch]:
    n = change.size
    rng = np.random.default_rng([n, list(PROCESSES).index(process), list(FORMS).index(form)])
    records = FORMS[form]((PROCESSES[process](n, count, rng) + change).T)
    if form != "a tenth missing":
        yield Batch(records, np.arange(n))
        return
    for start in range(0, count, RECORDS_A_GAP_PATTERN):
        years = np.sort(rng.choice(n, n - n // 10, replace=False))
        yield Batch(records[years, start : start + RECORDS_A_GAP_PATTERN], years)


def alarms(test: Callable[[Batch], FloatArray], source: Iterable[Batch]) -> str:
    return f"{np.mean(np.concatenate([test(batch) for batch in source]) < ALPHA):.1%}"


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=2000, help="for each of our two tests")
    parser.add_argument("--peer-records", type=int, default=500, help="for each other test")
    options = parser.parse_args()
    counts = dict.fromkeys(OWN, options.records) | dict.fromkeys(PEERS, options.peer_records)

    print_heading("test", "years", "flows", *PROCESSES)
    for name, test in (OWN | PEERS).items():
        for n in (50, 100):
            for form in FORMS if name in OWN else ["normal"]:
                sources = (batches(kind, form, np.zeros(n), counts[name]) for kind in PROCESSES)
                print_row(name, str(n), form, *(alarms(test, source) for source in sources))

    years = np.arange(100)
    changes = {
        "trend": ("white", 1.5 * years / 99),
        "step at year 51": ("white", 1.5 * (years >= 50)),
        "step at year 81": ("white", 1.5 * (years >= 80)),
        "trend in FGN 0.7": ("FGN 0.7", 1.5 * years / 99),
        "step at 51 in FGN 0.7": ("FGN 0.7", 1.5 * (years >= 50)),
    }
    print_heading("test", *changes)
    for name, test in (OWN | PEERS).items():
        sources = (batches(kind, "normal", rise, counts[name]) for kind, rise in changes.values())
        print_row(name, *(alarms(test, source) for source in sources))


if __name__ == "__main__":
    main()
