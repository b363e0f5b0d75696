"""A run's figure, drawn from its stored result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.plugin.drawing import draw_forecast, draw_series
from gaugebook.plugin.file import with_files
from gaugebook.plugin.method import role_arguments
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.runs.job import main_and_roles, select_inputs
from gaugebook.runs.stored import stored_files, stored_inputs
from gaugebook.series.series import Series
from gaugebook.workspace import Workspace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 4
_NO_FONT = (
    "No installed font has all the letters of this figure, so some show as boxes. Install one, "
    "such as Noto Sans CJK for Chinese, or draw to an .svg file."
)


@dataclass(frozen=True)
class Picture:
    content: bytes
    caveat: str | None = None
    """What falls short: it is a plain figure of the data, or a font is missing."""


def draw_run(
    workspace: Workspace,
    run: Run,
    file_format: str,
    finish: Callable[[Figure], None] = lambda _: None,
) -> Picture:
    """The method's own figure if it can be had, else a plain one that needs no plugin.

    ``finish`` is given the figure once it has been drawn.
    """
    if run.failure is not None:
        raise InputError(f"Run {run.short_id} failed, so it has no result to draw.")
    stored = stored_inputs(workspace, run)
    selected = select_inputs(stored)
    inputs, roles = main_and_roles(stored, selected)
    method, caveat = None, f"The plugin {run.code.plugin} is not installed"
    with suppress(InputError):
        method = workspace.registry.method_of(run).method
        caveat = f"{run.method} has no figure of its own"
    if method is not None and (plot := method.plot) is not None:
        try:
            result, files = run.result, stored_files(workspace, run)
            with guarded(f"The figure of {run.method}", may_refuse=False):
                params = method.parse(with_files(run.params, files))
                argument, others = method.argument(inputs, params), role_arguments(method, roles)
                return _picture(
                    lambda f: plot(f, result, argument, params, **others), finish, file_format
                )
        except PluginError as fault:
            caveat = fault.finding
    if not inputs and not _numeric_columns(run):
        raise InputError(f"{caveat}, and the run holds no series or table to draw instead.")
    plain = partial(
        _draw_plain, run=run, inputs=[*(one.series for one in selected), *run.series.values()]
    )
    return _picture(plain, finish, file_format, f"{caveat}, so this shows the data alone.")


def _picture(
    draw: Callable[[Figure], None],
    finish: Callable[[Figure], None],
    file_format: str,
    *caveats: str,
) -> Picture:
    from gaugebook.display.figures import render

    def whole(figure: Figure) -> None:
        draw(figure)
        finish(figure)

    missing: list[str] = []
    content = render(whole, file_format, on_missing_font=lambda: missing.append(_NO_FONT))
    return Picture(content, " ".join([*caveats, *missing]) or None)


def _numeric_columns(run: Run) -> dict[str, list[float]]:
    for table in run.tables.values():
        numeric = {
            heading: cells
            for heading, cells in table.items()
            if cells and all(type(cell) in (int, float) for cell in cells)
        }
        if len(numeric) > 1:
            return numeric
    return {}


def _draw_plain(figure: Figure, run: Run, inputs: Sequence[Series]) -> None:
    if not inputs:
        (across, xs), (up, ys), *_ = _numeric_columns(run).items()
        axes = figure.subplots()
        axes.plot(xs, ys, ".")
        axes.set(xlabel=across, ylabel=up)
        return
    shown, alone = inputs[:_MOST_PANELS], sum(used.role is None for used in run.inputs) == 1
    figure.set_size_inches(8, 1.6 + 2 * len(shown))
    for (axes,), series in zip(figure.subplots(len(shown), squeeze=False), shown, strict=True):
        if run.forecast and not run.forecast.event and alone and series is inputs[0]:
            draw_forecast(axes, series, run.forecast)
        else:
            draw_series(axes, series)
