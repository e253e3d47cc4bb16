"""`routing.assign_traffic`, against answers that are known or worked out apart from it."""

import json
import pickle
from collections import Counter
from itertools import count, pairwise

import dimod
import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize

import routing
from routing.network.rules.violations import violations
from routing.network.trip import Stretch
from routing.traffic import baselines
from routing.traffic.annealed.offers import RouteAnnealer
from tests.samplers.chip.sapi_server import sapi_server
from tests.towns import Spy, Zeros, trips
from tests.traffic.networks import BRAESS_TNTP, crowded_grid, loads, network, street_time, total_time


def crowd(graph, size=12, cars=150):
    return [(*ends, cars) for ends in trips(routing.load_network(graph), size)]


@pytest.fixture(scope="module")
def graph():
    return crowded_grid()


@pytest.fixture(scope="module")
def result(graph):
    return routing.assign_traffic(graph, crowd(graph), seed=1)


def test_every_car_drives_its_trip_along_real_streets(graph, result):
    data, asked = json.loads(json.dumps(result.to_dict(), allow_nan=False)), crowd(graph)
    carried = Counter()
    for route in data["routes"]:
        assert (route["nodes"][0], route["nodes"][-1]) == asked[route["trip"]][:2]
        carried[route["trip"]] += route["cars"]
    assert carried == dict.fromkeys(range(len(asked)), 150)
    assert len(data["routes"]) > len(asked)
    assert (data["version"], data["status"], data["left_out"]) == (1, "found", [])
    assert data["total_time"] == pytest.approx(total_time(graph, data["routes"]))
    assert data["total_time"] == pytest.approx(sum(route["cars"] * route["time"] for route in data["routes"]))
    assert data["lower_bound"] <= data["total_time"] <= 1.01 * data["lower_bound"]
    totals = [step["total_time"] for step in data["history"]]
    assert totals == sorted(totals, reverse=True)


def test_streets_shortest_routes_and_losses_agree_with_networkx(graph, result):
    data = result.to_dict()
    shortest = [
        {"nodes": nx.dijkstra_path(graph, a, b, "travel_time"), "cars": cars} for a, b, cars in crowd(graph)
    ]
    assert data["baselines"]["shortest"]["total_time"] == pytest.approx(total_time(graph, shortest))
    before, after = loads(shortest), loads(data["routes"])
    assert {(street["from"], street["to"]) for street in data["streets"]} == {*before, *after}
    for street in data["streets"]:
        step = street["from"], street["to"]
        edge = graph.edges[*step, 0]
        expected = after[step], before[step], street_time(edge, after[step]) - edge["travel_time"]
        assert (street["load"], street["shortest_load"], street["delay"]) == pytest.approx(expected)

    def seconds(nodes, load):
        return sum(street_time(graph.edges[*step, 0], load[step]) for step in pairwise(nodes))

    def quickest(nodes):
        return nx.dijkstra_path_length(graph, nodes[0], nodes[-1], lambda *step: seconds(step[:2], after))

    lost = [
        seconds(r["nodes"], after) - seconds(shortest[r["trip"]]["nodes"], before) for r in data["routes"]
    ]
    detours = [seconds(route["nodes"], after) - quickest(route["nodes"]) for route in data["routes"]]
    assert data["worst_off"]["seconds"] == pytest.approx(max(lost))
    assert data["longest_detour"]["seconds"] == pytest.approx(max(detours))


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_and_the_answer_enclose_the_optimum_over_every_path(seed):
    rng = np.random.default_rng(seed)
    steps = [(a, b) for a in range(5) for b in range(5) if 0 < b - a < 3 or a - b == 1]
    graph = network(
        [(*step, {"travel_time": rng.uniform(20, 90), "capacity": rng.uniform(200, 600)}) for step in steps]
    )
    asked = [(0, 4, 900), (1, 3, 500), (2, 4, 400)]
    paths = [
        (trip, path) for trip, (a, b, _) in enumerate(asked) for path in nx.all_simple_paths(graph, a, b)
    ]
    owner, cars = np.array([trip for trip, _ in paths]), np.array([trip[2] for trip in asked])

    def total(shares):
        return total_time(
            graph, [{"nodes": p, "cars": s * cars[t]} for (t, p), s in zip(paths, shares, strict=True)]
        )

    whole = {"type": "eq", "fun": lambda shares: np.bincount(owner, shares) - 1}
    start = 1 / np.bincount(owner)[owner]
    best = total(
        minimize(
            lambda x: np.log(total(x)), start, bounds=[(0, 1)] * len(paths), constraints=whole, tol=1e-12
        ).x
    )
    found = routing.assign_traffic(graph, asked, seed=seed)
    assert 0.999 * best <= found.lower_bound <= best * (1 + 1e-6)
    assert best * (1 - 1e-6) <= found.total_time <= 1.005 * best


