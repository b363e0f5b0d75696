"""Checking a forecast that was made elsewhere, and settling what it is of."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import NamedTuple

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.forecasts.external.event import check_subject, checked_event
from gaugebook.forecasts.external.issued import IssuedForecast
from gaugebook.forecasts.external.method import ExternalParams
from gaugebook.forecasts.external.traces import seasons_of
from gaugebook.model import clock
from gaugebook.model.names import check_name
from gaugebook.model.runs.forecast import Forecast
from gaugebook.model.version import Version
from gaugebook.plugin.forecast_reader import ForecastRow
from gaugebook.plugin.needs import Needs
from gaugebook.runs.choosing import settle
from gaugebook.scores.distribution import ensemble_quantiles
from gaugebook.series.periods import Periods, day_of
from gaugebook.series.selection import Selection, Statistic
from gaugebook.series.times import STEP_ADJECTIVES, STEPS, Step, parse_label, time_labels
from gaugebook.series.units import find_unit
from gaugebook.store.queries.versions import find_version
from gaugebook.workspace import Workspace

_LATE_DAYS = 60
"""An issue so soon after a season may be a last word on it, or the first on the next."""


class Checked(NamedTuple):
    series: str | None
    selection: Selection
    unit: str
    """That of the series."""
    params: ExternalParams


class _Subject(NamedTuple):
    series: str | None
    selection: Selection
    unit: str = ""
    season: str | None = None
    remarks: tuple[str, ...] = ()


class Checker:
    """A file's thousands of issues are of a few subjects, each of which is settled once."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._subject = cache(self._settle)
        self._seasons: dict[str | None, str | None] = {}

    def in_seasons(self, issues: Iterable[IssuedForecast]) -> list[IssuedForecast]:
        """An ensemble's days stand for their season, if its months and a statistic are named."""
        gathered = [self._in_seasons(issue) for issue in issues]
        short = [issue.issued for issue in gathered if not issue.rows]
        if not short:
            return gathered
        whole = gathered[0].selection.stat is not None
        if len(short) == len(gathered):
            raise InputError(
                "No issue covers every day of the season. Correct --months, or leave out --stat "
                "to score the days."
                if whole
                else "No forecast is of a period in the season. Correct or leave out --months."
            )
        fault = "do not cover the whole season" if whole else "lie outside the season"
        remark = f"Issues left out, as they {fault}: {listing(short)}."
        return [replace(one, remarks=[*one.remarks, remark]) for one in gathered if one.rows]

    def _in_seasons(self, issue: IssuedForecast) -> IssuedForecast:
        chosen, traces = issue.selection, all(row.time and row.members for row in issue.rows)
        if not traces or _times(issue.rows)[0] != "day" or not (chosen.months and chosen.stat):
            return _within_months(issue)
        subject = self._subject(issue.series, chosen, "year", issue.unit)
        periods = Periods.of("year", replace(subject.selection, months=chosen.months))
        rows, unit = seasons_of(issue.rows, periods, chosen.stat, issue.unit or subject.unit)
        remark = f"Its days were gathered into months {chosen.months} (--stat {chosen.stat})."
        return replace(issue, rows=rows, unit=unit, remarks=[*issue.remarks, remark])

    def check(self, issue: IssuedForecast) -> Checked:
        rows = issue.rows
        unnamed = any(not row.time for row in rows)
        step = "year" if unnamed else _times(rows)[0]
        subject = self._subject(issue.series, issue.selection, step, issue.unit)
        if (
            subject.season
            and self._seasons.setdefault(subject.series, subject.season) != subject.season
        ):
            raise InputError(
                f"The forecasts are of several seasons, and {subject.series} has one value a year. "
                "Choose its season with --months."
            )
        months = subject.selection.months or subject.season
        periods = Periods.of(step, replace(subject.selection, months=months))
        issued = _issue_day(issue.issued)
        if unnamed:
            target = _coming_season(periods, issued, issue.issued)
            rows = [replace(row, time=row.time or target) for row in rows]
        rows = sorted(map(_with_quantiles, rows), key=lambda row: parse_label(row.time))
        times = _times(rows)[1]
        forecast = _forecast(rows, time_labels(step, times))
        event = checked_event(issue.event, times[0], periods, issued) if issue.event else None
        check_subject(event, issue.series)
        params = ExternalParams(
            source=check_name("source", issue.source.strip(), longest=500),
            issued=issue.issued.strip(),
            time=forecast.time,
            lead=[] if event else _leads(rows, times, periods, issued, issue.origin),
            value=[float(times[0])] if event else forecast.value,
            quantiles={repr(level): row for level, row in forecast.quantiles.items()},
            event=event,
            unit=(issue.unit or "").strip(),
            file=issue.file,
            unread_columns=list(issue.unread_columns),
            members=[list(row.members) for row in rows if row.members],
            season=subject.season,
            remarks=[*issue.remarks, *subject.remarks],
        )
        return Checked(subject.series, subject.selection, subject.unit, params)

    def _settle(
        self, series: str | None, selection: Selection, step: Step, unit: str | None
    ) -> _Subject:
        if any(
            (selection.start, selection.end, selection.gaps, selection.transform, selection.as_of)
        ):
            raise InputError(
                "A forecast made elsewhere is of the record as measured. Select only its "
                "statistic, water year, months and coverage."
            )
        if selection.step not in (None, step):
            raise InputError(f"The forecast's times are {step}s. Leave out the step.")
        selection = replace(selection, step=step)
        if series is None:
            return _Subject(None, selection)
        with self._workspace.reading() as connection:
            version = find_version(connection, series)
            finest = "year" if version.step == "event" else version.step
            if STEPS.index(step) > STEPS.index(finest):
                raise InputError(
                    f"{version.series} holds {STEP_ADJECTIVES[version.step]} values, which cannot "
                    f"score a forecast of a {step}. Name a {finest}, or import a finer record."
                )
            season, remarks = None, list[str]()
            if version.step == "year":
                season, selection = selection.months, replace(selection, months=None)
            elif step == "year" and selection.months and selection.stat is None:
                selection = replace(selection, stat=_seasonal_statistic(version, unit))
                if selection.stat:
                    remarks.append(f"It was taken to be of the season's {selection.stat} (--stat).")
            selection = settle(connection, series, selection, Needs(default_step=step))[1]
        return _Subject(version.series, selection, version.unit, season, tuple(remarks))


