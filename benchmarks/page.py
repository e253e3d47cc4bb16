"""The page's waits in real Chromium: the first visit, and from the second click to each drawn route.

    python benchmarks/page.py [CHECKOUT]

With a checkout of the first release, its page is timed too, turn about with this one, on the same trips.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from common import SEED, load, print_table, town_file

from routing.network.connectivity import core
from routing.network.trip import example_trip

sys.path.append(str(Path(__file__).parent.parent))
from tests.page.browser import LAPTOP, chromium, served

TRIPS = 9
VISITS = 3
_THINKING_MS = 700  # between two clicks
# Timed inside the browser, up to the first frame that is painted after each route is added.
_SECOND_CLICK = """async ([point, selectors]) => {
    const start = performance.now();
    const frame = () => new Promise(requestAnimationFrame);
    const drawn = async selector => {
        while (!document.querySelector(selector)) await frame();
        await frame();
        return (performance.now() - start) / 1000;
    };
    MAP.fire("click", { latlng: L.latLng(point) });
    return Promise.all(selectors.map(drawn));
}"""


class Version(NamedTuple):
    title: str
    checkout: Path
    map: str  # the Leaflet map, in JavaScript
    routes: list[str]  # selectors of Dijkstra's route and of the CPU's
    has_streets: str


THIS = Version(
    title="This",
    checkout=Path(__file__).resolve().parent.parent,
    map="townMap.map",
    routes=[".route[data-id=dijkstra]", ".route[data-id=sa]"],
    has_streets="window.townMap?.town",
)


def first_release(checkout: str) -> Version:
    routes = [".route-dijkstra", ".route-annealed"]
    return Version("First release", Path(checkout).resolve(), "map", routes, "view.town")


@contextmanager
def visited(
    browser: Any, version: Version, network: object, caches: dict[str, str], query: str = ""
) -> Iterator[tuple[Any, list[float]]]:
    """Starts a server and opens it at once. Gives the map's frame, and the seconds until each route was there."""
    start = time.perf_counter()
    environment = {**os.environ, **caches, "PYTHONPATH": str(version.checkout)}
    command = "routing", "app", "--no-browser", "--network", network, "--port"
    with (
        served(*command, cwd=version.checkout, env=environment) as address,
        browser.new_context(viewport=LAPTOP) as context,
    ):
        page = context.new_page()
        page.set_default_timeout(180_000)
        page.goto(address + query)
        frame = page.wait_for_selector("iframe").content_frame()
        waits = []
        for selector in version.routes:
            frame.wait_for_selector(selector, state="attached")
            frame.wait_for_function(f"!!{version.has_streets}")
            waits.append(time.perf_counter() - start)
        yield frame, waits


def empty_caches(folder: str) -> dict[str, str]:
    return {name: tempfile.mkdtemp(dir=folder) for name in ("QROUTE_CACHE_DIR", "NUMBA_CACHE_DIR")}


def first_visits(browser: Any, versions: list[Version], folder: str) -> Iterator[list[object]]:
    """From the command to the drawn routes. The first start compiles and reads the town; later ones have caches."""
    across = "?from={},{}&to={},{}".format(*np.ravel(example_trip(load("porto"))))
    towns = {
        "La Serena": ("la-serena", ""),
        "Porto": (town_file("porto"), ""),
        "Porto, right across": (town_file("porto"), across),
    }
    for title, (network, query) in towns.items():
        caches = {version.title: empty_caches(folder) for version in versions}
        waits: dict[str, list[list[float]]] = {version.title: [] for version in versions}
        for _ in range(1 + VISITS):
            for version in versions:
                with visited(browser, version, network, caches[version.title], query) as (_, seconds):
                    waits[version.title].append(seconds)
        yield [f"{title}, first start", *cells([each[0] for each in waits.values()])]
        yield [f"{title}, later starts", *cells([np.median(each[1:], axis=0) for each in waits.values()])]


def clicks(browser: Any, versions: list[Version], folder: str) -> Iterator[list[object]]:
    """Each trip is chosen as soon as the CPU has drawn the one before, so the chip is still at work on that."""
    caches = {version.title: empty_caches(folder) for version in versions}
    for name in ("blacksburg", "porto"):
        town, rng = load(name), np.random.default_rng(SEED)
        trips = [town.points[rng.choice(core(town), 2, replace=False)].tolist() for _ in range(TRIPS)]
        medians = []
        for version in versions:
            waits = []
            with visited(browser, version, town_file(name), caches[version.title]) as (frame, _):
                for origin, destination in trips:
                    frame.evaluate(
                        f"at => void {version.map}.fire('click', {{ latlng: L.latLng(at) }})", origin
                    )
                    frame.wait_for_timeout(_THINKING_MS)
                    script = _SECOND_CLICK.replace("MAP", version.map)
                    waits.append(frame.evaluate(script, [destination, version.routes]))
            medians.append([median(column) for column in zip(*waits, strict=True)])
        yield [name.title(), *cells(medians)]


def cells(waits: list[Any]) -> list[str]:
    """This version's two waits; then the first release's, which draws both routes at once, and the ratios."""
    ours = [f"{seconds:.2f} s" for seconds in waits[0]]
    if len(waits) == 1:
        return ours
    theirs = waits[1][1]
    return [*ours, f"{theirs:.2f} s", *(f"{seconds / theirs:.2f}" for seconds in waits[0])]


if __name__ == "__main__":
    compared = [THIS, *map(first_release, sys.argv[1:2])]
    headings = ["Dijkstra's route", "The CPU's route"]
    if len(compared) > 1:
        headings += ["First release, both", "Ratio, Dijkstra's", "Ratio, the CPU's"]
    with chromium() as running, tempfile.TemporaryDirectory() as scratch:
        print_table(["Second click", *headings], clicks(running, compared, scratch))
        print_table(["First visit", *headings], first_visits(running, compared, scratch))