def test_closing_braesss_shortcut_helps_selfish_drivers(tmp_path):
    (tmp_path / "braess_net.tntp").write_text(BRAESS_TNTP)

    def minutes(**options):
        data = routing.assign_traffic(
            tmp_path / "braess_net.tntp", [(1, 4, 4000)], seed=1, **options
        ).to_dict()
        return [each["total_time"] / 4000 / 60 for each in (data["baselines"]["selfish"], data)]

    # At best, 500 cars take the shortcut, which saves 0.3125 minutes a car.
    assert minutes() == pytest.approx([80, 64.6875], rel=1e-3)
    assert minutes(closed=[(2, 3)]) == pytest.approx([65, 65], rel=1e-3)


def test_no_route_passes_through_a_tntp_zone_and_connectors_may_take_no_time(tmp_path):
    links = [(1, 4, 0), (4, 2, 0), (2, 5, 0), (5, 3, 0), (4, 5, 10), (4, 6, 6), (6, 5, 6)]
    rows = "".join(f"{tail} {head} 100 1 {minutes} 1 1 ;\n" for tail, head, minutes in links)
    (tmp_path / "net.tntp").write_text(f"<NUMBER OF LINKS> 7\n<FIRST THRU NODE> 4\n<END OF METADATA>\n{rows}")
    data = routing.assign_traffic(tmp_path / "net.tntp", [(1, 3, 1000), (1, 2, 50)], seed=1).to_dict()
    # Marginal costs are equal where 10 + 0.2 x = 12 + 0.24 (1000 - x).
    expected = {(1, 4, 5, 3): 550, (1, 4, 6, 5, 3): 450, (1, 4, 2): 50}
    assert {tuple(route["nodes"]): route["cars"] for route in data["routes"]} == pytest.approx(
        expected, abs=2
    )
    assert data["lower_bound"] == pytest.approx(60 * (550 * 65 + 450 * 66), rel=1e-3)


def test_a_single_car_an_hour_splits_between_parallel_roads():
    """Pigou's example: half on each is best, and selfish drivers all take the road that fills."""
    filling = {"travel_time": 1e-6, "capacity": 1, "b": 1e8, "power": 1}
    graph = network([("s", "t", {"travel_time": 100, "b": 0}), ("s", "t", filling)])
    data = routing.assign_traffic(graph, [("s", "t", 1)], seed=1).to_dict()
    assert {route["edges"][0]: route["cars"] for route in data["routes"]} == pytest.approx(
        {0: 0.5, 1: 0.5}, abs=0.01
    )
    assert (data["total_time"], data["baselines"]["selfish"]["total_time"]) == pytest.approx(
        (75, 100), rel=1e-3
    )


def test_turn_rules_hold_and_empty_streets_give_each_trip_its_own_fastest_route(helsinki):
    rng = np.random.default_rng(0)
    points = helsinki.shape[rng.choice(len(helsinki.shape), (30, 2))] + rng.normal(0, 1e-4, (30, 2, 2))
    ends = [*([tuple(a), tuple(b)] for a, b in points.tolist()), *trips(helsinki, 30)]
    quiet = routing.assign_traffic(helsinki, [(*each, 0.01) for each in ends], seed=1, rounds=1)
    data = quiet.to_dict()
    assert len(data["routes"]) > 50
    for route in data["routes"]:
        alone = routing.compare(helsinki, *ends[route["trip"]], weight="time", seed=1).dijkstra
        assert (route["time"], route["nodes"]) == (pytest.approx(alone.cost), alone.nodes)
    assert data["baselines"]["shortest"]["total_time"] == pytest.approx(data["total_time"])
    assert data["solvers"]["choice"] is None
    assert any("nothing to choose" in warning for warning in quiet.warnings)

    def broken(turn_rules):
        busy = routing.assign_traffic(
            helsinki, [(*each, 90) for each in ends], seed=1, rounds=2, turn_rules=turn_rules
        )
        assert busy.lower_bound <= busy.total_time
        return [
            each
            for route, journey in zip(busy.flows.routes, busy.flows.journey, strict=True)
            for each in violations(
                helsinki, list(map(Stretch, *route)), busy.problem.journeys[journey].open_zones
            )
        ]

    assert broken(turn_rules=False)
    assert not broken(turn_rules=True)


