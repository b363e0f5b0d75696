"""Makes the manual's pictures again, from the sample records and a seeded, invented river.

Name some pictures, such as ``trend``, to make only those. Pictures of pages need chromium.
"""

import runpy
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from gaugebook import Archive, Run, Selection
from gaugebook.demo import import_nile
from gaugebook.web import Server

IMAGES = Path(__file__).parent / "images"
HEIHE = Path(__file__).parents[1] / "examples" / "data" / "zhengyixia.csv"
WIDTH = 900


def add_brook(archive: Archive) -> None:
    """Forty years of daily flow: showers, most of them in winter, through two linear stores."""
    rng, days = np.random.default_rng(1), np.arange(14_610)
    wet = rng.random(days.size) < 0.2 + 0.1 * np.cos(2 * np.pi * days / 365.25)
    rain = rng.exponential(9, days.size) * wet
    response = 0.5 * 0.6 ** np.arange(400) + 0.02 * 0.985 ** np.arange(400)
    flow = np.convolve(np.r_[rain[-399:], rain], response, "valid")
    archive.series.add("brook", flow.round(3), start="1981-01-01", unit="m3/s")


def first_plugin(archive: Archive, folder: Path) -> Run:
    archive.plugins.new("safe-flow", folder / "plugin")
    (module,) = folder.glob("plugin/*/__init__.py")
    archive.methods.register(runpy.run_path(str(module))["METHOD"])
    return archive.run("safe-flow", "nile", {"exceeded": 0.95})


def figures(archive: Archive, folder: Path) -> dict[str, Callable[[], Run]]:
    run = archive.run
    return {
        "trend": lambda: run("trend", "nile"),
        "change-point": lambda: run("change-point", "nile"),
        "fgn-fit": lambda: run("fgn-fit", "nile"),
        "flood-frequency": lambda: run("flood-frequency", "brook", selection=Selection(stat="max")),
        "flow-duration": lambda: run("flow-duration", "brook"),
        "storage": lambda: run("storage", "nile"),
        "forecast": lambda: run("regression-forecast", "nile", {"horizon": 10}),
        "hindcast": lambda: archive.forecasts.hindcast("regression-forecast", "nile"),
        "first-plugin": lambda: first_plugin(archive, folder),
    }


def revised_claim(archive: Archive) -> Run:
    """The run of the auditor's tutorial, after its data has been corrected."""
    archive.import_file(HEIHE, station="heihe")
    run = archive.run("trend", "heihe", note="For the water plan.")
    archive.series.add("heihe", [8.47], start=1992)
    return run


def repeated_claim(archive: Archive) -> tuple[str, str]:
    run = revised_claim(archive)
    archive.rerun(stale=True)
    return f"runs/{run.id}", "#standing"


def invented_network(archive: Archive) -> tuple[str, str]:
    """Forty stations, whose flow rises in the north and falls in the south."""
    rng = np.random.default_rng(1)
    for number in range(40):
        name, north, east = f"gauge-{number}", rng.uniform(44, 54), rng.uniform(0, 22)
        flow = 100 + 0.12 * (north - 49) * np.arange(60) + rng.normal(0, 12, 60)
        archive.series.add(name, flow.round(1), start=1961, unit="m3/s")
        archive.stations.edit(name, latitude=north, longitude=east)
        archive.run("trend", name, seed=1)
    return "stations", "figure"


SERVED = {"serve-map": invented_network, "serve-run": repeated_claim}
"""Each fills an archive, and gives an address and the last part of its page to show."""


def pages(archive: Archive, folder: Path) -> dict[str, Callable[[], Path]]:
    def assessment() -> Path:
        archive.reports.assess("nile", folder / "assessment.html")
        return folder / "assessment.html"

    def stale_run() -> Path:
        with Archive(folder / "audit.db", user="hydrologist") as audited:
            audited.reports.write(revised_claim(audited), folder / "run.html")
        return folder / "run.html"

    return {"nile-report": assessment, "stale-run": stale_run}


def photograph(address: str, to: Path, last: str = "img") -> None:
    """From the top of the page to the end of the first element that ``last`` selects."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": WIDTH, "height": 900})
        tab.goto(address)
        figure = tab.locator(last).first.bounding_box()
        tab.set_viewport_size({"width": WIDTH, "height": int(figure["y"] + figure["height"])})
        tab.screenshot(path=to)


def photograph_served(fill: Callable[[Archive], tuple[str, str]], to: Path) -> None:
    with Archive(to.with_suffix(".db"), user="hydrologist") as archive:
        address, last = fill(archive)
        with Server(archive, port=0) as server:
            thread = threading.Thread(target=server.run)
            thread.start()
            try:
                photograph(server.url + address, to, last)
            finally:
                server.stop()
                thread.join()


def keep(picture: Path) -> None:
    """Narrow, and with a palette, since the repository keeps every version for good."""
    image = Image.open(picture).convert("RGB")
    image.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(IMAGES / picture.name, optimize=True)
    print(f"Wrote {IMAGES / picture.name}.")


def main(names: list[str], folder: Path) -> None:
    with Archive(folder / "gaugebook.db", user="hydrologist") as archive:
        drawn, photographed = figures(archive, folder), pages(archive, folder)
        known = [*drawn, *photographed, *SERVED]
        if unknown := set(names) - set(known):
            sys.exit(f"There is no picture {min(unknown)}. Choose from {', '.join(known)}.")
        import_nile(archive)
        add_brook(archive)
        for name in names or known:
            picture = folder / f"{name}.png"
            if name in photographed:
                photograph(photographed[name]().as_uri(), picture)
            elif name in SERVED:
                photograph_served(SERVED[name], picture)
            elif caveat := archive.runs.plot(drawn[name](), picture):
                sys.exit(f"{name}: {caveat}")
            keep(picture)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:], Path(scratch))
