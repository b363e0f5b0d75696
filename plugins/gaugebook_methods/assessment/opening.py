"""The two or three sentences with which an assessment opens."""

from collections.abc import Iterator

from gaugebook.plugin import Evidence, Inquiry, Opening, count_of, format_p, listing
from gaugebook_methods.assessment import changes, extremes, findings, outlook, weather
from gaugebook_methods.assessment.headlines import clear, headlines, main_change, strength
from gaugebook_methods.assessment.sizes import (
    LARGE_PERCENT,
    NARROW,
    first_to_last,
    hidden,
    is_striking,
    moved,
    name_of,
    signed,
    subject,
    then_and_now,
)
from gaugebook_methods.presentation.phrases import amount, figures, interval

_LEAST_SENTENCES, _MOST_SENTENCES = 2, 3
_BEYOND_CHANCE = "which chance is unlikely to explain"
_EXTREMES = {"high-flow-change": "annual floods", "low-flow-change": "seven-day low flows"}


def opening(inquiry: Inquiry) -> Opening:
    """The level, what else has changed and any doubtful value; then what follows from them."""
    trend, doubtful = inquiry.get("trend"), inquiry.get("doubtful-years")
    standing = tuple(dict.fromkeys(test.evidence for test in headlines(inquiry)))
    doubt = _doubt(doubtful, inquiry) if doubtful else ""
    dry = changes.dryness(trend) if trend else ""
    parts = [_level(inquiry), findings.shared_years(inquiry), _beside(inquiry)]
    parts += [doubt, dry, _historic(inquiry)]
    # That a record is short matters more than any figure which is drawn from it.
    parts += [_length(inquiry, always=False), _consequence(inquiry)]
    if sum(map(bool, parts)) < _LEAST_SENTENCES:
        parts.append(_length(inquiry, always=True))
    text = " ".join([part for part in parts if part][:_MOST_SENTENCES])
    first = next(iter(standing), None)
    if first and first.question.endswith("-beyond-rainfall"):
        first = weather.clear_change(inquiry)
    shown = main_change(inquiry) or first or (doubtful if doubt else trend)
    return Opening(text, standing, shown)


def _level(inquiry: Inquiry) -> str:
    trend, main, what = inquiry.get("trend"), main_change(inquiry), subject(inquiry)
    if trend is None:
        return "No test for a trend could be made on this record."
    if main is not None:
        found = main.result.values
        if main.question == "regimes":
            shifts = count_of(found["count"], "shift")
            told = f"shows {shifts}, averaging {changes.levels(main)}"
        elif main.question == "change-point":
            before, after = found["mean_before"], found["mean_after"]
            way = "rose" if after > before else "dropped"
            told = f"{way} around {found['year']}, on average {moved(before, after, main.series)}"
        else:
            told = f"has been {found['direction']}, on average {then_and_now(main)}"
        return f"The {what} {told}, {_BEYOND_CHANCE} ({format_p(found['p_value'])})."
    tests = [inquiry.get(name) for name in ("trend", "change-point", "regimes")]
    happened, could_hide = f"On average the {what} went {then_and_now(trend)}", hidden(trend)
    least = min(test.result.values["p_value"] for test in tests if test)
    if any(strength(test, inquiry) == "hint" for test in tests):
        judged = "the tests give only a hint of a lasting change"
    elif abs(first_to_last(trend) or 0) >= LARGE_PERCENT and least < NARROW:
        # Persistence is the reason only where independent years would not do it.
        by_runs = trend.result.values["classical_p_value"] <= trend.params.alpha
        cause = "long runs of high and low years" if by_runs else "chance"
        judged = f"that is large, but {cause} cannot be ruled out as its cause"
    else:
        hides = could_hide and f", though the record could hide {could_hide}"
        return f"{happened}; no trend or shift stands out from chance{hides}."
    return f"{happened}; {judged}{could_hide and f' (what lasts may be {could_hide})'}."


def _extreme(evidence: Evidence, inquiry: Inquiry, *, as_step: bool) -> str:
    if evidence.question == "timing-change":
        moves = (
            changes.stepped(evidence)
            if as_step
            else f"{changes.days_moved(evidence)} than at first"
        )
        return f"half of the year's flow has passed {moves}"
    found = evidence.result.values
    went = moved(found["mean_first"], found["mean_last"], evidence.series)
    # The first sentence has named the years that are compared, unless it told of a shift.
    if (main := main_change(inquiry)) and main.question != "trend":
        went = then_and_now(evidence)
    return f"{_EXTREMES[evidence.question]} went {changes.stepped(evidence) if as_step else went}"


def _other_headlines(inquiry: Inquiry) -> Iterator[str]:
    for name in (*_EXTREMES, "timing-change"):
        if daily := clear(name, inquiry):
            yield _extreme(daily, inquiry, as_step=changes.is_a_step(daily))
    seasons = {test.evidence.season: test.evidence for test in reversed(headlines(inquiry))}
    # Where the whole year has changed, it is no news that a season has.
    for season, one in seasons.items() if main_change(inquiry) is None else ():
        found = one.result.values
        if season and "slope" in found:
            went = moved(found["mean_first"], found["mean_last"], one.series)
            yield f"the {name_of(one.series)} of {season} went {went}"
        elif season:
            went = moved(found["mean_before"], found["mean_after"], one.series)
            yield f"the {name_of(one.series)} of {season} went {went} around {found['year']}"
    if rest := weather.clear_change(inquiry):
        own = rest.result.values["rainfall_change_percent"] or 0
        besides = f" (on top of the {signed(own)} in flow that rainfall explains)"
        besides = besides if abs(own) >= LARGE_PERCENT else ""
        yield f"for the same rainfall the flow shows {weather.unexplained(rest)}{besides}"
    if regimes := clear("regimes", inquiry, "spread_p_value"):
        yield changes.spread(regimes)
    if cycles := clear("cycles", inquiry):
        yield f"there is a cycle of about {figures(cycles.result.values['period'])} years"


