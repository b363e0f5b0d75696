"""How each question is put to a record. An empty reason leaves the question unmentioned."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gaugebook.plugin import InputError, Inquiry, Plan, Selection, Series, find_unit, select
from gaugebook_methods.assessment import extremes
from gaugebook_methods.assessment.daily_change import monthly_means
from gaugebook_methods.assessment.doubtful_years import stand_ins
from gaugebook_methods.assessment.headlines import breaks
from gaugebook_methods.assessment.sizes import name_of
from gaugebook_methods.long_memory.synthetic.design import doubtful_years

DRAFT = 0.8
_MOST_DRY = 0.4
_FEWEST_YEARS = 10
_APRIL = 4


def as_stored(_: Series, selection: Selection) -> Selection:
    """Means, logarithms and filled gaps would hide the very faults that are looked for."""
    kept = ("start", "end", "year_start", "as_of")
    return Selection(**{name: getattr(selection, name) for name in kept})


def for_extremes(stored: Series, selection: Selection, *, or_peaks: bool = False) -> Selection:
    """Only a long enough record of flows has them, so of any other nothing is said."""
    name = name_of(stored)
    suits = (name, stored.step) == ("flow", "day") or (or_peaks and name == "peak")
    if not suits or stored.count < _FEWEST_YEARS * (365 if stored.step == "day" else 1):
        raise InputError("")
    return as_stored(stored, selection)


def low_flows(inquiry: Inquiry) -> Plan:
    """The customary year from April would cut a drought in two where April is dry."""
    selection = for_extremes(inquiry.stored, inquiry.selection)
    means = monthly_means(select(inquiry.stored, replace(selection, step="day")).series)
    if means.get(_APRIL, 0) >= np.median(list(means.values())):
        return Plan(selection)
    return Plan(selection, {"first_month": max(means, key=means.__getitem__)})


def floods(inquiry: Inquiry) -> Plan:
    return Plan(for_extremes(inquiry.stored, inquiry.selection, or_peaks=True))


def yearly_inflow(stored: Series, selection: Selection) -> Selection:
    unit = find_unit(stored.unit)
    is_rate = unit is not None and bool(unit.accumulates_to)
    if name_of(stored) == "rainfall":
        raise InputError("")
    is_water = name_of(stored) == "flow" or (unit and unit.quantity != "depth")
    if not is_water:
        raise InputError(f"A reservoir stores flow, and {stored.label} is not known to be one.")
    holds_extremes = name_of(stored) == "peak" or stored.meaning.kind in ("maximum", "minimum")
    if holds_extremes or stored.step == "event" or selection.stat in ("max", "min"):
        raise InputError("A reservoir is filled by the whole year's flow, not by its extremes.")
    if selection.months:
        raise InputError("A reservoir is filled by the whole year's flow, not by a part of it.")
    if unit is None or stored.step == "year":
        return replace(selection, transform=None)
    # A year's inflow is the sum of its volumes, but the mean of its rates.
    stat = "sum" if not is_rate else "volume" if selection.stat == "volume" else "mean"
    return replace(selection, stat=stat, transform=None)  # type: ignore[arg-type]


def as_selected(inquiry: Inquiry) -> Plan:
    return Plan(inquiry.selection)


def storage(inquiry: Inquiry) -> Plan:
    """One wrong wet year would raise the mean, and with it the release and the storage."""
    selection = yearly_inflow(inquiry.stored, inquiry.selection)
    unbroken = replace(selection, gaps=selection.gaps or "longest")
    flow = select(inquiry.stored, unbroken).series.values
    if selection.step in (None, "year") and (doubtful := doubtful_years(flow)).size:
        return Plan(selection, {"release": DRAFT * float(np.delete(flow, doubtful).mean())})
    return Plan(selection, {"draft": DRAFT})


def with_rainfall(inquiry: Inquiry) -> Plan:
    stored, selection = inquiry.stored, inquiry.selection
    of_extremes = stored.step == "event" or selection.stat in ("max", "min")
    if "rainfall" not in inquiry.others or name_of(stored) != "flow" or of_extremes:
        raise InputError("")
    return Plan(selection, roles=("rainfall",))


def doubts(inquiry: Inquiry) -> Plan:
    trend, years = inquiry.get("trend"), breaks(inquiry)
    if trend is None or not stand_ins(trend.series, years):
        raise InputError("")
    return Plan(inquiry.selection, {"breaks": years})


def dry_share(series: Series) -> float:
    return float((series.values == 0).sum() / series.count) if series.step == "year" else 0.0


def forecast(inquiry: Inquiry) -> Plan:
    """Months or days, and rainfall, tell more of the coming year than annual values do."""
    stored = inquiry.stored
    # The models have no mass at zero but their tail, so they forecast flow in a usually dry year.
    if dry_share(select(stored, inquiry.selection).series) > _MOST_DRY:
        return Plan(inquiry.selection, method="forecasters:climatology")
    if stored.step not in ("month", "day"):
        return Plan(inquiry.selection)
    has_rainfall = "rainfall" in inquiry.others and name_of(stored) == "flow"
    roles = ("predictor=rainfall",) if has_rainfall else ()
    return Plan(inquiry.selection, roles=roles, method="forecasters:regression-forecast")


def issue_month(inquiry: Inquiry) -> int:
    """The month after the record's last whole one."""
    by_month = replace(as_stored(inquiry.stored, inquiry.selection), step="month")
    return int(select(inquiry.stored, by_month).series.months[-1]) % 12 + 1


def season_forecast(inquiry: Inquiry) -> Plan:
    """It is issued where the record ends, so that its hindcast knows no more than it does."""
    if inquiry.high_season is None:
        raise InputError("")
    issue = f"{issue_month(inquiry):02}-01"
    selection = replace(inquiry.selection, months=inquiry.high_season, issue=issue)
    return forecast(replace(inquiry, selection=selection))


def since_the_change(question: str, plan: Callable[[Inquiry], Plan]) -> Callable[[Inquiry], Plan]:
    """The same question again, of the present regime alone."""

    def of_the_present(inquiry: Inquiry) -> Plan:
        is_extreme = question in extremes.QUESTIONS
        years = extremes.breaks(question, inquiry) if is_extreme else breaks(inquiry)
        if not years or inquiry.get(question) is None:
            raise InputError("")
        present = replace(inquiry, selection=replace(inquiry.selection, start=years[-1]))
        title = f"{question.replace('-', ' ').capitalize()} since {years[-1]}"
        return replace(plan(present), title=title)

    return of_the_present
