"""Whole routes on awkward towns."""

import dimod
import pytest
import shapely

import routing
from routing.network.options import TripOptions
from routing.network.trip import plan_trip
from tests.network.testville import NODES, WAYS, at, graph, osm_xml, two_way

ROW = {"A": (0, 0), "B": (0, 1), "C": (0, 2), "D": (0, 3)}


class Untouchable(dimod.NullSampler):
    def sample(self, *_, **__):
        pytest.fail("a model was sampled")


def route(town, origin, destination, **options):
    return routing.compare(town, origin, destination, seed=1, **options).to_dict()


@pytest.mark.parametrize("origin", ["C", at(0, 1.5)])
@pytest.mark.parametrize(
    ("edges", "cause"),
    [([("A", "B", {}), *two_way(("B", "C"))], "one-way streets"), (two_way(("A", "E"), ("B", "C")), "gap")],
    ids=["one-way", "islands"],
)
def test_no_route_is_named_before_any_annealing(edges, cause, origin):
    town = routing.load_network(graph({**ROW, "E": (1, 0)}, edges))
    with pytest.raises(routing.NoRouteError, match=f"No route.*{cause}"):
        route(town, origin, "A", solver=Untouchable())


@pytest.mark.parametrize("place", [5, at(0.02, 0.5), at(0.5, 1), "Hill Road"])
def test_both_ends_at_one_place_cost_nothing(town, place):
    result = route(town, place, place, solver=Untouchable())
    assert (result["status"], result["annealed"]["cost"], result["dijkstra"]["cost"]) == ("found", 0, 0)
    assert result["qubo"]["variables"] == 0


@pytest.mark.parametrize(
    "loop", [[], [("A", "A", {"length": 1, "travel_time": 1})]], ids=["plain", "self-loop"]
)
@pytest.mark.parametrize(("weight", "cost", "bend"), [("length", 100, 0.2), ("time", 10, 0.3)])
def test_cost_and_line_follow_the_weight_among_parallel_edges(weight, cost, bend, loop):
    def edge(length, seconds, north):
        line = shapely.LineString([at(*point)[::-1] for point in [(0, 0), (north, 0.5), (0, 1)]])
        return "A", "B", {"length": length, "travel_time": seconds, "geometry": line}

    town = routing.load_network(
        graph(ROW, [edge(300, 30, 0.1), edge(100, 20, 0.2), edge(200, 10, 0.3), *loop])
    )
    result = route(town, "A", "B", weight=weight)
    assert result["annealed"]["cost"] == result["dijkstra"]["cost"] == cost
    trip = plan_trip(town, "A", "B", TripOptions(weight=weight), two_way=False)
    assert len(trip.cost) == 1
    assert tuple(town.line(trip.stretch(0).edge)[1]) == at(bend, 0.5)


def test_three_short_hops_beat_one_long_one_and_a_misspelt_weight_is_named():
    hops = [(*pair, {"length": 100}) for pair in ("AB", "BC", "CD")]
    town = routing.load_network(graph(ROW, [("A", "D", {"length": 900}), *hops]))
    assert route(town, "A", "D")["annealed"]["nodes"] == list("ABCD")
    with pytest.raises(routing.RoutingError, match="lenght"):
        route(town, "A", "D", weight="lenght")


def test_assumed_speeds_are_disclosed(load):
    def warnings(limit):
        town = load(osm_xml(ways={1: ([1, 2], {"highway": "primary", "maxspeed": limit})}))
        return " ".join(route(town, 1, 2, weight="time")["warnings"])

    assert "assum" in warnings("none")
    assert "assum" not in warnings("50")


@pytest.mark.parametrize("tag", [{"junction": "roundabout"}, {"oneway": "-1"}])
def test_the_undirected_model_flags_the_wrong_way(load, tag):
    nodes = [8, 5, 2] if "junction" in tag else [2, 5, 8]
    town = load(osm_xml(ways={**WAYS, 106: (nodes, {"highway": "residential", **tag})}))
    assert route(town, 2, 8)["dijkstra"]["nodes"] != [2, 5, 8]
    against, along = (route(town, *ends, formulation="undirected") for ends in ((2, 8), (8, 2)))
    assert against["annealed"]["nodes"] == against["dijkstra"]["nodes"] == [2, 5, 8]
    assert len(against["warnings"]) > len(along["warnings"])


def test_a_route_starts_and_ends_between_junctions(town):
    whole = route(town, NODES[4], NODES[5])["dijkstra"]["cost"]
    for ends in [(at(1.02, 0.25), at(0.98, 0.75)), (at(1, 0.75), at(1, 0.25))]:
        result = route(town, *ends)
        assert [result[each]["cost"] for each in ("annealed", "dijkstra")] == pytest.approx(
            [whole / 2] * 2, abs=0.1
        )


def test_how_a_town_was_read_is_repeated_in_its_results():
    town = routing.load_network(graph(ROW, two_way(("A", "B"))))
    assert town.notes[0] in route(town, "A", "B")["warnings"]
