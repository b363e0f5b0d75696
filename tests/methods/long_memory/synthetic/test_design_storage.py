import numpy as np
import pytest
from scipy import stats

from gaugebook.plugin import InputError, Selection, Series, make_time, select
from gaugebook_methods.long_memory import STORAGE
from gaugebook_methods.long_memory.synthetic.design import needed_storage
from gaugebook_methods.long_memory.synthetic.within_year import drawdown, year_patterns
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.averaging.futures import Scale, draw_futures
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from rivers import nile, reference_series

QUICK = {"p": 0, "replicates": 2000}
# A wet half-year of 18 and a dry one of 2, which average 10.
SEASONS = np.tile(np.repeat([18.0, 2.0], 6), 30) * np.repeat(1 + 0.001 * np.sin(np.arange(30)), 12)


def futures(values, model, length):
    grid, rng = CorrelationGrid.even([model]), np.random.default_rng(0)
    return np.vstack([*draw_futures([Scale(values, np.asarray)], grid, length, 40_000, rng)])


def test_the_future_of_independent_years_is_students_predictive_distribution():
    values = nile().values[:8]
    textbook = stats.t(7, values.mean(), values.std(ddof=1) * np.sqrt(1 + 1 / 8))
    assert stats.kstest(futures(values, CorrelationModel(), 2)[:, 1], textbook.cdf).pvalue > 0.01


def test_the_future_starts_from_the_last_year():
    values = np.append(np.tile([1.0, -1.0], 200), -5)
    means = futures(values, CorrelationModel(ar=0.5), 3).mean(axis=0)
    assert means == pytest.approx([-2.5, -1.25, -0.625], abs=0.05)


def test_the_design_storage_of_short_records_has_its_reliability():
    rng = np.random.default_rng(1)
    enough = []
    for river in np.exp(0.3 * simulate_fgn(0.7, 80, 150, rng)):
        release = np.array([0.8 * river[:30].mean()])
        design = np.quantile(needed_storage(river[:30], release, 50, 400, rng), 0.95)
        enough.append(drawdown(river[30:], release).max() <= design)
    assert 0.91 <= np.mean(enough) < 1


def test_the_yield_curve_rises_and_passes_through_the_design():
    result = STORAGE(nile(), draft=0.85, **QUICK)
    curve = result.tables["yield"]
    assert curve["design_storage"] == sorted(curve["design_storage"])
    row = curve["draft"].index(0.85)
    assert curve["design_storage"][row] == result.values["design_storage"]
    assert curve["observed_storage"][row] == result.values["sequent_peak"]


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
@pytest.mark.parametrize("year_start", [1, 4])
def test_stored_months_add_the_need_of_the_dry_season(archive, year_start):
    archive.series.add(
        "seasonal", Series.of("month", 12 * 1951 + np.arange(360), SEASONS, unit="m3/s")
    )
    chosen = Selection(year_start=year_start)
    run = archive.run("storage", "seasonal", {"draft": 0.5, **QUICK}, selection=chosen)
    assert (run.values["sequent_peak"], run.values["storage_step"]) == (0, "month")
    # A shortfall of 3 m3/s from July to December, which is 184 days.
    for key in ("observed_storage", "design_storage"):
        assert run.values[key] == pytest.approx(3 * 184 / 365, rel=0.02)


def test_the_tables_give_what_stepping_through_every_day_does():
    rng = np.random.default_rng(2)
    year = rng.gamma(0.5, size=365) * (1.2 + np.sin(np.arange(365) / 58))
    year /= year.mean()
    days = Series.of("day", make_time("day", 2001, 1, 1) + np.arange(365), year)
    patterns = year_patterns(Series.annual([1.0], 2001), days)
    traces = rng.lognormal(0, 0.5, (40, 12))
    stepped = drawdown((traces[..., np.newaxis] * year).reshape(40, -1), 0.7).max(axis=1) / 365
    assert patterns.sequent_peaks(traces, [0.7], rng)[0] == pytest.approx(stepped, rel=0.01)


def test_years_with_missing_months_borrow_a_pattern_and_say_so():
    months = Series.of("month", 12 * 1951 + np.arange(360), SEASONS)
    result = STORAGE(select(months).series, finer=months[30:], draft=0.5, **QUICK)
    assert result.values["observed_storage"] == pytest.approx(1.5, rel=0.03)
    assert "In 3 years, too many months are missing" in " ".join(result.warnings)


def test_annual_peaks_are_not_spread_over_the_year():
    flow = np.random.default_rng(0).lognormal(size=360)
    months = Series.of("month", 12 * 1951 + np.arange(360), flow)
    peaks = select(months, Selection(stat="max")).series
    assert STORAGE(peaks, finer=months, **QUICK).values["storage_step"] == "year"


def test_the_saugeen_needs_storage_within_the_year():
    months = select(reference_series("saugeen-daily", "m3/s"), Selection(step="month")).series
    years = select(months).series
    found = STORAGE(years, finer=months, draft=0.5, **QUICK).values
    assert found["observed_storage"] / years.values.mean() == pytest.approx(0.18, abs=0.02)
    assert found["design_storage"] > found["observed_storage"]


def test_one_huge_year_is_named_and_adds_no_storage_at_the_same_release():
    flow = nile().values.copy()
    flow[60] *= 10
    plain, wet = (
        STORAGE(Series.annual(values, 1871), release=750, p=0) for values in (nile().values, flow)
    )
    assert wet.values["release"] == pytest.approx(750)
    assert wet.values["design_storage"] <= 1.02 * plain.values["design_storage"]
    assert "The flow of 1931 is so far above" in " ".join(wet.warnings)
    assert "doubtful" not in " ".join(plain.warnings)


@pytest.mark.parametrize(
    ("params", "message"),
    [({"release": 700, "draft": 0.5}, "Leave one out"), ({"release": 1000}, "above the mean flow")],
)
def test_a_release_that_cannot_be_is_refused(params, message):
    with pytest.raises(InputError, match=message):
        STORAGE(nile(), **params)
