"""The inputs on which a method is tried: its author's own series, or samples that suit it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gaugebook.plugin.method import Method, by_role, roles_of
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.params import Params, params_again
from gaugebook.plugin.role import FINER, InRoles, Role
from gaugebook.registry.samples import sample_series
from gaugebook.series.gather import Part, gather
from gaugebook.series.periods import eve_of_next, known_on
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.times import STEPS, Step, calendar_parts, make_time

_USUAL_LENGTH = {"year": 60, "month": 480, "day": 1096, "event": 60}
_STEPS_A_YEAR = {"year": 1, "month": 12, "day": 366, "event": 1}
# Rainfall is the commonest role, and a method may rightly refuse less of it than runoff.
_ROLE_SCALE = 8
_MOST_VALUES = 2_000_000


@dataclass(frozen=True)
class Given:
    """The author's own series, as they are stored. Samples stand in for any that are missing."""

    series: Sequence[Series] = ()
    roles: InRoles = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    """One call of a method."""

    inputs: Sequence[Series]
    roles: InRoles
    params: Mapping[str, Any]
    seed: int = 1

    def all_series(self) -> list[Series]:
        return [*self.inputs, *(one for several in self.roles.values() for one in several)]

    def changed(self, change: Callable[[Series], Series], role: str | None = None) -> "Case":
        """With a change to the series in one role, or else to the main ones."""
        if role is None:
            return replace(self, inputs=[*map(change, self.inputs)])
        return replace(self, roles={**self.roles, role: [*map(change, self.roles[role])]})

    def all_changed(self, change: Callable[[Series], Series]) -> "Case":
        roles = {role: [*map(change, several)] for role, several in self.roles.items()}
        return replace(self.changed(change), roles=roles)


def make_case(method: Method, params: Params, given: Given, step: Step | None = None) -> Case:
    """Selected and aligned as for a run. Raises `InputError` if the given series do not suit."""
    needs = method.needs_for(params)
    if needs.series == "none":
        return Case([], {}, params_again(params))
    stored = list(given.series)
    if stored:
        stored = stored if needs.series == "group" else stored[:1]
    else:
        step = step or _usual_step(needs)
        stored = [_sample_of(method, needs, step, seed) for seed in range(_count(needs))]
    main = [_part(one, needs, step) for one in stored]
    inputs = [one.series for one in gather(main)]
    if len(main) > 1 or not roles_of(method):
        return Case(inputs, {}, params_again(params))
    others = list(_in_roles(method, given, stored[0], inputs[0]))
    first, *rest = (one.series for one in gather([*main, *(part for _, part in others)]))
    roles = by_role(zip((name for name, _ in others), rest, strict=True))
    return shortened(method, Case([first], roles, params_again(params)), len(first))


def shortened(method: Method, case: Case, length: int) -> Case:
    """The start of the record, with the other series cut as in a run."""
    case = case.changed(lambda one: one[:length])
    for role in roles_of(method):
        if role.name not in case.roles:
            continue
        if role.aligned:
            case = case.changed(lambda one: one[:length], role.name)
        elif (method.forecasts or role.name == FINER) and case.inputs[0].step != "event":
            eve = eve_of_next(case.inputs[0])
            cut = [known_on(one, eve) for one in case.roles[role.name]]
            case = replace(case, roles={**case.roles, role.name: cut})
    return case


def constant(series: Series) -> Series:
    return replace(series, values=np.full(len(series), 5.0))


def with_gaps(series: Series) -> Series:
    places = [len(series) // 3, len(series) // 3 + 1, len(series) - 2]
    gaps = np.isin(np.arange(len(series)), places)
    return replace(series, values=np.where(gaps, np.nan, series.values))


def with_zeros(series: Series, zero: float = 0.0) -> Series:
    """A river that runs dry now and then, and for the whole of one year."""
    years = calendar_parts(series.step, series.times)[0]
    dry = np.arange(len(series)) % 17 == 5
    if years[0] < years[-1]:
        dry |= years == years[len(series) // 2]
    return replace(series, values=np.where(dry, zero, series.values))


def another_river(series: Series) -> Series:
    """With the same name, unit and times, so that only its values tell it apart."""
    shares = np.random.default_rng(7).uniform(0.5, 1, len(series))
    return replace(series, values=series.values * shares)


def _count(needs: Needs) -> int:
    return max(needs.min_series, 3) if needs.series == "group" else 1


def _usual_step(needs: Needs) -> Step:
    return needs.default_step if needs.default_step in needs.steps else needs.steps[0]


def _part(series: Series, needs: Needs, step: Step | None, *, aligned: bool = False) -> Part:
    selection = Selection(
        step=step or min(_usual_step(needs), series.step, key=STEPS.index),
        stat=needs.statistic_for(series.step, series.unit) if step != series.step else None,
        gaps=None if needs.allow_gaps or series.count == len(series) else "longest",
    )
    return Part(series, selection, aligned)


def _sample(needs: Needs, length: int, step: Step, seed: int) -> Series:
    sample = sample_series(length, step, seed=seed)
    return replace(sample, unit=needs.units[0]) if needs.units else sample


def _sample_of(method: Method, needs: Needs, step: Step, seed: int) -> Series:
    """A stored record: finer than ``step`` if the method asks for what lies behind it."""
    aligned = [needs, *(role.needs for role in method.roles if role.aligned)]
    length = min(
        max(_USUAL_LENGTH[step], *(one.min_length + 3 for one in aligned)),
        *(one.max_length or _MOST_VALUES for one in aligned),
    )
    if method.finer is None or not _is_finer(finer := _usual_step(method.finer), step):
        return _sample(needs, length, step, seed)
    years, months = divmod(length * 12 // _STEPS_A_YEAR[step], 12)
    count = make_time(finer, 1931 + years, 1 + months, 1) - make_time(finer, 1931, 1, 1)
    return _sample(needs if needs.units else method.finer, int(count), finer, seed)


def _is_finer(step: Step, than: Step) -> bool:
    return "event" not in (step, than) and STEPS.index(step) > STEPS.index(than)


def _in_roles(
    method: Method, given: Given, stored: Series, main: Series
) -> Iterator[tuple[str, Part]]:
    for place, role in enumerate(method.roles, 1):
        seeds = range(10 * place, 10 * place + (2 if role.count == "many" else 1))
        step = main.step if role.aligned else None
        for one in given.roles.get(role.name) or [_beside(main, role, seed) for seed in seeds]:
            yield role.name, _part(one, role.needs, step, aligned=role.aligned)
    if method.finer is not None:
        part = _part(stored, method.finer, None)
        if _is_finer(part.selection.step or "year", main.step):
            yield FINER, part


def _beside(main: Series, role: Role, seed: int) -> Series:
    """A sample for a role, over the years of the main series."""
    step = main.step if role.aligned else _usual_step(role.needs)
    first, last = calendar_parts(main.step, main.times[[0, -1]])[0].tolist()
    length = max((last - first + 1) * _STEPS_A_YEAR[step], role.needs.min_length + 3)
    length = len(main) if role.aligned else min(length, role.needs.max_length or _MOST_VALUES)
    sample = _sample(role.needs, length, step, seed)
    if role.aligned:
        sample = replace(sample, times=main.times, year_start=main.year_start)
    else:
        years = last - int(calendar_parts(step, sample.times[-1:])[0][0]) + (step == "day")
        shift = make_time(step, 1931 + years, 1, 1) - make_time(step, 1931, 1, 1)
        sample = replace(sample, times=sample.times + shift)
    return replace(sample, values=sample.values * _ROLE_SCALE, label=f"sample/{role.name}")
