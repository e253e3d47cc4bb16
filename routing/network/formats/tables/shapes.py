"""From whatever geometry a table holds to lines in degrees."""

from collections.abc import Sequence

import numpy as np
import shapely

from routing.network import limits
from routing.network.formats.positions import Conversion
from routing.network.formats.tables.attributes import Levels
from routing.network.formats.tables.table import Row, Table
from routing.support.arrays import Array
from routing.support.errors import RoutingError

_LINE = shapely.GeometryType.LINESTRING


def keep_lines(table: Table, to_degrees: Conversion) -> list[int]:
    """Leaves each row one line or multiline, and drops the rows that have none. Returns the rows that stay."""
    shapes = table.shapes.copy()
    limits.check_count(int(shapely.get_num_coordinates(shapes).sum()), limits.MAX_SHAPE_POINTS, "road points")
    shapes[shapely.is_empty(shapes)] = None
    missing = int(shapely.is_missing(shapes).sum())
    rings = 0
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (_LINE, -1))).tolist():
        is_ring_road = _is_ring_road(table.rows[row])
        rings += is_ring_road and shapely.get_dimensions(shapes[row]) == 2
        lines = _lines_in(shapes[row], with_rings=is_ring_road)
        shapes[row] = None if not lines else lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
    kept = np.flatnonzero(~shapely.is_missing(shapes))
    if not kept.size:
        raise RoutingError(f"{table.reading.name} holds no lines; give a file whose streets are LineStrings.")
    if skipped := len(shapes) - len(kept):
        counts = ((missing, "with no geometry"), (skipped - missing, "with points or areas"))
        reasons = ", ".join(f"{count:,} {reason}" for count, reason in counts if count)
        table.notes.append(f"Skipped {skipped:,} of {len(shapes):,} rows: {reasons}.")
    if rings and table.reading.mode != "walk":
        table.notes.append(
            f"Roads drawn as polygons ({rings:,}) run the way that their outlines do, "
            "which shapefiles and some converters may reverse."
        )

    points = shapely.get_coordinates(shapes[kept], include_z=True)
    points[:, :2] = to_degrees(points[:, :2])
    table.shapes = shapely.set_coordinates(shapes[kept], points)
    table.rows = [table.rows[row] for row in kept]
    return kept.tolist()


def explode(shapes: Array, levels: Sequence[Levels] | None) -> tuple[Array, Array, list[Levels] | None]:
    """Single lines, the row that each is from, and their levels. A row changes level on its last line."""
    lines, source = shapely.get_parts(shapes, return_index=True)
    if not levels:
        return lines, source, None
    is_last = np.append(np.diff(source) != 0, True)
    return (
        lines,
        source,
        [
            (levels[row][0], levels[row][last])
            for row, last in zip(source.tolist(), is_last.tolist(), strict=True)
        ],
    )


def _is_ring_road(row: Row) -> bool:
    """Converters turn every closed way into a polygon, be it a roundabout, a loop of street or a square."""
    is_street = "highway" in row or "fclass" in row or row.get("junction") in ("roundabout", "circular")
    return is_street and not row.keys() & {"building", "landuse"} and ("fclass" not in row or "oneway" in row)


def _lines_in(shape: shapely.Geometry, *, with_rings: bool) -> list[shapely.LineString]:
    lines, waiting = [], [shape]
    while waiting:
        part = waiting.pop()
        if hasattr(part, "geoms"):
            waiting += reversed(shapely.get_parts(part).tolist())
        elif isinstance(part, shapely.Polygon) and with_rings:
            waiting.append(part.exterior)
        elif isinstance(part, shapely.LineString) and not part.is_empty:
            lines.append(shapely.LineString(shapely.get_coordinates(part, include_z=part.has_z)))
    return lines
