"""The record's quality and persistence in plain words."""

import math
from calendar import month_name

from gaugebook.plugin import (
    Evidence,
    Finding,
    Inquiry,
    count_of,
    format_p,
    listing,
)
from gaugebook_methods.assessment.headlines import (
    breaks,
    main_change,
    shift_years,
)
from gaugebook_methods.assessment.sizes import sentences, signed
from gaugebook_methods.flow_statistics.records import water_years
from gaugebook_methods.presentation.phrases import amount, coverage, figures

_STRONG_HURST = 0.75
_LEAST_HURST = 0.01
SHORT_YEARS = 30
_MEANS = {
    "year": "The mean",
    "month": "The mean monthly value",
    "day": "The mean daily value",
    "event": "The mean event",
}
_DOUBTS = {
    "negatives": "negative value",
    "outliers": "outlier",
    "repeated": "repeated value",
    "straight": "straight-line value",
}
_HINGING = {
    "mean": "the mean",
    "spread": "the spread behind the forecast's interval",
    "storage": "the storage for 80% of the mean",
    "flood": "the 100-year flood",
    "h": "persistence",
    "trend": "the test for a trend",
    "shift": "the test for a shift",
}


def _outliers(evidence: Evidence) -> list[tuple[str, float]]:
    table = evidence.result.tables.get("doubtful", {"time": [], "kind": [], "value": []})
    rows = zip(table["time"], table["kind"], table["value"], strict=True)
    return [(time, value) for time, kind, value in rows if kind == "outliers"]


def shared_years(inquiry: Inquiry) -> str:
    """Peaks of water years that are counted by calendar years leave some doubled and some empty."""
    record = inquiry.get("record")
    if record is None or record.series.step != "event":
        return ""
    start = inquiry.selection.year_start or 1
    years = water_years(record.series, start)[record.series.present]
    if not (extra := years.size - len(set(years.tolist()))):
        return ""
    return (
        f"In years from {month_name[start]}, {extra} of the {years.size} events share a year with "
        "another: if each is the peak of a water year, these findings lose peaks and show false "
        "gaps, so give its first month with --year-start."
    )


def quality(evidence: Evidence, inquiry: Inquiry) -> Finding:
    values, series = dict(evidence.result.values), evidence.series
    years, share = values["years"], values["completeness"]
    length = count_of(round(years), "year") if years >= 1 else "Under a year"
    # Rounding down keeps a record with a gap from being called 100% complete.
    state = "complete" if share == 1 else f"{math.floor(1000 * share) / 10:g}% complete"
    verdict = f"{length}, {state}{', but short' if years < SHORT_YEARS else ''}."
    detail = [f"{_MEANS[series.step]} is {amount(values['mean'], series.unit)}."]
    if values["zeros"]:
        detail.append(f"{count_of(values['zeros'], 'value is', 'values are')} zero.")
    if old := evidence.result.tables.get("historic"):
        floods = count_of(len(old["time"]), "historic flood")
        detail.append(
            f"Set aside: {floods} from outside the gauged years ({listing(old['time'])})."
        )
    outliers, excused = [time for time, _ in _outliers(evidence)], 0
    if series.step == "year" and breaks(inquiry):
        # A year may be far from the whole record only because its own regime is.
        doubtful = inquiry.get("doubtful-years")
        within = doubtful.result.tables["years"]["time"] if doubtful else []
        outliers = [time for time in outliers if time in within]
        excused, values["outliers"] = values["outliers"] - len(outliers), len(outliers)
    doubts = [
        count_of(values[key], noun)
        + (f" ({listing(outliers, most=3)})" if key == "outliers" else "")
        for key, noun in _DOUBTS.items()
        if values[key]
    ]
    # A whole year may be doubtful though none of its days or months is.
    scope = f" in single {series.step}s" if series.step in ("month", "day") else ""
    detail.append(f"Screening found {listing(doubts) or f'nothing doubtful{scope}'}.")
    detail.append(shared_years(inquiry))
    if excused:
        years_are = count_of(excused, "year is", "years are")
        detail.append(f"{years_are} far from the whole record, but usual for the regime.")
    if series.step == "day" and values["maximum_time"] in outliers:
        detail.append(
            f"The highest day of all, {values['maximum_time']}, is such a lone spike: check it, "
            "since the findings on floods use it."
        )
    elif series.step != "year" and outliers:
        detail.append("The other findings use these values as they are.")
    plain = series.step == "year" and not doubts and share == 1 and inquiry.get("trend")
    return Finding(verdict, sentences(*detail), "omitted" if plain else "shown")


