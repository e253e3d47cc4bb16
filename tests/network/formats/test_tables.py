"""What a table's columns say about direction, road type, level, name and speed."""

import random

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

import routing
from routing.network.places.snap import locate
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, ROUND, A, B, C, D, block, open_ways
from tests.network.testville import at, features, geojson


@pytest.mark.parametrize(
    ("column", "value", "usual", "expected"),
    [
        ("ONEWAY", "With", "Both", "forward"),
        ("One Way", "Against Digitized Direction", "Not One-Way", "backward"),
        ("OneWay", "To-From", "Two-way", "backward"),
        ("ONEWAY", "TF", None, "backward"),
        ("ONEWAY", "N", None, "both"),
        ("ONEWAY", "N", "B", "closed"),
        ("ONEWAY", "F", None, "forward"),
        ("ONEWAY", "T", "B", "backward"),
        ("ONEWAY", "Y", "N", "forward"),
        ("ONEWAY", "Westbound", None, "backward"),
        ("ONEWAY", "EB", "N", "forward"),
        ("ONEWAY_DIR_CODE", -1.0, 0.0, "backward"),
        ("DIR_TRAVEL", "T", "B", "backward"),
        ("TRAFDIR", "A", "T", "backward"),
        ("TRAFDIR", "NV", "TW", "closed"),
        ("TRAFFICDIR", "Same direction", "Both directions", "forward"),
        ("directionality", "inOppositeDirection", "bothDirections", "backward"),
        ("directionality", "In Direction", "Both Directions", "forward"),
        ("TravelDirection", "Closed in positive direction", "Open in both directions", "backward"),
        ("sens_de_circulation", "Sens inverse", "Double sens", "backward"),
        ("RIJRICHTNG", "H", "B", "forward"),
        ("AJOSUUNTA", 3, 2, "backward"),
        ("ONEWAY", "R", "B", "backward"),
        ("Road_Direction", "Decreasing", "Both", "backward"),
        ("Dir", -1, 0, "backward"),
        ("direction", "forward", "both", "forward"),
        ("two_way", False, True, "forward"),
    ],
)
def test_ways_to_say_one_way(load, column, value, usual, expected):
    town = load(block({column: value}, {column: usual}))
    assert open_ways(town) == expected
    assert trip_cost(town, C, D) == trip_cost(town, D, C) == DIRECT
    assert not [note for note in town.notes if "missed" in note or "oneway" in note]


@pytest.mark.parametrize(
    ("first", "others", "expected"),
    [
        ({"ONEWAY": "Y", "ONEWAY_DIR": "TF"}, {"ONEWAY": "N"}, "backward"),
        ({"ONEWAY": "N", "FEATTYP": 4110}, {"FEATTYP": 4110}, "closed"),
        ({"FT_Minutes": -1, "TF_Minutes": 0.5}, {"FT_Minutes": 1, "TF_Minutes": 1}, "backward"),
        ({"highway": "primary", "oneway": "yes", "oneway:bicycle": "no", "direction": "up"}, {}, "forward"),
        ({"MTFCC": "S1100"}, {"MTFCC": "S1400"}, "both"),
    ],
)
def test_columns_that_are_read_together(load, first, others, expected):
    assert open_ways(load(block(first, others))) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"oneway": "-1"}, "backward"),
        ({"junction": "roundabout"}, "forward"),
        ({"highway": "steps"}, "closed"),
    ],
)
def test_pyrosms_rows_are_raw_map_data(load, tags, expected):
    usual = {"osm_type": "way", "highway": "residential", "oneway": None}
    town = load(block(usual | tags, usual, ends="uv"))
    assert open_ways(town) == expected
    assert locate(town, "node:2", "origin").point == B


@pytest.mark.parametrize(
    ("column", "value", "usual"), [("ONEWAY", 3, 1), ("FLOW", "Up", "Any"), ("ONEWAY", "Q", "N")]
)
def test_a_direction_that_is_not_understood_is_named(load, column, value, usual):
    town = load(block({column: value}, {column: usual}))
    assert f"'{column}'" in town.notes[0]
    assert f"'{value}'" in town.notes[0]
    assert trip_cost(town, D, C) == DIRECT


