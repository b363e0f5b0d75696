"""What one method has found at each station, as the classes that colour the map."""

from collections import Counter
from dataclasses import dataclass, replace

from gaugebook.assessment.discoveries import Family, Member
from gaugebook.display.wording import format_cell
from gaugebook.errors import InputError, suggest
from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.record.plain import to_plain
from gaugebook.model.runs.run import Run
from gaugebook.plugin.conclusion import Verdict
from gaugebook.report.site.run_lists import methods_used
from gaugebook.report.site.source import Source
from gaugebook.series.times import STEP_ADJECTIVES
from gaugebook.store.queries.browsing import newest_at_each_station
from gaugebook.store.queries.run_search import RunSearch, search_runs

LOOKED_BACK = 12
"""How many of a method's runs are read at each station: an assessment makes one for each season."""
_USUAL = ("trend", "mann-kendall")
_MARKS = {"rising": "up blue", "step up": "up blue", "falling": "down red", "step down": "down red"}
_COLOURS = 5


@dataclass(frozen=True)
class Finding:
    run: str
    words: str
    style: str
    """The shape and the colour of its mark."""
    stale: bool
    p_value: float | None
    q_value: float | None


@dataclass(frozen=True)
class Variant:
    """Runs that differ only in their station. Seasons and settings are never mixed on one map."""

    key: str
    title: str
    at: dict[str, Finding]
    """By the station's first id."""
    summary: str | None


def methods_with_findings(source: Source) -> dict[str, int]:
    """Those whose newest good run has a verdict, each with the entry of that run."""

    def read() -> dict[str, int]:
        seqs = []
        for method in methods_used(source):
            with source.reading() as connection:
                seqs += search_runs(connection, RunSearch(method=method, status="ok", limit=1))
        return {
            run.method: seq
            for seq, run in source.runs(seqs)
            if run.inputs and source.registry.verdict(run).answer is not None
        }

    return source.kept("methods with findings", source.head(), read)


def variants_of(source: Source, method: str) -> tuple[str, list[Variant]]:
    """The method, by default the usual one, and its variants with the most widely run first."""
    known = methods_with_findings(source)
    if method == "none" or not (method or known):
        return "none", []
    method = method or next((name for name in _USUAL if name in known), next(iter(known)))
    if method not in known:
        raise InputError(
            f"No run of {method} has a finding to colour the map by.{suggest(method, known)}"
        )
    state = source.state(), known[method]
    return method, source.kept(("findings", method), state, lambda: _variants(source, method))


def _variants(source: Source, method: str) -> list[Variant]:
    with source.reading() as connection:
        seqs = newest_at_each_station(connection, method, LOOKED_BACK)
    groups: dict[str, dict[str, Run]] = {}
    for _, run in source.runs(seqs):
        if sum(used.role is None for used in run.inputs) == 1 and not run.withdrawn:
            groups.setdefault(_key(run), {})[run.inputs[0].station] = run
    examples = {key: next(iter(group.values())) for key, group in groups.items()}
    varied = [
        name
        for name in dict.fromkeys(name for run in examples.values() for name in run.params)
        if len({encode(run.params.get(name)) for run in examples.values()}) > 1
    ]
    variants = [
        _variant(source, key, _title(examples[key], varied), group) for key, group in groups.items()
    ]
    return sorted(variants, key=lambda one: (-len(one.at), len(one.title), one.title))


def _key(run: Run) -> str:
    used = run.inputs[0]
    chosen = to_plain(replace(used.selection, year_start=None, gaps=None, as_of=None))
    roles = [one.role for one in run.inputs]
    return digest_of(encode([run.code.plugin, run.params, used.name, chosen, roles]))[:12]


def _title(run: Run, varied: list[str]) -> str:
    used = run.inputs[0]
    chosen = used.selection
    parts = [
        f"{used.name}, {STEP_ADJECTIVES[chosen.step or 'year']} {chosen.stat}",
        chosen.months and f"months {chosen.months}",
        chosen.start and f"from {chosen.start}",
        chosen.end and f"to {chosen.end}",
        chosen.transform,
        *(f"with {one.role}" for one in run.inputs[1:]),
        *(f"{name}={format_cell(run.params.get(name))[:20]}" for name in varied[:4]),
    ]
    return ", ".join(str(part) for part in parts if part)


def _variant(source: Source, key: str, title: str, runs: dict[str, Run]) -> Variant:
    verdicts = {station: source.registry.verdict(run) for station, run in runs.items()}
    tested = {
        station: Member(station, runs[station].id, verdict.p_value)
        for station, verdict in verdicts.items()
        if verdict.p_value is not None and isinstance(verdict.answer, bool)
    }
    family = Family(title, next(iter(verdicts.values())).alpha, tested)
    q_values = {one.series: one.q_value for one in family.members} if len(tested) > 1 else {}
    words = Counter(format_cell(verdict.answer) for verdict in verdicts.values())
    colours = sorted(word for word, _ in words.most_common(_COLOURS))
    at = {}
    for station, run in runs.items():
        verdict, q_value = verdicts[station], q_values.get(station)
        if verdict.answer is None:
            said, style = "no verdict", "dot grey"
        elif station in tested:
            alone = q_value is not None and q_value > family.alpha
            said, style = _tested(verdict, alone=alone)
        else:
            said = format_cell(verdict.answer)
            style = f"s{colours.index(said)} c{colours.index(said)}" if said in colours else ""
        at[station] = Finding(
            run.id, said, style or "dot grey", run.stale, verdict.p_value, q_value
        )
    return Variant(key, title, at, family.summary if q_values else None)


def _tested(verdict: Verdict, *, alone: bool) -> tuple[str, str]:
    if not verdict.answer:
        return "not significant", "dot grey"
    words = verdict.direction or "significant"
    style = _MARKS.get(words, "square purple")
    return (f"{words}, but only if tested alone", f"{style} pale") if alone else (words, style)
