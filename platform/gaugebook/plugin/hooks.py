"""The hooks through which a plugin contributes to gaugebook. Each returns a list."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from gaugebook.plugin.forecast_reader import ForecastReader
    from gaugebook.plugin.method import Method
    from gaugebook.plugin.paper import Paper
    from gaugebook.plugin.question import Question
    from gaugebook.plugin.reader import Reader
    from gaugebook.plugin.service import Service

PROJECT = "gaugebook"
"""The pluggy project, and the group of entry points in which plugins are found."""

API_VERSION = 2
"""Raised when the contract gains something. A plugin states what it needs as ``GAUGEBOOK_API``."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def register_methods() -> Iterable[Method]:
    """Analyses and forecasts, for ``gaugebook run``."""
    return ()


@hookspec
def register_readers() -> Iterable[Reader]:
    """File formats, for ``gaugebook import``."""
    return ()


@hookspec
def register_forecast_readers() -> Iterable[ForecastReader]:
    """File formats, for ``gaugebook forecast add``."""
    return ()


@hookspec
def register_services() -> Iterable[Service]:
    """Agencies' web services, for ``gaugebook fetch`` and ``gaugebook update``."""
    return ()


@hookspec
def register_papers() -> Iterable[Paper]:
    """Printed figures to check, for ``gaugebook reproduce``."""
    return ()


@hookspec
def register_questions() -> Iterable[Question]:
    """Additions to the battery of ``gaugebook assess``."""
    return ()