def test_capacity_comes_from_lanes_and_class_where_it_is_not_given_and_the_result_says_so(result):
    streets = [
        {"capacity": 321},
        {"highway": "secondary", "lanes": 3},
        {"highway": "residential", "capacity": -1},
    ]
    graph = network([(at, at + 1, {"length": 100, **street}) for at, street in enumerate(streets)])
    data = routing.assign_traffic(graph, [(0, 3, 10)], seed=1).to_dict()
    assert [street["capacity"] for street in data["streets"]] == [321, 2400, 500]
    assert data["capacities"] == {"given": 1, "from_lanes": 1, "from_road_class": 1}
    assert "estimated from lanes and road class on 2 of 3" in " ".join(data["warnings"])
    assert "'capacity' of 1 of 3 edges is out of range" in " ".join(data["warnings"])
    assert "estimated" not in " ".join(result.warnings)


def test_a_graphs_own_costs_are_not_taken_for_times_in_silence():
    warnings = routing.assign_traffic(network([(0, 1, {"weight": 5})]), [(0, 1, 10)]).warnings
    assert "not by the edges' 'weight'" in " ".join(warnings)


def test_trips_with_no_route_are_named_and_left_out_of_every_total():
    street = {"travel_time": 10, "capacity": 100, "b": 0}
    graph = network([(0, 1, street), (1, 2, street), (2, 3, street)])
    asked = [(2, 0, 7), (0, 2, 5), (1, 1, 3), (0, 1, 0), (0, 3, 9)]
    data = routing.assign_traffic(graph, asked, seed=1, closed=[(3, 2)]).to_dict()
    assert [(route["trip"], route["nodes"]) for route in data["routes"]] == [(1, [0, 1, 2]), (2, [1])]
    assert [each["trip"] for each in data["left_out"]] == [0, 4]
    assert "closed streets" in data["left_out"][1]["reason"]
    assert "Trip 0 is left out, with 7 cars an hour. No route: one-way" in " ".join(data["warnings"])
    assert [each["total_time"] for each in (data, *data["baselines"].values())] == [100] * 6
    with pytest.raises(routing.NoRouteError, match="None of the trips"):
        routing.assign_traffic(graph, asked[:1])


def test_a_seed_fixes_the_result_whatever_the_baselines_find(graph, result, monkeypatch):
    monkeypatch.setattr(baselines, "_MOST_ITERATIONS", 1)
    monkeypatch.setattr(baselines, "_FEWEST_ITERATIONS", 1)
    again = routing.assign_traffic(graph, crowd(graph), seed=1)
    assert again.to_dict()["routes"] == pickle.loads(pickle.dumps(result)).to_dict()["routes"]
    assert again.lower_bound < result.lower_bound
    assert any("Frank-Wolfe was stopped early" in warning for warning in again.warnings)


def test_nobody_switches_unless_a_sample_says_so(graph):
    data = routing.assign_traffic(graph, crowd(graph), seed=1, solver=Zeros()).to_dict()
    assert data["total_time"] == pytest.approx(data["baselines"]["shortest"]["total_time"])
    assert data["baselines"]["greedy"]["total_time"] < 0.95 * data["total_time"]
    assert (data["solvers"]["routes"]["name"], data["solvers"]["choice"]["name"]) == ("sa", "Zeros")
    assert any("random bits" in warning for warning in data["warnings"])


def test_a_trip_that_the_annealer_cannot_route_gets_no_route_from_elsewhere(graph, monkeypatch):
    anneal = RouteAnnealer.anneal
    monkeypatch.setattr(
        RouteAnnealer,
        "anneal",
        lambda self, journey, **rest: (journey.trip != 2 and anneal(self, journey, **rest)) or None,
    )
    data = routing.assign_traffic(graph, crowd(graph), seed=1, rounds=1).to_dict()
    assert (data["status"], data["left_out"]) == (
        "partial",
        [{"trip": 2, "reason": "The annealer found no route."}],
    )
    assert 2 not in {route["trip"] for route in data["routes"]}


