"""Trials that every method and reader should pass, whoever wrote it."""

import math
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gaugebook.errors import ForecastError, InputError, ResultError
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import check_inputs
from gaugebook.plugin.params import Params, plain_params
from gaugebook.plugin.reader import Reader, Reading, ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.samples import sample_series
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label

_METHOD_CHECKS = {
    "ordinary": "gives a result on an ordinary record",
    "repeatable": "the same seed gives the same result",
    "inputs": "leaves its inputs unchanged",
    "storable": "its results can be stored",
    "limits": "copes at its declared steps and its parameters' lower limits",
    "constant": "handles a constant record",
    "short": "handles the shortest record that it declares",
    "gappy": "handles a record with gaps",
    "forecast": "its forecast follows the record, with times and quantiles in order",
    "plot": "draws its figure",
}
_CHANGED_INPUT = "it changed the series that it was given. Work on a copy."
_USUAL_LENGTH = {"year": 60, "month": 480, "day": 1096, "event": 60}


@dataclass(frozen=True)
class Check:
    subject: str
    """The method or reader."""
    check: str
    passed: bool
    detail: str
    """What holds, or what went wrong."""


def check_method(method: Method, params: Mapping[str, Any] | None = None) -> list[Check]:
    """Try a method on synthetic records. ``params`` supplies any that have no default."""
    trials = _Trials(method, method.parse(params or {}))
    trials.run()
    absent = {"forecast": not method.forecasts, "plot": method.plot is None}
    if trials.needs.series == "none":
        absent |= dict.fromkeys(("inputs", "constant", "short", "gappy"), True)
    faults = trials.faults
    # Without an ordinary result, the other checks were not made.
    made = [name for name in _METHOD_CHECKS if trials.finished and not absent.get(name)]
    return [
        Check(method.name, name, name not in faults, faults.get(name, holds))
        for name, holds in _METHOD_CHECKS.items()
        if name in faults or name in made
    ]


class _Trials:
    def __init__(self, method: Method, params: Params) -> None:
        self.method, self.params, self.needs = method, params, method.needs_for(params)
        self.faults: dict[str, str] = {}
        self.finished = False

    def run(self) -> None:
        inputs = self._records(self.params)
        result = self._attempt("ordinary", inputs, self.params, may_refuse=False)
        if result is None:
            return
        again = self._attempt("repeatable", inputs, self.params, may_refuse=False)
        if again is not None and repr(again) != repr(result):
            self._fail("repeatable", "two runs differ. Draw random numbers only from rng.")
        self._try_forecast(result, inputs)
        self._try_plot(result, inputs)
        self._try_limits()
        if inputs:
            constant = [replace(one, values=np.full(len(one), 5.0)) for one in inputs]
            self._attempt("constant", constant, self.params)
            self._attempt("short", [one[: self.needs.min_length] for one in inputs], self.params)
            self._attempt("gappy", [_with_gaps(one) for one in inputs], self.params)
        self.finished = True

    def _records(self, params: Params, step: Any = None) -> list[Series]:
        needs = self.method.needs_for(params)
        step = step or (needs.default_step if needs.default_step in needs.steps else needs.steps[0])
        length = min(
            max(_USUAL_LENGTH[step], needs.min_length + 3), needs.max_length or sys.maxsize
        )
        count = {"none": 0, "one": 1, "group": max(needs.min_series, 3)}[needs.series]
        return [sample_series(length, step, seed=seed) for seed in range(count)]

    def _fail(self, check: str, detail: str) -> None:
        self.faults.setdefault(check, detail)

    def _attempt(
        self, check: str, inputs: Sequence[Series], params: Params, *, may_refuse: bool = True
    ) -> Result | None:
        given = [replace(series) for series in inputs]
        try:
            with guarded(self.method.name):
                check_inputs(self.method.name, self.method.needs_for(params), given)
                result = self.method.evaluate(given, params, seed=1)
        except InputError as refusal:
            if not may_refuse:
                self._fail(check, f"it refused: {refusal}")
            return None
        except PluginError as fault:
            if self._writes_to(inputs, params):
                self._fail("inputs", _CHANGED_INPUT)
            else:
                own: dict[type, str] = {ForecastError: "forecast", ResultError: "storable"}
                self._fail(own.get(type(fault.error), check), f"it raised {fault.reason}")
            return None
        if _changed(inputs, given):
            self._fail("inputs", _CHANGED_INPUT)
        undefined = [k for k, v in result.values.items() if isinstance(v, float) and math.isnan(v)]
        if undefined or re.search(r"\bnan\b", result.summary):
            self._fail(
                check,
                f"{', '.join(undefined) or 'the summary'} came out as NaN. Give None for what is "
                "not defined, declare stricter Needs, or raise InputError.",
            )
        return result

    def _writes_to(self, inputs: Sequence[Series], params: Params) -> bool:
        """Whether it changes its input when that is allowed, which is then why it failed."""
        given = [replace(series) for series in inputs]
        for series in given:
            series.values.flags.writeable = series.times.flags.writeable = True
        with suppress(PluginError), guarded(self.method.name, may_refuse=False):
            self.method.evaluate(given, params, seed=1)
        return _changed(inputs, given)

    def _try_limits(self) -> None:
        for step in self.needs.steps:
            if step != self.needs.default_step and self.needs.series != "none":
                self._attempt("limits", self._records(self.params, step), self.params)
        for name, least in _lower_limits(self.method.params):
            try:
                params = self.method.parse({**plain_params(self.params), name: least})
            except InputError:
                continue
            known = "limits" in self.faults
            self._attempt("limits", self._records(params), params)
            if not known and "limits" in self.faults:
                self.faults["limits"] = f"with {name}={least}, {self.faults['limits']}"

    def _try_forecast(self, result: Result, inputs: Sequence[Series]) -> None:
        if result.forecast is None or not inputs or result.forecast.event is not None:
            return
        step, first = parse_label(result.forecast.time[0])
        if step != inputs[0].step or first <= inputs[0].times[-1]:
            self._fail(
                "forecast",
                f"it starts at {result.forecast.time[0]}, for a record that ends at "
                f"{inputs[0].label_at(-1)}. Use series.next_labels(horizon).",
            )

    def _try_plot(self, result: Result, inputs: Sequence[Series]) -> None:
        if (plot := self.method.plot) is not None:
            from gaugebook.display.figures import render

            argument = self.method.argument(inputs, self.params)
            try:
                with guarded(self.method.name, may_refuse=False):
                    render(lambda figure: plot(figure, result, argument, self.params), "svg")
            except PluginError as fault:
                self._fail("plot", f"it raised {fault.reason}")


