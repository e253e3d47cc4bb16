"""The routes that cars may take. Each is read out of a sample of the directed model, as for a single trip."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from routing.network.arcs import cost_rates
from routing.network.trip import Stretch, Trip
from routing.samplers.catalog import make_solver
from routing.solve.options import Options
from routing.solve.search import search
from routing.solve.trace import Trace
from routing.support.arrays import Array
from routing.traffic.roads import Journey, Links, Roads, Stretches, usage_matrix

ROUTE_SOLVER = "sa"
_SHORTEST_METRES = 200.0


class RouteAnnealer:
    """Anneals one journey's route at a time, on the costs that were last set."""

    def __init__(self, roads: Roads, seed: int, must_stop: Callable[[], bool]) -> None:
        self.anneals = self.reads = 0
        self._roads, self._must_stop = roads, must_stop
        self._options = Options(weight="time", solver=ROUTE_SOLVER, seed=seed, turn_rules=roads.turn_rules)
        self._solver = make_solver(self._options, must_stop)
        self.set_costs(roads.town.time)

    def set_costs(self, edge_costs: Array) -> None:
        self._edge_costs = edge_costs
        self._arcs = self._roads.priced(edge_costs)
        # A town keeps what searches derive from its arcs, which must not be mixed with what they derive from these.
        self._town = replace(self._roads.town, time=edge_costs)

    def anneal(self, journey: Journey, likely_cost: float = 0.0) -> Stretches | None:
        """None if no sample held a route. `likely_cost`, that of an earlier offer, sets the first piece's size."""
        links = journey.links.cheapest(self._edge_costs)
        if journey.source == journey.target:
            return links.route(np.zeros(0, np.int64))
        trip, trace = self._trip(journey, links, likely_cost), Trace(stop=self._must_stop)
        search(trip, self._options, self._solver, trace)
        self.anneals += 1
        self.reads += trace.reads
        if trace.route is None:
            return None
        return Stretches(*map(np.array, zip(*map(trip.stretch, trace.route.tolist()), strict=True)))

    def _trip(self, journey: Journey, links: Links, likely_cost: float) -> Trip:
        arcs, town, costs = self._arcs, self._roads.town, links.costs(self._edge_costs)
        xy = arcs.xy.copy()
        ends = np.array([journey.origin.point, journey.destination.point])
        xy[len(town.ids) : len(town.ids) + 2] = town.flat_map.project(ends)
        # A jam makes a trip far dearer than its distance suggests, and then a first piece of the usual size is wasted.
        metres = max(math.dist(xy[journey.source], xy[journey.target]), _SHORTEST_METRES)
        arcs = replace(arcs, usual_rate=max(arcs.usual_rate, likely_cost / metres))
        return Trip(
            town=self._town,
            weight="time",
            two_way=False,
            obeys_rules=self._roads.turn_rules,
            origin=journey.origin,
            destination=journey.destination,
            source=journey.source,
            target=journey.target,
            town_arcs=arcs,
            part_streets=list(map(Stretch, links.edge.tolist(), links.start.tolist(), links.end.tolist())),
            open_zones=journey.open_zones,
            tail=np.append(arcs.tail, links.tail),
            head=np.append(arcs.head, links.head),
            cost=np.append(arcs.cost, costs),
            xy=xy,
            least_rate=cost_rates(xy, links.tail, links.head, costs).min(initial=arcs.least_rate),
            warnings=[],
        )


class Offers:
    """Every distinct route that has been annealed. They keep their numbers as more come."""

    def __init__(self, edge_count: int) -> None:
        self.routes: list[Stretches] = []
        self.journey = np.zeros(0, np.int64)  # of each route
        self.usage = usage_matrix([], edge_count)
        self._seen: set[tuple[int, bytes]] = set()

    def add(self, found: list[tuple[int, Stretches]]) -> None:
        """Takes routes with their journeys' numbers, and keeps those that are new."""
        new = {(journey, route.edge.tobytes()): route for journey, route in found}
        new = {key: route for key, route in new.items() if key not in self._seen}
        self._seen.update(new)
        self.routes += new.values()
        self.journey = np.append(self.journey, np.array([journey for journey, _ in new], np.int64))
        added = usage_matrix(list(new.values()), self.usage.shape[1])
        self.usage = sparse.vstack((self.usage, added), format="csr")
