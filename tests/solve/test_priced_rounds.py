import json
import subprocess
import sys

import dimod
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import routing
from routing.comparison.run import plan, solve
from routing.extract import piece
from routing.extract.graph import Graph
from routing.qubo.catalog import FORMULATIONS
from routing.samplers import lane_session
from routing.samplers.lanes import Samples
from routing.solve.options import Options
from routing.solve.pricing import prices
from routing.solve.pricing.prices import Prices
from routing.support import cores
from tests.towns import Spy, Zeros, cost_along, digraph, grid, trips

FAR = "Benavente", "Avenida Estadio"


@pytest.mark.parametrize("weight", ["length", "time"])
@pytest.mark.parametrize("name", ["la_serena", "blacksburg"])
def test_random_trips_get_the_best_route_and_a_proof(name, weight, request):
    town = request.getfixturevalue(name)
    graph = digraph(town, weight)
    for seed, ends in enumerate(trips(town, 30)):
        result, best = routing.compare(town, *ends, weight, seed=seed), nx.dijkstra_path_length(graph, *ends)
        assert [result.annealed.nodes[0], result.annealed.nodes[-1]] == ends
        assert cost_along(graph, result.annealed.nodes) == pytest.approx(result.annealed.cost, rel=1e-12)
        assert result.annealed.cost == pytest.approx(best, rel=1e-9)
        assert 0.95 * best <= result.lower_bound <= best


@given(
    st.integers(0, 10_000),
    st.sampled_from(["length", "time"]),
    st.sampled_from([None, 30]),
    st.sampled_from(["sa", "quench"]),
)
def test_the_lower_bound_never_passes_the_optimum(seed, weight, budget, solver):
    graph = grid(8, seed)
    assume(nx.has_path(graph, 9, 62))
    town = routing.load_network(graph)
    result = routing.compare(town, 9, 62, weight, solver=solver, budget=budget, seed=seed)
    best = nx.dijkstra_path_length(digraph(town, weight), 9, 62)
    assert max(each.bound for each in result.trace.rounds) <= best * (1 + 1e-12)
    assert (result.lower_bound or 0) <= best


def test_routes_a_centimetre_apart_on_a_grid_are_told_apart():
    rng, graph = np.random.default_rng(0), nx.MultiDiGraph(nx.grid_2d_graph(14, 14))
    for (east, north), data in graph.nodes(data=True):
        data.update(x=east / 1113.2, y=north / 1113.2)
    for *_, data in graph.edges(data=True):
        data["length"] = 100 + rng.uniform(0, 0.02)
    result = routing.compare(routing.load_network(graph), "node:(0, 0)", "node:(13, 13)", seed=0)
    assert result.annealed.nodes == nx.dijkstra_path(graph, (0, 0), (13, 13), "length")


def test_streets_of_no_length_are_no_obstacle():
    graph = grid(5, 1, one_way=0, missing=0)
    nx.set_edge_attributes(graph, 0.0, "length")
    for formulation in FORMULATIONS:
        assert routing.compare(graph, 0, 24, formulation=formulation, seed=0).gap == 0


@pytest.mark.parametrize("solver", ["neal", "sqa", "greedy"])
def test_other_solvers_run_the_same_rounds(solver):
    graph = grid(6, 3, one_way=0.1, missing=0.05)
    result = routing.compare(graph, 0, 35, solver=solver, seed=2**40).to_dict()
    assert (result["solver"], result["annealed"]["nodes"]) == (
        solver,
        nx.dijkstra_path(graph, 0, 35, "length"),
    )


@pytest.mark.parametrize(
    "listed", [(), ("num_reads", "seed"), ("num_reads", "num_sweeps", "beta_range", "initial_states")]
)
def test_a_sampler_gets_only_what_it_lists_and_is_read_by_label(listed):
    spy = Spy(*listed)
    result = routing.compare(grid(6, 3, one_way=0.1, missing=0.05), 0, 35, solver=spy, seed=1).to_dict()
    assert (result["solver"], result["gap"]) == ("Spy", 0)
    assert all(given == set(listed) for _, given in spy.calls)


def test_an_exact_solver_works_too():
    assert (
        routing.compare(grid(3, 1, one_way=0, missing=0), 0, 8, solver=dimod.ExactSolver(), seed=1).gap == 0
    )


@pytest.mark.parametrize("method", ["tuned", "paper"])
@pytest.mark.parametrize("budget", [None, 150])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_samples_of_zeros_give_no_route(la_serena, formulation, budget, method):
    result = routing.compare(
        la_serena, *FAR, formulation=formulation, method=method, solver=Zeros(), budget=budget
    ).to_dict()
    assert (result["status"], result["annealed"], result["gap"]) == ("not_found", None, None)
    assert result["dijkstra"]["cost"] > 1000


def test_random_bits_find_no_route_across_town(la_serena):
    assert routing.compare(la_serena, *FAR, solver="random", budget=200, seed=1).status == "not_found"


def test_prices_move_by_the_reads_weighted_by_count():
    samples = Samples.from_rows(np.array([[1], [0], [0]]), np.array([998, 1, 1]))
    moved = Prices(
        Graph(2, np.array([0]), np.array([1]), np.ones(1), 0, 1), np.zeros(2), momentum=0.0, averaging=1.0
    )
    moved.measure(samples.states, samples.shares)
    moved.move(1.0)
    assert moved.current == pytest.approx([0.002, -0.002], rel=1e-4)


def test_the_papers_method_is_one_model_with_the_sum_of_costs(helsinki):
    result = routing.compare(
        helsinki, *trips(helsinki, 1, 3)[0], method="paper", solver=(spy := Spy()), seed=1
    )
    assert len(spy.calls) == 1
    assert result.to_dict()["qubo"]["penalty"] == pytest.approx(result.largest.piece.cost.sum())


