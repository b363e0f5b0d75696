"""Trials that every method should pass."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method, role_arguments, roles_of
from gaugebook.plugin.needs import check_count
from gaugebook.plugin.params import Params, params_again
from gaugebook.plugin.role import check_roles
from gaugebook.registry.checks import cases, results
from gaugebook.registry.checks.attempt import Outcome, attempt
from gaugebook.registry.checks.cases import Case, Given, make_case
from gaugebook.registry.checks.check import Check
from gaugebook.registry.checks.limits import limits_of
from gaugebook.registry.checks.memory import memory_faults
from gaugebook.registry.checks.notes import false_alarm_note, unit_note
from gaugebook.registry.checks.processes import NewProcesses, NotPortableError, Task
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.series.times import STEP_ADJECTIVES, parse_label

_HOLDS = {
    "ordinary": "gives a result on an ordinary record",
    "repeatable": "the same seed gives the same result",
    "process": "a new process gives the same result",
    "memory": "an earlier call does not change its result",
    "future": "its forecast is the same after it has seen later years",
    "inputs": "leaves its inputs unchanged",
    "storable": "its results can be stored",
    "p-values": "no p-value lies outside 0 to 1",
    "intervals": "no interval is reversed",
    "limits": "copes at its declared steps and its parameters' limits",
    "constant": "handles a constant record",
    "short": "handles the shortest record that it declares",
    "gappy": "handles a record with gaps",
    "zeros": "handles a river that runs dry",
    "roles": "does without its optional series",
    "forecast": "its forecast follows the record, with times and quantiles in order",
    "plot": "draws its figure",
}
_REMEDIES = {
    "ordinary": "Correct compute, or raise InputError for a record that it cannot take.",
    "repeatable": "Keep nothing between calls.",
    "limits": "Handle that, narrow what it declares, or raise InputError.",
    "constant": "Handle that, leave allow_constant out of its Needs, or raise InputError.",
    "short": "Raise min_length in its Needs, or raise InputError.",
    "gappy": "Use series.present, leave allow_gaps out of its Needs, or raise InputError.",
    "zeros": "Handle a value of zero, declare Needs(positive=True), or raise InputError.",
    "roles": "Handle None or an empty tuple, make the role required, or raise InputError.",
}


def check_method(
    method: Method,
    params: Mapping[str, Any] | None = None,
    given: Given | None = None,
    *,
    processes: NewProcesses | None = None,
    seconds: float = 5,
    notes: bool = True,
) -> list[Check]:
    """Try a method. ``params`` supplies any that have no default.

    ``seconds`` bounds each upper limit, and each count of false alarms. Without ``notes``, the
    trials that cannot fail are left out.
    """
    trials = _Trials(method, method.parse(params or {}), given or Given(), seconds)
    with nullcontext(processes) if processes else NewProcesses() as ready:
        result = trials.run(ready)
    if result is not None and notes and trials.case.inputs:
        trials.add_notes(result)
    faults = trials.faults
    found = [
        Check(method.name, name, name not in faults, faults.get(name, holds))
        for name, holds in _HOLDS.items()
        if name in faults or (result is not None and name in trials.made)
    ]
    return found + [Check(method.name, name, True, text, note=True) for name, text in trials.notes]


class _Trials:
    def __init__(self, method: Method, params: Params, given: Given, seconds: float) -> None:
        self.method, self.params, self.given, self.seconds = method, params, given, seconds
        self.needs = method.needs_for(params)
        if given.series and self.needs.series != "one":
            check_count(method.name, self.needs, len(given.series))
        names = [name for name, several in given.roles.items() for _ in several]
        sampled = [role.name for role in method.roles if role.name not in names]
        check_roles(method.name, method.roles, [*names, *sampled])
        self.case = make_case(method, params, given)
        self.made = {"storable", "p-values", "intervals", "limits"}
        self.faults: dict[str, str] = {}
        self.notes: list[tuple[str, str]] = []

    def run(self, processes: NewProcesses) -> Result | None:
        """Gives the ordinary result. Without one, no other check is made."""
        apart: NewProcesses | None = processes
        try:
            processes.load(self.method)
        except NotPortableError as reason:
            apart = None
            self.notes.append((
                "process",
                f"it could not be sent to a new process ({reason}), so its memory and its upper "
                "limits were not tried. Make compute a plain function of an installed module.",
            ))  # fmt: skip
        if (result := self._ordinary(self.case)) is None:
            return None
        if self.needs.series == "one":
            for series in self.given.series[1:]:
                other = replace(self.given, series=[series])
                self._ordinary(make_case(self.method, self.params, other))
        self._try_again(result)
        self._try_forecast(result)
        self._try_plot(result)
        lower, upper = self._cases_at_limits()
        if apart is not None and "repeatable" not in self.faults:
            self.made |= {"process", "memory", *(["future"] if self._forecasts() else [])}
            self.faults |= memory_faults(self.method, self.case, [*lower.values()][:1], apart)
        self._try_limits(lower, upper, apart)
        if self.case.inputs:
            self._try_hard_records(result)
        return result

    def add_notes(self, result: Result) -> None:
        for text, sure in results.reversed_intervals(result):
            if not sure:
                self.notes.append(("intervals", f"{text}. If they are an interval, swap them."))
        if self.faults.keys().isdisjoint({"repeatable", "memory"}):
            self.notes.append(("unit", unit_note(self.method, self.needs, self.case, result)))
            if alarms := false_alarm_note(self.method, self.case, result, self.seconds):
                self.notes.append(("false-alarms", alarms))

    def _forecasts(self) -> bool:
        return self.method.forecasts and bool(self.case.inputs)

    def _attempt(self, check: str, case: Case, where: str = "") -> Outcome:
        self.made.add(check)
        return self._record(attempt(self.method, case, check, _REMEDIES[check]), where)

    def _record(self, outcome: Outcome, where: str) -> Outcome:
        for check, fault in outcome.faults.items():
            self.faults.setdefault(check, f"{where}, {fault}" if where else fault)
        return outcome

    def _ordinary(self, case: Case) -> Result | None:
        outcome = self._attempt("ordinary", case)
        if outcome.refusal is not None:
            remedy = (
                "Give it a series that suits it."
                if self.given.series
                else "If that is right, declare it in Needs, or give it a real series with "
                "--series (series= in assert_sound)."
            )
            self.faults.setdefault("ordinary", f"it refused: {outcome.refusal} {remedy}")
        return outcome.result

    def _try_again(self, result: Result) -> None:
        again = self._attempt("repeatable", self.case).result
        if again is None or results.differences(result, again):
            self.faults.setdefault(
                "repeatable",
                "two runs differ. Draw random numbers only from rng, use no clock, and keep "
                "nothing between calls.",
            )

    def _cases_at_limits(self) -> tuple[dict[str, Case], dict[str, Case]]:
        lower: dict[str, Case] = {}
        upper: dict[str, Case] = {}
        for name, value, is_upper in limits_of(self.method.params):
            setting = f"{name}={value}"
            try:
                with suppress(InputError), guarded(self.method.name):
                    params = self.method.parse({**params_again(self.params), name: value})
                    case = make_case(self.method, params, self.given)
                    (upper if is_upper else lower)[setting] = case
            except PluginError as fault:
                raised = f"with {setting}, its Params or Needs raised {fault.reason}."
                self.faults.setdefault("limits", f"{raised} {_REMEDIES['limits']}")
        return lower, upper

    def _try_limits(
        self, lower: dict[str, Case], upper: dict[str, Case], apart: NewProcesses | None
    ) -> None:
        for step in self.needs.steps:
            if self.case.inputs and step != self.case.inputs[0].step:
                with suppress(InputError):
                    case = make_case(self.method, self.params, self.given, step)
                    self._attempt("limits", case, f"on {STEP_ADJECTIVES[step]} values")
        for setting, case in lower.items():
            self._attempt("limits", case, f"with {setting}")
        slow = []
        # An upper limit often marks where a method becomes costly, so it must be stoppable.
        for setting, case in upper.items():
            task = Task(case, "limits", _REMEDIES["limits"], self.seconds, wants_result=False)
            if apart and self._record(apart.run(2, [task])[0], f"with {setting}").stopped:
                slow.append(setting)
        if slow:
            stopped = (
                f"with {listing(slow, 'or', most=20)}, it was stopped after {self.seconds:g} s"
            )
            self.notes.append(("limits", f"{stopped}, so it is not known to cope there"))

    def _try_hard_records(self, ordinary: Result) -> None:
        self.made.add("inputs")
        least = max(
            [self.needs.min_length, *(r.needs.min_length for r in self.method.roles if r.aligned)]
        )
        self._attempt("short", cases.shortened(self.method, self.case, least))
        # One series at a time, since the Needs of any one may refuse the change.
        for role in [None, *self.case.roles]:
            where = f" in {role}" if role else ""
            flat = self.case.changed(cases.constant, role)
            self._attempt("constant", flat, f"with no variation{where}")
            self._attempt("gappy", self.case.changed(cases.with_gaps, role), f"with gaps{where}")
            self._try_zeros(ordinary, role, f"with zeros{where}")
        for optional in roles_of(self.method):
            if optional.count != "required":
                rest = {name: one for name, one in self.case.roles.items() if name != optional.name}
                self._attempt("roles", replace(self.case, roles=rest), f"without {optional.name}")

    def _try_zeros(self, ordinary: Result, role: str | None, where: str) -> None:
        outcome = self._attempt("zeros", self.case.changed(cases.with_zeros, role), where)
        if (dry := outcome.result) is None:
            return
        usual, fault = results.not_finite(ordinary), None
        if names := [name for name in results.not_finite(dry) if name not in usual]:
            fault = (
                f"{listing(names)} came out as NaN or infinite. Give None for what is not defined."
            )
        elif outcome.log_of_zero:
            # exp(-inf) hides it as a 0, which a flow that is only nearly zero does not come near.
            size = float(
                np.nanmean((self.case.roles[role] if role else self.case.inputs)[0].values)
            )
            nearly = self.case.changed(partial(cases.with_zeros, zero=size * 1e-9), role)
            damp = attempt(self.method, nearly, "zeros", "").result
            if names := [
                name
                for name, value in (damp.values if damp else {}).items()
                if isinstance(value, float) and value > size * 1e-6 and dry.values.get(name) == 0
            ]:
                fault = f"it took the logarithm of zero, and {listing(names)} fell to 0."
        if fault:
            self.faults.setdefault("zeros", f"{where}, {fault} {_REMEDIES['zeros']}")

    def _try_forecast(self, result: Result) -> None:
        if self.method.forecasts:
            self.made.add("forecast")
        if result.forecast is None or not self.case.inputs or result.forecast.event is not None:
            return
        record = self.case.inputs[0]
        step, first = parse_label(result.forecast.time[0])
        if step != record.step or first <= record.times[-1]:
            self.faults["forecast"] = (
                f"it starts at {result.forecast.time[0]}, for a record that ends at "
                f"{record.label_at(-1)}. Use series.next_labels(horizon)."
            )

    def _try_plot(self, result: Result) -> None:
        if (plot := self.method.plot) is None:
            return
        from gaugebook.display.figures import render

        self.made.add("plot")
        series = self.method.argument(self.case.inputs, self.params)
        others = role_arguments(self.method, self.case.roles)
        try:
            with guarded(self.method.name, may_refuse=False):
                render(lambda figure: plot(figure, result, series, self.params, **others), "svg")
        except PluginError as fault:
            self.faults["plot"] = (
                f"it raised {fault.reason}. Correct plot(figure, result, series, params), which "
                "also gets each role as a keyword."
            )
