"""From OpenStreetMap's restriction relations to the runs of nodes that they ban or prescribe."""

import math
import re
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from routing.network.rules import tags

Nodes = tuple[int, ...]
Locations = Mapping[int, tuple[float, float]]

# How far each kind of turn bends to the left, in degrees.
_BENDS = {"left_turn": 90.0, "right_turn": -90.0, "straight_on": 0.0, "u_turn": 180.0}
_KINDS = {f"{verb}_{turn}" for verb in ("no", "only") for turn in _BENDS} | {"no_entry", "no_exit", "no_turn"}
_BEND_TOLERANCE = 50.0
_CONDITIONAL = re.compile(r"(?:^|;)\s*(\w+)\s*@\s*(\([^)]*\)|[^;]*)")
_ALWAYS = re.compile(r"24/7|(?:mo-su)?(?:0?0:00-(?:24:00|23:59))?")
_ABOUT_LORRIES = re.compile(r"weight|length|width|height|axle|hazmat|trailer|hgv")
_MOST_MEMBERS = 40  # real restrictions have a handful


class Way(NamedTuple):
    nodes: Sequence[int]
    tags: tags.Tags
    id: int = 0


class Relation(NamedTuple):
    """A turn restriction as it is mapped. Members are ids."""

    id: int
    tags: tags.Tags
    from_ways: Sequence[int]
    via_nodes: Sequence[int]
    via_ways: Sequence[int]
    to_ways: Sequence[int]


class Turn(NamedTuple):
    """`nodes` are the last step of the `from` way, all of the via, and the first step of the `to` way."""

    kind: str
    nodes: Nodes
    relation: int
    hours: str


@dataclass
class Reading:
    turns: list[Turn] = field(default_factory=list)
    clipped: int = 0
    malformed: int = 0


def is_restriction(relation_tags: tags.Tags) -> bool:
    return relation_tags.get("type", "").partition(":")[0] == "restriction"


def read_turns(
    relations: Iterable[Relation],
    ways: Mapping[int, Way],
    closed_ways: Collection[int],
    locations: Locations,
    mode: str,
) -> Reading:
    """`closed_ways` are in the data but not open to this mode; a restriction on them does not arise."""
    reading = Reading()
    for relation in relations:
        kind, hours = _kind_for(relation.tags, mode)
        if not kind.startswith(("no_", "only_")) or kind.endswith("_on_red"):
            continue
        roles = (relation.from_ways, relation.via_ways, relation.to_ways)
        alternatives = [relation.from_ways, relation.to_ways, *([way] for way in relation.via_ways)]
        if any(each and all(way in closed_ways for way in each) for each in alternatives):
            continue
        if kind not in _KINDS or sum(map(len, roles)) > _MOST_MEMBERS:
            reading.malformed += 1
            continue
        missing = {way for role in roles for way in role if way not in ways and way not in closed_ways}
        # Without one of its `to` ways, a prescribed turn would ban a turn that is allowed.
        needed = [*relation.via_ways, *(relation.to_ways if kind.startswith("only_") else ())]
        runs = [] if missing.intersection(needed) else list(_runs(relation, kind, ways, locations, mode))
        if runs:
            reading.turns += [Turn(kind, nodes, relation.id, hours) for nodes in runs]
        elif missing or _is_cut(relation, ways, locations):
            reading.clipped += 1
        else:
            reading.malformed += 1
    return reading


def _kind_for(relation_tags: tags.Tags, mode: str) -> tuple[str, str]:
    """The restriction that holds for this mode, or "", and its hours if it does not always hold."""
    travellers = tags.TRAVELLER_CLASSES[mode]
    excepted = {each.strip() for each in re.split("[;,]", relation_tags.get("except", "").lower())}
    only_for = relation_tags.get("type", "").partition(":")[2]  # the older form, type=restriction:hgv
    if excepted.intersection(travellers) or (only_for and only_for not in travellers):
        return "", ""
    keys = [f"restriction:{traveller}" for traveller in travellers]
    if mode != "walk" or only_for:
        keys.append("restriction")
    for key in keys:
        if kind := relation_tags.get(key):
            return kind.strip().lower(), ""
    for key in keys:
        for kind, condition in _CONDITIONAL.findall(relation_tags.get(f"{key}:conditional", "")):
            hours = condition.strip("() ")
            if kind != "none" and not _ABOUT_LORRIES.search(hours):
                return kind.lower(), "" if _ALWAYS.fullmatch("".join(hours.lower().split())) else hours
    return "", ""