def test_recorded_energies_are_the_models(la_serena):
    options = Options(seed=1)
    trace = solve(plan(la_serena, *FAR, options), options, record=True).trace
    first, model = trace.frames[0], trace.attempts[0].model
    bits = np.isin(np.arange(len(model.linear)), first.arcs)
    assert first.energies[0] == pytest.approx(model.to_bqm().energy(dict(enumerate(bits.astype(int)))))
    assert trace.frames[-1].energies.min() == pytest.approx(trace.cost, rel=1e-2)


def test_a_seed_gives_the_same_result_in_another_process(la_serena):
    ours = routing.compare(la_serena, *FAR, budget=80).to_dict()
    arguments = [
        "route",
        "--from",
        FAR[0],
        "--to",
        FAR[1],
        "--budget",
        "80",
        "--seed",
        str(ours["seed"]),
        "--json",
    ]
    theirs = json.loads(subprocess.check_output([sys.executable, "-m", "routing", *arguments]))
    for key in ("pieces", "rounds", "valid_reads", "lower_bound"):
        assert ours[key] == theirs[key]


def test_a_stop_keeps_the_best_route_so_far(la_serena):
    whole = routing.compare(la_serena, *FAR, seed=1)
    first = next(at for at, each in enumerate(whole.trace.rounds) if each.best_cost < np.inf)
    asked = iter(range(10_000))
    result = routing.compare(la_serena, *FAR, seed=1, stop=lambda: next(asked) >= first)
    assert (result.to_dict()["stopped"], result.annealed.cost) == (
        "interrupted",
        pytest.approx(whole.trace.rounds[first].best_cost),
    )
    assert "best route so far" in " ".join(result.warnings)


def test_a_time_limit_ends_an_anneal_that_would_take_hours(la_serena):
    seen = []
    result = routing.compare(
        la_serena, *FAR, method="paper", reads=5000, sweeps=1_000_000, time_limit=1.0, progress=seen.append
    )
    assert result.to_dict()["stopped"] == "time_limit"
    assert seen[-1].variables == result.to_dict()["qubo"]["variables"]


def test_a_single_route_is_said_to_leave_no_choice():
    result = routing.compare(grid(2, 1, one_way=0, missing=0), 0, 3)
    assert result.gap == 0
    assert "nothing to choose" in " ".join(result.warnings)


def test_the_prices_cross_a_long_town_in_fewer_rounds_than_its_route_has_junctions():
    ladder = nx.MultiDiGraph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(1000, 3)))
    rng = np.random.default_rng(0)
    for node, data in ladder.nodes(data=True):
        data.update(x=node // 3 / 1113.2, y=node % 3 / 1113.2)
    for *_, data in ladder.edges(data=True):
        data["length"] = rng.uniform(100, 300)
    result = routing.compare(ladder, 0, 2999, seed=0)
    assert result.annealed.nodes == nx.dijkstra_path(ladder, 0, 2999, "length")
    assert len(result.trace.rounds) < len(result.annealed.nodes) / 2


def test_a_regular_grid_is_crossed_from_corner_to_corner():
    town = routing.load_network(grid(50, 1, one_way=0, missing=0))
    for seed in range(4):
        result = routing.compare(town, 0, 2499, seed=seed)
        assert result.annealed.cost == pytest.approx(nx_cost(result.trip), rel=1e-9)


def test_a_large_piece_gives_the_same_result_on_one_core_and_on_two(la_serena, monkeypatch):
    for module in (cores, piece, lane_session, prices):
        monkeypatch.setattr(module, "TWO_CORES_FROM", 500)
    results = []
    for count in (1, 2):
        monkeypatch.setattr(cores, "usable_cores", lambda count=count: count)
        results.append(routing.compare(la_serena, *FAR, seed=1))
    one, two = results
    assert one.largest.formulation.size > 500
    assert one.annealed.cost == pytest.approx(nx_cost(one.trip))
    assert (one.trace.rounds, one.trace.valid_reads) == (two.trace.rounds, two.trace.valid_reads)


@given(st.integers(0, 10_000), st.sampled_from([0.0, 0.3, 0.9]), st.sampled_from([1e-6, 1.0, 1e6]))
def test_costs_that_ignore_the_map_still_get_the_best_route_and_a_true_bound(seed, free_share, scale):
    graph, rng = grid(8, seed), np.random.default_rng(seed)
    assume(nx.has_path(graph, 9, 62))
    for *_, street in graph.edges(data=True):
        street["travel_time"] = 0.0 if rng.random() < free_share else scale * rng.lognormal(0, 1.5)
    result = routing.compare(graph, 9, 62, "time", seed=seed)
    best = nx_cost(result.trip)
    assert result.annealed.cost == pytest.approx(best, rel=1e-9, abs=0)
    assert (result.lower_bound or 0) <= best


def nx_cost(trip):
    arcs = nx.DiGraph()
    arcs.add_weighted_edges_from(zip(trip.tail.tolist(), trip.head.tolist(), trip.cost, strict=True))
    return nx.dijkstra_path_length(arcs, trip.source, trip.target)


def test_the_prices_carry_a_route_over_a_street_that_costs_a_billion_times_the_others():
    town = nx.disjoint_union(*(grid(4, seed, one_way=0, missing=0) for seed in (1, 2)))
    town.add_edge(15, 16, length=100, travel_time=1e10)
    assert routing.compare(town, 0, 31, "time", seed=1).annealed.nodes == nx.dijkstra_path(
        town, 0, 31, "travel_time"
    )
