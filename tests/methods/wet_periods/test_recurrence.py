import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaugebook_methods.wet_periods.paper import JINHUA_EVENTS, PAPER
from gaugebook_methods.wet_periods.recurrence import (
    EventLaw,
    fit_law,
    next_event,
    past_trials,
    round_up,
)

JINHUA = np.array(JINHUA_EVENTS)
event_numbers = st.lists(st.integers(1, 12), min_size=3, max_size=40).map(np.cumsum)


def test_every_printed_figure_with_data_matches():
    outcomes = [figure.outcome for figure in PAPER.figures(None)]
    assert outcomes.count("matches") == 3 * 14 + 2 * 6
    assert set(outcomes) == {"matches", "no-data"}


@given(event_numbers)
def test_the_root_gives_the_events_the_ratio_that_the_law_asks_for(events):
    law = fit_law(events)
    root = next_event(events, law)
    if root is not None:
        extended = np.append(events, root)
        ratio = abs(root - events[0]) / extended.std()
        assert ratio == pytest.approx(law.ratio_at(events.size + 1))


@given(event_numbers)
def test_there_is_no_root_only_where_no_next_event_reaches_the_ratio(events):
    law = fit_law(events)
    if next_event(events, law) is None:
        tried = events[-1] + np.geomspace(0.01, 1e5, 200)
        extended = np.column_stack([np.tile(events, (200, 1)), tried])
        assert ((tried - events[0]) / extended.std(axis=1)).max() < law.ratio_at(events.size + 1)


def test_moving_the_origin_moves_the_root_alone():
    moved = JINHUA + 9000
    assert fit_law(moved).h == fit_law(JINHUA).h
    assert next_event(moved, fit_law(moved)) == pytest.approx(9042.44, abs=0.005)


def test_each_trial_uses_only_earlier_events():
    # The roots were recomputed from equation 12 apart from this code.
    trials = past_trials(JINHUA)
    assert [trial.root for trial in trials[1:4]] == [None, None, None]
    assert [trial.root for trial in trials[4:]] == pytest.approx(
        [30.97, 26.16, 24.77, 24.29, 28.37, 31.32, 35.18, 38.10], abs=0.005
    )
    assert [trial.came for trial in trials[4:]] == [18, 19, 20, 26, 28, 32, 34, 39]
    assert trials[4].baseline == pytest.approx(16 + (16 - 2) / 6)


def test_a_whole_root_is_not_rounded_up_by_rounding_error():
    assert [round_up(root) for root in (38.10, 39 + 1e-13, -2.5)] == [39, 39, -2]


def test_a_flat_law_has_no_constant():
    assert EventLaw(np.ones(2), np.ones(2), h=1e-5, intercept=0.8).a is None
