import numpy as np
import pandas as pd
import pytest

from gaugebook import InputError


@pytest.mark.parametrize("form", [pd.Series, list, pd.Index])
def test_times_stay_on_their_own_clock(archive, form):
    times = form(pd.date_range("2001-01-01", periods=3, freq="MS", tz="Asia/Tokyo"))
    version = archive.series.add("s", [1, 2, 3], times=times).version
    assert (version.first, version.last) == ("2001-01", "2001-03")


@pytest.mark.parametrize("rule", ["YS-OCT", "YE-SEP"])
def test_a_water_year_from_pandas_is_named_by_its_end(archive, rule):
    days = pd.Series(1.0, pd.date_range("1990-10-01", "1996-09-30"))
    version = archive.series.add("s", days.resample(rule).mean()).version
    assert (version.first, version.last, version.data.year_start) == ("1991", "1996", 10)


@pytest.mark.parametrize(
    ("start", "step", "last"),
    [("2001-01-01", "month", "2001-03"), (2001, "day", "2001-01-03"), ("2001-10", "year", "2004")],
)
def test_the_step_overrules_the_form_of_the_start(archive, start, step, last):
    assert archive.series.add("s", [1, 2, 3], start=start, step=step).version.last == last


def test_row_numbers_are_not_years(archive):
    with pytest.raises(InputError, match="no times"):
        archive.series.add("s", pd.DataFrame({"flow": [1, np.nan, 3]}).dropna()["flow"])


def test_a_missing_code_is_a_gap_and_messages_name_the_calls_own_options(archive):
    added = archive.series.add("s", [1, -999999, -3], start=2001, unit="m3/s")
    assert archive.series.get("s").flags == ("", "missing", "")
    assert (added.version.count, len(added.warnings)) == (2, 1)
    assert "--" not in " ".join([*added.guesses, *added.warnings])
    with pytest.raises(InputError, match="with name=, or in its place with replace=True"):
        archive.series.add("s", [1], start=2001, unit="mm")
