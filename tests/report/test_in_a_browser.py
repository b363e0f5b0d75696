"""The pages as Chromium shows them, opened from files."""

import re

import numpy as np
import pytest

from gaugebook import Archive, Selection
from gaugebook.plugin import Method, Needs, Result

NAME = "黄河 Волга <script>alert(1)</script> $x$ " + "W" * 60
RUNS = 120


def _last(series, params, rng):
    table = {f"a_long_heading_{column}": [0.5] for column in range(12)}
    return Result("The last value.", {"p_value": series.values[-1]}, {"wide": table})


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """A site, a report on runs and a survey, all with an awkward station."""
    folder = tmp_path_factory.mktemp("pages")
    with Archive(folder / "a.db") as archive:
        needs = Needs(min_length=1, allow_constant=True)
        method = Method(name="last", version="1", description="", compute=_last, needs=needs)
        archive.methods.register(method)
        archive.series.add(NAME, [0.5, 0.001], name="flow", start=1901, unit="m3/s")
        archive.series.add("b", [0.5, 0.002], start=1901)
        archive.series.add("c", 0.1 ** np.linspace(0, 9, RUNS), start=1901)
        archive.stations.edit(NAME, name=NAME)
        runs = [archive.run("last", "c", selection=Selection(end=1901 + k)) for k in range(RUNS)]
        archive.runs.retract(runs[0], NAME)
        archive.run("persistence", "c", selection=Selection(end=2000))
        pair = [archive.run("last", station, note=NAME) for station in (NAME, "b")]
        archive.reports.write([*pair, runs[0]], folder / "runs.html", figures=1)
        archive.reports.site(folder / "site", figures=1)
        list(archive.reports.assess_many([NAME, "b"], folder / "survey"))
        (folder / "site" / "runs" / f"{pair[0].id}.html").rename(folder / "site/runs/one.html")
    return folder


@pytest.fixture
def tab(browser):
    """A tab that may neither complain nor ask for more than the page and its site's two files."""
    opened, faults = browser.new_page(), []
    opened.on("console", lambda message: faults.append(message.text))
    opened.on("pageerror", faults.append)
    opened.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def watch(request):
        is_the_page = request.is_navigation_request() and request.url.startswith("file:")
        is_shared = re.fullmatch(r"file:.*/site/site\.(css|js)", request.url)
        if not (is_the_page or is_shared or request.url.startswith("data:")):
            faults.append(request.url)

    opened.on("request", watch)
    yield opened
    opened.close()
    assert faults == []


def assert_fits(tab, path):
    tab.goto(path.as_uri())
    tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    for width in (1280, 700, 360):
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth") <= width, (path.name, width)
    assert tab.evaluate("[...document.images].every(i => i.naturalWidth > 0 && i.alt)")
    # The style applies only if the page's own policy names its digest rightly.
    assert tab.evaluate("getComputedStyle(document.body).maxWidth") != "none"


def test_the_nile_report_fits_a_desktop_a_phone_and_paper(tab, demo_folder):
    assert_fits(tab, demo_folder / "assessment-nile.html")
    assert tab.locator("img").count() == 5
    tab.locator(".findings .trace").nth(4).click()
    assert "gaugebook run change-point nile/flow@1" in tab.locator(":target").inner_text()
    tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = false)")
    assert 4 <= len(re.findall(rb"/Type /Page\b", tab.pdf(format="A4"))) <= 10


def test_every_kind_of_page_fits_a_desktop_and_a_phone(tab, pages):
    paths = [pages / "site/runs/one.html"]
    for pattern in ("*.html", "survey/*.html", "site/*.html", "site/stations/黄*.html"):
        paths += pages.glob(pattern)
    assert len(paths) == 13
    for path in paths:
        assert_fits(tab, path)
    assert tab.locator("h1").inner_text() == NAME


def test_the_run_table_filters_sorts_and_pages(tab, pages):
    tab.goto((pages / "site" / "runs.html").as_uri())
    rows, p_values = tab.locator("tbody tr"), tab.locator("tbody td:nth-child(7)")
    assert rows.count() == 100
    tab.get_by_role("button", name="Show more").click()
    assert rows.count() == RUNS + 3

    # Keys such as 1e-09 would sort wrongly as text.
    for first in ("1e-09", "1.0"):
        tab.locator("th button").nth(6).click()
        assert float(p_values.first.get_attribute("data-key")) == pytest.approx(float(first))
        assert p_values.last.inner_text() == ""

    tab.get_by_label("State").select_option("retracted")
    assert tab.locator("output").inner_text() == f"1 of {RUNS + 3} runs"
    tab.get_by_label("State").select_option("")
    tab.get_by_label("Filter the runs").fill("волга last")
    assert rows.count() == 1
    assert NAME in rows.inner_text()
