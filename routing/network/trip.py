"""The graph of one trip: the town's arcs under one cost and its rules, and the arcs that join the two ends."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np

from routing.network.arcs import Arcs, cost_rates, town_arcs
from routing.network.connectivity import core, islands, legal_core
from routing.network.cycles import refuse_negative_cycles
from routing.network.ends import Ends, Stretch, same_spot
from routing.network.options import TripOptions
from routing.network.places.snap import Spot, locate, spots_near
from routing.network.rules import wording
from routing.network.town import Town
from routing.support.arrays import Array, cheapest_arcs
from routing.support.errors import NoRouteError

__all__ = ["Arcs", "Stretch", "Trip", "example_trip", "plan_trip"]

_ROLES = ("origin", "destination")
_STUB_JUNCTIONS = 50
_STUB_DETOUR_METRES = 75.0
_STUB_ALTERNATIVES = 12
_FAR_SNAP_METRES = 200.0


@dataclass(frozen=True, kw_only=True)
class Trip:
    """Every path from `source` to `target` is a legal route. No two arcs run in parallel.

    Junctions keep the town's numbers. The next two are for the ends, where those need numbers of their own,
    and the rest are copies of the junctions that a rule splits (see rules/turns.py).
    """

    town: Town
    weight: str
    two_way: bool
    obeys_rules: bool  # never in the two-way graph
    origin: Spot
    destination: Spot
    source: int
    target: int
    town_arcs: Arcs
    part_streets: list[Stretch]  # the arcs after the town's
    open_zones: frozenset[int]  # the destination-only zones that it may use
    tail: Array
    head: Array
    cost: Array
    xy: Array
    least_rate: float
    warnings: list[str]

    @property
    def graph_key(self) -> Hashable:
        """Equal for the trips of a town that share `town_arcs`."""
        return self.weight, self.two_way, self.obeys_rules and self.town.rules.limit_routes

    @property
    def has_negative_costs(self) -> bool:
        return self.town.has_negative_costs(self.weight)

    @property
    def unit(self) -> str:
        """The unit of its costs: "m", "s", or "" for the user's own costs."""
        if self.weight == "time":
            return "s"
        return "m" if self.town.own_cost is None else ""

    def stretch(self, arc: int) -> Stretch:
        arcs = self.town_arcs
        if arc >= len(arcs.edge):
            return self.part_streets[arc - len(arcs.edge)]
        edge = int(arcs.edge[arc])
        return Stretch(edge, 1.0, 0.0) if arcs.against[arc] else Stretch(edge, 0.0, 1.0)

    def edges(self, arcs: Array) -> Array:
        """The town's edge under each arc."""
        shared = self.town_arcs.edge
        is_added = arcs >= len(shared)
        edges = np.empty(len(arcs), np.int64)
        edges[~is_added] = shared[arcs[~is_added]]
        edges[is_added] = np.array([part.edge for part in self.part_streets])[arcs[is_added] - len(shared)]
        return edges

    def real_junctions(self, junctions: Array) -> Array:
        """The town's junction that each stands for. An end inside a street keeps its own number."""
        real = self.town_arcs.turns.real[junctions]
        if self.destination.junction is None:
            return real
        return np.where(real == len(self.town.ids) + 1, self.destination.junction, real)

    def node_name(self, junction: int) -> Hashable:
        """The network's own id; an end inside a street is "origin" or "destination"."""
        ids, real = self.town.ids, int(self.real_junctions(np.array([junction]))[0])
        return ids[real] if real < len(ids) else _ROLES[real - len(ids)]

    def node_label(self, junction: int) -> Hashable:
        """As `node_name`, but never the same for two junctions: copies are "ID#1", "ID#2" and so on."""
        turns = self.town_arcs.turns
        real = int(turns.real[junction])
        # A destination at a split junction takes the plain id from the junction itself.
        if junction == real and (real != self.destination.junction or real == self.target):
            return self.node_name(junction)
        return f"{self.node_name(junction)}#{[real, *turns.copies[real]].index(junction)}"

    def points(self, junctions: Array) -> Array:
        """Where these junctions lie, as (lat, lon)."""
        count, real = len(self.town.ids), self.real_junctions(junctions)
        points = self.town.points[np.minimum(real, count - 1)]
        points[real == count] = self.origin.point
        points[real == count + 1] = self.destination.point
        return points

    def rules_report(self) -> dict[str, Any]:
        return {"obeyed": self.obeys_rules, **wording.counts(self.town)}

    def rules_summary(self) -> str:
        return wording.summary(self.town, obeyed=self.obeys_rules, two_way=self.two_way)


