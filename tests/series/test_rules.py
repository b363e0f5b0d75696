from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import Meaning, Selection, Series, make_time, select
from gaugebook.runs import planning
from gaugebook.series.rule import under_rule


def daily(values, flags=(), **more):
    times = make_time("day", 2003, 1, 1) + np.arange(len(values))
    return Series.of("day", times, values, flags, **more)


@pytest.mark.parametrize("value", [0.7, 1 / 3, 1234.567, 3e-7])
@pytest.mark.parametrize("step", ["month", "year"])
def test_the_mean_of_a_steady_flow_is_that_flow(value, step):
    means = select(daily([value] * 731, unit="m3/s"), Selection(step=step)).series
    assert set(means.values) == {value}


@pytest.mark.parametrize("stat", ["mean", "sum", "volume"])
def test_the_same_values_in_another_order_tie(stat):
    rng = np.random.default_rng(1)
    year = rng.uniform(0, 50, 12).round(2)
    months = np.concatenate([rng.permutation(year) for _ in range(30)])
    series = Series.of("month", 12 * 1971 + np.arange(360), months, unit="mm")
    assert np.unique(select(series, Selection(stat=stat)).series.values).size == 1


def test_a_mean_is_partly_flagged_and_a_maximum_only_by_its_own_day():
    flags = ["A:e", *["A"] * 364]
    series = daily(np.arange(365), flags, meaning=Meaning(codes=(("e", "estimated"),)))
    mean, most, least = (select(series, Selection(stat=stat)) for stat in ("mean", "max", "min"))
    assert (mean.series.flags, most.series.flags) == (("partly-estimated",), ())
    assert (least.series.flags, most.warnings) == (("estimated",), ())
    assert (
        "1 value of the series that the source marks as estimated (2003-01-01)" in mean.warnings[0]
    )


def test_maxima_are_gathered_by_their_maximum():
    found = select(daily(np.arange(365), meaning=Meaning(kind="maximum")))
    assert found.series.values.tolist() == [364]
    assert found.description.startswith("annual maxima of daily maxima")


def test_one_high_limit_does_not_hide_the_measured_values():
    found = select(Series.of("year", range(5), [100, 1, 2, 3, 4], ["<", "", "", "", ""]))
    assert found.series.values.tolist() == [100, 1, 2, 3, 4]
    assert "Each limit is taken as the value" in found.warnings[0]


def test_a_year_that_lacks_its_wet_month_shows_why_it_is_a_gap():
    months = np.tile([5, 5, 5, 100.0, *[5] * 8], 3)
    months[[15, 24]] = np.nan
    found = select(Series.of("month", 12 * 2001 + np.arange(36), months), Selection(stat="max"))
    assert found.series.flags == ("", "incomplete", "")
    assert found.series.present.tolist() == [True, False, True]


def test_a_run_is_verified_under_its_own_rule_and_not_resumed_if_that_matters(archive, monkeypatch):
    limits = Series.of("year", range(1, 13), [0.5] * 5 + [0.1] * 5 + [2, 3], ["<"] * 10 + ["", ""])
    archive.series.add("limits", limits)
    today = planning._loaded
    with monkeypatch.context() as patch:
        patch.setattr(
            planning, "_loaded", lambda *a: tuple(replace(i, selection_rule=1) for i in today(*a))
        )
        old = archive.run("mann-kendall", "limits")
    assert old.values["s"] == -25 + 21
    assert archive.verify(old.id).outcome == "identical"
    (again,) = archive.run_many("mann-kendall", "limits", resume=True)
    assert again.run.values["s"] == 21
    with under_rule(1):
        assert select(limits).warnings == ()
