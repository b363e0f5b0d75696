import numpy as np
import pytest
from pydantic import Field

from gaugebook.plugin import Event, Forecast, InputError, Method, Needs, Params, Reader, Result
from gaugebook.registry.checks import check_method, check_reader
from gaugebook.registry.registry import Registry
from gaugebook.testing import assert_sound

BUILT_IN = Registry()


@pytest.mark.parametrize(
    "name", [name for name, one in BUILT_IN.methods.items() if one.method.command == "run"]
)
def test_every_built_in_method_passes(name):
    assert_sound(BUILT_IN.methods[name].method)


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


FAULTS = [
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
def test_a_faulty_method_fails_for_its_own_reason(reason, declared):
    method = Method(name="faulty", version="1", description="", **declared)
    assert [check.check for check in check_method(method) if not check.passed] == [reason]
    with pytest.raises(AssertionError, match=f"{reason}: "):
        assert_sound(method)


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