def plan_trip(town: Town, origin: Any, destination: Any, options: TripOptions, *, two_way: bool) -> Trip:
    """Snap both ends, and raise NoRouteError unless a legal route joins them."""
    if town.has_negative_costs(options.weight):
        refuse_negative_cycles(town, options.weight)
    obeys_rules = options.turn_rules and not two_way
    arcs = town_arcs(town, options.weight, two_way=two_way, obey=obeys_rules and town.rules.limit_routes)
    start, end = locate(town, origin, "origin"), locate(town, destination, "destination")
    nearest = Ends(town, arcs, start, end, two_way=two_way)
    ends = _leave_stubs(nearest, options.weight) if nearest.open_zones is None else nearest
    assert ends.open_zones is not None

    tail, head, cost, xy, least_rate = arcs.tail, arcs.head, arcs.cost, arcs.xy, arcs.least_rate
    if max(ends.source, ends.target) >= len(town.ids):
        xy = xy.copy()
        for row, spot in enumerate((ends.origin, ends.destination), len(town.ids)):
            is_inside_street = spot.junction is None
            xy[row] = town.flat_map.project(np.array(spot.point)) if is_inside_street else xy[spot.junction]
    if links := ends.links(ends.open_zones):
        tails, heads = np.array([link.tail for link in links]), np.array([link.head for link in links])
        edge_costs = town.costs(options.weight)
        costs = np.array([edge_costs[edge] * abs(last - first) for _, _, (edge, first, last) in links])
        kept = cheapest_arcs(tails, heads, costs)
        links = [links[each] for each in kept]
        tail = np.append(tail, tails[kept])
        head = np.append(head, heads[kept])
        cost = np.append(cost, costs[kept])
        least_rate = min(least_rate, cost_rates(xy, tails, heads, costs).min(initial=np.inf))
    return Trip(
        town=town,
        weight=options.weight,
        two_way=two_way,
        obeys_rules=obeys_rules,
        origin=ends.origin,
        destination=ends.destination,
        source=ends.source,
        target=ends.target,
        town_arcs=arcs,
        part_streets=[link.stretch for link in links],
        open_zones=ends.open_zones,
        tail=tail,
        head=head,
        cost=cost,
        xy=xy,
        least_rate=least_rate,
        warnings=_warnings(nearest, ends),
    )


def example_trip(town: Town) -> tuple[tuple[float, float], tuple[float, float]]:
    """Two connected points, well apart, on either side of the town's middle."""
    junctions = legal_core(town) if len(legal_core(town)) > 1 else np.array([town.tail[0], town.head[0]])
    xy = town.xy[junctions]
    corners = np.quantile(xy, [0.12, 0.88], axis=0)
    first, second = (town.points[junctions[np.hypot(*(xy - corner).T).argmin()]] for corner in corners)
    return (float(first[0]), float(first[1])), (float(second[0]), float(second[1]))


def _warnings(nearest: Ends, ends: Ends) -> list[str]:
    warnings = []
    asked, used = (nearest.origin, nearest.destination), (ends.origin, ends.destination)
    for role, asked_spot, spot in zip(_ROLES, asked, used, strict=True):
        if spot != asked_spot:
            warnings.append(
                f"The street nearest the {role} is cut off, so the route uses one {spot.snap_metres:.0f} m away."
            )
        if spot.snap_metres > _FAR_SNAP_METRES:
            warnings.append(f"The {role} is {spot.snap_metres:,.0f} m from the nearest street.")
    if ends.open_zones != ends.own_zones:
        warnings.append("The only way between these ends is by streets for destination traffic only.")
    return warnings


def _leave_stubs(ends: Ends, weight: str) -> Ends:
    """Move a snapped end off a tiny cut-off part to a street beside it, or explain why there is no route."""
    town = ends.town

    def choices(spot: Spot, *, is_destination: bool) -> list[Spot]:
        largest_stub = min(_STUB_JUNCTIONS, len(core(town)) - 1)
        if spot.asked is None or ends.junctions_reached(backwards=is_destination) > largest_stub:
            return [spot]
        near = spots_near(town, spot.asked, spot.snap_metres + _STUB_DETOUR_METRES)
        return [spot, *islice(near, _STUB_ALTERNATIVES)]

    pairs = product(
        choices(ends.origin, is_destination=False), choices(ends.destination, is_destination=True)
    )
    for start, end in sorted(pairs, key=lambda pair: pair[0].snap_metres + pair[1].snap_metres):
        moved = Ends(town, ends.arcs, start, end, two_way=ends.two_way)
        if not same_spot(start, end) and moved.open_zones is not None:
            return moved
    raise NoRouteError(_why_no_route(ends, weight))


def _why_no_route(ends: Ends, weight: str) -> str:
    town, spots = ends.town, (ends.origin, ends.destination)
    first, last = (town.tail[spot.street] if spot.junction is None else spot.junction for spot in spots)
    if islands(town)[first] != islands(town)[last]:
        return (
            f"No route: the origin and the destination lie in parts of {town.name} with a gap between them "
            "that no street crosses; move one of them, or load a larger area."
        )
    without_rules = town_arcs(town, weight, two_way=ends.two_way, obey=False)
    if Ends(town, without_rules, *spots, two_way=ends.two_way).open_zones is not None:
        return (
            "No route: barriers or turn restrictions leave no legal way from the origin to the destination; "
            "move one of them, or turn the rules off (--no-turn-rules)."
        )
    return (
        "No route: one-way streets leave no legal way from the origin to the destination; "
        "move one of them, or swap them."
    )
