"""Trimming by straight lines: no route through an arc costs less than the arc plus the crow's flight to and from it."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from routing.extract.cutter import Cut
from routing.extract.piece import Piece
from routing.network.trip import Trip
from routing.support.arrays import Array
from routing.support.compiled import compiled, compiled_helper

_WIDENING = 1.4
_STRIP = 1.1  # the strip is this much wider than any ellipse of that cost can be


def distances(xy: Array, point: Array) -> Array:
    return np.sqrt((xy[:, 0] - point[0]) ** 2 + (xy[:, 1] - point[1]) ** 2)


def slope(piece: Piece) -> Array:
    """For each junction, half of how much nearer the piece's source it is than its target, in metres."""
    return (distances(piece.xy, piece.xy[piece.target]) - distances(piece.xy, piece.xy[piece.source])) / 2


class Ellipses:
    """The nested ellipses around a trip's ends. What covers the whole town is worked out only if it is asked for."""

    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        self._source, self._target = trip.xy[trip.source], trip.xy[trip.target]
        self.straight = math.dist(self._source, self._target)
        # No part of a route costs less than `floor`, plus `rate` for each metre of its straight line. With negative
        # costs that is true only of a floor so low that nothing is trimmed.
        self.floor = float(np.minimum(trip.cost, 0.0).sum()) if trip.has_negative_costs else 0.0
        self.rate = max(trip.least_rate, 0.0) * (1 - 1e-9)
        self.usual_rate = max(trip.town_arcs.usual_rate, self.rate)

    @cached_property
    def bound(self) -> Array:
        """No route through each arc of the trip costs less."""
        trip = self.trip
        flight = distances(trip.xy, self._source)[trip.tail] + distances(trip.xy, self._target)[trip.head]
        return self.floor + trip.cost + self.rate * flight

    def arc_bounds(self, piece: Piece) -> Array:
        """No route between a piece's own ends that takes each arc costs less."""
        from_source, to_target = (distances(piece.xy, piece.xy[end]) for end in (piece.source, piece.target))
        return self.floor + piece.cost + self.rate * (from_source[piece.tail] + to_target[piece.head])

    def near(self, stretch: Array, arcs: Array) -> Array:
        """Those of the arcs that a cheaper way round this stretch of a route might take."""
        trip, chosen = self.trip, np.zeros(len(self.trip.cost), bool)
        ends, limit = (
            (int(trip.tail[stretch[0]]), int(trip.head[stretch[-1]])),
            (trip.cost[stretch].sum() - self.floor) * (1 + 1e-9),
        )
        _mark_within(trip.tail, trip.head, trip.cost, trip.xy, *ends, arcs, self.rate, float(limit), chosen)
        return np.flatnonzero(chosen)

    def within(self, cost: float) -> Array:
        """Marks every arc of every route that costs no more than this."""
        return self._select(cost)[0]

    def bound_outside(self, chosen: Array) -> float:
        """No route that leaves the chosen arcs costs less than this."""
        return float(self.bound[~chosen].min(initial=np.inf))

    def guess(self, cut: Callable[[Array], Cut | None]) -> tuple[Cut, float]:
        """An ellipse that is likely to hold the best route, widened until it joins the ends; and its bound outside."""
        limit = math.inf if self.floor else (self.straight + 200) * (0.6 * self.rate + 0.9 * self.usual_rate)
        while True:
            chosen, outside = self._select(limit)
            if joined := cut(chosen):
                return joined, outside
            limit = _WIDENING * max(limit, outside)

    def _select(self, cost: float) -> tuple[Array, float]:
        """The arcs within an ellipse, and a bound on routes that leave it. Only a strip of the town is looked at."""
        trip, limit = self.trip, (cost - self.floor) * (1 + 1e-9)
        by_east, easts = trip.town.derived(("arcs by east", trip.graph_key), self._arcs_by_east)
        middle = (self._source[0] + self._target[0]) / 2
        reach = _STRIP * limit / (2 * self.rate) + 1 if self.rate else math.inf
        first, last = easts.searchsorted((middle - reach, middle + reach))
        chosen = np.zeros(len(trip.cost), bool)
        outside = math.inf if last - first == len(easts) else _STRIP * limit
        for arcs in (by_east[first:last], np.arange(len(easts), len(trip.cost))):
            graph = trip.tail, trip.head, trip.cost, trip.xy, trip.source, trip.target
            outside = min(outside, _mark_within(*graph, arcs, self.rate, limit, chosen))
        return chosen, self.floor + outside

    def _arcs_by_east(self) -> tuple[Array, Array]:
        """The town's arcs in order of how far east they start, and how far that is."""
        easts = self.trip.xy[self.trip.town_arcs.tail, 0]
        order = np.argsort(easts)
        return order, easts[order]


@compiled
def _mark_within(
    tail: Array,
    head: Array,
    cost: Array,
    xy: Array,
    source: int,
    target: int,
    arcs: Array,
    rate: float,
    limit: float,
    chosen: Array,
) -> float:
    """Marks each of `arcs` whose bound is within the limit. Returns the least bound of the others."""
    outside = np.inf
    for arc in arcs:
        flight = _distance(xy, source, tail[arc]) + _distance(xy, head[arc], target)
        bound = cost[arc] + rate * flight
        chosen[arc] = bound <= limit
        outside = min(outside, bound if bound > limit else np.inf)
    return outside


@compiled_helper
def _distance(xy: Array, one: int, other: int) -> float:
    return math.sqrt((xy[one, 0] - xy[other, 0]) ** 2 + (xy[one, 1] - xy[other, 1]) ** 2)
