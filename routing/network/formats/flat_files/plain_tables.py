"""Tables from formats that know nothing of geometry: lines written in a column, or edges beside a table of nodes."""

import json
import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile, bare_name
from routing.network.formats.flat_files import gmns
from routing.network.formats.flat_files.delimited import read_rows
from routing.network.formats.gis.json_files import geojson_shape
from routing.network.formats.tables.build import town_from_table
from routing.network.formats.tables.edges import town_from_edge_rows
from routing.network.formats.tables.ends import end_columns, node_id, read_ends
from routing.network.formats.tables.table import Table, listed
from routing.network.formats.tables.vendors import read_gmns_links
from routing.network.formats.values import as_number
from routing.network.formats.well_known import as_lines, from_wkb, from_wkt, is_curve
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

Records = Sequence[dict[str, Any]]

_WKT = re.compile(
    r"\s*(?:SRID=(\d{1,9});)?\s*"
    r"((?:MULTI)?(?:LINESTRING|POINT|POLYGON|CURVE|SURFACE)|GEOMETRYCOLLECTION|COMPOUNDCURVE|CIRCULARSTRING|CURVEPOLYGON)"
    r"\s*(?:Z?M?\s*[(E])",
    re.I,
)
_HEX_WKB = re.compile(r"(?:\\x)?(0[01][0-9a-f]{40,})", re.I)
_X, _Y = "x|lon|lng|long|longitude|xcoord|easting", "y|lat|latitude|ycoord|northing"
_START, _END = "1|from|start|source|src|u|o", "2|to|end|target|dst|v|d"
_EDGE_WORD = re.compile("edges?|links?|arcs?|ways|roads?|streets?", re.I)
_NODE_WORD = re.compile("node|vertex|vertices|junction|intersection", re.I)
_NODE_IDS = ("nodeid|node|osmid|vertexid|vertex|junctionid", "id", "name|label|index|", ".*id")


def read_csv(file: NetworkFile, reading: Reading) -> Town:
    notes: list[str] = []
    return _town_from_records(file, reading, read_rows(file, reading.columns.named.values(), notes), notes)


def read_parquet(file: NetworkFile, reading: Reading) -> Town:
    from routing.network.formats.flat_files import parquet  # PyArrow is slow to import

    if features := parquet.read_features(file):
        return town_from_table(reading, *features)
    return _town_from_records(file, reading, parquet.read_records(file, limits.MAX_EDGES, "rows"))


def _town_from_records(
    file: NetworkFile, reading: Reading, records: Records, notes: Sequence[str] = ()
) -> Town:
    notes = list(notes)
    is_gmns = gmns.is_link_table(records)
    configured_crs = gmns.complete(file, reading, records, notes) if is_gmns else None
    shapes, crs = _take_shapes(reading.name, records, shapely.GeometryType.LINESTRING)
    crs = reading.columns.crs or crs or configured_crs or _stated_system(file)
    count = len(records)
    # OSMnx leaves a straight edge without a line, and a GMNS link's line may stop short of its nodes.
    needs_nodes = shapes is not None and (is_gmns or shapely.is_missing(shapes).any())
    if shapes is not None and not (needs_nodes and _nodes_files(file, reading)):
        return town_from_table(reading, records, shapes, crs, notes)
    table = Table.of(reading, records, [None] * count if shapes is None else shapes)
    if shapes is None and (lines := _straight_lines(table)) is not None:
        return town_from_table(reading, records, lines, crs, notes)
    if not (keys := end_columns(table, is_needed=True)):
        if shapes is not None:
            return town_from_table(reading, records, shapes, crs, notes)
        raise RoutingError(
            f"{reading.name} has no column of lines, nor two for each edge's nodes, among "
            f"{listed(list(table.headings.values()))}; give WKT, or the columns from=COLUMN,to=COLUMN."
        )
    table.notes += notes
    read_gmns_links(table)
    nodes, nodes_crs = _read_nodes(file.companion(_nodes_file(file, reading)), table.notes)
    return town_from_edge_rows(table, read_ends(table, keys), nodes, crs=crs or nodes_crs)


