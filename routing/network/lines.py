"""Street lines from GeoJSON, GeoPackage or a shapefile."""

import json
import warnings
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from routing.arrays import Array
from routing.errors import RoutingError, first_line
from routing.network import limits, tags
from routing.network.connectivity import islands
from routing.network.geometry import FlatMap
from routing.network.graphs import Edge, checked_degrees, tag_text, town_from_records
from routing.network.town import Town
from routing.network.ways import Way, town_from_ways

_TOUCH_METRES = 0.3


def read_geojson(name: str, content: bytes, mode: str) -> Town:
    # Parsed here: GDAL refuses UTF-16, and follows a `crs` link to any address.
    try:
        document = json.loads(content)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        features = [each if "geometry" in each else {"geometry": each} for each in features]
        crs = ((document.get("crs") or {}).get("properties") or {}).get("name", "epsg:4326")
        frame = gpd.GeoDataFrame.from_features([{"properties": {}, **each} for each in features])
        frame = frame.set_crs(crs) if features else gpd.GeoDataFrame(geometry=[])
    except Exception as error:  # JSON, Shapely and PROJ each have their own
        reason = f"it has no {error}" if isinstance(error, KeyError) else first_line(error)
        raise RoutingError(f"{name} is not valid GeoJSON ({reason}); export it again, as UTF-8.") from None
    return _town_from_frame(name, frame, mode)


def read_layers(name: str, path: Path, mode: str) -> Town:
    source = str(path.resolve())
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = gpd.list_layers(source)
            kinds = layers.geometry_type.fillna("")
            names = list(layers.name[kinds.str.contains("LineString|Unknown")])
            preferred = [each for each in names if each.lower() in ("edges", "roads", "streets", "lines")]
            if len(names) > 1 and len(preferred) != 1:
                raise RoutingError(
                    f"{name} has several line layers ({', '.join(names)}); name the one with the streets 'streets'."
                )
            layer = next(iter(preferred or names), None)
            frame = gpd.read_file(source, layer=layer, max_features=limits.MAX_EDGES + 1)
    except (RuntimeError, ValueError, OSError, shapely.errors.ShapelyError) as error:
        raise RoutingError(
            f"{name} cannot be read ({first_line(error)}); export it again, "
            "and keep a shapefile's .shx, .dbf and .prj files beside it."
        ) from None
    limits.check_count(len(frame), limits.MAX_EDGES, "lines")
    return _town_from_frame(name, frame, mode)


def _town_from_frame(name: str, frame: gpd.GeoDataFrame, mode: str) -> Town:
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
    rows = [
        {str(key).strip().lower(): text for key, value in record.items() if (text := tag_text(value))}
        for record in records
    ]
    if all("u" in row and "v" in row for row in rows):
        return _town_from_edge_table(name, lines, rows, mode)

    for row in rows:
        if kind := row.get("highway", row.get("fclass")):
            row["highway"] = kind.lower()
        if row.get("oneway") == "T" and "fclass" in row:  # Geofabrik's code for "against the line"
            row["oneway"] = "-1"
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
            note = "The lines share few points, so every crossing not tagged as a bridge or tunnel is a junction."
            return replace(crossed, notes=[note])
    return town


def _town_from_edge_table(name: str, lines: Array, rows: list[dict[str, str]], mode: str) -> Town:
    """A table that OSMnx exported: its `u` and `v` are the junctions."""
    nodes: dict[Hashable, dict[str, float]] = {}
    edges: dict[Hashable, Edge] = {}
    for line, row in zip(lines, rows, strict=True):
        ends = [row.get("from", row["u"]), row.get("to", row["v"])]
        tail, head = (int(end) if end.isdecimal() else end for end in ends)
        for node, (x, y) in ((tail, line.coords[0]), (head, line.coords[-1])):
            nodes.setdefault(node, {"x": x, "y": y})
        data: dict[str, Any] = {**row, "geometry": line}
        data["name"] = row.get("name", "").split(";")
        _, backward = tags.directions({"oneway": row.get("oneway", "")}, mode)
        edges[tail, head, line.wkb] = (tail, head, data)
        if backward:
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
    level = np.array([all(row.get(key, "no") in ("no", "F") for key in ("bridge", "tunnel")) for row in rows])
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
