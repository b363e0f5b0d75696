"""What the record says of the years to come, in plain words: storage and forecasts."""

from calendar import month_name

from gaugebook.plugin import (
    Evidence,
    Finding,
    Inquiry,
    Series,
    format_number,
    listing,
    with_unit,
)
from gaugebook_methods.assessment import weather
from gaugebook_methods.assessment.headlines import (
    breaks,
    headlines,
    main_change,
    strength,
)
from gaugebook_methods.assessment.plans import DRAFT, dry_share, issue_month
from gaugebook_methods.assessment.sizes import sentences
from gaugebook_methods.flow_statistics.records import water_years
from gaugebook_methods.presentation.phrases import amount, figures

_STILL_LOW = 0.95
_FAR_MORE = 3
_TREND_TESTS = ("p_value", "classical_p_value")


def volume(evidence: Evidence, key: str) -> str:
    """A storage, in cubic metres if the flow is a rate."""
    values = evidence.result.values
    unit, factor = values["storage_unit"], 1.0
    if unit != evidence.series.unit and values["cubic_metres_per_unit"]:
        is_large = values["design_storage"] * values["cubic_metres_per_unit"] >= 1e10
        unit, size = ("km3", 1e9) if is_large else ("million m3", 1e6)
        factor = values["cubic_metres_per_unit"] / size
    if not values[key]:
        return "no storage"
    return with_unit(figures(float(f"{factor * values[key]:.2g}"), 2), unit)


def release(evidence: Evidence) -> str:
    """``8 m3/s (80% of the mean)``."""
    values, unit = evidence.result.values, evidence.series.unit
    yearly = " a year" if unit and values["storage_unit"] == unit else ""
    rest = " without the doubtful years" if evidence.params.release else ""
    return f"{amount(values['release'], unit)}{yearly} ({DRAFT:.0%} of the mean{rest})"


def lasts(evidence: Evidence) -> str:
    params = evidence.params
    return f"to last {params.design_life} years with {params.reliability:.0%} reliability"


def shortfall(evidence: Evidence, inquiry: Inquiry) -> str:
    """The mean of the latest years, if it is under the release in what may be a lasting fall.

    On a river that varies widely, twenty such years are nothing unusual.
    """
    trend = inquiry.get("trend")
    if trend is None or min(trend.result.values[key] for key in _TREND_TESTS) > trend.params.alpha:
        return ""
    latest = evidence.series.values[-trend.result.values["years_compared"] :]
    if latest.mean() >= evidence.result.values["release"]:
        return ""
    mean = amount(latest.mean(), evidence.series.unit)
    return f"The {latest.size} years to {evidence.series.label_at(-1)} averaged {mean}"


def later_drop(evidence: Evidence, inquiry: Inquiry) -> str:
    """The years since one shift may hold another, which the search for several has found."""
    regimes, series = inquiry.get("regimes"), evidence.series
    if regimes is None or strength(regimes, inquiry) == "none" or series.step != "year":
        return ""
    year = regimes.result.tables["regimes"]["first"][-1]
    latest = series.values[series.times >= year]
    if not 0 < latest.size < len(series) or latest.mean() >= series.values.mean():
        return ""
    mean = amount(latest.mean(), series.unit)
    return f"the flow may have dropped again: since {year} it has averaged {mean}"


def _against_the_record(evidence: Evidence) -> str:
    """What the observed years needed, and what a reader would wonder at in that."""
    design, observed = (evidence.result.values[f"{of}_storage"] for of in ("design", "observed"))
    text = f"The {len(evidence.series):,} observed years needed "
    text += volume(evidence, "observed_storage")
    if observed and evidence.result.tables["drawdown"]["deepest"][-1] >= _STILL_LOW * observed:
        text += ", and ended in that drought, which may have gone on"
    if observed > design:
        return f"{text}. A repeat of their worst drought would empty the smaller reservoir."
    if design > _FAR_MORE * observed > 0:
        return f"{text}. The rest is for worse droughts, which the record cannot rule out."
    return f"{text}."


def _seasons_have_changed(inquiry: Inquiry) -> bool:
    standing = (test.evidence for test in headlines(inquiry))
    return any(
        one.season or one.question in ("timing-change", "low-flow-change") for one in standing
    )


