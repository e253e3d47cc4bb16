"""From a table of street lines to a town."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from routing.network import limits
from routing.network.connectivity import islands
from routing.network.formats.graphs import Edge, checked_degrees, tag_text, town_from_records
from routing.network.formats.ways import Way, town_from_ways
from routing.network.geometry import FlatMap
from routing.network.rules import tags
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError

_TOUCH_METRES = 0.3
_OTHER_COLUMNS = {
    "highway": ("fclass",),
    "oneway": ("one_way", "one-way"),
    "maxspeed": ("speed_kph",),
    "name": ("fullname", "full_name", "street", "street_name", "st_name"),
}


def town_from_frame(name: str, frame: gpd.GeoDataFrame, mode: str) -> Town:
    if "geometry" in frame:
        frame = frame.explode(ignore_index=True)
        frame = frame[(frame.geom_type == "LineString") & ~frame.is_empty]
    if frame.empty or "geometry" not in frame:
        raise RoutingError(f"{name} holds no lines; give a file whose streets are LineStrings.")
    if frame.crs is not None:
        frame = frame.to_crs("epsg:4326")
    lines = shapely.force_2d(frame.geometry.to_numpy())
    limits.check_count(int(shapely.get_num_coordinates(lines).sum()), limits.MAX_SHAPE_POINTS, "road points")
    checked_degrees(name, shapely.get_coordinates(lines))
    records = frame.drop(columns="geometry").to_dict("index").values() or [{}] * len(lines)
    rows = [_row(record) for record in records]
    if all("u" in row and "v" in row for row in rows):
        return _town_from_edge_table(name, lines, rows, mode)

    # Geofabrik and HERE write B, F and T for both ways, from the start and to it. Elsewhere F is false.
    if any("fclass" in row or row.get("oneway") == "B" for row in rows):
        for row in rows:
            row["oneway"] = {"F": "yes", "T": "-1"}.get(code := row.get("oneway", ""), code)
    notes = []
    if mode != "walk" and not any("oneway" in row for row in rows):
        notes.append("No line has a 'oneway' value, so streets are two-way unless their type says otherwise.")
    # A column of OpenStreetMap's road types filters the lines; any other column says nothing about access.
    typed = any(
        tags.is_open({"highway": row.get("highway", "")}, each) for row in rows for each in tags.MODES
    )
    usable = [
        tags.is_open(row, mode) if typed and "highway" in row else tags.has_access(row, mode) for row in rows
    ]
    if typed and any(row.keys() & {"waterway", "railway", "barrier"} for row in rows):
        usable = [is_usable and "highway" in row for is_usable, row in zip(usable, rows, strict=True)]
    lines, rows = lines[usable], [row for row, is_usable in zip(rows, usable, strict=True) if is_usable]
    if not rows:
        raise RoutingError(f"{name} holds no streets to {mode} on; try another mode.")

    town = _join(name, lines, rows, mode, crossings=False)
    if np.bincount(islands(town)).max() <= len(town.ids) / 2:
        crossed = _join(name, lines, rows, mode, crossings=True)
        if islands(crossed).max() < islands(town).max():
            town = crossed
            notes.append(
                "The lines share few points, so every crossing but a bridge or tunnel is a junction."
            )
    return replace(town, notes=notes)


def _row(record: dict[Any, Any]) -> dict[str, str]:
    """A line's attributes as OpenStreetMap tags, including those that converters pack into one column."""
    if isinstance(nested := record.get("tags"), dict):
        record = {**record, **nested}
    row = {str(key).strip().lower(): text for key, value in record.items() if (text := tag_text(value))}
    row = {**dict(re.findall(r'"([^"]+)"=>"([^"]*)"', row.get("other_tags", ""))), **row}
    for tag, columns in _OTHER_COLUMNS.items():
        if value := next((row[column] for column in (tag, *columns) if column in row), None):
            row[tag] = value
    if "highway" in row:
        row["highway"] = re.sub(r"_grade\d$", "", row["highway"].lower())
    return row