def _take_shapes(
    name: str, records: Records, wanted: shapely.GeometryType
) -> tuple[Array | None, str | None]:
    """Removes the column of geometry, which is told by its content. Returns its shapes, and any SRID in them."""
    samples: dict[str, Any] = {}
    for record in (*records[:100], *records[:: len(records) // 1000 + 1]):
        samples.update((key, value) for key, value in record.items() if _is_geometry(value))
    dimensions = 0 if wanted == shapely.GeometryType.POINT else 1
    found = {key: shapely.get_dimensions(_shape(value)) for key, value in samples.items()}
    key = next((key for key in found if found[key] == dimensions), next(iter(found), None))
    if key is None or (
        dimensions and found[key] == 0 and len({_is_point(each.get(key)) for each in records}) == 1
    ):
        return None, None
    shapes = np.full(len(records), None, object)
    curves = as_lines(filter(is_curve, (record.get(key) for record in records)))
    for number, record in enumerate(records):
        if (value := record.pop(key, None)) and value not in ("NULL", "None", "nan", "\\N"):
            shapes[number] = curves.get(value) if is_curve(value) else _shape(value)
            if shapes[number] is None:
                raise RoutingError(
                    f"Row {number + 1:,} of {name} has {quoted(value, 50)} in {quoted(key)}, which is not whole "
                    "geometry; export it again, and not through a spreadsheet, which cuts long cells."
                )
    srid = shapely.get_srid(shapes).max()
    return shapes, f"EPSG:{srid}" if srid > 0 else None


def _is_point(value: object) -> bool:
    return not value or bool(shapely.get_dimensions(_shape(value)) == 0)


def _is_geometry(value: object) -> bool:
    if isinstance(value, str):
        return bool(
            _WKT.match(value) or _HEX_WKB.fullmatch(value) or (value[:1] == "{" and '"coordinates"' in value)
        )
    return isinstance(value, bytes) and _shape(value) is not None


def _shape(value: Any) -> shapely.Geometry | None:
    """From WKT, WKB, PostGIS's forms of them, or GeoJSON; None if it cannot be read."""
    if is_curve(value):
        return as_lines([value]).get(value)
    if not isinstance(value, str):
        return from_wkb(value) if isinstance(value, bytes) else None
    try:
        if wkt := _WKT.match(value):
            shape = from_wkt(value[wkt.start(2) :])
            return shapely.set_srid(shape, int(wkt[1])) if wkt[1] else shape
        if wkb := _HEX_WKB.fullmatch(value):
            return from_wkb(bytes.fromhex(wkb[1]))
        with np.errstate(all="ignore"):
            return geojson_shape(json.loads(value))
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, OverflowError, RecursionError):
        return None


def _stated_system(file: NetworkFile) -> str | None:
    """QGIS can write a .prj file beside a CSV."""
    path = file.origin.with_name(bare_name(file.origin)).with_suffix(".prj")
    file.depend_on(path)
    return path.read_text("utf-8", errors="replace") if path.is_file() else None


def _straight_lines(table: Table) -> Array | None:
    """From columns such as x1, y1, x2 and y2."""
    keys = [table.find(f"({axis})({end})|({end})({axis})") for end in (_START, _END) for axis in (_X, _Y)]
    if not all(keys):
        return None
    points = np.array([[as_number(text) for text in table.column(key or "")] for key in keys]).T
    if (bad := np.flatnonzero(~np.isfinite(points).all(axis=1))).size:
        raise RoutingError(
            f"Row {bad[0] + 1:,} of {table.reading.name} lacks a number for one of its ends; "
            "write each coordinate like 45.123."
        )
    return shapely.linestrings(points.reshape(-1, 2, 2))


def _nodes_files(file: NetworkFile, reading: Reading) -> list[Path]:
    """The files beside an edge list that may hold its nodes; those named after it, if there are any."""
    if wanted := reading.columns.nodes:
        return [path for path in file.neighbours() if path.name == wanted]
    suffixes = {".csv", ".tsv", ".txt", ".parquet", Path(bare_name(file.origin)).suffix.lower()}
    found = [
        path
        for path in file.neighbours()
        if _NODE_WORD.search(path.name) and Path(bare_name(path)).suffix.lower() in suffixes
    ]

    def subject(path: Path) -> str:
        return re.sub(
            rf"({_NODE_WORD.pattern})s?|{_EDGE_WORD.pattern}|list|[\W_]",
            "",
            Path(bare_name(path)).stem.lower(),
        )

    namesakes = [path for path in found if subject(path) == subject(file.origin)]
    alike = [path for path in namesakes if path.suffix == file.origin.suffix]
    # Another network's nodes have other places for the same ids, so a file with another name is never taken.
    return alike or namesakes or [path for path in found if not subject(path)]


def _nodes_file(file: NetworkFile, reading: Reading) -> Path:
    found = _nodes_files(file, reading)
    if len(found) != 1:
        fault = (
            f"several tables of nodes ({listed([path.name for path in found])})"
            if found
            else "no table of nodes"
        )
        raise RoutingError(
            f"{reading.name} lists edges, and has {fault} beside it; put nodes.csv, with id, x and y, "
            "in the same folder, or name a file there with the columns nodes=NAME."
        )
    return found[0]


def _read_nodes(file: NetworkFile, notes: list[str]) -> tuple[dict[Hashable, dict[str, Any]], str | None]:
    reading = Reading(name=file.name)
    if file.start.startswith(b"PAR1"):
        from routing.network.formats.flat_files.parquet import read_records

        records: Records = read_records(file, limits.MAX_JUNCTIONS, "junctions")
    else:
        records = read_rows(file, (), notes)
    limits.check_count(len(records), limits.MAX_JUNCTIONS, "junctions")
    points, crs = _take_shapes(file.name, records, shapely.GeometryType.POINT)
    table = Table.of(reading, records, [None] * len(records))
    id_key, axes = (
        table.find(*_NODE_IDS),
        table.find_pair(("lon|lng|long|longitude", "lat|latitude"), (_X, _Y)),
    )
    if id_key is None or (axes is None and points is None):
        raise RoutingError(
            f"{file.name} has the columns {listed(list(table.headings.values()))}; "
            "a table of nodes needs id, x and y, or id, lon and lat."
        )
    if axes:
        xs, ys, crs = table.column(axes[0]), table.column(axes[1]), None
    else:
        xs, ys = shapely.get_x(points).tolist(), shapely.get_y(points).tolist()
    nodes: dict[Hashable, dict[str, Any]] = {}
    for text, x, y in zip(table.column(id_key), xs, ys, strict=True):
        if nodes.setdefault(node_id(text), place := {"x": x, "y": y}) != place:
            raise RoutingError(
                f"{file.name} lists node {quoted(text)} at two places; give each node one row."
            )
    return nodes, crs
