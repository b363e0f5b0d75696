"""Each year as Bulletin 17C sees it: where its flood lay, and what would have been noticed."""

import math
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from gaugebook.plugin import FloatArray, InputError, format_number
from gaugebook_methods.flow_statistics.floods.peaks import Peak, Peaks
from gaugebook_methods.flow_statistics.floods.side_files import Span
from gaugebook_methods.flow_statistics.records import name_years


@dataclass(frozen=True)
class Year:
    year: int
    low: float
    high: float
    perception_low: float = 0.0
    perception_high: float = math.inf
    gauged: bool = True
    """Of the systematic record, in which a flood is noted however ordinary it is."""
    has_threshold: bool = False

    @property
    def flow(self) -> float | None:
        """One number for the flood, unless all that is known is that it was small."""
        if self.low == self.high or (self.low > 0 and self.high == math.inf):
            return self.low
        return math.sqrt(self.low * self.high) if self.low else None


def flood_years(
    peaks: Peaks, thresholds: list[Span], intervals: list[Span]
) -> tuple[list[Year], list[str]]:
    """Every year of which something is known, and warnings of the floods that cannot be used."""
    floods = {peak.year: _from_peak(peak) for peak in peaks.kept}
    gauged = [peak.year for peak in peaks.kept if not peak.historic]
    for span in intervals:
        floods[span.first] = _from_interval(span, floods.get(span.first), gauged)
    usual = median([peak.flow for peak in peaks.kept] or [0])
    periods = {year: span for span in thresholds for year in span.years}
    _check_none_is_lost([y for y in peaks.unselected if y not in floods], periods)
    years, unplaced = [], []
    for year in sorted({*floods, *periods}):
        flood, period = floods.get(year), periods.get(year)
        if flood and period:
            years.append(_within(flood, period, usual))
        elif flood and flood.gauged:
            years.append(flood)
        elif flood:
            unplaced.append(year)
        elif period and period.low > 0 and year not in peaks.left_out:
            years.append(_within(Year(year, 0, period.low), period, usual))
    if not unplaced:
        return years, []
    return years, [
        f"The historic flood of {name_years(unplaced)} is left out: it counts only beside the "
        "years in which such a flood would have been noticed. Bulletin 17C takes those from "
        "-p thresholds=FILE."
    ]


def _check_none_is_lost(unselected: list[int], periods: dict[int, Span]) -> None:
    if lost := [year for year in unselected if year in periods and periods[year].low > 0]:
        raise InputError(
            f"The record has a flood in {name_years(lost)} that the selection leaves out, so the "
            "thresholds would count a year with a flood as quiet. Give each such flood in "
            "-p intervals=FILE, or take its year out of the thresholds. Dated peaks keep all "
            "their floods if you leave out --step year, --months, --from and --to."
        )


def _from_peak(peak: Peak) -> Year:
    year = Year(peak.year, peak.flow, peak.flow, gauged=not peak.historic)
    if peak.upper_bound:
        return replace(year, low=0.0, perception_low=peak.flow)
    if peak.lower_bound and peak.flow:
        return replace(year, high=math.inf, perception_high=peak.flow)
    return year


def _from_interval(span: Span, recorded: Year | None, gauged: list[int]) -> Year:
    if recorded is None:
        within = bool(gauged) and gauged[0] <= span.first <= gauged[-1]
        return Year(span.first, span.low, span.high, gauged=within)
    if recorded.high < span.low or recorded.low > span.high:
        raise InputError(
            f"The intervals file puts the flood of {span} between {format_number(span.low, 6)} and "
            f"{format_number(span.high, 6)}, but the record has "
            f"{format_number(recorded.low or recorded.high, 6)}. Correct one of them, and check "
            "that their units are the same."
        )
    return Year(span.first, span.low, span.high, gauged=recorded.gauged)


def _within(flood: Year, period: Span, usual: float) -> Year:
    known_small = flood.low == 0 < flood.high
    too_low = flood.high < period.low and not known_small
    if too_low or flood.low > period.high:
        size, limit = (flood.high, period.low) if too_low else (flood.low, period.high)
        raise InputError(
            f"The thresholds file says that no flood {'under' if too_low else 'over'} "
            f"{format_number(limit, 6)} could be measured in {period}, but that of {flood.year} "
            f"was {format_number(size, 6)}. Change the threshold, or take that year out of its "
            "period."
        )
    return replace(
        flood,
        perception_low=max(flood.perception_low, period.low),
        perception_high=min(flood.perception_high, period.high),
        # A flood that had to be above the usual to be noted is historic, whatever its code.
        gauged=flood.gauged and period.low <= usual,
        has_threshold=period.low > 0,
    )


def plotting_positions(years: list[Year]) -> FloatArray:
    """The exceedance probability of each flood by Hirsch and Stedinger (1987); NaN for no flood.

    With no thresholds it is Weibull's rank / (n + 1).
    """
    flows = np.array([math.nan if year.flow is None else year.flow for year in years])
    limits = np.array([year.high if year.flow is None else year.perception_low for year in years])
    limits = np.fmin(limits, flows)
    positions, above, ceiling = np.full(flows.size, np.nan), 0.0, math.inf
    for limit in np.unique(limits)[::-1]:
        band = np.flatnonzero((flows >= limit) & (flows < ceiling))
        under = np.count_nonzero((limits <= limit) & ~(flows >= limit))
        share = (1 - above) * band.size / max(band.size + int(under), 1)
        ranked = band[np.argsort(-flows[band], kind="stable")]
        positions[ranked] = above + share * np.arange(1, band.size + 1) / (band.size + 1)
        above, ceiling = above + share, limit
    return positions
