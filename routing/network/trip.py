"""The graph of one trip: the town's arcs under one cost, and part-streets for ends between junctions."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from routing.network.connectivity import core, districts, islands, reach
from routing.network.geometry import great_circle
from routing.network.options import TripOptions
from routing.network.places.snap import SAME_PLACE_METRES, Spot, locate, spots_near
from routing.network.town import Town
from routing.support.arrays import Array, cheapest_arcs
from routing.support.errors import NoRouteError

_STUB_JUNCTIONS = 50
_STUB_DETOUR_METRES = 75.0
_FAR_SNAP_METRES = 200.0


class Stretch(NamedTuple):
    """Part of an edge, between two fractions of its length. It runs against the edge if `start` > `end`."""

    edge: int
    start: float
    end: float


@dataclass(frozen=True)
class Arcs:
    """The cheapest arc between each pair of junctions. It depends on the town, not on the trip."""

    tail: Array
    head: Array
    cost: Array
    edge: Array
    against: Array  # runs against its edge, in the two-way graph
    least_rate: float  # no arc costs less per straight-line metre
    usual_rate: float


@dataclass(frozen=True)
class Trip:
    """Junctions keep the town's numbers. The two after them are ends that lie inside a street."""

    town: Town
    weight: str
    two_way: bool
    origin: Spot
    destination: Spot
    source: int
    target: int
    town_arcs: Arcs
    part_streets: list[Stretch]  # the arcs after the town's
    tail: Array
    head: Array
    cost: Array
    xy: Array
    least_rate: float
    warnings: list[str]

    def stretch(self, arc: int) -> Stretch:
        arcs = self.town_arcs
        if arc >= len(arcs.edge):
            return self.part_streets[arc - len(arcs.edge)]
        return Stretch(int(arcs.edge[arc]), *((1.0, 0.0) if arcs.against[arc] else (0.0, 1.0)))

    def node_name(self, junction: int) -> Hashable:
        """The network's own id; an end inside a street is "origin" or "destination"."""
        ids = self.town.ids
        return ids[junction] if junction < len(ids) else ("origin", "destination")[junction - len(ids)]

    def points(self, junctions: Array) -> Array:
        """Where these junctions lie, as (lat, lon)."""
        count = len(self.town.ids)
        points = self.town.points[np.minimum(junctions, count - 1)]
        points[junctions == count] = self.origin.point
        points[junctions == count + 1] = self.destination.point
        return points

    def edges(self, arcs: Array) -> Array:
        """The town's edge under each arc."""
        return np.append(self.town_arcs.edge, [part.edge for part in self.part_streets]).astype(np.int64)[
            arcs
        ]


def plan_trip(town: Town, origin: Any, destination: Any, options: TripOptions, *, two_way: bool) -> Trip:
    """Snap both ends, and raise NoRouteError unless the roads join them."""
    weight = options.weight
    start, end = locate(town, origin, "origin"), locate(town, destination, "destination")
    warnings = []
    if not (_same_spot(start, end) or _joined(town, start, end, two_way)):
        nearest = start, end
        start, end = _leave_stubs(town, start, end, two_way)
        warnings += [
            f"The street nearest the {role} is cut off, so the route uses one {new.snap_metres:.0f} m away."
            for role, old, new in zip(("origin", "destination"), nearest, (start, end), strict=True)
            if old != new
        ]
    for role, spot in (("origin", start), ("destination", end)):
        if spot.snap_metres > _FAR_SNAP_METRES:
            warnings.append(f"The {role} is {spot.snap_metres:,.0f} m from the nearest street.")

    arcs = town.derived(("arcs", weight, two_way), lambda: _town_arcs(town, weight, two_way))
    count = len(town.ids)
    source = count if start.junction is None else start.junction
    target = count + 1 if end.junction is None else end.junction
    if _same_spot(start, end):
        target = source
    xy = np.vstack((town.xy, town.flat_map.project(np.array([start.point, end.point]))))
    tail, head, cost, least_rate = arcs.tail, arcs.head, arcs.cost, arcs.least_rate
    parts = [] if source == target else _part_streets(town, start, end, source, target, two_way)
    if parts:
        tails, heads = (np.array([part[side] for part in parts]) for side in (0, 1))
        costs = np.array([town.costs(weight)[edge] * abs(last - first) for *_, (edge, first, last) in parts])
        kept = cheapest_arcs(tails, heads, costs)
        parts = [parts[each] for each in kept]
        tail, head, cost = (
            np.append(tail, tails[kept]),
            np.append(head, heads[kept]),
            np.append(cost, costs[kept]),
        )
        least_rate = min(least_rate, _rates(xy, tails, heads, costs).min(initial=np.inf))
    stretches = [part[2] for part in parts]
    return Trip(
        town=town,
        weight=weight,
        two_way=two_way,
        origin=start,
        destination=end,
        source=source,
        target=target,
        town_arcs=arcs,
        part_streets=stretches,
        tail=tail,
        head=head,
        cost=cost,
        xy=xy,
        least_rate=least_rate,
        warnings=warnings,
    )


