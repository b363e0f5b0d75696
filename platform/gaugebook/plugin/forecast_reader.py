"""The declaration of a reader of forecasts that were made elsewhere, and what one returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from gaugebook.plugin.method import check_contribution_name
from gaugebook.plugin.reader import ReadOptions
from gaugebook.plugin.source import Source


@dataclass(frozen=True)
class ForecastRow:
    """What a forecaster said of one period.

    Parameters
    ----------
    time
        The period, as ``2015``, ``2015-04`` or ``2015-04-10``.
    value
        The central value.
    quantiles
        Values by the chance of a lower one, such as 0.05.
    lead
        How many periods ahead it was made, if the file says.
    issued
        When it was issued, written like ``time``, if the file says.
    members
        Those of an ensemble, in place of ``quantiles``.
    station
        The id of its station, if the file says.
    months
        Its season, such as ``Apr-Jul``, if the file says. With an empty ``time``, it is of the
        season under way at the issue, or else the next.

    Examples
    --------
    >>> ForecastRow("2015", 820.0, {0.05: 640.0, 0.95: 1010.0}, issued="2014-12-01").lead is None
    True
    """

    time: str
    value: float
    quantiles: Mapping[float, float] = field(default_factory=dict)
    lead: int | None = None
    issued: str | None = None
    members: Sequence[float] = ()
    station: str | None = None
    months: str | None = None


@dataclass(frozen=True, kw_only=True)
class ForecastReading:
    """The forecasts found in a file.

    Parameters
    ----------
    rows
        One for each period of each issue.
    unit
        Their unit, if the file states it.
    unread_columns
        The headings of what was passed over, of which the user is told.
    exceedance
        True if the file says that its levels are chances of a higher value. Give them as written.
    remarks
        Anything else that the user should be told, such as which rows were left out.

    Examples
    --------
    >>> len(ForecastReading(rows=[ForecastRow("2015", 820.0)], unit="m3/s").rows)
    1
    """

    rows: Sequence[ForecastRow]
    unit: str | None = None
    unread_columns: Sequence[str] = ()
    exceedance: bool = False
    remarks: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class ForecastReader:
    """A format of files for ``gaugebook forecast add``.

    Parameters
    ----------
    name, version, description, detect
        As for a `Reader`.
    read
        ``read(source, options)`` gives a `ForecastReading`, or raises `InputError`.
    read_ensemble
        Used in its place under ``--ensemble``, for a format that does not mark its members.

    Examples
    --------
    >>> def read(source, options):
    ...     year, value = source.head_text.removeprefix("OUTLOOK").split()
    ...     return ForecastReading(rows=[ForecastRow(year, float(value))])
    >>> outlook = ForecastReader(
    ...     name="outlook", version="1", description="One line.", read=read,
    ...     detect=lambda source: 0.9 if source.head.startswith(b"OUTLOOK") else 0,
    ... )
    >>> outlook.read(Source.from_bytes("a.txt", b"OUTLOOK 2015 820"), ReadOptions()).rows[0].value
    820.0
    """

    name: str
    version: str
    description: str
    detect: Callable[[Source], float]
    read: Callable[[Source, ReadOptions], ForecastReading]
    read_ensemble: Callable[[Source, ReadOptions], ForecastReading] | None = None

    def __post_init__(self) -> None:
        check_contribution_name("forecast reader", self.name)
