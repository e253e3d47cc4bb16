"""Which streets to try next, when not all of them fit. Arcs are ranked by straight lines and road class."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from routing.extract.ellipse import Ellipses, distances
from routing.support.arrays import Array

# A detour counts for less on a bigger road, so that a piece reaches far along main roads and little into side streets.
_MAIN_ROADS = np.array([0.15, 0.2, 0.3, 1.0])
_FINEST_WINDOWS = 63
_WINDOW_SLACK = 1.15


class ArcRankings:
    """`route` gives the arcs of the route so far. Arcs scored infinite cannot help."""

    def __init__(self, ellipses: Ellipses, route: Callable[[], Array], *, allow_longer: bool = False) -> None:
        self._allow_longer = allow_longer  # the answer may have to cost more than the route so far
        self.ellipses = ellipses
        self.trip = ellipses.trip
        self.route = route
        self.overflowed = False  # set by the caller when a ranking's arcs did not all fit

    def __iter__(self) -> Iterator[Array]:
        yield self._window(0, 1, favour=1)
        yield self._window(0, 1)
        yield from self._windows(2, favour=1)
        yield from self._windows(3)
        for side in (0.4, -0.4, 0.8, -0.8):
            yield self._bend(side)
        yield self._window(0, 1, favour=2)
        count = 7
        while self.overflowed and count <= min(_FINEST_WINDOWS, 2 * len(self.route()) + 7):
            self.overflowed = False
            yield from self._windows(count)
            count = 2 * count + 1

    @cached_property
    def _spans(self) -> Array:
        return np.hypot(*(self.trip.xy[self.trip.tail] - self.trip.xy[self.trip.head]).T)

    @cached_property
    def _road_weights(self) -> Array:
        return _MAIN_ROADS[self.trip.town.rank[self.trip.edges(np.arange(len(self.trip.cost)))]]

    def _windows(self, count: int, favour: int = 0) -> Iterator[Array]:
        for index in range(count):
            yield self._window(index / (count + 1), (index + 2) / (count + 1), favour)

    def _window(self, start: float, end: float, favour: int = 0) -> Array:
        """The detour from the straight line between two fractions of the way along the route."""
        trip, route = self.trip, self.route()
        along = np.append(0, np.cumsum(trip.cost[route]))
        first = min(int(np.searchsorted(along, start * along[-1], "right")), len(route)) - 1
        last = min(int(np.searchsorted(along, end * along[-1])), len(route))
        ends = trip.xy[np.append(trip.tail[route], trip.target)[[first, last]]]
        flight = distances(trip.xy, ends[0])[trip.tail] + distances(trip.xy, ends[1])[trip.head]
        detour = (flight + self._spans - np.hypot(*(ends[1] - ends[0]))) * self._road_weights**favour
        near = trip.cost + self.ellipses.rate * flight <= _WINDOW_SLACK * (along[last] - along[first])
        return np.where(near | self._allow_longer, detour, np.inf)

    def _bend(self, side: float) -> Array:
        """The detour from a line that bends out to one side of the trip, to try another corridor."""
        trip, ellipses = self.trip, self.ellipses
        source, target = trip.xy[trip.source], trip.xy[trip.target]
        width = np.sqrt(max(self._spans[self.route()].sum() ** 2 - ellipses.straight**2, 0))
        across = np.array([source[1] - target[1], target[0] - source[0]]) / max(ellipses.straight, 1.0)
        via = distances(trip.xy, (source + target + across * width * side) / 2)
        outward = ellipses.from_source[trip.tail] + via[trip.head] - via[trip.source]
        homeward = via[trip.tail] + ellipses.to_target[trip.head] - via[trip.target]
        return (np.minimum(outward, homeward) + self._spans) * self._road_weights
