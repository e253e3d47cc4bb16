"""Trimming by straight lines: no route through an arc costs less than the arc plus the crow's flight to and from it."""

from collections.abc import Callable

import numpy as np

from routing.extract.cutter import Cut
from routing.extract.piece import Piece
from routing.network.trip import Trip
from routing.support.arrays import Array

_WIDENING = 1.4


def distances(xy: Array, point: Array) -> Array:
    return np.sqrt((xy[:, 0] - point[0]) ** 2 + (xy[:, 1] - point[1]) ** 2)


class Ellipses:
    """The nested ellipses around a trip's ends."""

    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        self.from_source = distances(trip.xy, trip.xy[trip.source])
        self.to_target = distances(trip.xy, trip.xy[trip.target])
        self.straight = float(self.from_source[trip.target])
        self.rate = trip.least_rate * (1 - 1e-9)
        self.usual_rate = max(trip.town_arcs.usual_rate, self.rate)
        self.bound = trip.cost + self.rate * (self.from_source[trip.tail] + self.to_target[trip.head])

    def arc_bounds(self, piece: Piece) -> Array:
        """No route through each arc of a piece costs less."""
        flight = self.from_source[piece.junctions[piece.tail]] + self.to_target[piece.junctions[piece.head]]
        return piece.cost + self.rate * flight

    def slope(self, piece: Piece) -> Array:
        """For each junction, half of how much nearer the source it is than the target, in metres."""
        return (self.to_target[piece.junctions] - self.from_source[piece.junctions]) / 2

    def within(self, cost: float) -> Array:
        """Marks every arc of every route that costs no more than this."""
        return self.bound <= cost * (1 + 1e-9)

    def bound_outside(self, chosen: Array) -> float:
        """No route that leaves the chosen arcs costs less than this."""
        return float(self.bound[~chosen].min(initial=np.inf))

    def guess(self, cut: Callable[[Array], Cut | None]) -> Cut:
        """An ellipse that is likely to hold the best route, widened until it joins the ends."""
        limit = (self.straight + 200) * (0.6 * self.rate + 0.9 * self.usual_rate)
        while (joined := cut(chosen := self.within(limit))) is None:
            limit = _WIDENING * max(limit, self.bound_outside(chosen))
        return joined
