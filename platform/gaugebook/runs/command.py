"""The command line that repeats a run."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from gaugebook.display.shell import command_line
from gaugebook.model.runs.code import OUTSIDE
from gaugebook.model.runs.run import Run
from gaugebook.plugin.role import FINER
from gaugebook.registry.registry import Registry
from gaugebook.series.selection import DEFAULT_COVERAGE, Selection

_FLAGS = {"start": "from", "end": "to", "year_start": "year-start"}
_OF_THE_WRAPPED = ("method", "method_version", "params")


def repeat_command(registry: Registry, run: Run) -> str:
    """A command that computes the same numbers from the same version of the data."""
    if run.code.plugin == OUTSIDE:
        return f"gaugebook verify {run.short_id} --trust"
    main = [used for used in run.inputs if used.role is None]
    selections, declared = {used.selection for used in main}, registry.declaration(run)
    command, wraps = (declared.command, declared.wraps) if declared else ("run", None)
    method, params, own = run.method, run.params, {}
    if wraps:
        # Its other parameters are the options of its command.
        own = {name: value for name, value in sorted(params.items()) if name not in _OF_THE_WRAPPED}
        method, params = params["method"], params["params"]
    nested = any(_is_nested(value) for value in params.values())
    if (
        (command != "run" and not wraps)
        or len(selections) > 1
        or nested
        or run.code.source
        or run.files
    ):
        return f"gaugebook verify {run.short_id}"
    # The bare name may since have gone to another plugin.
    taken = method in registry.methods and registry.methods.plugin_of(method) != run.code.plugin
    words = ["gaugebook", command, f"{run.code.plugin}:{method}" if taken else method]
    words += _param_words(params)
    for used in run.inputs:
        words += [] if used.role in (None, FINER) else ["--with", f"{used.role}={used.reference}"]
    for selection in selections:
        words += _selection_words(selection)
    for name, value in own.items():
        words += [] if value is None else [f"--{name}", str(value)]
    words += ["--seed", str(run.seed)]
    references = [used.reference for used in main]
    if any(reference.startswith("-") for reference in references):
        return command_line([*words, "--", *references])
    return command_line([*words[:3], *references, *words[3:]])


def _param_words(params: Mapping[str, Any]) -> list[str]:
    given = [f"{name}={_typed(value)}" for name, value in sorted(params.items())]
    return [word for setting in given for word in ("-p", setting)]


def _selection_words(selection: Selection) -> list[str]:
    words = []
    for name, value in asdict(selection).items():
        if (
            value is not None
            and name != "as_of"
            and (name, value) != ("coverage", DEFAULT_COVERAGE)
        ):
            words += [f"--{_FLAGS.get(name, name)}", str(value)]
    return words


def _is_nested(value: Any) -> bool:
    items = value if isinstance(value, list) else ()
    return isinstance(value, dict) or any(
        isinstance(item, list | dict) or "," in str(item) for item in items
    )


def _typed(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value))
    return "none" if value is None else value if isinstance(value, str) else json.dumps(value)
