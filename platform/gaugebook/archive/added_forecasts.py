"""The part of ``archive.forecasts`` that records forecasts made elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.files import PathLike
from gaugebook.forecasts.external.add import add_issued
from gaugebook.forecasts.external.from_file import FileOptions, read_issues
from gaugebook.forecasts.external.issued import IssuedForecast, StatedEvent, forecast_rows
from gaugebook.model.runs.run import Run
from gaugebook.plugin.reader import ReadOptions
from gaugebook.runs.batch import Attempt
from gaugebook.series.selection import Selection
from gaugebook.workspace import Workspace


class ReadingOptions(TypedDict, total=False):
    station: str | None
    sheet: str | None
    time_column: str | None
    missing: str | None
    decimal: str | None
    date_order: str | None
    encoding: str | None


class AddedForecasts:
    _workspace: Workspace

    def add(
        self,
        series: str,
        time: ArrayLike,
        value: ArrayLike,
        quantiles: Mapping[float, ArrayLike] | None = None,
        *,
        source: str,
        issued: str | int,
        unit: str | None = None,
        origin: str | int | None = None,
        selection: Selection | None = None,
        note: str | None = None,
        corrects: Run | str | None = None,
        question: bool = False,
    ) -> Attempt:
        """Record a forecast made elsewhere, of one period or of several.

        Parameters
        ----------
        series
            What is forecast.
        time, value
            The periods, and the central value for each.
        quantiles
            For each level, such as 0.05, a value for each period.
        source
            Who made it. A source's forecasts are scored together.
        issued
            The year, month or day of issue that it claims.
        unit
            By default, the series' own.
        origin
            The last period that it could draw on.
        selection
            Which statistic, water year or season it is of.
        note
            A remark to keep with the run.
        corrects
            The run whose numbers for these periods had a typing error. Both stay in view.
        question
            Refuse a value far outside the record's range, as the command does without ``--force``.

        Examples
        --------
        >>> archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969).run.method
        'external-forecast'
        """
        rows = forecast_rows(np.atleast_1d(time).tolist(), value, quantiles or {})
        issue = replace(_issue(series, selection, source, issued, unit, origin), rows=rows)
        how: dict[str, Any] = {"corrects": _id(corrects), "question": question}
        return add_issued(self._workspace, [issue], note, **how)[0]

    def add_file(
        self,
        series: str | None,
        path: PathLike,
        *,
        source: str,
        issued: str | int | None = None,
        column: str | None = None,
        unit: str | None = None,
        origin: str | int | None = None,
        selection: Selection | None = None,
        note: str | None = None,
        corrects: Run | str | None = None,
        question: bool = False,
        exceedance: bool = False,
        ensemble: bool = False,
        time: str | int | None = None,
        **reading: Unpack[ReadingOptions],
    ) -> Sequence[Attempt]:
        r"""Record the forecasts in a file: a run for each new issue, or none if any is faulty.

        Parameters
        ----------
        series
            What is forecast; None if a column names each row's station.
        path
            A table in a text file or a workbook, or Delft-FEWS PI XML.
        column
            The column of forecasts, if there are several.
        source, issued, unit, origin, selection, note, corrects, question
            As for `add`.
        exceedance
            Its levels are chances of a higher value.
        ensemble
            Its columns are the members of an ensemble.
        time
            The period that every row is of, if the file's dates are those of issue.
        **reading
            ``station``, whose rows to take; and ``sheet``, ``time_column``, ``missing``,
            ``decimal``, ``date_order`` and ``encoding`` as for `Archive.import_file`.

        Examples
        --------
        >>> _ = Path("bureau.csv").write_text("time,value\n1969,880\n1970,900\n")
        >>> len(archive.forecasts.add_file("nile", "bureau.csv", source="Bureau", issued=1968))
        1
        """
        options = FileOptions(
            reading=ReadOptions(column=column, **reading),
            exceedance=exceedance,
            ensemble=ensemble,
            time=None if time is None else str(time),
        )
        stated = _issue(series, selection, source, issued, unit, origin)
        issues = read_issues(self._workspace, Path(path), stated, options)
        return add_issued(self._workspace, issues, note, corrects=_id(corrects), question=question)

    def add_event(
        self,
        series: str | None,
        event: str,
        time: str | int,
        *,
        source: str,
        issued: str | int,
        period: int = 1,
        least: int = 1,
        above: float | None = None,
        below: float | None = None,
        search_from: int | None = None,
        unit: str | None = None,
        selection: Selection | None = None,
        note: str | None = None,
    ) -> Attempt:
        """Record a forecast that the next ``event`` falls in the ``period`` years from ``time``.

        Parameters
        ----------
        event
            Its name.
        time, period
            The first year of the block that is forecast, and the years in a block.
        least, above, below
            A block is an event if at least so many years are at or above, or at or below, a value.
        search_from
            The first block that counts; by default the one under way at the issue.
        series, source, issued, unit, selection, note
            As for `add`.

        Examples
        --------
        >>> added = archive.forecasts.add_event(
        ...     "nile", "drought", 1975, below=700, source="Bureau", issued=1970
        ... )
        >>> added.run.status
        'ok'
        """
        stated = StatedEvent(
            name=event, period=period, least=least, above=above, below=below, since=search_from
        )
        # The value of an event forecast is its year, which is filled in once that is checked.
        rows = forecast_rows([time], 0, {})
        issue = _issue(series, selection, source, issued, unit, None)
        return add_issued(self._workspace, [replace(issue, rows=rows, event=stated)], note)[0]


def _issue(
    series: str | None,
    selection: Selection | None,
    source: str,
    issued: str | int | None,
    unit: str | None,
    origin: str | int | None,
) -> IssuedForecast:
    return IssuedForecast(
        source=source,
        issued=str(issued or ""),
        rows=(),
        series=series,
        selection=selection or Selection(),
        unit=unit,
        origin=None if origin is None else str(origin),
    )


def _id(run: Run | str | None) -> str | None:
    return run.id if isinstance(run, Run) else run
