import numpy as np
import pytest

from gaugebook.forecasts.hindcast.pooling import Losses, pooled_skill
from gaugebook.plugin import Forecast, Method, Result
from gaugebook.scores.skill import skill_over

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
YEARS = np.arange(1970, 2000)


def test_copies_of_a_river_are_no_more_evidence_than_the_river():
    own, rival = np.random.default_rng(0).gamma(2, size=(2, 30))
    pooled = pooled_skill([Losses(YEARS, own * size, rival * size) for size in (1, 50, 1e6)])
    alone = skill_over(own, rival)
    assert (pooled.value, pooled.p_value) == pytest.approx((alone.value, alone.p_value))


def test_a_small_gain_on_many_separate_rivers_is_found():
    losses = np.random.default_rng(0).gamma(2, size=(200, 2, 30))
    pooled = pooled_skill([Losses(YEARS, 0.9 * own, rival) for own, rival in losses])
    assert pooled.verdict == "better"
    assert pooled.low < 0.1 < pooled.high


@sqlite_only
def test_a_league_gives_a_verdict_on_the_network(cli, archive):
    for seed in range(3):
        walk = 100 + np.random.default_rng(seed).normal(size=90).cumsum()
        archive.series.add(f"r{seed}", walk, start=1900)
    shown = cli("hindcast", "persistence", "r0", "r1", "r2", "--league", "league.csv").out
    assert "persistence: better than climatology (skill 0." in shown


@sqlite_only
def test_a_hindcast_names_a_simple_rule_that_does_as_well(archive):
    rising = np.arange(100.0) + np.random.default_rng(0).normal(size=100)
    archive.series.add("rising", rising, start=1900)

    def hindcast(name, rule):
        def compute(series, params, rng):
            return Result("Made.", forecast=Forecast(series.next_labels(1), [rule(series.values)]))

        method = Method(name=name, version="1", description="", compute=compute, forecasts=True)
        archive.methods.register(method)
        return archive.forecasts.hindcast(name, "rising")

    slow, exact = hindcast("slow", lambda x: x[-8:].mean()), hindcast("exact", len)
    assert slow.values["verdict"] == exact.values["verdict"] == "better"
    assert "no better than a simple rule, persistence" in slow.summary
    assert (slow.values["unbeaten_rule"], exact.values["unbeaten_rule"]) == ("persistence", None)
