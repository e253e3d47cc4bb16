import json
import math

import dimod
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import routing
from tests.towns import grid


def hilly(size, seed, recovered=0.8):
    """An electric car's energy on made-up hills. About two fifths of the streets give some back."""
    graph, rng = grid(size, seed), np.random.default_rng(seed)
    waves = rng.normal(0, 1 / 150, (4, 2))
    for _, data in graph.nodes(data=True):
        data["elevation"] = 15 * np.sin(waves @ (data["x"], data["y"]) * 111_320).sum()
    for tail, head, street in graph.edges(data=True):
        climb = graph.nodes[head]["elevation"] - graph.nodes[tail]["elevation"]
        street["cost"] = 0.03 * street["length"] + climb * (1 if climb > 0 else recovered)
    return graph


def by_cost(graph):
    return routing.load_network(graph, columns="cost=cost")


def small(*edges):
    graph = nx.DiGraph()
    graph.add_edges_from(
        (tail, head, {"cost": cost, "name": f"{tail}{head} Road"}) for tail, head, cost in edges
    )
    for place, data in enumerate(graph.nodes.values()):
        data.update(x=place % 2 / 1000, y=place / 1000)
    return graph


TRAP = (1, 2, 6), (2, 3, -2), (1, 4, 5), (4, 3, 3)
DIJKSTRAS_TRAP = (1, 2, 6), (2, 3, -4), (1, 3, 5), (1, 4, 9), (4, 3, 1)


@given(st.integers(0, 10_000), st.sampled_from([0.8, 1.0]), st.sampled_from([None, 40]))
def test_the_route_is_legal_the_baseline_best_and_the_bound_true(seed, recovered, budget):
    graph = hilly(7, seed, recovered)
    assume(nx.has_path(graph, 8, 47))
    best = nx.bellman_ford_path_length(graph, 8, 47, "cost")
    result = routing.compare(by_cost(graph), 8, 47, budget=budget, seed=seed)
    assert result.dijkstra.cost == pytest.approx(best)
    assert nx.path_weight(graph, result.annealed.nodes, "cost") == pytest.approx(result.annealed.cost)
    assert result.gap == pytest.approx((result.annealed.cost - best) / abs(best), abs=1e-9)
    assert result.lower_bound is None or result.lower_bound <= best + 1e-9
    assert result.gap == 0 or not result.to_dict()["trimming"]["exact"]
    assert result.gap == 0 or budget


@pytest.mark.parametrize(
    "options",
    [{}, {"formulation": "blocks"}, {"formulation": "hop"}, {"solver": "qpu-sim"}, {"method": "paper"}],
    ids=str,
)
def test_a_negative_edge_is_used(options):
    result = routing.compare(small(*TRAP), 1, 3, seed=1, **options)
    assert (result.annealed.nodes, result.annealed.cost, result.gap) == ([1, 2, 3], 4, 0)


def test_the_baseline_is_named_and_dijkstras_wrong_route_is_shown(qroute, tmp_path):
    result = routing.compare(small(*DIJKSTRAS_TRAP), 1, 3)
    described = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (described["baseline"], described["dijkstra"]["nodes"]) == ("Bellman-Ford", [1, 2, 3])
    assert (described["plain_dijkstra"]["nodes"], described["plain_dijkstra"]["cost"]) == ([1, 3], 5)
    assert result.to_geodataframe()[["route", "solver", "cost"]].values.tolist() == [
        ["annealed", "sa", 2],
        ["dijkstra", "bellman-ford", 2],
        ["plain_dijkstra", "dijkstra", 5],
    ]
    nx.write_graphml(small(*DIJKSTRAS_TRAP), tmp_path / "town.graphml")
    _, output, _ = qroute(
        "route", "--network", tmp_path / "town.graphml", "--from", "node:1", "--to", "node:3"
    )
    assert "Same route as Bellman-Ford" in output
    assert "Dijkstra, wrong here" in output


def test_dijkstra_stays_the_baseline_where_no_cost_is_negative():
    by_time = routing.compare(small(*DIJKSTRAS_TRAP), 1, 3, weight="time")
    assert (by_time.baseline_name, by_time.plain_dijkstra) == ("Dijkstra", None)


@pytest.mark.parametrize(
    ("edges", "named"),
    [([(3, 5, 1), (5, 2, 0.5)], ["23 Road", "35 Road", "52 Road"]), ([(4, 4, -1)], ["44 Road"])],
    ids=["ring", "self-loop"],
)
def test_a_negative_cycle_is_refused_by_its_streets(edges, named):
    with pytest.raises(routing.RoutingError, match="negative cycle") as refusal:
        routing.compare(small(*TRAP, *edges), 1, 3)
    assert all(street in str(refusal.value) for street in named)
    assert "14 Road" not in str(refusal.value)


@given(st.integers(0, 10_000))
def test_a_town_is_refused_just_when_it_has_a_negative_cycle(seed):
    graph, rng = grid(4, seed, missing=0), np.random.default_rng(seed)
    assume(nx.has_path(graph, 0, 15))
    for *_, street in graph.edges(data=True):
        street["cost"] = int(rng.integers(-2, 14))
    costs = nx.floyd_warshall_numpy(graph, weight="cost")
    if costs.diagonal().min() < 0:
        with pytest.raises(routing.RoutingError, match="negative cycle"):
            routing.compare(by_cost(graph), 0, 15)
    else:
        assert routing.compare(by_cost(graph), 0, 15, seed=seed).annealed.cost == costs[0, 15]


def test_the_undirected_model_says_that_it_cannot():
    with pytest.raises(routing.RoutingError, match="undirected model cannot hold the negative costs"):
        routing.compare(small(*TRAP), 1, 3, formulation="undirected")


class SecondBest:
    """Returns the second lowest state, which with the paper's penalty is the second best route."""

    parameters = {}  # noqa: RUF012

    def sample(self, bqm):
        states = dimod.ExactSolver().sample(bqm)
        return states.truncate(2).slice(1, 2)


@pytest.mark.parametrize(("first", "gap"), [(0, 1.0), (-4, 2.0), (1, 3.0)])
def test_the_gap_is_a_share_of_the_best_cost_whatever_its_sign(first, gap):
    bridge = small((1, 2, first), (2, 4, 0), (1, 3, 2), (3, 4, 2), (2, 3, 50), (3, 2, 50))
    result = routing.compare(bridge, 1, 4, method="paper", solver=SecondBest())
    assert (result.dijkstra.cost, result.annealed.cost) == (first, 4)
    assert result.gap == pytest.approx(gap)
    assert math.isfinite(result.gap)
