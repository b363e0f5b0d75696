"""Tests for a trend, a shift and randomness: the classical ones, and some that allow for memory."""

from gaugebook.plugin import Method, hookimpl
from gaugebook_methods.trend_tests import randomness
from gaugebook_methods.trend_tests.persistent.change_points import CHANGE_POINTS
from gaugebook_methods.trend_tests.persistent.methods import CHANGE_POINT, TREND
from gaugebook_methods.trend_tests.shifts import mean_shifts
from gaugebook_methods.trend_tests.shifts.rank_shifts import CUSUM, PETTITT
from gaugebook_methods.trend_tests.shifts.sliding_f import SLIDING_F
from gaugebook_methods.trend_tests.shifts.two_periods import RANK_SUM, STUDENT_T
from gaugebook_methods.trend_tests.trends.correlation_trends import LINEAR_REGRESSION, SPEARMAN
from gaugebook_methods.trend_tests.trends.mann_kendall import MANN_KENDALL
from gaugebook_methods.trend_tests.trends.moving_average import MOVING_AVERAGE
from gaugebook_methods.trend_tests.trends.regional import REGIONAL_MANN_KENDALL

CLASSICAL = (
    MANN_KENDALL,
    SPEARMAN,
    LINEAR_REGRESSION,
    MOVING_AVERAGE,
    PETTITT,
    CUSUM,
    mean_shifts.CUMULATIVE_DEPARTURE,
    mean_shifts.BUISHAND,
    mean_shifts.WORSLEY,
    mean_shifts.SNHT,
    mean_shifts.ORDERED_CLUSTERING,
    mean_shifts.BAYESIAN_CHANGE_POINT,
    RANK_SUM,
    STUDENT_T,
    SLIDING_F,
    randomness.MEDIAN_CROSSING,
    randomness.TURNING_POINTS,
    randomness.RANK_DIFFERENCE,
    randomness.AUTOCORRELATION,
)


@hookimpl
def register_methods() -> list[Method]:
    return [TREND, CHANGE_POINT, CHANGE_POINTS, *CLASSICAL, REGIONAL_MANN_KENDALL]
