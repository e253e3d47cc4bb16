"""An electric car on real streets and made-up hills, where many streets give energy back."""

from collections.abc import Iterator

import numpy as np
import osmnx
from common import SEED, print_table, town_file

import routing
from routing.network.connectivity import legal_core
from routing.network.town import Town

TRIPS = 100
HILL_METRES, WAVES = 25.0, 6
CARS = [(0.03, 0.6), (0.014, 0.9)]  # rolling resistance, and the share of a descent that is recovered


def hilly(name: str, rolling: float, recovered: float) -> Town:
    graph = osmnx.load_graphml(town_file(name))
    waves = np.random.default_rng(SEED).normal(0, 111_000 / 500, (WAVES, 2))
    for _, junction in graph.nodes(data=True):
        junction["elevation"] = HILL_METRES * np.sin(waves @ (junction["x"], junction["y"])).sum()
    for tail, head, street in graph.edges(data=True):
        climb = graph.nodes[head]["elevation"] - graph.nodes[tail]["elevation"]
        street["cost"] = rolling * street["length"] + climb * (1 if climb > 0 else recovered)
    return routing.load_network(graph, columns="cost=cost")


def rows() -> Iterator[list[object]]:
    for name in ("blacksburg", "harrisburg"):
        for car in CARS:
            town, rng = hilly(name, *car), np.random.default_rng(SEED)
            pairs = (rng.choice(legal_core(town), 2, replace=False) for _ in range(TRIPS))
            results = [routing.compare(town, town.ids[a], town.ids[b], seed=SEED) for a, b in pairs]
            seconds = np.median([(each.annealed.seconds, each.dijkstra.seconds) for each in results], axis=0)
            yield [
                name.title(),
                f"{(town.costs('length') < 0).mean():.0%}",
                f"{sum(each.is_best for each in results)} of {TRIPS}",
                sum(each.proved_gap == 0 for each in results),
                sum(each.plain_dijkstra is not None for each in results),
                f"{seconds[0] / seconds[1]:.1f}×",
            ]


if __name__ == "__main__":
    headings = [
        "Town",
        "Negative costs",
        "Cheapest",
        "Proved",
        "Dijkstra wrong",
        "Time to NetworkX's Bellman-Ford",
    ]
    print_table(headings, rows())
