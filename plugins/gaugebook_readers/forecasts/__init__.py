"""Files of forecasts that were made elsewhere."""

from gaugebook.plugin import ForecastReader, ForecastReading, ReadOptions, Source, hookimpl
from gaugebook_readers.forecasts import fews, noaa

GAUGEBOOK_API = 2


def _read_table(source: Source, options: ReadOptions, *, ensemble: bool = False) -> ForecastReading:
    from gaugebook_readers.forecasts import table

    return table.read(source, options, ensemble=ensemble)


FORECAST_TABLE = ForecastReader(
    name="forecast-table",
    version="3",
    description="A table of values, levels or members, in a text file or a workbook.",
    detect=lambda _: 0.1,
    read=_read_table,
    read_ensemble=lambda source, options: _read_table(source, options, ensemble=True),
)
FORECAST_FEWS = ForecastReader(
    name="forecast-fews",
    version="2",
    description="Forecasts and ensembles in Delft-FEWS PI XML, as daily values.",
    detect=fews.detect,
    read=fews.read,
)
FORECAST_CNRFC = ForecastReader(
    name="forecast-cnrfc",
    version="1",
    description="The California Nevada River Forecast Center's hourly CSV, as daily means.",
    detect=noaa.detect_cnrfc,
    read=noaa.read_cnrfc,
)
FORECAST_WRES = ForecastReader(
    name="forecast-wres",
    version="1",
    description="Forecasts and ensembles in the CSV that NOAA's WRES takes, as daily values.",
    detect=noaa.detect_wres,
    read=noaa.read_wres,
)


@hookimpl
def register_forecast_readers() -> list[ForecastReader]:
    return [FORECAST_TABLE, FORECAST_FEWS, FORECAST_CNRFC, FORECAST_WRES]
