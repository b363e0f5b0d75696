"""Files of forecasts that were made elsewhere."""

from gaugebook.plugin import ForecastReader, hookimpl
from gaugebook_readers.forecasts import table

GAUGEBOOK_API = 2

FORECAST_TABLE = ForecastReader(
    name="forecast-table",
    version="2",
    description="A CSV table with a row for each period forecast.",
    detect=lambda _: 0.1,
    read=table.read,
)


@hookimpl
def register_forecast_readers() -> list[ForecastReader]:
    return [FORECAST_TABLE]
