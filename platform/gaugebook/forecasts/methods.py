"""The platform's own plugin. Hindcasts, outside forecasts and scorings are ordinary runs."""

from gaugebook.forecasts.external.method import EXTERNAL_FORECAST
from gaugebook.forecasts.hindcast.method import HINDCAST
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.plugin.hooks import hookimpl
from gaugebook.plugin.method import Method


@hookimpl
def register_methods() -> list[Method]:
    return [HINDCAST, EXTERNAL_FORECAST, FORECAST_SCORE]
