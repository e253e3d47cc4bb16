"""A visitor's two ends, placed on the streets, and Dijkstra's route between them."""

import numpy as np

from routing.comparison.dijkstra import dijkstra
from routing.comparison.route import Route
from routing.comparison.run import plan
from routing.network.options import TripOptions
from routing.network.places.snap import Spot, locate
from routing.network.town import Town
from routing.network.trip import Trip
from routing.report.table import Baseline
from routing.solve.options import Options
from routing.support.errors import RoutingError
from routing.support.options import declarations

TRIP_OPTIONS = tuple(declarations(TripOptions))


class Journey:
    """It is kept while the ends stay the same, as reading one may ask the geocoder."""

    def __init__(self, town: Town, ends: tuple[str, str], earlier: "Journey | None" = None) -> None:
        self.town = town
        self.ends = ends
        self.fault: RoutingError | None = None
        known = (
            dict(zip(earlier.ends, earlier.spots, strict=True)) if earlier and earlier.town is town else {}
        )
        self.spots: list[Spot | None] = [
            known.get(text) or self._locate(text, role)
            for text, role in zip(ends, ("origin", "destination"), strict=True)
        ]
        self._baselines: dict[tuple[object, ...], Baseline] = {}

    @property
    def is_complete(self) -> bool:
        return all(self.spots)

    def baseline(self, options: Options) -> Baseline:
        """The trip that these options solve, with Dijkstra's route. Raises NoRouteError if the roads allow none."""
        key = (options.formulation_entry.two_way, *(getattr(options, name) for name in TRIP_OPTIONS))
        if key not in self._baselines:
            trip = plan(self.town, self.spots[0], self.spots[1], options)
            self._baselines[key] = Baseline(trip, _best_route(trip))
        return self._baselines[key]

    def _locate(self, text: str, role: str) -> Spot | None:
        try:
            return locate(self.town, text, role) if text else None
        except RoutingError as error:
            self.fault = self.fault or error
            return None


def _best_route(trip: Trip) -> Route:
    if trip.source == trip.target:
        return Route(trip, np.zeros(0, np.int64), 0.0)
    # The search that is timed is told where to stop, as every result's is; SciPy's would cover the whole town.
    arcs, _ = dijkstra(trip)
    return Route(trip, *dijkstra(trip, at_most=float(trip.cost[arcs].sum())))
