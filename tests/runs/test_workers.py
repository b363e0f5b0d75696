"""Only the job that is at fault is recorded as failed, on a cluster and under a time limit."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from gaugebook import Archive
from postgres_server import free_port

pytestmark = [
    pytest.mark.parametrize("location", ["sqlite"], indirect=True),
    pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL"),
]
DRAW = 'return Result("A draw.", {"draw": rng.random() + series.values[0]})'


@pytest.fixture
def network(location):
    """Stations s0 to s5, whose first values are 0 to 5."""
    with Archive(location) as archive:
        for number in range(6):
            archive.series.add(f"s{number}", np.arange(20.0) ** 2 + number, start=1900)
        yield archive


def values_of(outcome):
    return [(run["inputs"][0]["series"], run["values"]) for run in outcome.json]


def causes_of(outcome):
    return [run["failure"] and run["failure"]["cause"] for run in outcome.json]


@pytest.fixture
def cluster(site, tmp_path):
    """A scheduler and its workers on loopback. The workers have a package that we lack."""
    address = f"tcp://127.0.0.1:{free_port()}"
    extra = tmp_path / "workers-only" / "worker_extra-3.1.dist-info"
    extra.mkdir(parents=True)
    environment = {**os.environ, "PYTHONPATH": f"{site.folder}{os.pathsep}{extra.parent}"}
    started = []

    def start(workers=2, *, failures=3, nanny=False):
        environment["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = str(failures)
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        worker = [
            "worker",
            address,
            "--nanny" if nanny else "--no-nanny",
            "--nthreads",
            "1",
            *common,
        ]
        for arguments in (
            ["scheduler", "--port", address.rpartition(":")[2], *common],
            *[worker] * workers,
        ):
            command = [sys.executable, "-m", "dask", *arguments]
            started.append(
                subprocess.Popen(command, env=environment, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
        from distributed import Client

        with Client(address, timeout=90) as client:
            client.wait_for_workers(workers, timeout=90)
        return address, started[1:]

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_a_cluster_finishes_a_batch_though_a_worker_is_killed(
    cli, site, network, cluster, tmp_path
):
    site.method("draw", DRAW)
    alone = values_of(cli("run", "draw", "--all", "--json"))
    mark = str(tmp_path / "killed")
    once = f"""
        if series.values[0] == 2 and not os.path.exists({mark!r}):
            open({mark!r}, "w").close()
            os.kill(os.getpid(), {int(signal.SIGKILL)})
        {DRAW}"""
    site.method("draw", once)
    address, workers = cluster()
    outcome = cli("run", "draw", "--all", "--scheduler", address, "--json")
    assert values_of(outcome) == alone
    assert sorted(worker.poll() or 0 for worker in workers) == [-signal.SIGKILL, 0]
    assert network.runs.environment("last").packages["worker-extra"] == "3.1"


def test_an_absent_scheduler_is_a_plain_error(cli, network, monkeypatch):
    monkeypatch.setattr("gaugebook.runs.executors.cluster._CONNECT_SECONDS", 0.2)
    address = f"tcp://127.0.0.1:{free_port()}"
    outcome = cli("run", "rescaled-range", "s0", "--scheduler", address, status=2)
    assert "No Dask scheduler answers" in outcome.err


def test_jobs_queued_on_a_worker_that_dies_are_not_blamed(cli, site, network, cluster):
    # The first job is slow to crash, so that all the others are queued behind it.
    site.method("draw", f"if series.values[0] == 0: time.sleep(1); os._exit(9)\n{DRAW}")
    address, _ = cluster(1, failures=0, nanny=True)
    outcome = cli("run", "draw", "--all", "--scheduler", address, "--json", status=1)
    assert causes_of(outcome) == ["crash", None, None, None, None, None]


def test_a_cluster_with_no_worker_left_says_so_and_the_batch_resumes(
    cli, site, network, cluster, monkeypatch, caplog
):
    monkeypatch.setattr("gaugebook.runs.executors.cluster._RETURN_SECONDS", 0.1)
    crash = "if series.values[0] == 3 and 'dask' in sys.argv[0]: time.sleep(1); os._exit(9)"
    site.method("draw", f"{crash}\n{DRAW}")
    address, _ = cluster(1)
    outcome = cli("run", "draw", "--all", "--scheduler", address, status=2)
    assert "has no worker left; draw may be crashing them" in outcome.err
    assert "Waiting" in caplog.text
    assert network.runs.count(status="failed") == 0
    cli("run", "draw", "--all", "--resume")
    assert network.runs.count() == 6


def test_a_time_limit_on_a_cluster_stops_a_hang_and_spares_the_worker(cli, site, network, cluster):
    mishaps = "if series.values[0] == 1: os._exit(9)\nif series.values[0] == 4: time.sleep(600)\n"
    site.method("draw", mishaps + DRAW)
    address, _ = cluster(1, nanny=True)
    options = "--scheduler", address, "--timeout", 1
    outcome = cli("run", "draw", "--all", *options, "--json", status=1)
    assert causes_of(outcome) == [None, "crash", None, None, "timeout", None]
    assert "stopped after 1 seconds" in outcome.json[4]["error"]
    assert "its process crashed" in outcome.json[1]["error"]


def test_imports_do_not_count_against_the_time_limit_and_do_not_lift_it(cli, site, network):
    (site.folder / "slow_library.py").write_text("import time; time.sleep(1.5)")
    site.method("draw", f"import slow_library\nwhile series.values[0] == 1: import json\n{DRAW}")
    outcome = cli("run", "draw", "s0", "s1", "--timeout", 0.7, "--json", status=1)
    assert causes_of(outcome) == [None, "timeout"]


def test_a_crash_under_a_short_limit_is_not_taken_for_a_hang(cli, site, network):
    # With its pipes closed first, the pool waits for the exit status before it reports.
    site.method("draw", "os.closerange(3, 256); time.sleep(5)")
    outcome = cli("run", "draw", "s0", "--timeout", 0.1, "--json", status=1)
    assert causes_of(outcome) == ["crash"]