def _beside(inquiry: Inquiry) -> str:
    """All that is not the level of the whole year."""
    sure = listing(list(_other_headlines(inquiry)), most=8)
    large = [
        _extreme(daily, inquiry, as_step=False)
        for name in _EXTREMES
        if (daily := inquiry.get(name)) and not clear(name, inquiry) and is_striking(daily)
    ]
    unsure = large and f"{listing(large)}, but the tests do not rule out chance for that"
    if sure:
        text = f"{sure}, {_BEYOND_CHANCE}{f'; {unsure}' if unsure else ''}."
        return f"{'Also,' if main_change(inquiry) else 'But'} {text}"
    if unsure:
        return f"{unsure[0].upper()}{unsure[1:]}."
    if rainfall := _rainfall(inquiry):
        return rainfall
    if all(inquiry.get(name) for name in (*_EXTREMES, "timing-change")):
        return "Floods, low flows and the timing of the flow show no clear change."
    return ""


def _rainfall(inquiry: Inquiry) -> str:
    """Its part in a change that is clear or large, where it leaves nothing clearly unexplained."""
    trend, main = inquiry.get("trend"), main_change(inquiry)
    shape = "shift" if main and main.question == "change-point" else "trend"
    if trend is None or (rain := inquiry.get(f"{shape}-beyond-rainfall")) is None:
        return ""
    is_news = main or abs(first_to_last(trend) or 0) >= LARGE_PERCENT
    parts = weather.shares(rain) if is_news else ""
    return parts and f"{parts}, which does not stand out clearly from chance."


def _doubt(evidence: Evidence, inquiry: Inquiry) -> str:
    if not (hinge := findings.hinging(evidence, inquiry)):
        return ""
    many = evidence.result.values["count"] > 1
    return (
        f"The value{'s' if many else ''} of {findings.doubtful_values(evidence)} "
        f"{'are' if many else 'is'} doubtful, and {'they sway' if many else 'it sways'} "
        f"{listing([what for what, _ in hinge], most=7)}."
    )


def _historic(inquiry: Inquiry) -> str:
    record = inquiry.get("record")
    if not (record and (old := record.result.tables.get("historic"))):
        return ""
    floods = count_of(len(old["time"]), "historic flood is", "historic floods are")
    return f"{floods} set aside ({listing(old['time'])})."


def _consequence(inquiry: Inquiry) -> str:
    main, now = main_change(inquiry), inquiry.get("storage-now")
    if storage := now or inquiry.get("storage"):
        if not storage.result.values["release"]:
            return ""
        if main and not now:
            return "Storage that is sized on the whole record does not hold for today's river."
        if weather.clear_change(inquiry) and not now:
            return "Storage that is sized on this record may not hold for today's river."
        if short := outlook.shortfall(storage, inquiry):
            return (
                f"{short}, so no storage could keep up a release of {outlook.release(storage)} "
                "for good, unless the flow recovers."
            )
        start = storage.series.label_at(0)
        since = f"If the river stays as it has been since {start}, a" if now else "A"
        if (trend := inquiry.get("trend")) and not now and len(storage.series) < len(trend.series):
            since = f"Judged from the unbroken years {start} to {storage.series.label_at(-1)}, a"
        size, observed = outlook.volume(storage, "design_storage"), ""
        if storage.result.values["design_storage"]:
            size = f"a storage of {size}"
            observed = f"; the observed years needed {outlook.volume(storage, 'observed_storage')}"
        if now and (again := outlook.later_drop(now, inquiry)):
            observed += f"; but {again}"
        within = storage.result.values["storage_step"] == "year"
        return (
            f"{since} steady release of {outlook.release(storage)} needs {size} "
            f"{outlook.lasts(storage)}{', not counting the need within a year' if within else ''}"
            f"{observed}."
        )
    changed = main or clear("high-flow-change", inquiry)
    if floods := inquiry.get("floods-now" if changed else "floods"):
        found, daily = floods.result.values, floods.series.step == "day"
        limits = interval(found["flood_low"], found["flood_high"], floods.params.alpha)
        further = (
            ", but even those years show signs of change" if changed and found["changing"] else ""
        )
        if left_out := extremes.highest_left_out(floods):
            further += f"; {left_out}"
        return (
            f"From {'the last ' if changed else ''}{found['n']} gauged years, the "
            f"{floods.params.return_period:g}-year flood is "
            f"{amount(found['flood'], floods.series.unit)}{' as a daily mean' if daily else ''} "
            f"({limits}){further}."
        )
    return ""


def _length(inquiry: Inquiry, *, always: bool) -> str:
    if (record := inquiry.get("record")) is None:
        return ""
    years = record.result.values["years"]
    length = count_of(round(years), "year") if years >= 1 else "under a year"
    if years < findings.SHORT_YEARS:
        return f"With {length}, the record is too short to say much."
    return f"The record spans {length}." if always else ""
