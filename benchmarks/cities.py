"""Quality, time against Dijkstra, and peak memory as the network grows. Each town runs in a fresh process."""

import argparse
import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from common import figure, load, print_table, study

from routing.options import WEIGHTS, Options

TRIPS = {
    "monaco": 200,
    "blacksburg": 1000,
    "baltimore": 200,
    "harrisburg": 200,
    "campo_grande": 100,
    "porto": 50,
}


def measure(name: str) -> list[list[object]]:
    town, rows = load(name), []
    for weight in WEIGHTS:
        got = study(town, TRIPS[name], Options(weight), workers=1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        quality = [f"{got['shortest']} of {got['trips']}", figure(got["max_gap"], ".3%"), got["proved"]]
        times = [f"{got[key] * 1000:,.0f} ms" for key in ("median_seconds", "mean_seconds")]
        rows.append(
            [
                f"{name.replace('_', ' ').title()}, {weight}",
                f"{len(town.ids):,}",
                *quality,
                *times,
                f"{got['time_ratio']:.0f}×",
                f"{peak:.0f} MB",
            ]
        )
    return rows


def rows(names: list[str]) -> Iterator[list[object]]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for measured in pool.map(measure, names):
            yield from measured


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towns", nargs="+", choices=TRIPS, default=list(TRIPS))
    headings = [
        "Town, cost",
        "Junctions",
        "Best route",
        "Worst gap",
        "Proved",
        "Median",
        "Mean",
        "To Dijkstra",
        "Peak memory",
    ]
    print_table(headings, rows(parser.parse_args().towns))
