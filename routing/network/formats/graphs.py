"""From nodes and edges with OSMnx's attributes to a town. Serves graphs in memory and GraphML alike."""

import ast
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from routing.network import limits
from routing.network.geometry import great_circle
from routing.network.rules import tags
from routing.network.town import Town, number_names
from routing.support.arrays import Array, offsets, ranges
from routing.support.errors import RoutingError, quoted

Attributes = Mapping[str, Any]
Edge = tuple[Hashable, Hashable, Attributes]

NODE_ATTRIBUTES = {"x", "y", "lon", "lat", "longitude", "latitude"}
EDGE_ATTRIBUTES = {
    *("length", "travel_time", "speed_kph", "maxspeed", "highway"),
    *("name", "ref", "geometry", "oneway", "from", "to"),
}


def town_from_graph(graph: Any, mode: str) -> Town:
    limits.check_count(len(graph), limits.MAX_JUNCTIONS, "junctions")
    limits.check_count(graph.number_of_edges(), limits.MAX_EDGES, "edges")
    edges = list(graph.edges(data=True))
    if not graph.is_directed():
        edges = [arc for edge in edges for arc in both_ways(edge)]
    name = str(graph.graph.get("name") or "the graph")
    return town_from_records(name, dict(graph.nodes(data=True)), edges, graph.graph.get("crs"), mode)


def both_ways(edge: Edge) -> list[Edge]:
    """The arcs of an undirected edge. OSMnx records a one-way street's direction in `from` and `to`."""
    tail, head, data = edge
    if "from" in data and tags.directions({"oneway": str(data.get("oneway"))}, "drive") == (True, False):
        return [(head, tail, data) if str(data["from"]) == str(head) else edge]
    return [edge, (head, tail, data)]


def town_from_records(
    name: str, nodes: Mapping[Hashable, Attributes], edges: Sequence[Edge], crs: object, mode: str
) -> Town:
    if not edges:
        raise RoutingError(f"{name} holds no streets; give a road network with at least one edge.")
    index = {node: position for position, node in enumerate(nodes)}
    try:
        tail, head = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    except KeyError as error:
        raise RoutingError(
            f"An edge of {name} ends at node {quoted(error.args[0])}, which is not listed; export it again."
        ) from None
    xy = np.array([_position(name, node, data) for node, data in nodes.items()])
    shape, shape_start = _shapes(name, edges, xy[tail], xy[head])
    points, shape = _to_degrees(name, xy, crs), _to_degrees(name, shape, crs)

    notes = []
    if any("length" in data for _, _, data in edges):
        length = np.array([_length(name, edge) for edge in edges])
    else:
        steps = np.append(great_circle(*shape[:-1].T, *shape[1:].T), 0.0)
        steps[shape_start[1:] - 1] = 0.0
        length = np.add.reduceat(steps, shape_start[:-1])
        notes.append("No edge has a 'length', so lengths were measured from the coordinates.")
    time, assumed = np.array(
        [_time(edge[2], metres, mode) for edge, metres in zip(edges, length, strict=True)]
    ).T
    if mode == "drive" and any("travel_time" in data for _, _, data in edges):
        untimed = sum(not 0 <= _number(data.get("travel_time")) < math.inf for _, _, data in edges)
        if untimed:
            notes.append(
                f"'travel_time' is missing or unusable on {untimed:,} of {len(edges):,} edges, "
                "whose times come from their speeds."
            )
    name_index, street_names = number_names(
        [
            tags.NAME_SEPARATOR.join(_values(data.get("name")) or _values(data.get("ref")))
            for _, _, data in edges
        ]
    )
    return Town(
        name=name,
        ids=[node.item() if isinstance(node, np.generic) else node for node in nodes],
        points=points,
        tail=tail,
        head=head,
        length=length,
        time=time,
        assumed=assumed > 0,
        rank=np.array([tags.rank(tag_text(data.get("highway"))) for _, _, data in edges], np.uint8),
        name_index=name_index,
        street_names=street_names,
        shape_start=shape_start,
        shape=shape,
        mode=mode,
        notes=notes,
    )


def tag_text(value: object) -> str:
    """An attribute as OpenStreetMap would write it, with semicolons between several values."""
    return ";".join(_values(value))


def _values(value: object) -> Sequence[str]:
    if isinstance(value, str):
        return _listed(value) if value.startswith("[") else [value.strip()] if value.strip() else []
    if isinstance(value, Iterable):
        return [text for item in value for text in _values(item)]
    return [] if value is None or str(value) in ("nan", "<NA>") else [str(value)]


