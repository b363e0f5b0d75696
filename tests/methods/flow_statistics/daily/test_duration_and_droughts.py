"""Duration curves and droughts, on records that can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gaugebook.plugin import InputError, Series
from gaugebook.testing import sample_series
from gaugebook_methods.flow_statistics import BASEFLOW, DROUGHTS, FLOW_DURATION

RIVER = sample_series(4383, "day")


def days(values, unit="m3/s"):
    return Series.of("day", np.arange(len(values)), values, unit=unit)


def test_of_the_numbers_to_99_each_is_exceeded_as_often_as_it_says():
    values = FLOW_DURATION(days([np.nan, *range(99, 0, -1)]), percent=30).values
    found = [values[name] for name in ("q5", "q50", "q95", "flow")]
    assert found == pytest.approx([95, 50, 5, 70])


def test_each_year_has_its_curve():
    result, medians = FLOW_DURATION(RIVER), RIVER.to_pandas().resample("YS").median()
    np.testing.assert_allclose(result.series["q50"].values, medians)
    curve = result.tables["curve"]
    assert curve["median_year"][curve["percent"].index(50)] == pytest.approx(medians.median())
    assert curve["median_year"][curve["percent"].index(0.1)] is None


def test_close_spells_are_pooled_but_never_across_a_gap():
    flow = [9] * 10 + [3] * 4 + [9] * 2 + [4] * 3 + [9] * 10 + [1] * 2 + [9] * 9
    record = days([*flow, *[2] * 5, np.nan, *[4] * 6, 9])
    result = DROUGHTS(record, threshold=5)
    table = result.tables["droughts"]
    assert table["start"] == ["1970-01-11", "1970-02-10", "1970-02-16"]
    assert (table["days"], table["complete"]) == ([9, 5, 6], [True, False, False])
    assert table["deficit"] == [86400 * lack for lack in (4 * 2 + 3 * 1, 5 * 3, 6 * 1)]
    assert DROUGHTS(record, threshold=5, pool_days=0, min_days=1).values["count"] == 5


@pytest.mark.parametrize(
    ("unit", "of_deficit"), [("mm/d", "mm"), ("ML/d", "ML"), ("", "flow × days")]
)
def test_a_deficit_is_a_volume(unit, of_deficit):
    values = DROUGHTS(days([9] * 30 + [3] * 5, unit), threshold=5).values
    assert (values["largest_deficit"], values["deficit_unit"]) == (pytest.approx(10), of_deficit)


def test_a_seasonal_threshold_finds_a_failed_wet_season():
    failed = (RIVER.years > 1936.2) & (RIVER.years < 1936.3)
    record = replace(RIVER, values=np.where(failed, 100, RIVER))
    assert "from 1936-03-1" in DROUGHTS(record, seasonal=True).summary
    assert not [s for s in DROUGHTS(record).tables["droughts"]["start"] if s.startswith("1936-03")]


def test_the_index_is_each_months_normal_score_among_its_like():
    totals = RIVER.to_pandas().resample("MS").mean().rolling(3).sum().dropna()
    alike = totals.groupby(totals.index.month)
    expected = stats.norm.ppf((alike.rank() - 0.44) / (alike.transform("count") + 0.12))
    np.testing.assert_allclose(DROUGHTS(RIVER, index_months=3).series["flow-index"], expected)


def test_a_threshold_of_zero_is_not_passed_off_as_no_drought():
    dry_summers = replace(RIVER, values=np.where(np.isin(RIVER.months, [7, 8]), 0, RIVER.values))
    with pytest.raises(InputError, match=r"zero on 17% of its days.* -p threshold"):
        DROUGHTS(dry_summers)
    assert "threshold is zero on" in DROUGHTS(dry_summers, seasonal=True).warnings[0]


@pytest.mark.parametrize(
    ("method", "key", "power"),
    [(BASEFLOW, "index", 0), (DROUGHTS, "count", 0), (FLOW_DURATION, "q95", 1)],
)
def test_the_faults_of_other_tools_are_ruled_out(method, key, power):
    plain = method(RIVER).values[key]
    for factor in (1e8, 1e-6):
        scaled = method(replace(RIVER, values=RIVER.values * factor)).values[key]
        assert scaled == pytest.approx(plain * factor**power)
    faults = {"only gaps": [np.nan] * 40, "constant": [5] * 40, "zero or more": [*range(40), -9999]}
    for message, values in faults.items():
        with pytest.raises(InputError, match=message):
            method(days(values))
