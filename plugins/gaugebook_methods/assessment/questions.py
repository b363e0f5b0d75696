"""The standard battery. Its methods are named, and any whose plugin is blocked is passed over."""

from functools import partial

from gaugebook.plugin import Question
from gaugebook_methods.assessment import changes, extremes, findings, outlook, plans, weather
from gaugebook_methods.assessment.opening import opening

_beyond_rainfall = partial(Question, plan=plans.with_rainfall, weigh=weather.beyond_rainfall)
_daily = partial(
    Question, method="assessment:daily-change", adapt=plans.for_extremes, weigh=changes.daily
)
_now = partial(Question, title="Present regime", follows=True)
# Enough to fix the storage within a few per cent.
_TRACES = {"replicates": 4000}

QUESTIONS = (
    Question(
        name="record",
        title="Record",
        order=10,
        method="assessment:record-quality",
        description="How complete is the record, and does any value look doubtful? The values are "
        "screened as they were stored. Nothing is corrected or left out.",
        adapt=plans.as_stored,
        weigh=findings.quality,
        opening=opening,
    ),
    Question(
        name="doubtful-years",
        title="Doubtful years",
        order=12,
        under="record",
        method="assessment:doubtful-years",
        follows=True,
        plan=plans.doubts,
        weigh=findings.doubts,
    ),
    Question(
        name="persistence",
        title="Persistence",
        order=20,
        method="long_memory:fgn-fit",
        description="Do high and low years come in runs? The Hurst coefficient H is 0.5 if years "
        "are independent, and nears 1 as the runs lengthen. A trend or a shift raises it too.",
        weigh=findings.persistence,
    ),
    _now(
        name="persistence-now",
        order=22,
        under="persistence",
        method="long_memory:fgn-fit",
        plan=plans.since_the_change("persistence", plans.as_selected),
        weigh=findings.persistence,
    ),
    Question(
        name="trend",
        title="Trend",
        order=30,
        method="trend_tests:trend",
        seasonal=True,
        description="Is there a steady rise or fall? Runs of high and low years often pass for one "
        "in the classical tests, so this test allows for persistence of unknown strength.",
        weigh=changes.trend,
    ),
    _beyond_rainfall(
        name="trend-beyond-rainfall",
        title="Trend beyond rainfall",
        order=32,
        under="trend",
        method="trend_tests:trend",
    ),
    Question(
        name="change-point",
        title="Change point",
        order=40,
        method="trend_tests:change-point",
        seasonal=True,
        description="Did the level shift at some date? The test allows for persistence, and for "
        "having searched every year. It dates a shift, but cannot say what caused it.",
        weigh=changes.change_point,
    ),
    _beyond_rainfall(
        name="shift-beyond-rainfall",
        title="Shift beyond rainfall",
        order=42,
        under="change-point",
        method="trend_tests:change-point",
    ),
    Question(
        name="regimes",
        title="Regimes",
        order=43,
        method="trend_tests:change-points",
        description="Did the level shift more than once, or the spread change? A dip that comes "
        "and goes escapes the test for one shift.",
        weigh=changes.regimes,
    ),
    Question(
        name="cycles",
        title="Cycles",
        order=50,
        method="wavelet_chains:wtmm-cycles",
        description="Do the rises and falls recur at a steady interval? The record is compared "
        "with random ones that have the same memory and no cycle.",
        weigh=changes.cycles,
    ),
    Question(
        name="floods",
        title="Floods",
        order=53,
        method="flow_statistics:flood-frequency",
        description="Which flood has a chance of 1 in 100 in any year? This is from the gauged "
        "years alone. A design also takes historic floods and a regional skew.",
        plan=plans.floods,
        weigh=extremes.floods,
    ),
    _daily(
        name="high-flow-change",
        title="Change in floods",
        order=54,
        under="floods",
        params={"measure": "high"},
    ),
    _now(
        name="floods-now",
        order=55,
        under="floods",
        method="flow_statistics:flood-frequency",
        plan=plans.since_the_change("floods", plans.floods),
        weigh=extremes.floods,
    ),
    Question(
        name="low-flows",
        title="Low flows",
        order=56,
        method="flow_statistics:low-flow",
        description="How low does the mean flow of seven days fall, one year in ten?",
        plan=plans.low_flows,
        weigh=extremes.low_flows,
    ),
    _daily(
        name="low-flow-change",
        title="Change in low flows",
        order=57,
        under="low-flows",
        params={"measure": "low"},
    ),
    _now(
        name="low-flows-now",
        order=58,
        under="low-flows",
        method="flow_statistics:low-flow",
        plan=plans.since_the_change("low-flows", plans.low_flows),
        weigh=extremes.low_flows,
    ),
    _daily(
        name="timing-change",
        title="Timing",
        order=59,
        params={"measure": "timing"},
        description="Does the flow come earlier or later in the year than it did? The measure is "
        "the day by which half of it has passed, in years centred on the wettest month.",
    ),
    Question(
        name="storage",
        title="Storage",
        order=60,
        method="long_memory:storage",
        params=_TRACES,
        description="How large a reservoir would keep up a steady release of 80% of the mean flow? "
        "It starts full, and evaporation, sediment and flood space are left out.",
        plan=plans.storage,
        weigh=outlook.storage,
    ),
    _now(
        name="storage-now",
        order=62,
        under="storage",
        method="long_memory:storage",
        params=_TRACES,
        plan=plans.since_the_change("storage", plans.storage),
        weigh=outlook.storage,
    ),
    Question(
        name="forecast",
        title="Forecast",
        order=70,
        method="forecasters:blend-forecast",
        hindcast=True,
        description="What does the record say of the year that follows it? The months before that "
        "year and the station's rainfall are used where stored, but no weather forecast or snow.",
        plan=plans.forecast,
        weigh=outlook.forecast,
    ),
    _now(
        name="forecast-now",
        order=72,
        method="forecasters:blend-forecast",
        under="forecast",
        plan=plans.since_the_change("forecast", plans.forecast),
        weigh=outlook.forecast,
    ),
    Question(
        name="season-forecast",
        title="High season",
        order=74,
        description="What does the record say of the next season of high flow?",
        method="forecasters:regression-forecast",
        hindcast=True,
        plan=plans.season_forecast,
        weigh=outlook.forecast,
    ),
)
