"""Route costs by NetworkX, to compare towns with each other and with OSMnx's graphs."""

import random

import networkx as nx
import pytest

from routing.network.options import TripOptions
from routing.network.trip import plan_trip


def as_graph(town):
    graph = nx.MultiDiGraph()
    for tail, head, length, time in zip(town.tail, town.head, town.length, town.time, strict=True):
        graph.add_edge(town.ids[tail], town.ids[head], length=length, time=time)
    return graph


def assert_same_lengths(town, graph, sources=4, **tolerance):
    ours = as_graph(town)
    shared = sorted(set(ours) & set(graph))
    assert len(shared) >= 0.97 * len(graph)
    for source in random.Random(1).sample(shared, sources):
        found, expected = (
            nx.single_source_dijkstra_path_length(each, source, weight="length") for each in (ours, graph)
        )
        assert [found.get(node, -1) for node in shared] == pytest.approx(
            [expected.get(node, -1) for node in shared], **(tolerance or {"abs": 0.1})
        )


def trip_cost(town, origin, destination, weight="length", two_way=False, turn_rules=True):
    trip = plan_trip(
        town, origin, destination, TripOptions(weight=weight, turn_rules=turn_rules), two_way=two_way
    )
    graph = nx.DiGraph()
    graph.add_node(trip.source)
    graph.add_weighted_edges_from(
        zip(trip.tail.tolist(), trip.head.tolist(), trip.cost.tolist(), strict=True)
    )
    return nx.dijkstra_path_length(graph, trip.source, trip.target)
