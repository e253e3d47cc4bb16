"""Quality, time against Dijkstra, and peak memory as the network grows. Each town runs in a fresh process."""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
from common import SEED, figure, load, print_table, study

from routing.network.places.snap import locate
from routing.network.town import Town
from routing.solve.options import WEIGHTS, Options
from routing.study.inputs.trips import RandomTrips

TRIPS = {
    "monaco": 200,
    "blacksburg": 1000,
    "baltimore": 200,
    "harrisburg": 200,
    "campo_grande": 100,
    "porto": 50,
}


def dijkstra_seconds(town: Town, weight: str, trips: int) -> float:
    """The median on the same trips, back to back. Inside a comparison it runs on a cold cache, which flatters us."""
    graph, seconds, cost = nx.DiGraph(), [], getattr(town, weight)
    dearest_first = np.argsort(-cost)  # so that the cheapest of parallel edges stays
    graph.add_weighted_edges_from(
        zip(*(column[dearest_first].tolist() for column in (town.tail, town.head, cost)), strict=True)
    )
    for trip in RandomTrips(town, trips, SEED):
        ends = [locate(town, end, "end").junction for end in (trip.origin, trip.destination)]
        start = time.perf_counter()
        nx.dijkstra_path(graph, *ends)
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds))


def measure(name: str) -> list[list[object]]:
    town, rows = load(name), []
    for weight in WEIGHTS:
        got = study(town, TRIPS[name], Options(weight=weight), workers=1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        quality = [f"{got['shortest']} of {got['trips']}", figure(got["max_gap"], ".3%"), got["proved"]]
        times = [f"{got[key] * 1000:,.0f} ms" for key in ("median_seconds", "mean_seconds")]
        rows.append(
            [
                f"{name.replace('_', ' ').title()}, {weight}",
                f"{len(town.ids):,}",
                *quality,
                *times,
                f"{got['median_seconds'] / dijkstra_seconds(town, weight, TRIPS[name]):.0f}×",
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
