"""Li et al.'s Tables 1 and 2, for ``gaugebook reproduce``."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaugebook.plugin import Paper, PrintedFigure, Series
from gaugebook_methods.grey_forecast.gm11 import GM11, accuracy, relative_errors
from gaugebook_methods.grey_forecast.rs_grey import RS_GREY_FORECAST
from gaugebook_methods.presentation.citations import LI

# Table 1, from 1992 to 2011: the observed runoff, then each model's forecasts and errors (%).
ZHENGYIXIA = (
    5.47, 10.40, 7.01, 7.82, 9.54, 5.13, 11.21, 7.02, 6.60, 6.12,
    9.13, 7.50, 7.84, 11.13, 11.47, 11.96, 11.82, 11.98, 9.57, 11.27,
)  # fmt: skip
_ROLLING = (
    7.68, 9.75, 9.15, 9.40, 9.18, 9.03, 8.41, 8.65, 8.25, 8.08,
    8.10, 7.97, 8.00, 8.93, 9.39, 9.44, 10.93, 11.67, 11.10, 11.82,
)  # fmt: skip
_ROLLING_ERRORS = (
    40.42, 6.22, 30.48, 20.21, 3.78, 75.85, 24.98, 23.29, 25.08, 32.02,
    11.25, 6.29, 1.99, 19.76, 18.13, 21.08, 7.56, 2.60, 16.03, 4.88,
)  # fmt: skip
_DIRECT = (
    9.63, 9.55, 9.46, 9.38, 9.30, 9.22, 9.14, 9.06, 8.98, 8.91,
    8.83, 8.75, 8.68, 8.60, 8.53, 8.45, 8.38, 8.31, 8.24, 8.17,
)  # fmt: skip
_DIRECT_ERRORS = (
    76.00, 8.21, 35.02, 19.99, 2.53, 79.63, 18.46, 29.18, 36.24, 45.53,
    3.29, 16.71, 10.68, 22.68, 25.61, 29.31, 29.09, 30.64, 13.92, 27.54,
)  # fmt: skip

_FIRST_YEAR = 1992
_INFERRED_1991 = 5.507
_UNPRINTED = "Only 1992 to 2011 of the record is printed."
_ROUNDING = 0.005


def _figures(_: Path | None) -> Iterator[PrintedFigure]:
    for name, printed in (("H", 0.7413), ("intercept", -0.5234), ("R squared", 0.996)):
        yield PrintedFigure.no_data(f"Figure 2, {name}", printed, _UNPRINTED)
    yield PrintedFigure.no_data("Figure 3, mean cycle", 20, _UNPRINTED)
    yield from _table_1_errors()
    yield from _table_1_forecasts()
    yield from _table_2()


def _table_1_errors() -> Iterator[PrintedFigure]:
    observed = np.array(ZHENGYIXIA)
    for model, column, printed_errors, printed_mean in (
        ("R/S grey", _ROLLING, _ROLLING_ERRORS, 19.60),
        ("plain grey", _DIRECT, _DIRECT_ERRORS, 28.01),
    ):
        forecasts = np.array(column)
        errors = 100 * relative_errors(observed, forecasts)
        # The paper took its errors before it rounded forecast, observation and error alike.
        slack = _ROUNDING * (1 + 100 * (1 + forecasts / observed) / observed)
        for place, printed in enumerate(printed_errors):
            item = f"Table 1, {_FIRST_YEAR + place}, {model} error (%)"
            yield PrintedFigure.compare(item, printed, float(errors[place]), float(slack[place]))
        mean = 100 * (1 - accuracy(observed, forecasts))
        yield PrintedFigure.compare(f"Table 1, {model} mean error (%)", printed_mean, mean, 0.02)


def _table_1_forecasts() -> Iterator[PrintedFigure]:
    yield PrintedFigure.no_data(
        "Table 1, 1992, R/S grey forecast",
        _ROLLING[0],
        f"{_UNPRINTED} Both models take 1973 to 1991 here and must agree, yet the plain one is "
        f"printed as {_DIRECT[0]}.",
    )
    for year, reason in (
        (
            2009,
            "Table 2 prints 11.39 from the observed window, 1990 to 2008. The paper ascribes the "
            "difference to Table 1's starting from 1973, and does not say how that rolls on.",
        ),
        (2010, "The window 1991 to 2009 does not give it, whatever 1991 was."),
        (2011, "The window 1992 to 2010 does not give it; the window before gives 11.83."),
    ):
        yield PrintedFigure.compare(
            f"Table 1, {year}, R/S grey forecast{' (1991 inferred)' if year == 2009 else ''}",
            _ROLLING[year - _FIRST_YEAR],
            _rolling_forecasts(year, horizon=1)[0],
            2 * _ROUNDING,
            reason=reason,
        )
    # Plain forecasts form a geometric series, so the earlier ones determine the last.
    carried_on = GM11(Series.annual(_DIRECT[:-1], _FIRST_YEAR), horizon=1).forecast
    assert carried_on is not None
    yield PrintedFigure.compare(
        "Table 1, 2011, plain grey forecast (from its own column)",
        _DIRECT[-1],
        carried_on.value[0],
        2 * _ROUNDING,
    )


def _table_2() -> Iterator[PrintedFigure]:
    forecasts = _rolling_forecasts(2009, horizon=3)
    observed = np.array(ZHENGYIXIA[-3:])
    errors = 100 * relative_errors(observed, np.array(forecasts))
    yield PrintedFigure.no_data(
        "Table 2, T = 20, 2009 forecast",
        11.39,
        f"{_UNPRINTED} This figure serves to infer 1991 as {_INFERRED_1991}, so it tests nothing.",
    )
    yield PrintedFigure.compare(
        "Table 2, T = 20, 2010 forecast (1991 inferred)",
        11.55,
        forecasts[1],
        _ROUNDING,
        corrected=float(observed[1]) * 1.2172,
        reason="A misprint of 11.65: the table's own error for it, 21.72%, gives that.",
    )
    yield PrintedFigure.compare(
        "Table 2, T = 20, 2011 forecast (1991 inferred)", 11.84, forecasts[2], _ROUNDING
    )
    for name, printed, computed in (
        ("2010 error", 21.72, errors[1]),
        ("2011 error", 5.06, errors[2]),
        ("mean error", 10.57, errors.mean()),
    ):
        item = f"Table 2, T = 20, {name} (%, 1991 inferred)"
        yield PrintedFigure.compare(item, printed, float(computed), 0.05)
    for cycle, year, printed in ((21, 2009, 11.09), (21, 2010, 3.67), (22, 2009, 9.95)):
        yield PrintedFigure.no_data(f"Table 2, T = {cycle}, {year} forecast", printed, _UNPRINTED)


def _rolling_forecasts(year: int, horizon: int) -> list[float]:
    """With T = 20, from the years before ``year``. A window's first value moves no forecast."""
    any_1990 = ZHENGYIXIA[0]
    record = Series.annual([any_1990, _INFERRED_1991, *ZHENGYIXIA][: year - 1990], 1990)
    forecast = RS_GREY_FORECAST(record, cycle=20, horizon=horizon).forecast
    assert forecast is not None
    return forecast.value


PAPER = Paper(name="li-2015", citation=LI, figures=_figures)
