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
def test_real_trips_get_the_best_route(la_serena, weight):
    graph = digraph(la_serena, weight)
    for ends in trips(la_serena, 4):
        nodes = by_blocks(la_serena, *ends, weight=weight).annealed.nodes
        assert cost_along(graph, nodes) == pytest.approx(nx.dijkstra_path_length(graph, *ends))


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


@pytest.mark.parametrize("trip", [8, 136, 222])
def test_a_route_with_one_loop_ramp_gives_way_to_a_better_one_with_another_or_none(roads, trip):
    town = routing.load_network(roads / "graphml" / "baltimore.graphml")
    ends, graph = trips(town, trip + 1, seed=5)[-1], digraph(town, "length")
    nodes = by_blocks(town, *ends).annealed.nodes
    assert cost_along(graph, nodes) == pytest.approx(nx.dijkstra_path_length(graph, *ends))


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
    assert by_blocks(la_serena, *FAR).gap == 0
    stuck = by_blocks(la_serena, *FAR, solver=Zeros())
    assert stuck.annealed is None or stuck.gap > 0.02
    assert by_blocks(la_serena, *FAR, solver="random").trace.rounds[0].best_cost > 1.2 * stuck.dijkstra.cost


def test_the_simulated_chip_crosses_town_in_a_few_submissions_and_ends_within_its_cap(la_serena):
    result = routing.compare(la_serena, *FAR, solver="qpu-sim", seed=1671339240)
    assert (result.options.formulation, result.trace.stopped) == ("blocks", None)
    best = nx.dijkstra_path_length(
        digraph(la_serena, "length"), *(int(end.removeprefix("node:")) for end in FAR)
    )
    assert result.trace.rounds[:10][-1].best_cost == pytest.approx(best)
    opening, *later = result.trace.attempts
    assert len(opening.embedding.copies) >= 4
    assert opening.formulation.size < max(attempt.formulation.size for attempt in later)


def test_a_dense_district_does_not_hold_the_chips_route_off_the_main_roads(la_serena):
    """Surveys alone freeze on a route that is 12% too long."""
    ends = 3286248499, 989534792
    result = routing.compare(la_serena, *ends, solver="qpu-sim", seed=52)
    best = nx.dijkstra_path_length(digraph(la_serena, "length"), *ends)
    assert result.trace.rounds[2].best_cost < 1.02 * best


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
    frames = [frame for frame in recorded.trace.frames if frame.round == 1]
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
