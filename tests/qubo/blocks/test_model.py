"""Every state of small random maps, against NetworkX's list of every route."""

import math
import random
from itertools import combinations, pairwise, product

import dimod
import networkx as nx
import numpy as np
import pytest

from routing import RoutingError, build_qubo, decode_routes
from routing.api.models import formulate
from routing.qubo.blocks.model import Window

MOST_SPINS = 11


def random_map(seed, *, on_grid):
    """Streets cross freely. On a grid they also overlap, pass through junctions, and cross three at a point."""
    rng = random.Random(seed)
    while True:
        graph = nx.DiGraph()
        for node in range(7):
            x, y = (rng.randrange(4) if on_grid else rng.random() for _ in "xy")
            graph.add_node(node, x=x, y=y)
        for pair in rng.sample(list(combinations(graph, 2)), rng.randint(7, 11)):
            for tail, head in rng.sample([pair, pair[::-1]], rng.choice([1, 2, 2])):
                graph.add_edge(tail, head, weight=rng.choice([0, *range(1, 30)]))
        if (
            nx.has_path(graph, 0, 1)
            and 2 <= (blocks := formulate(graph, 0, 1, "blocks", None)).size <= MOST_SPINS
        ):
            return graph, blocks


def every_state(size):
    return np.array(list(product((0, 1), repeat=size)), np.int8)


def routes_in(blocks, states):
    decoded = (blocks.decode(state) for state in states)
    return [None if arcs is None else (0, *blocks.graph.head[arcs].tolist()) for arcs in decoded]


def spirals(graph, route, points):
    """Whether the route turns by more than a full circle about any of the points."""
    xy = np.array([[graph.nodes[node][axis] for axis in "xy"] for node in graph], float)
    corners = ((xy - xy.mean(axis=0)) / np.ptp(xy, axis=0).max())[list(route)]
    for point in points:
        bearings = np.unwrap([math.atan2(*(corner - point)[::-1]) for corner in corners])
        if abs(bearings[-1] - bearings[0]) > 2 * math.pi:
            return True
    return False


