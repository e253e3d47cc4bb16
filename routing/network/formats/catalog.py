"""The file formats. A new one is a module with `read(file, reading) -> Town`, and a row here."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.town import Town


@dataclass(frozen=True, kw_only=True)
class Format:
    title: str
    suffixes: tuple[str, ...]  # for file choosers, and for picking the main file among several
    recognises: Callable[[NetworkFile], object]  # by content
    reader: str  # "module:function" in this package; imported on use, as the libraries are slow to import
    max_bytes: int = limits.MAX_FILE_BYTES
    companion_suffixes: tuple[str, ...] = ()

    def read(self, file: NetworkFile, reading: Reading) -> Town:
        limits.check_size(file.name, file.path.stat().st_size, self.max_bytes)
        return resolve_name(f"{__package__}.{self.reader}")(file, reading)


# The first row that recognises a file reads it.
FORMATS = (
    Format(
        title="GraphML",
        suffixes=("graphml", "xml"),
        recognises=lambda file: file.xml_root == "graphml",
        reader="graph_files.graphml:read",
    ),
    Format(
        title="OSM XML",
        suffixes=("osm", "xml"),
        recognises=lambda file: file.xml_root.startswith("osm"),
        reader="osm.extracts:read_xml",
    ),
    Format(
        title="OSM PBF",
        suffixes=("pbf",),
        recognises=lambda file: b"OSMHeader" in file.start[:32],
        reader="osm.extracts:read_pbf",
        max_bytes=limits.MAX_PBF_BYTES,
    ),
    Format(
        title="GeoJSON, Esri JSON, an Overpass reply",
        suffixes=("geojson", "json", "geojsonl", "geojsons", "geojsonseq", "ndjson", "esrijson"),
        recognises=lambda file: re.match(rb"((//|```).*\s+)?\x1e?(\{|\[\s*\{)", file.text),
        reader="gis.json_files:read",
        max_bytes=limits.MAX_TEXT_BYTES,
    ),
    Format(
        title="KML or KMZ",
        suffixes=("kml", "kmz"),
        recognises=lambda file: file.xml_root == "kml",
        reader="gis.kml:read",
        max_bytes=limits.MAX_TEXT_BYTES,
    ),
    Format(
        title="GeoParquet",
        suffixes=("parquet", "geoparquet"),
        recognises=lambda file: file.start.startswith(b"PAR1"),
        reader="flat_files.plain_tables:read_parquet",
    ),
    Format(
        title="FlatGeobuf",
        suffixes=("fgb",),
        recognises=lambda file: file.start.startswith(b"fgb\x03"),
        reader="gis.layers:read",
    ),
    Format(
        title="a zipped geodatabase",
        suffixes=("zip",),
        recognises=lambda file: any(".gdb/" in member.lower() for member in file.members),
        reader="gis.layers:read",
    ),
    Format(
        title="a GeoPackage",
        suffixes=("gpkg",),
        recognises=lambda file: file.start.startswith(b"SQLite format 3\0"),
        reader="gis.layers:read",
    ),
    Format(
        title="a shapefile",
        suffixes=("shp",),
        companion_suffixes=("dbf", "shx", "prj", "cpg"),
        recognises=lambda file: (
            file.start.startswith(b"\0\0\x27\x0a")
            or any(member.lower().endswith(".shp") for member in file.members)
        ),
        reader="gis.layers:read",
    ),
    Format(
        title="a town that qroute saved",
        suffixes=("npz",),
        recognises=lambda file: "header.npy" in file.members,
        reader="sources:read_saved",
    ),
    Format(
        title="a DIMACS graph",
        suffixes=("gr",),
        companion_suffixes=("co",),
        recognises=lambda file: re.search(rb"(^|[\r\n])[ \t]*p[ \t]+(aux[ \t]+)?sp[ \t]", file.text),
        reader="graph_files.dimacs:read",
    ),
    Format(
        title="a TNTP network",
        suffixes=("tntp",),
        recognises=lambda file: re.match(rb'(?i)(~.*\s+)*+"?<(NUMBER OF|FIRST THRU|END OF) ', file.text),
        reader="graph_files.tntp:read",
        max_bytes=limits.MAX_TEXT_BYTES,
    ),
    Format(
        title="a CSV of lines or edges",
        suffixes=("csv", "tsv", "txt"),
        recognises=lambda file: re.fullmatch(rb"[^<\x01-\x08][^\x01-\x08]*", file.text[:200]),
        reader="flat_files.plain_tables:read_csv",
    ),
)
