"""A real server on loopback, as Chromium shows it."""

import threading

import numpy as np
import pytest

from gaugebook import Archive, Selection
from gaugebook.web import Server
from rivers import NILE_CSV

NAME = "黄河 <script>alert(1)</script> " + "W" * 60


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The server's address, and a trend in a study that has been repeated on newer data."""
    with Archive(tmp_path_factory.mktemp("served") / "a.db") as archive:
        archive.import_file(NILE_CSV, station="nile")
        archive.stations.edit("nile", name="Nile at Aswan", latitude=24.1, longitude=32.9)
        # Each value is the number of its day since 1 January 1900.
        archive.series.add("a/b", np.arange(36_524.0), start="1900-01-01", name="flow", unit="m3/s")
        archive.stations.edit("a/b", name=NAME, latitude=35, longitude=110)
        archive.studies.new("dam", NAME)
        run = archive.run("mann-kendall", "nile", study="dam")
        archive.run("persistence", "nile", selection=Selection(end=1969))
        archive.series.add("nile", 1300 + np.arange(25.0), start=1971)
        archive.rerun(run)
        with Server(archive, port=0) as server:
            (thread := threading.Thread(target=server.run)).start()
            yield server.url, run
            server.stop()
            thread.join()


@pytest.fixture
def tab(browser, served):
    """A tab that may neither complain nor ask another host for anything."""
    opened, faults = browser.new_page(), []
    opened.on("console", lambda message: faults.append(message.text))
    opened.on("pageerror", faults.append)
    opened.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    own = (served[0], "data:")
    opened.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    yield opened
    opened.close()
    assert faults == []


def test_every_page_fits_a_desktop_and_a_phone(tab, served):
    from playwright.sync_api import expect

    url, run = served
    forecast = tab.request.get(f"{url}api/forecasts").json()[0]["run"]
    for address in (
        "", "search?q=nile", "stations", "stations/a~2Fb", "series/nile/flow@2", "runs",
        f"runs/{run.id}", f"runs/{run.id}/code", f"compare?run={run.id}&run={forecast}", "changes",
        "studies", "studies/dam", "forecasts", f"forecasts/{forecast}", "ledger", "ledger/check",
    ):  # fmt: skip
        assert tab.goto(url + address).ok
        tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        for width in (1280, 360):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width, (address, width)
        assert tab.evaluate("getComputedStyle(document.body).maxWidth") != "none"
        # A phone gets a figure that was laid out for it, 3.7 inches wide, and does not shrink it.
        for image in tab.locator("img").all():
            expect(image).to_have_js_property("naturalWidth", 355, timeout=60_000)
            assert image.evaluate("i => i.clientWidth") == 355


def test_a_newcomer_goes_from_a_printed_figure_to_its_run_by_keyboard(tab, served):
    url, run = served
    tab.goto(url)
    while tab.evaluate("document.activeElement.id") != "find":
        tab.keyboard.press("Tab")
    # Sen's slope of the Nile is -2.6 a year.
    tab.keyboard.type("aswan 2.60\n")
    tab.get_by_role("link", name=run.short_id).press("Enter")
    assert "The conclusion has changed." in tab.locator("#standing").inner_text()
    tab.get_by_role("link", name="nile/flow@1").first.press("Enter")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="nile.csv").press("Enter")
    assert download.value.path().read_bytes() == NILE_CSV.read_bytes()


def test_runs_are_filtered_and_compared(tab, served):
    tab.goto(f"{served[0]}runs")
    tab.get_by_role("combobox", name="Method").select_option("mann-kendall")
    tab.get_by_role("button", name="Filter").click()
    tab.wait_for_url("**/runs?method=mann-kendall")
    for box in tab.get_by_role("checkbox").all():
        box.check()
    tab.get_by_role("button", name="Compare").click()
    assert tab.get_by_role("row", name="version 2 1").inner_text().split() == ["version", "2", "1"]


def test_the_hydrograph_zooms_from_a_century_to_a_week_by_keyboard_on_a_phone(tab, served):
    tab.set_viewport_size({"width": 360, "height": 800})
    tab.goto(f"{served[0]}stations/a~2Fb")
    plot, readout = tab.locator(".plot"), tab.locator(".hydrograph output")
    assert readout.filter(has_text="to").inner_text() == "1900-01-01 to 1999-12-31"
    for _ in range(14):
        plot.press("+")
    start, end = np.array(readout.inner_text().split(" to "), dtype="datetime64[D]")
    assert end - start == np.timedelta64(6, "D")
    plot.press("Home")
    assert readout.inner_text() == "1900-01-01 to 1999-12-31"

    tab.get_by_label("Go to a year").fill("1901-01-01")
    tab.keyboard.press("Enter")
    plot.press("Shift+ArrowRight")
    assert readout.inner_text() == "1900-12-29 to 1901-01-04 · 1901-01-02: 366 m³/s"
    tab.wait_for_url("**#flow=1900-12-29_1901-01-04")
    tab.reload()
    assert readout.filter(has_text="to").inner_text() == "1900-12-29 to 1901-01-04"