def _town_from_edge_table(name: str, lines: Array, rows: list[dict[str, str]], mode: str) -> Town:
    """A table that OSMnx exported: its `u` and `v` are the junctions."""
    nodes: dict[Hashable, dict[str, float]] = {}
    edges: dict[Hashable, Edge] = {}
    pairs = {(row["u"], row["v"]) for row in rows if row["u"] != row["v"]}
    # With no `oneway` to go by, a table that lists some streets both ways lists every direction.
    directed = not any("oneway" in row for row in rows) and any((v, u) in pairs for u, v in pairs)
    for line, row in zip(lines, rows, strict=True):
        ends = [row.get("from", row["u"]), row.get("to", row["v"])]
        tail, head = (int(end) if end.isdecimal() else end for end in ends)
        for node, (x, y) in ((tail, line.coords[0]), (head, line.coords[-1])):
            nodes.setdefault(node, {"x": x, "y": y})
        data: dict[str, Any] = {**row, "geometry": line}
        data["name"] = row.get("name", "").split(";")
        _, backward = tags.directions({"oneway": row.get("oneway", "")}, mode)
        edges[tail, head, line.wkb] = (tail, head, data)
        if backward and not directed:
            edges.setdefault((head, tail, line.reverse().wkb), (head, tail, data))
    return town_from_records(name, nodes, list(edges.values()), None, mode)


def _join(name: str, lines: Array, rows: list[dict[str, str]], mode: str, *, crossings: bool) -> Town:
    """Lines meet at shared points, where one ends on another, and, if asked, wherever they cross."""
    lon, lat = shapely.get_coordinates(lines[0])[0]
    flat_map = FlatMap(lat, lon)

    def flatten(geometries: Array) -> Array:
        return shapely.transform(geometries, lambda lon_lat: flat_map.project(lon_lat[:, ::-1]))

    flat = flatten(lines)
    tree = shapely.STRtree(flat)
    level = np.array([not any(tags.is_yes(row.get(key, "")) for key in ("bridge", "tunnel")) for row in rows])
    spots = np.concatenate((shapely.get_point(lines, 0), shapely.get_point(lines, -1)))
    if crossings:
        one, other = tree.query(flat, predicate="crosses")
        pairs = (one < other) & level[one] & level[other]
        met = shapely.get_coordinates(shapely.intersection(lines[one[pairs]], lines[other[pairs]]))
        spots = np.concatenate((spots, shapely.points(met)))
    flat_spots, spot_points = flatten(spots), shapely.get_coordinates(spots)
    spot, touched = tree.query(flat_spots, predicate="dwithin", distance=_TOUCH_METRES)
    where = shapely.line_locate_point(flat[touched], flat_spots[spot])
    joins = level[touched] | (where < _TOUCH_METRES) | (where > shapely.length(flat[touched]) - _TOUCH_METRES)
    added: dict[int, list[tuple[float, int]]] = {}
    for line, metres, each in zip(
        touched[joins].tolist(), where[joins].tolist(), spot[joins].tolist(), strict=True
    ):
        added.setdefault(line, []).append((metres, each))

    numbers: dict[tuple[float, float], int] = {}
    ways = []
    for position, row in enumerate(rows):
        points = shapely.get_coordinates(lines[position])
        along = np.append(0, np.hypot(*np.diff(shapely.get_coordinates(flat[position]), axis=0).T).cumsum())
        known = set(map(tuple, points.round(7).tolist()))
        extra = [
            pair for pair in added.get(position, []) if tuple(spot_points[pair[1]].round(7)) not in known
        ]
        if extra:
            order = np.argsort(np.append(along, [metres for metres, _ in extra]), kind="stable")
            points = np.vstack((points, spot_points[[each for _, each in extra]]))[order]
        nodes = [numbers.setdefault((y, x), len(numbers) + 1) for x, y in points.round(7).tolist()]
        ways.append(Way(nodes, row))
    locations = {number: point for point, number in numbers.items()}
    return town_from_ways(
        name, ways, locations, mode, junctions={w.nodes[end] for w in ways for end in (0, -1)}
    )
