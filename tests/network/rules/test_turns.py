"""The split-junction graph, against a search that remembers the nodes it has just passed."""

import heapq
import math
import random
from itertools import pairwise

import numpy as np
import pytest

import routing
from routing.network.connectivity import legal_core
from routing.network.formats.osm.ways import Way, town_from_ways
from routing.network.options import TripOptions
from routing.network.rules.marks import marks_near
from routing.network.rules.restrictions import Relation
from routing.network.trip import plan_trip
from tests.network.rules.maps import STREET, best_route, grid, metres, osm, restriction, tags
from tests.network.testville import at

ONE_WAY = {**STREET, "oneway": "yes"}
#       32 - 33
#       |    |       one-way, clockwise
# 21 -- 22 - 23
#       |
#       12
BLOCK = {
    1: ([12, 22], {**STREET, "name": "South Street"}),
    2: ([22, 21], {**STREET, "name": "West Street"}),
    3: ([22, 32, 33, 23, 22], ONE_WAY),
}
NO_LEFT = [restriction("no_left_turn", 1, 22, 2)]
ROUND_THE_BLOCK = metres(12, 22, 32, 33, 23, 22, 21)


class RandomTown:
    """A grid with gaps, one-way streets, barriers, and restrictions that overlap."""

    def __init__(self, seed):
        rng = random.Random(seed)
        nodes = [10 * north + east for north in range(1, 5) for east in range(1, 5)]
        pairs = [(a, b) for a in nodes for b in (a + 1, a + 10) if b in nodes and rng.random() < 0.8]
        self.onward, self.neighbours, way_of, ways = {}, {}, {}, []
        for number, pair in enumerate(pairs, 1):
            a, b = rng.sample(pair, 2)
            is_one_way = rng.random() < 0.2
            ways.append(Way([a, b], ONE_WAY if is_one_way else STREET, number))
            for tail, head in [(a, b), (b, a)]:
                way_of[tail, head] = number
                self.neighbours.setdefault(tail, set()).add(head)
                if tail == a or not is_one_way:
                    self.onward.setdefault(tail, []).append(head)
        self.banned, self.prescribed, relations = set(), {}, []
        for number in range(14):
            run = self._random_run(rng, rng.choice([3, 3, 4, 5]))
            if run:
                kind = rng.choice(["no_left_turn"] * 3 + ["only_straight_on"])
                first, *via, last = (way_of[step] for step in pairwise(run))
                kind = kind[: kind.index("_")] + "_u_turn" if run[0] == run[2] else kind
                rng.shuffle(via)
                relations.append(
                    Relation(number, {"restriction": kind}, [first], [] if via else [run[1]], via, [last])
                )
                if kind.startswith("no_"):
                    self.banned.add(run)
                for driven in range(2, len(run)) if kind.startswith("only_") else ():
                    self.prescribed.setdefault(run[:driven], set()).add(run[driven])
        self.barriers = set(rng.sample(nodes, 1))
        self.town = town_from_ways(
            "random",
            ways,
            grid(*nodes),
            "drive",
            junctions=rng.sample(nodes, 8),
            node_tags={node: {"barrier": "bollard"} for node in self.barriers},
            relations=relations,
        )

    def _random_run(self, rng, size):
        run = [rng.choice(sorted(self.onward))]
        while len(run) < size and run[-1] in self.onward:
            run.append(rng.choice(self.onward[run[-1]]))
        is_simple = len(set(run)) == size or (size == 3 and len(run) == 3)
        return tuple(run) if is_simple else None

    def allows(self, passed, node):
        if len(passed) > 1:
            if passed[-1] in self.barriers:
                return False
            if node == passed[-2] and len(self.neighbours[passed[-1]]) == 2:
                others = set(self.onward[passed[-1]]) - {node}
                if any(self.allows(passed[-2:], other) for other in others):
                    return False
        endings = [passed[first:] for first in range(len(passed))]
        return not any(
            (*each, node) in self.banned or node not in self.prescribed.get(each, [node]) for each in endings
        )

    def states(self, starts):
        """The least metres to each run of last nodes."""
        best, waiting = {}, list(starts)
        heapq.heapify(waiting)
        while waiting:
            cost, passed = heapq.heappop(waiting)
            if passed not in best:
                best[passed] = cost
                for node in self.onward.get(passed[-1], ()):
                    if self.allows(passed, node):
                        heapq.heappush(waiting, (cost + metres(passed[-1], node), (*passed, node)[-4:]))
        return best

    def shortest(self, origin, destination):
        """Each end is a node, or a pair of neighbouring nodes for the point half way between them."""
        if isinstance(origin, int):
            best = self.states([(0.0, (origin,))])
        else:
            best = self.states([(metres(*step) / 2, step) for step in self._steps(origin)])
        if isinstance(destination, int):
            return min((cost for passed, cost in best.items() if passed[-1] == destination), default=math.inf)
        costs = [
            cost + metres(a, b) / 2
            for a, b in self._steps(destination)
            for passed, cost in best.items()
            if passed[-1] == a and self.allows(passed, b)
        ]
        return min(costs, default=math.inf)

    def _steps(self, pair):
        return [(a, b) for a, b in (pair, pair[::-1]) if b in self.onward.get(a, ())]


