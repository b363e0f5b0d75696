"""What rainfall explains of a change in flow, and what it does not, in plain words."""

from gaugebook.plugin import Evidence, Finding, Inquiry
from gaugebook_methods.assessment.changes import unclear
from gaugebook_methods.assessment.headlines import CLEAR_ODDS, clear, strength
from gaugebook_methods.assessment.sizes import chance, has_true_zero, sentences, signed, unsigned
from gaugebook_methods.presentation.phrases import coverage

_NOT_RAINFALL = "Land use, abstraction, snow, or a change in the gauges could each do that."


def _more_like_a_trend(step: Evidence) -> bool:
    return bool(step.result.values["step_probability"] <= 1 - CLEAR_ODDS)


def clear_change(inquiry: Inquiry) -> Evidence | None:
    """Of the headlines beyond rainfall, the step, unless a trend is plainly the better account."""
    step, trend = (clear(f"{shape}-beyond-rainfall", inquiry) for shape in ("shift", "trend"))
    return trend if trend and (step is None or _more_like_a_trend(step)) else step


def unexplained(evidence: Evidence) -> str:
    """``a drop of 18% from 1971``: the change at mean rainfall."""
    found, is_trend = evidence.result.values, "slope" in evidence.result.values
    up = found["direction"] == "rising" if is_trend else found["mean_after"] > found["mean_before"]
    size = found["change_percent"] if has_true_zero(evidence.series) else None
    way = "rise" if up else "fall" if is_trend else "drop"
    when = "along a line from start to end" if is_trend else f"from {found['year']}"
    return f"a {way}{f' of {unsigned(size)}' if size else ''} {when}"


def shares(evidence: Evidence) -> str:
    """Both are fitted in logarithms, so they are of a typical year and not of the means."""
    found = evidence.result.values
    weather, rest = found["rainfall_change_percent"], found["change_percent"]
    if weather is None or rest is None:
        return ""
    when = "Along a line from start to end" if "slope" in found else f"From {found['year']}"
    return (
        f"{when}, rainfall alone would have changed a typical year's flow by {signed(weather)}; "
        f"for the same rainfall it changed by {signed(rest)}"
    )


def beyond_rainfall(evidence: Evidence, inquiry: Inquiry) -> Finding:
    found, how = evidence.result.values, strength(evidence, inquiry)
    is_trend = "slope" in found
    if parts := shares(evidence):
        low, high = (found[f"change_percent_{end}"] for end in ("low", "high"))
        ends = " to ".join("no limit" if end is None else signed(end) for end in (low, high))
        parts += (
            f" ({coverage(evidence.params.alpha)} interval {ends}). The two multiply, and need "
            "not match the change in the mean."
        )
    detail = sentences(parts, chance(evidence, inquiry, what="the part that is not rainfall's"))
    if how == "clear":
        verdict = f"For the same rainfall, {unexplained(evidence)}"
        if not is_trend and _more_like_a_trend(evidence):
            verdict += ", but more like a trend than a step"
        return Finding(f"{verdict}.", f"{detail} {_NOT_RAINFALL}")
    hint = unexplained(evidence) if how == "hint" else None
    verdict = unclear("trend" if is_trend else "shift", None, hint)
    return Finding(verdict, detail, "shown" if hint else "omitted")
