"""The graph that all the trips share, and each trip's own links to it. Nothing here searches for a route."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from routing.network.arcs import Arcs, cost_rates, town_arcs
from routing.network.ends import Ends
from routing.network.options import TripOptions
from routing.network.places.snap import Spot
from routing.network.rules.zones import PUBLIC, zones
from routing.network.town import Town
from routing.network.trip import plan_trip
from routing.support.arrays import Array, cheapest_arcs, offsets
from routing.support.errors import NoRouteError


class Stretches(NamedTuple):
    """A route: the town's edges in turn, each from the fraction `start` of its length to the fraction `end`."""

    edge: Array
    start: Array
    end: Array


class Links(NamedTuple):
    """Arcs between junctions, each along a stretch of one edge."""

    tail: Array
    head: Array
    edge: Array
    start: Array
    end: Array

    @classmethod
    def of_whole_edges(cls, arcs: Arcs) -> "Links":
        return cls(arcs.tail, arcs.head, arcs.edge, np.zeros(len(arcs.edge)), np.ones(len(arcs.edge)))

    @classmethod
    def joined(cls, parts: Sequence["Links"]) -> "Links":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def share(self) -> Array:
        """How much of its edge each covers. A car counts towards the edge's load by that much."""
        return self.end - self.start

    def take(self, arcs: Array) -> "Links":
        return Links(*(column[arcs] for column in self))

    def route(self, arcs: Array) -> Stretches:
        return Stretches(self.edge[arcs], self.start[arcs], self.end[arcs])

    def costs(self, edge_costs: Array) -> Array:
        return edge_costs[self.edge] * self.share

    def cheapest(self, edge_costs: Array) -> "Links":
        """Without the dearer of parallel arcs, by tail and then head."""
        return self.take(cheapest_arcs(self.tail, self.head, self.costs(edge_costs)))


@dataclass(frozen=True, kw_only=True)
class Journey:
    """A trip whose ends lie on the streets, and which has a legal route. Junctions are numbered as in a `Trip`."""

    trip: int  # its place in the user's list
    cars: float
    origin: Spot
    destination: Spot
    source: int
    target: int
    links: Links  # the arcs that only this trip has
    open_zones: frozenset[int]
    warnings: Sequence[str]


class Roads:
    """Unlike one car's graph, this keeps parallel streets, since the slower one is of use once the other fills."""

    def __init__(self, town: Town, *, turn_rules: bool, closed: Sequence[int] = ()) -> None:
        self.town, self.turn_rules, self.closed = town, turn_rules, np.array(sorted(set(closed)), np.int64)
        obey = turn_rules and town.rules.limit_routes
        single = town_arcs(town, "time", two_way=False, obey=obey)
        turns = single.turns
        is_open = ~np.isin(turns.edge, self.closed)
        is_public = zones(town).of_edge[turns.edge] == PUBLIC if obey else True
        kept = np.flatnonzero(is_open & is_public & (turns.tail != turns.head))
        pair = turns.tail[kept].astype(np.int64) * len(single.xy) + turns.head[kept]
        _, sharing = np.unique(pair, return_counts=True)
        kept = kept[np.argsort(pair, kind="stable")]
        self._has_parallel = np.repeat(sharing > 1, sharing)
        self.arcs = replace(
            single,
            tail=turns.tail[kept].astype(np.int64),
            head=turns.head[kept].astype(np.int64),
            edge=turns.edge[kept],
            cost=town.time[turns.edge[kept]],
            against=np.zeros(len(kept), bool),
            zone_arcs=single.zone_arcs[is_open[single.zone_arcs]],
        )

    def journey(self, trip: int, origin: Spot, destination: Spot, cars: float) -> Journey:
        """Raises NoRouteError if no legal route joins the ends. An end on a closed street may still use it."""
        options = TripOptions(weight="time", turn_rules=self.turn_rules)
        planned = plan_trip(self.town, origin, destination, options, two_way=False)
        ends = Ends(self.town, self.arcs, planned.origin, planned.destination, two_way=False)
        if ends.open_zones is None:
            raise NoRouteError(
                "No route: the closed streets cut the origin off from the destination; open one."
            )
        links = np.array([(tail, head, *stretch) for tail, head, stretch in ends.links(ends.open_zones)])
        tail, head, edge, start, end = links.reshape(-1, 5).T
        return Journey(
            trip=trip,
            cars=cars,
            origin=ends.origin,
            destination=ends.destination,
            source=ends.source,
            target=ends.target,
            links=Links(tail.astype(np.int64), head.astype(np.int64), edge.astype(np.int64), start, end),
            open_zones=ends.open_zones,
            warnings=planned.warnings,
        )

    def priced(self, edge_costs: Array) -> Arcs:
        """The cheapest arc between each pair of junctions, at these costs."""
        arcs = self.arcs
        rivals, kept = np.flatnonzero(self._has_parallel), ~self._has_parallel
        winners = cheapest_arcs(arcs.tail[rivals], arcs.head[rivals], edge_costs[arcs.edge[rivals]])
        kept[rivals[winners]] = True
        tail, head, edge = arcs.tail[kept], arcs.head[kept], arcs.edge[kept]
        rates = cost_rates(arcs.xy, tail, head, edge_costs[edge])
        return replace(
            arcs,
            tail=tail,
            head=head,
            edge=edge,
            cost=edge_costs[edge],
            against=arcs.against[kept],
            least_rate=float(rates.min()) if rates.size else 0.0,
            usual_rate=float(np.median(rates)) if rates.size else 0.0,
        )


def usage_matrix(routes: Sequence[Stretches], edge_count: int) -> csr_array:
    """A row for each route, with how much of each edge it drives."""
    shares = np.concatenate([np.zeros(0), *(route.end - route.start for route in routes)])
    edges = np.concatenate([np.zeros(0, np.int64), *(route.edge for route in routes)])
    starts = offsets(np.array([len(route.edge) for route in routes], np.int64))
    usage = csr_array((shares, edges, starts), shape=(len(routes), edge_count))
    usage.sum_duplicates()
    return usage
