"""Quality, time against two Dijkstras, and memory, from a small town to a region. Each runs in a fresh process."""

import argparse
import gc
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
from common import SEED, load, print_table, processor
from mirrored import mirrored, side_to_side
from scaling import print_exponents, save_plot

import routing
from routing.comparison.result import SAME_COST
from routing.network.connectivity import core
from routing.network.town import Town

Clock = Callable[[], float]

REGION = "mirrored_porto"
TRIPS = {
    "monaco": 200,
    "blacksburg": 1000,
    "baltimore": 200,
    "harrisburg": 200,
    "campo_grande": 100,
    "porto": 50,
    REGION: 10,
}
WEIGHTS = ("length", "time")
SLOWEST_OF = 50
TRIPS_A_TURN = 50
HEADINGS = [
    "Town, cost",
    "Junctions",
    "Best route",
    "Proved",
    "Rounds",
    "Median",
    "To NetworkX",
    "Slowest of 50, to NetworkX",
    "To SciPy",
    "Peak memory",
]


@dataclass(frozen=True)
class Measured:
    """One trip. Times are in seconds."""

    piece_junctions: int
    rounds: int
    cost: float
    is_proved: bool
    whole_call: float
    scipy: float
    networkx: float = np.nan
    gap: float = np.nan  # to NetworkX's route


@dataclass(frozen=True)
class Series:
    town: str
    weight: str
    junctions: int
    peak_megabytes: float
    trips: list[Measured]

    def column(self, name: str) -> np.ndarray:
        return np.array([getattr(trip, name) for trip in self.trips])


def compare(town: Town, ends: tuple[int, int], weight: str, seed: int, clock: Clock) -> Measured:
    start = clock()
    result = routing.compare(town, town.ids[ends[0]], town.ids[ends[1]], weight, seed=seed)
    seconds = clock() - start
    return Measured(
        piece_junctions=result.largest.piece.count,
        rounds=len(result.trace.rounds),
        cost=result.annealed.cost if result.annealed else np.inf,
        is_proved=result.proved_gap == 0,
        whole_call=seconds,
        scipy=result.dijkstra.seconds,
    )


def plain_graph(town: Town, weight: str) -> nx.DiGraph:
    graph, cost = nx.DiGraph(), getattr(town, weight)
    dearest_first = np.argsort(-cost)  # so that the cheapest of parallel edges stays
    graph.add_weighted_edges_from(
        zip(*(column[dearest_first].tolist() for column in (town.tail, town.head, cost)), strict=True)
    )
    return graph


def with_networkx(graph: nx.DiGraph, ends: tuple[int, int], ours: Measured, clock: Clock) -> Measured:
    start = clock()
    route = nx.dijkstra_path(graph, *ends)
    seconds = clock() - start
    return replace(ours, networkx=seconds, gap=ours.cost / nx.path_weight(graph, route, "weight") - 1)


def measure(name: str, weight: str, clock: Clock) -> Series:
    """We and NetworkX take turns, so that a busy spell slows both, and each still runs on a warm cache."""
    if name == REGION:
        town = mirrored(load("porto"))
        trips = side_to_side(town, TRIPS[name], SEED)
    else:
        town, rng = load(name), np.random.default_rng(SEED)
        trips = [tuple(rng.choice(core(town), 2, replace=False).tolist()) for _ in range(TRIPS[name])]
    compare(town, trips[0], weight, 0, clock)  # builds what is kept for each town
    gc.collect()  # or some trip would be charged for the garbage of loading
    measured: list[Measured] = []
    for first in range(0, len(trips), TRIPS_A_TURN):
        turn = trips[first : first + TRIPS_A_TURN]
        ours = [compare(town, ends, weight, seed, clock) for seed, ends in enumerate(turn, first)]
        if not first:
            peak = peak_megabytes()  # before NetworkX's graph adds to it
            graph = plain_graph(town, weight)
            gc.collect()
        measured += [with_networkx(graph, *each, clock) for each in zip(turn, ours, strict=True)]
    return Series(name.replace("_", " ").title(), weight, len(town.ids), peak, measured)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def row(series: Series) -> list[object]:
    ours, theirs = series.column("whole_call"), series.column("networkx")
    return [
        f"{series.town}, {series.weight}",
        f"{series.junctions:,}",
        f"{np.count_nonzero(np.abs(series.column('gap')) < SAME_COST)} of {len(ours)}",
        np.count_nonzero(series.column("is_proved")),
        f"{np.median(series.column('rounds')):.0f}",
        f"{np.median(ours) * 1000:,.1f} ms",
        f"{np.median(ours) / np.median(theirs):.1f}×",
        f"{ours[:SLOWEST_OF].max() / np.median(theirs[:SLOWEST_OF]):.1f}×",
        f"{np.median(ours) / np.median(series.column('scipy')):.0f}×",
        f"{series.peak_megabytes:,.0f} MB",
    ]


def region_row(series: Series) -> list[object]:
    ours = series.column("whole_call")
    return [
        series.weight.title(),
        f"{np.abs(series.column('gap')).max():.3%}",
        f"{ours.min():.1f} to {ours.max():.1f} s",
        f"{(ours / series.column('networkx')).max():.1f}×",
        f"{(ours / series.column('scipy')).max():.0f}×",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towns", nargs="+", choices=TRIPS, default=list(TRIPS))
    parser.add_argument("--one-core", action="store_true", help="Keep to one core (Linux only).")
    parser.add_argument(
        "--cpu-time", action="store_true", help="For a busy machine: count CPU time, not waiting."
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="Draw time and rounds against junctions.")
    arguments = parser.parse_args()
    if arguments.one_core:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    clock = time.process_time if arguments.cpu_time else time.perf_counter
    print(processor())
    everything: list[Series] = []

    def rows() -> Iterator[list[object]]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            for name, weight in product(arguments.towns, WEIGHTS):
                everything.append(pool.submit(measure, name, weight, clock).result())
                yield row(everything[-1])

    print_table(HEADINGS, rows())
    if REGION in arguments.towns:
        print_table(
            ["Mirrored Porto", "Worst gap", "Time", "Worst trip, to NetworkX", "Worst trip, to SciPy"],
            [region_row(series) for series in everything if series.town.startswith("Mirrored")],
        )
    print_exponents(everything)
    if arguments.plot:
        save_plot(everything, arguments.plot)


if __name__ == "__main__":
    main()
