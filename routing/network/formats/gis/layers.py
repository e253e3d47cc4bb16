"""What GDAL reads: GeoPackages, shapefiles, FlatGeobuf and zipped geodatabases."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyogrio
import shapely

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.tables.build import town_from_table
from routing.network.formats.tables.table import listed
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, first_line, quoted

_STREET_LAYERS = ("^(edges|roads|streets|lines|road_?link)$", "edge|road|street")
_SHAPEFILE_PARTS = (".dbf", ".prj", ".shx", ".cpg")


def read(file: NetworkFile, reading: Reading) -> Town:
    file.depend_on(
        file.origin.with_name(f"{file.origin.name}-wal")
    )  # an open GeoPackage keeps its edits there
    if file.origin.suffix.lower() == ".shp":
        for suffix in (*_SHAPEFILE_PARTS, *map(str.upper, _SHAPEFILE_PARTS)):
            file.depend_on(file.origin.with_suffix(suffix))
    with gdal_errors(
        reading.name, "export it again, and keep a shapefile's .shx, .dbf and .prj files beside it"
    ):
        source_of = {
            layer: source
            for source in _sources(file)
            for layer, kind in pyogrio.list_layers(source)
            if re.search("Line|Curve|Unknown|Collection", str(kind))
        }
        layer = _street_layer(reading, list(source_of))
        records, shapes, crs = read_layer(source_of[layer], layer)
    return town_from_table(reading, records, shapes, crs)


def read_layer(source: str, layer: str) -> tuple[Iterator[dict[str, Any]], Array, object]:
    """A layer's records, shapes and coordinate system."""
    limits.check_count(pyogrio.read_info(source, layer=layer)["features"], limits.MAX_EDGES, "rows")
    about, _, wkb, columns = pyogrio.raw.read(source, layer=layer, max_features=limits.MAX_EDGES + 1)
    values = [column.tolist() for column in columns]
    if about["encoding"] != "UTF-8" or source.lower().endswith(".shp"):
        values = [_as_utf8(column) for column in values]
    shapes = shapely.from_wkb(np.empty(0, object) if wkb is None else wkb, on_invalid="ignore")
    headings = about["fields"].tolist()
    records = (
        {heading: column[row] for heading, column in zip(headings, values, strict=True)}
        for row in range(len(shapes))
    )
    return records, shapes, about["crs"]


@contextmanager
def gdal_errors(name: str, mend: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (
        RuntimeError,
        ValueError,
        LookupError,
        OSError,
        MemoryError,
        shapely.errors.ShapelyError,
    ) as error:
        raise RoutingError(f"{name} cannot be read ({first_line(error)}); {mend}.") from None


def _sources(file: NetworkFile) -> list[str]:
    path = file.path.resolve()
    inside = (re.match(r".*\.shp$|.*?\.gdb(?=/)", member, re.I) for member in file.members)
    members = dict.fromkeys(found[0] for found in inside if found)
    return [f"/vsizip/{{{path}}}/{member}" for member in members] or [str(path)]


def _as_utf8(column: list[Any]) -> list[Any]:
    """A shapefile that does not state its encoding is read as Latin-1, though most are UTF-8."""
    with suppress(UnicodeError):
        return [each.encode("latin-1").decode() if isinstance(each, str) else each for each in column]
    return column


def _street_layer(reading: Reading, layers: list[str]) -> str:
    if not layers:
        raise RoutingError(f"{reading.name} holds no lines; give a file whose streets are LineStrings.")
    if wanted := reading.columns.layer:
        if wanted not in layers:
            raise RoutingError(
                f"{reading.name} has no line layer {quoted(wanted)}; choose from {listed(layers)}."
            )
        return wanted
    for pattern in (*_STREET_LAYERS, ""):
        if len(found := [each for each in layers if re.search(pattern, each, re.I)]) == 1:
            return found[0]
    raise RoutingError(
        f"{reading.name} has several line layers ({', '.join(layers[:12])}); "
        "name the one with the streets, with the columns layer=NAME."
    )
