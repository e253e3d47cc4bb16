import copy
import random
from contextlib import suppress

import pytest

import routing
from routing.network.formats.osm.overpass import town_from_reply
from tests.network.answers import trip_cost
from tests.network.testville import NODES, overpass_reply


@pytest.mark.parametrize("lists_nodes", [True, False])
def test_ways_that_carry_their_own_points(town, lists_nodes):
    ways = [element for element in overpass_reply()["elements"] if element["type"] == "way"]
    for way in ways:
        nodes = way["nodes"] if lists_nodes else way.pop("nodes")
        way["geometry"] = [{"lat": NODES[node][0], "lon": NODES[node][1]} for node in nodes]
    drawn = town_from_reply("drawn", {"elements": ways}, "drive")
    assert trip_cost(drawn, NODES[2], NODES[8]) == pytest.approx(trip_cost(town, 2, 8))


def test_a_reply_that_ran_out_of_time_is_refused():
    with pytest.raises(routing.RoutingError, match="only part"):
        town_from_reply("cut", {**overpass_reply(), "remark": "runtime error: Query timed out"}, "drive")


def test_any_damage_to_a_reply_with_rules_gives_a_town_or_a_message():
    reply = overpass_reply()
    reply["elements"][4]["tags"] = {"barrier": "gate", "access": "private"}
    reply["elements"].append(
        {"type": "way", "id": 1, "nodes": [1, 9], "tags": {"route": "ferry", "duration": "5"}}
    )
    for number, via in enumerate([("node", 5), ("way", 106)]):
        members = [("way", 102, "from"), (*via, "via"), ("way", 101, "to")]
        reply["elements"].append(
            {
                "type": "relation",
                "id": number,
                "tags": {"type": "restriction", "restriction": "only_left_turn"},
                "members": [dict(zip(("type", "ref", "role"), each, strict=True)) for each in members],
            }
        )
    rng, towns = random.Random(1), 0
    for _ in range(300):
        damaged = copy.deepcopy(reply)
        holder, key = rng.choice(list(places_in(damaged)))
        holder[key] = rng.choice([None, "", "via", [], {}, -1, 5, 103, 1e400, 10**30, [5, 5]])
        with suppress(routing.RoutingError):
            trip_cost(town_from_reply("damaged", damaged, rng.choice(["drive", "bike"])), NODES[2], NODES[8])
            towns += 1
    assert 50 < towns < 300


def places_in(value):
    """Each list or dict in a document, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])
