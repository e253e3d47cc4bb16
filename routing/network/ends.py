"""Joining a trip's two ends to the town's arcs, and finding whether any route then exists."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from routing.network.arcs import Arcs
from routing.network.connectivity import link_matrix
from routing.network.geometry import great_circle
from routing.network.places.snap import SAME_PLACE_METRES, Spot
from routing.network.rules.zones import PUBLIC, zones
from routing.network.town import Town
from routing.support.arrays import Array


class Stretch(NamedTuple):
    """Part of an edge, between two fractions of its length. It runs against the edge if `start` > `end`."""

    edge: int
    start: float
    end: float


class Link(NamedTuple):
    """An arc that only one trip has."""

    tail: int
    head: int
    stretch: Stretch


class Ends:
    """Two spots in a graph. An end inside a street is only left or only reached, so no route turns there."""

    def __init__(self, town: Town, arcs: Arcs, origin: Spot, destination: Spot, *, two_way: bool) -> None:
        self.town, self.arcs, self.two_way = town, arcs, two_way
        self.origin, self.destination = origin, destination
        self.source = len(town.ids) if origin.junction is None else origin.junction
        if same_spot(origin, destination):
            self.target = self.source
        elif destination.junction is None or destination.junction in arcs.turns.copies:
            self.target = len(town.ids) + 1  # at a split junction, every copy must count as arriving
        else:
            self.target = destination.junction

    @cached_property
    def own_zones(self) -> frozenset[int]:
        """The destination-only zones that hold an end."""
        if not self.town.rules.destination_only:
            return frozenset()
        found = zones(self.town)
        held = set()
        for spot in (self.origin, self.destination):
            if spot.junction is None:  # a street may be destination-only in one direction alone
                held.update(found.of_edge[self.town.edges_of_street(spot.street)].tolist())
            else:
                held.add(found.of_junction.item(spot.junction))
        return frozenset(held - {PUBLIC})

    @cached_property
    def open_zones(self) -> frozenset[int] | None:
        """The zones that the trip may use: its own, and any that enclose an end. None if there is no route."""
        opened = self.own_zones
        if self._are_joined(opened):
            return opened
        if not (self.arcs.zone_arcs.size and self._are_joined(self._all_zones)):
            return None
        turns, zone_arcs = self.arcs.turns, self.arcs.zone_arcs
        while not (ahead := self._reached(opened))[self.target]:
            behind = self._reached(opened, backwards=True)
            if (last := self.destination.junction) is not None:
                behind |= turns.real == last
            # The end that reaches less is the one that is enclosed.
            if ahead.sum() <= behind.sum():
                blocking = ahead[turns.tail[zone_arcs]] & ~ahead[turns.head[zone_arcs]]
            else:
                blocking = behind[turns.head[zone_arcs]] & ~behind[turns.tail[zone_arcs]]
            opened = opened.union(self._zone_of_arc[blocking].tolist())
        return opened

    def links(self, open_zones: Collection[int]) -> list[Link]:
        if self.source == self.target:
            return []
        links = self._part_streets
        if open_zones and self.arcs.zone_arcs.size:
            turns, chosen = self.arcs.turns, self.arcs.zone_arcs[np.isin(self._zone_of_arc, list(open_zones))]
            links = links + _whole_edges(turns.tail[chosen], turns.head[chosen], turns.edge[chosen])
        if self.destination.junction in self.arcs.turns.copies:
            real = self.arcs.turns.real
            arrivals = [link for link in links if real[link.head] == self.destination.junction]
            links = links + [link._replace(head=self.target) for link in (*arrivals, *self._town_arrivals)]
        return links

    def junctions_reached(self, *, backwards: bool = False) -> int:
        """How many of the town's junctions the origin reaches or, `backwards`, reach the destination."""
        reached = self.arcs.turns.real[self._reached(self._all_zones, backwards=backwards)]
        return len(np.unique(reached[reached < len(self.town.ids)]))

    @cached_property
    def _zone_of_arc(self) -> Array:
        return zones(self.town).of_edge[self.arcs.turns.edge[self.arcs.zone_arcs]]

    @cached_property
    def _all_zones(self) -> list[int]:
        return np.unique(self._zone_of_arc).tolist()

    @cached_property
    def _town_arrivals(self) -> list[Link]:
        arcs, junction = self.arcs, self.destination.junction
        assert junction is not None
        arriving = np.flatnonzero(np.isin(arcs.head, [junction, *arcs.turns.copies[junction]]))
        return _whole_edges(arcs.tail[arriving], arcs.head[arriving], arcs.edge[arriving])

    @cached_property
    def _part_streets(self) -> list[Link]:
        town, turns = self.town, self.arcs.turns
        leaving, arriving = self._passages(self.origin), self._passages(self.destination)
        links = []
        for edge, at, goal in leaving:
            head = turns.head.item(edge) if goal else town.tail.item(edge)
            links.append(Link(self.source, head, Stretch(edge, at, goal)))
        for edge, at, goal in arriving:
            tails = turns.entries(edge) if goal else [town.head.item(edge)]
            links += [Link(tail, self.target, Stretch(edge, 1 - goal, at)) for tail in tails]
        links += [
            Link(self.source, self.target, Stretch(edge, first, last))
            for edge, first, goal in leaving
            for other, last, other_goal in arriving
            if (edge, goal) == (other, other_goal) and abs(goal - last) <= abs(goal - first)
        ]
        return links

    def _passages(self, spot: Spot) -> list[Stretch]:
        """Each way on from a spot inside a street to the end of an edge."""
        if spot.junction is not None:
            return []
        passages = []
        for edge in self.town.edges_of_street(spot.street):
            fraction = spot.fraction if self.town.along_street[edge] else 1 - spot.fraction
            passages.append(Stretch(edge, fraction, 1.0))
            if self.two_way:
                passages.append(Stretch(edge, fraction, 0.0))
        return passages

    def _are_joined(self, open_zones: Collection[int]) -> bool:
        # Nearly always both ends lead into one district, which settles it without a look at the whole town.
        links = self.links(open_zones)
        ahead = _closure(self.source, [(link.tail, link.head) for link in links])
        behind = _closure(self.target, [(link.head, link.tail) for link in links])
        districts = self.arcs.districts
        return bool(set(districts[ahead]) & set(districts[behind]) or self._reached(open_zones)[self.target])

    def _reached(self, open_zones: Collection[int], *, backwards: bool = False) -> Array:
        count = len(self.arcs.xy)
        tail, head = np.array([link[:2] for link in self.links(open_zones)], np.int64).reshape(-1, 2).T
        matrix = self.arcs.links + link_matrix(tail, head, count)
        matrix, start = (matrix.T, self.target) if backwards else (matrix, self.source)
        reached = np.zeros(count, bool)
        reached[breadth_first_order(matrix, start, return_predecessors=False)] = True
        return reached


def same_spot(start: Spot, end: Spot) -> bool:
    """Rounding must not send a trip round the block to a point a millimetre behind its start."""
    same_street = (start.junction, start.street) == (end.junction, end.street)
    return same_street and bool(great_circle(*start.point, *end.point) <= SAME_PLACE_METRES)


def _whole_edges(tail: Array, head: Array, edge: Array) -> list[Link]:
    rows = zip(tail.tolist(), head.tolist(), edge.tolist(), strict=True)
    return [Link(tail, head, Stretch(edge, 0.0, 1.0)) for tail, head, edge in rows]


def _closure(start: int, steps: list[tuple[int, int]]) -> list[int]:
    """What these steps alone reach from `start`."""
    onward: dict[int, list[int]] = {}
    for tail, head in steps:
        onward.setdefault(tail, []).append(head)
    reached = [start]
    for junction in reached:
        reached += onward.pop(junction, ())
    return reached