@pytest.mark.parametrize("on_grid", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_a_routes_energy_is_its_cost_and_the_lowest_state_is_the_best_route(seed, on_grid):
    graph, blocks = random_map(seed, on_grid=on_grid)
    states = every_state(blocks.size)
    energies, routes = blocks.build(blocks.paper_penalty()).energies(states), routes_in(blocks, states)
    costs = {
        tuple(route): nx.path_weight(graph, route, "weight") for route in nx.all_simple_paths(graph, 0, 1)
    }

    lowest = {}
    for energy, route in zip(energies, routes, strict=True):
        if route is None:
            assert energy >= blocks.paper_penalty() - 1e-9
        else:
            assert energy >= costs[route] - 1e-9  # loose loops only add
            lowest[route] = min(lowest.get(route, math.inf), energy)
    if on_grid:  # its slivers are too thin for `spirals`
        held = [route for route in costs if set(blocks.drawing.heights(walk_of(blocks, route))) <= {0, 1}]
    else:
        held = [route for route in costs if not spirals(graph, route, blocks.drawing.centres)]
    for route in held:
        assert lowest[route] == pytest.approx(costs[route], abs=1e-9)
        assert energies.min() <= costs[route] + 1e-9


def walk_of(blocks, route):
    return blocks.drawing.steps_along(blocks.graph.arcs_along(route))


@pytest.mark.parametrize("seed", range(25))
def test_the_bookkeeping_path_leaves_no_trace_in_the_model(seed):
    graph, blocks = random_map(seed, on_grid=seed % 2)
    drawing, expected = blocks.drawing, blocks.build(7.0)
    states = every_state(blocks.size)[::17]
    for route in nx.all_simple_paths(graph, 0, 1):
        walk = walk_of(blocks, route)
        other = blocks.with_window(Window(walk, drawing.heights(walk)))
        assert (other.build(7.0).matrix() == expected.matrix()).all()
        assert other.build(7.0).offset == expected.offset
        assert routes_in(other, states) == routes_in(blocks, states)


@pytest.mark.parametrize("seed", range(25))
def test_a_moved_window_holds_the_route_that_it_is_centred_on(seed):
    graph, blocks = random_map(seed, on_grid=False)
    for route in map(tuple, nx.all_simple_paths(graph, 0, 1)):
        walk = walk_of(blocks, route)
        for window in (
            blocks.with_window_for(walk),
            *(blocks.with_loops_beside(walk, spin) for spin in (0, 1)),
        ):
            state = window.window.heights.astype(np.int8)[None]
            assert routes_in(window, state) == [route]
            assert window.build(5.0).energies(state)[0] == pytest.approx(
                nx.path_weight(graph, route, "weight")
            )


@pytest.mark.parametrize("seed", range(10))
def test_a_route_lies_on_the_border_that_the_exported_key_describes(seed):
    _, blocks = random_map(seed, on_grid=False)
    labels = blocks.labels([])
    borders = blocks.decoding_key(labels)["borders"]
    for state in every_state(blocks.size)[::5]:
        spin = {None: 0, **dict(zip(labels, state.tolist(), strict=True))}
        for arc in [] if (arcs := blocks.decode(state)) is None else arcs:
            assert min(part["flow"] + spin[part["left"]] - spin[part["right"]] for part in borders[arc]) > 0


def square_grid(size):
    graph = nx.grid_2d_graph(size, size)
    rng = random.Random(size)
    nx.set_node_attributes(graph, {node: {"x": node[0], "y": node[1]} for node in graph})
    nx.set_edge_attributes(graph, {edge: rng.uniform(1, 2) for edge in graph.edges}, "weight")
    return graph


def test_a_flat_map_has_one_spin_a_block_and_only_ferromagnetic_couplers():
    graph = square_grid(4)
    bqm = build_qubo(graph, (0, 0), (3, 3), "blocks")
    assert (bqm.num_variables, bqm.num_interactions) == (9, 12)
    assert max(bqm.quadratic.values()) < 0
    lowest = dimod.ExactSolver().sample(bqm).lowest()
    assert decode_routes(lowest, graph, (0, 0), (3, 3), "blocks") == [nx.dijkstra_path(graph, (0, 0), (3, 3))]


def test_up_is_left_of_the_route():
    graph = square_grid(2)
    [route] = decode_routes({("block", 0): 1}, graph, (0, 0), (1, 1), "blocks")
    assert route == [(0, 0), (1, 0), (1, 1)]


def test_a_graph_with_one_route_has_no_spins():
    graph = nx.empty_graph(4)
    graph.add_weighted_edges_from((*pair, 2) for pair in pairwise(range(3)))
    nx.set_node_attributes(graph, {node: {"x": node, "y": 0} for node in graph})
    bqm = build_qubo(graph, 0, 2, "blocks")
    assert (bqm.num_variables, bqm.offset) == (0, 4)


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        (lambda rng: {}, "no finite coordinates"),
        (lambda rng: {"x": math.nan, "y": 0}, "no finite coordinates"),
        (lambda rng: {"x": "east", "y": 0}, "no finite coordinates"),
        (lambda rng: {"x": 3, "y": 4}, "at one point"),
        (lambda rng: {"x": rng.random(), "y": rng.random()}, "cross more than"),
    ],
)
def test_a_graph_with_no_usable_drawing_gets_the_cause_and_the_mend(place, cause):
    graph, rng = nx.grid_2d_graph(25, 25), random.Random(0)
    nx.set_edge_attributes(graph, 1, "weight")
    nx.set_node_attributes(graph, {node: place(rng) for node in graph})
    with pytest.raises(RoutingError, match=f"{cause}.*directed model"):
        build_qubo(graph, (0, 0), (24, 24), "blocks")
