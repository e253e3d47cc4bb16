"""The banned turns and barriers near a route, for a map to show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from routing.network.geometry import part_of_line
from routing.network.rules import wording
from routing.network.rules.records import Barrier, Restriction
from routing.network.town import Town
from routing.support.arrays import Array

_ARM_METRES = 25.0  # how much of the streets before and after a turn is drawn


class Mark(NamedTuple):
    kind: str  # "turn" or "barrier"
    rule: str  # such as "no_left_turn" or "bollard". An "only_" turn's line is the one that is allowed.
    point: tuple[float, float]
    text: str  # holds street names, which are the user's text
    line: list[tuple[float, float]]  # the turn, in travelling order; empty for a barrier


def marks_near(town: Town, lines: Array | Sequence[Array], metres: float = 60.0) -> list[Mark]:
    """The rules within `metres` of one (lat, lon) line or several, nearest first. Part-time ones are left out."""
    rules: list[Restriction | Barrier] = [*town.rules.restrictions, *town.rules.barriers]
    if not rules or not len(lines):
        return []
    tree = town.derived(
        "rule tree",
        lambda: shapely.STRtree(shapely.points(town.xy[[_junction(town, each) for each in rules]])),
    )
    several = [lines] if np.ndim(lines[0]) == 1 else lines
    routes = shapely.MultiLineString([town.flat_map.project(np.asarray(line)) for line in several])
    near = np.sort(tree.query(routes, predicate="dwithin", distance=metres))
    near = near[np.argsort(shapely.distance(tree.geometries[near], routes), kind="stable")]
    return [_mark(town, rules[index]) for index in near.tolist()]


def _junction(town: Town, rule: Restriction | Barrier) -> int:
    """Where a traveller first meets it."""
    return rule.junction if isinstance(rule, Barrier) else town.head.item(rule.edges[0])


def _mark(town: Town, rule: Restriction | Barrier) -> Mark:
    lat, lon = town.points[_junction(town, rule)].tolist()
    if isinstance(rule, Barrier):
        return Mark("barrier", rule.kind, (lat, lon), wording.describe_barrier(rule.kind), [])

    def arm(edge: int) -> float:
        return _ARM_METRES / max(town.length[edge], _ARM_METRES)

    first, *via, last = rule.edges
    pieces = [
        part_of_line(town.line(first), 1 - arm(first), 1.0),
        *(town.line(edge)[1:] for edge in via),
        part_of_line(town.line(last), 0.0, arm(last))[1:],
    ]
    line = [(point[0], point[1]) for point in np.vstack(pieces).tolist()]
    return Mark("turn", rule.kind, (lat, lon), wording.describe_restriction(town, rule), line)
