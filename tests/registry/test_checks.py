import datetime
import os
import re
import tempfile
import threading
import time
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from pydantic import Field

from gaugebook.plugin import (
    Conclusion,
    Event,
    File,
    Forecast,
    InputError,
    Method,
    Needs,
    Params,
    Reader,
    Result,
    Role,
    Series,
)
from gaugebook.registry.checks import NewProcesses, check_method, check_reader
from gaugebook.registry.checks.limits import limits_of
from gaugebook.registry.registry import Registry
from gaugebook.testing import assert_sound, sample_series
from third_party import PLUGIN

BUILT_IN = Registry()


@pytest.fixture(scope="module")
def processes():
    with NewProcesses() as shared:
        yield shared


@pytest.fixture
def failed(processes):
    def failures(method, params=None, seconds=60):
        checks = check_method(method, params, processes=processes, seconds=seconds, notes=False)
        assert not any(check.note and check.check == "process" for check in checks)
        return {check.check: check.detail for check in checks if not check.passed}

    return failures


def trial(**declared):
    return Method(name="trial", version="1", description="", **declared)


@pytest.mark.parametrize(
    "name", [name for name, one in BUILT_IN.methods.items() if one.method.command == "run"]
)
def test_every_built_in_method_passes(name, failed):
    # To be quick, it simulates as little as it allows, and costly upper limits are only begun.
    method = BUILT_IN.methods[name].method
    few = {
        limit.name: limit.value
        for limit in limits_of(method.params)
        if limit.name in ("replicates", "resamples", "fits") and not limit.upper
    }
    few = {key: max(least, 20) for key, least in few.items()}
    if name == "low-flow":
        # The sample is each year's lowest day, which it rightly will not take for a week.
        few["days"] = 1
    assert failed(method, few, seconds=0.03) == {}


@pytest.mark.parametrize("name", BUILT_IN.readers)
def test_every_built_in_reader_passes(name):
    assert_sound(BUILT_IN.readers[name])


class Lag(Params):
    lag: int = Field(1, ge=0)


def value(number):
    return Result("A number.", {"x": number})


def sorts_in_place(series, params, rng):
    series.values.sort()


def unlocks_and_sorts(series, params, rng):
    series.values.flags.writeable = True
    series.values.sort()
    return value(1)


def divides_by_range(series, params, rng):
    return value(1 / float(np.ptp(series.values)))


def smuggles(series, params, rng):
    result = value(1)
    result.values["model"] = object()
    return result


def refuses(series, params, rng):
    raise InputError("Never.")


def awaits_nothing(series, params, rng):
    event = Event(name="flood", period=0, search_from=2000, least=1, side="above", threshold=1)
    return Result("F.", forecast=Forecast([2000], [2000], event=event))


def forecasting(time, quantiles=None):
    return {
        "compute": lambda *_: Result("F.", forecast=Forecast(time, [1] * len(time), quantiles)),
        "forecasts": True,
    }


class Window(Params):
    window: int = Field(1, le=100)


class Share(Params):
    share: float = Field(0.5, lt=1)


class Windows(Params):
    windows: tuple[Annotated[int, Field(lt=100)], ...] | None = (1,)


def giving(values=None, **rest):
    return {"compute": lambda *_: Result("Numbers.", values, **rest)}


def caching(key, **declared):
    kept = {}

    def compute(series, params, rng, **roles):
        total = sum(one.values.sum() for one in (series, *roles.values()))
        return value(kept.setdefault(key(series), total + getattr(params, "lag", 0)))

    return {"compute": compute, **declared}


def caches_in_a_file(series, params, rng):
    path = Path(tempfile.gettempdir(), f"mean-{len(series)}")
    if not path.exists():
        path.write_text(str(series.values.mean()), encoding="utf-8")
    return value(path.read_text(encoding="utf-8"))


