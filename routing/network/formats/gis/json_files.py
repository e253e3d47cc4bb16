"""JSON: GeoJSON, Esri's feature sets, Overpass replies, and NetworkX's node-link form.

These are parsed here and not by GDAL, which refuses UTF-16, follows a `crs` link to any address, flattens
nested attributes, and drops those of an Esri feature that the file's `fields` do not list.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.graph_files.node_link import town_from_edges
from routing.network.formats.osm.overpass import town_from_reply
from routing.network.formats.tables.build import town_from_table
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line, quoted

Document = Mapping[str, Any]

_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)
_BETWEEN_VALUES = re.compile(r"[\s\x1e\x1a\0]*")
_ONE_PAGE = (
    "The server cut this reply off at its limit ('exceededTransferLimit'), so streets are missing; "
    "download the whole layer."
)


def read(file: NetworkFile, reading: Reading) -> Town:
    document = _document(file)
    if "elements" in document:
        reading.refuse_columns("OpenStreetMap data")
        return town_from_reply(reading.name, document, reading.mode, reading.release)
    if isinstance(document.get("error"), Mapping):
        raise RoutingError(
            f"{reading.name} holds a server's error, {quoted(document['error'].get('message'))}; download it again."
        )
    if "nodes" in document and ("edges" in document or "links" in document):
        return _read_node_link(document, reading)
    is_esri = "type" not in document and "features" in document
    try:
        with np.errstate(invalid="ignore"):  # NaN is refused by name later
            records, shapes, crs = (_esri_features if is_esri else _geojson_features)(document)
        is_cut = any(
            each.get("exceededTransferLimit") for each in (document, document.get("properties") or {})
        )
    except _MALFORMED as error:
        raise _invalid(reading.name, "Esri JSON" if is_esri else "GeoJSON", error) from None
    del document  # the coordinates as lists are most of the memory
    return town_from_table(reading, records, shapes, crs, notes=[_ONE_PAGE] if is_cut else [])


def geojson_shape(geometry: Document | None) -> shapely.Geometry | None:
    """Raises one of Python's own errors if the geometry is malformed."""
    if not geometry:
        return None
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([geojson_shape(each) for each in geometry["geometries"]])
    kind, coordinates = geometry["type"], geometry["coordinates"]
    if not coordinates:
        return None
    if kind == "LineString":
        return _line(coordinates)
    if kind == "MultiLineString":
        return _lines(coordinates)
    if kind in ("Polygon", "MultiPolygon"):
        outlines = [_line(rings[0]) for rings in ([coordinates] if kind == "Polygon" else coordinates)]
        return shapely.MultiPolygon([shapely.Polygon(each) for each in outlines if each])
    if kind in ("Point", "MultiPoint"):
        return shapely.Point(0, 0)  # it is only counted
    raise ValueError(kind)


def _document(file: NetworkFile) -> Document:
    """Several values, one after another or in a list, are the features of one collection."""
    content = file.path.read_bytes()
    limits.check_count(content.count(b'"geometry"'), limits.MAX_EDGES, "rows")
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RoutingError(
            f"Line {line} of {file.name} is not UTF-8, which JSON must be; save it as UTF-8."
        ) from None
    del content
    values, at = [], 0
    decoder = json.JSONDecoder()
    try:
        while (gap := _BETWEEN_VALUES.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values += value if isinstance(value, list) else [value]
    except (ValueError, RecursionError) as error:
        raise _invalid(file.name, "JSON", error) from None
    if len(values) == 1 and isinstance(values[0], Mapping):
        return values[0]
    return {"type": "FeatureCollection", "features": values}


def _invalid(name: str, kind: str, error: Exception) -> RoutingError:
    reason = f"it has no {error}" if isinstance(error, KeyError) else first_line(error)
    return RoutingError(f"{name} is not valid {kind} ({reason}); export it again.")


def _geojson_features(document: Document) -> tuple[list[Document], list[Any], object]:
    if document["type"] == "Topology":
        raise ValueError("it is TopoJSON")
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    records: list[Any] = []
    shapes = []
    for number, feature in enumerate(features, 1):
        is_feature = "geometry" in feature or feature.get("type") == "Feature"
        geometry = feature.get("geometry") if is_feature else feature
        try:
            shapes.append(geojson_shape(geometry))
        except (*_MALFORMED, shapely.errors.ShapelyError):
            raise ValueError(f"feature {number} has the unusable geometry {quoted(geometry)}") from None
        records.append(dict(feature.get("properties") or {}))
        if "id" in feature:
            records[-1].setdefault("id", feature["id"])
    return records, shapes, ((document.get("crs") or {}).get("properties") or {}).get("name")


def _esri_features(document: Document) -> tuple[list[Document], list[Any], object]:
    if "transform" in document:
        raise ValueError("its points are quantized for drawing")
    # A domain gives the words behind a field's codes.
    words = {
        field["name"]: {each["code"]: each["name"] for each in coded}
        for field in document.get("fields") or ()
        if (coded := (field.get("domain") or {}).get("codedValues"))
    }
    reference = document.get("spatialReference")
    records: list[Document] = []
    shapes = []
    for number, feature in enumerate(document["features"], 1):
        geometry = feature.get("geometry") or {}
        reference = reference or geometry.get("spatialReference")
        if "curvePaths" in geometry:
            raise ValueError(f"feature {number} has true curves; ask the server for returnTrueCurves=false")
        if "type" in geometry:
            shapes.append(geojson_shape(geometry))
        elif "x" in geometry or "rings" in geometry:
            shapes.append(shapely.Point(0, 0))  # it is only counted
        else:
            shapes.append(
                _lines(geometry.get("paths") or (), bool(geometry.get("hasZ", document.get("hasZ"))))
            )
        attributes = feature.get("attributes") or feature.get("properties") or {}
        records.append(
            {key: words[key].get(code, code) if key in words else code for key, code in attributes.items()}
        )
    return records, shapes, _esri_system(reference or {})


def _esri_system(reference: Document) -> object:
    if code := reference.get("latestWkid") or reference.get("wkid"):
        return f"{'EPSG' if int(code) < 33_000 else 'ESRI'}:{code}"
    return reference.get("wkt")


def _lines(paths: Any, has_height: bool = True) -> shapely.Geometry | None:
    lines = [line for path in paths if (line := _line(path, has_height))]
    return None if not lines else lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)


def _line(points: Any, has_height: bool = True) -> shapely.Geometry | None:
    """A point's third value is its height, if every point has one. A fourth is a measure, which is not used."""
    if len(points) < 2:
        return None
    if has_height and all(len(point) > 2 and point[2] is not None for point in points):
        return shapely.linestrings([(float(x), float(y), float(z)) for x, y, z, *_ in points])
    return shapely.linestrings([(float(point[0]), float(point[1])) for point in points])


def _read_node_link(document: Document, reading: Reading) -> Town:
    def as_id(value: Any) -> Any:
        return tuple(map(as_id, value)) if isinstance(value, list) else value

    try:
        nodes = {as_id(node["id"]): node for node in document["nodes"]}
        links = document["edges"] if "edges" in document else document["links"]
        edges = [(as_id(link["source"]), as_id(link["target"]), link) for link in links]
        if unlisted := {end for edge in edges for end in edge[:2]} - nodes.keys():
            raise ValueError(f"node {quoted(min(unlisted, key=str))} is not listed")
        crs = dict(document.get("graph") or {}).get("crs")
    except _MALFORMED as error:
        raise _invalid(reading.name, "node-link JSON", error) from None
    return town_from_edges(reading, nodes, edges, [bool(document.get("directed"))] * len(edges), crs)
