"""OpenStreetMap's conventions for restrictions, barriers, ferries and access, from a file to a route."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routing
from routing.network.parts import BRIDGE, GROUND, TUNNEL
from routing.network.rules.ferries import duration_seconds
from tests.network.rules.maps import STREET, best_route, grid, metres, osm, restriction, tags
from tests.network.testville import at

#       21 ------------ 24
#       |               |
# 10 -- 11 - 12 - 13 -- 14 -- 15
DETOUR = {1: [10, 11], 5: [11, 21, 24, 14], 6: [14, 15]}
DIRECT = {**DETOUR, 2: [11, 12, 13, 14]}
IN_THREE = {**DETOUR, 2: [11, 12], 3: [13, 12], 4: [13, 14]}
ONE_WAY = {**STREET, "oneway": "yes"}
SHORT, LONG = metres(10, 11, 12, 13, 14, 15), metres(10, 11, 21, 24, 14, 15)


def goes_straight(town, origin=10, destination=15):
    length = best_route(town, origin, destination).length
    assert length in (pytest.approx(SHORT), pytest.approx(LONG))
    return length == pytest.approx(SHORT)


def stopped_modes(load, content):
    return " ".join(mode for mode in ("drive", "bike", "walk") if not goes_straight(load(content, mode=mode)))


@pytest.mark.parametrize(
    ("relation_tags", "stopped"),
    [
        ("restriction=no_straight_on", "drive bike"),
        ("restriction=no_entry", "drive bike"),
        ("restriction=no_straight_on except=psv;~motorcar", "bike"),
        ("restriction=no_straight_on except=motor_vehicle", "bike"),
        ("restriction=no_straight_on except=bicycle;bus", "drive"),
        ("restriction:motorcar=no_straight_on", "drive"),
        ("restriction:motor_vehicle=no_straight_on", "drive"),
        ("restriction:bicycle=no_straight_on", "bike"),
        ("restriction:foot=no_straight_on", "walk"),
        ("restriction:hgv=no_straight_on", ""),
        ("restriction=no_straight_on restriction:bicycle=give_way", "drive"),
        ("type=restriction:hgv restriction=no_straight_on", ""),
        ("type=restriction:motorcar restriction=no_straight_on", "drive"),
        ("restriction=no_right_turn_on_red", ""),
        ("restriction:conditional=no_straight_on~@~(Mo-Su~00:00-24:00)", "drive bike"),
        ("restriction:conditional=no_straight_on~@~(weight>7.5)", ""),
        ("restriction:conditional=no_straight_on~@~(Mo-Fr);~no_straight_on~@~(Sa,Su)", "drive bike"),
        ("restriction:conditional=no_straight_on~@~(Sa~10:00-12:00);~no_straight_on~@~24/7", "drive bike"),
        ("restriction:conditional=no_straight_on~@~06:00-22:00;no_straight_on~@~22:00-06:00", "drive bike"),
        ("restriction:conditional=no_straight_on~@~(Mo-Fr);~no_straight_on~@~(Su)", ""),
        ("restriction:conditional=no_straight_on~@~(Mo-Su;~PH~off)", ""),
        ("restriction=no_straight_on restriction:conditional=none~@~(22:00-06:00)", "drive bike"),
    ],
)
def test_whom_a_restriction_binds(load, relation_tags, stopped):
    assert stopped_modes(load, osm(DIRECT, [restriction(relation_tags, 1, 11, 2)])) == stopped


@pytest.mark.parametrize(
    "conditions",
    [
        "no_straight_on @ (Mo-Fr 07:00-09:00; Sa 10:00-12:00)",
        "no_straight_on @ Mo-Fr 07:00-09:00; Sa 10:00-12:00",
        "no_straight_on @ (Mo-Fr 07:00-09:00); no_straight_on @ (Sa 10:00-12:00)",
        "no_straight_on @ (weight>7); no_straight_on @ Mo-Fr 07:00-09:00; no_straight_on @ Sa 10:00-12:00",
    ],
)
def test_a_ban_at_some_hours_is_a_warning(load, conditions):
    hours = f"restriction:conditional={conditions.replace(' ', '~')}"
    town = load(osm(DIRECT, [restriction(hours, 1, 11, 2)]))
    assert goes_straight(town)
    (warning,) = best_route(town, 10, 15).rule_warnings("It")
    assert warning.endswith("at some hours: No going straight on (Mo-Fr 07:00-09:00; Sa 10:00-12:00).")
    assert best_route(town, 15, 10).rule_warnings("It") == []


def test_a_prescribed_turn_bans_the_others_from_that_street_alone(load):
    town = load(osm(DIRECT, [restriction("only_left_turn", 1, 11, 5)]))
    assert not goes_straight(town)
    assert goes_straight(town, 15, 10)


def test_a_prescribed_turn_into_a_service_road_still_bans_the_others(load):
    ways = {**DIRECT, 7: ([11, 1], {"highway": "service"})}
    with pytest.raises(routing.NoRouteError, match="turn restrictions"):
        best_route(load(osm(ways, [restriction("only_right_turn", 1, 11, 7)])), 10, 15)
    ways[7][1]["access"] = "no"  # so the sign cannot be meant for cars
    assert goes_straight(load(osm(ways, [restriction("only_right_turn", 1, 11, 7)])))


@pytest.mark.parametrize("via", [[2, 3, 4], [4, 2, 3]])
def test_via_ways_in_any_order_and_direction(load, via):
    town = load(osm(IN_THREE, [restriction("no_straight_on", 1, via, 6)]))
    assert not goes_straight(town)
    assert goes_straight(town, 15, 10)
    assert best_route(town, 10, 14).length == pytest.approx(metres(10, 11, 12, 13, 14))
    assert best_route(town, at(1, 1.5), 15).length < metres(11, 15)


@pytest.mark.parametrize("via", [[2], [2, 3], [2, 3, 4]])
def test_two_u_turns_do_not_undo_a_ban_through_ways(load, via):
    """Stubs make each node a junction, at which a car may turn round. The way round is longer than doing so."""
    last = 11 + len(via)
    ways = {1: [10, 11], 5: [11, 61, last + 50, last], 6: [last, last + 1]}
    ways |= {way: [way + 9, way + 10] for way in via}
    ways |= {100 + node: ([node - 10, node], ONE_WAY) for node in range(11, last + 1)}
    town = load(osm(ways, [restriction("no_straight_on", 1, via, 6)]))
    assert best_route(town, 10, last + 1).length == pytest.approx(
        metres(10, 11, 61, last + 50, last, last + 1)
    )


def test_one_u_turn_on_a_via_way_is_still_allowed(load):
    ways = {1: [10, 11], 2: [11, 12], 3: [12, 13], 4: [12, 2], 5: [11, 21]}
    bans = [restriction("no_straight_on", 1, [2], 3), restriction("no_left_turn", 1, 11, 5)]
    assert best_route(load(osm(ways, bans)), 10, 21).nodes == [10, 11, 12, 11, 21]


@pytest.mark.parametrize("loop", [{3: [22, 32, 33, 23, 22]}, {3: [22, 32, 33], 4: [33, 23, 22]}])
@pytest.mark.parametrize("oneway", ["yes", "no"])
def test_a_ban_whose_via_ways_form_a_loop(load, loop, oneway):
    ways = {
        1: [12, 22],
        2: [22, 21],
        **{way: (nodes, {**STREET, "oneway": oneway}) for way, nodes in loop.items()},
    }
    ways |= {9: [12, 92, 91, 21], 7: ([2, 12], ONE_WAY), 8: ([21, 20], ONE_WAY)}
    bans = [restriction("no_left_turn", 1, 22, 2), restriction("no_right_turn", 1, list(loop), 2)]
    assert best_route(load(osm(ways, bans[:1])), 12, 21).length == pytest.approx(
        metres(12, 22, 32, 33, 23, 22, 21)
    )
    town = load(osm(ways, bans))
    assert (town.rules.restriction_count, town.rules.malformed) == (2, 0)
    assert best_route(town, 12, 21).length == pytest.approx(metres(12, 92, 91, 21))


def test_the_ban_in_oslo_that_two_u_turns_undid(roads):
    town = routing.load_network(roads / "osm" / "oslo-east.osm.pbf")
    route = best_route(town, (59.9271354, 10.7770861), (59.9271867, 10.7768202))
    steps = list(pairwise(route.nodes))
    assert len(steps) == len(set(steps))


def test_a_prescribed_run_of_ways_must_be_followed_to_its_end(load):
    town = load(osm({**IN_THREE, 7: [13, 3]}, [restriction("only_straight_on", 1, [2, 3], 4)]))
    assert best_route(town, 10, 3).nodes == [10, 11, 13, 14, 13, 3]
    assert best_route(town, 11, 3).nodes == [11, 13, 3]


def test_no_entry_and_no_exit_take_several_ways(load):
    ways = {**DIRECT, 7: [1, 11]}
    town = load(osm(ways, [restriction("no_entry", [1, 7, 99], 11, 2)]))
    assert min(best_route(town, origin, 15).length for origin in (10, 1)) >= LONG - 1
    town = load(osm(ways, [restriction("no_exit", 2, 11, [1, 7])]))
    assert min(best_route(town, 15, destination).length for destination in (10, 1)) >= LONG - 1


def test_where_a_way_passes_through_the_via_the_kind_tells_which_turn_is_meant(load):
    town = load(osm({1: [10, 11, 12], 2: [11, 21]}, [restriction("no_left_turn", 1, 11, 2)]))
    assert best_route(town, 10, 21).nodes == [10, 11, 12, 11, 21]
    assert best_route(town, 12, 21).nodes == [12, 11, 21]
    town = load(osm({1: [10, 11], 2: [1, 11, 21]}, [restriction("no_right_turn", 1, 11, 2)]))
    assert best_route(town, 10, 1).nodes == [10, 11, 21, 11, 1]


def test_a_restriction_that_is_clipped_or_wrong_bans_nothing_and_is_counted(load):
    relations = [
        restriction("only_left_turn", 1, 11, 99),
        restriction("only_left_turn", 1, 11, [5, 99]),
        restriction("only_left_turn", 1, 11, 8),  # its way is there, but not its nodes
        restriction("no_straight_on", 1, [99], 2),
        restriction("only_left_turn", 1, 11, 6),  # the ways do not meet
        restriction("no_overtaking", 1, 11, 2),
    ]
    town = load(osm({**DIRECT, 8: [11, 77]}, relations, nodes=grid(10, 11, 12, 13, 14, 15, 21, 24)))
    assert goes_straight(town)
    report = routing.compare(town, 10, 15, seed=1).to_dict()["rules"]
    assert (report["restrictions"], report["clipped"], report["malformed"]) == (0, 4, 2)
    assert "4 cut by the edge of the data and 2 wrongly mapped" in report["summary"]


def test_a_result_says_when_the_data_held_no_turn_rules(load):
    report = routing.compare(load(osm(DIRECT)), 10, 15, seed=1).to_dict()["rules"]
    assert not report["has_turn_data"]
    assert "qroute fetch" in report["summary"]


@pytest.mark.parametrize(
    ("node_tags", "stopped"),
    [
        ("barrier=bollard", "drive"),
        ("barrier=bollard motor_vehicle=yes", ""),
        ("barrier=block access=no foot=yes", "drive bike"),
        ("barrier=cycle_barrier", "drive"),
        ("barrier=something_new", "drive"),
        ("barrier=stile", "drive bike"),
        ("barrier=fence", "drive bike walk"),
        ("barrier=gate", ""),
        ("barrier=gate access=private", "drive bike walk"),
        ("barrier=gate access=private motorcar=yes", "bike walk"),
        ("barrier=gate locked=yes foot=yes", "drive bike"),
        ("barrier=lift_gate motor_vehicle=no", "drive"),
        ("barrier=lift_gate motor_vehicle=destination", "drive"),
        ("barrier=toll_booth", ""),
        ("barrier=kerb kerb=lowered", ""),
        ("highway=crossing bicycle=no", ""),
    ],
)
def test_whom_a_barrier_stops(load, node_tags, stopped):
    assert stopped_modes(load, osm(DIRECT, node_tags={12: tags(node_tags)})) == stopped


def test_each_side_of_a_barrier_is_reached_from_its_own_end(load):
    town = load(osm(DIRECT, node_tags={12: tags("barrier=bollard")}))
    assert best_route(town, 10, at(1, 1.9)).nodes == [10, 11]
    assert best_route(town, 10, at(1, 2.1)).nodes == [10, 11, 14]
    assert [each.rule for each in best_route(town, 10, 15, turn_rules=False).violations] == ["bollard"]


@pytest.mark.parametrize(
    ("access", "stopped"),
    [
        ("motor_vehicle=destination", "drive"),
        ("motorcar=customers", "drive"),
        ("vehicle=delivery", "drive bike"),
        ("motor_vehicle=agricultural;destination", "drive"),
        ("access=destination foot=yes bicycle=yes", "drive"),
        ("access=destination motorcar=yes", "bike walk"),
    ],
)
def test_destination_only_streets_are_not_for_through_traffic(load, access, stopped):
    assert stopped_modes(load, osm({**DETOUR, 2: (DIRECT[2], {**STREET, **tags(access)})})) == stopped


@pytest.mark.parametrize(
    ("way_tags", "forward", "backward"),
    [
        ("highway=residential motor_vehicle=no motorcar:forward=yes", "drive bike walk", "bike walk"),
        ("highway=residential access=no access:backward=yes", "", "drive bike walk"),
        ("highway=residential motorcar=no vehicle:forward=yes", "bike walk", "bike walk"),
        ("highway=residential motor_vehicle=no motor_vehicle:forward=destination", "bike walk", "bike walk"),
        ("highway=residential vehicle:backward=destination", "drive bike walk", "walk"),
        ("highway=residential oneway=yes bicycle:backward=yes", "drive bike walk", "bike walk"),
        ("highway=motorway bicycle=yes", "drive bike", ""),
        ("highway=motorway foot=yes", "drive walk", "walk"),
        ("highway=motorway access=yes", "drive", ""),
        ("highway=cycleway motor_vehicle=yes", "drive bike", "drive bike"),
        ("highway=cycleway motor_vehicle=yes motorcar=no", "bike", "bike"),
        ("highway=cycleway motorcar:backward=yes", "bike", "drive bike"),
        ("highway=steps motor_vehicle=yes", "walk", "walk"),
        ("highway=platform", "walk", "walk"),
        ("railway=platform", "walk", "walk"),
        ("public_transport=platform bicycle=yes", "bike walk", "bike walk"),
        ("highway=residential smoothness=impassable", "walk", "walk"),
        ("highway=residential access=restricted", "", ""),
        ("highway=residential oneway=reversible", "walk", "walk"),
        ("highway=residential oneway=reversible oneway:bicycle=no", "bike walk", "bike walk"),
        ("route=shuttle_train", "drive", "drive"),
        ("route=shuttle_train railway=rail bicycle=yes", "drive bike", "drive bike"),
    ],
)
def test_who_may_use_a_way(load, way_tags, forward, backward):
    content = osm({**DETOUR, 2: (DIRECT[2], tags(way_tags))})
    towns = {mode: load(content, mode=mode) for mode in ("drive", "bike", "walk")}
    for ends, modes in (((10, 15), forward), ((15, 10), backward)):
        assert " ".join(mode for mode, town in towns.items() if goes_straight(town, *ends)) == modes


@pytest.mark.parametrize(("side", "origin", "first"), [("forward", 10, 11), ("backward", 15, 14)])
def test_a_street_that_is_destination_only_one_way_is_entered_that_way(load, side, origin, first):
    town = load(osm({**DETOUR, 2: (DIRECT[2], {**STREET, f"access:{side}": "destination"})}))
    route = best_route(town, origin, at(1, 2.5))
    assert (route.nodes, route.violations) == ([origin, first], [])


def test_a_trip_may_use_the_zone_that_holds_an_end(load):
    local = {**STREET, "access": "destination"}
    town = load(osm({**DETOUR, 2: (DIRECT[2], local), 3: ([12, 2], local), 4: ([13, 3], local)}))
    assert best_route(town, 10, 3).nodes == [10, 11, 12, 13, 3]
    assert best_route(town, at(0.5, 2), 15).nodes == [12, 13, 14, 15]
    assert best_route(town, 11, 14).length == pytest.approx(metres(11, 21, 24, 14))
    assert [each.kind for each in best_route(town, 10, 15, two_way=True).violations] == ["through_traffic"]


@pytest.mark.parametrize("ends", [(10, 18), (18, 10), (10, 16)])
def test_a_street_behind_a_zone_is_reached_through_that_zone_alone(load, ends):
    local = {**STREET, "access": "destination"}
    ways = {**DETOUR, 2: (DIRECT[2], local), 7: ([15, 16], local), 8: [16, 17, 18], 9: [16, 26]}
    route = best_route(load(osm(ways, [restriction("no_left_turn", 7, 16, 9)])), *ends)
    assert route.length == pytest.approx(LONG + metres(15, max(ends)), rel=1e-4)
    assert "destination traffic" in route._trip.warnings[0]


def test_a_ferry_takes_its_duration_and_is_named(load):
    ferry = tags("route=ferry motor_vehicle=yes duration=00:40 name=Sound~Ferry")
    town = load(osm({**DETOUR, 2: (DIRECT[2], ferry)}))
    route = best_route(town, 10, 15).to_dict()
    assert route["ferries"] == ["Sound Ferry"]
    assert [round(street["time"]) for street in route["streets"] if street["ferry"]] == [2400]
    assert best_route(town, 10, 15, weight="time").ferries == []


def test_a_ferry_is_reached_by_the_service_roads_of_its_landing(load):
    service, ferry = {"highway": "service"}, tags("route=ferry motorcar=yes")
    ways = {1: [10, 11], 2: ([11, 12], service), 3: ([12, 13], service), 4: ([13, 14], ferry), 6: [14, 15]}
    town = load(osm({**ways, 7: ([10, 20, 25, 15], service), 8: ([15, 19], ferry)}))
    assert best_route(town, 10, 15).ferries == ["Ferry"]
    assert sorted(town.ids) == [10, 13, 14, 15]  # no other service road, and no ferry to nowhere


def test_a_ferry_mapped_as_a_relation(load):
    relation = [("way", 2, "")], tags("type=route route=ferry motorcar=yes duration=PT10M name=Line~1")
    route = best_route(load(osm({1: [10, 11], 2: ([11, 14], {}), 6: [14, 15]}, [relation])), 11, 14)
    assert (route.ferries, route.time) == (["Line 1"], pytest.approx(600))


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *{"5": 5, "90": 90, "00:05": 5, "1:30": 90, "01:00:30": 60.5, "26:00": 1560, "PT1H5M": 65}.items(),
        *{"P1DT2H": 1560, "20 min": 20, "1 h 30 min": 90, "1h30": 90, "1.5 hours": 90, "90 s": 1.5}.items(),
        *dict.fromkeys(["", "0", "00:00", "soon", "-5", "P"]).items(),
    ],
)
def test_durations_as_they_are_written(text, minutes):
    assert duration_seconds(text) == (minutes and minutes * 60)


@given(st.text("0123456789:.,PTHMSD hmins"))
def test_any_duration_is_usable_or_absent(text):
    assert 0 < (duration_seconds(text) or 1) < 1e12


def test_walkers_use_squares(load):
    outline = [11, 12, 13, 14, 4, 1, 11]
    drawn = osm({**DETOUR, 2: (outline, tags("highway=pedestrian area=yes"))})
    multipolygon = [("way", 2, "outer")], tags("type=multipolygon highway=pedestrian")
    assert stopped_modes(load, drawn) == "drive"
    assert stopped_modes(load, osm({**DETOUR, 2: (outline, {})}, [multipolygon])) == "drive"


@pytest.mark.parametrize(
    ("way_tags", "kph"),
    [
        ("highway=pedestrian", 5),
        ("highway=footway bicycle=yes", 5),
        ("highway=path bicycle=dismount", 5),
        ("highway=footway bicycle=designated", 15),
        ("highway=cycleway", 15),
    ],
)
def test_a_bicycle_on_a_pedestrian_way_goes_at_walking_pace(load, way_tags, kph):
    town = load(osm({1: ([10, 11], tags(way_tags))}), mode="bike")
    assert town.length / town.time * 3.6 == pytest.approx([kph, kph])


@pytest.mark.parametrize("mark", ['action="delete"', "action='delete'", 'visible="false"'])
def test_what_an_editor_deleted_is_left_out(load, mark):
    content = osm({**DIRECT, 9: ([12, 21], {"waterway": "stream"})}, [restriction("no_left_turn", 1, 11, 5)])
    town = load(content.replace('<way id="2"', f'<way {mark} id="2"').replace('id="900"', f'id="900" {mark}'))
    assert not goes_straight(town)
    assert town.notes == [
        "Left out 1 way that is not part of the driving network and 1 way that is marked as deleted."
    ]


def test_names_and_levels_are_kept_by_part(load):
    ways = {
        1: (
            [10, 11],
            {**STREET, **tags("name=Quay~Road alt_name=The~Quay;Docks name:sv=Kajen name:etymology=x")},
        ),
        2: ([11, 13], {**STREET, **tags("ref=B~12 tunnel=yes")}),
        3: ([13, 14], {**STREET, **tags("ref=B~12 layer=1")}),
    }
    town = load(osm(ways))
    parts = town.parts
    east = list(parts.of_edge(town.tail.tolist().index(town.index[10])))
    assert parts.end[east] == pytest.approx([0.25, 0.75, 1], abs=1e-6)
    assert parts.level[east].tolist() == [GROUND, TUNNEL, BRIDGE]
    assert [parts.names[each] for each in parts.names_index[east]] == [
        ("Quay Road", "The Quay", "Docks", "Kajen"),
        ("B 12",),
        ("B 12",),
    ]


def test_a_town_on_the_180th_meridian(load):
    nodes = {10: (-16.8, 179.998), 11: (-16.8, 179.9995), 12: (-16.8, -179.998), 21: (-16.798, -179.9995)}
    town = load(osm({1: [10, 11, 12], 2: [11, 21]}, [restriction("no_left_turn", 1, 11, 2)], nodes=nodes))
    _, west, _, east = town.bounds
    assert east - west == pytest.approx(0.004)
    assert best_route(town, 10, 21).nodes == [10, 11, 12, 11, 21]
    assert best_route(town, 10, (-16.8, -179.999)).length == pytest.approx(319.4, abs=0.2)
