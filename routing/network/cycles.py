"""The check that negative costs leave a cheapest route to find. It tells the annealer nothing."""

from itertools import pairwise

import networkx as nx
import numpy as np

from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

_ROUNDING = 1e-12  # of a usual cost; a loop that costs nothing may add up to a hair below zero
_MOST_NAMED = 6


def cost_graph(tail: Array, head: Array, cost: Array) -> nx.DiGraph:
    """The cheapest arc between each pair of junctions, with its `number` and its `weight`."""
    weights = cost + _ROUNDING * np.abs(cost).mean()
    graph = nx.DiGraph()
    graph.add_edges_from(
        (tail.item(arc), head.item(arc), {"weight": weights.item(arc), "number": arc})
        for arc in np.argsort(-cost, kind="stable").tolist()
    )
    return graph


def refuse_negative_cycles(town: Town, weight: str) -> None:
    if edges := town.derived(("negative cycle", weight), lambda: _negative_cycle(town, weight)):
        streets = [_street(town, edge) for edge in edges[:_MOST_NAMED]]
        more = f", and {len(edges) - _MOST_NAMED:,} more" if len(edges) > _MOST_NAMED else ""
        raise RoutingError(
            f"{town.name} has a negative cycle, so no route is the cheapest: going round {', '.join(streets)}{more} "
            f"costs {town.costs(weight)[edges].sum():.6g}; raise those costs."
        )


def _negative_cycle(town: Town, weight: str) -> list[int]:
    """The edges of one, or none."""
    graph = cost_graph(town.tail, town.head, town.costs(weight))
    for _, _, loop in nx.selfloop_edges(graph, data=True):
        if loop["weight"] < 0:
            return [loop["number"]]
    everywhere = -1
    graph.add_weighted_edges_from([(everywhere, junction, 0.0) for junction in graph])
    if not nx.negative_edge_cycle(graph):
        return []
    return [graph.edges[ends]["number"] for ends in pairwise(nx.find_negative_cycle(graph, everywhere))]


def _street(town: Town, edge: int) -> str:
    ends = f"{quoted(town.ids[town.tail[edge]], 30)} to {quoted(town.ids[town.head[edge]], 30)}"
    return f"{quoted(name, 40)} ({ends})" if (name := town.street_name(edge)) else ends
