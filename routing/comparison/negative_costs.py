"""The baselines where some street's cost is negative: Bellman-Ford's route, and the one that Dijkstra would give."""

import heapq
import math
import time
from itertools import pairwise

import networkx as nx
import numpy as np

from routing.network.cycles import cost_graph
from routing.network.trip import Trip
from routing.support.arrays import Array


def bellman_ford(trip: Trip) -> tuple[Array, float]:
    """The trip's arcs along the best route, and the seconds that the search alone took."""
    graph = cost_graph(trip.tail, trip.head, trip.cost)
    start = time.perf_counter()
    junctions = nx.bellman_ford_path(graph, trip.source, trip.target)
    return _arcs_along(graph, junctions), time.perf_counter() - start


def plain_dijkstra(trip: Trip) -> tuple[Array, float]:
    """As in a textbook: a junction that is settled is never looked at again, which a negative cost can make wrong.

    It is written out here since SciPy's and NetworkX's do not promise that behaviour on such a graph.
    """
    graph = cost_graph(trip.tail, trip.head, trip.cost)
    start = time.perf_counter()
    costs, previous, settled = {trip.source: 0.0}, {}, set()
    queue = [(0.0, trip.source)]
    while trip.target not in settled:
        cost, junction = heapq.heappop(queue)
        if junction in settled:
            continue
        settled.add(junction)
        for onward, arc in graph[junction].items():
            if onward not in settled and cost + arc["weight"] < costs.get(onward, math.inf):
                costs[onward], previous[onward] = cost + arc["weight"], junction
                heapq.heappush(queue, (costs[onward], onward))
    backwards = [trip.target]
    while backwards[-1] != trip.source:
        backwards.append(previous[backwards[-1]])
    return _arcs_along(graph, backwards[::-1]), time.perf_counter() - start


def _arcs_along(graph: nx.DiGraph, junctions: list[int]) -> Array:
    return np.array([graph.edges[ends]["number"] for ends in pairwise(junctions)], np.int64)
