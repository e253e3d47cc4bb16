"""Checking a route against the rules, for routes that were free to break them."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from routing.network.rules import wording
from routing.network.rules.records import Restriction
from routing.network.rules.turns import Courses, Run
from routing.network.rules.zones import PUBLIC, zones
from routing.network.town import Town

Stretches = Sequence[tuple[int, float, float]]  # as a route's: an edge, and two fractions of its length


class Violation(NamedTuple):
    kind: str  # "turn", "barrier" or "through_traffic"
    rule: str  # such as "no_left_turn", "bollard" or "destination"
    point: tuple[float, float]
    street: str  # the street that it enters
    node: Hashable
    text: str


def violations(town: Town, stretches: Stretches, open_zones: Collection[int]) -> list[Violation]:
    """Banned turns, then barriers, then destination-only streets; each kind in travelling order."""
    if not town.rules.limit_routes:
        return []
    banned = town.derived("banned runs", lambda: Courses.of(town).banned_by(town.rules.restrictions))
    return [
        *_turns(town, stretches, banned),
        *_barriers(town, stretches),
        *_through_traffic(town, stretches, open_zones),
    ]


def part_time_turns(town: Town, stretches: Stretches) -> list[Violation]:
    """The turns that are banned at some hours."""
    if not town.rules.part_time:
        return []
    banned = town.derived("part-time runs", lambda: Courses.of(town).banned_by(town.rules.part_time))
    return list(_turns(town, stretches, banned))


def _turns(town: Town, stretches: Stretches, banned: dict[Run, Restriction]) -> Iterator[Violation]:
    course_of = Courses.of(town).of_edge
    driven = tuple(course_of.item(edge) ^ (start > end) for edge, start, end in stretches)
    longest = max(map(len, banned), default=0)
    for last in range(1, len(driven)):
        runs = (driven[first : last + 1] for first in range(max(0, last + 1 - longest), last))
        if restriction := next((banned[run] for run in runs if run in banned), None):
            text = wording.describe_restriction(town, restriction)
            yield _on_entering(town, stretches[last], "turn", restriction.kind, text)


def _barriers(town: Town, stretches: Stretches) -> Iterator[Violation]:
    kinds = dict(town.rules.barriers)
    for stretch in stretches[1:]:
        if (kind := kinds.get(_first_junction(town, stretch))) is not None:
            yield _on_entering(town, stretch, "barrier", kind, wording.describe_barrier(kind))


def _through_traffic(town: Town, stretches: Stretches, open_zones: Collection[int]) -> Iterator[Violation]:
    zone_of = zones(town).of_edge
    for zone, run in groupby(stretches, lambda stretch: zone_of.item(stretch[0])):
        if zone != PUBLIC and zone not in open_zones:
            yield _on_entering(town, next(run), "through_traffic", "destination", "No through traffic")


def _first_junction(town: Town, stretch: tuple[int, float, float]) -> int:
    edge, start, end = stretch
    return (town.head if start > end else town.tail).item(edge)


def _on_entering(town: Town, stretch: tuple[int, float, float], kind: str, rule: str, text: str) -> Violation:
    edge, start, _ = stretch
    junction = _first_junction(town, stretch)
    lat, lon = town.points[junction].tolist()
    return Violation(kind, rule, (lat, lon), wording.name_at(town, edge, start), town.ids[junction], text)
