"""A visitor's two ends, placed on the streets, and Dijkstra's route between them."""

import threading
from collections.abc import Hashable, Sequence
from weakref import WeakValueDictionary

import numpy as np

from routing.comparison.baseline import best_route
from routing.comparison.route import Route
from routing.comparison.run import plan
from routing.network.options import TripOptions
from routing.network.places.snap import Spot, locate
from routing.network.town import Town
from routing.network.trip import Trip
from routing.page.compare.link import ROLES
from routing.report.table import Baseline
from routing.solve.options import Options
from routing.support.errors import RoutingError
from routing.support.options import declarations

TRIP_OPTIONS = tuple(declarations(TripOptions))

# Visitors who ask for one trip get one baseline, and so can share the solves that are measured against it.
_baselines: WeakValueDictionary[Hashable, Baseline] = WeakValueDictionary()
_baselines_lock = threading.Lock()


class Journey:
    """An end that is not chosen yet, or that cannot be placed, has no spot."""

    def __init__(self, town: Town, ends: Sequence[str]) -> None:
        self.town = town
        self.fault: RoutingError | None = None
        self.spots = [self._locate(text, role) for text, role in zip(ends, ROLES.values(), strict=True)]

    @property
    def is_complete(self) -> bool:
        return all(self.spots)

    def baseline(self, options: Options) -> Baseline:
        """The trip that these options solve, with Dijkstra's route. Raises NoRouteError if the roads allow none."""
        of_trip = [getattr(options, name) for name in TRIP_OPTIONS]
        key = self.town, *self.spots, options.formulation_entry.two_way, *of_trip
        if known := _baselines.get(key):
            return known
        trip = plan(self.town, self.spots[0], self.spots[1], options)
        made = Baseline(trip, _best_route(trip))
        with _baselines_lock:
            return _baselines.setdefault(key, made)

    def _locate(self, text: str, role: str) -> Spot | None:
        try:
            return locate(self.town, text, role) if text else None
        except RoutingError as error:
            self.fault = self.fault or error
            return None


def _best_route(trip: Trip) -> Route:
    if trip.source == trip.target:
        return Route(trip, np.zeros(0, np.int64), 0.0)
    first = best_route(trip)
    # The search that is timed is told where to stop, as every result's is; SciPy's would cover the whole town.
    return first if trip.has_negative_costs else best_route(trip, at_most=first.cost)
