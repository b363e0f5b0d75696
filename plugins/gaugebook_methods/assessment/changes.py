"""The tests for a change in plain words: what happened, and then whether chance could do it."""

from calendar import month_name

from gaugebook.plugin import Evidence, Finding, Inquiry, count_of, format_number, format_p, listing
from gaugebook_methods.assessment.daily_change import NOUNS
from gaugebook_methods.assessment.headlines import CLEAR_ODDS, clear, main_change, strength
from gaugebook_methods.assessment.sizes import (
    LARGE_PERCENT,
    chance,
    first_to_last,
    hidden,
    is_striking,
    limits,
    moved,
    percent,
    sentences,
    signed,
    then_and_now,
    unsigned,
    years_compared,
)
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.presentation.phrases import amount, coverage, figures
from gaugebook_methods.trend_tests.persistent.sizes import is_flow
from gaugebook_methods.trend_tests.shifts.curves import pettitt, pettitt_curve


def _classical(evidence: Evidence, finds: str) -> str:
    found, alpha = evidence.result.values, evidence.params.alpha
    if found["classical_p_value"] >= alpha or found["significant"]:
        return ""
    p_value = format_p(found["classical_p_value"])
    return f"{finds} ({p_value}), but it takes the years as independent."


def _by_pettitt(evidence: Evidence) -> str:
    """Its shift may be in another year, and the other way."""
    series = evidence.series
    values, years = series.values[series.present], series.times[series.present]
    split = pettitt(values).split
    way = "drop" if pettitt_curve(mid_ranks(values))[split - 1] > 0 else "rise"
    return _classical(evidence, f"Pettitt's test finds a {way} from {years[split]}")


def _could_hide(evidence: Evidence) -> str:
    change = hidden(evidence)
    return change and f"From its start to its end, the record could hide {change}."


def unclear(what: str, change: float | None, hint: str | None) -> str:
    """A verdict that says what happened, though the test does not make it certain."""
    if change is not None and abs(change) >= LARGE_PERCENT:
        size = f"{unsigned(change)} {'higher' if change > 0 else 'lower'} than at first"
        return f"{size}, but {'only a hint of a' if hint else 'no clear'} {what}."
    return f"No clear {what}{f', but a hint of {hint}' if hint else ''}."


def dryness(evidence: Evidence) -> str:
    """How often it is dry, and how it flows when it does; nothing for a river that seldom is."""
    found, series = evidence.result.values, evidence.series
    if "dry_share" not in found:
        return ""
    state = "The river is dry" if is_flow(series) else "It is zero"
    return (
        f"{state} in {found['dry_share']:.0%} of years ({found['dry_share_before']:.0%} of the "
        f"first half and {found['dry_share_after']:.0%} of the second), and averages "
        f"{amount(found['flowing_mean'], series.unit)} in the others."
    )


def _slope(evidence: Evidence) -> str:
    found = evidence.result.values
    if found["slope"] == 0 and found["slope_low"] is None:
        return ""
    return (
        f"The slope is {amount(10 * found['slope'], evidence.series.unit, signed=True)} a decade "
        f"({limits(found, 'slope', evidence.params.alpha, 10)})."
    )


def trend(evidence: Evidence, inquiry: Inquiry) -> Finding:
    found, how = evidence.result.values, strength(evidence, inquiry)
    rising, main = found["direction"] == "rising", main_change(inquiry)
    shifted = main is not None and main.question != "trend"
    happened = sentences(f"The mean went {then_and_now(evidence)}.", dryness(evidence))
    if evidence.season:
        shifts = (one for one in inquiry.evidence if one.question == "change-point")
        shifted = how != "clear" and any(
            one.season == evidence.season and strength(one, inquiry) == "clear" for one in shifts
        )
    else:
        happened = sentences(happened, _slope(evidence))
    if how == "clear":
        verdict = "Rising" if rising else "Falling"
        if found["step_probability"] >= CLEAR_ODDS:
            verdict += ", but more like a step than a trend"
        test = chance(evidence, inquiry, what="such a trend")
        return Finding(f"{verdict}.", f"{happened} {test}", "omitted" if shifted else "shown")
    if shifted:
        test = f"That is no clear sign of a steady trend ({format_p(found['p_value'])})."
        test = chance(evidence, inquiry) if how == "hint" else test
        return Finding("No clear trend, but the level shifts.", f"{happened} {test}", "omitted")
    hint = ("a rise" if rising else "a fall") if how == "hint" else None
    return Finding(
        unclear("trend", first_to_last(evidence), hint),
        sentences(
            happened,
            chance(evidence, inquiry, what="such a trend"),
            "" if evidence.season else _classical(evidence, "Mann-Kendall finds one"),
            _could_hide(evidence),
        ),
    )