@lru_cache(maxsize=4096)
def _listed(text: str) -> Sequence[str]:
    """OSMnx saves the several values of a merged edge as the text of a Python list."""
    try:
        items = ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return [text]
    return [str(item) for item in items] if isinstance(items, list) else [text]


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _position(name: str, node: Hashable, data: Attributes) -> tuple[float, float]:
    x, y = (
        next((data[key] for key in keys if key in data), None)
        for keys in (("x", "lon", "longitude"), ("y", "lat", "latitude"))
    )
    if math.isfinite(_number(x)) and math.isfinite(_number(y)):
        return _number(x), _number(y)
    fault = "has no coordinates" if x is None or y is None else f"has the coordinates {quoted((x, y))}"
    raise RoutingError(f"Node {quoted(node)} of {name} {fault}; every node needs numbers in 'x' and 'y'.")


def _length(name: str, edge: Edge) -> float:
    tail, head, data = edge
    metres = _number(data.get("length"))
    if not 0 <= metres < math.inf:
        fault = f"has the 'length' {quoted(data['length'])}" if "length" in data else "has no 'length'"
        raise RoutingError(
            f"The edge from {quoted(tail)} to {quoted(head)} of {name} {fault}; "
            "give every edge a length of zero or more metres."
        )
    return metres


def _time(data: Attributes, metres: float, mode: str) -> tuple[float, bool]:
    speed, assumed = tags.speed(tag_text(data.get("highway")), tag_text(data.get("maxspeed")), mode)
    if mode == "drive":
        if "travel_time" in data and 0 < (seconds := _number(data["travel_time"])) < math.inf:
            return seconds, False
        if "speed_kph" in data and 0 < (given := _number(data["speed_kph"])) < math.inf:
            speed, assumed = given, False
    return metres / speed * 3.6, assumed


def _shapes(name: str, edges: Sequence[Edge], start: Array, end: Array) -> tuple[Array, Array]:
    """Each edge's line, from its tail to its head."""
    lines = np.full(len(edges), None, object)
    lines[:] = [data.get("geometry") for _, _, data in edges]
    written = np.array([isinstance(line, str) and bool(line.strip()) for line in lines])
    lines[written] = shapely.from_wkt(lines[written], on_invalid="ignore")
    lines[~shapely.is_geometry(lines)] = None
    if (broken := np.flatnonzero(written & shapely.is_missing(lines))).size:
        tail, head, _ = edges[broken[0]]
        raise RoutingError(
            f"The edge from {quoted(tail)} to {quoted(head)} of {name} has a 'geometry' that is not WKT; "
            "export the network again."
        )
    straight = shapely.get_num_coordinates(lines) < 2
    lines[straight] = shapely.linestrings(np.stack((start[straight], end[straight]), axis=1))
    shape, sizes = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    shape_start = offsets(sizes)
    first, last = shape_start[:-1], shape_start[1:] - 1
    backwards = np.hypot(*(shape[first] - start).T) > np.hypot(*(shape[last] - start).T)
    turned = ranges(first[backwards], sizes[backwards])
    shape[turned] = shape[np.repeat((first + last)[backwards], sizes[backwards]) - turned]
    shape[first], shape[last] = start, end
    return shape, shape_start


def _to_degrees(name: str, xy: Array, crs: object) -> Array:
    """(x, y) in the source's system to (lat, lon)."""
    label = str(crs or "epsg:4326").strip()
    if "epsg:4326" not in label.lower():
        import pyproj

        # Early OSMnx wrote the system as the text of a dict of PROJ parameters.
        try:
            system = pyproj.CRS(ast.literal_eval(label) if label.startswith("{'") else label)
            transformer = pyproj.Transformer.from_crs(system, "epsg:4326", always_xy=True)
        except (pyproj.exceptions.ProjError, ValueError, SyntaxError):
            raise RoutingError(
                f"{name} has the unknown coordinate system {quoted(label)}; set 'crs' to an EPSG code."
            ) from None
        xy = np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
    return checked_degrees(name, xy)


def checked_degrees(name: str, lon_lat: Array) -> Array:
    if not np.isfinite(lon_lat).all():
        raise RoutingError(
            f"A coordinate of {name} is NaN or infinite; check its points and its coordinate system."
        )
    if not (np.abs(lon_lat) <= (180, 90)).all():
        raise RoutingError(
            f"The coordinates of {name} are not longitudes and latitudes; "
            "state its coordinate system ('crs', or a .prj file), or convert it to EPSG:4326."
        )
    return np.ascontiguousarray(lon_lat[:, ::-1])