def _is_cut(relation: Relation, ways: Mapping[int, Way], locations: Locations) -> bool:
    """Whether the extract dropped a member, or some of a member's nodes."""
    if not (relation.from_ways and relation.to_ways and (relation.via_nodes or relation.via_ways)):
        return True
    members = (*relation.from_ways, *relation.via_ways, *relation.to_ways)
    return any(node not in locations for way in members if way in ways for node in ways[way].nodes)


def _runs(
    relation: Relation, kind: str, ways: Mapping[int, Way], locations: Locations, mode: str
) -> Iterator[Nodes]:
    def steps(way: int) -> list[tuple[int, int]]:
        return _steps(ways[way], locations, mode) if way in ways else []

    via_steps = {step: way for way in relation.via_ways for step in steps(way)}
    for from_way, to_way in product(dict.fromkeys(relation.from_ways), dict.fromkeys(relation.to_ways)):
        arriving, leaving = steps(from_way), steps(to_way)
        if relation.via_ways:
            starts, ends = {head for _, head in arriving}, {tail for tail, _ in leaving}
            vias = _via_paths(via_steps, set(relation.via_ways), starts, ends)
        else:
            vias = [(node,) for node in relation.via_nodes[:_MOST_MEMBERS]]
        runs = [
            (before, *via, after)
            for via in vias
            for before in dict.fromkeys(tail for tail, head in arriving if head == via[0])
            for after in dict.fromkeys(head for tail, head in leaving if tail == via[-1])
        ]
        if from_way == to_way and not relation.via_ways and kind.endswith("u_turn"):
            yield from (run for run in runs if run[0] == run[-1])
        else:
            yield from _meant(runs, kind, locations)


def _steps(way: Way, locations: Locations, mode: str) -> list[tuple[int, int]]:
    """Each step between neighbouring nodes that may be travelled."""
    forward, backward = tags.directions(way.tags, mode)
    steps = [(a, b) for a, b in pairwise(way.nodes) if a != b and a in locations and b in locations]
    return steps * forward + [(b, a) for a, b in steps] * backward


def _via_paths(
    way_of_step: Mapping[tuple[int, int], int], via_ways: set[int], starts: set[int], ends: set[int]
) -> list[Nodes]:
    """The paths from a start to an end that use every via way, however those are ordered or drawn."""
    onward: dict[int, list[int]] = {}
    for tail, head in way_of_step:
        onward.setdefault(tail, []).append(head)
    paths = []
    for start in sorted(starts & onward.keys())[:_MOST_MEMBERS]:
        came_from, waiting = {start: start}, deque([start])
        while waiting:
            node = waiting.popleft()
            for following in onward.get(node, ()):
                if following not in came_from:
                    came_from[following] = node
                    waiting.append(following)
        for end in sorted(ends & came_from.keys())[:_MOST_MEMBERS]:
            path = [end]
            while path[-1] != start:
                path.append(came_from[path[-1]])
            path.reverse()
            if {way_of_step[step] for step in pairwise(path)} == via_ways:
                paths.append(tuple(path))
    return paths


def _meant(runs: list[Nodes], kind: str, locations: Locations) -> list[Nodes]:
    """A way that passes through the via gives several runs. The direction in the kind tells them apart."""
    wanted = _BENDS.get(kind.partition("_")[2])
    if len(runs) < 2 or wanted is None:
        return runs
    error = {run: abs(math.remainder(_bend(run, locations) - wanted, 360)) for run in runs}
    return [run for run in runs if error[run] <= _BEND_TOLERANCE] or [min(runs, key=error.__getitem__)]


def _bend(run: Nodes, locations: Locations) -> float:
    """Degrees to the left, between the first step and the last."""

    def heading(tail: int, head: int) -> float:
        (lat1, lon1), (lat2, lon2) = locations[tail], locations[head]
        east = math.remainder(lon2 - lon1, 360) * math.cos(math.radians(lat1))
        return math.degrees(math.atan2(lat2 - lat1, east))

    return heading(run[-2], run[-1]) - heading(run[0], run[1])