@pytest.mark.parametrize(
    "columns",
    [
        "direction=Kod, backward=3|4, both=1, name=Gata, speed=Fart, speed_unit=mph",
        {
            "direction": "KOD",
            "backward": [3, 4],
            "both": 1,
            "name": "gata",
            "speed": "Fart",
            "speed_unit": "mph",
        },
    ],
)
def test_the_user_names_the_columns(load, columns):
    content = block({"Kod": 3, "Gata": "Storgatan", "Fart": 25}, {"Kod": 1})
    assert open_ways(load(content)) == "both"  # and its cached town must not be taken for the next
    town = load(content, columns=columns)
    assert open_ways(town) == "backward"
    assert trip_cost(town, B, A, "time") == pytest.approx(385.2 / (25 * 0.44704), abs=0.1)
    assert locate(town, "Storg.", "origin").label == "Storgatan"
    assert town.notes == []


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("direction=Flow", "no column 'Flow' for the direction; choose from 'Kod'"),
        ("direction=Kod,both=1", r"'Kod' .* \('3'\)"),
        ("direktion=Kod", "did you mean 'direction'"),
        ("forward=1", "add direction=COLUMN"),
        ("direction=Kod,forward=1,both=1", "two directions"),
        ("speed_unit=knots", "choose from km/h"),
        ("from=Kod", "name both"),
        ("Kod", "KEY=VALUE"),
        (7, "KEY=VALUE"),
    ],
)
def test_columns_that_do_not_fit(load, columns, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        load(block({"Kod": 3}, {"Kod": 1}), columns=columns)


def test_a_bundled_town_has_no_columns():
    with pytest.raises(routing.RoutingError, match="no columns"):
        routing.load_network("helsinki", columns="name=x")


def test_a_speed_without_a_unit_is_not_guessed_at(load):
    content = block({"SPEED_LIMIT": 25, "oneway": "no"})
    assert "'SPEED_LIMIT' have no unit" in load(content).notes[0]
    assert load(content).assumed.all()
    assert trip_cost(load(content, columns="speed_unit=mph"), A, B, "time") == pytest.approx(34.5, abs=0.1)


@pytest.mark.parametrize(
    ("first", "others", "open_to"),
    [
        ({"MTFCC": "R1011"}, {"MTFCC": "S1400"}, ""),
        ({"MTFCC": "P0001"}, {"MTFCC": "S1200"}, ""),
        ({"MTFCC": "S1720"}, {"MTFCC": "S1400"}, "walk"),
        ({"MTFCC": "S1100"}, {"MTFCC": "S1400"}, "drive"),
        ({"fclass": "rail"}, {"fclass": "residential"}, ""),
        ({"fclass": "steps"}, {"fclass": "residential"}, "walk"),
        ({"fclass": "unknown"}, {"fclass": "residential"}, "drive walk"),
        ({"railway": "rail"}, {}, ""),
        ({"other_tags": '"power"=>"line"'}, {"highway": "residential"}, ""),
        ({"highway": "residential", "railway": "tram"}, {"highway": "residential"}, "drive walk"),
        ({"type": "footway"}, {"type": "residential"}, "walk"),
        ({"FEATURE_CODE_DESC": "Major Railway"}, {"FEATURE_CODE_DESC": "Local"}, ""),
        ({"ROAD_CLASS": "Trail"}, {"ROAD_CLASS": "Local"}, "walk"),
        ({"ST_TYPE": "Trail"}, {"ST_TYPE": "Ave"}, "drive walk"),
        ({"STATUS": "Proposed"}, {"STATUS": "Built"}, ""),
        ({"AR_AUTO": "N", "AR_PEDEST": "Y"}, {"AR_AUTO": "Y"}, "walk"),
        ({"FEATTYP": 4165}, {"FEATTYP": 4110}, ""),
    ],
)
@pytest.mark.parametrize("mode", ["drive", "walk"])
def test_what_is_a_road(load, first, others, open_to, mode):
    town = load(block(first, others), mode=mode)
    assert trip_cost(town, A, B) == (DIRECT if mode in open_to else ROUND)
    assert any("Left out 1 of 4" in note for note in town.notes) == (mode not in open_to)


def test_a_roundabout_drawn_as_a_polygon_is_kept_and_a_building_is_not():
    ring = shapely.Polygon([point[::-1] for point in (A, B, D, C)])
    rows = [{"highway": "primary", "junction": "roundabout"}, {"building": "yes"}, {"highway": "primary"}]
    town = routing.load_network(gpd.GeoDataFrame(rows, geometry=[ring, ring, None], crs=4326))
    assert open_ways(town) == "forward"
    assert "Skipped 2 of 3 rows: 1 with no geometry, 1 with points or areas." in town.notes


WEST, MIDDLE, EAST, SOUTH, NORTH = at(0, 0), at(0, 1), at(0, 2), at(-1, 1), at(1, 1)


def turns_at_the_middle(town):
    """The two roads are also joined from the east to the north."""
    return trip_cost(town, WEST, SOUTH) < 900


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("F_ZLEV", "T_ZLEV"),
        ("F_ELEV", "T_ELEV"),
        ("startGradeSeparation", "endGradeSeparation"),
        ("FromLevel", "ToLevel"),
    ],
)
@pytest.mark.parametrize("has_nodes", [False, True])
@pytest.mark.parametrize("level", [0, 1])
def test_ends_on_different_levels_do_not_meet(load, start, end, has_nodes, level):
    lines = [
        ([WEST, MIDDLE], 0, level),
        ([MIDDLE, EAST], level, 0),
        ([SOUTH, MIDDLE], 0, 0),
        ([MIDDLE, NORTH], 0, 0),
    ]
    rows = [
        (
            line,
            {start: first, end: last}
            | ({"startNode": str(line[0]), "endNode": str(line[1])} if has_nodes else {}),
        )
        for line, first, last in [*lines, ([EAST, NORTH], 0, 0)]
    ]
    town = load(geojson(rows))
    assert turns_at_the_middle(town) == (level == 0)
    assert trip_cost(town, WEST, EAST) < 800