def example_trip(town: Town) -> tuple[tuple[float, float], tuple[float, float]]:
    """Two connected points, well apart, on either side of the town's middle."""
    junctions = core(town) if len(core(town)) > 1 else np.array([town.tail[0], town.head[0]])
    xy = town.xy[junctions]
    corners = np.quantile(xy, [0.12, 0.88], axis=0)
    first, second = (town.points[junctions[np.hypot(*(xy - corner).T).argmin()]] for corner in corners)
    return (float(first[0]), float(first[1])), (float(second[0]), float(second[1]))


def _town_arcs(town: Town, weight: str, two_way: bool) -> Arcs:
    tail, head, edge = town.tail, town.head, np.arange(len(town.tail))
    if two_way:
        tail, head, edge = np.append(tail, head), np.append(head, tail), np.append(edge, edge)
    cost = town.costs(weight)[edge]
    kept = cheapest_arcs(tail, head, cost)
    tail, head, cost = tail[kept], head[kept], cost[kept]
    rates = _rates(town.xy, tail, head, cost)
    least, usual = (float(rates.min()), float(np.median(rates))) if rates.size else (0.0, 0.0)
    return Arcs(tail, head, cost, edge[kept], kept >= len(town.tail), least, usual)


def _rates(xy: Array, tail: Array, head: Array, cost: Array) -> Array:
    metres = np.hypot(*(xy[tail] - xy[head]).T)
    return cost[metres > 0] / metres[metres > 0]


def _same_spot(start: Spot, end: Spot) -> bool:
    """Rounding must not send a trip round the block to a point a millimetre behind its start."""
    same_street = (start.junction, start.street) == (end.junction, end.street)
    return same_street and bool(great_circle(*start.point, *end.point) <= SAME_PLACE_METRES)


def _passages(town: Town, spot: Spot, two_way: bool) -> list[tuple[int, float, float]]:
    """Each way through a spot inside a street: the edge, the fraction, and the end it heads for."""
    passages = []
    for edge in np.flatnonzero(town.street == spot.street).tolist():
        fraction = spot.fraction if town.along_street[edge] else 1 - spot.fraction
        passages += [(edge, fraction, 1.0), (edge, fraction, 0.0)][: 1 + two_way]
    return passages


def _part_streets(
    town: Town, start: Spot, end: Spot, source: int, target: int, two_way: bool
) -> list[tuple[int, int, Stretch]]:
    def junction(edge: int, fraction: float) -> int:
        return int((town.head if fraction else town.tail)[edge])

    leaving = _passages(town, start, two_way) if start.junction is None else []
    arriving = _passages(town, end, two_way) if end.junction is None else []
    parts = [(source, junction(edge, goal), Stretch(edge, at, goal)) for edge, at, goal in leaving]
    parts += [(junction(edge, 1 - goal), target, Stretch(edge, 1 - goal, at)) for edge, at, goal in arriving]
    parts += [
        (source, target, Stretch(edge, first, last))
        for edge, first, goal in leaving
        for other, last, other_goal in arriving
        if (edge, goal) == (other, other_goal) and abs(goal - last) <= abs(goal - first)
    ]
    return parts


def _gates(town: Town, start: Spot, end: Spot, two_way: bool) -> tuple[list[int], list[int]]:
    """The first junctions after the start, and the last before the end. -1 marks a direct stretch."""
    parts = _part_streets(town, start, end, -1, -2, two_way)
    first = [head if head >= 0 else -1 for tail, head, _ in parts if tail == -1]
    last = [tail for tail, head, _ in parts if head == -2 and tail >= 0]
    return (
        first if start.junction is None else [start.junction],
        last if end.junction is None else [end.junction],
    )


def _joined(town: Town, start: Spot, end: Spot, two_way: bool) -> bool:
    first, last = _gates(town, start, end, two_way)
    if -1 in first or set(districts(town)[first]) & set(districts(town)[last]):
        return True
    return bool(reach(town, first, two_way=two_way)[last].any())


def _leave_stubs(town: Town, start: Spot, end: Spot, two_way: bool) -> tuple[Spot, Spot]:
    """Move a snapped end off a tiny cut-off part to a street beside it, or explain why there is no route."""
    first, last = _gates(town, start, end, two_way)

    def options(spot: Spot, reached: Array) -> list[Spot]:
        if spot.asked is None or reached.sum() > min(_STUB_JUNCTIONS, len(core(town)) - 1):
            return [spot]
        return [spot, *islice(spots_near(town, spot.asked, spot.snap_metres + _STUB_DETOUR_METRES), 12)]

    starts = options(start, reach(town, first, two_way=two_way))
    ends = options(end, reach(town, last, backwards=True, two_way=two_way))
    pairs = [(one, other) for one in starts for other in ends if not _same_spot(one, other)]
    for pair in sorted(pairs, key=lambda pair: pair[0].snap_metres + pair[1].snap_metres):
        if _joined(town, *pair, two_way):
            return pair
    if islands(town)[first[0]] == islands(town)[last[0]]:
        raise NoRouteError(
            "No route: one-way streets leave no legal way from the origin to the destination; "
            "move one of them, or swap them."
        )
    raise NoRouteError(
        f"No route: the origin and the destination lie in parts of {town.name} with a gap between them "
        "that no street crosses; move one of them, or load a larger area."
    )
