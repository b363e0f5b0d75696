"""Methods, series and results among numpy arrays and pandas objects."""

import pydoc

import numpy as np
import pandas as pd
import pytest

from gaugebook import Archive, InputError, Series
from gaugebook.series.frames import as_series
from gaugebook.testing import sample_series

MANN_KENDALL = Archive().methods.get("mann-kendall")
YEARS, FLOWS = [1980, 1981, 1982, 1990, 1991], [3, 5, 7, 23, 25]


@pytest.mark.parametrize(
    "index",
    [
        YEARS,
        pd.to_datetime([f"{year}-12-31" for year in YEARS]),
        pd.PeriodIndex(map(str, YEARS), freq="Y"),
    ],
)
def test_the_years_of_an_index_are_kept(index):
    flow = pd.Series(FLOWS, index)
    assert (
        MANN_KENDALL(flow).values["slope"] == MANN_KENDALL(Series.annual(flow)).values["slope"] == 2
    )


def test_a_plain_array_is_a_value_a_year():
    masked = np.ma.masked_equal([1, 4, -999, 10, 13, 16], -999)
    for flow in ([1, 4, 7, 10, 13], np.arange(1, 14, 3), pd.Series([1, 4, 7, 10, 13]), masked):
        assert MANN_KENDALL(flow).values["slope"] == 3


@pytest.mark.parametrize(
    ("values", "first_year", "message"),
    [
        (pd.Series(FLOWS, YEARS), 1900, "index starts in 1980"),
        (pd.Series(FLOWS, pd.date_range("2001-01-01", periods=5)), 1, "for each day"),
        (pd.Series([1, np.nan, 3]).dropna(), 1900, "seems to number rows"),
    ],
)
def test_an_index_is_never_dropped_without_a_word(values, first_year, message):
    with pytest.raises(InputError, match=message):
        Series.annual(values, first_year)


@pytest.mark.parametrize("step", ["year", "month", "day", "event"])
def test_a_series_goes_to_pandas_and_back(step):
    series = sample_series(40, step)
    again = as_series(series.to_pandas())
    assert (again.step, again.labels) == (step, series.labels)
    assert np.asarray(again).tolist() == list(series) == series.values.tolist()


def test_a_result_goes_to_pandas():
    result = Archive().methods.get("persistence")(sample_series(), horizon=2)
    assert result.to_pandas("forecast")["value"].tolist() == result.forecast.value
    assert MANN_KENDALL(FLOWS).to_pandas().loc[0, "s"] == 10


def test_help_shows_a_methods_own_parameters():
    shown = pydoc.render_doc(MANN_KENDALL, renderer=pydoc.plaintext)
    assert "alpha : number" in shown
    assert "default 0.05" in shown


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_series_is_added_under_the_name_by_which_it_is_found(archive):
    assert archive.series.add("nile/b3", FLOWS, start=2001).version.reference == "nile/b3@1"
    assert archive.series.add("saugeen/b3", FLOWS, start=2001).version.name == "b3"
    archive.series.add("upper/nile", FLOWS, start=2001, name="stage")
    assert archive.series.add("upper/nile", FLOWS, start=2001).version.series == "upper/nile/flow"
    assert [station.id for station in archive.stations.list()] == ["nile", "saugeen", "upper/nile"]
