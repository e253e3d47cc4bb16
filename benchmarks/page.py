"""The page's waits in real Chromium: the first visit, and from the second click to each drawn route."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from common import SEED, load, print_table, town_file

from routing.network.connectivity import core

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT))
from tests.page.browser import LAPTOP, chromium, served  # noqa: E402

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
    townMap.map.fire("click", { latlng: L.latLng(point) });
    return Promise.all(selectors.map(drawn));
}"""


ROUTES = [".route[data-id=dijkstra]", ".route[data-id=sa]"]


@contextmanager
def visited(browser: Any, network: object, caches: dict[str, str]) -> Iterator[tuple[Any, list[float]]]:
    """Starts a server and opens it at once. Gives the map's frame, and the seconds until each route was there."""
    start = time.perf_counter()
    environment = {**os.environ, **caches, "PYTHONPATH": str(ROOT)}
    command = "routing", "app", "--no-browser", "--network", network, "--port"
    with (
        served(*command, cwd=ROOT, env=environment) as address,
        browser.new_context(viewport=LAPTOP) as context,
    ):
        page = context.new_page()
        page.set_default_timeout(180_000)
        page.goto(address)
        frame = page.wait_for_selector("iframe").content_frame()
        waits = []
        for selector in ROUTES:
            frame.wait_for_selector(selector, state="attached")
            frame.wait_for_function("!!window.townMap?.town")
            waits.append(time.perf_counter() - start)
        yield frame, waits


def empty_caches(folder: str) -> dict[str, str]:
    return {name: tempfile.mkdtemp(dir=folder) for name in ("QROUTE_CACHE_DIR", "NUMBA_CACHE_DIR")}


def first_visits(browser: Any, folder: str) -> Iterator[list[object]]:
    """From the command to the drawn routes. The first start compiles and reads the town; later ones have caches."""
    for title, network in {"La Serena": "la-serena", "Porto": town_file("porto")}.items():
        caches, waits = empty_caches(folder), []
        for _ in range(1 + VISITS):
            with visited(browser, network, caches) as (_, seconds):
                waits.append(seconds)
        yield [f"{title}, first start", *cells(waits[:1])]
        yield [f"{title}, later starts", *cells(waits[1:])]


def clicks(browser: Any, folder: str) -> Iterator[list[object]]:
    """Each trip is chosen as soon as the CPU has drawn the one before, so the chip is still at work on that."""
    caches = empty_caches(folder)
    for name in ("blacksburg", "porto"):
        town, rng, waits = load(name), np.random.default_rng(SEED), []
        with visited(browser, town_file(name), caches) as (frame, _):
            for _ in range(TRIPS):
                origin, destination = town.points[rng.choice(core(town), 2, replace=False)].tolist()
                frame.evaluate("at => void townMap.map.fire('click', { latlng: L.latLng(at) })", origin)
                frame.wait_for_timeout(_THINKING_MS)
                waits.append(frame.evaluate(_SECOND_CLICK, [destination, ROUTES]))
        yield [name.title(), *cells(waits)]


def cells(waits: list[list[float]]) -> list[str]:
    dijkstra, cpu = np.median(waits, axis=0)
    return [f"{dijkstra:.2f} s", f"{cpu:.2f} s", f"{cpu / dijkstra:.1f}×"]


if __name__ == "__main__":
    headings = ["Dijkstra's route", "The CPU's route", "To Dijkstra's"]
    with chromium() as running, tempfile.TemporaryDirectory() as scratch:
        print_table(["Second click", *headings], clicks(running, scratch))
        print_table(["First visit", *headings], first_visits(running, scratch))
