"""Which streets to try first, when not all of them fit. They are ranked by straight lines, road class and reach.

Each function scores the given arcs as a way round one stretch of a route. Lower is better, and infinite cannot help.
"""

from itertools import pairwise

import numpy as np

from routing.extract.ellipse import distances
from routing.network.trip import Trip
from routing.support.arrays import Array

# A detour counts for less on a bigger road, so that a piece reaches far along main roads and little into side streets.
_MAIN_ROADS = np.array([0.15, 0.2, 0.3, 1.0])


def by_detour(
    trip: Trip, stretch: Array, arcs: Array, *, main_roads: float = 0.0, bend: float = 0.0
) -> Array:
    """How far each arc strays from the straight line between the stretch's ends.

    `main_roads` is how much road class counts, from 0. With `bend`, from -1 to 1, the line bows out to one side,
    by that share of the most that a route of the stretch's length could.
    """
    tail, head = trip.xy.take(trip.tail[arcs], axis=0), trip.xy.take(trip.head[arcs], axis=0)
    start, end = trip.xy[trip.tail[stretch[0]]], trip.xy[trip.head[stretch[-1]]]
    straight = float(np.hypot(*(end - start)))
    corners = [start, end]
    if bend:
        length = np.hypot(*(trip.xy[trip.head[stretch]] - trip.xy[trip.tail[stretch]]).T).sum()
        across = np.array([start[1] - end[1], end[0] - start[0]]) / max(straight, 1.0)
        corners.insert(1, (start + end + bend * across * np.sqrt(max(length**2 - straight**2, 0))) / 2)
    flights = [
        distances(tail, one) + distances(head, other) - np.hypot(*(other - one))
        for one, other in pairwise(corners)
    ]
    detour = np.minimum.reduce(flights) + np.sqrt(np.square(head - tail) @ (1, 1))
    return detour * _MAIN_ROADS[trip.town.rank[trip.edges(arcs)]] ** main_roads if main_roads else detour


def by_reach(trip: Trip, stretch: Array, arcs: Array, *, most_streets: int) -> Array:
    """How many streets away from the stretch each arc is, whatever their lengths and directions."""
    tail, head = trip.tail[arcs], trip.head[arcs]
    is_reached = np.zeros(len(trip.xy), bool)
    is_reached[trip.tail[stretch]] = is_reached[trip.head[stretch]] = True
    scores = np.full(len(arcs), np.inf)
    for streets in range(most_streets):
        new = np.flatnonzero((is_reached[tail] | is_reached[head]) & (scores == np.inf))
        scores[new] = streets
        is_reached[tail[new]] = is_reached[head[new]] = True
    return scores
