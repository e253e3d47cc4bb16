"""From what a user gives as an end of a trip to a spot on a street."""

from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from routing.network.geometry import great_circle, part_of_line
from routing.network.places.coordinates import Point, checked_point, parse_point
from routing.network.places.streets import find_street, similar_street
from routing.network.text import words
from routing.network.town import Town
from routing.support.errors import RoutingError, quoted

MAX_SNAP_METRES = 2000.0
SAME_PLACE_METRES = 0.2
_MAX_TEXT = 300


@dataclass(frozen=True)
class Spot:
    """A junction, or a fraction of the way along a street (an edge in `Town.street`)."""

    point: Point
    junction: int | None = None
    street: int = -1
    fraction: float = 0.0
    asked: Point | None = None  # the coordinates that were snapped here
    snap_metres: float = 0.0
    label: str = ""


def locate(town: Town, place: Any, role: str) -> Spot:
    """`place` is a node id, a (lat, lon) pair or text; `role` names the end in messages."""
    if isinstance(place, Spot):
        return place
    if not isinstance(place, bool) and not (
        isinstance(place, tuple) and any(isinstance(x, float) for x in place)
    ):
        with suppress(KeyError, TypeError):
            return _at_junction(town, town.index[place])
    if isinstance(place, str):
        return _locate_text(town, place.strip(), role)
    if isinstance(place, int | np.integer) and not isinstance(place, bool):
        raise _unknown_node(town, int(place), role)
    try:
        lat, lon = map(float, () if isinstance(place, Mapping | Set | bytes) else place)
    except (TypeError, ValueError, OverflowError):
        raise RoutingError(
            f"The {role} {quoted(place)} is not a place; give a node id, a (lat, lon) pair or a street name."
        ) from None
    return _snap(town, checked_point(lat, lon), role)


def spots_near(town: Town, point: Point, metres: float) -> Iterator[Spot]:
    """The nearest spot of each street within `metres`, nearest first."""
    streets, tree = _street_tree(town)
    flat = shapely.Point(town.flat_map.project(np.array(point)))
    near = np.sort(tree.query(flat, predicate="dwithin", distance=metres))
    for found in near[np.argsort(shapely.distance(tree.geometries[near], flat), kind="stable")]:
        yield _spot_on(town, int(streets[found]), tree.geometries[found], point)


def _locate_text(town: Town, text: str, role: str) -> Spot:
    if not 0 < len(text) <= _MAX_TEXT:
        fault = f"is over {_MAX_TEXT} characters long" if text else "is empty"
        raise RoutingError(f"The {role} {fault}; give LAT,LON, node:ID, a street name or an address.")
    is_node = text.lower().startswith("node:")
    if is_node or (text.isdecimal() and not find_street(town, text)):
        node = text[5:].strip() if is_node else text
        as_text = town.derived("ids as text", lambda: {str(each): at for at, each in enumerate(town.ids)})
        if node not in as_text:
            raise _unknown_node(town, node, role)
        return _at_junction(town, as_text[node])
    if point := parse_point(text):
        return _snap(town, point, role)
    street, _, rest = text.partition(",")
    local = rest.strip() and set(words(rest.split(",")[0])) <= set(words(f"{town.place} {town.name}"))
    if found := find_street(town, text) or (find_street(town, street) if local else None):
        where, label = found
        spot = _at_junction(town, where) if isinstance(where, int) else _snap(town, where, role)
        return replace(spot, label=label, snap_metres=0.0)
    return replace(_snap(town, _geocode(town, text, role), f"{role} {quoted(text)}"), label=text)


def _geocode(town: Town, text: str, role: str) -> Point:
    from routing.network.online.services import find_address

    similar = similar_street(town, text)
    unknown = f"The {role} {quoted(text)} is not a street in {town.name}"
    mend = f"did you mean {quoted(similar)}?" if similar else "give a street name or LAT,LON."
    try:
        # The second search lets an address outside the town be refused as such.
        point = find_address(text, town.bounds) or find_address(text)
    except RoutingError as error:
        raise RoutingError(
            f"{unknown}, and the address search failed ({str(error).split(';')[0]}); {mend}"
        ) from None
    if point is None:
        raise RoutingError(f"{unknown}, nor a known address; {mend}")
    return point


def _snap(town: Town, point: Point, role: str) -> Spot:
    spot = _nearest(town, point)
    if spot.snap_metres <= MAX_SNAP_METRES:
        return spot
    south, west, north, east = town.bounds
    swapped = abs(point[1]) <= 90 and _nearest(town, (point[1], point[0])).snap_metres <= MAX_SNAP_METRES
    raise RoutingError(
        f"The {role} at {point[0]:.5f}, {point[1]:.5f} is {spot.snap_metres / 1000:,.1f} km "
        f"from the nearest street of {town.name}, which covers latitudes {south:.3f} to {north:.3f} "
        f"and longitudes {west:.3f} to {east:.3f}; "
        + ("put the latitude first." if swapped else "choose a point inside it, or load another town.")
    )


def _nearest(town: Town, point: Point) -> Spot:
    streets, tree = _street_tree(town)
    found = tree.query_nearest(shapely.Point(town.flat_map.project(np.array(point)))).min()
    return _spot_on(town, int(streets[found]), tree.geometries[found], point)


def _spot_on(town: Town, street: int, flat_line: Any, point: Point) -> Spot:
    along = flat_line.project(shapely.Point(town.flat_map.project(np.array(point))))
    if min(along, flat_line.length - along) <= SAME_PLACE_METRES:
        spot = _at_junction(town, int((town.tail if along <= flat_line.length / 2 else town.head)[street]))
    else:
        fraction = along / flat_line.length
        lat, lon = part_of_line(town.line(street), fraction, fraction)[0].tolist()
        spot = Spot((lat, lon), street=street, fraction=fraction)
    metres = float(great_circle(*point, *spot.point))
    return replace(spot, asked=point, snap_metres=metres, label=town.street_name(street))


def _at_junction(town: Town, junction: int) -> Spot:
    lat, lon = town.points[junction].tolist()
    return Spot((lat, lon), junction)


def _unknown_node(town: Town, node: object, role: str) -> RoutingError:
    return RoutingError(
        f"The {role}, node {quoted(node)}, is not a junction of {town.name}; "
        f"give one of its ids, such as {quoted(town.ids[0])}, or LAT,LON."
    )


def _street_tree(town: Town) -> tuple[Any, shapely.STRtree]:
    def build() -> tuple[Any, shapely.STRtree]:
        streets = town.streets
        points, starts = town.lines(streets)
        owner = np.repeat(np.arange(len(streets)), np.diff(starts))
        return streets, shapely.STRtree(shapely.linestrings(town.flat_map.project(points), indices=owner))

    return town.derived("street tree", build)
