import itertools
import random

import dimod
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from routing import NoRouteError, RoutingError, build_qubo, decode_routes

FORMULATIONS = ["directed", "undirected", "hop", "hop-exact"]


def figure_2():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("s", 1, 5), ("s", 2, 5), (1, 2, 2), (1, "t", 2), (2, "t", 10)])
    return graph


def ground(bqm):
    return dimod.ExactSolver().sample(bqm).lowest(atol=1e-9)


def best_routes(graph, source, target, keep=lambda route: True):
    routes = {
        tuple(r): nx.path_weight(graph, r, "weight")
        for r in nx.all_simple_paths(graph, source, target)
        if keep(r)
    }
    assume(routes)
    return min(routes.values()), {route for route, cost in routes.items() if cost == min(routes.values())}


@st.composite
def graphs(draw, kind, nodes, most_edges, least_cost):
    pairs = list((itertools.permutations if kind is nx.DiGraph else itertools.combinations)(range(nodes), 2))
    graph = nx.empty_graph(nodes, kind)
    for pair in draw(st.lists(st.sampled_from(pairs), min_size=3, max_size=most_edges, unique=True)):
        graph.add_edge(*pair, weight=draw(st.integers(least_cost, 6)))
    return graph


@given(graphs(nx.DiGraph, 5, 12, -2))
def test_directed_ground_states_are_the_best_routes(graph):
    assume(not nx.negative_edge_cycle(graph))
    cost, routes = best_routes(graph, 0, 4)
    lowest = ground(build_qubo(graph, 0, 4))
    assert lowest.first.energy == pytest.approx(cost)
    assert set(map(tuple, decode_routes(lowest, graph, 0, 4))) == routes


@given(graphs(nx.Graph, 6, 9, 0))
def test_undirected_ground_states_are_the_best_routes(graph):
    cost, routes = best_routes(graph, 0, 5)
    lowest = ground(build_qubo(graph, 0, 5, "undirected"))
    assert lowest.first.energy == pytest.approx(cost)
    assert set(map(tuple, decode_routes(lowest, graph, 0, 5, "undirected"))) == routes


@given(graphs(nx.DiGraph, 4, 9, -2) | graphs(nx.Graph, 4, 6, 0), st.integers(2, 4), st.booleans())
def test_hop_ground_states_are_the_best_routes_of_their_length(graph, hops, exact):
    assume(exact or not nx.negative_edge_cycle(graph))
    cost, routes = best_routes(graph, 0, 3, lambda route: len(route) == hops if exact else len(route) <= hops)
    formulation = "hop-exact" if exact else "hop"
    lowest = ground(build_qubo(graph, 0, 3, formulation, hops=hops))
    assert lowest.first.energy == pytest.approx(cost)
    assert set(map(tuple, decode_routes(lowest, graph, 0, 3, formulation, hops))) == routes


def equation(formulation, x, alpha):
    """The paper's energy, term by term."""
    graph = figure_2()
    cost = {pair: weight for u, v, weight in graph.edges(data="weight") for pair in ((u, v), (v, u))}
    if formulation == "directed":
        flow = {v: sum(x[v, w] - x[w, v] for w in graph[v]) - (v == "s") + (v == "t") for v in graph}
        return sum(cost[arc] * x[arc] for arc in cost) + alpha * sum(g**2 for g in flow.values())
    if formulation == "undirected":
        edges = {label[1:]: on for label, on in x.items() if label[0] == "edge"}
        degree = {v: sum(on for ends, on in edges.items() if v in ends) for v in graph}
        broken = sum(((1 if v in ("s", "t") else 2 * x["vertex", v]) - degree[v]) ** 2 for v in graph)
        return sum(cost[ends] * on for ends, on in edges.items()) + alpha * broken
    broken = sum((1 - sum(x[v, p] for v in graph)) ** 2 for p in (1, 2, 3)) + 2 - x["s", 1] - x["t", 3]
    cost |= {(v, v): 0 for v in graph}
    if formulation == "hop-exact":
        broken += sum(x[v, p] * x[v, q] for v in graph for p, q in itertools.combinations((1, 2, 3), 2))
    return alpha * broken + sum(
        cost.get((u, v), alpha) * x[u, p] * x[v, p + 1] for u in graph for v in graph for p in (1, 2)
    )


