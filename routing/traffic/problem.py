"""An assignment's question, with its trips placed on the streets; and the form of an answer."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from routing.network.places.snap import Spot, locate
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import NoRouteError, RoutingError, quoted
from routing.traffic.delay import Delay, delay_of
from routing.traffic.demand import Demand
from routing.traffic.roads import Journey, Roads, Stretches, usage_matrix
from routing.traffic.watch import Watch


class PlacedTrip(NamedTuple):
    origin: Spot
    destination: Spot
    cars: float
    label: str


@dataclass(frozen=True, kw_only=True)
class Problem:
    roads: Roads
    delay: Delay
    trips: Sequence[PlacedTrip]  # all that were asked for
    journeys: Sequence[Journey]  # those of them with cars, that are not left out
    left_out: dict[int, str]  # the reason, by the trip's index
    capacities: dict[str, int]  # how many edges got theirs in each way
    warnings: Sequence[str]

    @property
    def town(self) -> Town:
        return self.roads.town

    @cached_property
    def cars(self) -> Array:
        """Of each journey."""
        return np.array([journey.cars for journey in self.journeys])

    def without(self, reasons: dict[int, str]) -> "Problem":
        """The same, with more trips left out."""
        journeys = [journey for journey in self.journeys if journey.trip not in reasons]
        return replace(self, journeys=journeys, left_out=dict(sorted((self.left_out | reasons).items())))


@dataclass(frozen=True)
class Flows:
    """Routes, with the number of each one's journey and its cars an hour."""

    delay: Delay
    routes: Sequence[Stretches]
    journey: Array
    cars: Array

    @cached_property
    def usage(self) -> csr_array:
        return usage_matrix(self.routes, len(self.delay.capacity))

    @cached_property
    def load(self) -> Array:
        """Cars an hour on each edge."""
        return self.cars @ self.usage

    @cached_property
    def times(self) -> Array:
        """Seconds along each route, in this traffic."""
        return self.usage @ self.delay.time(self.load)

    @cached_property
    def total_time(self) -> float:
        return self.delay.total_time(self.load)


def pose(
    town: Town,
    demands: Sequence[Demand],
    watch: Watch,
    *,
    turn_rules: bool = True,
    closed: Sequence[int] = (),
) -> Problem:
    """`closed` are edges. An end that is no place is an error, but a trip with no route is only left out."""
    if town.mode != "drive":
        raise RoutingError(
            f"{town.name} holds streets to {town.mode} on; load it for driving, to assign traffic."
        )
    roads, (delay, capacities, warnings) = Roads(town, turn_rules=turn_rules, closed=closed), delay_of(town)
    spots: dict[str, Spot] = {}

    def place(end: Any, role: str, label: str) -> Spot:
        """Each distinct end is looked up once, as an address takes a request."""
        try:
            if (key := repr(end)) not in spots:
                spots[key] = locate(town, end, role)
        except RoutingError as error:
            raise RoutingError(f"{label}: {error}") from None
        return spots[key]

    trips, journeys, left_out = [], [], {}
    with watch.timing("placing"):
        for index, (origin, destination, cars, label) in enumerate(demands):
            watch.update(stage="placing", trips_done=index, trips=len(demands))
            ends = place(origin, "origin", label), place(destination, "destination", label)
            trips.append(PlacedTrip(*ends, cars, label))
            try:
                journeys += [roads.journey(index, *ends, cars)] if cars else []
            except NoRouteError as error:
                left_out[index] = str(error)
    if not journeys and not left_out:
        raise RoutingError("No trip has any cars; give at least one a number above zero.")
    if not journeys:
        index, reason = next(iter(left_out.items()))
        raise NoRouteError(f"None of the trips can be driven. {trips[index].label}: {reason}")
    return Problem(
        roads=roads,
        delay=delay,
        trips=trips,
        journeys=journeys,
        left_out=left_out,
        capacities=capacities,
        warnings=warnings,
    )


def edges_between(town: Town, pairs: Any) -> list[int]:
    """The edges that join each pair of node ids, in either direction."""
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise RoutingError(f"The closed streets are {quoted(pairs)}; give a list of pairs of node ids.")
    edges: list[int] = []
    for pair in pairs:
        joining = []
        with suppress(TypeError, ValueError, RoutingError):
            nodes = () if isinstance(pair, str) else pair
            one, other = (locate(town, f"node:{node}", "end").junction for node in nodes)
            is_joining = (town.tail == one) & (town.head == other) | (town.tail == other) & (town.head == one)
            joining = np.flatnonzero(is_joining).tolist()
        if not joining:
            raise RoutingError(
                f"{quoted(pair)} is not a street of {town.name} to close; give the node ids at its two ends."
            )
        edges += joining
    return edges
