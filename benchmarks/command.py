"""Run each row beside its peer, check that the answers agree, and print the ratios.

Exit status: 0 if all answers agree, 1 if not (or, with --strict, if a target is not met).
"""

import argparse
import os
import platform
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import psutil

from benchmarks.figures import DisagreementError, Row, Trial, UnavailableError
from benchmarks.rows import (
    archive_size,
    bundles,
    floods,
    forecasts,
    method_growth,
    models,
    network,
    recording,
    serving,
    trends,
    updates,
)

ROWS: dict[str, Row] = {
    "mann-kendall": trends.mann_kendall,
    "mann-kendall-daily": trends.mann_kendall_daily,
    "pettitt": trends.pettitt,
    "fgn-fit": models.fgn_fit,
    "whittle": models.whittle,
    "fgn-traces": models.fgn_traces,
    "arma-grid": models.arma_grid,
    "bulletin-17c": floods.bulletin17c,
    "monthly-hindcast": forecasts.monthly_hindcast,
    "recording": recording.recording,
    "start-up": recording.start_up,
    "import": recording.import_csv,
    "network": network.network,
    "workers": network.workers,
    "parallel-import": network.parallel_import,
    "updates": updates.updates,
    "verify": updates.verify,
    "bundles": bundles.bundles,
    "archive-sqlite": archive_size.on_sqlite,
    "archive-postgres": archive_size.on_postgres,
    "million": archive_size.million,
    "serve": serving.on_sqlite,
    "serve-postgres": serving.on_postgres,
    "methods": method_growth.methods,
}


def main(arguments: Sequence[str] | None = None, rows: Mapping[str, Row] = ROWS) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:20}{row.__doc__}" for name, row in rows.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="ROW", help="by default, all but million")
    parser.add_argument("--quick", action="store_true", help="small sizes, and no verdicts")
    parser.add_argument("--strict", action="store_true", help="fail on a miss or a skipped row")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in rows]:
        parser.error(f"there is no row {unknown[0]}. Choose from {', '.join(rows)}.")

    print(_machine())
    tally: Counter[str] = Counter()
    for name in options.names or [name for name in rows if name != "million"]:
        print(f"\n{name}: {rows[name].__doc__}", flush=True)
        tally += _run(rows[name], options.quick)
    print("\n" + (", ".join(f"{count} {word}" for word, count in tally.items()) or "Done") + ".")
    fatal = ["in disagreement", *(["not met", "skipped"] if options.strict else [])]
    return int(any(tally[word] for word in fatal))


def _run(row: Row, quick: bool) -> Counter[str]:
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(prefix="gaugebook-bench-") as folder:
        try:
            for figure in row(Trial(Path(folder), quick)):
                # The targets are set for the full sizes.
                judged = figure.met is not None and not quick
                verdict = ("met" if figure.met else "not met") if judged else ""
                print(f"  {figure.line}  {verdict}".rstrip(), flush=True)
                tally.update([verdict] if judged else [])
        except DisagreementError as error:
            print(f"  THE ANSWERS DISAGREE: {error}")
            tally["in disagreement"] += 1
        except UnavailableError as error:
            print(f"  Skipped: {error}")
            tally["skipped"] += 1
    return tally


def _machine() -> str:
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, Python {platform.python_version()}, "
        f"numpy {np.__version__}, load {psutil.getloadavg()[0]:.1f}"
    )
