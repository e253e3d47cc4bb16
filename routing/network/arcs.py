"""The part of a trip's graph that depends on the town alone, and is built once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from routing.network.connectivity import link_matrix
from routing.network.rules.turns import TurnGraph, turn_graph
from routing.network.rules.zones import PUBLIC, zones
from routing.network.town import Town
from routing.support.arrays import Array, cheapest_arcs


@dataclass(frozen=True, eq=False, kw_only=True)
class Arcs:
    """The cheapest arc between each pair of junctions, by tail and then head. Junctions are `turns`'s."""

    turns: TurnGraph
    tail: Array
    head: Array
    cost: Array
    edge: Array
    against: Array  # runs against its edge, in the two-way graph
    xy: Array  # the two rows for a trip's ends are placeholders
    least_rate: float  # no arc costs less per straight-line metre
    usual_rate: float
    zone_arcs: Array  # `turns`'s arcs on destination-only streets, which are left out here

    @cached_property
    def links(self) -> csr_array:
        return link_matrix(self.tail, self.head, len(self.xy))

    @cached_property
    def districts(self) -> Array:
        """A label for each junction, shared by those that can all reach each other."""
        return connected_components(self.links, connection="strong")[1]


def town_arcs(town: Town, weight: str, *, two_way: bool, obey: bool) -> Arcs:
    return town.derived(("arcs", weight, two_way, obey), lambda: _build(town, weight, two_way, obey))


def cost_rates(xy: Array, tail: Array, head: Array, cost: Array) -> Array:
    """Cost per straight-line metre, of the arcs whose ends lie apart."""
    metres = np.hypot(*(xy[tail] - xy[head]).T)
    return cost[metres > 0] / metres[metres > 0]


def _build(town: Town, weight: str, two_way: bool, obey: bool) -> Arcs:
    turns = turn_graph(town, obey=obey)
    tail, head, edge = turns.tail, turns.head, turns.edge
    xy = np.vstack((town.xy, town.xy[[0, 0]]))[turns.real]
    zone_arcs = np.zeros(0, np.int64)
    if obey and town.rules.destination_only:
        is_public = zones(town).of_edge[edge] == PUBLIC
        # One that runs beside a public arc reaches nothing new, and a trip's arcs must not run in parallel.
        pair = tail * len(xy) + head
        zone_arcs = np.flatnonzero(~is_public & ~np.isin(pair, pair[is_public]))
        tail, head, edge = tail[is_public], head[is_public], edge[is_public]
    one_way_count = len(edge)
    if two_way:
        tail, head, edge = np.append(tail, head), np.append(head, tail), np.append(edge, edge)
    cost = town.costs(weight)[edge].astype(float)
    kept = cheapest_arcs(tail, head, cost)
    tail, head, cost = tail[kept].astype(np.int64), head[kept].astype(np.int64), cost[kept]
    rates = cost_rates(xy, tail, head, cost)
    return Arcs(
        turns=turns,
        tail=tail,
        head=head,
        cost=cost,
        edge=edge[kept],
        against=kept >= one_way_count,
        xy=xy,
        least_rate=float(rates.min()) if rates.size else 0.0,
        usual_rate=float(np.median(rates)) if rates.size else 0.0,
        zone_arcs=zone_arcs,
    )
