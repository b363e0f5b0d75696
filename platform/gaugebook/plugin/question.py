"""One question of the battery that ``gaugebook assess`` puts to a record."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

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
    figure
        Whether a report has the run's figure ``shown``, ``folded`` away or ``omitted``.

    Examples
    --------
    >>> str(Finding("Falling.", "The slope is -26 m3/s a decade."))
    'Falling. The slope is -26 m3/s a decade.'
    """

    verdict: str
    detail: str = ""
    figure: Literal["shown", "folded", "omitted"] = "shown"

    def __str__(self) -> str:
        return f"{self.verdict} {self.detail}".strip()


@dataclass(frozen=True, eq=False)
class Evidence:
    """The result of one question, for the whole year or for a season.

    Parameters
    ----------
    question
        Its name.
    result, series, params
        What its method gave, and what it was given.
    season
        Such as ``April to July``; None for the whole year.

    Examples
    --------
    >>> Evidence("trend", Result("None."), Series.annual([3, 5]), None).season is None
    True
    """

    question: str
    result: Result
    series: Series
    params: Any
    season: str | None = None


@dataclass(frozen=True, eq=False)
class Inquiry:
    """The record that is being assessed, and what has been found in it so far.

    Parameters
    ----------
    stored, selection
        The record as it is stored, and what is to be made of it.
    others
        The names of the station's other series.
    high_season
        Its months, such as ``4-7``, if the record shows one.
    evidence
        The results of the same plugin's questions.

    Examples
    --------
    >>> Inquiry(Series.annual([3, 5]), Selection()).get("trend") is None
    True
    """

    stored: Series
    selection: Selection
    others: tuple[str, ...] = ()
    high_season: str | None = None
    evidence: tuple[Evidence, ...] = ()

    def get(self, question: str) -> Evidence | None:
        """That question's result for the whole year, if it has one."""
        whole = (one for one in self.evidence if one.season is None)
        return next((one for one in whole if one.question == question), None)


@dataclass(frozen=True)
class Plan:
    """How a question is put to one record.

    Parameters
    ----------
    selection
        In place of the user's.
    params
        Beside, or in place of, the question's own.
    roles
        As ``--with`` takes them, such as ``rainfall`` or ``predictor=rainfall``.
    method, title
        In place of the question's own.

    Examples
    --------
    >>> Plan(Selection(start=1899), title="Since 1899").title
    'Since 1899'
    """

    selection: Selection
    params: Mapping[str, Any] = field(default_factory=dict)
    roles: tuple[str, ...] = ()
    method: str | None = None
    title: str | None = None


@dataclass(frozen=True)
class Opening:
    """What an assessment says first.

    Parameters
    ----------
    text
        A few sentences on what matters.
    headlines
        The tests that stand out from chance, allowing for all that were made.
    shown
        The result whose figure leads the report.

    Examples
    --------
    >>> Opening("Nothing has clearly changed.").headlines
    ()
    """

    text: str
    headlines: tuple[Evidence, ...] = ()
    shown: Evidence | None = None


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
    plan
        ``plan(inquiry)`` gives a `Plan`, in place of ``adapt``, and may refuse in the same way.
    follows
        Plan it only once the questions that do not follow have their results.
    weigh
        ``weigh(evidence, inquiry)`` gives the `Finding` in the light of the other results, in
        place of ``finding``.
    opening
        ``opening(inquiry)`` gives an `Opening`. Those of all questions are joined in order.
    under
        The name of the question beneath which it is shown.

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
    plan: Callable[[Inquiry], Plan] | None = None
    follows: bool = False
    weigh: Callable[[Evidence, Inquiry], Finding] | None = None
    opening: Callable[[Inquiry], Opening] | None = None
    under: str | None = None

    def __post_init__(self) -> None:
        check_contribution_name("question", self.name)
