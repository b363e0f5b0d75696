"""Recording forecasts that were made elsewhere: all that are new, or none."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from gaugebook.errors import InputError
from gaugebook.forecasts.external.checking import Checked, Checker
from gaugebook.forecasts.external.doubts import question_wild_values
from gaugebook.forecasts.external.issued import IssuedForecast, source_key
from gaugebook.forecasts.external.method import EXTERNAL_FORECAST, ExternalParams
from gaugebook.model.action import LinkRecord, RunLink
from gaugebook.model.runs.forecast import Forecast
from gaugebook.model.runs.run import Run
from gaugebook.plugin.params import plain_params
from gaugebook.runs.batch import Attempt, append_runs
from gaugebook.runs.job import Computed, Job, Refusal, compute, select_inputs
from gaugebook.runs.planning import plan
from gaugebook.runs.request import Request
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label
from gaugebook.series.units import find_unit
from gaugebook.store.queries.run_search import RunSearch, links_of, search_runs
from gaugebook.store.queries.runs import get_run, load_runs
from gaugebook.store.queries.versions import find_version
from gaugebook.workspace import Workspace


@dataclass
class _Held:
    """The outside forecasts of one series that are on record."""

    sources: dict[str, str] = field(default_factory=dict)
    """Each as it was first spelled."""
    rows: dict[str, Run] = field(default_factory=dict)

    def note(self, run: Run) -> None:
        params = ExternalParams(**run.params)
        self.sources.setdefault(source_key(params.source), params.source)
        if not run.retracted:
            used = run.inputs[0] if run.inputs else None
            keys = _keys(params, used.selection if used else None, used.unit if used else "")
            self.rows |= dict.fromkeys(keys, run)


def add_issued(
    workspace: Workspace,
    issues: Iterable[IssuedForecast],
    note: str | None = None,
    *,
    corrects: str | None = None,
    question: bool = False,
) -> list[Attempt]:
    """A run for each issue, in one transaction. A row that is on record already is not doubled."""
    checker = Checker(workspace)
    checked = [checker.check(issue) for issue in checker.in_seasons(issues)]
    earlier = None if corrects is None else get_run(workspace.database, corrects)
    if earlier is not None:
        checked = [_as_correction(workspace, checked, earlier)]
    name, command = EXTERNAL_FORECAST.name, EXTERNAL_FORECAST.command
    held = {series: _on_record(workspace, series) for series in {one.series for one in checked}}
    records: dict[tuple[str | None, Selection], tuple[Series, list[Forecast]]] = {}
    attempts, new = [], list[Computed]()
    for series, selection, unit, params in checked:
        keys = list(_keys(params, selection if series else None, unit))
        fresh = [row for row, key in enumerate(keys) if earlier or key not in held[series].rows]
        if not fresh:
            attempts.append(Attempt(name, series or "", held[series].rows[keys[0]], resumed=True))
            continue
        given = plain_params(_only(params, fresh, held[series]))
        request = Request.of(workspace.registry, name, given, seed=0, note=note, command=command)
        job = plan(workspace, request.on([series] if series else [], selection))
        assert isinstance(job, Job)
        if isinstance(computed := compute(job, workspace.registry), Refusal):
            raise InputError(computed.reason)
        if question and series and params.event is None and computed.run.forecast:
            if (series, selection) not in records:
                records[series, selection] = select_inputs(job.inputs)[0].series, []
            records[series, selection][1].append(computed.run.forecast)
        new.append(computed)
        held[series].note(computed.run)
        attempts.append(Attempt(name, series or "", computed.run))
    for record, forecasts in records.values():
        question_wild_values(forecasts, record)
    if new:
        _record(workspace, new, earlier, note)
    return attempts


def _record(
    workspace: Workspace, new: Sequence[Computed], earlier: Run | None, note: str | None
) -> None:
    with workspace.writing() as writer:
        append_runs(writer, new)
        if earlier is not None:
            link = RunLink(
                id=uuid.uuid4().hex,
                text=note or "",
                user=writer.author,
                time=writer.time,
                relation="corrects",
                run=new[0].run.id,
                earlier=earlier.id,
            )
            writer.append([LinkRecord.of(link)])


def _on_record(workspace: Workspace, series: str | None) -> _Held:
    with workspace.reading() as connection:
        seqs = search_runs(connection, RunSearch(has_forecast=True, series=series, sort="recorded"))
    held = _Held()
    for run in load_runs(workspace.database, seqs):
        if run.method == EXTERNAL_FORECAST.name and bool(run.inputs) == bool(series):
            held.note(run)
    return held


def _keys(params: ExternalParams, selection: Selection | None, unit: str) -> Iterator[str]:
    """For each row, all that it says, whichever file said it."""
    # Its size, since cfs and CFSD are the same unit of a day's flow.
    known = find_unit(params.unit or unit)
    size = (known.quantity, known.factor) if known else params.unit or unit
    subject = source_key(params.source), selection, params.season, size
    for row, time in enumerate(params.time):
        quantiles = sorted((level, values[row]) for level, values in params.quantiles.items())
        said = (
            params.lead[row : row + 1],
            params.value[row],
            quantiles,
            params.members[row : row + 1],
        )
        yield repr((subject, params.event, parse_label(params.issued), time, said))


def _only(params: ExternalParams, rows: Sequence[int], held: _Held) -> ExternalParams:
    """These rows, under the name that their source already has."""
    source = held.sources.get(source_key(params.source), params.source)
    remarks = list(params.remarks)
    if source != params.source:
        remarks.append(f"{params.source} was taken to be {source}, which is on record already.")
    if repeated := len(params.time) - len(rows):
        remarks.append(f"Rows left out, as they are on record already: {repeated:,}.")
    columns = {name: getattr(params, name) for name in ("time", "lead", "value", "members")}
    kept = {name: column and [column[row] for row in rows] for name, column in columns.items()}
    quantiles = {level: [column[row] for row in rows] for level, column in params.quantiles.items()}
    changes = {**kept, "quantiles": quantiles, "source": source, "remarks": remarks}
    return params.model_copy(update=changes)


def _as_correction(workspace: Workspace, checked: Sequence[Checked], earlier: Run) -> Checked:
    """Only numbers can be corrected. Anything else would move a forecast out of its scores."""
    if earlier.method != EXTERNAL_FORECAST.name or not earlier.inputs or earlier.params["event"]:
        raise InputError(
            f"Run {earlier.short_id} is no added forecast of values. Retract it instead."
        )
    old, used, (one, *more) = ExternalParams(**earlier.params), earlier.inputs[0], checked
    new = one.params
    with workspace.reading() as connection:
        links = [link for link in links_of(connection, "corrects") if link.earlier == earlier.id]
        series = one.series and find_version(connection, one.series).series_key
    same = {
        "source": source_key(old.source) == source_key(new.source),
        "series": used.series_key == series,
        "statistic, season and coverage": (used.selection, old.season)
        == (one.selection, new.season),
        "issue date": not more and parse_label(old.issued) == parse_label(new.issued),
        "periods": set(new.time) <= set(old.time),
    }
    if differing := next((what for what, agrees in same.items() if not agrees), None):
        raise InputError(
            f"A correction keeps the {differing} of run {earlier.short_id}, and changes only "
            f"numbers. `gaugebook runs show {earlier.short_id}` shows it. To change more, retract "
            "it and add the forecast anew."
        )
    for run in (get_run(workspace.database, link.run) for link in links):
        if set(run.params["time"]) & set(new.time):
            raise InputError(
                f"Run {run.short_id} has corrected that already. Use --corrects {run.short_id}."
            )
    leads = [old.lead[old.time.index(time)] for time in new.time]
    return one._replace(params=new.model_copy(update={"lead": leads}))
