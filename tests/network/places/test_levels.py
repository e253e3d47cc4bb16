"""Snapping beside tunnels and bridges."""

import pytest

import routing
from routing.network.places.snap import locate
from tests.network.testville import at, graph, osm_xml, two_way

METRE = 1 / 444.8  # in blocks, northwards


def beside(load, tags, metres):
    """A street, and north of it a bypass whose middle third has these tags."""
    nodes = {1: at(0, 0), 2: at(0, 3)} | {10 + east: at(metres * METRE, east) for east in range(4)}
    bypass = {"highway": "trunk", "name": "Bypass"}
    ways = {
        1: ([1, 2], {"highway": "residential", "name": "High Street"}),
        2: ([10, 11], bypass),
        3: ([11, 12], bypass | {"name": "Long Crossing"} | tags),
        4: ([12, 13], bypass),
    }
    return load(osm_xml(nodes, ways))


@pytest.mark.parametrize(
    ("tags", "metres", "street"),
    [
        ({"tunnel": "yes"}, 20, "High Street"),
        ({"bridge": "viaduct"}, 10, "High Street"),
        ({"layer": "-1"}, 10, "High Street"),
        ({"tunnel": "yes"}, 60, "Long Crossing"),
        ({"bridge": "yes"}, 30, "Long Crossing"),
        ({"tunnel": "building_passage"}, 10, "Long Crossing"),
        ({}, 10, "Long Crossing"),
    ],
)
def test_a_point_prefers_a_street_on_the_ground_that_is_about_as_near(load, tags, metres, street):
    town = beside(load, tags, metres)
    assert locate(town, at(metres * METRE, 1.5), "origin").label == street
    assert locate(town, at(metres * METRE, 0.5), "origin").label == "Bypass"


def test_a_point_near_the_end_of_a_bridge_stays_on_it(load):
    point = at(100 * METRE, 1.01)
    assert locate(beside(load, {"bridge": "yes"}, 100), point, "origin").point == pytest.approx(
        point, abs=1e-6
    )


def test_a_tunnel_asked_for_by_name_is_the_tunnel(load):
    spot = locate(beside(load, {"tunnel": "yes"}, 10), "Long Crossing", "origin")
    assert spot.point == pytest.approx(at(10 * METRE, 1.5), abs=1e-6)


@pytest.mark.parametrize(("osmid", "street"), [(7, "High Street"), ([7, 8], "Mill Lane")])
def test_in_a_graph_only_a_whole_edge_is_known_to_be_a_bridge(osmid, street):
    places = {1: (0, 0), 2: (0, 1), 3: (10 * METRE, 0), 4: (10 * METRE, 1)}
    edges = two_way((1, 2), name="High Street") + two_way((3, 4), name="Mill Lane", bridge="yes", osmid=osmid)
    assert locate(routing.load_network(graph(places, edges)), at(8 * METRE, 0.5), "origin").label == street
