"""GeoParquet, and plain Parquet tables of lines or edges. PyArrow reads them, as pyogrio's GDAL cannot."""

import json
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.plain_tables import town_from_plain_table
from routing.network.formats.tables.build import town_from_table
from routing.network.formats.well_known import from_wkb
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line

_UNUSED = ("sources", "bbox", "destinations")  # Overture's largest columns
_FAULTS = (
    pa.ArrowException,
    OSError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RuntimeError,
    OverflowError,
)


def read(file: NetworkFile, reading: Reading) -> Town:
    try:
        with pq.ParquetFile(file.path) as source:
            about = source.metadata
            limits.check_count(about.num_rows, limits.MAX_EDGES, "rows")
            unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            limits.check_size(f"{reading.name}, unpacked,", unpacked)
            geo = json.loads((about.metadata or {}).get(b"geo", b"{}"))
            unwanted = {*_UNUSED, *geo.get("columns", ())}
            table = source.read([name for name in source.schema_arrow.names if name not in unwanted])
        table.validate(full=True)
        if geo:
            shapes, crs = _geometry(file, geo)
        else:
            records = table.to_pylist()
    except _FAULTS as error:
        raise _unreadable(reading.name, error) from None
    if not geo:
        return town_from_plain_table(file, reading, records)
    return town_from_table(reading, _records(reading.name, table, len(shapes)), shapes, crs)


def read_records(file: NetworkFile) -> list[dict[str, Any]]:
    """Every column of a table of nodes."""
    try:
        limits.check_count(pq.read_metadata(file.path).num_rows, limits.MAX_JUNCTIONS, "junctions")
        return pq.read_table(file.path).to_pylist()
    except _FAULTS as error:
        raise _unreadable(file.name, error) from None


def _geometry(file: NetworkFile, geo: dict[str, Any]) -> tuple[list[Any], object]:
    column = geo["primary_column"]
    about = geo["columns"][column]
    crs = json.dumps(about["crs"]) if isinstance(about.get("crs"), dict) else about.get("crs")
    if about["encoding"].upper() == "WKB":
        return [from_wkb(each) for each in pq.read_table(file.path, columns=[column])[0].to_pylist()], crs
    import geopandas as gpd

    return gpd.read_parquet(file.path, columns=[column]).geometry.tolist(), crs


def _records(name: str, table: pa.Table, count: int) -> Iterator[dict[str, Any]]:
    if not table.num_columns:
        yield from ({} for _ in range(count))
        return
    try:
        for batch in table.to_batches(10_000):
            yield from batch.to_pylist()
    except _FAULTS as error:
        raise _unreadable(name, error) from None


def _unreadable(name: str, error: Exception) -> RoutingError:
    return RoutingError(f"{name} is cut off or is not valid Parquet ({first_line(error)}); export it again.")
