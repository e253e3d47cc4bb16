"""From the second click to drawn routes, in real Chromium, beside the solve that the page reports."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from common import SEED, load, print_table, town_file

from routing.network.connectivity import core

sys.path.append(str(Path(__file__).parent.parent))
from tests.page.browser import Visitor, chromium, served

TRIPS = 15
# Timed inside the browser, up to the first frame painted after the routes are added.
_CLICK = """new Promise(done => {
    const start = performance.now();
    map.fire("click", {latlng: L.latLng(argument)});
    const finish = () => done(performance.now() - start);
    const look = () => requestAnimationFrame(document.querySelector(".route-dijkstra") ? finish : look);
    look();
})"""


def rows() -> Iterator[list[object]]:
    for name in ("blacksburg", "porto"):
        town, rng, waits, solves = load(name), np.random.default_rng(SEED), [], []
        with (
            served("routing", "app", "--no-browser", "--network", town_file(name), "--port") as address,
            chromium() as browser,
        ):
            visitor = Visitor(browser, address).solved()
            for _ in range(TRIPS):
                origin, destination = town.points[rng.choice(core(town), 2, replace=False)].tolist()
                visitor.in_map("void map.fire('click', {latlng: L.latLng(argument)})", origin)
                visitor.verdict.get_by_text("Choose the destination").wait_for()
                waits.append(visitor.in_map(_CLICK, destination) / 1000)
                visitor.solved().page.wait_for_timeout(500)  # for the tabs below the map to catch up
                result = json.loads(Path(visitor.download("Result").path()).read_text())
                solves.append(result["annealed"]["seconds"] + result["dijkstra"]["seconds"])
        extra = np.subtract(waits, solves)
        yield [
            name.title(),
            *(
                f"{value:.2f} s"
                for value in (median(waits), max(waits), median(solves), median(extra), max(extra))
            ),
        ]


if __name__ == "__main__":
    print_table(
        [
            "Town",
            "Median wait",
            "Longest wait",
            "Median solve",
            "Median over the solve",
            "Most over the solve",
        ],
        rows(),
    )
