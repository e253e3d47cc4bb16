"""The figures of docs/rules.md: banned turns asked for directly, a check against routx, and the rules' cost.

Run `python benchmarks/rules.py` with QROUTE_TEST_DATA set and routx installed. It takes about two minutes.
"""

import argparse
import logging
import math
import sys
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import routx
from common import SEED, extract_file, print_table

import routing
from routing.comparison.dijkstra import dijkstra
from routing.comparison.route import Route
from routing.network.connectivity import legal_core
from routing.network.geometry import distances_along
from routing.network.options import TripOptions
from routing.network.rules import tags
from routing.network.rules.zones import PUBLIC, zones
from routing.network.town import Town
from routing.network.trip import Trip, plan_trip

EXTRACTS = ("porto", "oslo-east", "herrenberg", "new-york")
SAME_LENGTH = 0.01
Tick = tuple[int, int]  # a point as OpenStreetMap stores it, in ten-millionths of a degree
Step = tuple[Tick, Tick]
Turn = tuple[Tick, ...]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extracts", nargs="*", default=EXTRACTS)
    parser.add_argument("--trips", type=int, default=200)
    parser.add_argument("--only", choices=("turns", "routx", "cost"))
    arguments = parser.parse_args()
    logging.getLogger("routx").setLevel(logging.ERROR)
    paths = [extract_file(name) for name in arguments.extracts]
    if arguments.only in (None, "turns"):
        headings = ["Banned turns", "Taken with rules off", "Taken", "Prescribed turns", "Taken"]
        print_table(["Extract", *headings], map(ask_for_turns, paths))
    if arguments.only in (None, "routx"):
        rows = (check_against_routx(path, arguments.trips) for path in paths)
        print_table(["Extract", "Trips", "Within 1%", "The others, by cause"], rows)
    if arguments.only in (None, "cost"):
        headings = ["Junctions", "Copies", "Trips that the rules change", "Shortest", "Time, rules on / off"]
        print_table(["Extract", *headings], (cost_of_rules(path, arguments.trips) for path in paths))


def short_name(path: Path) -> str:
    return path.name.partition(".")[0]


def ticks(points: Any) -> list[Tick]:
    return [(lat, lon) for lat, lon in np.rint(np.asarray(points) * 1e7).astype(int).tolist()]


def random_trips(town: Town, count: int) -> list[list[Any]]:
    rng = np.random.default_rng(SEED)
    return [[town.ids[each] for each in rng.choice(legal_core(town), 2, replace=False)] for _ in range(count)]


def steps_of(town: Town, edges: Iterable[int]) -> set[Step]:
    return {step for edge in edges for step in pairwise(ticks(town.line(edge)))}


def mapped_turns(path: Path) -> Iterator[tuple[str, list[Tick]]]:
    """Each restriction for cars whose ways join end to end, read without qroute: its kind and its points."""
    relations = [
        (
            relation.tags["restriction"],
            [(member.role, member.type, member.ref) for member in relation.members],
        )
        for relation in osmium.FileProcessor(path, osmium.osm.RELATION)
        if "restriction" in relation.tags and "motorcar" not in relation.tags.get("except", "")
    ]
    wanted = {ref for _, members in relations for _, kind, ref in members if kind == "w"}
    ways = osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.IdFilter(wanted))
    lines = {
        way.id: {"ids": [node.ref for node in way.nodes], "ticks": [(node.y, node.x) for node in way.nodes]}
        for way in ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        if len(way.nodes) > 1
    }
    for kind, members in relations:
        by_role = {
            role: [lines.get(ref) for each, kind, ref in members if (each, kind) == (role, "w")]
            for role in ("from", "via", "to")
        }
        via_node = next((ref for role, kind, ref in members if (role, kind) == ("via", "n")), None)
        if None in by_role["via"] or (via_node is None and not by_role["via"]):
            continue
        for first in filter(None, by_role["from"]):
            for last in filter(None, by_role["to"]):
                for direction in (1, -1):
                    if via_node in (None, first["ids"][::direction][-1]):
                        rest = [way["ticks"] for way in (*by_role["via"], last)]
                        if points := joined(first["ticks"][::direction][-2:], rest):
                            yield kind, points


