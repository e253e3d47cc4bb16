"""From what a user gives as an end of a trip to a spot on a street."""

from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from routing.network.geometry import great_circle, part_of_line
from routing.network.parts import BRIDGE, GROUND, TUNNEL
from routing.network.places.coordinates import Point, checked_point, parse_point
from routing.network.places.links import is_link
from routing.network.places.streets import Found, find_street, names_at, shown_name, similar_street
from routing.network.text import words
from routing.network.town import Town
from routing.support.errors import RoutingError, quoted

MAX_SNAP_METRES = 2000.0
SAME_PLACE_METRES = 0.2
MAX_LINK_LENGTH = 2000
_MAX_TEXT = 300
# How much further away a street on the ground may be, and still be what a point means.
_SLACK_METRES = {TUNNEL: 25.0, GROUND: 0.0, BRIDGE: 15.0}
_FERRY_SLACK_METRES = 200.0
_NEARBY_METRES = 150.0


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
    with suppress(KeyError, TypeError):
        junction = town.index[place]
        # True equals 1, and the point (45.0, 7.0) equals the id (45, 7).
        if not isinstance(place, bool) and _holds_floats(place) <= _holds_floats(town.ids[junction]):
            return _at_junction(town, junction)
    if isinstance(place, str):
        return _locate_text(town, place.strip(), role)
    # GraphML holds a tuple as its text.
    is_saved_tuple = isinstance(place, tuple) and isinstance(town.ids[0], str)
    if is_saved_tuple and (written := _junction_written_as(town, place)) is not None:
        return _at_junction(town, written)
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


def name_of(town: Town, spot: Spot) -> str:
    """What a person would call the spot: its street, its crossing, or a street nearby; "" if there is none."""
    if spot.junction is None:
        name = shown_name(town, town.parts.at(spot.street, spot.fraction))
    else:
        name = " & ".join(names_at(town, np.array([spot.junction]))[:2])
    nearby = (f"Near {other.label}" for other in spots_near(town, spot.point, _NEARBY_METRES) if other.label)
    return name or next(nearby, "")


def _holds_floats(place: object) -> bool:
    return isinstance(place, tuple) and any(isinstance(value, float) for value in place)


def _locate_text(town: Town, text: str, role: str) -> Spot:
    longest = MAX_LINK_LENGTH if is_link(text[:_MAX_TEXT]) else _MAX_TEXT
    if not 0 < len(text) <= longest:
        fault = f"is over {longest:,} characters long" if text else "is empty"
        raise RoutingError(f"The {role} {fault}; give LAT,LON, node:ID, a street name or an address.")
    is_node = text.lower().startswith("node:")
    if is_node or (text.isdecimal() and not find_street(town, text)):
        node = text[5:].strip() if is_node else text
        if (junction := _junction_written_as(town, node)) is None:
            raise _unknown_node(town, node, role)
        return _at_junction(town, junction)
    if point := parse_point(text, role, near=(town.flat_map.lat, town.flat_map.lon)):
        return _snap(town, point, role)
    street, _, rest = text.partition(",")
    local = rest.strip() and set(words(rest.split(",")[0])) <= set(words(f"{town.place} {town.name}"))
    if found := find_street(town, text) or (find_street(town, street) if local else None):
        return replace(_spot_of(town, found), label=found.label)
    return replace(_snap(town, _geocode(town, text, role), f"{role} {quoted(text)}"), label=text)


def _junction_written_as(town: Town, node: object) -> int | None:
    def written(node: object) -> str:
        """A tuple may be typed with or without the spaces that Python prints."""
        text = str(node)
        return text.replace(", ", ",") if text.startswith("(") else text

    junctions = town.derived("ids as text", lambda: {written(each): at for at, each in enumerate(town.ids)})
    return junctions.get(written(node))


def _spot_of(town: Town, found: Found) -> Spot:
    if found.junction is not None:
        return _at_junction(town, found.junction)
    fraction = found.fraction if town.along_street[found.edge] else 1 - found.fraction
    spot = _inside(town, int(town.street[found.edge]), fraction)
    return replace(spot, asked=spot.point)


def _geocode(town: Town, text: str, role: str) -> Point:
    from routing.network.online.nominatim import find_address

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
        return _on_the_ground(town, spot, point) or spot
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


def _on_the_ground(town: Town, nearest: Spot, point: Point) -> Spot | None:
    """A street about as near as the nearest spot, if that is in a tunnel, on a bridge or on a ferry."""
    parts = town.parts
    if nearest.junction is None:
        edge, level = nearest.street, parts.level[parts.at(nearest.street, nearest.fraction)]
        slack = _FERRY_SLACK_METRES if town.is_ferry[edge] else _SLACK_METRES[level]
    else:  # the junction's own coordinates mean the junction
        slack = 0.0 if nearest.snap_metres <= SAME_PLACE_METRES else _slack_at(town, nearest.junction)
    if not slack:
        return None
    streets, tree = _street_tree(town)
    flat = shapely.Point(town.flat_map.project(np.array(point)))
    reach = nearest.snap_metres + slack
    ground, portals = [], []
    for found in np.sort(tree.query(flat, predicate="dwithin", distance=reach)):
        street, line = int(streets[found]), tree.geometries[found]
        for part in () if town.is_ferry[street] else parts.of_edge(street):
            stretch = substring(line, parts.start[part], parts.end[part], normalized=True)
            if parts.level[part] == GROUND:
                ground.append((street, line, shapely.get_point(shapely.shortest_line(stretch, flat), 0)))
            else:
                portals += shapely.get_coordinates(stretch)[[0, -1]].tolist()
    # The road that leads onto a bridge is not another street: a point near the bridge's end stays on it.
    for street, line, foot in sorted(ground, key=lambda each: each[2].distance(flat)):
        is_portal = portals and shapely.MultiPoint(portals).distance(foot) <= SAME_PLACE_METRES
        if foot.distance(flat) <= reach and not is_portal:
            return _spot_on(town, street, line, point, near=foot)
    return None


def _slack_at(town: Town, junction: int) -> float:
    """Zero if any street reaches the junction on the ground."""
    if town.source_parts is None:
        return 0.0
    leaving, arriving = (np.flatnonzero(end == junction).tolist() for end in (town.tail, town.head))
    parts = [town.parts.at(edge, 0.0) for edge in leaving] + [town.parts.at(edge, 1.0) for edge in arriving]
    return min(_SLACK_METRES[level] for level in town.parts.level[parts].tolist())


def _spot_on(town: Town, street: int, flat_line: Any, point: Point, near: Any = None) -> Spot:
    """The street's nearest spot to the point or, if it is given, to `near` on the flat map."""
    along = flat_line.project(near or shapely.Point(town.flat_map.project(np.array(point))))
    if min(along, flat_line.length - along) <= SAME_PLACE_METRES:
        spot = _at_junction(town, int((town.tail if along <= flat_line.length / 2 else town.head)[street]))
    else:
        spot = _inside(town, street, along / flat_line.length)
    label = shown_name(town, town.parts.at(street, along / (flat_line.length or 1.0)))
    return replace(spot, asked=point, snap_metres=float(great_circle(*point, *spot.point)), label=label)


def _inside(town: Town, street: int, fraction: float) -> Spot:
    lat, lon = part_of_line(town.line(street), fraction, fraction)[0].tolist()
    return Spot((lat, lon), street=street, fraction=fraction)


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
