"""From OpenStreetMap's restriction relations to the runs of nodes that they ban or prescribe."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from routing.network.rules import hours, tags

Nodes = tuple[int, ...]
Locations = Mapping[int, tuple[float, float]]

# How far each kind of turn bends to the left, in degrees.
_BENDS = {"left_turn": 90.0, "right_turn": -90.0, "straight_on": 0.0, "u_turn": 180.0}
_KINDS = {f"{verb}_{turn}" for verb in ("no", "only") for turn in _BENDS} | {"no_entry", "no_exit", "no_turn"}
_BEND_TOLERANCE = 50.0
_MOST_MEMBERS = 40  # real restrictions have a handful
_MOST_VIA_STEPS = 3_000  # tried for one restriction; real via ways barely branch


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
        alternatives = [relation.from_ways, relation.to_ways, *([way] for way in relation.via_ways)]
        if any(each and all(way in closed_ways for way in each) for each in alternatives):
            continue
        members = (*relation.from_ways, *relation.via_ways, *relation.to_ways)
        missing = {way for way in members if way not in ways and way not in closed_ways}
        for kind, when in _kinds_for(relation.tags, mode).items():
            if not kind.startswith(("no_", "only_")) or kind.endswith("_on_red"):
                continue
            if kind not in _KINDS or len(members) > _MOST_MEMBERS:
                reading.malformed += 1
                continue
            # Without one of its `to` ways, a prescribed turn would ban a turn that is allowed.
            needed = [*relation.via_ways, *(relation.to_ways if kind.startswith("only_") else ())]
            runs = [] if missing.intersection(needed) else list(_runs(relation, kind, ways, locations, mode))
            if runs:
                reading.turns += [Turn(kind, nodes, relation.id, when) for nodes in runs]
            elif missing or _is_cut(relation, ways, locations):
                reading.clipped += 1
            else:
                reading.malformed += 1
    return reading


def _kinds_for(relation_tags: tags.Tags, mode: str) -> dict[str, str]:
    """The restrictions that hold for this mode, each with its hours, or with "" if it always holds."""
    travellers = tags.TRAVELLER_CLASSES[mode]
    excepted = {each.strip() for each in re.split("[;,]", relation_tags.get("except", "").lower())}
    only_for = relation_tags.get("type", "").partition(":")[2]  # the older form, type=restriction:hgv
    if excepted.intersection(travellers) or (only_for and only_for not in travellers):
        return {}
    keys = [f"restriction:{traveller}" for traveller in travellers]
    if mode != "walk" or only_for:
        keys.append("restriction")
    for key in keys:
        if kind := relation_tags.get(key):
            return {kind.strip().lower(): ""}
    return hours.by_value(relation_tags.get(f"{key}:conditional", "") for key in keys)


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
            vias = _via_paths(via_steps, Counter(relation.via_ways), starts, ends)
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
    way_of_step: Mapping[tuple[int, int], int], listings: Mapping[int, int], starts: set[int], ends: set[int]
) -> list[Nodes]:
    """The paths from a start to an end that use every via way, however those are ordered or drawn.

    A path may come back to a node, as round a loop. It goes back along a way only if `listings` has that twice.
    """
    onward: dict[int, list[int]] = {}
    for tail, head in way_of_step:
        onward.setdefault(tail, []).append(head)
    paths: list[Nodes] = []
    waiting: list[Nodes] = [(start,) for start in sorted(starts & onward.keys(), reverse=True)]
    for _ in range(_MOST_VIA_STEPS):
        if not waiting or len(paths) == _MOST_MEMBERS:
            break
        path = waiting.pop()
        taken = set(pairwise(path))
        if path[-1] in ends and {way_of_step[step] for step in taken} == listings.keys():
            paths.append(path)
            continue
        for following in onward.get(path[-1], ()):
            step = (path[-1], following)
            if step not in taken and (step[::-1] not in taken or listings[way_of_step[step]] > 1):
                waiting.append((*path, following))
    return paths


def _meant(runs: list[Nodes], kind: str, locations: Locations) -> list[Nodes]:
    """A way that passes through the via gives several runs. The direction in the kind tells them apart."""
    wanted = _BENDS.get(kind.partition("_")[2])
    if len(runs) < 2 or wanted is None:
        return runs
    error = {run: abs(math.remainder(_bend(run, locations) - wanted, 360)) for run in runs}
    least = min(error.values())
    return [run for run in runs if error[run] <= _BEND_TOLERANCE] or [
        run for run in runs if error[run] == least
    ]


def _bend(run: Nodes, locations: Locations) -> float:
    """Degrees to the left, between the first step and the last."""

    def heading(tail: int, head: int) -> float:
        (lat1, lon1), (lat2, lon2) = locations[tail], locations[head]
        east = math.remainder(lon2 - lon1, 360) * math.cos(math.radians(lat1))
        return math.degrees(math.atan2(lat2 - lat1, east))

    return heading(run[-2], run[-1]) - heading(run[0], run[1])
