"""From nodes and directed edges, with attributes named as OSMnx names them, to a town."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from routing.network import limits
from routing.network.formats import capacities, positions
from routing.network.formats.lengths import IN_METRES, StatedLengths, in_metres, measure
from routing.network.formats.values import as_number, as_text, as_texts
from routing.network.formats.well_known import as_lines, from_wkt, is_curve
from routing.network.parts import GROUND, Parts, number_name_sets
from routing.network.rules import tags
from routing.network.town import Town, number_names
from routing.support.arrays import Array, offsets, ranges
from routing.support.errors import RoutingError, quoted

Attributes = Mapping[str, Any]
Edge = tuple[Hashable, Hashable, Attributes]

_X_KEYS = ("x", "lon", "lng", "long", "longitude")
_Y_KEYS = ("y", "lat", "latitude")
_LEVEL_KEYS = ("bridge", "tunnel", "layer")
_OTHER_NAME_KEYS = ("ref", "alt_name", "old_name", "official_name", "short_name", "loc_name", "name:en")
_LARGEST_COST = 1e15  # sums of larger ones would swallow every small cost
NODE_ATTRIBUTES = {*_X_KEYS, *_Y_KEYS, "pos"}
EDGE_ATTRIBUTES = {
    *("length", "travel_time", "speed_kph", "maxspeed", "highway", "name", "geometry", "osmid"),
    *("lanes", "oneway", "a", *capacities.DELAY_KEYS),
    *_LEVEL_KEYS,
    *_OTHER_NAME_KEYS,
}


class Cell(NamedTuple):
    """Where a table states an edge's cost, for messages."""

    row: int | None
    heading: str
    text: str


def town_from_records(
    name: str,
    nodes: Mapping[Hashable, Attributes],
    edges: Sequence[Edge],
    crs: object,
    mode: str,
    *,
    cost_key: str | None = None,
    cost_cell: Callable[[Attributes], Cell] | None = None,
    stated_lengths: StatedLengths = IN_METRES,
    on_a_plane: bool = False,
    notes: Sequence[str] = (),
) -> Town:
    """`cost_key` names the attribute with the user's own costs. `on_a_plane` says that x and y are no place."""
    if not edges:
        raise RoutingError(
            f"{name} holds no streets to {mode} on; give a road network with at least one edge."
        )
    limits.check_count(len(nodes), limits.MAX_JUNCTIONS, "junctions")
    limits.check_count(len(edges), limits.MAX_EDGES, "edges")
    index = {node: position for position, node in enumerate(nodes)}
    try:
        tail, head = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    except KeyError as error:
        raise RoutingError(
            f"An edge of {name} ends at node {quoted(error.args[0])}, which is not listed; export it again."
        ) from None
    xy = np.array([_position(name, node, data) for node, data in nodes.items()])
    shape, shape_start = _shapes(name, edges, xy[tail], xy[head])

    notes = list(notes)
    on_a_plane = not crs and (on_a_plane or bool(cost_key and not positions.are_degrees(xy)))
    if on_a_plane:
        convert = positions.from_plane(shape)
        notes.append(positions.ON_A_PLANE)
    else:
        convert = positions.to_degrees(name, crs)
    points, shape = (np.ascontiguousarray(convert(each)[:, ::-1]) for each in (xy, shape))

    own_cost = (
        _amounts(name, edges, cost_key, "a finite cost", cost_cell, least=-_LARGEST_COST)
        if cost_key
        else None
    )
    own_cost_name = cost_key or ""
    length_notes: list[str] = []
    if any("length" in data for _, _, data in edges):
        length = stated = _amounts(
            name, edges, "length", "a length of zero or more", None if cost_key else cost_cell
        )
        if not on_a_plane:
            length, are_costs = in_metres(
                stated, shape, shape_start, stated_lengths, length_notes, has_costs=bool(cost_key)
            )
            if are_costs:
                own_cost, own_cost_name = stated, stated_lengths.heading
    else:
        length = measure(shape, shape_start)
        if not cost_key:
            notes.append("No edge has a 'length', so lengths were measured from the coordinates.")
    time, assumed = np.array(
        [_time(edge[2], metres, mode) for edge, metres in zip(edges, length.tolist(), strict=True)]
    ).T
    if mode == "drive" and any("travel_time" in data for _, _, data in edges):
        untimed = sum(not 0 <= as_number(data.get("travel_time")) < math.inf for _, _, data in edges)
        if untimed:
            notes.append(
                f"'travel_time' is missing or unusable on {untimed:,} of {len(edges):,} edges, "
                "whose times come from their speeds."
            )
    shown = [
        tags.NAME_SEPARATOR.join(as_texts(data.get("name")) or as_texts(data.get("ref")))
        for _, _, data in edges
    ]
    name_index, street_names = number_names(shown)
    return Town(
        name=name,
        ids=[_plain_id(node) for node in nodes],
        points=points,
        tail=tail,
        head=head,
        length=length,
        time=time,
        assumed=assumed > 0,
        rank=np.array([tags.rank(as_text(data.get("highway"))) for _, _, data in edges], np.uint8),
        traffic_values=capacities.of_edges([data for _, _, data in edges]),
        name_index=name_index,
        street_names=street_names,
        shape_start=shape_start,
        shape=shape,
        mode=mode,
        notes=notes + length_notes,
        source_parts=_parts(edges, shown),
        own_cost=own_cost,
        own_cost_name=own_cost_name,
    )


