"""Tables 1 and 2, measured: each model's qubits and build time on ever larger cuts of a town."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from routing.api.models import formulate
from routing.network.connectivity import core
from routing.network.town import Town
from routing.paper.spectrum import Progress, quiet
from routing.qubo.directed import Directed
from routing.qubo.formulation import Formulation
from routing.qubo.hop import Hop
from routing.qubo.undirected import Undirected
from routing.support.arrays import cheapest_arcs
from routing.support.errors import RoutingError

_SIZES = [first * 10**power for power in range(1, 7) for first in (1, 3)]
_REPEATS = 5
_REPEAT_SECONDS = 0.05


def measure_growth(town: Town, progress: Progress = quiet) -> dict[str, Any]:
    rows = []
    for cut in nested_cuts(town):
        progress(f"Building models of {len(cut):,} junctions")
        rows.append(_measure(cut))
    return {"network": town.name, "rows": rows}


def nested_cuts(town: Town) -> Iterator[nx.DiGraph]:
    """The first junctions that a breadth-first search from the town's middle reaches, in order. Costs are metres."""
    arcs = cheapest_arcs(town.tail, town.head, town.length)
    if not len(arcs):
        raise RoutingError(f"{town.name} has no street between two junctions; choose a larger network.")
    whole = nx.DiGraph()
    whole.add_weighted_edges_from(
        zip(town.tail[arcs].tolist(), town.head[arcs].tolist(), town.length[arcs].tolist(), strict=True)
    )
    starts = core(town) if len(core(town)) > 1 else town.tail[arcs]
    middle = int(starts[np.square(town.xy[starts] - np.median(town.xy[starts], axis=0)).sum(axis=1).argmin()])
    order = [middle, *(head for _, head in nx.bfs_edges(whole, middle))]
    for size in (*(size for size in _SIZES if 1.2 * size < len(order)), len(order)):
        cut = nx.DiGraph()
        cut.add_nodes_from(order[:size])
        cut.add_edges_from(edge for edge in whole.edges(order[:size], data=True) if edge[1] in cut)
        yield cut


def _measure(cut: nx.DiGraph) -> dict[str, Any]:
    """The trip runs from the cut's first junction to its last."""
    source, *_, target = cut
    one_way = formulate(cut, source, target, "directed", hops=None).graph
    two_way = formulate(nx.Graph(cut), source, target, "undirected", hops=None).graph
    # The hop model is given the least P that holds the shortest route, which no user would know.
    hops = len(nx.dijkstra_path(cut, source, target))
    return {
        "junctions": len(cut),
        "arcs": cut.number_of_edges(),
        "hops": hops,
        "hop": _build(partial(Hop, one_way, hops)),
        "directed": _build(partial(Directed, one_way)),
        "undirected": _build(partial(Undirected, two_way)),
        "dijkstra_seconds": _fastest(partial(nx.dijkstra_path, cut, source, target)),
        "bellman_ford_seconds": _fastest(partial(nx.bellman_ford_path, cut, source, target)),
    }


def _build(make: Callable[[], Formulation]) -> dict[str, Any]:
    formulation = make()
    built = formulation.fits(formulation.size)  # only a limit on couplers can refuse that budget
    seconds = _fastest(lambda: make().build(formulation.paper_penalty())) if built else None
    return {"qubits": formulation.size, "built": built, "seconds": seconds}


def _fastest(work: Callable[[], object]) -> float:
    best = math.inf
    deadline = time.perf_counter() + _REPEAT_SECONDS
    for _ in range(_REPEATS):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
        if start + best > deadline:
            break
    return best
