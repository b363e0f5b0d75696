"""The web services of agencies."""

from gaugebook.plugin import Reader, Service, hookimpl
from gaugebook_readers.services import ea, hubeau, usgs, wsc


@hookimpl
def register_services() -> list[Service]:
    return [usgs.SERVICE, wsc.SERVICE, ea.SERVICE, hubeau.SERVICE]


@hookimpl
def register_readers() -> list[Reader]:
    return [wsc.READER, ea.READER]
