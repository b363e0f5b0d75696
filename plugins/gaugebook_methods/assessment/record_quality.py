"""The ``record-quality`` method: how complete a record is, and which values look doubtful."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import (
    Method,
    Needs,
    Params,
    Result,
    Selection,
    Series,
    count_of,
    format_number,
    listing,
    select,
)
from gaugebook_methods.assessment import screening
from gaugebook_methods.assessment.quality_plot import plot_quality
from gaugebook_methods.numerics.windows import spells
from gaugebook_methods.presentation.phrases import no_test

_NOUNS = {"year": "annual value", "month": "monthly value", "day": "daily value", "event": "event"}
_LEAST_REPEAT = {"year": 3, "month": 4, "day": 15, "event": 3}
_LEAST_STRAIGHT = {"year": 5, "month": 5, "day": 15}
# A record has twelve times as many months as years in which to lie far out by chance.
_OUTLIER_LIMITS = {"year": 3.5, "month": 5.0, "event": 3.5}
_MOST_ROWS = 500


class QualityParams(Params):
    least_repeat: int | None = Field(
        default=None,
        ge=2,
        le=10_000,
        description="How many equal values in a row are doubtful. By default 15 days, 4 months, "
        "or 3 years or events.",
    )


@dataclass(frozen=True)
class Doubt:
    """One kind of doubtful value, and where it is found."""

    kind: str
    singular: str
    plural: str
    advice: str
    spans: list[slice]

    @property
    def size(self) -> int:
        return sum(span.stop - span.start for span in self.spans)

    def __str__(self) -> str:
        return count_of(self.size, self.singular, self.plural)


def outlying(series: Series) -> screening.Mask:
    if series.step == "day":
        return screening.spikes(series.values)
    groups = series.months if series.step == "month" else np.zeros(len(series))
    found = np.zeros(len(series), dtype=bool)
    for group in np.unique(groups):
        alike = groups == group
        found[alike] = screening.outliers(series.values[alike], _OUTLIER_LIMITS[series.step])
    return found


def _doubts(series: Series, params: QualityParams) -> list[Doubt]:
    values, step = series.values, series.step
    lines = screening.straight(values, _LEAST_STRAIGHT[step]) if step != "event" else []
    singly = [slice(place, place + 1) for place in np.flatnonzero(outlying(series)).tolist()]
    return [
        Doubt(
            "negatives",
            "negative value",
            "negative values",
            "Unless the series is of departures or levels, these may be codes for a gap.",
            spells(values < 0),
        ),
        Doubt(
            "outliers",
            "outlier",
            "outliers",
            "An outlier may well be real: check it against the source before leaving it out.",
            singly,
        ),
        Doubt(
            "repeated",
            "value that repeats",
            "values that repeat",
            "Ice, regulation, rounding or a stuck gauge can each hold a value still.",
            screening.repeated(values, params.least_repeat or _LEAST_REPEAT[step]),
        ),
        Doubt(
            "straight",
            "value on a straight line",
            "values on a straight line",
            "They may have been filled in by interpolation.",
            lines,
        ),
    ]


def _name(series: Series, span: slice) -> str:
    first, last = series.label_at(span.start), series.label_at(span.stop - 1)
    return first if first == last else f"{first} to {last}"


def _longest(spans: list[slice]) -> list[slice]:
    """Longest first, and no more than a table should hold."""
    return sorted(spans, key=lambda span: span.start - span.stop)[:_MOST_ROWS]


def _span_table(series: Series, spans: list[slice]) -> dict[str, list[Any]]:
    return {
        "time": [series.label_at(span.start) for span in spans],
        "last": [series.label_at(span.stop - 1) for span in spans],
        "length": [span.stop - span.start for span in spans],
    }


def _summary(series: Series, regular: Series, gaps: list[slice], doubts: list[Doubt]) -> str:
    held = f"{count_of(series.count, _NOUNS[series.step])}, {_name(series, slice(0, len(series)))}"
    missing = len(regular) - regular.count
    completeness = "with no gaps"
    if gaps:
        where = _name(regular, _longest(gaps)[0])
        completeness = (
            f"with {count_of(missing, regular.step)} missing "
            f"({format_number(100 * missing / len(regular), 2)}%) in {count_of(len(gaps), 'gap')} "
            f"({'the longest is ' if len(gaps) > 1 else ''}{where})"
        )
    found = listing([str(doubt) for doubt in doubts if doubt.spans])
    screened = f"screening found {found}" if found else "screening found nothing doubtful"
    return f"The record holds {held}, {completeness}; {screened}."


def _warnings(series: Series, doubts: list[Doubt], flags: Counter[str]) -> list[str]:
    warnings = []
    for doubt in doubts:
        if doubt.spans:
            names = [_name(series, span) for span in _longest(doubt.spans)[:3]]
            if len(doubt.spans) > 3:
                names[2] = f"{len(doubt.spans) - 2:,} more"
            warnings.append(f"{doubt}: {listing(names)}. {doubt.advice}")
    if flags:
        counts = [f"{flag} ({count:,})" for flag, count in flags.most_common()]
        warnings.append(f"The source flags its values as {listing(counts)}. All are used alike.")
    return warnings


def _gauged(series: Series) -> tuple[Series, list[int]]:
    """The record without its historic floods, and their positions.

    They are known because they were large, so they would all pass for outliers.
    """
    historic = series.flagged("historic") & series.present
    if not historic.any() or historic.sum() == series.count:
        return series.trimmed(), []
    gauged = replace(series, values=np.where(historic, np.nan, series.values))
    return gauged.trimmed(), np.flatnonzero(historic).tolist()


def _compute(stored: Series, params: QualityParams, _: np.random.Generator) -> Result:
    series, historic = _gauged(stored)
    # Events come when they will, so what can be missing is a year without any.
    regular = select(series, Selection(step="year")).series if series.step == "event" else series
    gaps, doubts = spells(~regular.present), _doubts(series, params)
    present = series.values[series.present]
    marks = zip(series.flags, series.present.tolist(), strict=False)
    flags = Counter(flag for flag, has_value in marks if flag and has_value)
    listed = [(doubt.kind, span) for doubt in doubts for span in _longest(doubt.spans)]
    listed.sort(key=lambda row: row[1].start)
    tables: dict[str, dict[str, list[Any]]] = {
        "gaps": _span_table(regular, sorted(_longest(gaps), key=lambda span: span.start)),
        "doubtful": {
            **_span_table(series, [span for _, span in listed]),
            "kind": [kind for kind, _ in listed],
            "value": [series.values[span.start] for _, span in listed],
        },
        "flags": {"flag": list(flags), "count": list(flags.values())},
        "historic": {
            "time": [stored.label_at(at) for at in historic],
            "value": stored.values[historic].tolist(),
        },
    }
    per_year = {"year": 1, "month": 12, "day": 365.25}[regular.step]
    values = {
        "count": series.count,
        "years": len(regular) / per_year,
        "missing": len(regular) - regular.count,
        "completeness": regular.count / len(regular),
        "gaps": len(gaps),
        "longest_gap": max((span.stop - span.start for span in gaps), default=0),
        "flagged": flags.total(),
        "historic": len(historic),
        "zeros": np.count_nonzero(present == 0),
        **{doubt.kind: doubt.size for doubt in doubts},
        "mean": present.mean(),
        "median": np.median(present),
        "minimum": present.min(),
        "minimum_time": series.label_at(int(np.nanargmin(series.values))),
        "maximum": present.max(),
        "maximum_time": series.label_at(int(np.nanargmax(series.values))),
    }
    filled = {name: table for name, table in tables.items() if next(iter(table.values()))}
    summary = _summary(series, regular, gaps, doubts)
    if historic:
        summary = f"{summary[:-1]}; it also holds {count_of(len(historic), 'historic flood')}."
    return Result(summary, values, filled, _warnings(series, doubts, flags))


RECORD_QUALITY = Method(
    name="record-quality",
    version="2",
    corrections={"2": "Historic floods were counted and screened among the gauged values."},
    description="Length, gaps, flags and doubtful values of a record, at its own time step.",
    params=QualityParams,
    needs=Needs(
        min_length=1,
        allow_gaps=True,
        allow_constant=True,
        steps=("year", "month", "day", "event"),
        default_step="event",
    ),
    compute=_compute,
    plot=plot_quality,
    conclusion=no_test(),
)
