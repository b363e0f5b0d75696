"""Probabilistic forecasts of annual and monthly flows, and the baselines that they must beat."""

from collections.abc import Iterable

from gaugebook.plugin import Method, hookimpl
from gaugebook_methods.forecasters.methods import METHODS
from gaugebook_methods.forecasters.regression.method import REGRESSION_FORECAST


@hookimpl
def register_methods() -> Iterable[Method]:
    return (*METHODS, REGRESSION_FORECAST)