def _when(evidence: Evidence) -> str:
    first, last = (evidence.result.values[f"year_{end}"] for end in ("low", "high"))
    level = coverage(evidence.params.alpha)
    return f"The {level} interval of its year is {first} to {last}." if first < last else ""


def _typical(evidence: Evidence) -> str:
    found = evidence.result.values
    # Without significance the interval is stretched to zero, and would read as a near miss.
    if not found["significant"] or (found["shift"] == 0 and found["shift_low"] is None):
        return ""
    size = amount(found["shift"], evidence.series.unit, signed=True)
    within = limits(found, "shift", evidence.params.alpha)
    return f"Allowing for persistence and extreme years, the shift is {size} ({within})."


def change_point(evidence: Evidence, inquiry: Inquiry) -> Finding:
    found, series, how = evidence.result.values, evidence.series, strength(evidence, inquiry)
    before, after, year = found["mean_before"], found["mean_after"], found["year"]
    way, main = "rise" if after > before else "drop", main_change(inquiry)
    if how != "clear":
        likeliest = f"The likeliest is from {year}: the mean goes {moved(before, after, series)}."
        if main and main.question == "regimes" and not evidence.season:
            detail = f"{likeliest} This test of one shift gives {format_p(found['p_value'])}."
            return Finding("No clear single shift, but see the regimes.", detail, "omitted")
        return Finding(
            unclear("shift", None, f"a {way} from {year}" if how == "hint" else None),
            sentences(
                likeliest,
                "" if evidence.season else _typical(evidence),
                _when(evidence) if how == "hint" else "",
                chance(evidence, inquiry, what="such a shift in some year"),
                "" if evidence.season else _by_pettitt(evidence),
            ),
            "shown" if how == "hint" else "omitted",
        )
    change = percent(before, after, series)
    verdict = (
        f"A {way}{'' if change is None else f' of {unsigned(change)} in the mean'} from {year}"
    )
    if found["step_probability"] <= 1 - CLEAR_ODDS:
        verdict += ", but more like a trend than a step"
    happened = f"The mean went {moved(before, after, series)}."
    return Finding(
        f"{verdict}.",
        sentences(happened, _typical(evidence), _when(evidence), chance(evidence, inquiry)),
    )


def levels(evidence: Evidence) -> str:
    """``100 m3/s until 1980, 50 from 1981 (-50%) and 101 from 2001 (+102%)``."""
    table, series = evidence.result.tables["regimes"], evidence.series
    means = table["mean"]
    parts = [f"{amount(means[0], series.unit)} until {table['last'][0]}"]
    for before, after, year in zip(means, means[1:], table["first"][1:], strict=False):
        change = percent(before, after, series)
        parts.append(f"{figures(after)} from {year}{f' ({signed(change)})' if change else ''}")
    return listing(parts, most=9)


def spread(evidence: Evidence) -> str:
    found = evidence.result.values
    return (
        f"from about {found['spread_year']} the values swing "
        f"{format_number(found['spread_ratio'], 2)} times as widely from year to year as before"
    )


