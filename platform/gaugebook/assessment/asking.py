"""From a question and a record to the request for a run, or the reason that there is none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from gaugebook.assessment.answers import Answer
from gaugebook.assessment.seasons import Season
from gaugebook.assessment.skill import skill_answer, skill_request
from gaugebook.errors import InputError
from gaugebook.plugin.question import Finding, Inquiry, Plan, Question
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.registry import Registry
from gaugebook.runs.batch import Attempt
from gaugebook.runs.request import Request
from gaugebook.series.gaps import longest_stretch, name_span, stretches
from gaugebook.series.select import select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series


@dataclass(frozen=True)
class Posed:
    """A question, with the plugin that poses it."""

    plugin: str
    question: Question


@dataclass(eq=False)
class Asked:
    """A question that is ready to run, or that has its reason for not running."""

    answer: Answer
    request: Request | None = None
    question: Question | None = None
    """None for a hindcast."""
    series: Series | None = None
    stretch: str = ""
    """The part of the record that it is given, if gaps keep it from the whole."""
    attempt: Attempt | None = None
    """What became of the request, once that is known."""


def ask(
    registry: Registry,
    posed: Posed,
    season: Season | None,
    inquiry: Inquiry,
    reference: str,
    note: str | None,
) -> Iterator[Asked]:
    question, stored = posed.question, inquiry.stored
    answer = Answer(
        question=question.name,
        title=question.title,
        description=question.description,
        season=season,
        under=question.under,
    )
    if season:
        inquiry = replace(inquiry, selection=replace(inquiry.selection, months=season.months))
    try:
        plan = _planned(question, inquiry)
        answer = replace(answer, title=plan.title or answer.title)
        method = plan.method or question.method
        # One that names a method of its own plugin means that, whoever has the bare name.
        own = f"{posed.plugin}:{method}"
        request = Request.of(
            registry,
            own if own in registry.methods else method,
            {**question.params, **plan.params},
            note=note,
            roles=plan.roles,
        )
        selection, stretch, remark = _across_gaps(request, stored, plan.selection)
        series = select(stored, selection, default_step=request.needs.default_step).series
        request = request.on([reference], selection)
    except (InputError, PluginError) as reason:
        # A question that gives no reason is not for this kind of record, and goes unmentioned.
        if str(reason):
            yield Asked(replace(answer, words=Finding("", str(reason))))
        return
    yield Asked(replace(answer, remark=remark), request, question, series, stretch)
    if question.hindcast and season is None:
        skill = skill_answer(answer)
        try:
            yield Asked(skill, skill_request(registry, request, series))
        except InputError as reason:
            yield Asked(replace(skill, words=Finding("", str(reason))))


def _planned(question: Question, inquiry: Inquiry) -> Plan:
    # Each is copied under guard, so that a wrong kind of thing is the plugin's fault.
    with guarded(f"The question {question.name}"):
        if question.plan is not None:
            plan = question.plan(inquiry)
            return replace(plan, selection=replace(plan.selection), params=dict(plan.params))
        if question.adapt is not None:
            return Plan(replace(question.adapt(inquiry.stored, inquiry.selection)))
    return Plan(inquiry.selection)


def _across_gaps(
    request: Request, stored: Series, selection: Selection
) -> tuple[Selection, str, str]:
    """The selection that suits the method, the stretch that it keeps, and any other remark."""
    needs, forecasts = request.needs, request.installed.method.forecasts
    unfilled = replace(selection, gaps=None, transform=None)
    whole = select(stored, unfilled, default_step=needs.default_step).series
    if whole.count == len(whole) or (needs.allow_gaps and selection.gaps is None):
        return selection, "", ""
    if selection.gaps == "interpolate":
        return selection, "", "Gaps were filled by interpolation."
    longest = longest_stretch(whole)
    if not forecasts or longest.times[-1] == whole.times[-1]:
        stretch = f"{name_span(longest)}, the longest unbroken stretch"
        return replace(selection, gaps="longest"), stretch, ""
    if needs.allow_gaps:
        remark = "This uses the whole record, since the longest stretch ends before it does."
        return replace(selection, gaps=None), "", remark
    latest = whole[stretches(whole.present)[-1]]
    stretch = f"{name_span(latest)}, the latest unbroken stretch"
    return replace(selection, gaps=None, start=latest.label_at(0)), stretch, ""