@pytest.mark.parametrize(
    ("formulation", "size", "alpha"),
    [("directed", 10, 48), ("undirected", 7, 24), ("hop", 12, 24), ("hop-exact", 12, 24)],
)
def test_each_model_is_the_papers_equation(formulation, size, alpha):
    rng, hops = random.Random(0), 3 if "hop" in formulation else None
    for penalty in (None, 3.5):
        bqm = build_qubo(figure_2(), "s", "t", formulation, penalty, hops)
        assert bqm.num_variables == size
        assert all(bqm.quadratic.values())
        for _ in range(100):
            x = {label: rng.randrange(2) for label in bqm.variables}
            assert bqm.energy(x) == pytest.approx(equation(formulation, x, penalty or alpha))


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("costs", [(3, 4), (0, 0), (0, 5)])
def test_a_graph_that_is_one_path_has_only_that_ground_state(formulation, costs):
    graph, hops = (
        nx.Graph([(0, 1, {"weight": costs[0]}), (1, 2, {"weight": costs[1]})]),
        3 if "hop" in formulation else None,
    )
    for sample in ground(build_qubo(graph, 0, 2, formulation, hops=hops)).samples():
        assert decode_routes(dict(sample), graph, 0, 2, formulation, hops) == [[0, 1, 2]]


@pytest.mark.parametrize(
    ("on", "routes"),
    [
        ([], []),
        ([(0, 1), (2, 3)], []),
        ([(0, 1), (1, 2), (2, 3), (4, 5), (5, 4)], [[0, 1, 2, 3]]),
        ([(0, 1), (1, 4), (4, 5), (5, 1), (1, 2), (2, 3)], [[0, 1, 2, 3]]),
    ],
    ids=["all off", "a gap", "a loose cycle", "a loop on the way"],
)
def test_the_decoder_drops_cycles_and_fills_no_gap(on, routes):
    graph = nx.DiGraph()
    graph.add_edges_from([(0, 1), (1, 4), (4, 5), (5, 4), (5, 1), (1, 2), (2, 3)], weight=1)
    assert decode_routes({arc: int(arc in on) for arc in graph.edges}, graph, 0, 3) == routes


@given(graphs(nx.DiGraph, 6, 25, 1), st.integers(0, 2**32))
def test_any_decoded_route_is_simple_and_was_switched_on(graph, seed):
    assume(nx.has_path(graph, 0, 5))
    for bits in np.random.default_rng(seed).random((10, graph.size())) < 0.7:
        sample = dict(zip(graph.edges, bits.astype(int), strict=True))
        for route in decode_routes(sample, graph, 0, 5):
            assert (route[0], route[-1], len(set(route))) == (0, 5, len(route))
            assert all(sample[arc] for arc in itertools.pairwise(route))


def test_parallel_edges_and_self_loops_change_nothing():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(0, 1, 300), (0, 1, 100), (0, 1, 200), (1, 1, 5)])
    assert ground(build_qubo(graph, 0, 1)).first.energy == 100


@pytest.mark.parametrize(
    ("edges", "kind", "arguments", "cause"),
    [
        ([(0, 1, 1), (1, 2, -3), (2, 0, 1)], nx.DiGraph, {}, "negative cycle"),
        ([(0, 1, 1), (1, 2, -1)], nx.Graph, {"formulation": "undirected"}, "negative cost"),
        ([(0, 1, 1), (1, 2, 1)], nx.DiGraph, {"formulation": "undirected"}, "directed graph"),
        ([(0, 1, 1), (1, 2, None)], nx.Graph, {}, "from 1 to 2 has no 'weight'"),
        ([(0, 1, 1), (1, 2, float("nan"))], nx.Graph, {}, "finite"),
        ([(0, 1, 1)], nx.Graph, {}, "target 2 is not in"),
        ([(0, 1, 1), (1, 2, 1)], nx.Graph, {"formulation": "hop", "hops": 2}, "raise `hops` to 3"),
        ([(0, 1, 1), (1, 2, 1)], nx.Graph, {"formulation": "hop-exact"}, "give `hops`"),
        ([(0, 1, 1), (1, 2, 1)], nx.Graph, {"formulation": "hops"}, "did you mean 'hop'"),
        ([(0, 1, 1), (1, 2, 1)], nx.Graph, {"penalty": 0}, "positive"),
        ([(n, n + 1, 1) for n in range(3000)], nx.Graph, {"formulation": "hop"}, "over the limit"),
    ],
)
def test_what_the_paper_rules_out_is_refused(edges, kind, arguments, cause):
    graph = kind()
    graph.add_weighted_edges_from(edges)
    with pytest.raises(RoutingError, match=cause):
        build_qubo(graph, 0, 2, **arguments)


def test_unconnected_ends_have_no_model():
    with pytest.raises(NoRouteError):
        build_qubo(nx.DiGraph([(1, 0, {"weight": 1})]), 0, 1)
