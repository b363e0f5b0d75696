"""The platform's own plugin. Hindcasts, outside forecasts and scorings are ordinary runs."""

from gaugebook.forecasts.external.method import EXTERNAL_FORECAST
from gaugebook.forecasts.hindcast.method import HINDCAST
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.model.canonical import encode
from gaugebook.model.record.base import require
from gaugebook.model.runs.run import Run
from gaugebook.plugin.hooks import hookimpl
from gaugebook.plugin.method import Method


@hookimpl
def register_methods() -> list[Method]:
    return [HINDCAST, EXTERNAL_FORECAST, FORECAST_SCORE]


def check_own_run(run: Run) -> None:
    """Refuse a run from outside that only poses as one of these, whose parameters lists read."""
    for method in register_methods():
        if method.name == run.method:
            # Only what was given, since a later version may have more parameters.
            given = method.parse(run.params).model_dump(mode="json", exclude_unset=True)
            same = encode(given) == encode(run.params)
            require(same, f"its parameters are not those of {run.method}")
    if run.method == EXTERNAL_FORECAST.name and run.forecast and not run.forecast.event:
        require(len(run.params["lead"]) == len(run.forecast.time), "its leads miss its forecast")
        members = run.params.get("members", [])
        whole = len(members) in (0, len(run.forecast.time)) and all(members)
        require(whole, "its members miss its forecast")
