"""Download a town and keep it."""

import json
import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import shapely

from routing.network import limits
from routing.network.connectivity import islands
from routing.network.formats.ways import Way, town_from_ways
from routing.network.geometry import EARTH_RADIUS, FlatMap
from routing.network.online import services
from routing.network.rules import tags
from routing.network.storage import saved
from routing.network.town import Town
from routing.support.errors import RoutingError, check_choice, quoted

DEFAULT_RADIUS = 2000.0
_SMALLEST_OUTLINE_KM2 = 0.1  # anything smaller is a building or a square, not a town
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
            _check_area(math.pi * km * km, f"A radius of {km:,g} km")
        if self.box:
            south, west, north, east = self.box
            if not (-90 <= south < north <= 90 and -180 <= west < east <= 180):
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


def fetch(request: Request, *, name: str | None = None, say: services.Say = lambda _: None) -> Town:
    """Download and save. An earlier copy stays whole until the new one is."""
    name = request.default_name if name is None else saved.slug(name)
    if not name:
        raise RoutingError("A town's name needs a letter or a digit; choose another.")
    if name in saved.BUNDLED:
        name += "-download"
    polygon, place, notes = _outline(request, say)
    lon, lat = polygon.centroid.coords[0]
    # OSMnx asks for the whole hull of a large or scattered outline.
    flat = shapely.transform(polygon.convex_hull, lambda lon_lat: FlatMap(lat, lon).project(lon_lat[:, ::-1]))
    west, south, east, north = polygon.bounds
    _check_area(flat.area / 1e6 if max(east - west, north - south) < 20 else math.inf, place or "The area")

    say("Downloading streets")
    kinds = "|".join(sorted(tags.highway_kinds(request.mode)))
    elements = services.fetch_elements(polygon, f'["highway"~"^({kinds})$"]', say)
    say("Building the network")
    town = _build(name, elements, polygon, request.mode, place or "that area")
    town = replace(town, place=place, notes=notes)
    saved.save(town, asdict(request))
    return town


def _outline(request: Request, say: services.Say) -> tuple[Any, str, list[str]]:
    if request.box:
        south, west, north, east = request.box
        return shapely.box(west, south, east, north), "", []
    radius = request.radius or DEFAULT_RADIUS
    if request.point:
        return _circle(*request.point, radius), "", []
    say(f"Looking up {request.place}")
    match = services.find_place(str(request.place), say)
    if match is None:
        raise RoutingError(
            f"No place is called {quoted(request.place)}; check the spelling, add the region and country, "
            f"or use a bundled town ({', '.join(saved.BUNDLED)})."
        )
    place = str(match["display_name"])
    say(f"Matched {place}")
    outline = shapely.from_geojson(json.dumps(match.get("geojson")), on_invalid="ignore")
    outline = shapely.make_valid(outline) if outline else shapely.Point()
    km2 = outline.area * (EARTH_RADIUS * math.pi / 180_000) ** 2 * math.cos(math.radians(float(match["lat"])))
    if km2 >= _SMALLEST_OUTLINE_KM2 and not request.radius:
        return outline.buffer(0), place, []
    notes = []
    if not request.radius:
        notes.append(
            f"{place} is a point, not an area, so these are the streets within {radius:,.0f} m of it."
        )
        say(notes[0])
    return _circle(float(match["lat"]), float(match["lon"]), radius), place, notes


def _circle(lat: float, lon: float, metres: float) -> Any:
    degrees = math.degrees(metres / EARTH_RADIUS)
    stretch = (degrees / max(math.cos(math.radians(lat)), 0.01), degrees)
    return shapely.transform(shapely.Point(0, 0).buffer(1), lambda unit: unit * stretch + (lon, lat))


def _check_area(km2: float, what: str) -> None:
    if km2 > limits.MAX_DOWNLOAD_KM2:
        size = f"{km2:,.0f} km², " if math.isfinite(km2) else ""
        raise RoutingError(
            f"{what} covers {size}more than the limit of {limits.MAX_DOWNLOAD_KM2:,} km²; "
            "ask for a smaller place, or a point with a radius."
        )


def _build(name: str, elements: list[dict[str, Any]], polygon: Any, mode: str, place: str) -> Town:
    try:
        locations = {each["id"]: (each["lat"], each["lon"]) for each in elements if each["type"] == "node"}
        # Keyed by id, because a large area comes in overlapping parts.
        ways = {
            each["id"]: Way(each["nodes"], each.get("tags", {})) for each in elements if each["type"] == "way"
        }
        whole = all(node in locations for way in ways.values() for node in way.nodes)
    except (KeyError, TypeError):
        whole = False
    if not whole:
        raise RoutingError("Overpass gave only part of the town, so nothing was kept; try again later.")
    limits.check_count(len(locations), limits.MAX_SHAPE_POINTS, "road points")
    if usable := [way for way in ways.values() if tags.is_open(way.tags, mode) and len(way.nodes) > 1]:
        town = town_from_ways(name, usable, locations, mode)
        inside = shapely.intersects_xy(polygon, town.points[:, 1], town.points[:, 0])
        if (inside[town.tail] & inside[town.head]).any():
            town = town.with_junctions(inside)
            sizes = np.bincount(islands(town))
            return town.with_junctions(sizes[islands(town)] >= min(sizes.max(), _SMALLEST_ISLAND))
    raise RoutingError(f"There are no streets to {mode} on in {place}; try a larger area or another mode.")
