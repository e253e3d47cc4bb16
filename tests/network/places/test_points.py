"""Coordinates, names, snapping and the ends of a trip."""

import networkx as nx
import numpy as np
import osmnx as ox
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import routing
from routing.network.options import TripOptions
from routing.network.places.coordinates import parse_point
from routing.network.places.snap import locate
from routing.network.trip import plan_trip
from routing.support.files import shipped
from tests.network.answers import trip_cost
from tests.network.testville import NODES, at, graph, osm_xml, two_way

SQUARE = {1: (0, 0), 2: (0, 1), 3: (1, 1), 4: (1, 0)}


def metres(first, second):
    return ox.distance.great_circle(*first, *second)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "37.23,-80.41",
            " 37.23 , -80.41 ",
            "37.23 -80.41",
            "37.23\t-80.41",
            "+37.23;-80.41",
            "37.23/-80.41",
        ),
        *("(37.23, -80.41)", "[37.23, -80.41]", '"37.23, -80.41"', "37.23, −80.41", "37,23 -80,41"),
        *("37,23; -80,41", "37,23, -80,41", "\u200e37.23,\u00a0-80.41\ufeff", "37.23\uff0c-80.41"),
        *("37.23N 80.41W", "37.23° N, 80.41° W", "N37.23 W80.41", "n 37.23, w 80.41", "80.41W 37.23N"),
        *(
            "37°13'48\"N 80°24'36\"W",
            "37°13′48″N 80°24′36″W",
            "37º13'48''N, 80º24'36''W",
            "37:13:48N 80:24:36W",
        ),
        *(
            "37°13.8'N 80°24.6'W",
            "N 37° 13.800 W 080° 24.600",
            "37 13 48 N 80 24 36 W",
            "37°13.8', -80°24.6'",
        ),
        *("lat: 37.23, lon: -80.41", "lng=-80.41 lat=37.23", '{"lat": 37.23, "lng": -80.41}'),
        *("lat=37.23&lon=-80.41", "geo:37.23,-80.41", "POINT (-80.41 37.23)"),
        *("https://maps.example/@37.23,-80.41,15z", "https://maps.example/#map=15/37.23/-80.41"),
    ],
)
def test_coordinates_as_people_paste_them(text):
    assert parse_point(text) == pytest.approx((37.23, -80.41))


@pytest.mark.parametrize(
    "text", ["Main St", "5th & 42nd", "100 N & 200 E", "US 460", "12", "N 12", "10 Downing St"]
)
def test_names_are_not_coordinates(text):
    assert parse_point(text) is None


@pytest.mark.parametrize(
    "text", ["91,0", "0,181", "37.23", "1.5,2.5,3.5", "37N 80S", "37°61'N 80°W", "-37N 80E"]
)
def test_doubtful_coordinates_are_refused(text):
    with pytest.raises(routing.RoutingError, match=r"LAT,LON|latitude"):
        parse_point(text)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_any_printed_point_is_read_back(lat, lon):
    def dms(value, letters):
        minutes, seconds = divmod(round(abs(value) * 360_000), 6000)
        return f"{minutes // 60}°{minutes % 60}'{seconds / 100}\"{letters[value < 0]}"

    assert parse_point(str((lat, lon))) == (lat, lon)
    assert parse_point(f"{dms(lat, 'NS')} {dms(lon, 'EW')}") == pytest.approx((lat, lon), abs=1e-5)


@pytest.mark.parametrize("place", [5, np.int64(5), "5", "node:5", " Node: 5 ", NODES[5], list(NODES[5])])
def test_ways_to_name_a_junction(town, place):
    spot = locate(town, place, "origin")
    assert (town.ids[spot.junction], spot.snap_metres) == (5, 0)


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        *((node, "not a junction") for node in (99, "node:99", "node:", "99")),
        *((other, "not a place") for other in (None, True, (1, 2, 3), {"lat": 1, "lon": 2}, ("a", "b"))),
        ((np.nan, 0), "not on the globe"),
        ("", "empty"),
        ("x" * 1000, "over 300"),
        (NODES[5][::-1], "latitude first"),
        ((30.0, 110.0), r"20,01\d\.\d km"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_end_is_named(town, place, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        locate(town, place, "origin")


def test_a_point_6_km_outside_is_refused_with_the_distance_and_the_area(town):
    with pytest.raises(
        routing.RoutingError, match=r"6\.0 km .* -30\.000 to -29\.992 .* -70\.000 to -69\.992"
    ):
        locate(town, at(-13.5, 1), "origin")


def test_snap_distances_match_osmnx_on_a_projected_graph(helsinki):
    projected = ox.project_graph(ox.load_graphml(shipped("data") / "helsinki.graphml.gz"))
    points = np.random.default_rng(1).uniform(helsinki.bounds[:2], helsinki.bounds[2:], (100, 2))
    flat, _ = ox.projection.project_geometry(
        shapely.MultiPoint(points[:, ::-1]), to_crs=projected.graph["crs"]
    )
    _, expected = ox.nearest_edges(projected, *shapely.get_coordinates(flat).T, return_dist=True)
    found = [locate(helsinki, point, "origin").snap_metres for point in points]
    assert found == pytest.approx(expected, rel=0.005, abs=0.21)


@pytest.mark.parametrize(
    ("text", "junction"),
    [
        ("Main St & 2nd Ave", 5),
        ("2ND AVENUE and main street", 5),
        ("W Main St at 1st Ave", 4),
        ("Main St E / 3rd", 6),
        ("rua sao joao & 2nd ave", 2),
        ("Hill Rd. @ 2nd Ave., Town", 8),
    ],
)
def test_crossings(town, text, junction):
    assert town.ids[locate(town, text, "origin").junction] == junction


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("east main st", "East Main Street"),
        ("Main Street", "Main Street"),
        ("SAO JOAO", "São João"),
        ("hill", "Hill"),
    ],
)
def test_a_street_name_gives_a_point_on_that_street(town, text, name):
    assert name in locate(town, locate(town, text, "origin").point, "origin").label


