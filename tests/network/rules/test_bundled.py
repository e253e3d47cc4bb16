"""The rules that come with the bundled Helsinki."""

import json

import routing
from routing.support.files import shipped
from tests.network.rules.maps import best_route


def test_the_rules_were_made_for_these_streets():
    stored = json.loads((shipped("data") / "helsinki.rules.json").read_bytes())
    assert routing.load_network("helsinki").fingerprint == stored["fingerprint"]


def test_no_banned_turn_is_taken_when_asked_for_directly():
    town = routing.load_network("helsinki")
    bans = [each for each in town.rules.restrictions if not each.is_mandatory]
    assert len(bans) > 5
    tempting = 0
    for ban in bans:
        nodes = [town.ids[town.tail[ban.edges[0]]], *(town.ids[town.head[edge]] for edge in ban.edges)]
        tempting += best_route(town, nodes[0], nodes[-1], turn_rules=False).nodes == nodes
        assert best_route(town, nodes[0], nodes[-1]).nodes != nodes
    assert tempting > 5
