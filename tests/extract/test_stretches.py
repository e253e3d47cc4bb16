import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.extract import stretches
from routing.extract.cutter import Cutter
from routing.extract.piece import Reduction, cut_piece
from routing.extract.walk import walk_through
from tests.extract.test_pieces import assert_joins_the_ends, small_trips


def graph_of(trip, arcs):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        zip(trip.tail[arcs].tolist(), trip.head[arcs].tolist(), trip.cost[arcs], strict=True)
    )
    return graph


def walk_and_some_arcs(trip, seed):
    walk = walk_through(cut_piece(trip, np.ones(len(trip.cost), bool)))
    return walk, np.flatnonzero(np.random.default_rng(seed).random(len(trip.cost)) < 0.45)


@given(small_trips(), st.integers(0, 1000))
def test_the_best_of_each_independent_stretch_makes_the_best_of_the_whole(trip_and_best, seed):
    trip, _ = trip_and_best
    route, arcs = walk_and_some_arcs(trip, seed)
    cost = trip.cost[route].sum()
    for stretch, own in stretches.independent(trip, route, arcs):
        ends = int(trip.tail[stretch[0]]), int(trip.head[stretch[-1]])
        cost += (
            nx.dijkstra_path_length(graph_of(trip, np.append(stretch, own)), *ends) - trip.cost[stretch].sum()
        )
    whole = graph_of(trip, np.append(route, arcs))
    assert cost == pytest.approx(nx.dijkstra_path_length(whole, trip.source, trip.target))


@given(small_trips(), st.data())
def test_a_spliced_route_has_no_loop(trip_and_best, data):
    trip, _ = trip_and_best
    route, _ = walk_and_some_arcs(trip, 0)
    first = data.draw(st.integers(0, len(route) - 1))
    last = data.draw(st.integers(first + 1, len(route)))
    ends = int(trip.tail[route[first]]), int(trip.head[route[last - 1]])
    other = walk_through(cut_piece(trip, np.ones(len(trip.cost), bool), ends=ends))
    span = stretches.between(trip, route, *ends)
    spliced = stretches.spliced(trip, route, span, other)
    assert span == slice(first, last)
    assert_joins_the_ends(trip, spliced)
    assert len({trip.target, *trip.tail[spliced].tolist()}) == len(spliced) + 1
    assert set(spliced) <= {*route, *other}


@given(small_trips(), st.integers(0, 1000))
def test_the_reduction_of_a_union_settles_no_choice(trip_and_best, seed):
    trip, _ = trip_and_best
    route, arcs = walk_and_some_arcs(trip, seed)
    piece = Cutter(trip, Reduction.SERIES).around(route, arcs).piece

    def costs(graph, *ends):
        return sorted(nx.path_weight(graph, path, "weight") for path in nx.all_simple_paths(graph, *ends))

    before = costs(graph_of(trip, np.append(route, arcs)), trip.source, trip.target)
    assert costs(graph_of(piece, slice(None)), piece.source, piece.target) == pytest.approx(before)
