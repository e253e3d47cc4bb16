import json
import random

import dimod
import networkx as nx
import numpy as np
import pytest

import routing
from routing.comparison.run import plan, solve
from routing.solve.options import Options
from tests.network.rules.maps import best_route
from tests.network.rules.test_turns import RandomTown
from tests.towns import Spy, Zeros, cost_along, digraph, grid, trips

FAR = ("node:989535580", "node:1059284775")


def by_blocks(*trip, **options):
    return routing.compare(*trip, **{"formulation": "blocks", "seed": 1, **options})


@pytest.mark.parametrize("weight", ["length", "time"])
def test_real_trips_nearly_always_get_the_best_route(la_serena, weight):
    graph = digraph(la_serena, weight)
    gaps = [
        cost_along(graph, by_blocks(la_serena, *ends, weight=weight).annealed.nodes)
        / nx.dijkstra_path_length(graph, *ends)
        - 1
        for ends in trips(la_serena, 5)
    ]
    assert np.median(gaps) < 1e-9
    assert max(gaps) < 0.03


def test_ends_inside_streets(helsinki):
    south, west, north, east = helsinki.bounds
    points = np.random.default_rng(3).uniform((south, west), (north, east), (8, 2, 2)).tolist()
    results = []
    for ends in points:
        try:
            results.append(by_blocks(helsinki, *map(tuple, ends)))
        except routing.NoRouteError:
            continue
        assert results[-1].annealed.cost == pytest.approx(best_route(helsinki, *map(tuple, ends)).cost)
    assert sum(result.to_dict()["origin"]["node"] is None for result in results) >= 3


@pytest.mark.parametrize("seed", range(8))
def test_turn_rules_hold(seed):
    town, rng = RandomTown(seed).town, random.Random(seed)
    for ends in (rng.sample(list(town.ids), 2) for _ in range(6)):
        try:
            expected = best_route(town, *ends).cost
        except routing.NoRouteError:
            continue
        assert by_blocks(town, *ends).annealed.cost == pytest.approx(expected)


def drawn(places, streets):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, (east, north) in places.items():
        graph.add_node(node, x=east / 1000, y=north / 1000)
    graph.add_edges_from((tail, head, {"length": length}) for tail, head, length in streets)
    return graph


@pytest.mark.parametrize("solver", ["sa", "qpu-sim"])
@pytest.mark.parametrize("side", [1, -1])
def test_a_cloverleaf_is_looped_and_never_left_at_the_bridge(solver, side):
    corners = {
        "s": (0, -3),
        "a": (0, 1),
        "b": (1, 1),
        "c": (1, 0),
        "t": (-3, 0),
        "far": (-9, -9),
        "x": (2, 2),
    }
    places = {node: (side * east, north) for node, (east, north) in corners.items()}
    ramp = [("s", "a", 500), ("a", "b", 150), ("b", "c", 150), ("c", "t", 500)]
    others = [("s", "far", 1500), ("far", "t", 1500), ("a", "x", 300), ("x", "c", 300), ("b", "x", 200)]
    assert by_blocks(drawn(places, ramp + others), "s", "t", solver=solver).annealed.nodes == list("sabct")


@pytest.mark.parametrize("solver", ["sa", "qpu-sim"])
def test_loop_ramps_are_found_in_a_town_too(solver):
    """The quick way through is a motorway, whose only exit is a loop that passes under it."""
    graph = grid(7, 3, one_way=0, missing=0)
    for node, (east, north) in {"a": (700, 300), "b": (760, 240), "c": (680, 200), "t": (680, 900)}.items():
        graph.add_node(node, x=east / 111_320, y=north / 111_320)
    for tail, head, length in [
        (3, "a", 710),
        ("a", "b", 90),
        ("b", "c", 90),
        ("c", "t", 710),
        (48, "t", 2000),
    ]:
        graph.add_edge(tail, head, length=length, travel_time=1.0)
    assert by_blocks(graph, 0, "t", solver=solver).annealed.nodes == nx.dijkstra_path(graph, 0, "t", "length")


def test_the_cheaper_of_parallel_streets_is_taken():
    graph = grid(4, 1, one_way=0, missing=0)
    for tail, head, length in list(graph.edges(data="length"))[::3]:
        graph.add_edge(tail, head, length=length * 1.5)
    assert by_blocks(graph, 0, 15).annealed.cost == pytest.approx(
        nx.dijkstra_path_length(graph, 0, 15, "length")
    )


