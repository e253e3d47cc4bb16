"""Overture's segments."""

import json

import geopandas as gpd
import pytest

import routing
from routing.network.places.snap import locate
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, ROUND, A, B, C, D, block, open_ways
from tests.network.testville import at, features, geojson

ROAD = {"subtype": "road", "class": "residential"}


def denied(**when):
    return {"access_type": "denied", "when": when or None}


def allowed(**when):
    return {"access_type": "allowed", "when": when or None}


@pytest.mark.parametrize(
    ("rules", "drive", "bike", "walk"),
    [
        ([denied(heading="backward")], "forward", "forward", "both"),
        (
            [denied(heading="forward"), allowed(heading="forward", mode=["bicycle"])],
            "backward",
            "both",
            "both",
        ),
        ([denied(heading="forward"), allowed(mode=["motor_vehicle"])], "backward", "backward", "both"),
        ([denied(mode=["motor_vehicle"])], "closed", "both", "both"),
        ([denied(), allowed(mode=["foot", "bus"])], "closed", "closed", "both"),
        ([denied(mode=["vehicle"]), allowed(heading="forward")], "forward", "forward", "both"),
        ([allowed(recognized=["as_private"])], "closed", "closed", "closed"),
        (
            [denied(mode=["hgv"]), denied(during="Su"), denied(vehicle=[{"dimension": "weight"}])],
            *["both"] * 3,
        ),
    ],
)
def test_access_rules(load, rules, drive, bike, walk):
    content = block(ROAD | {"access_restrictions": rules}, ROAD)
    assert [open_ways(load(content, mode=mode)) for mode in ("drive", "bike", "walk")] == [drive, bike, walk]


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        ({"subtype": "rail", "class": "tram"}, "closed"),
        ({"subtype": "water", "class": None}, "closed"),
        ({"class": "footway"}, "closed"),
        ({"road_flags": [{"values": ["is_under_construction"]}]}, "closed"),
        ({"class": "unknown"}, "both"),
        ({"class": "motorway"}, "both"),
        ({"access_restrictions": json.dumps([denied(heading="forward")])}, "backward"),
    ],
)
def test_kinds_of_segment(load, first, expected):
    assert open_ways(load(block(ROAD | first, ROAD))) == expected


def test_a_street_for_its_destinations_is_not_for_through_traffic(load):
    town = load(block(ROAD | {"access_restrictions": [denied(), allowed(using=["at_destination"])]}, ROAD))
    assert trip_cost(town, A, B) == ROUND
    assert trip_cost(town, A, at(0, 0.5)) == pytest.approx(192.6, abs=0.1)


def test_rules_hold_on_their_own_stretch(load):
    first = {
        "access_restrictions": [denied(heading="forward") | {"between": [0.5, 1]}],
        "speed_limits": [{"max_speed": {"value": 10, "unit": "mph"}, "between": [0, 0.5]}],
        "names": {
            "primary": "Mill Lane",
            "rules": [{"variant": "common", "value": "Quay Road", "between": [0.5, 1]}],
        },
    }
    town = load(block(ROAD | first, ROAD))
    assert trip_cost(town, A, B) == ROUND
    assert trip_cost(town, A, at(0, 0.5), "time") == pytest.approx(192.6 / 4.4704, abs=0.1)
    assert locate(town, "Quay Rd", "origin").point == pytest.approx(at(0, 0.75))


def segment(name, points, connectors, **more):
    listed = [{"connector_id": connector, "at": fraction} for connector, fraction in connectors.items()]
    return points, {"id": name, **ROAD, "connectors": listed, **more}


def crossroads(*, is_connected=True, **more):
    """Two roads cross at B, where only the first has a point. D is also joined to the first one's far end."""
    middle = {"x": 0.5} if is_connected else {}
    return [
        segment("main", [A, B, at(0, 2)], {"a": 0, **middle, "e": 1}, **more),
        segment("side", [at(-1, 1), D], {"s": 0, **middle, "d": 1}),
        segment("link", [at(0, 2), D], {"e": 0, "d": 1}),
    ]


@pytest.mark.parametrize("is_connected", [True, False])
@pytest.mark.parametrize("suffix", ["geojson", "parquet", "frame"])
def test_segments_meet_at_connectors_alone(load, tmp_path, is_connected, suffix):
    lines = crossroads(is_connected=is_connected, access_restrictions=[denied(heading="backward")])
    gpd.GeoDataFrame.from_features(features(lines), crs=4326).to_parquet(
        path := tmp_path / "segments.parquet"
    )
    sources = {"parquet": path, "frame": gpd.read_parquet(path)}
    town = routing.load_network(sources[suffix]) if suffix in sources else load(geojson(lines))
    assert trip_cost(town, A, D) == pytest.approx(830.0 if is_connected else 1358.7, abs=0.5)
    assert trip_cost(town, "node:a", at(0, 0.5)) == pytest.approx(192.6, abs=0.5)
    assert town.one_way.any()


@pytest.mark.parametrize(
    ("sequence", "final_heading", "mode", "is_banned"),
    [
        ([("x", "side")], "forward", "drive", True),
        ([("x", "side")], "backward", "drive", False),
        ([("x", "side")], "forward", "walk", False),
        ([("x", "side"), ("d", "link")], "backward", "drive", False),
        ([("x", "elsewhere")], "forward", "drive", False),
    ],
)
def test_prohibited_transitions(load, sequence, final_heading, mode, is_banned):
    steps = [{"connector_id": connector, "segment_id": name} for connector, name in sequence]
    ban = {"sequence": steps, "final_heading": final_heading, "when": {"heading": "forward"}}
    town = load(geojson(crossroads(prohibited_transitions=[ban])), mode=mode)
    assert (routing.compare(town, A, D, seed=1).dijkstra.cost > 831) == is_banned
    assert len(town.rules.restrictions) + town.rules.clipped == (mode == "drive")


def test_a_point_does_not_snap_into_the_part_that_is_a_tunnel(load):
    tunnel = ROAD | {"road_flags": [{"values": ["is_tunnel"], "between": [0.5, 1]}]}
    town = load(geojson([([A, B], tunnel), ([at(0.02, 0), at(0.02, 1)], ROAD)]))
    assert locate(town, at(0.005, 0.25), "origin").point == pytest.approx(at(0, 0.25), abs=1e-6)
    assert locate(town, at(0.005, 0.75), "origin").point == pytest.approx(at(0.02, 0.75), abs=1e-6)


def test_a_malformed_rule_is_named(load):
    with pytest.raises(routing.RoutingError, match="Segment 1 of"):
        load(block(ROAD | {"access_restrictions": [{"between": [0, 7]}]}, ROAD))
    assert trip_cost(load(block(ROAD, ROAD)), C, D) == DIRECT
