"""Every expected value is derived from the formula, or from the law that made the data."""

from pathlib import Path

import numpy as np
import pytest
from gaugebook_elasticity import METHOD

from gaugebook import InputError, Series
from gaugebook.testing import assert_sound

FOLDER = Path(__file__).parent.parent
RAIN = np.array([600.0, 700, 750, 780, 790, 810, 820, 850, 900, 1000])  # The mean is 800.


def annual(values, unit="mm"):
    return Series.annual(values, 2001, unit=unit)


def test_it_passes_the_plugin_checks():
    assert_sound(METHOD)
    assert_sound(METHOD, series=FOLDER / "flow.csv", roles={"rainfall": FOLDER / "rainfall.csv"})


@pytest.mark.parametrize(
    ("loss", "elasticity", "sensitivity"),
    [(-200, 0.8, "low"), (300, 1.6, "moderate"), (550, 3.2, "high")],
)
def test_a_catchment_with_a_fixed_loss(loss, elasticity, sensitivity):
    # With Q = (P - loss) / 2, every year gives mean P / (mean P - loss).
    values = METHOD(annual((RAIN - loss) / 2), rainfall=annual(RAIN)).values
    assert values["elasticity"] == pytest.approx(elasticity)
    assert values["sensitivity"] == sensitivity


def test_it_is_the_median_of_the_years():
    # Q departs from its mean of 200 by these multiples of P's departure. Their median is 0.35.
    slopes = np.array([0.1, 0.2, 0.35, 0.5, 0.9, 0.9, 0.5, 0.35, 0.2, 0.1])
    flow = annual(200 + slopes * (RAIN - 800), "m3/s")
    assert METHOD(flow, rainfall=annual(RAIN)).values["elasticity"] == pytest.approx(0.35 * 4)


def test_years_with_a_gap_or_just_the_mean_rainfall_are_left_out():
    rain = np.array([800, np.nan, 5000, *RAIN])
    flow = np.array([500, 9, np.nan, *(RAIN - 300)])
    values = METHOD(annual(flow), rainfall=annual(rain)).values
    assert (values["elasticity"], values["years"]) == (pytest.approx(1.6), 11)


def test_the_interval_usually_holds_the_true_elasticity():
    rng, held = np.random.default_rng(1), 0
    for _ in range(100):
        rain = rng.normal(800, 100, 50)
        flow = np.maximum((rain - 400) / 2 + rng.normal(0, 20, 50), 0)
        values = METHOD(annual(flow), rainfall=annual(rain), replicates=200).values
        held += values["elasticity_low"] < 2 < values["elasticity_high"]
    assert held >= 84


@pytest.mark.parametrize(
    ("flow", "unit", "refusal"),
    [
        (RAIN / 3, "m3/s", "is in m3/s"),
        (RAIN / 3, "", "has no unit"),
        (RAIN / 3, "mm", "wrong way round"),
        (RAIN / 3 / 365, "mm/d", "wrong way round"),
    ],
)
def test_the_wrong_order_is_refused(flow, unit, refusal):
    assert METHOD(annual(flow, unit), rainfall=annual(RAIN)).values["elasticity"] == pytest.approx(
        1
    )
    with pytest.raises(InputError, match=refusal):
        METHOD(annual(RAIN), rainfall=annual(flow, unit))


def test_a_glacier_may_give_more_than_falls():
    result = METHOD(annual(2 * RAIN), rainfall=annual(RAIN), excess_flow=True)
    assert result.values["elasticity"] == pytest.approx(1)


def test_a_recorded_run_verifies(gaugebook_archive):
    for name in ("flow", "rainfall"):
        gaugebook_archive.import_file(FOLDER / f"{name}.csv", station="brook", name=name)
    run = gaugebook_archive.run("elasticity", "brook", roles=["rainfall"])
    assert run.values["elasticity_low"] < 2 < run.values["elasticity_high"]
    assert gaugebook_archive.verify(run).outcome == "identical"
