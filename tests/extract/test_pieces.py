import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import routing
from routing.extract.cutter import Cutter
from routing.extract.ellipse import Ellipses
from routing.extract.piece import cut_piece
from routing.extract.walk import walk_through
from routing.network.options import TripOptions
from routing.network.trip import plan_trip
from tests.towns import grid


@st.composite
def small_trips(draw):
    graph = grid(6, draw(st.integers(0, 10_000)), draw(st.floats(0, 0.6)), draw(st.floats(0, 0.35)))
    source, target = draw(st.lists(st.integers(0, 35), min_size=2, max_size=2, unique=True))
    assume(nx.has_path(graph, source, target))
    weight = draw(st.sampled_from(["length", "time"]))
    best = nx.dijkstra_path_length(graph, source, target, {"length": "length", "time": "travel_time"}[weight])
    return plan_trip(
        routing.load_network(graph), source, target, TripOptions(weight=weight), two_way=False
    ), best


def assert_joins_the_ends(trip, arcs):
    assert [trip.source, *trip.head[arcs]] == [*trip.tail[arcs], trip.target]


@given(small_trips(), st.booleans())
def test_reductions_and_the_ellipse_keep_a_best_route_of_real_streets(trip_and_best, tight):
    trip, best = trip_and_best
    piece = cut_piece(trip, Ellipses(trip).within(best if tight else np.inf))
    reduced = nx.DiGraph()
    reduced.add_weighted_edges_from(zip(piece.tail.tolist(), piece.head.tolist(), piece.cost, strict=True))
    arcs = piece.expand(piece.arcs_along(nx.dijkstra_path(reduced, piece.source, piece.target)))
    assert_joins_the_ends(trip, arcs)
    assert trip.cost[arcs].sum() == pytest.approx(best)
    inner = set(reduced) - {piece.source, piece.target}
    assert all(len(set(nx.all_neighbors(reduced, junction))) > 2 for junction in inner)


@given(small_trips())
def test_the_walk_joins_the_ends(trip_and_best):
    trip, _ = trip_and_best
    assert_joins_the_ends(trip, walk_through(cut_piece(trip, np.ones(len(trip.cost), bool))))


@given(small_trips(), st.floats(0, 2))
def test_looking_at_a_strip_of_the_town_finds_the_whole_ellipse(trip_and_best, share):
    trip, best = trip_and_best
    ellipses = Ellipses(trip)
    assert (ellipses.within(share * best) == (ellipses.bound <= share * best * (1 + 1e-9))).all()
    cut, bound_outside = ellipses.guess(Cutter(trip).cut)
    assert bound_outside <= ellipses.bound_outside(cut.chosen) * (1 + 1e-12)
