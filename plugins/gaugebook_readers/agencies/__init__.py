"""Readers of the files that hydrological agencies publish."""

from importlib import import_module

from gaugebook.plugin import Reader, hookimpl

_FORMATS = (
    "usgs.rdb", "usgs.water_services", "usgs.ogc", "international.waterml1",
    "international.waterml2", "international.grdc", "national.nrfa", "usgs.camels", "national.wsc",
    "national.bom", "national.hubeau", "national.gkd", "national.ehyd", "national.hidroweb",
    "international.zrxp", "international.fews", "usgs.watstore", "national.winfap",
    "national.nrfa_json", "national.nve", "binary.hydat", "binary.netcdf", "binary.parquet",
)  # fmt: skip


@hookimpl
def register_readers() -> list[Reader]:
    flows = [import_module(f"{__name__}.{name}").READER for name in _FORMATS]
    return [*flows, *import_module(f"{__name__}.national.predictors").READERS]
