"""The 100-year flood and the ten-year low flow in plain words, and whether they still hold."""

import math

import numpy as np

from gaugebook.plugin import Evidence, Finding, Inquiry, count_of
from gaugebook_methods.assessment.changes import is_a_step
from gaugebook_methods.assessment.headlines import main_change, shift_years, strength
from gaugebook_methods.assessment.sizes import is_striking, sentences
from gaugebook_methods.flow_statistics.records import whole_years
from gaugebook_methods.presentation.phrases import amount, interval

QUESTIONS = {"floods": "high-flow-change", "low-flows": "low-flow-change"}
"""Each with the question that tests it for a change in a daily record."""
_RECENT_YEARS = 30
_FAR_BEYOND = 2


def _test(question: str, inquiry: Inquiry) -> Evidence | None:
    return inquiry.get(QUESTIONS[question] if inquiry.stored.step == "day" else "trend")


def _has_changed(question: str, inquiry: Inquiry) -> bool:
    if inquiry.stored.step == "day":
        return strength(_test(question, inquiry), inquiry) == "clear"
    return main_change(inquiry) is not None


def _step_years(question: str, inquiry: Inquiry) -> list[int]:
    if inquiry.stored.step != "day":
        return shift_years(inquiry)
    test = _test(question, inquiry)
    return [test.result.values["year"]] if test and is_a_step(test) else []


def breaks(question: str, inquiry: Inquiry) -> list[int]:
    """After a clear or a large change, the years from which these extremes are of another regime.

    A gradual change has no such year, so the latest years stand for today's river.
    """
    test, whole = _test(question, inquiry), inquiry.get(question)
    if not (test and whole and (_has_changed(question, inquiry) or is_striking(test))):
        return []
    recent = min(_RECENT_YEARS, whole.result.values["n"] // 2)
    last = int(test.series.years[test.series.present][-1])
    return _step_years(question, inquiry) or [last - recent + 1]


def _finding(evidence: Evidence, inquiry: Inquiry, name: str, size: str, more: str) -> Finding:
    values, question = evidence.result.values, evidence.question.removesuffix("-now")
    high = math.inf if values[f"{name}_high"] is None else values[f"{name}_high"]
    limits = interval(values[f"{name}_low"], high, evidence.params.alpha)
    detail = sentences(f"From {values['n']} years, with a {limits}.", more)
    changed, test = _has_changed(question, inquiry), _test(question, inquiry)
    if question != evidence.question:
        caution = "That holds only if the present regime lasts."
        if not _step_years(question, inquiry):
            caution = "These are simply the latest years, and the change may be going on."
        elif values["changing"]:
            caution = "These years show signs of a further change, so it may not hold today."
        return Finding(f"{size}.", f"{detail} {caution}", "shown" if changed else "omitted")
    if changed:
        return Finding(
            f"{size}, if the river had not changed.",
            f"{detail} These extremes have changed, so do not rely on it for today's river.",
            "omitted" if inquiry.get(f"{question}-now") else "shown",
        )
    if values["changing"] or (test and is_striking(test)):
        detail += " These extremes may have changed, and then it would not hold for today's river."
    return Finding(f"{size}.", detail)


def highest_left_out(evidence: Evidence) -> str:
    """A year with too few days is not fitted, though it may hold the flood of record."""
    series = evidence.series
    if series.step != "day":
        return ""
    spans, _ = whole_years(series, series.year_start or 1)
    top = int(np.nanargmax(series.values))
    if any(series.values[top] in series.values[span] for span in spans.values()):
        return ""
    return (
        f"it leaves out the highest day of all, {amount(series.values[top], series.unit)} on "
        f"{series.label_at(top)}, whose year is incomplete"
    )


def floods(evidence: Evidence, inquiry: Inquiry) -> Finding:
    values, series, period = evidence.result.values, evidence.series, evidence.params.return_period
    more = []
    if left_out := highest_left_out(evidence):
        more.append(f"It may be too low, since {left_out}.")
    if period > _FAR_BEYOND * values["n"]:
        more.append("The record is far shorter than that, so it rests on the chosen distribution.")
    if series.step == "day":
        more.append("It is a daily mean: the true peak is higher.")
    if series.step == "event" and (unused := series.count - values["n"]) > 0:
        more.append(
            f"It leaves out {count_of(unused, 'peak')} marked as historic, regulated or the like: "
            "see the run's warnings."
        )
    size = f"{amount(values['flood'], series.unit)} once in {period:g} years"
    size += ", without the highest day on record" if left_out else ""
    return _finding(evidence, inquiry, "flood", size, sentences(*more))


def low_flows(evidence: Evidence, inquiry: Inquiry) -> Finding:
    values, params = evidence.result.values, evidence.params
    flow, zeros = values["low_flow"], values["zero_years"]
    dry = f"The river was dry for that long in {zeros} of those years." if zeros else ""
    size = amount(flow, evidence.series.unit) if flow else "No flow"
    often = f"{'' if flow else 'at least '}once in {params.return_period:g} years"
    return _finding(evidence, inquiry, "low_flow", f"{size} for {params.days} days, {often}", dry)
