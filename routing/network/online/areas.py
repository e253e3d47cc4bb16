"""Areas to download, as shapes in (lon, lat). One that crosses the 180th meridian runs on past ±180."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from routing.network import limits
from routing.network.geometry import EARTH_RADIUS, FlatMap, longitudes_near
from routing.network.online.nominatim import Match
from routing.support.arrays import Array
from routing.support.errors import RoutingError

_METRES_A_DEGREE = EARTH_RADIUS * math.pi / 180
_SMALLEST_OUTLINE_KM2 = 0.1  # anything smaller is a building or a square, not a town
_LARGEST_PART_KM2 = 2_500
_MARGIN_METRES = 500.0  # so that junctions at the rim keep their streets
_DETAIL_METRES = 50.0
_WIDEST_DEGREES = 20  # a flat map cannot measure anything larger


def circle(lat: float, lon: float, metres: float) -> Any:
    stretch = metres / _metres_a_degree(lat)
    return shapely.transform(shapely.Point(0, 0).buffer(1), lambda unit: unit * stretch + (lon, lat))


def box(south: float, west: float, north: float, east: float) -> Any:
    return shapely.box(west, south, east if west < east else east + 360, north)


def outline_of_best(matches: Sequence[Match]) -> Any | None:
    """The best match's outline. A town's point and its boundary are often two matches, so if the best is a
    point, a lower match will do, but only one that lies around that point.
    """
    best, *others = matches
    if outline := _outline(best):
        return outline
    point = shapely.Point(float(best["lon"]), float(best["lat"]))
    around = (outline for outline in map(_outline, others) if outline and outline.covers(point))
    return next((outline for outline in around if hull_km2(outline) <= limits.MAX_DOWNLOAD_KM2), None)


def hull_km2(area: Any) -> float:
    """A large or scattered area is downloaded by its hull."""
    west, south, east, north = area.bounds
    if max(east - west, north - south) >= _WIDEST_DEGREES:
        return math.inf
    flat_map = FlatMap(area.centroid.y, area.centroid.x)
    return shapely.transform(area.convex_hull, lambda lon_lat: flat_map.project(lon_lat[:, ::-1])).area / 1e6


def check_size(km2: float, what: str) -> None:
    if km2 > limits.MAX_DOWNLOAD_KM2:
        size = f"{km2:,.0f} km², " if math.isfinite(km2) else ""
        raise RoutingError(
            f"{what} covers {size}more than the limit of {limits.MAX_DOWNLOAD_KM2:,} km²; "
            "ask for a smaller place, or a point with a radius."
        )


def contains(area: Any, points: Array) -> Array:
    """Marks the (lat, lon) points that lie in it."""
    return shapely.intersects_xy(area, longitudes_near(points[:, 1], area.centroid.x), points[:, 0])


def parts_to_ask_for(area: Any) -> list[Any]:
    """Polygons that cover the area and a margin, none too large for Overpass or across the 180th meridian."""
    scale = _metres_a_degree(area.centroid.y)
    flat = shapely.transform(area, lambda lon_lat: lon_lat * scale)
    flat = flat.simplify(_DETAIL_METRES / 5).buffer(_MARGIN_METRES).simplify(_DETAIL_METRES)
    if flat.geom_type != "Polygon" or flat.area > _LARGEST_PART_KM2 * 1e6:
        flat = flat.convex_hull
    pieces = [flat] if flat.area <= _LARGEST_PART_KM2 * 1e6 else [flat & cell for cell in _grid(*flat.bounds)]
    globe = shapely.box(-180, -90, 180, 90)
    on_globe = [
        translate(shapely.transform(piece, lambda xy: xy / scale), turn) & globe
        for piece, turn in product(pieces, (0, -360, 360))
    ]
    return [part for part in shapely.get_parts(on_globe) if part.area > 0]


def _grid(west: float, south: float, east: float, north: float) -> list[Any]:
    side = 1000 * math.sqrt(_LARGEST_PART_KM2)
    columns = np.linspace(west, east, math.ceil((east - west) / side) + 1)
    rows = np.linspace(south, north, math.ceil((north - south) / side) + 1)
    return [
        shapely.box(left, bottom, right, top)
        for (left, right), (bottom, top) in product(pairwise(columns), pairwise(rows))
    ]


def _metres_a_degree(lat: float) -> Array:
    """Of longitude, and of latitude."""
    return _METRES_A_DEGREE * np.array([max(math.cos(math.radians(lat)), 0.01), 1.0])


def _outline(match: Match) -> Any | None:
    shape = shapely.from_geojson(json.dumps(match.get("geojson")), on_invalid="ignore")
    if not shape or not shape.geom_type.endswith("Polygon"):
        return None
    lat, lon = float(match["lat"]), float(match["lon"])
    shape = shapely.transform(shape, lambda at: np.column_stack((longitudes_near(at[:, 0], lon), at[:, 1])))
    outline = shapely.make_valid(shape).buffer(0)
    return outline if outline.area * _metres_a_degree(lat).prod() >= _SMALLEST_OUTLINE_KM2 * 1e6 else None
