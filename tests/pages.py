"""Fixtures for assessments and the pages that show them."""

import base64
import os
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest

from gaugebook.cli.main import main

# A battery that takes no time. Each method says which years it was given.
TRIAL_BATTERY = """
from gaugebook.plugin import *

def span(series, params, rng):
    first, last = int(series.times[0]), int(series.times[-1])
    return Result("A span.", {"first": first, "last": last, "n": series.count})

def chance(series, params, rng):
    return Result("A test.", {"p_value": series.values[-1]})

def ahead(series, params, rng):
    forecast = Forecast(series.next_labels(1), series.values[-1:])
    return Result("The same again.", span(series, params, rng).values, forecast=forecast)

def crash(*_):
    raise RuntimeError("out of luck")

def method(name, compute, **more):
    return Method(name=name, version="1", description="A trial", compute=compute, **more)

ANY = Needs(allow_gaps=True, allow_constant=True)

@hookimpl
def register_methods():
    return [
        method("unbroken", span),
        method("tolerant", span, needs=ANY),
        method("fussy", span, needs=Needs(min_length=500)),
        method("chance", chance, needs=ANY),
        method("ahead", ahead, forecasts=True),
        method("leap", ahead, forecasts=True, needs=ANY),
        method("crash", crash),
    ]

def ask(name, **more):
    return Question(**{"name": name, "title": name.title(), "method": name, **more})

@hookimpl
def register_questions():
    return [QUESTIONS]
"""


@pytest.fixture
def battery(site, monkeypatch):
    """Puts questions, written as source text, in the place of the built-in ones."""
    monkeypatch.setenv("GAUGEBOOK_BLOCK_PLUGINS", "assessment")
    return lambda questions: site.install("trials", TRIAL_BATTERY.replace("QUESTIONS", questions))


class Page(HTMLParser):
    """A page, from a file or as text, as a parser that is not ours reads it."""

    def __init__(self, path=None, html=None):
        super().__init__()
        self.elements, self._texts = [], []
        self.feed(Path(path).read_text(encoding="utf-8") if html is None else html)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        self._texts.append(" " * (tag in ("td", "dd", "dt")))

    def handle_data(self, data):
        if not self.elements or self.elements[-1][0] not in ("style", "script"):
            self._texts.append(data)

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]

    @property
    def ids(self):
        return [attributes["id"] for _, attributes in self.elements if "id" in attributes]

    @property
    def figures(self):
        return [base64.b64decode(img["src"].partition(",")[2]).decode() for img in self.all("img")]


@pytest.fixture
def page():
    return Page


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """What ``gaugebook demo`` leaves, made once since it takes seconds. Tests only read it."""
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GAUGEBOOK_DB", str(folder / "institute.db"))
        assert main(["demo", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        executable = None
    if executable is None:
        refuse = pytest.fail if os.environ.get("GAUGEBOOK_REQUIRE_BROWSER") else pytest.skip
        refuse("browser tests need playwright, and chromium on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable)
        yield launched
        launched.close()
