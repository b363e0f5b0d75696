"""One question of the battery that ``gaugebook assess`` puts to a record."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import check_contribution_name
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series


@dataclass(frozen=True)
class Finding:
    """The answer to a question in plain words.

    Parameters
    ----------
    verdict
        A few words with their full stop, which a report sets in bold.
    detail
        The size of what was found, and its uncertainty.

    Examples
    --------
    >>> str(Finding("Falling.", "The slope is -26 m3/s a decade."))
    'Falling. The slope is -26 m3/s a decade.'
    """

    verdict: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.verdict} {self.detail}".strip()


@dataclass(frozen=True, kw_only=True)
class Question:
    """One question of the battery that ``gaugebook assess`` puts to a record.

    Parameters
    ----------
    name, title
        Its name in JSON, and its heading in the report, such as ``Trend``.
    method
        The name of the method that answers it.
    params
        The parameters of that method.
    description
        What is asked and how to read the answer, for a reader who does not know the method.
    order
        Lower comes first. The built-in questions stand at 10, 20, ... 70.
    seasonal
        Ask it of each season too, if the record has months or days.
    hindcast
        Also measure how the method would have forecast the years on record.
    adapt
        ``adapt(stored, selection)`` gives the selection to use in place of the user's. Raise
        `InputError` if the question makes no sense for this record: the report gives the
        reason.
    finding
        ``finding(result, series, params)``: a `Finding`, or text that opens with its verdict.
        Without it, the result's summary stands as the finding.

    Examples
    --------
    >>> Question(name="shift", title="Shift", method="pettitt", order=45).seasonal
    False
    """

    name: str
    title: str
    method: str
    params: Mapping[str, Any] = field(default_factory=dict)
    description: str = ""
    order: int = 100
    seasonal: bool = False
    hindcast: bool = False
    adapt: Callable[[Series, Selection], Selection] | None = None
    finding: Callable[[Result, Series, Any], Finding | str] | None = None

    def __post_init__(self) -> None:
        check_contribution_name("question", self.name)
