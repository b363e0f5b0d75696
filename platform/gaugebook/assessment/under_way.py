"""The assessment of one record while it is under way."""

from contextlib import suppress
from dataclasses import replace

from gaugebook.assessment.answers import Answer, Assessment
from gaugebook.assessment.asking import Asked, Posed, ask
from gaugebook.assessment.seasons import choose_seasons
from gaugebook.assessment.skill import skill_finding
from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.plugin.file import with_files
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.question import Evidence, Finding, Inquiry, Opening
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.runs.choosing import settle
from gaugebook.series.flagged import all_below_one_limit
from gaugebook.series.select import select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.units import find_unit
from gaugebook.store.queries.stations import get_station
from gaugebook.store.queries.versions import load_version, names_at
from gaugebook.workspace import Workspace

_LONGEST_VERDICT = 90
# A depth may be a stage, and a volume what a lake holds. Neither adds up over a year.
_SUMMED_DEPTHS = ("flow", "rainfall")
_HELD_VOLUMES = ("storage", "contents")


class RecordUnderWay:
    """Its questions are put in two rounds, so that some can follow from the results of others."""

    def __init__(
        self, workspace: Workspace, reference: str, selection: Selection, questions: list[Posed]
    ) -> None:
        as_stored = Selection(as_of=selection.as_of)
        with workspace.reading() as connection:
            version, bare = settle(connection, reference, as_stored, Needs())
            station = get_station(connection, version.station).station
            stored = load_version(connection, version)
            others = [n for n in names_at(connection, version.station) if n != version.name]
        selection = replace(selection, year_start=selection.year_start or bare.year_start)
        if selection.stat is None and selection.step != stored.step and _adds_up(stored):
            selection = replace(selection, stat="sum")
        basis = ""
        with suppress(InputError):
            basis = select(stored, selection).description
        seasons = choose_seasons(stored, selection)
        high = next((one.months for one in seasons.chosen if one.kind == "high season"), None)
        self._registry, self._questions, self._seasons = workspace.registry, questions, seasons
        self._inquiry = Inquiry(stored, selection, tuple(others), high)
        self._asked: list[list[Asked]] = [[] for _ in questions]
        self._evidence: dict[Asked, Evidence] = {}
        remarks = (seasons.basis,) if seasons.basis else ()
        self._blank = Assessment(
            station=station, version=version, basis=basis, remarks=remarks, answers=()
        )

    def round(self, note: str | None, *, follows: bool) -> list[Asked]:
        """Those that have a request. The caller gives each its attempt."""
        # The version is named, so that an import in the meantime cannot split the battery over two.
        reference, inquiries = self._blank.version.reference, self._inquiries()
        due: list[Asked] = []
        for posed, asked in zip(self._questions, self._asked, strict=True):
            if posed.question.follows == follows:
                inquiry = inquiries[posed.plugin]
                for season in (None, *(self._seasons.chosen if posed.question.seasonal else ())):
                    asked.extend(ask(self._registry, posed, season, inquiry, reference, note))
                due += [one for one in asked if one.request]
        return due

    def assessment(self) -> Assessment:
        inquiries, remarks = self._inquiries(), list(self._blank.remarks)
        openings: list[Opening] = []
        for posed in self._questions:
            if (opening := posed.question.opening) is not None:
                try:
                    with guarded(f"The opening of {posed.question.name}", may_refuse=False):
                        openings.append(replace(opening(inquiries[posed.plugin])))
                except PluginError as fault:
                    remarks.append(str(fault))
        headlines = [one for opening in openings for one in opening.headlines]
        shown = next((opening.shown for opening in openings if opening.shown), None)
        answers, lead = [], None
        for posed, several in zip(self._questions, self._asked, strict=True):
            for asked in several:
                evidence = self._evidence.get(asked)
                answer = _answer(asked, evidence, inquiries[posed.plugin])
                answers.append(replace(answer, headline=evidence in headlines))
                lead = answers[-1] if shown and evidence is shown else lead
        return replace(
            self._blank,
            remarks=tuple(remarks),
            answers=_by_topic(answers),
            opening=" ".join(opening.text for opening in openings).strip(),
            lead=lead,
        )

    def _inquiries(self) -> dict[str, Inquiry]:
        """Each plugin sees its own results, since another's question may have the same name."""
        own: dict[str, list[Evidence]] = {posed.plugin: [] for posed in self._questions}
        for posed, several in zip(self._questions, self._asked, strict=True):
            for asked in several:
                if evidence := self._evidence.get(asked) or _evidence(asked):
                    self._evidence[asked] = evidence
                    own[posed.plugin].append(evidence)
        return {plugin: replace(self._inquiry, evidence=tuple(own[plugin])) for plugin in own}


