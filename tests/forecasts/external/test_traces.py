"""Daily traces, gathered into a season."""

import numpy as np
import pytest

from gaugebook import InputError, Selection

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def traces(archive, tmp_path):
    """Three members of 1, 2 and 6 m3/s, from each issue to the end of June."""
    archive.series.add("creek", np.full(365, 3.0), start="2001-01-01", unit="m3/s")
    rows = [
        f"{issued},{day},1,2,6"
        for issued in ("2001-03-01", "2001-04-10")
        for day in np.arange(issued, "2001-07-01", dtype="datetime64[D]")
    ]
    (path := tmp_path / "traces.csv").write_text("\n".join(["issued,time,a,b,c", *rows]))

    def add(stat, months="4-5", **options):
        chosen = Selection(months=months, stat=stat)
        return archive.forecasts.add_file(
            "creek", path, source="Bureau", ensemble=True, selection=chosen, **options
        )

    return add


@pytest.mark.parametrize(
    ("stat", "unit", "size"),
    [("volume", None, 61 * 86400), ("volume", "L/s", 61 * 86.4), ("max", None, 1)],
)
def test_each_member_is_gathered_and_scored(archive, traces, stat, unit, size):
    (added,) = traces(stat, unit=unit)
    assert added.run.params["members"] == [pytest.approx([size, 2 * size, 6 * size])]
    assert "do not cover the whole season: 2001-04-10" in " ".join(added.run.warnings)
    (row,) = archive.forecasts.list()
    assert (row.time, row.timing, row.value) == ("2001", "before", pytest.approx(2 * size))
    assert row.observed == pytest.approx(3 * 61 * 86400 if stat == "volume" else 3)
    assert traces(stat, unit=unit)[0].resumed


def test_a_season_that_no_issue_covers_is_refused(traces):
    with pytest.raises(InputError, match="No issue covers"):
        traces("volume", "4-7")


def test_another_spelling_of_the_unit_is_the_same_forecast(archive, traces):
    added = [
        archive.forecasts.add("creek", "2001-04-01", 90, source="Bureau", issued=2000, unit=unit)
        for unit in ("cfs", "CFSD", "ft3/s", "kcfs")
    ]
    assert [attempt.resumed for attempt in added] == [False, True, True, False]


def test_days_outside_the_season_are_not_left_pending(archive, traces):
    first, _ = traces(None)
    assert "not in months 4-5: 61" in " ".join(first.run.warnings)
    listed = archive.forecasts.list()
    assert (len(listed), {row.state for row in listed}) == (61 + 52, {"scorable"})
    with pytest.raises(InputError, match="No forecast is of a period in the season"):
        traces(None, "11-1")
