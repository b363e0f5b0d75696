"""Putting the plugins' questions to records, as one batch of recorded runs."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from gaugebook.assessment.answers import Answer, Assessment
from gaugebook.assessment.seasons import Season, choose_seasons
from gaugebook.assessment.skill import skill_answer, skill_finding, skill_request
from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.plugin.file import with_files
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.question import Finding, Question
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.registry import Registry
from gaugebook.runs.batch import Attempt, run_batch
from gaugebook.runs.choosing import settle
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.request import Request
from gaugebook.series.flagged import all_below_one_limit
from gaugebook.series.gaps import longest_stretch, name_span, stretches
from gaugebook.series.select import select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.units import find_unit
from gaugebook.store.queries.stations import get_station
from gaugebook.store.queries.versions import load_version
from gaugebook.workspace import Workspace

_LONGEST_VERDICT = 90


@dataclass(frozen=True)
class _Asked:
    """A question that is ready to run, or that has its reason for not running."""

    answer: Answer
    request: Request | None = None
    question: Question | None = None
    """None for a hindcast."""
    series: Series | None = None
    stretch: str = ""
    """The part of the record that it is given, if gaps keep it from the whole."""


@dataclass(frozen=True)
class _Subject:
    reference: str
    stored: Series
    selection: Selection


def assess_records(
    workspace: Workspace,
    references: Sequence[str],
    selection: Selection,
    *,
    note: str | None,
    resume: bool,
    computing: Computing | None,
) -> Iterator[Assessment]:
    """An assessment of each series in turn. Workers run ahead, into the series that follow."""
    questions = sorted(_questions(workspace.registry), key=lambda q: (q.order, q.name))
    if not questions:
        raise InputError(
            "No installed plugin has questions to put to a record. `gaugebook plugin list` shows "
            "whether the plugin assessment is blocked or has failed."
        )
    planned: deque[tuple[Assessment, list[_Asked]]] = deque()

    def requests() -> Iterator[Request]:
        for reference in references:
            planned.append(_plan(workspace, reference, selection, questions, note))
            yield from [asked.request for asked in planned[-1][1] if asked.request]

    arrived: deque[Attempt] = deque()

    def finished() -> Iterator[Assessment]:
        while planned and sum(bool(asked.request) for asked in planned[0][1]) <= len(arrived):
            blank, put = planned.popleft()
            answers = [_answer(a, arrived.popleft()) if a.request else a.answer for a in put]
            yield replace(blank, answers=tuple(answers))

    for attempt in run_batch(workspace, requests(), computing, resume=resume):
        arrived.append(attempt)
        yield from finished()
    yield from finished()


def _questions(registry: Registry) -> Iterator[Question]:
    """One that names a method of its own plugin means that, whoever has the bare name."""
    for key, question in registry.questions.items():
        own = f"{registry.questions.plugin_of(key)}:{question.method}"
        yield replace(question, method=own) if own in registry.methods else question


def _plan(
    workspace: Workspace,
    reference: str,
    selection: Selection,
    questions: Sequence[Question],
    note: str | None,
) -> tuple[Assessment, list[_Asked]]:
    with workspace.reading() as connection:
        version, bare = settle(connection, reference, Selection(as_of=selection.as_of), Needs())
        station = get_station(connection, version.station).station
        stored = load_version(connection, version)
    selection = replace(selection, year_start=selection.year_start or bare.year_start)
    # The version is named, so that an import in the meantime cannot split the battery over two.
    record = _Subject(version.reference, stored, selection)
    basis = ""
    with suppress(InputError):
        basis = select(stored, selection).description
    seasons = choose_seasons(stored, selection)
    put = [
        asked
        for question in questions
        for season in (None, *(seasons.chosen if question.seasonal else ()))
        for asked in _ask(workspace.registry, question, season, record, note)
    ]
    remarks = tuple(filter(None, (_means_of_volumes(stored, selection), seasons.basis)))
    blank = Assessment(station=station, version=version, basis=basis, remarks=remarks, answers=())
    return blank, put


def _means_of_volumes(stored: Series, selection: Selection) -> str:
    """In a unit that names no period, the mean month would pass for the whole year."""
    unit = find_unit(stored.unit)
    by_default = selection.stat is None and selection.step in (None, "year")
    if by_default and stored.step in ("month", "day") and unit and unit.quantity == "volume":
        return (
            f"Annual means of this record are in {stored.unit} a {stored.step}. For each year's "
            "total, use --stat sum."
        )
    return ""


def _ask(
    registry: Registry,
    question: Question,
    season: Season | None,
    record: _Subject,
    note: str | None,
) -> Iterator[_Asked]:
    answer = Answer(
        question=question.name,
        title=question.title,
        description=question.description,
        season=season,
    )
    selection = replace(record.selection, months=season.months) if season else record.selection
    try:
        selection = _adapted(question, record.stored, selection)
        request = Request.of(registry, question.method, question.params, note=note)
        selection, stretch, remark = _across_gaps(request, record.stored, selection)
        series = select(record.stored, selection, default_step=request.needs.default_step).series
        request = request.on([record.reference], selection)
    except (InputError, PluginError) as reason:
        # A question that gives no reason is not for this kind of record, and goes unmentioned.
        if str(reason):
            yield _Asked(replace(answer, words=Finding("", str(reason))))
        return
    yield _Asked(replace(answer, remark=remark), request, question, series, stretch)
    if question.hindcast and season is None:
        skill = skill_answer(question)
        try:
            yield _Asked(skill, skill_request(registry, request, series))
        except InputError as reason:
            yield _Asked(replace(skill, words=Finding("", str(reason))))


def _adapted(question: Question, stored: Series, selection: Selection) -> Selection:
    if question.adapt is None:
        return selection
    with guarded(f"The question {question.name}"):
        return replace(question.adapt(stored, selection))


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


def _answer(asked: _Asked, attempt: Attempt) -> Answer:
    run, remarks = attempt.run, [asked.answer.remark]
    if asked.stretch:
        remarks.append(f"{'This rests on' if run else 'It was given'} {asked.stretch}.")
    if run is None or run.failure:
        words = Finding("", str(run.failure.message if run and run.failure else attempt.refusal))
    else:
        try:
            words = _finding(asked, run)
        except PluginError as fault:
            # A fault in the wording must not cost the reader the result, which has its own summary.
            words = Finding("", run.summary)
            remarks.append(str(fault))
    remark = " ".join(filter(None, remarks))
    return replace(asked.answer, run=run, words=words, remark=remark, resumed=attempt.resumed)


def _finding(asked: _Asked, run: Run) -> Finding:
    if (question := asked.question) is None:
        return skill_finding(run)
    if question.finding is None or asked.request is None or asked.series is None:
        return Finding("", run.summary)
    # The method itself did not run, so the result lacks the values that the wording reads.
    if not asked.request.needs.allow_constant and all_below_one_limit(asked.series):
        return Finding("", run.summary)
    result = run.result
    with guarded(f"The wording of the question {question.name}", may_refuse=False):
        params = asked.request.installed.method.parse(with_files(run.params, asked.request.files))
        found = question.finding(result, asked.series, params)
        if isinstance(found, Finding):
            return found
        # Level 1 of the plugin contract asks for text whose first sentence is the verdict.
        verdict, stop, detail = found.strip().partition(". ")
    if stop and len(verdict) < _LONGEST_VERDICT:
        return Finding(f"{verdict}.", detail)
    return Finding("", found.strip() or run.summary)