def storage(evidence: Evidence, inquiry: Inquiry) -> Finding:
    values = evidence.result.values
    if not values["release"]:
        return Finding("No storage can be sized.", "The mean is zero, so there is no release.")
    years = format_number(values["design_storage"] * DRAFT / values["release"], 2)
    verdict = (
        "About the mean annual flow" if years == "1" else f"{years} times the mean annual flow"
    )
    detail = [
        f"A steady release of {release(evidence)} needs {volume(evidence, 'design_storage')} "
        f"{lasts(evidence)}, allowing for what the record leaves unknown.",
        _against_the_record(evidence),
    ]
    if not values["design_storage"]:
        verdict = "None from year to year" if values["storage_step"] == "year" else "None"
    if values["storage_step"] == "year":
        detail.append("Annual values leave out the need within a year.")
    whole = evidence is inquiry.get("storage")
    outdated = whole and bool(main_change(inquiry) or breaks(inquiry))
    if outdated:
        verdict += ", if the river had not changed"
        detail.append("It has changed, so that reliability does not hold.")
    elif not whole:
        again = later_drop(evidence, inquiry)
        detail.append(f"That holds only if the present regime lasts{again and f', and {again}'}.")
    elif weather.clear_change(inquiry):
        verdict += ", if the river had not changed"
        detail.append("For the same rainfall it has changed, so that reliability may not hold.")
    if not outdated and whole and _seasons_have_changed(inquiry):
        detail.append("The seasons have changed, and this mixes their old pattern with the new.")
    if short := shortfall(evidence, inquiry):
        verdict += "" if outdated else ", if the flow recovers"
        detail.append(f"{short}, less than this release. If that goes on, no storage will last.")
    replaced = outdated and inquiry.get("storage-now") is not None
    return Finding(f"{verdict}.", sentences(*detail), "omitted" if replaced else "shown")


def _unused(evidence: Evidence, inquiry: Inquiry) -> str:
    """Of stored months or days that reach into the year that is forecast, or beyond it."""
    stored, series = inquiry.stored, evidence.series
    if stored.step not in ("month", "day") or series.step != "year" or series.season:
        return ""
    beyond = water_years(stored.trimmed(), series.year_start)[-1] - series.times[-1]
    if inquiry.selection.end is not None or beyond < 1:
        return ""
    if beyond == 1:
        return "The record holds a part of that year already, which is not used."
    return (
        f"It follows the last whole year. The record goes on to {stored.trimmed().label_at(-1)}, "
        "but in broken years, which are not used."
    )


def _season_in(year: int, series: Series) -> str:
    """In calendar years. A season is named by the water year in which it ends."""
    first, last, start = series.season[0], series.season[-1], series.year_start or 1
    end = year - (1 < start <= last)
    return f"{month_name[first]}{f' {end - 1}' if first > last else ''} to {month_name[last]} {end}"


def _issued(series: Series, inquiry: Inquiry) -> str:
    if issue_month(inquiry) not in series.season[1:]:
        return "It is made from where the record ends."
    return "The record ends inside that season, so a part of it is observed and not forecast."


def forecast(evidence: Evidence, inquiry: Inquiry) -> Finding:
    series, ahead = evidence.series, evidence.result.forecast
    assert ahead is not None
    water_year = series.step == "year" and series.year_start not in (None, 1)
    when = f"water year {ahead.time[0]}" if water_year else ahead.time[0]
    low, high = (figures(ahead.quantiles[level][0]) for level in (0.05, 0.95))
    detail = [f"That is the median, and the 90% interval is {low} to {high}."]
    if evidence.question == "season-forecast":
        detail.append(_issued(series, inquiry))
        when = _season_in(int(ahead.time[0]), series)
    median = ahead.quantiles[0.5][0]
    if median != ahead.value[0] and (dry := dry_share(series)):
        mean = amount(ahead.value[0], series.unit)
        detail.append(
            f"It is climatology, as {dry:.0%} of past values are zero; its mean is {mean}."
        )
    detail.append(_unused(evidence, inquiry))
    if used := evidence.result.values.get("predictors"):
        detail.append(f"It draws on the preceding values of {listing(used.split(', '))}.")
    return Finding(
        f"{amount(median, series.unit)} in {when}.",
        sentences(*detail),
        "shown" if evidence.question == "forecast" else "omitted",
    )