def test_any_sampler_is_used_and_never_given_more_than_the_budget():
    spy = Spy("num_reads", "seed")
    result = by_blocks(grid(9, 4), 0, 80, solver=spy, budget=12, reads=8)
    assert 9 < max(size for size, _ in spy.calls) <= 12
    assert result.gap < 0.1


def test_the_spins_choose_the_route(la_serena):
    assert by_blocks(la_serena, *FAR).gap < 0.01
    stuck = by_blocks(la_serena, *FAR, solver=Zeros())
    assert stuck.annealed is None
    assert by_blocks(la_serena, *FAR, solver="random").trace.rounds[0].best_cost > 1.2 * stuck.dijkstra.cost


def test_the_simulated_chip_crosses_town_in_a_few_submissions(la_serena):
    graph, gaps, submissions = digraph(la_serena), [], []
    for seed, ends in enumerate(trips(la_serena, 5, seed=1)):
        result = routing.compare(la_serena, *ends, solver="qpu-sim", seed=seed)
        assert (result.options.formulation, result.trace.stopped) == ("blocks", None)
        gaps.append(cost_along(graph, result.annealed.nodes) / nx.dijkstra_path_length(graph, *ends) - 1)
        submissions.append(result.chip["submissions"])
        assert submissions[-1] < len(result.trace.attempts)
    assert np.median(gaps) < 1e-9
    assert max(gaps) < 0.03
    assert np.median(submissions) <= 10


@pytest.mark.parametrize(
    ("options", "chosen"),
    [
        ({}, "directed"),
        ({"solver": "qpu"}, "blocks"),
        ({"solver": "qpu", "formulation": "directed"}, "directed"),
        ({"solver": "qpu", "method": "paper"}, "directed"),
    ],
)
def test_only_an_unnamed_formulation_follows_the_solver(options, chosen):
    assert Options(**options).formulation == chosen


def test_a_chip_with_no_drawing_takes_the_directed_model_only_if_none_was_named():
    graph = grid(3, 1, one_way=0, missing=0)
    nx.set_node_attributes(graph, {node: {"x": 0.0, "y": 0.0} for node in graph})
    result = routing.compare(graph, 0, 8, solver="qpu-sim", seed=1).to_dict()
    assert (result["status"], result["formulation"]) == ("found", "directed")
    assert any("does not suit the blocks model" in warning for warning in result["warnings"])
    with pytest.raises(routing.RoutingError, match="at one point"):
        by_blocks(graph, 0, 8, solver="qpu-sim")


@pytest.mark.parametrize("solver", ["sa", "qpu-sim"])
def test_a_replay_is_the_real_anneal_and_does_not_change_it(solver):
    options = Options(formulation="blocks", solver=solver, seed=2)
    trip = plan(routing.load_network(grid(8, 5)), 0, 63, options)
    plain, recorded = solve(trip, options), solve(trip, options, record=True)
    assert (recorded.trace.rounds, recorded.trace.valid_reads) == (
        plain.trace.rounds,
        plain.trace.valid_reads,
    )
    frames = [frame for frame in recorded.trace.frames if (frame.round, frame.piece) == (1, 0)]
    assert [frame.cooling for frame in frames] == [*(stage / 20 for stage in range(20)), None]
    assert frames[0].energies.mean() > frames[10].energies.mean() > frames[-1].energies.mean()


def test_an_exported_model_is_lowest_at_the_best_route(qroute, tmp_path):
    nx.write_graphml(graph := grid(4, 2, missing=0), tmp_path / "town.graphml")
    ends = "--from", "node:0", "--to", "node:15"
    status, output, _ = qroute(
        "qubo", "--network", tmp_path / "town.graphml", *ends, "--formulation", "blocks"
    )
    exported = json.loads(output)
    lowest = dimod.ExactSolver().sample(dimod.BQM.from_serializable(exported)).first
    assert (status, lowest.energy) == (0, pytest.approx(nx.dijkstra_path_length(graph, 0, 15, "length")))

    def spin(label):
        return int(lowest.sample[tuple(label)]) if label else 0

    taken = [
        arc["cost"]
        for arc, [part, *_] in zip(exported["qroute"]["arcs"], exported["qroute"]["borders"], strict=True)
        if part["flow"] + spin(part["left"]) - spin(part["right"]) > 0
    ]
    assert sum(taken) == pytest.approx(lowest.energy)
