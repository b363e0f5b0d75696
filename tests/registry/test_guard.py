"""What goes wrong in a plugin is said, and never passes unseen."""

import sys
import threading

import pytest

from gaugebook import InputError
from gaugebook.plugin import Conclusion, Method, Result
from gaugebook.registry.guard import guarded
from rivers import NILE_CSV

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
CRASHING_READER = """
from gaugebook.plugin import *

@hookimpl
def register_readers():
    return [Reader(name="rash", version="1", description="", detect=lambda _: 1 / 0, read=list)]
"""


@sqlite_only
def test_a_crashed_detector_is_named_beside_what_another_reader_made(site, cli, tmp_path):
    site.install("rash", CRASHING_READER)
    (imported,) = cli("import", NILE_CSV, "--json").json
    assert "rash reader's test of the format failed (ZeroDivisionError" in imported["warnings"][0]
    (tmp_path / "prose.txt").write_text("Dear colleague,\nno figures yet.\n")
    assert "rash reader" in cli("import", "prose.txt", status=2).err


def test_threads_that_overlap_give_standard_output_back():
    before, inside, leave = sys.stdout, threading.Event(), threading.Event()

    def call():
        with guarded("The other"):
            inside.set()
            leave.wait()

    other = threading.Thread(target=call)
    with guarded("The first"):
        other.start()
        inside.wait()
    assert sys.stdout is sys.stderr
    leave.set()
    other.join()
    assert sys.stdout is before


@sqlite_only
def test_a_method_says_which_value_is_its_p_value(archive):
    result = Result("Tested.", {"p_value": 0.9, "chance": 0.01, "way": "up"})
    conclusion = Conclusion(p_value="chance", verdict="way")
    declared = {"version": "1", "description": "", "compute": lambda *_: result}
    archive.methods.register(Method(name="own-words", conclusion=conclusion, **declared))
    verdict = archive.runs.verdict(archive.run("own-words", "nile"))
    assert (verdict.answer, verdict.p_value, verdict.alpha) == ("up", 0.01, 0.05)
    assert archive.runs.verdict(archive.forecasts.hindcast("persistence", "nile")).p_value is None


@sqlite_only
@pytest.mark.parametrize("name", ["hindcast", "forecast-score", "external-forecast"])
def test_the_platforms_methods_are_described_and_take_no_made_up_parameters(archive, name):
    told = archive.methods.describe(name)
    assert told.params
    assert all(param.description for param in told.params)
    with pytest.raises(InputError, match=f"Use `gaugebook {told.command}`"):
        archive.run(name, "nile")