def test_an_ambiguous_name_lists_the_choices(town):
    with pytest.raises(routing.RoutingError, match="1st Avenue, 2nd Avenue, 3rd Avenue"):
        locate(town, "Avenue", "origin")


def test_streets_meet_at_a_roundabout_but_not_across_a_block():
    places = {1: (0, 0), 2: (0.05, 0.05), 3: (0, 0.1), 4: (0, -1), 5: (1, 0.05), 6: (0.1, -1), 7: (0.1, -0.5)}
    edges = [(1, 2, {}), (2, 3, {}), (3, 1, {}), *two_way((4, 6))]
    for pair, name in {(4, 1): "Hauptstraße", (2, 5): "Ringweg", (6, 7): "Gasse"}.items():
        edges += two_way(pair, name=name)
    town = routing.load_network(graph(places, edges))
    assert town.ids[locate(town, "Hauptstr. & Ringweg", "origin").junction] == 1
    with pytest.raises(routing.RoutingError, match="do not meet"):
        locate(town, "Hauptstrasse & Gasse", "origin")


def test_a_real_crossing(blacksburg):
    spot = locate(blacksburg, "Main St & Roanoke St, Blacksburg", "origin")
    assert metres(spot.point, (37.2293, -80.4135)) < 100


def test_a_name_with_markup_is_kept_as_text(load):
    name = "O'Neil `<b>` ${1+1} {{7*7}} =1+1"
    town = load(osm_xml(ways={1: ([1, 2], {"highway": "primary", "name": name})}))
    assert locate(town, name, "origin").label == name


@pytest.mark.parametrize(
    ("one_way", "first", "last", "cost"),
    [
        (False, 0.2, 0.7, 200),
        (False, 0.7, 0.2, 200),
        (True, 0.2, 0.7, 200),
        (True, 0.7, 0.2, 1400),
        (True, 0.2, 0.2, 0),
    ],
)
def test_both_ends_on_one_street(one_way, first, last, cost):
    street = two_way((1, 2), length=400)[: 1 if one_way else 2]
    town = routing.load_network(graph(SQUARE, street + two_way((2, 3), (3, 4), (4, 1), length=400)))
    assert trip_cost(town, at(-0.05, first), at(0.05, last)) == pytest.approx(cost, abs=0.1)
    assert trip_cost(town, at(0, first), at(0, last), two_way=True) == pytest.approx(min(cost, 200), abs=0.1)


@pytest.mark.parametrize(("oneway", "sides"), [("no", 1), ("yes", 3)])
def test_both_ends_on_one_loop(load, oneway, sides):
    town = load(osm_xml(ways={1: ([1, 2, 5, 4, 1], {"highway": "residential", "oneway": oneway})}))
    assert trip_cost(town, at(0.5, 1), at(0, 0.5)) == pytest.approx(town.length[0] * sides / 4, rel=1e-3)


@given(st.data())
def test_a_trip_between_mid_street_points_costs_what_splitting_the_streets_does(helsinki, data):
    edges, fractions = st.integers(0, len(helsinki.tail) - 1), st.floats(0.2, 0.8)
    network = nx.MultiDiGraph()
    lines = [
        shapely.LineString(helsinki.flat_map.project(helsinki.line(e))) for e in range(len(helsinki.tail))
    ]
    ends = {}
    for role in ("origin", "destination"):
        line = helsinki.line(data.draw(edges))
        ends[role] = tuple(line[0] + data.draw(fractions) * (line[1] - line[0]))
    spots = {role: shapely.Point(helsinki.flat_map.project(np.array(point))) for role, point in ends.items()}
    for edge, line in enumerate(lines):
        stops = [
            (line.project(spot, normalized=True), role)
            for role, spot in spots.items()
            if line.distance(spot) < 0.005
        ]
        stops = [(0, helsinki.tail[edge]), *sorted(stops), (1, helsinki.head[edge])]
        for (start, tail), (end, head) in nx.utils.pairwise(stops):
            network.add_edge(tail, head, weight=(end - start) * helsinki.length[edge])
    expected = 0 if metres(*ends.values()) <= 0.2 else nx.dijkstra_path_length(network, *ends)
    assert trip_cost(helsinki, *ends.values(), turn_rules=False) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("stub", "leaving"),
    [
        (two_way((5, 6)), True),
        (two_way((5, 6)), False),
        ([(1, 5, {}), (5, 6, {})], True),
        ([(6, 5, {}), (5, 1, {})], False),
    ],
    ids=["from an island", "to an island", "from a trap", "to a street with no way in"],
)
def test_a_stub_gives_way_to_the_street_beside_it(stub, leaving):
    places = {**SQUARE, 5: (-0.08, 0.3), 6: (-0.08, 0.7)}
    town = routing.load_network(graph(places, two_way((1, 2), (2, 3), (3, 4), (4, 1)) + stub))
    order = slice(None, None, 1 if leaving else -1)
    trip = plan_trip(town, *[at(-0.07, 0.6), 3][order], TripOptions(weight="length"), two_way=False)
    moved = trip.origin if leaving else trip.destination
    assert moved.point == pytest.approx(at(0, 0.6), abs=1e-6)
    assert moved.snap_metres == pytest.approx(metres(at(-0.07, 0.6), at(0, 0.6)), abs=0.1)
    assert "cut off" in trip.warnings[0]
    with pytest.raises(routing.NoRouteError):
        plan_trip(town, *[6, 3][order], TripOptions(weight="length"), two_way=False)
