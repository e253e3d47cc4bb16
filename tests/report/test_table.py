import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import routing
from routing.report import table, words
from tests.towns import Zeros, grid

GRAPH = grid(5, 3, one_way=0, missing=0)


@given(
    cost=st.floats(1, 50_000),
    excess=st.floats(1e-5, 1),
    unit=st.sampled_from(["m", "s", ""]),
    miles=st.booleans(),
)
def test_different_costs_never_look_alike(cost, excess, unit, miles):
    costs = [cost, cost * (1 + excess)]
    write = words.cost_format(costs, unit, miles=miles)
    assert write(costs[0]) != write(costs[1])


@pytest.mark.parametrize(
    ("costs", "unit", "written"),
    [
        ([6320.0, 6320.0], "m", ["6.32 km", "6.32 km"]),
        ([6320.0, 6500.0], "m", ["6.32 km", "6.50 km"]),
        ([6318.0, 6324.3], "m", ["6,318 m", "6,324 m"]),
        ([503.0, 503.4], "s", ["503.0 s", "503.4 s"]),
    ],
)
def test_costs_are_no_finer_than_they_need_be(costs, unit, written):
    assert list(map(words.cost_format(costs, unit), costs)) == written


def test_each_result_stands_under_its_own_dijkstra():
    graph = GRAPH.copy()
    graph.remove_edge(0, 1)
    results = [
        routing.compare(graph, 0, 1, formulation="undirected", seed=1),
        routing.compare(graph, 0, 1, seed=1),
    ]
    _, rows = table.comparison_table(results)
    legal = f"{nx.dijkstra_path_length(graph, 0, 1, 'length'):.0f} m"
    direct = f"{graph[1][0][0]['length']:.0f} m"
    assert [row[:3] for row in rows] == [
        ["Dijkstra", legal, "shortest"],
        ["Simulated annealing", legal, "no choice"],
        ["Dijkstra, ignoring one-way signs", direct, "shortest"],
        ["Simulated annealing (undirected model)", direct, "no choice"],
    ]
    assert table.headline(results) == "This trip left the annealer nothing to find"
    assert words.verdict(results[0]) == "Same route as Dijkstra, ignoring one-way signs"
    across = [routing.compare(graph, 0, 24, formulation=name, seed=1) for name in ("undirected", "directed")]
    assert table.headline(across).endswith("solvers matched their own Dijkstra")


def test_a_solver_that_finds_nothing_is_counted_and_has_no_cost():
    found = routing.compare(GRAPH, 0, 24, seed=1)
    lost = routing.compare(GRAPH, 0, 24, solver=Zeros(), method="paper")
    assert table.headline([found, lost]) == "1 of 2 solvers found the shortest route"
    assert table.headline([found, found]) == "Both solvers found the shortest route"
    assert table.headline([lost, lost]) == "None of 2 solvers found the shortest route"
    assert table.comparison_table([found, lost])[1][2][:3] == [
        "Your sampler (paper's method)",
        "–",
        "no route",
    ]


def test_a_loose_bound_is_not_quoted_beside_the_best_route():
    results = [routing.compare(GRAPH, 0, 24, budget=30, seed=seed) for seed in range(4)]
    loose = [result for result in results if result.gap == 0 and result.proved_gap]
    assert loose
    for result in loose:
        assert not re.search("within|may have lost", " ".join([words.proof(result) or "", *result.warnings]))