def joined(points: list[Tick], lines: list[list[Tick]]) -> list[Tick] | None:
    """`points`, continued along each line but the last, and one step along that."""
    for number, line in enumerate(lines, 1):
        if points[-1] not in (line[0], line[-1]):
            return None
        onward = line[1:] if points[-1] == line[0] else line[-2::-1]
        points = points + (onward[:1] if number == len(lines) else onward)
    return points


def turns_on_streets(path: Path, town: Town) -> tuple[set[Turn], set[Turn]]:
    """The banned turns and the prescribed ones."""
    onward: dict[Tick, set[Tick]] = {}
    for tail, head in steps_of(town, range(len(town.tail))):
        onward.setdefault(tail, set()).add(head)
    banned, prescribed = set(), set()
    for kind, points in mapped_turns(path):
        if all(head in onward.get(tail, ()) for tail, head in pairwise(points)):
            if kind.startswith("only_"):
                prescribed.add(tuple(points))
                for driven in range(2, len(points)):
                    others = onward[points[driven - 1]] - {points[driven]}
                    banned.update((*points[:driven], other) for other in others)
            else:
                banned.add(tuple(points))
    return banned - prescribed, prescribed  # one street may have two prescribed turns


def ask_for_turns(path: Path) -> list[object]:
    """Each trip starts just before a turn and ends just after it, and both routes are checked."""
    town = routing.load_network(path)
    banned, prescribed = turns_on_streets(path, town)

    def is_taken(points: Sequence[Tick], *, turn_rules: bool = True) -> list[bool]:
        line = np.array(points) / 1e7
        origin, destination = (line[0] + line[1]) / 2, (line[-1] + line[-2]) / 2
        if points[0] == points[-1]:  # a U-turn is asked for by way of the junction before it
            origin, destination = (line[0] + 3 * line[1]) / 4, (3 * line[0] + line[1]) / 4
        try:
            result = routing.compare(
                town, tuple(origin), tuple(destination), seed=SEED, turn_rules=turn_rules
            )
        except routing.NoRouteError:
            return [False]
        return [follows(route, points) for route in (result.annealed, result.dijkstra) if route]

    return [
        short_name(path),
        len(banned),
        sum(any(is_taken(points, turn_rules=False)) for points in banned),
        sum(any(is_taken(points)) for points in banned),
        len(prescribed),
        sum(all(is_taken(points)) for points in prescribed),
    ]


def follows(route: Route, points: Sequence[Tick]) -> bool:
    """Whether it makes this turn. Its first and last stretch count as their whole edges."""
    whole = [stretch._replace(start=0.0, end=1.0) for stretch in route.stretches]
    via = set(points[1:-1])
    line: list[Tick] = []
    for point in ticks(route.line(whole)) if whole else []:
        if line[-2:-1] == [point] and {point, line[-1]} <= via:  # shuttling on the via is still the same turn
            line.pop()
        else:
            line.append(point)
    return holds(line, points)


def holds(line: Sequence[Tick], points: Sequence[Tick]) -> bool:
    return any(tuple(line[at : at + len(points)]) == tuple(points) for at in range(len(line)))


class Peer:
    """routx on one extract, for cars and by length. It knows turn restrictions, but no barriers or zones."""

    def __init__(self, path: Path) -> None:
        profile = routx.OsmCustomProfile(
            name="motorcar",
            penalties=[
                routx.OsmPenalty("highway", kind, 1.0) for kind in sorted(tags.highway_kinds("drive"))
            ],
            access=["access", "vehicle", "motor_vehicle", "motorcar"],
        )
        self.graph = routx.Graph()
        self.graph.add_from_osm_file(path, profile)
        # Its own coordinates have single precision.
        wanted = osmium.filter.IdFilter({node.osm_id for node in self.graph.values()})
        nodes = osmium.FileProcessor(path, osmium.osm.NODE).with_filter(wanted)
        exact = {node.id: (node.location.y, node.location.x) for node in nodes}
        self.tick = {node.id: exact[node.osm_id] for node in self.graph.values()}
        self.edges: dict[Step, list[tuple[int, routx.Edge]]] = {}
        for tail in self.tick:
            for edge in self.graph.get_edges(tail):
                self.edges.setdefault((self.tick[tail], self.tick[edge.to]), []).append((tail, edge))

    def line(
        self, ends: Sequence[int], *, without: Collection[Step] = (), u_turns: bool = False
    ) -> list[Tick]:
        removed = [each for step in without for each in self.edges.get(step, ())]
        for tail, edge in removed:
            self.graph.delete_edge(tail, edge.to)
        nodes = self.graph.find_route(*ends, without_turn_around=not u_turns, step_limit=10**8)
        for tail, edge in removed:
            self.graph.set_edge(tail, edge.to, edge.cost)
        return [self.tick[node] for node in nodes]

    def length(self, ends: Sequence[int], **options: Any) -> float:
        line = self.line(ends, **options)
        return distances_along(np.array(line) / 1e7)[-1] if line else math.inf


