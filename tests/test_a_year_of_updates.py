"""A network is fetched, analysed, updated daily, revised and analysed again, and often killed."""

import signal
from datetime import date, timedelta
from functools import partial

import numpy as np

from agencies import CODES, point_at
from gaugebook import Archive
from store import processes
from store.processes import Child, signal_at

pytestmark = processes.posix_only
FIRST, KNOWN, YEAR = date(2000, 1, 1), 4383, 366
"""Twelve years are known at first, and the leap year 2012 comes day by day."""

DOUBLE = """
from gaugebook.plugin import *

def compute(series, params, rng):
    return Result("Doubled.", series={"double": Series.of("year", series.times, 2 * series.values)})

@hookimpl
def register_methods():
    return [Method(name="double", version="1", description="Twice.", compute=compute)]
"""


def test_nothing_is_lost(agencies, location, site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site.install("double_plugin", DOUBLE)
    # The years' levels go up and down, with no trend.
    years = np.array([(FIRST + timedelta(day)).year - 2000 for day in range(KNOWN + YEAR)])
    levels = np.array([50, 30, 60, 40, 55, 35, 45, 52, 32, 48, 51, 39, 44])[years]
    noise = np.random.default_rng(0).uniform(0, 1, (len(CODES), years.size))
    truth = {name: np.round(levels + own, 2) for name, own in zip(CODES, noise, strict=True)}
    for name, flows in truth.items():
        agencies.publish(name, FIRST, flows[:KNOWN].tolist())
    told, kills = [], []

    def killed(write, *command):
        hazards = [partial(point_at, agencies.settings), processes.record_in_small_groups]
        hazards.append(partial(signal_at, signal.SIGKILL, write))
        child = Child(location, [*command, "--json"], hazards=hazards).wait(-signal.SIGKILL)
        told.extend(child.json)
        kills.append(command[0])

    with Archive(location) as archive:
        archive.init()
        stations = [f"{name}:{code}" for name, code in CODES.items()]
        killed(14, "fetch", *stations)
        assert [one.error for one in archive.fetch(stations)] == [None] * 4
        flows = [f"{code}/flow" for code in CODES.values()]
        first = {one.series: one.run for one in archive.run_many("mann-kendall", flows)}
        archive.run("double", "01434000/flow", save=True)
        derived = archive.run("mann-kendall", "01434000/double")

        for day in range(KNOWN, KNOWN + YEAR):
            for name, values in truth.items():
                # A value is first a little wrong, and is put right when it is approved.
                agencies.publish(name, FIRST + timedelta(day), [values[day] // 1], provisional=True)
                agencies.publish(name, FIRST + timedelta(day - 3), [float(values[day - 3])])
            if day % 120 == 0:
                killed(day // 120 % 7 + 1, "update", "--all")
            chosen = {"all": True} if day % 60 == 0 else {"series": "01434000/flow"}
            assert not any(one.error for one in archive.update(**chosen))
            if day == KNOWN + 350:
                killed(3, "rerun", "--stale")

        # A new rating curve for all the years gives one river a trend.
        truth["usgs"] = np.round(truth["usgs"] + 30 * years, 2)
        agencies.revise("usgs", FIRST, truth["usgs"].tolist())
        for name in ("wsc", "ea", "hubeau"):
            agencies.publish(name, FIRST + timedelta(KNOWN), truth[name][KNOWN:].tolist())
        killed(4, "update", "--all")
        assert not any(one.error for one in archive.update(all=True))
        killed(9, "rerun", "--stale")
        assert not any(one.error for one in archive.rerun(stale=True))

        for name, code in CODES.items():
            assert archive.series.get(f"{code}/flow").values.tolist() == truth[name].tolist()
        history = archive.series.history("01434000/flow")
        assert [version.count for version in history] == [*range(KNOWN, KNOWN + YEAR + 1), 4749]
        for line in told:
            assert (
                archive.series.history(line["series"])[line["version"] - 1].digest == line["digest"]
            )
        repeats = archive.runs.repeats()
        assert len(repeats) == 6 == archive.runs.count() - 6
        changed = [one.previous for one in repeats if one.changed]
        assert changed == [first["01434000/flow"].id, derived.id]
        assert not any(archive.runs.get(one.id).stale for one in repeats)
        assert archive.rerun(stale=True) == []
        assert {one.outcome for one in archive.verify_many(all=True)} == {"identical"}
        assert archive.ledger.check().ok
    assert set(kills) == {"fetch", "update", "rerun"}
