"""Storing the series that a run yields, as versions whose source is that run."""

from dataclasses import replace

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.model.version import Version, VersionRecord, new_version
from gaugebook.store.ledger.append import LedgerWriter
from gaugebook.store.queries.lineage import upstream_series
from gaugebook.store.queries.runs import is_retracted
from gaugebook.store.queries.staleness import Staleness, bare_run
from gaugebook.store.queries.versions import newest_version, next_number

_REMEDY = "Choose another name with --save-as."


def versions_of(writer: LedgerWriter, run: Run, save: bool | str) -> list[Version | VersionRecord]:
    """For each series of the run, the version that holds it already, or the record of a new one.

    Nothing is written, so that a refusal leaves nothing behind.
    """
    if not run.series:
        raise InputError(
            f"{run.method} yields no series here, so there is none to save. Leave out --save."
        )
    station, sources = run.inputs[0].station, upstream_series(writer.connection, run)
    found: list[Version | VersionRecord] = []
    for own, series in run.series.items():
        name = own if save is True else f"{save}-{own}" if len(run.series) > 1 else str(save)
        if f"{station}/{name}" in sources:
            raise InputError(
                f"{run.method} would replace {station}/{name}, on which it rests. {_REMEDY}"
            )
        before = newest_version(writer.connection, station, name)
        origin: dict[str, object] = {
            "source": None,
            "extends": None,
            "made_by": run.id,
        }
        origin["number"] = next_number(writer.connection, station, name)
        origin |= {"cautions": _cautions(run), "note": _change_of_work(writer, before, run)}
        record = new_version(
            series, station, name, before, **origin, user=writer.author, time=writer.time
        )
        found.append(before if before and _stands(writer, before, run, record.value) else record)
    return found


def _cautions(run: Run) -> tuple[str, ...]:
    seasons = [used.description for used in run.inputs[:1] if used.selection.months]
    return (
        *(f"was made by {run.method} from {description}." for description in seasons),
        *(f"was made by {run.method}, which warned: {warning}" for warning in run.warnings),
    )


def _change_of_work(writer: LedgerWriter, before: Version | None, run: Run) -> str | None:
    if before is None or before.made_by is None:
        return None
    works = [
        (one.params, [replace(used.selection, as_of=None) for used in one.inputs])
        for one in (bare_run(writer.connection, before.made_by), run)
    ]
    if works[0] == works[1]:
        return None
    return f"It takes the place of version {before.number}, which had other parameters or options."


def _stands(writer: LedgerWriter, before: Version, run: Run, new: Version) -> bool:
    """Whether the version before serves for the new one. Refuses to replace another quantity."""
    if before.made_by is None:
        raise InputError(
            f"{before.series} holds imported values, which a run never replaces. {_REMEDY}"
        )
    maker = bare_run(writer.connection, before.made_by)
    if _work(maker) != _work(run):
        made_from = " ".join(used.series for used in maker.inputs if used.role is None)
        raise InputError(
            f"{before.series} holds what {maker.method} made of {made_from}. {_REMEDY}"
        )
    # Equal values from a run that no longer stands would leave all that rests on them in doubt.
    doubtful = Staleness(writer.connection).of_run(maker.id) or is_retracted(
        writer.connection, maker.id
    )
    same = (before.digest, before.cautions) == (new.digest, new.cautions)
    return same and (maker.id == run.id or not doubtful)


def _work(run: Run) -> tuple[object, ...]:
    main = [used.series_key for used in run.inputs if used.role is None]
    return run.code.plugin, run.method, main
