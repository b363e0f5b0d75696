"""Signs that a forecast has a typing error, or is in another unit than its record."""

from collections.abc import Sequence

import numpy as np

from gaugebook.display.wording import count_of, format_number, with_unit
from gaugebook.errors import InputError
from gaugebook.model.runs.forecast import Forecast
from gaugebook.series.series import Series

_ENOUGH_YEARS = 10


def question_wild_values(forecasts: Sequence[Forecast], record: Series) -> None:
    """Refuse central values that the river is most unlikely to reach."""
    seen = record.values[record.present]
    stated = [pair for one in forecasts for pair in zip(one.time, one.value, strict=True)]
    if not seen.size or not np.abs(seen).max():
        return
    least, most = float(seen.min()), float(seen.max())
    # One flood day can dwarf a short record, and one dry day is nothing unusual.
    low, high = 0 if least >= 0 else 10 * least, 10 * np.abs(seen).max()
    if record.step == "year" and seen.size >= _ENOUGH_YEARS and 0 < least < most:
        # Narrow enough to catch a misplaced decimal point.
        low, high = (
            least * min(least / most, 0.5),
            min(high, most + 3 * max(most - least, most / 3)),
        )
    wild = [(time, value) for time, value in stated if not low <= value <= high]
    if not wild and 0 < np.mean([value for _, value in stated]) < least / 10:
        wild = stated
    if wild:
        time, value = wild[0]
        more = (
            f", and {count_of(len(wild) - 1, 'other is', 'others are')} as wild" if wild[1:] else ""
        )
        raise InputError(
            f"The forecast for {time} is {with_unit(format_number(value, 4), record.unit)}{more}, "
            f"but {record.label} ranges from {format_number(least, 4)} to "
            f"{format_number(most, 4)}. Nothing was recorded. Check the number, --unit and --stat, "
            "or use --force if it is meant."
        )
