"""Floods, low flows, flow duration, droughts and baseflow."""

from gaugebook.plugin import Method, Paper, hookimpl
from gaugebook_methods.flow_statistics.daily.baseflow import BASEFLOW
from gaugebook_methods.flow_statistics.daily.droughts import DROUGHTS
from gaugebook_methods.flow_statistics.daily.duration import FLOW_DURATION
from gaugebook_methods.flow_statistics.daily.low_flow import LOW_FLOW
from gaugebook_methods.flow_statistics.floods.method import FLOOD_FREQUENCY
from gaugebook_methods.flow_statistics.floods.paper import PAPER

GAUGEBOOK_API = 2


@hookimpl
def register_methods() -> list[Method]:
    return [FLOOD_FREQUENCY, LOW_FLOW, FLOW_DURATION, DROUGHTS, BASEFLOW]


@hookimpl
def register_papers() -> list[Paper]:
    return [PAPER]