def _within_months(issue: IssuedForecast) -> IssuedForecast:
    """Without the days or months that its season leaves out, which could never be scored."""
    months = issue.selection.months
    if not months or not all(row.time for row in issue.rows) or _times(issue.rows)[0] == "year":
        return issue
    seasons, own = Periods.of("year", issue.selection), Periods.of(_times(issue.rows)[0])
    days = [own.first_day(parse_label(row.time)[1]) for row in issue.rows]
    inside = [day <= seasons.last_day(seasons.latest_begun(day)) for day in days]
    if all(inside):
        return issue
    remark = (
        f"Periods left out, as not in months {months}: {inside.count(False):,}. To gather an "
        "ensemble's days into the season, give --stat."
    )
    return replace(issue, rows=[*compress(issue.rows, inside)], remarks=[*issue.remarks, remark])


def _seasonal_statistic(version: Version, unit: str | None) -> Statistic | None:
    """A seasonal outlook in a unit of volume is of all the water in the season."""
    stated, own = find_unit(unit or version.unit), find_unit(version.unit)
    if stated is None or own is None or stated.quantity != "volume" or version.step == "event":
        return None
    return "sum" if own.quantity == "volume" else "volume"


def _coming_season(periods: Periods, issued: int, written: str) -> str:
    """The one under way at the issue, or else the next."""
    if not periods.calendar.season:
        raise InputError(
            "No column is named time, so what is forecast is not known. Give its season with "
            "--months, or the period with --time."
        )
    ended = periods.latest_ended(issued - 1)
    since, until = issued - periods.last_day(ended), periods.first_day(ended + 1) - issued
    if since <= _LATE_DAYS and since < until:
        raise InputError(
            f"The issue of {written} may be of the season of {ended}, just ended, or of the next. "
            "Say which with --time, or in a column year."
        )
    return time_labels("year", [ended + 1])[0]


def _with_quantiles(row: ForecastRow) -> ForecastRow:
    return replace(row, quantiles=ensemble_quantiles(row.members)) if row.members else row


def _times(rows: Sequence[ForecastRow]) -> tuple[Step, list[int]]:
    if not rows:
        raise InputError("There is no forecast to add. Give a time and a value.")
    rows = sorted(rows, key=lambda row: parse_label(row.time))
    steps, times = zip(*(parse_label(row.time) for row in rows), strict=True)
    if len(set(steps)) > 1 or steps[0] == "event":
        raise InputError(
            f"The times, such as {rows[0].time} and {rows[-1].time}, must all be years, all months "
            "or all days. Add each kind by itself."
        )
    for row, time, following in zip(rows, times, times[1:], strict=False):
        if time == following:
            raise InputError(
                f"There are two forecasts for {row.time} from one issue. Keep one, or tell them "
                "apart with a column issued or lead."
            )
    return steps[0], list(times)


def _issue_day(issued: str) -> int:
    """The last day of the year, month or day that is claimed."""
    try:
        step, time = parse_label(issued)
    except InputError:
        step = "event"
    if step == "event":
        raise InputError(f"{issued!r} is not an issue date. Write 2015, 2015-04 or 2015-04-10.")
    # Far enough east, it is tomorrow already.
    if Periods.of(step).first_day(time) > day_of(clock.now()) + 1:
        raise InputError(
            f"The issue date {issued} is in the future. Give the date of the forecast's "
            "publication, not that of its target."
        )
    return min(Periods.of(step).last_day(time), day_of(clock.now()) + 1)


def _forecast(rows: Sequence[ForecastRow], labels: Sequence[str]) -> Forecast:
    levels = sorted({level for row in rows for level in row.quantiles})
    for row in rows:
        try:
            if len(row.quantiles) < len(levels):
                raise ValueError("it lacks a quantile that other times have")
            Forecast([row.time], [row.value], {level: [row.quantiles[level]] for level in levels})
        except ValueError as fault:
            raise InputError(
                f"The forecast for {row.time} cannot be kept: {fault}. A quantile's level, such "
                "as 0.05, is the chance of a lower value, not of a higher one."
                if levels
                else f"The forecast for {row.time} is {row.value}. Give a finite number."
            ) from None
    quantiles = {level: [row.quantiles[level] for row in rows] for level in levels}
    return Forecast(labels, [row.value for row in rows], quantiles)


def _leads(
    rows: Sequence[ForecastRow],
    times: Sequence[int],
    periods: Periods,
    issued: int,
    origin: str | None,
) -> list[int]:
    if origin is not None:
        step, known = parse_label(origin)
        if step != periods.step or known >= times[0] or any(row.lead for row in rows):
            raise InputError(
                f"--origin is the last {periods.step} that the forecaster knew, before "
                f"{rows[0].time}. Correct it, or leave it out if the file gives leads."
            )
    else:
        # A period that was under way at the issue and is itself forecast was not yet known.
        known = periods.latest_begun(issued)
        known -= known in times
    # A forecast of a period before its issue is a test on past data, taken as one step ahead.
    return [row.lead or max(1, time - known) for row, time in zip(rows, times, strict=True)]