def _by_topic(answers: list[Answer]) -> tuple[Answer, ...]:
    """Each after the question that it is under. If that was not put, it stands by itself."""
    places = {a.question: at for at, a in enumerate(answers) if a.under is None}
    placed = [
        (places[a.under], 1, a) if a.under in places else (at, 0, replace(a, under=None))
        for at, a in enumerate(answers)
    ]
    return tuple(answer for *_, answer in sorted(placed, key=lambda row: row[:2]))


def _adds_up(stored: Series) -> bool:
    """Whether its months or days are amounts, whose mean would pass for the year's."""
    unit, name = find_unit(stored.unit), stored.label.rpartition("/")[2]
    if stored.step not in ("month", "day") or stored.meaning.kind not in (None, "total"):
        return False
    if unit is None or stored.meaning.kind:
        return stored.meaning.kind == "total" and not (unit and unit.accumulates_to)
    if unit.quantity == "volume":
        return name not in _HELD_VOLUMES
    return unit.quantity == "depth" and name in _SUMMED_DEPTHS


def _evidence(asked: Asked) -> Evidence | None:
    request, series = asked.request, asked.series
    run = asked.attempt.run if asked.attempt else None
    if request is None or series is None or run is None or run.failure:
        return None
    # The method itself did not run, so the result lacks the values that the wording reads.
    if not request.needs.allow_constant and all_below_one_limit(series):
        return None
    try:
        with guarded(f"The declaration of {run.method}", may_refuse=False):
            params = request.installed.method.parse(with_files(run.params, request.files))
    except PluginError:
        return None
    season = str(asked.answer.season) if asked.answer.season else None
    return Evidence(asked.answer.question, run.result, series, params, season)


def _answer(asked: Asked, evidence: Evidence | None, inquiry: Inquiry) -> Answer:
    if (attempt := asked.attempt) is None:
        return asked.answer
    run, remarks = attempt.run, [asked.answer.remark]
    if asked.stretch:
        remarks.append(f"{'This rests on' if run else 'Gaps leave it only'} {asked.stretch}.")
    if run is None or run.failure:
        words = Finding("", str(run.failure.message if run and run.failure else attempt.refusal))
    else:
        try:
            words = _finding(asked, run, evidence, inquiry)
        except PluginError as fault:
            # A fault in the wording must not cost the reader the result, which has its own summary.
            words = Finding("", run.summary)
            remarks.append(str(fault))
    remark = " ".join(filter(None, remarks))
    return replace(asked.answer, run=run, words=words, remark=remark, resumed=attempt.resumed)


def _finding(asked: Asked, run: Run, evidence: Evidence | None, inquiry: Inquiry) -> Finding:
    if (question := asked.question) is None:
        return skill_finding(run)
    found: Finding | str = ""
    with guarded(f"The wording of the question {question.name}", may_refuse=False):
        if evidence and question.weigh:
            found = question.weigh(evidence, inquiry)
        elif evidence and question.finding:
            found = question.finding(evidence.result, evidence.series, evidence.params)
        if isinstance(found, Finding):
            return found
        # Level 1 of the plugin contract asks for text whose first sentence is the verdict.
        verdict, stop, detail = found.strip().partition(". ")
    if stop and len(verdict) < _LONGEST_VERDICT:
        return Finding(f"{verdict}.", detail)
    return Finding("", found.strip() or run.summary)
