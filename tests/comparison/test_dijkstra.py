import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import routing
from routing.comparison.dijkstra import dijkstra, settling_order
from routing.network.options import TripOptions
from routing.network.trip import plan_trip
from tests.towns import grid


@st.composite
def trips_and_costs(draw):
    """A trip between junctions or points inside streets, and NetworkX's cost to each junction."""
    graph = grid(6, draw(st.integers(0, 10_000)), one_way=0.2, missing=0.05)
    if draw(st.booleans()):
        nx.set_edge_attributes(graph, dict.fromkeys(list(graph.edges)[::3], 0.0), "length")
    point = st.tuples(st.floats(0, 0.0045), st.floats(0, 0.0045))
    ends = [draw(st.integers(0, 35) | point) for _ in range(2)]
    try:
        trip = plan_trip(routing.load_network(graph), *ends, TripOptions(), two_way=draw(st.booleans()))
    except routing.RoutingError:
        assume(False)
    assume(trip.source != trip.target)
    arcs = nx.MultiDiGraph()
    arcs.add_weighted_edges_from(zip(trip.tail.tolist(), trip.head.tolist(), trip.cost, strict=True))
    return trip, nx.single_source_dijkstra_path_length(arcs, trip.source)


@given(trips_and_costs(), st.sampled_from([0.5, 1.0, 2.0, np.inf]))
def test_the_route_costs_what_networkx_finds_whatever_cost_it_is_told_to_stop_at(trip_and_costs, share):
    trip, costs = trip_and_costs
    arcs, _ = dijkstra(trip, at_most=share * max(costs[trip.target], 1e-9))
    assert [trip.source, *trip.head[arcs]] == [*trip.tail[arcs], trip.target]
    assert trip.cost[arcs].sum() == pytest.approx(costs[trip.target])


@given(trips_and_costs())
def test_junctions_are_settled_nearest_first_and_each_from_an_earlier_one(trip_and_costs):
    trip, costs = trip_and_costs
    settled = settling_order(trip)
    order = settled.junctions.tolist()
    assert (order[0], order[-1]) == (trip.source, trip.target)
    assert settled.costs == pytest.approx(sorted(costs.values())[: len(order)])
    assert settled.costs == pytest.approx([costs[junction] for junction in order])
    for place, arc in enumerate(settled.arcs[1:], start=1):
        assert trip.head[arc] == order[place]
        assert trip.tail[arc] in order[:place]