def remembering_the_future():
    seen = []

    def compute(series, params, rng):
        known = len(series)
        later = [
            one for one in seen if np.array_equal(one[:known], series.values) and one[known:].size
        ]
        seen.append(series.values)
        guess = later[0][known] if later else series.values.mean()
        return Result("F.", forecast=Forecast(series.next_labels(1), [guess]))

    return {"compute": compute, "forecasts": True, "needs": Needs(steps=("year",))}


def logarithms(then):
    return {"compute": lambda series, *_: then(np.log(series.values))}


def hides_the_process_in_a_long_series(series, params, rng):
    values = np.ones(5000)
    values[2500] = os.getpid()
    return Result("S.", series={"out": Series.annual(values)})


RAINFALL = [Role(name="rainfall")]
UPSTREAM = [Role(name="upstream", count="optional")]
FAULTS = [
    ("process", {"compute": lambda *_: value(hash("nile"))}),
    ("process", {"compute": lambda *_: value("".join(set("flow")))}),
    ("process", {"compute": lambda *_: value(os.getpid())}),
    ("process", {"compute": lambda *_: value(time.time() // 1e7)}),
    ("process", {"compute": lambda *_: value(datetime.date.today().year)}),
    ("process", {"compute": hides_the_process_in_a_long_series}),
    ("memory", caching(len)),
    ("memory", caching(lambda series: (series.label, *series.times))),
    ("memory", caching(lambda series: series.values.tobytes(), roles=RAINFALL)),
    ("memory", caching(lambda series: series.values.tobytes(), params=Lag)),
    ("memory", {"compute": caches_in_a_file}),
    ("future", remembering_the_future()),
    ("p-values", giving({"p_value": 1.7})),
    ("p-values", giving({"chance": -0.1}) | {"conclusion": Conclusion(p_value="chance")}),
    ("p-values", giving(tables={"tests": {"trend_pvalue": [0.5, None, 2]}})),
    ("intervals", giving({"slope": 2.0, "slope_low": 3.0, "slope_high": 1.0})),
    ("intervals", giving({"ci_lower": 3, "ci_upper": 1})),
    ("intervals", giving(tables={"floods": {"low": [1.0, 5.0], "high": [2.0, 4.0]}})),
    ("zeros", logarithms(lambda logs: value(logs.std()))),
    ("zeros", logarithms(lambda logs: value(logs.mean()))),
    ("zeros", logarithms(lambda logs: value(np.exp(logs.mean())))),
    ("zeros", logarithms(lambda logs: Result("T.", tables={"all": {"log": logs}}))),
    ("zeros", {"compute": lambda *_, rainfall: value(1 / min(rainfall)), "roles": RAINFALL}),
    ("limits", {"compute": lambda s, p, _: value(s.values[p.window]), "params": Window}),
    ("limits", {"compute": lambda s, p, _: value(s.values[p.windows[0]]), "params": Windows}),
    ("limits", {"compute": lambda _, p, rng: value([1][round(p.share)]), "params": Share}),
    ("limits", {"compute": lambda _, p, rng: value(p.window < 9 or os._exit(1)), "params": Window}),
    ("limits", giving() | {"needs": lambda p: {1: Needs()}[p.window], "params": Window}),
    ("roles", {"compute": lambda *_, upstream: value(len(upstream)), "roles": UPSTREAM}),
    ("ordinary", {"compute": lambda *_: 1 / 0}),
    ("ordinary", {"compute": refuses}),
    ("repeatable", {"compute": lambda *_: value(np.random.default_rng().random())}),
    ("inputs", {"compute": sorts_in_place}),
    ("inputs", {"compute": unlocks_and_sorts}),
    ("storable", {"compute": lambda series, *_: value(series)}),
    ("storable", {"compute": lambda *_: 3.0}),
    ("storable", {"compute": smuggles}),
    ("limits", {"compute": lambda _, params, rng: value(1 / params.lag), "params": Lag}),
    ("limits", {"compute": lambda series, *_: value({"year": 1}[series.step])}),
    ("constant", {"compute": divides_by_range, "needs": Needs(allow_constant=True)}),
    ("short", {"compute": lambda series, *_: value(series.values[5])}),
    ("gappy", {"compute": lambda s, *_: value(s.values.mean()), "needs": Needs(allow_gaps=True)}),
    ("forecast", forecasting([1935])),
    ("forecast", forecasting([2031, 2030])),
    ("forecast", forecasting([2030], {0.05: [2], 0.95: [1]})),
    ("forecast", {"compute": awaits_nothing, "forecasts": True}),
    ("plot", {"compute": lambda *_: value(1), "plot": lambda figure, *_: figure.no_such_thing}),
]  # fmt: skip


@pytest.mark.parametrize(("reason", "declared"), FAULTS)
def test_a_faulty_method_fails_for_its_own_reason(reason, declared, failed, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert [*failed(trial(**declared))] == [reason]


def test_the_twin_for_pytest_says_what_to_change():
    with pytest.raises(AssertionError, match=r"memory: x changed after .* Keep nothing between"):
        assert_sound(trial(**caching(len)))


def log_of_the_wet_years(series, params, rng):
    return value(np.where(series.values > 0, np.log(series.values), 0).min())


@pytest.mark.parametrize(
    "declared",
    [
        caching(lambda series: series.values.tobytes()),
        logarithms(lambda logs: value(logs.mean())) | {"needs": Needs(positive=True)},
        {"compute": log_of_the_wet_years},
        giving({"p": 2, "log_p_value": -3.0, "p_value": None}),
        giving({"n": 9, "n_low": 7, "n_high": 2, "low_share": 0.7, "high_share": 0.2}),
        giving({"trend_low": 0.5, "trend_high": -0.5}),
    ],
)
def test_an_honest_method_that_looks_like_a_faulty_one_passes(declared, failed):
    assert failed(trial(**declared)) == {}


def notes(method, processes, **options):
    checks = check_method(method, processes=processes, **options)
    assert all(check.passed for check in checks)
    return {check.check: check.detail for check in checks if check.note}


def test_an_upper_limit_that_never_ends_is_stopped_and_reported(processes):
    def compute(series, params, rng):
        while params.window > 1:
            pass
        return value(1)

    found = notes(trial(compute=compute, params=Window), processes, seconds=0.1)
    assert "window=100, it was stopped" in found["limits"]


def test_a_method_that_cannot_leave_its_process_is_said_to_be_untried():
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="were not tried"):
        assert_sound(trial(compute=lambda *_: value(lock.locked())))


def test_dependence_on_the_unit_is_reported(processes):
    def compute(series, params, rng):
        flow = series.values
        return Result("S.", {"mean": flow.mean(), "variance": flow.var(), "dry": sum(flow < 90)})

    assert "in L/s, dry changed" in notes(trial(compute=compute), processes)["unit"]


def test_false_alarms_are_counted(processes):
    def halves(series, params, rng):
        from scipy.stats import ttest_ind

        return Result("T.", {"p_value": ttest_ind(*np.array_split(series.values, 2)).pvalue})

    method = trial(compute=halves, needs=Needs(min_length=10, positive=True))
    found = notes(method, processes, seconds=600)["false-alarms"]
    white, persistent = map(int, re.findall(r"(\d+) of 200 trials", found))
    # The t test is exact on white noise. Persistence triples the variance of a mean, so that
    # P(|z| > 1.96 / sqrt(3)) = 26% are alarms. The bounds are three standard errors.
    assert 1 <= white <= 19
    assert 33 <= persistent <= 70


class Rating(Params):
    table: File
    lag: int = Field(1, ge=0, le=3)


@pytest.mark.parametrize("finer", ["month", "day"])
def test_samples_follow_units_roles_the_finer_record_and_files(finer, failed, tmp_path):
    def compute(series, params, rng, rainfall, index, others, finer):
        assert (series.unit, rainfall.unit, params.table.text) == ("mm", "in", "1.5")
        assert rainfall.labels == series.labels
        assert index.step == "month"
        assert index.label_at(-1) == f"{series.times[-1]}-12"
        assert finer is None or finer.label_at(-1).startswith(f"{series.times[-1]}-12")
        return Result("F.", forecast=Forecast(series.next_labels(1), [len(others)]))

    def plot(figure, result, series, params, rainfall, index, others, finer):
        assert (len(others), finer.step) == (2, method.finer.default_step)

    roles = [
        Role(name="rainfall", needs=Needs(units=("in",))),
        Role(name="index", needs=Needs(default_step="month"), aligned=False),
        Role(name="others", count="many"),
    ]
    method = trial(
        compute=compute,
        plot=plot,
        params=Rating,
        needs=Needs(units=("mm",), steps=("year",)),
        roles=roles,
        finer=Needs(default_step=finer),
        forecasts=True,
    )
    (tmp_path / "rating.txt").write_text("1.5", encoding="utf-8")
    assert failed(method, {"table": tmp_path / "rating.txt"}) == {}


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_an_author_gives_real_series(cli, site):
    body = """
    if series.unit != "mm" or rainfall.values.max() < 5000:
        raise InputError("Only millimetres, and much rain.")
    return Result("The mean.", {"mean": series.values.mean()})
    """
    source = PLUGIN.format(
        name="wet", version="1", body=body, extra="roles=[Role(name='rainfall')]"
    ).replace("rng):", "rng, rainfall):")
    site.install("wet_plugin", source)
    for name, scale in (("flow", 1), ("rainfall", 100)):
        rows = [f"{1950 + n},{x * scale:.0f}" for n, x in enumerate(sample_series(30))]
        Path(f"{name}.csv").write_text("\n".join([f"year,{name} (mm)", *rows]), encoding="utf-8")
    check = ("plugin", "check", "wet")
    assert "--series" in cli(*check, "--json", status=1).json[0]["detail"]
    assert "no file flow.txt" in cli(*check, "--series", "flow.txt", status=2).err
    assert "no role rain." in cli(*check, "--with", "rain=rainfall.csv", status=2).err
    cli(*check, "--series", "flow.csv", "--with", "rainfall=rainfall.csv")
    for name in ("flow", "rainfall"):
        cli("import", f"{name}.csv", "--station", "brook", "--name", name)
    assert "note wet unit" in " ".join(
        cli(*check, "--series", "brook", "--with", "rainfall").out.split()
    )


@pytest.mark.parametrize(
    ("reason", "detect", "read"),
    [
        ("detect", lambda _: 1.0, lambda *_: []),
        ("detect", lambda source: source.head.decode() == "x", lambda *_: []),
        ("refusal", lambda _: 0.0, lambda source, _: [float(source.head)]),
    ],
)
def test_a_faulty_reader_fails_for_its_own_reason(reason, detect, read):
    reader = Reader(name="faulty", version="1", description="", detect=detect, read=read)
    assert [check.check for check in check_reader(reader) if not check.passed] == [reason]


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_the_command_takes_any_name_and_tells_by_its_status(cli, site):
    site.method("level")
    site.method("dice", 'return Result("A throw.", {"x": np.random.random()})')
    site.install("broken", "import no_such_library")
    for name in ("level", "level-plugin"):
        assert "none failed" in cli("plugin", "check", name).err
    for name, reason in (("dice", "repeatable"), ("broken", "loads")):
        checks = cli("plugin", "check", name, "--json", status=1).json
        assert [check["check"] for check in checks if not check["passed"]] == [reason]
    assert "Did you mean level?" in cli("plugin", "check", "levle", status=2).err
    assert "broken (broken 1.0): failed\n  ModuleNotFoundError" in cli("plugin", "list").out