def regimes(evidence: Evidence, inquiry: Inquiry) -> Finding:
    found, how = evidence.result.values, strength(evidence, inquiry)
    count, step = found["count"], clear("change-point", inquiry)
    shifts = {1: "one shift", 2: "two shifts"}.get(count, count_of(count, "shift"))
    if count == 1 and step and how != "clear":
        verdict, detail = "No clear further shift", f"The mean is {levels(evidence)}."
    elif count:
        verdict = shifts.capitalize() if how == "clear" else f"Only a hint of {shifts}"
        if how == "clear" and found["step_probability"] <= 1 - CLEAR_ODDS:
            verdict += ", but more like a trend"
        detail = f"The mean is {levels(evidence)}. {chance(evidence, inquiry)}"
    else:
        verdict = "No clear further shift" if step else "No clear regimes"
        detail = (
            f"No shift in level stands out in a search for several ({format_p(found['p_value'])})."
        )
    if (spreads := strength(evidence, inquiry, "spread_p_value")) != "none":
        detail += f" {spread(evidence).capitalize()}. {chance(evidence, inquiry, 'spread_p_value')}"
    if spreads == "clear":
        change = f"change in spread from about {found['spread_year']}"
        verdict = f"{verdict}, and a {change}" if how == "clear" else f"A {change}"
    news = count > bool(step) or spreads != "none"
    return Finding(f"{verdict}.", detail, "shown" if news else "omitted")


def days_moved(evidence: Evidence) -> str:
    found = evidence.result.values
    days = found["mean_last"] - found["mean_first"]
    return f"{count_of(round(abs(days)), 'day')} {'later' if days > 0 else 'earlier'}"


def is_a_step(evidence: Evidence) -> bool:
    """Whether the change is better told as a step than from the first and last years."""
    found = evidence.result.values
    return bool(found["shift_p_value"] <= 0.05 and found["step_probability"] >= CLEAR_ODDS)


def stepped(evidence: Evidence) -> str:
    found = evidence.result.values
    before, after = found["mean_before"], found["mean_after"]
    if evidence.params.measure == "timing":
        days = count_of(round(abs(after - before)), "day")
        return f"{days} {'later' if after > before else 'earlier'} since about {found['year']}"
    return f"{moved(before, after, evidence.series)} around {found['year']}"


def daily(evidence: Evidence, inquiry: Inquiry) -> Finding:
    found, how = evidence.result.values, strength(evidence, inquiry)
    timing, step = evidence.params.measure == "timing", is_a_step(evidence)
    if timing:
        years = years_compared(found["years_compared"], evidence.series, found["first_month"])
        happened = (
            f"In years from {month_name[found['first_month']]}, half of the flow has passed "
            f"{days_moved(evidence)} in the last {years} than in the first, on average."
        )
    else:
        noun = NOUNS[evidence.params.measure]
        happened = f"On average, the year's {noun} went {then_and_now(evidence)}."
        if found["zero_years"]:
            happened += f" It is zero in {found['zero_years']} of {found['n']} years."
    if step and how != "none":
        happened += f" It is more like a step than a trend: {stepped(evidence)}."
    detail = sentences(happened, chance(evidence, inquiry, what="such a change"))
    first, last = ("mean_before", "mean_after") if step else ("mean_first", "mean_last")
    way = (("Lower", "Higher"), ("Earlier", "Later"))[timing][found[last] > found[first]]
    change = None if timing else percent(found[first], found[last], evidence.series)
    if how == "clear":
        way = f"{unsigned(change)} {way.lower()}" if change else way
        since = f"from {found['year']}" if step else "than at first"
        return Finding(f"{way} {since}.", detail)
    # Among years that are mostly zero, one that is not would make a change of 100%.
    change = None if timing or 2 * found["zero_years"] > found["n"] else first_to_last(evidence)
    notable = how == "hint" or (not timing and is_striking(evidence))
    return Finding(
        unclear("lasting change", change, "one" if how == "hint" else None),
        sentences(detail, _could_hide(evidence)),
        "shown" if notable else "omitted",
    )


def cycles(evidence: Evidence, inquiry: Inquiry) -> Finding:
    period, how = figures(evidence.result.values["period"]), strength(evidence, inquiry)
    test = chance(evidence, inquiry, what="it")
    if how == "clear":
        advice = "Look for it in neighbouring rivers before relying on it."
        return Finding(f"A cycle of about {period} years.", f"{test} {advice}")
    return Finding(
        "No clear cycle.",
        f"The best candidate is {period} years. {test} One record can reveal only a strong cycle.",
        "folded" if how == "hint" else "omitted",
    )
