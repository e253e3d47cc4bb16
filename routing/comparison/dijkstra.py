"""Dijkstra's route, by NetworkX on a plain DiGraph. The annealer never sees it."""

import gc
import threading
import time
from itertools import pairwise

import networkx as nx
import numpy as np

from routing.network.trip import Arcs, Trip
from routing.support.arrays import Array


def dijkstra(trip: Trip) -> tuple[Array, float]:
    """The trip's arcs along the best route, and the seconds that the search alone took."""
    graph, lock = trip.town.derived(("digraph", trip.weight, trip.two_way), lambda: _digraph(trip.town_arcs))
    added = [junction for junction in (trip.source, trip.target) if junction >= len(trip.town.ids)]
    with lock:  # ends inside a street join the shared graph for this search only
        was_collecting = gc.isenabled()
        try:
            gc.disable()  # or Dijkstra could be charged for collecting the annealer's garbage
            for arc in range(len(trip.town_arcs.cost), len(trip.cost)):
                graph.add_edge(
                    int(trip.tail[arc]), int(trip.head[arc]), weight=float(trip.cost[arc]), arc=arc
                )
            start = time.perf_counter()
            junctions = nx.dijkstra_path(graph, trip.source, trip.target)
            seconds = time.perf_counter() - start
            return np.array([graph[tail][head]["arc"] for tail, head in pairwise(junctions)]), seconds
        finally:
            graph.remove_nodes_from(added)
            if was_collecting:
                gc.enable()


def _digraph(arcs: Arcs) -> tuple[nx.DiGraph, threading.Lock]:
    graph = nx.DiGraph()
    rows = zip(arcs.tail.tolist(), arcs.head.tolist(), arcs.cost.tolist(), strict=True)
    graph.add_edges_from(
        (tail, head, {"weight": cost, "arc": arc}) for arc, (tail, head, cost) in enumerate(rows)
    )
    return graph, threading.Lock()
