"""Reading the layer of streets from GeoJSON, a GeoPackage or a shapefile."""

import json
import re
import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.lines import town_from_frame
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line, quoted

_STREET_LAYERS = ("^(edges|roads|streets|lines)$", "edge|road|street")


def read_geojson(file: NetworkFile, reading: Reading) -> Town:
    name, mode, content = reading.name, reading.mode, file.path.read_bytes()
    # Parsed here: GDAL refuses UTF-16, and follows a `crs` link to any address.
    try:
        document = json.loads(content)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        features = [each if "geometry" in each else {"geometry": each} for each in features]
        crs = ((document.get("crs") or {}).get("properties") or {}).get("name", "epsg:4326")
        with np.errstate(invalid="ignore"):  # NaN is refused by name later
            shapes = [_shape(number, each["geometry"]) for number, each in enumerate(features, 1)]
        table = pd.DataFrame([each.get("properties") or {} for each in features], dtype=object)
        frame = gpd.GeoDataFrame(table, geometry=shapes, crs=crs)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RoutingError(
            f"Line {line} of {name} is not UTF-8, which GeoJSON must be; save it as UTF-8."
        ) from None
    except Exception as error:  # JSON, Shapely and PROJ each have their own
        reason = f"it has no {error}" if isinstance(error, KeyError) else first_line(error)
        raise RoutingError(f"{name} is not valid GeoJSON ({reason}); export it again.") from None
    return town_from_frame(name, frame, mode)


def read(file: NetworkFile, reading: Reading) -> Town:
    name, mode, path = reading.name, reading.mode, file.path
    zipped = [member for member in file.members if member.lower().endswith(".shp")]
    file.depend_on(
        path.with_name(f"{path.name}-wal")
    )  # a GeoPackage that is open elsewhere keeps edits there
    for suffix in (".dbf", ".prj", ".shx", ".cpg"):
        file.depend_on(path.with_suffix(suffix))
        file.depend_on(path.with_suffix(suffix.upper()))
    sources = [f"/vsizip/{{{path.resolve()}}}/{member}" for member in zipped] or [str(path.resolve())]
    try:
        with warnings.catch_warnings(action="ignore"):
            source_of = {
                layer: source
                for source in sources
                for layer, kind in gpd.list_layers(source).itertuples(index=False)
                if re.search("Line|Curve|Unknown|Collection", str(kind))
            }
            layer = _street_layer(name, list(source_of))
            frame = gpd.read_file(source_of[layer], layer=layer, max_features=limits.MAX_EDGES + 1)
    except (RuntimeError, ValueError, OSError, shapely.errors.ShapelyError) as error:
        raise RoutingError(
            f"{name} cannot be read ({first_line(error)}); export it again, "
            "and keep a shapefile's .shx, .dbf and .prj files beside it."
        ) from None
    limits.check_count(len(frame), limits.MAX_EDGES, "lines")
    return town_from_frame(name, frame, mode)


def _shape(number: int, geometry: Any) -> Any:
    try:
        return shape(geometry) if geometry else None
    except (TypeError, ValueError, shapely.errors.ShapelyError):
        raise ValueError(f"feature {number} has the unusable geometry {quoted(geometry)}") from None


def _street_layer(name: str, layers: list[str]) -> str:
    if not layers:
        raise RoutingError(f"{name} holds no lines; give a file whose streets are LineStrings.")
    for pattern in (*_STREET_LAYERS, ""):
        if len(found := [each for each in layers if re.search(pattern, each, re.I)]) == 1:
            return found[0]
    raise RoutingError(
        f"{name} has several line layers ({', '.join(layers)}); name the one with the streets 'streets'."
    )