def doubtful_values(evidence: Evidence) -> str:
    """``1931 (54,000 m3/s, where 5400 is typical)``."""
    table = evidence.result.tables["years"]
    if len(table["time"]) > 1:
        return listing(table["time"])
    value, typical = amount(table["value"][0], evidence.series.unit), figures(table["typical"][0])
    return f"{table['time'][0]} ({value}, where {typical} is typical)"


def hinging(evidence: Evidence, inquiry: Inquiry) -> list[tuple[str, str]]:
    """Each finding that hinges on the doubtful years, with what becomes of it without them."""
    table, found = evidence.result.tables["influence"], []
    years, storage = evidence.result.tables["years"], inquiry.get("storage")
    are_wet = all(v > usual for v, usual in zip(years["value"], years["typical"], strict=True))
    # A release is set where the design leaves out years that are far too wet.
    counts_on_them = storage is not None and not (are_wet and storage.params.release)
    for measure, given, without, hinges in zip(
        *(table[name] for name in ("measure", "given", "without", "hinges")), strict=True
    ):
        if not hinges or (measure == "storage" and not counts_on_them):
            continue
        if measure == "h":
            change = f"H goes from {given:.2f} to {without:.2f}"
        elif measure in ("trend", "shift"):
            change = f"from {format_p(given)} to {format_p(without)}"
        else:
            change = signed(100 * (without / given - 1)) if given else "from none"
        found.append((_HINGING[measure], change))
    return found


def doubts(evidence: Evidence, inquiry: Inquiry) -> Finding:
    many, hinge = evidence.result.values["count"] > 1, hinging(evidence, inquiry)
    verdict = f"{doubtful_values(evidence)} {'are' if many else 'is'} doubtful."
    advice = f"Far from the other years, but perhaps real: check {'them' if many else 'it'}."
    instead = "With typical years instead" if many else "With a typical year instead"
    if not hinge:
        detail = f"{advice} {instead}, the mean, the spread and the tests change little."
        return Finding(verdict, detail, "omitted")
    changes = "; ".join(f"{what} ({change})" for what, change in hinge)
    return Finding(verdict, f"{advice} {instead}, these change: {changes}.")


def _hurst(found: dict[str, float], alpha: float) -> str:
    limits = f"{coverage(alpha)} interval {found['h_low']:.2f} to {found['h_high']:.2f}"
    return f"{found['h']:.2f} ({limits})"


def persistence(evidence: Evidence, inquiry: Inquiry) -> Finding:
    found, series, alpha = evidence.result.values, evidence.series, evidence.params.alpha
    whole = evidence is inquiry.get("persistence")
    main, regimes = main_change(inquiry) if whole else None, inquiry.get("regimes")
    if found["h_low"] is None or found["h_high"] is None or found["h"] < _LEAST_HURST:
        detail = (
            f"The {len(series):,} {series.step}s give no usable estimate of the Hurst coefficient."
        )
        verdict = "The record is too short to tell"
        # A long record has none if H is at a limit, which more years would not mend.
        if len(series) >= SHORT_YEARS:
            verdict = "Persistence cannot be measured"
            detail += " The record may not be stationary: look for a trend or a shift."
    else:
        verdict = "No clear persistence"
        if found["h_low"] > 0.5:
            runs = "long runs" if found["h"] >= _STRONG_HURST else "runs"
            verdict = f"High and low {series.step}s come in {runs}"
        elif found["h_high"] < 0.5:
            verdict = f"High and low {series.step}s tend to alternate"
        detail = (
            f"The Hurst coefficient is {_hurst(found, alpha)}, where independent {series.step}s "
            "would give 0.5."
        )
    apart = regimes.result.values if regimes else {}
    if main and shift_years(inquiry) and apart.get("count") and apart["h_low"] is not None:
        shifts = "the shifts" if apart["count"] > 1 else "the shift"
        detail += f" Apart from {shifts}, it is {_hurst(apart, alpha)}."
        if apart["h_low"] <= 0.5 <= apart["h_high"]:
            verdict = f"No clear persistence apart from {shifts}"
    elif main:
        detail += " A change in level raises it, so this may overstate the river's own memory."
    return Finding(f"{verdict}.", detail, "folded" if whole else "omitted")