def check_against_routx(path: Path, count: int) -> list[object]:
    town, peer = routing.load_network(path), Peer(path)
    banned, _ = turns_on_streets(path, town)
    causes: Counter[str] = Counter()
    for ends in random_trips(town, count):
        trip = plan_trip(town, *ends, TripOptions(), two_way=False)
        ours = Route(trip, *dijkstra(trip))
        if abs(peer.length(ends) / ours.length - 1) > SAME_LENGTH:
            causes[cause := explain(trip, ours, peer, ends, banned)] += 1
            if cause == "unexplained":
                print(f"{short_name(path)}: the trip {ends} is unexplained", file=sys.stderr)
    listed = "; ".join(f"{number} {cause}" for cause, number in causes.most_common())
    return [short_name(path), count, count - causes.total(), listed or "–"]


def explain(trip: Trip, ours: Route, peer: Peer, ends: Sequence[int], banned: set[Turn]) -> str:
    """Takes from routx one kind of street after another, and names the kind after which the two agree."""
    town = trip.town
    zone = zones(town).of_edge
    at_barriers = np.isin(town.tail, [barrier.junction for barrier in town.rules.barriers])
    kinds = {
        "barrier": steps_of(town, np.flatnonzero(at_barriers)),
        "destination-only street": steps_of(town, np.flatnonzero(~np.isin(zone, [PUBLIC, *trip.open_zones]))),
        "street or direction closed to cars": peer.edges.keys() - steps_of(town, range(len(town.tail))),
    }
    if not peer.edges.keys() >= steps_of(town, [stretch.edge for stretch in ours.stretches]):
        return "street or direction that a narrower tag opens"
    removed: set[Step] = set()
    for kind, steps in kinds.items():
        removed |= steps
        if abs((theirs := peer.length(ends, without=removed)) / ours.length - 1) <= SAME_LENGTH:
            return kind
    streets = town.street[[stretch.edge for stretch in ours.stretches]]
    least = peer.length(ends, without=removed, u_turns=True)
    if (streets[:-1] == streets[1:]).any() and least * (1 - SAME_LENGTH) <= ours.length < theirs:
        return "U-turn at a junction"
    line = peer.line(ends, without=removed)
    return "banned turn in routx's route" if any(holds(line, turn) for turn in banned) else "unexplained"


def cost_of_rules(path: Path, count: int) -> list[object]:
    town = routing.load_network(path)
    trips = random_trips(town, count)
    seconds = {True: 0.0, False: 0.0}
    for turn_rules in seconds:  # builds the town's graphs, and loads the compiled code
        routing.compare(town, *trips[0], seed=SEED, turn_rules=turn_rules)
    changed = best = 0
    for ends in trips:
        results = {}
        for turn_rules in seconds:
            start = time.process_time()
            results[turn_rules] = routing.compare(town, *ends, seed=SEED, turn_rules=turn_rules)
            seconds[turn_rules] += time.process_time() - start
        changed += bool(results[False].dijkstra.violations)
        best += results[True].is_best
    copies = sum(map(len, results[True].trip.town_arcs.turns.copies.values()))
    ratio = seconds[True] / seconds[False]
    return [
        short_name(path),
        f"{len(town.ids):,}",
        f"{copies:,}",
        changed,
        f"{best} of {count}",
        f"{ratio:.2f}",
    ]


if __name__ == "__main__":
    main()