def test_any_sampler_may_choose_within_the_budget(graph):
    spy = Spy("num_reads")
    routing.assign_traffic(graph, crowd(graph), seed=1, solver=spy, budget=3, rounds=1)
    assert max(size for size, _ in spy.calls) == 3
    assert (
        routing.assign_traffic(graph, crowd(graph), seed=1, solver=dimod.ExactSolver(), budget=8).gap < 0.01
    )


def test_a_simulated_chip_chooses_within_its_cap(graph):
    data = routing.assign_traffic(graph, crowd(graph), seed=1, solver="qpu-sim", qpu_time=0.15).to_dict()
    assert (data["stopped"], data["qpu"]["simulated"], data["solvers"]["choice"]["name"]) == (
        "qpu_time",
        True,
        "qpu-sim",
    )
    assert 0.1 < data["qpu"]["access_seconds"] <= 0.15
    assert data["total_time"] == pytest.approx(total_time(graph, data["routes"]))
    assert data["total_time"] < 0.95 * data["baselines"]["shortest"]["total_time"]
    with pytest.raises(routing.RoutingError, match="cap"):
        routing.assign_traffic(graph, crowd(graph), solver="qpu-sim", qpu_time=0.001)


def test_a_real_client_is_billed_what_the_result_says_and_no_more_than_the_cap(graph):
    with sapi_server() as service:
        used = routing.assign_traffic(graph, crowd(graph), seed=1, solver="qpu", qpu_time=0.1).to_dict()[
            "qpu"
        ]
    assert (used["simulated"], used["submissions"], service.refused) == (False, len(service.jobs), [])
    assert 0.05 < service.microseconds / 1e6 == pytest.approx(used["access_seconds"])
    assert service.microseconds <= 1e5


def test_stopping_gives_the_best_so_far_and_progress_leads_up_to_it(graph):
    seen = []
    data = routing.assign_traffic(
        graph, crowd(graph), seed=1, progress=seen.append, stop=lambda: seen[-1].rounds >= 0.3
    ).to_dict()
    assert (data["status"], data["stopped"], data["rounds"]) == ("found", "interrupted", 0.3)
    assert data["total_time"] == pytest.approx(seen[-1].total_time)
    assert list(dict.fromkeys(each.stage for each in seen)) == [
        "placing",
        "routing",
        "improving",
        "comparing",
    ]


@pytest.mark.parametrize("checks", [0, 40])
def test_stopping_before_everyone_has_a_route_names_those_without_one(graph, checks):
    asked = count()
    found = routing.assign_traffic(graph, crowd(graph, 60), seed=1, stop=lambda: next(asked) >= checks)
    data = found.to_dict()
    assert data["status"] == "partial"
    assert sorted(each["trip"] for each in data["routes"] + data["left_out"]) == list(range(60))
    assert data["total_time"] == pytest.approx(total_time(graph, data["routes"]))
    assert len(found.to_geodataframe("routes")) == len(data["routes"])


def test_a_time_limit_ends_the_rounds(graph):
    assert (
        routing.assign_traffic(graph, crowd(graph), rounds=10_000, time_limit=0.2).to_dict()["stopped"]
        == "time_limit"
    )


def test_the_model_file_says_what_each_bit_moves(graph, result, tmp_path):
    result.write_model(tmp_path / "model.json")
    stored = json.loads((tmp_path / "model.json").read_text())
    model, switches = dimod.BQM.from_serializable(stored), stored["qroute"]["switches"]
    assert (stored["qroute"]["version"], list(model.variables)) == (1, list(range(len(switches))))
    assert len(switches) == result.to_dict()["solvers"]["choice"]["variables"]
    for switch in switches:
        *ends, cars = crowd(graph)[switch["trip"]]
        assert [[switch[side][0], switch[side][-1]] for side in ("leaves", "joins")] == [ends, ends]
        assert 0 < switch["cars"] <= cars
    for one, other in model.quadratic:
        steps = [
            {*pairwise(switches[at]["leaves"])} ^ {*pairwise(switches[at]["joins"])} for at in (one, other)
        ]
        assert steps[0] & steps[1]


def test_the_tables_hold_the_streets_and_the_routes(graph, result):
    data, streets, routes = result.to_dict(), result.to_geodataframe(), result.to_geodataframe("routes")
    assert streets.drop(columns="geometry").to_dict("records") == data["streets"]
    assert streets.crs == routes.crs == "EPSG:4326"
    for line, route in zip(routes.geometry, data["routes"], strict=True):
        expected = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in route["nodes"]]
        assert np.array(line.coords) == pytest.approx(np.array(expected), abs=1e-6)
