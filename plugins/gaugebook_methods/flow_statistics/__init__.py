"""Floods, low flows, flow duration, droughts and baseflow."""

from gaugebook.plugin import Method, hookimpl
from gaugebook_methods.flow_statistics.daily.baseflow import BASEFLOW

GAUGEBOOK_API = 2


@hookimpl
def register_methods() -> list[Method]:
    return [BASEFLOW]
