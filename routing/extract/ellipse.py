"""Trimming by straight lines: no route through an arc costs less than the arc plus the crow's flight to and from it."""

import numpy as np

from routing.arrays import Array
from routing.extract.piece import Piece, cut_piece
from routing.network.trip import Trip

_WIDENING = 1.25


def distances(xy: Array, junction: int) -> Array:
    offset = xy - xy[junction]
    return np.sqrt(offset[:, 0] ** 2 + offset[:, 1] ** 2)


class Ellipses:
    """The nested ellipses around a trip's ends."""

    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        self.from_source, self.to_target = distances(trip.xy, trip.source), distances(trip.xy, trip.target)
        self.straight = float(self.from_source[trip.target])
        flight = self.from_source[trip.tail] + self.to_target[trip.head]
        self.floor = trip.cost + trip.least_rate * (1 - 1e-9) * flight
        # A guess at the same thing, in metres, which ignores how fast the fastest road is.
        self.detour = flight + np.hypot(*(trip.xy[trip.tail] - trip.xy[trip.head]).T)

    def within(self, cost: float) -> Array:
        """Marks every arc of every route that costs no more than this."""
        return self.floor <= cost * (1 + 1e-9)

    def floor_outside(self, chosen: Array) -> float:
        """No route that leaves the chosen arcs costs less than this."""
        return float(self.floor[~chosen].min(initial=np.inf))

    def guess(self, stretch: float, margin: float) -> tuple[Array, Piece]:
        """The arcs within `stretch` times the straight line plus `margin` metres, widened until they join the ends."""
        limit = self.straight * stretch + margin
        while (piece := cut_piece(self.trip, chosen := self.detour <= limit)) is None:
            if chosen.all():
                raise AssertionError("the trip was checked to have a route")
            limit = limit * _WIDENING + 1.0
        return chosen, piece
