from dataclasses import replace

import numpy as np
import pytest

from gaugebook.forecasts.scoring.events import judge_event
from gaugebook.plugin import Event, Series

WET = Event(name="wet", period=3, search_from=2001, least=2, side="above", threshold=5)


def record(years, first=2001):
    """W is a wet year, on the threshold itself; d is a dry one, and ? a gap."""
    values = [{"W": 5, "d": 4, "?": np.nan}[year] for year in years.replace(" ", "")]
    return Series.annual(values, first)


@pytest.mark.parametrize(
    ("years", "outcome", "came", "error"),
    [
        ("dWd WdW", "hit", 2004, 0),
        ("ddd WW", "hit", 2004, 0),
        ("d?d W?W", "hit", 2004, 0),
        ("WW", "miss", 2001, 1),
        ("ddd ddW ddd WWW", "miss", 2010, -2),
        ("ddd dd", "miss", None, None),
        ("W?d ddd WWW", "miss", None, None),
        ("ddd Wd", "pending", None, None),
        ("W?d WWW", "pending", None, None),
        ("d", "pending", None, None),
    ],
)
def test_a_forecast_of_the_second_block_is_settled_as_soon_as_the_record_allows(
    years, outcome, came, error
):
    case = judge_event(WET, 2004, record(years))
    assert (case.outcome, case.observed, case.error, case.lead) == (outcome, came, error, 2)


def test_a_dry_event_counts_years_at_or_below_the_threshold():
    dry = replace(WET, side="below", threshold=4)
    assert judge_event(dry, 2004, record("WWd ddW")).outcome == "hit"


@pytest.mark.parametrize(
    ("earlier", "usual"),
    # With chance p a block, the median wait is the least k with (1 - p)^(k + 1) <= 1/2.
    [("WWW WWW", 2001), ("WWW ddd", 2001), ("WWW ddd ddd ddd", 2007), ("ddd ddd", None)],
)
def test_climatology_names_the_median_block_at_the_earlier_rate(earlier, usual):
    first = 2001 - len(earlier.replace(" ", ""))
    assert judge_event(WET, 2004, record(f"{earlier} ddd WWW", first)).climatology == usual
