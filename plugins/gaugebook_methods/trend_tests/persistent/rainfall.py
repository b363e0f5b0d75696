"""The record as it would have been in average rainfall, so that what is left is not the weather."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, InputError, IntArray, Needs, Role, Series
from gaugebook_methods.numerics.rounding import is_rounding, unless_rounding

_LEAST_YEARS = 15

RAINFALL = Role(
    name="rainfall",
    description="Over the catchment. The test is then of the change that it does not explain.",
    count="optional",
    needs=Needs(min_length=_LEAST_YEARS, allow_gaps=True, steps=("year",), sums_amounts=True),
)


@dataclass(frozen=True)
class Weather:
    """Rainfall's part in each value that is tested."""

    causes: FloatArray
    """Columns for the rainfall of the same and the previous year, as departures."""
    effect: FloatArray
    """In logarithms if ``relative``, else in the values' unit."""
    relative: bool
    sensitivity: float
    """The sum of the two coefficients: in logarithms, the elasticity."""
    share_explained: float
    """Of the variance that the change leaves."""

    def change_percent(self, pattern: FloatArray) -> float | None:
        """The change of this shape that the rainfall alone would have made."""
        if not self.relative:
            return None
        slope = unless_rounding(np.polyfit(pattern, self.effect, 1)[0], 1.0)
        return float(100 * np.expm1(slope * np.ptp(pattern)))


@dataclass(frozen=True)
class Record:
    """The years that have a value, and with rainfall their values at its average."""

    years: IntArray
    values: FloatArray
    weather: Weather | None = None

    @property
    def causes(self) -> FloatArray | None:
        return self.weather.causes if self.weather else None


def tested_record(series: Series, rainfall: Series | None, *, as_step: bool) -> Record:
    """Rainfall's effect is fitted together with a line, or with the step that fits best.

    Fitted alone, it would take up part of any change that happened to come with wetter years.
    """
    if rainfall is None:
        return Record(series.times[series.present], series.values[series.present])
    kept = series.present & rainfall.present
    years, values = series.times[kept], series.values[kept]
    causes = _departures(rainfall)[kept]
    causes -= causes.mean(axis=0)
    in_logs = values.min() >= 0 and not series.transform
    fitted = values > 0 if in_logs else np.full(values.size, True)
    if fitted.sum() < _LEAST_YEARS:
        raise InputError(
            f"Only {fitted.sum()} years have both flow and rainfall, and it takes {_LEAST_YEARS} "
            "to relate them. Leave out --with rainfall."
        )
    response = np.log(values[fitted]) if in_logs else values
    times = years[fitted]
    changes = 1.0 * (times >= times[3:-2, np.newaxis]) if as_step else [times - times.mean()]

    def fit(*columns: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        design = np.column_stack([*columns, np.ones(times.size)])
        coefficients = np.linalg.lstsq(design, response)[0]
        residuals = response - design @ coefficients
        return float(residuals @ residuals), coefficients[:2], residuals

    change = min(changes, key=lambda each: fit(causes[fitted], each)[0])
    squares, coefficients, residuals = fit(causes[fitted], change)
    design = np.column_stack([np.ones(times.size), causes[fitted], change])
    if is_rounding(residuals, np.append(response, 1.0 * in_logs)) or np.linalg.cond(design) > 1e8:
        raise InputError(
            f"{rainfall.label} follows {series.label}, or time itself, too exactly for the two to "
            "be told apart. Check that it is measured rainfall, or leave out --with rainfall."
        )
    effect = causes @ coefficients
    relative = bool(in_logs or series.transform)
    weather = Weather(causes, effect, relative, coefficients.sum(), 1 - squares / fit(change)[0])
    return Record(years, values * np.exp(-effect) if in_logs else values - effect, weather)


def _departures(rainfall: Series) -> FloatArray:
    """Where the previous year's rainfall is unknown it is taken as average, to keep the year."""
    rain, known = rainfall.values, rainfall.values[rainfall.present]
    # A dry season has no logarithm, and near the mean its share of the mean is much the same.
    scaled = np.log(rain) if known.min() > 0 else rain / np.abs(known).mean()
    own = scaled - np.nanmean(scaled)
    return np.column_stack([own, np.nan_to_num(np.append(0, own[:-1]))])
