"""What holds for every formulation and solver, since they share one search."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import routing
from routing.comparison.run import plan
from routing.qubo.catalog import FORMULATIONS
from routing.samplers.catalog import make_solver
from routing.samplers.job import Capacity
from routing.solve.options import Options
from routing.solve.search import search
from routing.solve.state import State
from routing.solve.trace import Trace
from tests.towns import Spy, Zeros, cost_along, digraph, grid, trips

FAR = "Benavente", "Avenida Estadio"
SMALL_BUDGETS = {"directed": 30, "undirected": 40, "blocks": 10, "hop": 60, "hop-exact": 60}


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10_000))
def test_a_route_that_is_put_together_from_pieces_is_real_and_only_ever_improves(formulation, seed):
    graph = grid(8, seed)
    assume(nx.has_path(graph, 9, 62))
    town, budget = routing.load_network(graph), SMALL_BUDGETS[formulation]
    try:
        result = routing.compare(town, 9, 62, formulation=formulation, budget=budget, seed=seed, sweeps=50)
    except routing.RoutingError as error:
        assume("too small" not in str(error))
        raise
    assume(result.annealed)
    nodes, described = result.annealed.nodes, result.to_dict()
    streets = digraph(town, two_way=formulation == "undirected")
    assert (nodes[0], nodes[-1], len(set(nodes))) == (9, 62, len(nodes))
    assert cost_along(streets, nodes) == pytest.approx(result.annealed.cost)
    assert max(piece["variables"] for piece in described["pieces"]) <= budget
    costs = [each.best_cost for each in result.trace.rounds]
    assert costs == sorted(costs, reverse=True)
    found = described["found_in"]
    assert costs.index(costs[-1]) + 1 == found["round"]
    assert described["pieces"][found["piece"]]["kind"] == found["kind"]
    assert {piece["kind"] for piece in described["pieces"]} <= {"survey", "corridor", "band", "union"}


@pytest.mark.parametrize("formulation", ["directed", "undirected", "hop"])
def test_every_street_of_the_route_was_switched_on_in_some_read(la_serena, formulation):
    result = routing.compare(la_serena, *FAR, formulation=formulation, budget=100, seed=1, keep_reads=True)
    switched_on = set()
    for kept in result.trace.kept:
        model, _, arcs = kept.sampled()
        on = arcs[model.switched_on((kept.samples.states.any(axis=0)).astype(np.int8))]
        switched_on |= set(result.trip.edges(kept.attempt.piece.expand(on)).tolist()) if len(on) else set()
    ends = np.column_stack((la_serena.tail, la_serena.head)).tolist()
    taken = {frozenset(ends[stretch.edge]) for stretch in result.annealed.stretches}
    assert taken <= {frozenset(ends[edge]) for edge in switched_on}
    assert {"union", "band"} & {attempt.kind for attempt in result.trace.attempts}


@pytest.mark.parametrize("budget", [None, 16])
def test_samples_of_zeros_give_no_route_in_the_block_model_on_any_trip(helsinki, budget):
    for ends in trips(helsinki, 12):
        result = routing.compare(helsinki, *ends, formulation="blocks", solver=Zeros(), budget=budget)
        assert result.annealed is None or not result.had_choice


def test_a_route_along_the_rim_of_the_map_is_found_on_either_side():
    """Every spin is then the same, and on one side they are all down."""
    for rim in ([0, 1, 2, 3, 7, 11, 15], [0, 4, 8, 12, 13, 14, 15]):
        graph = grid(4, 1, one_way=0, missing=0)
        for tail, head, street in graph.edges(data=True):
            street["length"] = 200 if {tail, head} <= set(rim) else 300
        assert (
            routing.compare(graph, 0, 15, formulation="blocks", method="paper", seed=1).annealed.nodes == rim
        )


def test_the_undirected_model_crosses_town_with_a_proof(la_serena):
    graph = digraph(la_serena, two_way=True)
    for seed, ends in enumerate(trips(la_serena, 20)):
        result = routing.compare(la_serena, *ends, formulation="undirected", seed=seed)
        best = nx.dijkstra_path_length(graph, *ends)
        assert cost_along(graph, result.annealed.nodes) == pytest.approx(best, rel=1e-3)
        assert 0.98 * best < result.lower_bound <= best


@pytest.mark.parametrize("formulation", ["directed", "undirected"])
def test_the_edge_models_find_good_routes_on_the_chip_within_its_cap(helsinki, formulation):
    results = [
        routing.compare(helsinki, *ends, formulation=formulation, solver="qpu-sim", seed=1)
        for ends in trips(helsinki, 3)
    ]
    assert max(result.gap for result in results) < 0.03
    assert max(result.chip["access_seconds"] for result in results) <= 1


@pytest.mark.parametrize("formulation", ["blocks", "directed"])
def test_a_cap_of_a_few_rounds_still_gives_a_route(la_serena, formulation):
    assert routing.compare(
        la_serena, *FAR, formulation=formulation, solver="qpu-sim", qpu_time=0.15, seed=1
    ).annealed


def test_a_solver_is_given_no_more_than_it_says_it_can_hold():
    options = Options(solver=(spy := Spy("num_reads", "seed")), formulation="blocks", seed=1)
    solver, trace = make_solver(options, lambda: False), Trace()
    solver.capacity = Capacity(variables=9)
    search(plan(routing.load_network(grid(9, 4)), 0, 80, options), options, solver, trace)
    assert trace.route is not None
    assert 5 < max(size for size, _ in spy.calls) <= 9


def warns_of_random_bits(result):
    return any("random bits" in warning for warning in result.warnings)


def test_models_so_small_that_random_bits_would_do_are_said_to_be(la_serena):
    assert warns_of_random_bits(routing.compare(la_serena, *FAR, formulation="blocks", budget=16, sweeps=30))
    assert warns_of_random_bits(
        routing.compare(la_serena, *FAR, formulation="undirected", budget=20, time_limit=5, seed=1)
    )
    assert warns_of_random_bits(routing.compare(grid(3, 1, one_way=0, missing=0), 0, 8, formulation="blocks"))


@pytest.mark.parametrize("options", [{}, {"formulation": "undirected"}, {"solver": "qpu-sim"}], ids=str)
def test_the_defaults_raise_no_such_alarm(helsinki, options):
    result = routing.compare(helsinki, "Unioninkatu", "Mannerheimintie", seed=1, **options)
    assert not warns_of_random_bits(result)
    assert result.share_from_walk == 0


def test_a_result_says_how_much_of_the_opening_walk_no_model_could_change(la_serena):
    one_piece = routing.compare(la_serena, *FAR, formulation="blocks", method="paper", budget=6, seed=1)
    walk = State(one_piece.trip).walk
    on_walk = one_piece.trip.cost[np.intersect1d(walk, one_piece.trace.route)].sum() / one_piece.annealed.cost
    share = one_piece.to_dict()["trimming"]["share_from_walk"]
    assert 0.5 * on_walk < share <= on_walk
    assert f"{share:.0%} of the route is left from the opening walk" in " ".join(one_piece.warnings)
    assert routing.compare(la_serena, *FAR, formulation="blocks", budget=6, seed=1).share_from_walk < share