@pytest.mark.parametrize("seed", range(40))
def test_the_best_path_is_the_shortest_legal_route(seed):
    case, rng = RandomTown(seed), random.Random(seed)
    steps = sorted({tuple(sorted((a, b))) for a in case.onward for b in case.onward[a]})
    for _ in range(8):
        ends = rng.sample([*case.town.ids, *rng.sample(steps, 8)], 2)
        places = [
            end if isinstance(end, int) else tuple(np.mean([*grid(*end).values()], axis=0)) for end in ends
        ]
        try:
            route = best_route(case.town, *places)
        except routing.NoRouteError:
            assert case.shortest(*ends) == math.inf
        else:
            assert route.cost == pytest.approx(case.shortest(*ends), abs=0.1)
            assert route.violations == []
            if best_route(case.town, *places, turn_rules=False).cost < route.cost - 0.1:
                assert best_route(case.town, *places, turn_rules=False).violations


@pytest.mark.parametrize("seed", range(4))
def test_the_annealer_solves_and_bounds_the_same_problem(seed):
    case = RandomTown(seed)
    junctions = [case.town.ids[each] for each in legal_core(case.town)]
    for _ in range(4):
        ends = random.Random(seed + _).sample(junctions, 2)
        result = routing.compare(case.town, *ends, seed=1)
        assert result.annealed.cost == pytest.approx(case.shortest(*ends))
        assert result.lower_bound <= result.dijkstra.cost == pytest.approx(case.shortest(*ends))


@pytest.mark.parametrize("formulation", ["directed", "hop"])
def test_a_route_goes_round_the_block_and_passes_a_junction_twice(load, formulation):
    result = routing.compare(load(osm(BLOCK, NO_LEFT)), 12, 21, formulation=formulation, seed=1)
    for route in (result.annealed, result.dijkstra):
        assert route.nodes == [12, 22, 22, 21]
        assert route.length == pytest.approx(ROUND_THE_BLOCK)
    report = result.to_dict()
    assert report["annealed"]["banned_turns"] == []
    assert (report["rules"]["obeyed"], report["rules"]["restrictions"]) == (True, 1)


@pytest.mark.parametrize("options", [{"formulation": "undirected"}, {"turn_rules": False}])
def test_a_route_that_is_free_of_the_rules_is_flagged(load, options):
    result = routing.compare(load(osm(BLOCK, NO_LEFT)), at(1.5, 2), at(2, 1.5), seed=1, **options)
    (turn,) = result.to_dict()["annealed"]["banned_turns"]
    assert (turn["node"], turn["rule"], turn["street"]) == (22, "no_left_turn", "West Street")
    assert any("No left turn from South Street into West Street" in each for each in result.warnings)
    assert "ignore the town's 1 turn restriction" in result.to_dict()["rules"]["summary"]