def coordinates(data: Attributes) -> tuple[Any, Any]:
    """A node's x and y as they are written; None for what it lacks."""
    x, y = (next((data[key] for key in keys if key in data), None) for keys in (_X_KEYS, _Y_KEYS))
    if x is None and y is None and "pos" in data:
        pos = data["pos"]
        pair = pos.strip("()[]! ").replace(",", " ").split() if isinstance(pos, str) else as_texts(pos)
        if len(pair) >= 2:
            return pair[0], pair[1]
    return x, y


def _plain_id(node: Hashable) -> Hashable:
    if isinstance(node, tuple):
        return tuple(map(_plain_id, node))
    return node.item() if isinstance(node, np.generic) else node


def _position(name: str, node: Hashable, data: Attributes) -> tuple[float, float]:
    x, y = coordinates(data)
    if math.isfinite(as_number(x)) and math.isfinite(as_number(y)):
        return as_number(x), as_number(y)
    fault = "has no coordinates" if x is None or y is None else f"has the coordinates {quoted((x, y))}"
    raise RoutingError(f"Node {quoted(node)} of {name} {fault}; every node needs numbers in 'x' and 'y'.")


def _amounts(
    name: str,
    edges: Sequence[Edge],
    key: str,
    wanted: str,
    cell_of: Callable[[Attributes], Cell] | None,
    *,
    least: float = 0.0,
) -> Array:
    """Every source's lengths and costs pass through here, so one that is out of range is refused here alone."""
    amounts = np.array([as_number(data.get(key)) for _, _, data in edges])
    if (bad := np.flatnonzero(~((amounts >= least) & (amounts <= _LARGEST_COST)))).size:
        tail, head, data = edges[bad[0]]
        ends = f"from {quoted(tail)} to {quoted(head)}"
        subject = f"The edge {ends} of {name}"
        fault = f"has the {key!r} {quoted(data[key])}" if key in data else f"has no {key!r}"
        if cell_of:
            cell = cell_of(data)
            subject = f"Row {cell.row:,} of {name}, the edge {ends}," if cell.row else subject
            fault = f"has {quoted(cell.text)} in {quoted(cell.heading, 40)}"
        raise RoutingError(f"{subject} {fault}; give every edge {wanted}, up to {_LARGEST_COST:.0e}.")
    return amounts


def _time(data: Attributes, metres: float, mode: str) -> tuple[float, bool]:
    speed, assumed = tags.speed(as_text(data.get("highway")), as_text(data.get("maxspeed")), mode)
    if mode == "drive":
        if "travel_time" in data and 0 <= (seconds := as_number(data["travel_time"])) < math.inf:
            return seconds, False
        if "speed_kph" in data and 0 < (given := as_number(data["speed_kph"])) < math.inf:
            speed, assumed = given, False
    return metres / speed * 3.6, assumed


def _parts(edges: Sequence[Edge], shown: Sequence[str]) -> Parts | None:
    """None if the edges have no levels and no other names."""
    telling = {*_LEVEL_KEYS, *_OTHER_NAME_KEYS}
    names: list[tuple[str, ...]] = [(name,) for name in shown]
    level = np.full(len(edges), GROUND)
    described = [at for at, (_, _, data) in enumerate(edges) if not telling.isdisjoint(data)]
    for at in described:
        data = edges[at][2]
        names[at] += tuple(name for key in _OTHER_NAME_KEYS for name in as_texts(data.get(key)))
        # OSMnx marks a merged edge as a bridge if any way in it is one. Most of such a street is on the ground.
        if len(as_texts(data.get("osmid"))) < 2 or as_text(data.get("highway")).startswith(
            ("motorway", "trunk")
        ):
            level[at] = tags.level({key: as_text(data.get(key)) for key in _LEVEL_KEYS})
    return Parts.whole_edges(*number_name_sets(names), level) if described else None


def _shapes(name: str, edges: Sequence[Edge], start: Array, end: Array) -> tuple[Array, Array]:
    """Each edge's line, from its tail to its head."""
    lines = np.fromiter((data.get("geometry") for _, _, data in edges), object, len(edges))
    written = np.array([isinstance(line, str) and bool(line.strip()) for line in lines])
    texts = lines[written]
    curves = as_lines(filter(is_curve, texts))
    lines[written] = np.fromiter((curves.get(text) or from_wkt(text) for text in texts), object, len(texts))
    lines[~shapely.is_geometry(lines)] = None
    if (broken := np.flatnonzero(written & shapely.is_missing(lines))).size:
        tail, head, _ = edges[broken[0]]
        raise RoutingError(
            f"The edge from {quoted(tail)} to {quoted(head)} of {name} has a 'geometry' that is not WKT; "
            "export the network again."
        )
    straight = shapely.get_num_coordinates(lines) < 2
    sizes = np.where(straight, 2, shapely.get_num_coordinates(lines))
    shape_start = offsets(sizes)
    first, last = shape_start[:-1], shape_start[1:] - 1
    shape = np.zeros((shape_start[-1], 2))
    shape[np.repeat(~straight, sizes)] = shapely.get_coordinates(lines[~straight])
    if not np.isfinite(shape).all():
        positions.checked_degrees(name, shape)
    backwards = np.hypot(*(shape[first] - start).T) > np.hypot(*(shape[last] - start).T)
    turned = ranges(first[backwards], sizes[backwards])
    shape[turned] = shape[np.repeat((first + last)[backwards], sizes[backwards]) - turned]
    shape[first], shape[last] = start, end
    return shape, shape_start
