"""Download a town and keep it."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from routing.network.connectivity import islands
from routing.network.formats.osm.overpass import MALFORMED, Element, read_elements
from routing.network.online import areas, nominatim, overpass
from routing.network.online.client import Say
from routing.network.rules import tags
from routing.network.storage import saved
from routing.network.town import Town
from routing.support.errors import RoutingError, check_choice, quoted

DEFAULT_RADIUS = 2000.0
_SMALLEST_ISLAND = 50  # junctions; smaller ones are scraps that the boundary cut off


@dataclass(frozen=True)
class Request:
    """An area: a place, a place or point with a radius in metres, or a box (south, west, north, east)."""

    place: str | None = None
    point: tuple[float, float] | None = None
    radius: float | None = None
    box: tuple[float, float, float, float] | None = None
    mode: str = "drive"

    def __post_init__(self) -> None:
        check_choice("mode", self.mode, tags.MODES)
        if sum(map(bool, (self.place, self.point, self.box))) != 1:
            raise RoutingError("Name one area to download: a place, a point, or a box.")
        if self.place and not (saved.slug(self.place) and len(self.place) <= 300):
            raise RoutingError(
                f"{quoted(self.place)} is not a place name; try one like 'Blacksburg, Virginia'."
            )
        if self.radius is not None and (self.box or not 0 < self.radius < math.inf):
            raise RoutingError("A radius is a positive number of metres, and goes with a place or a point.")
        if self.radius:
            km = self.radius / 1000
            areas.check_size(math.pi * km * km, f"A radius of {km:,g} km")
        if self.box:
            south, west, north, east = self.box
            crosses_180 = 170 <= west <= 180 and -180 <= east <= -170
            if not (-90 <= south < north <= 90 and (-180 <= west < east <= 180 or crosses_180)):
                raise RoutingError(f"{self.box} is not a box; give SOUTH,WEST,NORTH,EAST in degrees.")

    @classmethod
    def of(cls, town: saved.SavedTown) -> "Request":
        """The request that a saved town was downloaded by."""
        if not town.request:
            raise RoutingError(
                f"{town.name} does not say what area it covers; download it again with `qroute fetch`."
            )
        return cls(**town.request)

    @property
    def default_name(self) -> str:
        numbers = self.point or self.box or ()
        letters = [("ns", "ew")[axis % 2][number < 0] for axis, number in enumerate(numbers)]
        area = self.place or " ".join(
            f"{abs(n):.4f}{letter}" for n, letter in zip(numbers, letters, strict=True)
        )
        extras = (f"{self.radius:.0f}m" if self.radius else "", "" if self.mode == "drive" else self.mode)
        return "-".join(filter(None, (saved.slug(area)[:45].rstrip("-"), *extras)))


def fetch(request: Request, *, name: str | None = None, say: Say = lambda _: None) -> Town:
    """Download and save. An earlier copy stays whole until the new one is."""
    name = request.default_name if name is None else saved.slug(name)
    if not name:
        raise RoutingError("A town's name needs a letter or a digit; choose another.")
    if name in saved.BUNDLED:
        name += "-download"
    area, place, notes = _area(request, say)
    areas.check_size(areas.hull_km2(area), place or "The area")

    say("Downloading streets")
    parts = areas.parts_to_ask_for(area)
    elements = overpass.fetch_elements(parts, request.mode, say)
    say("Building the network")
    try:
        town = _build(name, elements, area, request.mode, place or "that area")
    except RoutingError:
        overpass.forget_parts(parts, request.mode)  # they would only fail again
        raise
    town = replace(town, place=place, notes=notes)
    saved.save(town, asdict(request))
    overpass.forget_parts(parts, request.mode)
    return town


def _area(request: Request, say: Say) -> tuple[Any, str, list[str]]:
    """Its shape, the geocoder's name for it, and notes for the town."""
    if request.box:
        return areas.box(*request.box), "", []
    radius = request.radius or DEFAULT_RADIUS
    if request.point:
        return areas.circle(*request.point, radius), "", []
    say(f"Looking up {request.place}")
    matches = nominatim.find_places(str(request.place), say)
    if not matches:
        raise RoutingError(
            f"No place is called {quoted(request.place)}; check the spelling, add the region and country, "
            f"or use a bundled town ({', '.join(saved.BUNDLED)})."
        )
    best = matches[0]
    place = str(best["display_name"])
    say(f"Matched {place}")
    notes = []
    if not request.radius:
        if outline := areas.outline_of_best(matches):
            return outline, place, []
        notes.append(
            f"{place} is a point, not an area, so these are the streets within {radius:,.0f} m of it."
        )
        say(notes[0])
    return areas.circle(float(best["lat"]), float(best["lon"]), radius), place, notes


def _build(name: str, elements: list[Element], area: Any, mode: str, place: str) -> Town:
    try:
        data = read_elements(name, elements, mode)
        is_whole = all(node in data.locations for way in data.ways.values() for node in way.nodes)
    except MALFORMED:
        is_whole = False
    if not is_whole:
        raise RoutingError("Overpass gave only part of the town, so nothing was kept; try again later.")
    if any(len(way.nodes) > 1 for way in data.ways.values()):
        data.has_turn_data = True  # they were asked for, so a town without any has none
        town = data.town(note_left_out=False)
        inside = areas.contains(area, town.points)
        if (inside[town.tail] & inside[town.head]).any():
            town = town.with_junctions(inside)
            sizes = np.bincount(islands(town))
            return town.with_junctions(sizes[islands(town)] >= min(sizes.max(), _SMALLEST_ISLAND))
    raise RoutingError(f"There are no streets to {mode} on in {place}; try a larger area or another mode.")
