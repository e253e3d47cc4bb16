"""GeoParquet, and plain Parquet tables of lines or edges. PyArrow reads them, as pyogrio's GDAL cannot."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from routing.network import limits
from routing.network.formats.file import NetworkFile
from routing.network.formats.well_known import as_lines, from_wkb, is_curve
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


def read_features(file: NetworkFile) -> tuple[Iterator[dict[str, Any]], list[Any], object] | None:
    """A GeoParquet file's records, shapes and coordinate system; None for plain Parquet."""
    with _opened(file, limits.MAX_EDGES, "rows") as source:
        if not (geo := json.loads((source.metadata.metadata or {}).get(b"geo", b"{}"))):
            return None
        table = _columns(source, without=geo.get("columns", ()))
        shapes, crs = _geometry(file, geo)
    return _records(file.name, table, len(shapes)), shapes, crs


def read_records(file: NetworkFile, limit: int, what: str) -> list[dict[str, Any]]:
    """`limit` is the most rows that it may have, and `what` says what they are."""
    with _opened(file, limit, what) as source:
        return _columns(source, without=()).to_pylist()


@contextmanager
def _opened(file: NetworkFile, limit: int, what: str) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(file.path) as source:
            about = source.metadata
            limits.check_count(about.num_rows, limit, what)
            unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            limits.check_size(f"{file.name}, unpacked,", unpacked)
            yield source
    except _FAULTS as error:
        raise _unreadable(file.name, error) from None


def _columns(source: pq.ParquetFile, *, without: Iterable[str]) -> pa.Table:
    unwanted = {*_UNUSED, *without}
    table = source.read([name for name in source.schema_arrow.names if name not in unwanted])
    table.validate(full=True)
    return table


def _geometry(file: NetworkFile, geo: dict[str, Any]) -> tuple[list[Any], object]:
    column = geo["primary_column"]
    about = geo["columns"][column]
    crs = json.dumps(about["crs"]) if isinstance(about.get("crs"), dict) else about.get("crs")
    if about["encoding"].upper() == "WKB":
        written = pq.read_table(file.path, columns=[column])[0].to_pylist()
        curves = as_lines(filter(is_curve, written))
        return [curves.get(each) or from_wkb(each) for each in written], crs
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
