"""The example in each docstring of the public API is run, on an archive that holds the Nile."""

import doctest
import inspect
import re
import shutil
import sys
from functools import cached_property
from pathlib import Path

import pytest

import gaugebook
import gaugebook.plugin
import gaugebook.scores
import gaugebook.testing
from gaugebook import Archive
from rivers import NILE_CSV

MODULES = [gaugebook, gaugebook.plugin, gaugebook.testing, gaugebook.scores]
GROUPS = [type(group) for name, group in vars(Archive()).items() if not name.startswith("_")]


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("gaugebook")


def with_members(thing):
    yield inspect.unwrap(thing)
    for name in dir(thing) if inspect.isclass(thing) else ():
        member = getattr(thing, name, None)
        if isinstance(member, property | cached_property):
            member = member.fget if isinstance(member, property) else member.func
        if inspect.isroutine(member) and (name == "__call__" or not name.startswith("_")):
            yield member


def by_name(things):
    found = [one for thing in things for one in with_members(thing) if is_ours(one)]
    return {one.__qualname__: one for one in found if hasattr(one, "__qualname__")}


EXPORTED = [getattr(m, name) for m in MODULES for name in getattr(m, "__all__", ())]
PUBLIC = by_name([*EXPORTED, *GROUPS])
WITH_EXAMPLES = [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]
TESTING = [getattr(gaugebook.testing, name) for name in gaugebook.testing.__all__]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nile")
    with Archive(folder / "gaugebook.db") as archive:
        archive.import_file(shutil.copy(NILE_CSV, folder), station="nile")
    return folder


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_prints_what_it_shows(name, prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "here"))
    thing, report = PUBLIC[name], []
    with Archive() as archive:
        given = {"archive": archive, "Archive": Archive, "Path": Path, "__name__": "__main__"}
        names = vars(sys.modules[thing.__module__]) | given
        example = doctest.DocTestParser().get_doctest(thing.__doc__, names, name, None, 0)
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        assert not runner.run(example, out=report.append).failed, "".join(report)


def test_the_archive_and_the_test_helpers_explain_every_argument_and_show_an_example():
    lacking = []
    for name, thing in by_name([Archive, *GROUPS, *TESTING]).items():
        if thing in GROUPS or name == "Archive.location":
            continue
        text = inspect.getdoc(thing) or ""
        parameters = text.partition("Parameters\n---")[2].partition("Examples\n---")[0]
        headings = " ".join(line for line in parameters.splitlines() if not line.startswith(" "))
        wanted = {
            p.name for p in inspect.signature(thing).parameters.values() if p.kind != p.VAR_KEYWORD
        }
        missing = wanted - {"self", "tmp_path"} - set(re.findall(r"\w+", headings))
        lacking += [(name, what) for what in missing | (set() if ">>>" in text else {"example"})]
    assert lacking == []
