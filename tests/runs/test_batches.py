import json
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from gaugebook import Archive, Computing, q_values
from gaugebook.plugin import Method, Result

only_sqlite = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
DRAW = 'return Result("A draw.", {"draw": rng.random() + series.values[0]})'


@pytest.fixture
def network(location):
    """Stations s0 to s5, whose first values are 0 to 5. The even ones are tagged."""
    with Archive(location) as archive:
        for number in range(6):
            archive.series.add(f"s{number}", np.arange(20.0) ** 2 + number, start=1900)
            if number % 2 == 0:
                archive.stations.edit(f"s{number}", add_tags="even")
        yield archive


def values_of(outcome):
    return [(run["inputs"][0]["series"], run["values"]) for run in outcome.json]


def test_one_bad_station_does_not_stop_the_rest(cli, network):
    network.series.add("s2", np.ones(20), start=1900)
    outcome = cli("run", "rescaled-range", "--tag", "even", "--json", status=1)
    assert [series for series, _ in values_of(outcome)] == ["s0/flow", "s4/flow"]
    assert "s2/flow is constant" in outcome.err
    assert "2 runs done, 1 refused" in outcome.err
    assert len(cli("verify", "--tag", "even", "--json").json) == 2


def test_resume_computes_only_what_changed(cli, network):
    first = cli("run", "rescaled-range", "--all", "--json").json
    network.series.add("s1", [7.0], start=1920)
    network.series.add("twin", network.series.get("s0"))
    network.runs.retract(first[3]["id"], "suspect")
    outcome = cli("run", "rescaled-range", "--all", "--resume", "--json")
    assert [series for series, _ in values_of(outcome)] == ["s1/flow", "s3/flow", "twin/flow"]
    assert "4 skipped" in outcome.err


def test_an_interrupted_batch_keeps_what_it_finished(network):
    def compute(series, params, rng):
        if series.values[0] == 3:
            raise KeyboardInterrupt
        return Result("Done.")

    network.methods.register(Method(name="halt", version="1", description="", compute=compute))
    with pytest.raises(KeyboardInterrupt):
        list(network.run_many("halt", all=True))
    assert network.runs.count() == 3


def test_q_values_agree_with_scipy():
    p_values = np.round(np.random.default_rng(0).random(50) ** 3, 2)
    np.testing.assert_allclose(q_values(p_values), false_discovery_control(p_values))


@only_sqlite
def test_a_batch_of_tests_ends_with_false_discovery_control(cli, site, network):
    # The thresholds are 0.05 k / 6: 0.016 passes the second, and 0.04 misses the third.
    p_values = [0.01, 0.016, 0.04, 0.3, 0.5, 0.9]
    body = f'return Result("P.", dict(p_value={p_values}[int(series.values[0])]))'
    site.method("test", body)
    summary = cli("run", "test", "--all").err
    assert "at the 5% level in 3 of 6 series" in summary
    assert "Remaining: s0/flow@1 (p = 0.01) and s1/flow@1" in summary


@only_sqlite
def test_workers_give_the_same_numbers_and_survive_a_crash_and_a_hang(cli, site, network):
    site.method("draw", DRAW)
    alone = values_of(cli("run", "draw", "--all", "--json"))
    mishaps = "if series.values[0] == 1: os._exit(9)\nif series.values[0] == 4: time.sleep(600)\n"
    site.method("draw", mishaps + DRAW)
    outcome = cli("run", "draw", "--all", "--workers", 2, "--timeout", 3, "--json", status=1)
    causes = [run["failure"] and run["failure"]["cause"] for run in outcome.json]
    assert causes == [None, "crash", None, None, "timeout", None]
    assert [pair for pair in values_of(outcome) if pair[1]] == [alone[k] for k in (0, 2, 3, 5)]
    assert cli("verify", outcome.json[4]["id"], "--json").json[0]["outcome"] == "unavailable"


@only_sqlite
def test_a_method_from_python_runs_in_a_worker_with_one_blas_thread(network):
    def compute(series, params, rng):
        from threadpoolctl import threadpool_info

        threads = max(library["num_threads"] for library in threadpool_info())
        return Result("Here.", {"process": os.getpid(), "threads": threads})

    network.methods.register(Method(name="where", version="1", description="", compute=compute))
    run = network.run("where", "s0", computing=Computing(workers=1))
    assert run.values["process"] != os.getpid()
    assert run.values["threads"] == 1


@only_sqlite
def test_what_a_method_prints_does_not_spoil_json(site, network, location):
    site.method("chatty", 'print("a"); os.write(1, b"b"); sys.__stdout__.write("c")\n' + DRAW)
    command = [sys.executable, "-m", "gaugebook", "run", "chatty", "s0", "--json", "--db", location]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    assert json.loads(printed)["status"] == "ok"