def _with_gaps(series: Series) -> Series:
    values = series.values.copy()
    values[[len(series) // 3, len(series) // 3 + 1, len(series) - 2]] = np.nan
    return replace(series, values=values)


def _lower_limits(model: type[Params]) -> Iterator[tuple[str, Any]]:
    # Upper limits are left alone: they mark where a method becomes too costly.
    for name, field in model.model_fields.items():
        for rule in field.metadata:
            if (least := getattr(rule, "ge", None)) is not None and least != field.default:
                yield name, least


def _changed(kept: Sequence[Series], given: Sequence[Series]) -> bool:
    return any(
        one.values.tobytes() != other.values.tobytes() or (one.times != other.times).any()
        for one, other in zip(kept, given, strict=True)
    )


_FOREIGN_FILES = {
    "a picture": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    "prose": b"Dear colleague,\nthe figures will follow next week.\n",
    "an empty JSON object": b"{}",
    "cut-off XML": b"<?xml version='1.0'?><a><b>",
    "a plain table": b"year,flow\n1901,1.5\n1902,2.5\n",
}


def check_reader(reader: Reader) -> list[Check]:
    """Try a reader on files that are not of its format."""
    faults: dict[str, str] = {}
    for what, content in _FOREIGN_FILES.items():
        source = Source.from_bytes("sample", content)
        stage = "detect"
        try:
            with guarded(reader.name, may_refuse=False):
                if not 0 <= (confidence := reader.detect(source)) <= 0.5:
                    faults.setdefault(stage, f"it claims {what} with confidence {confidence}.")
            stage = "refusal"
            with suppress(InputError), guarded(reader.name):
                if not all(isinstance(r, Reading) for r in reader.read(source, ReadOptions())):
                    faults.setdefault(stage, f"on {what}, it returned something but Readings.")
        except PluginError as fault:
            faults.setdefault(stage, f"on {what}, it raised {fault.reason}")
    holds = {
        "detect": "leaves other formats to their own readers",
        "refusal": "meets a foreign file with InputError, not a crash",
    }
    return [
        Check(reader.name, k, k not in faults, faults.get(k, text)) for k, text in holds.items()
    ]