def test_ends_at_a_split_junction(load):
    town = load(osm(BLOCK, NO_LEFT))
    assert best_route(town, 12, 22).nodes == [12, 22]
    assert best_route(town, 22, 21).nodes == [22, 21]
    trip = plan_trip(town, 12, 22, TripOptions(), two_way=False)
    junctions = np.unique([trip.tail, trip.head])
    assert len({trip.node_label(each) for each in junctions.tolist()}) == len(junctions)
    assert trip.node_label(trip.target) == 22
    names = [trip.node_name(each) for each in junctions.tolist()]
    assert trip.points(junctions).tolist() == [list(grid(name)[name]) for name in names]
    assert trip.xy[junctions] == pytest.approx(town.flat_map.project(trip.points(junctions)))


def test_a_ban_is_not_dodged_by_turning_where_a_street_only_changes_its_rules(load):
    ways = {
        **BLOCK,
        3: [22, 32],
        4: ([32, 42], {**STREET, "access": "destination"}),
        5: [22, 23],
        6: [23, 24],
        7: [24, 25, 26],
    }
    forced = restriction("only_straight_on", 6, 24, 7)  # makes 24 a junction, though no street joins there
    route = best_route(load(osm(ways, [*NO_LEFT, forced])), 12, 21)
    assert route.length == pytest.approx(metres(12, 22, 26, 22, 21), rel=1e-4)  # it turns at the dead end


def test_a_u_turn_at_a_junction_is_allowed_unless_it_is_banned(load):
    ways = {**BLOCK, 3: [22, 32], 4: [32, 33, 34], 5: [32, 42, 52, 62]}
    assert best_route(load(osm(ways, NO_LEFT)), 12, 21).nodes == [12, 22, 32, 22, 21]
    town = load(osm(ways, [*NO_LEFT, restriction("no_u_turn", 3, 32, 3)]))
    assert best_route(town, 12, 21).nodes == [12, 22, 32, 34, 32, 22, 21]


def test_a_ban_holds_for_one_of_two_parallel_streets(load):
    ways = {1: [11, 12], 2: [12, 13], 3: [12, 22, 23, 13], 4: [13, 14]}
    town = load(osm(ways, [restriction("no_straight_on", 2, 13, 4)]))
    assert best_route(town, 11, 14).length == pytest.approx(metres(11, 12, 22, 23, 13, 14))
    assert best_route(town, 14, 11).length == pytest.approx(metres(11, 14), rel=1e-4)


def test_a_street_drawn_twice_is_no_way_round_a_ban(load):
    town = load(osm({**BLOCK, 4: [12, 22]}, NO_LEFT))
    assert best_route(town, 12, 21).length == pytest.approx(ROUND_THE_BLOCK)


def test_no_legal_route_names_the_rules(load):
    town = load(osm({1: [11, 12, 13]}, node_tags={12: tags("barrier=bollard")}))
    assert best_route(town, 11, 12).nodes == [11, 12]
    with pytest.raises(routing.NoRouteError, match=r"barriers or turn restrictions.*--no-turn-rules"):
        best_route(town, 11, 13)


def test_marks_show_the_rules_beside_a_route_and_no_others(load):
    ways = {**BLOCK, 4: [21, 20, 30, 40]}
    town = load(osm(ways, NO_LEFT, {30: tags("barrier=jersey_barrier")}))
    line = best_route(town, 12, at(2, 1)).line()
    (mark,) = marks_near(town, line)
    assert (mark.text, mark.point) == ("No left turn from South Street into West Street", at(2, 2))
    assert mark.line[0][0] < mark.line[1][0] == mark.line[2][0]
    assert mark.line[2][1] < mark.line[1][1]
    assert [each.text for each in marks_near(town, [line, line], 800)][1:] == ["Barrier: jersey barrier"]
