"""The classical route that the annealer is measured against."""

import math
from typing import NamedTuple

from routing.comparison.dijkstra import dijkstra
from routing.comparison.negative_costs import bellman_ford, plain_dijkstra
from routing.comparison.route import Route
from routing.network.trip import Trip

SAME_COST = 1e-9  # relative; routes closer than this are equally short


class Algorithm(NamedTuple):
    name: str
    implementation: str  # whose code is timed
    caveat: str = ""  # to follow its name wherever its time is set beside ours


def algorithm_for(trip: Trip) -> Algorithm:
    return (
        Algorithm("Bellman-Ford", "NetworkX", ", which is plain Python, so this shows no speed-up")
        if trip.has_negative_costs
        else Algorithm("Dijkstra", "SciPy")
    )


def best_route(trip: Trip, at_most: float = math.inf) -> Route:
    """`at_most` is the cost of any known route."""
    return Route(trip, *(bellman_ford(trip) if trip.has_negative_costs else dijkstra(trip, at_most)))


def wrong_dijkstra_route(trip: Trip, best: Route) -> Route | None:
    """What Dijkstra's algorithm gives, if negative costs lead it astray."""
    if not trip.has_negative_costs or trip.source == trip.target:
        return None
    route = Route(trip, *plain_dijkstra(trip))
    return route if route.cost - best.cost > SAME_COST * best.gross_cost else None
