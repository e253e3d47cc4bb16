"""Crowds for any town: an event letting out, an evacuation, and a morning rush."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from routing.network.connectivity import legal_core
from routing.network.places.snap import locate
from routing.network.storage.saved import BUNDLED
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, check_choice, quoted
from routing.support.files import shipped
from routing.traffic.demand import MAX_CARS, MAX_TRIPS, Demand

DEFAULT_SCENARIO = "event"
DEFAULT_TRIPS = 200
_CAR_PARKS, _CAR_PARK_METRES = 4, 200.0
_HOME_METRES = 5000.0  # the chance of being somebody's home falls by a factor of e over this distance
_DANGER_METRES, _SHELTER_METRES, _SHELTERS = 700.0, 3000.0, 3
_DOWNTOWN_METRES, _WORKPLACES = 400.0, 25


class _Map:
    """The junctions that can all reach each other, seen from a scenario's centre."""

    def __init__(self, town: Town, centre: Array, rng: np.random.Generator) -> None:
        self.junctions, self.rng = _junctions(town), rng
        self.offset = town.xy[self.junctions] - centre
        self.metres = np.hypot(*self.offset.T)
        self.reach = float(np.quantile(self.metres, 0.9)) or 1.0  # smaller towns get smaller scenarios
        self.residents = _residents(town, self.junctions)
        # Where a crowd can come and go: crossings first, and of those the ones on main roads.
        exits = np.bincount(town.tail, minlength=len(town.ids))
        rank = np.full(len(town.ids), town.rank.max())
        np.minimum.at(rank, town.tail, town.rank)
        self.drawback = (rank / 2 + np.maximum(3 - exits, 0))[self.junctions]

    def draw(self, count: int, weights: Array) -> Array:
        weights = weights + 1e-12
        return self.rng.choice(self.junctions, count, p=weights / weights.sum())

    def ring(self, count: int, metres: float) -> Array:
        """Good junctions at about this distance, evenly spaced around the centre."""
        angles = 2 * np.pi * (np.arange(count) + 0.25) / count
        spots = metres * np.column_stack((np.sin(angles), np.cos(angles)))
        misses = np.linalg.norm(self.offset - spots[:, None], axis=2) / metres
        return (misses + 0.3 * self.drawback).argmin(axis=1)


def _event(town: _Map, count: int) -> tuple[Array, Array]:
    car_parks = town.junctions[town.ring(_CAR_PARKS, min(_CAR_PARK_METRES, town.reach / 4))]
    is_too_far_to_walk = town.metres > min(3 * _CAR_PARK_METRES, town.reach / 2)
    homes = town.draw(count, town.residents * is_too_far_to_walk * np.exp(-town.metres / _HOME_METRES))
    return np.resize(car_parks, count), homes


def _evacuation(town: _Map, count: int) -> tuple[Array, Array]:
    in_danger = town.metres <= max(min(_DANGER_METRES, town.reach / 3), np.sort(town.metres)[:10].max())
    shelters = town.junctions[town.ring(_SHELTERS, min(_SHELTER_METRES, town.reach))]
    return town.draw(count, town.residents * in_danger), np.resize(shelters, count)


def _rush(town: _Map, count: int) -> tuple[Array, Array]:
    spread = min(_DOWNTOWN_METRES, town.reach / 4)
    downtown = np.exp(-0.5 * ((town.metres - town.metres.min()) / spread) ** 2)
    workplaces = town.draw(_WORKPLACES, downtown * np.exp(-2 * town.drawback))
    return town.draw(count, town.residents * (1 - downtown)), np.resize(workplaces, count)


class Scenario(NamedTuple):
    title: str
    summary: str
    crowd: int  # the default, in cars an hour
    ends: Callable[[_Map, int], tuple[Array, Array]]  # the origins and destinations of so many trips


SCENARIOS = {
    "event": Scenario(
        "An event lets out", "Everyone drives home from the car parks around a venue.", 10_000, _event
    ),
    "evacuation": Scenario("Evacuation", "A district empties to three shelters.", 6000, _evacuation),
    "rush": Scenario("Morning rush", "People drive from their homes to work in the centre.", 12_000, _rush),
}


def middle(town: Town) -> tuple[float, float]:
    """The default centre of a scenario: near the town's middle, the junction with the most others around it."""
    junctions = _junctions(town)
    xy = town.xy[junctions]
    from_middle = np.hypot(*(xy - np.median(xy, axis=0)).T)
    central = np.flatnonzero(from_middle <= np.quantile(from_middle, 0.2))[:: 1 + len(xy) // 2000]
    neighbours = KDTree(xy).query_ball_point(xy[central], _DANGER_METRES, return_length=True)
    lat, lon = town.points[junctions[central[neighbours.argmax()]]].tolist()
    return lat, lon


def scenario_trips(
    town: Town,
    name: str,
    *,
    at: Any = None,
    crowd: float | None = None,
    trips: int = DEFAULT_TRIPS,
    seed: int = 0,
) -> list[Demand]:
    """`crowd` cars an hour, shared evenly among the trips. `at` is the centre, as any end of a trip."""
    check_choice("scenario", name, SCENARIOS)
    crowd = SCENARIOS[name].crowd if crowd is None else crowd
    if not 0 < crowd <= MAX_CARS:
        raise RoutingError(
            f"The crowd is {quoted(crowd)}; give cars an hour, above 0 and up to {MAX_CARS:,.0f}."
        )
    if not 1 <= trips <= MAX_TRIPS:
        raise RoutingError(f"The number of trips is {quoted(trips)}; give 1 to {MAX_TRIPS:,}, or a file.")
    centre = middle(town) if at is None else locate(town, at, "centre").point
    seen = _Map(town, town.flat_map.project(np.array(centre)), np.random.default_rng(seed))
    origins, destinations = SCENARIOS[name].ends(seen, trips)
    return [
        Demand(town.ids[origin], town.ids[destination], crowd / trips, f"Trip {index}")
        for index, (origin, destination) in enumerate(zip(origins, destinations, strict=True))
    ]


def _junctions(town: Town) -> Array:
    if len(legal_core(town)) < 2:
        raise RoutingError(
            f"No two junctions of {town.name} can reach each other, so it has no scenario; give trips."
        )
    return legal_core(town)


def _residents(town: Town, junctions: Array) -> Array:
    """Each zone's people are spread over the junctions nearest to its centre. With no zones, all count alike."""
    path = shipped("data") / f"{town.name}.zones.json"
    if town.name not in BUNDLED or not path.exists():
        return np.ones(len(junctions))
    zones = json.loads(path.read_bytes())["zones"]
    centres = town.flat_map.project(np.array([(zone["lat"], zone["lon"]) for zone in zones]))
    nearest = KDTree(centres).query(town.xy[junctions])[1]
    return np.array([zone["population"] for zone in zones])[nearest] / np.bincount(nearest)[nearest]
