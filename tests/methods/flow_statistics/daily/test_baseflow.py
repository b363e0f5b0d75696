"""Baseflow by each filter, against a published index and cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import InputError, Series
from gaugebook.testing import sample_series
from gaugebook_methods.flow_statistics.daily.baseflow import BASEFLOW
from rivers import reference_path

FILTERS = ["lyne-hollick", "eckhardt", "smoothed-minima"]


def days(values):
    return Series.of("day", np.arange(len(values)), values, unit="m3/s")


@pytest.mark.parametrize(("recession", "index"), [(0.98, 0.1965759), (0.925, 0.3875163)])
def test_the_bass_river_has_its_published_index(recession, index):
    flow = np.loadtxt(reference_path("standards/bass-river-at-loch.csv"))
    assert BASEFLOW(days(flow), recession=recession).values["index"] == pytest.approx(index, 1e-6)


def test_eckhardts_filter_answers_a_step_as_its_recursion_says():
    base = BASEFLOW(days([10.0] * 40 + [20.0] * 40), filter="eckhardt").series["baseflow"].values
    kept = 0.2 * 0.98 / (1 - 0.98 * 0.8)
    np.testing.assert_allclose(base, [8] * 40 + [*(16 - 8 * kept ** np.arange(1, 41))])


def test_smoothed_minima_pass_under_a_flood():
    result = BASEFLOW(days([4.0] * 20 + [50.0] * 5 + [4.0] * 20), filter="smoothed-minima")
    base = result.series["baseflow"]
    assert (base.times[0], base.times[-1], set(base.values)) == (5, 35, {4.0})
    assert result.values["index"] == pytest.approx(31 * 4 / (26 * 4 + 5 * 50))


@pytest.mark.parametrize("name", FILTERS)
def test_stretches_are_separated_on_their_own(name):
    river = sample_series(400, "day")
    gappy = replace(river, values=np.where(np.isin(np.arange(400), [200, 210]), np.nan, river))
    result = BASEFLOW(gappy, filter=name)
    base, alone = result.series["baseflow"], BASEFLOW(river[:200], filter=name).series["baseflow"]
    np.testing.assert_array_equal(base.values[: len(alone)], alone.values)
    assert np.isnan(base.values[np.isin(base.times, river.times[200:211])]).all()
    assert not (base.values > river.values[np.isin(river.times, base.times)]).any()
    assert "under 31 days" in result.warnings[0]


def test_only_nearly_whole_years_get_an_index():
    river = replace(sample_series(1096, "day"), year_start=10)
    assert list(BASEFLOW(river).tables["years"]["year"]) == [1932, 1933]


def test_a_record_of_short_stretches_is_refused():
    with pytest.raises(InputError, match="no unbroken stretch of 31 days"):
        BASEFLOW(days([1, 2, 3, np.nan] * 30))


def test_a_change_in_baseflow_or_in_its_share_is_warned_of():
    day = np.arange(7305)
    assert BASEFLOW(days(np.random.default_rng(1).gamma(2, size=day.size))).warnings == []
    flashy = np.where((day > 3652) & (day % 20 == 0), 50, 1)
    assert "baseflow indices show a falling trend" in BASEFLOW(days(flashy)).warnings[-1]
    assert "means of baseflow show a rising trend" in BASEFLOW(days(1 + day / 1e3)).warnings[0]