@pytest.mark.parametrize(
    ("upper", "meets"),
    [
        ([([WEST, MIDDLE, EAST], {"bridge": "yes"})], False),
        ([([WEST, MIDDLE, EAST], {"layer": -1})], False),
        ([([WEST, MIDDLE], {"layer": 1}), ([MIDDLE, EAST], {"layer": 1})], False),
        ([([WEST, MIDDLE], {"bridge": "yes"}), ([MIDDLE, EAST], {})], True),
        ([([WEST, MIDDLE, EAST], {"bridge": "no"})], True),
    ],
)
def test_a_bridge_meets_the_road_beneath_only_where_it_ends(load, upper, meets):
    town = load(geojson([*upper, ([SOUTH, MIDDLE, NORTH], {}), ([EAST, NORTH], {})]))
    assert turns_at_the_middle(town) == meets


@pytest.mark.parametrize(("height", "meets"), [(106, False), (100.4, True)])
def test_lines_at_different_heights_do_not_meet(height, meets):
    lines = [((WEST, MIDDLE, EAST), height), ((SOUTH, MIDDLE, NORTH), 100), ((EAST, NORTH), 100)]
    shapes = [shapely.LineString([(lon, lat, z) for lat, lon in points]) for points, z in lines]
    assert turns_at_the_middle(routing.load_network(gpd.GeoDataFrame(geometry=shapes))) == meets


def test_columns_that_only_look_like_node_ids_are_not_followed(load):
    assert trip_cost(load(block({"FNODE_": 0, "TNODE_": 0}, {"FNODE_": 0, "TNODE_": 0})), A, B) == DIRECT


def test_lines_cut_at_the_180th_meridian(load):
    town = load(geojson([([(-17, 179.999), (-17, 180)], {}), ([(-17, -180), (-17, -179.999)], {})]))
    assert trip_cost(town, (-17, 179.9995), (-17, -179.9995)) == pytest.approx(106.3, abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_uncut_lines_give_the_routes_of_the_cut_ones(seed):
    """Shapely cuts the lines for the answer."""
    choose = random.Random(seed)
    lines = [([at(choose.random(), -0.1), at(choose.random(), 1.1)], {}) for _ in range(4)]
    lines += [([at(-0.1, choose.random()), at(1.1, choose.random())], {}) for _ in range(4)]
    frame = gpd.GeoDataFrame.from_features(features(lines), crs=4326)
    graph = nx.Graph()
    for piece in shapely.get_parts(frame.union_all()):
        (lon, lat), (end_lon, end_lat) = piece.coords
        metres = 111_195 * np.hypot(lat - end_lat, (lon - end_lon) * np.cos(np.radians(lat)))
        graph.add_edge((lat, lon), (end_lat, end_lon), weight=metres)
    start, end = lines[0][0][0], lines[-1][0][1]
    expected = nx.dijkstra_path_length(graph, start, end)
    assert trip_cost(routing.load_network(frame), start, end) == pytest.approx(expected, abs=0.5)


def test_a_crescent_does_not_make_every_street_one_way(load):
    """As in OS Open Roads: ids and lengths, but no directions."""
    rows = [([A, B], "a", "b", 385), ([B, D, C, A], "b", "a", 1275)]
    town = load(
        geojson([(line, {"startNode": u, "endNode": v, "length": metres}) for line, u, v, metres in rows])
    )
    assert trip_cost(town, "node:b", "node:a") == 385


def test_a_point_that_openstreetmaps_ways_share_is_a_junction(load):
    lines = [([WEST, MIDDLE, EAST], {"osm_id": 1, "layer": 1}), ([SOUTH, MIDDLE, NORTH], {"osm_id": 2})]
    assert turns_at_the_middle(load(geojson(lines)))


@pytest.mark.parametrize("east", [63.5, 64, 64.5, 65, 128, 199.5])
@pytest.mark.parametrize("south", [0, -1])
def test_a_long_line_is_met_anywhere_along_it(load, east, south):
    long_line = [at(0, step / 100) for step in range(201)]
    town = load(geojson([(long_line, {}), ([at(south, east / 100), at(1, east / 100)], {})]))
    assert trip_cost(town, A, at(1, east / 100)) == pytest.approx(3.852 * east + 444.8, abs=0.5)
