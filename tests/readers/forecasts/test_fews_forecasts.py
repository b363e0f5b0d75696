from datetime import datetime, timedelta

import pytest

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.forecasts import FORECAST_FEWS


def series(values, member=0, kind="instantaneous", parameter="QINE", hours=12, unit="CFS"):
    """Issued at noon on 1 March, with values from the midnight after."""
    times = (datetime(2020, 3, 2) + timedelta(hours=hours * n) for n in range(len(values)))
    events = "".join(
        f'<event date="{time:%Y-%m-%d}" time="{time:%H:%M:%S}" value="{value}"/>'
        for time, value in zip(times, values, strict=True)
    )
    return f"""<series><header><type>{kind}</type><locationId>UP</locationId>
        <parameterId>{parameter}</parameterId><ensembleMemberIndex>{member}</ensembleMemberIndex>
        <timeStep unit="second" multiplier="{hours * 3600}"/><missVal>-999.0</missVal>
        <forecastDate date="2020-03-01" time="12:00:00"/><units>{unit}</units></header>
        {events}</series>"""


def read(*parts, **options):
    text = f'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">{"".join(parts)}</TimeSeries>'
    source = Source.from_bytes("pi.xml", text.encode())
    assert FORECAST_FEWS.detect(source) > 0.5
    return FORECAST_FEWS.read(source, ReadOptions(**options))


def test_members_are_gathered_into_the_means_of_whole_days():
    found = read(series([1, 3, 5, -999]), series([10, 30, 50, "NaN"], member=1))
    (row,) = found.rows
    assert (row.time, row.issued, row.station) == ("2020-03-02", "2020-03-01", "UP")
    assert (row.members, row.value, found.unit) == ([2, 20], 11, "CFS")
    assert found.remarks[0].endswith(": 2.")


@pytest.mark.parametrize(
    ("kind", "unit", "value"),
    [
        ("mean", "CFS", 3),
        ("accumulative", "MM", 6),
        ("accumulative", "CFSD", 6),
        ("accumulative", "CMS", 3),
    ],
)
def test_a_mean_or_a_total_belongs_to_the_step_that_it_ends(kind, unit, value):
    (row,) = read(series([100, 2, 4], kind=kind, unit=unit)).rows
    assert (row.time, row.value, row.members) == ("2020-03-02", value, ())


def test_what_is_unclear_is_refused():
    both = series([1, 3]), series([7, 9], parameter="SSTG")
    assert read(*both, column="SSTG").rows[0].value == 8
    for parts, message in (
        (both, "--column"),
        ((series([1, 3]), series([2, 4])), "two forecasts"),
        ((series([1, 3], hours=48),), "does not divide a day"),
    ):
        with pytest.raises(InputError, match=message):
            read(*parts)


@pytest.mark.parametrize(("hour", "day"), [("06", "2020-03-01"), ("18", "2020-03-02")])
def test_days_that_do_not_start_at_midnight_are_remarked_on(hour, day):
    daily = series([1, 2], kind="mean", hours=24)
    assert not read(daily).remarks
    found = read(daily.replace('"00:00:00"', f'"{hour}:00:00"'))
    assert found.rows[0].time == day
    assert f"Its days run from {hour}:00" in found.remarks[0]
