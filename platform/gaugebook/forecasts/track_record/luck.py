"""Of many track records, some are called better than climatology by luck."""

from collections.abc import Iterable, Mapping
from typing import Any

from gaugebook.display.wording import count_of
from gaugebook.scores.skill import ALPHA


def luck_among(scorings: Iterable[Mapping[str, Any]]) -> str | None:
    """How many such verdicts outlast Benjamini and Hochberg's rule, if any is one of several."""
    tested = [values for values in scorings if values.get("p_value") is not None]
    better = sum(values["verdict"] == "better" for values in tested)
    if not better or len(tested) < 2:
        return None
    from scipy.stats import false_discovery_control

    # A small p-value for being worse must lend no support to the others.
    p_values = [values["p_value"] if values["verdict"] == "better" else 1.0 for values in tested]
    kept = int((false_discovery_control(p_values) <= ALPHA).sum())
    remain = count_of(kept, "remains", "remain") if kept else "none remains"
    return (
        f"Of {len(tested):,} track records with enough cases to test, "
        f"{count_of(better, 'is', 'are')} better than climatology. Allowing for luck in so many "
        f"tests, {remain} so (false discovery rate {ALPHA:.0%})."
    )
