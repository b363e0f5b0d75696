"""What the methods ask of a record of flows."""

from dataclasses import replace

import numpy as np

from gaugebook.plugin import (
    FloatArray,
    InputError,
    IntArray,
    Series,
    count_of,
    format_number,
    listing,
)

FEWEST_YEARS = 10
FULL_SHARE = 0.9
_MOST_YEARS = 3000
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def check_flows(series: Series, method: str) -> None:
    """Refuse logarithms and negative flows. Zero is a flow."""
    if series.transform:
        raise InputError(f"{method} works on the flows themselves. Leave out --transform.")
    if (negative := series.values < 0).any():
        first = int(negative.argmax())
        raise InputError(
            f"{series.label} is {format_number(series.values[first])} in {series.label_at(first)}, "
            f"and {method} needs flows of zero or more. If that number marks a missing value, "
            "import the file again with --missing; otherwise choose another period."
        )


def water_years(series: Series, start: int | None = None) -> IntArray:
    """The year of each day or month, named by the calendar year in which it ends."""
    start = start or series.year_start or 1
    years = np.floor(series.years).astype(np.int64)
    return years + ((series.months >= start) & (start > 1))


def check_years(series: Series, count: int, method: str, noun: str, notes: list[str]) -> None:
    """``notes`` say what was left out, and so why there may be too few."""
    has = f"{series.label} has {count_of(count, noun)}"
    if count < FEWEST_YEARS:
        advice = f"{has}, and {method} needs at least {FEWEST_YEARS}. Use a longer record."
        raise InputError(" ".join([advice, *notes]))
    if count > _MOST_YEARS:
        raise InputError(f"{has}, and the limit for {method} is {_MOST_YEARS:,}. Use --from.")


def name_years(years: list[int]) -> str:
    return listing([str(year) for year in years], most=8)


def whole_years(series: Series, start: int) -> tuple[dict[int, slice], list[str]]:
    """Where each year with nine tenths of its days or months lies, and what was left out.

    A month that has no value in any year is taken as out of season, and not as missing.
    """
    months = np.unique(series.months[series.present])
    years = water_years(series, start)
    names, firsts = np.unique(years, return_index=True)
    if names.size < 3:
        months = np.arange(1, 13)
    full = _MONTH_DAYS[months - 1].sum() if series.step == "day" else months.size
    counts = np.add.reduceat(series.present.astype(np.int64), firsts)
    kept = counts >= FULL_SHARE * full
    warnings = []
    if months.size < 12:
        season = listing([str(month) for month in months], most=12)
        warnings.append(f"{series.label} has values only in months {season}: this is of those.")
    if (short := names[~kept & (counts > 0)]).size:
        warnings.append(
            f"Under {FULL_SHARE:.0%} of the values of {name_years(short.tolist())} are present: "
            "left out of the annual values."
        )
    if (partial := names[kept & (counts < full)]).size:
        warnings.append(
            f"Some values of {name_years(partial.tolist())} are missing, and the year's extreme "
            "may be among them."
        )
    spans = map(slice, firsts.tolist(), [*firsts[1:].tolist(), len(series)])
    return {y: span for y, span, k in zip(names.tolist(), spans, kept, strict=True) if k}, warnings


def by_year(series: Series, values: dict[int, float], start: int | None = None) -> Series:
    """An annual series with the label and unit of ``series``."""
    annual = Series.of("year", list(values), list(values.values()), unit=series.unit).trimmed()
    start = start or series.year_start
    return replace(annual, label=series.label, year_start=start, season=series.season)


def exceeded(flows: FloatArray, percent: FloatArray | float) -> FloatArray:
    """The flow that is exceeded so often, by Weibull's positions. Gaps do not count."""
    present = flows[~np.isnan(flows)]
    return np.asarray(np.quantile(present, 1 - np.asarray(percent) / 100, method="weibull"))
