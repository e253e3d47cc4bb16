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
        if not geo:
            records = table.to_pylist()
        else:
            import geopandas as gpd

            geometry = gpd.read_parquet(file.path, columns=[geo["primary_column"]]).geometry
    except _FAULTS as error:
        raise _unreadable(reading.name, error) from None
    if not geo:
        return town_from_plain_table(file, reading, records)
    records_by_batch = _records(reading.name, table, len(geometry))
    return town_from_table(
        reading, records_by_batch, geometry.to_numpy(), geometry.crs and geometry.crs.to_wkt()
    )


def read_records(file: NetworkFile) -> list[dict[str, Any]]:
    """Every column of a table of nodes."""
    try:
        limits.check_count(pq.read_metadata(file.path).num_rows, limits.MAX_JUNCTIONS, "junctions")
        return pq.read_table(file.path).to_pylist()
    except _FAULTS as error:
        raise _unreadable(file.name, error) from None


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
