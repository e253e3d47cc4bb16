"""Network files: told apart by content, checked against the limits, and cached once read."""

import bz2
import gzip
import hashlib
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, cast

from routing import __version__
from routing.network import limits
from routing.network.formats import recoding
from routing.network.storage import town_file
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line
from routing.support.files import cache_folder, keep_newest

SUFFIXES = ("graphml", "xml", "osm", "pbf", "geojson", "json", "gpkg", "shp", "zip", "gz", "bz2", "npz")
_READER_VERSION = 4  # raise it when a reader's output changes, so that cached towns are rebuilt
_CACHED_TOWNS = 40


def read_file(path: Path, mode: str, *, name: str | None = None, cached: bool = True) -> Town:
    name = name or path.name
    try:
        if not path.is_file():
            raise RoutingError(f"{path} is not a file; give the path of one network file.")
        _check_size(name, path.stat().st_size, limits.MAX_FILE_BYTES)
        if not cached:
            return _parse(name, path, mode)
        source = {"sha256": _digest(path), "reader": [__version__, _READER_VERSION]}
        key = hashlib.sha256(repr((str(path.resolve()), mode)).encode()).hexdigest()[:24]
        entry = cache_folder() / "towns" / f"{key}.npz"
        with suppress(RoutingError, KeyError):
            if town_file.read_header(entry)["source"] == source:
                return replace(town_file.read_town(entry), name=name)
        town = _parse(name, path, mode)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        reason = getattr(error, "strerror", None) or first_line(error)
        raise RoutingError(
            f"{name} cannot be read ({reason}); check that it is whole and readable."
        ) from None
    with suppress(RoutingError, OSError):  # a full or read-only cache only costs time
        town_file.write_town(entry, town, source)
        keep_newest(entry.parent, "*.npz", _CACHED_TOWNS)
    return town


def _digest(path: Path) -> list[str]:
    parts = [
        path,
        path.with_name(f"{path.name}-wal"),
    ]  # a GeoPackage that is open elsewhere keeps edits there
    if path.suffix.lower() == ".shp":
        suffixes = (".dbf", ".prj", ".shx", ".cpg")
        parts += [path.with_suffix(spelling) for each in suffixes for spelling in (each, each.upper())]
    digests = []
    for part in filter(Path.is_file, parts):
        _check_size(part.name, part.stat().st_size, limits.MAX_FILE_BYTES)
        with part.open("rb") as stream:
            digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return digests


def _parse(name: str, path: Path, mode: str) -> Town:
    with path.open("rb") as stream:
        magic = stream.read(3)
    packing = "gz" if magic.startswith(b"\x1f\x8b") else "bz2" if magic == b"BZh" else ""
    with _open(path, packing) as stream:
        start = stream.read(16384)
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # whatever the encoding
    is_graphml = text.startswith(b"<") and (b"<graphml" in text or b":graphml" in text)
    size = _scan(name, path, packing, is_graphml) if packing or is_graphml else path.stat().st_size

    if recoding.needs_recoding(start):
        with TemporaryDirectory() as folder, _open(path, packing) as stream:
            recoding.recode(name, stream, start, copy := Path(folder) / "utf-8.xml")
            return _parse(name, copy, mode)

    # Each reader's library is slow to import, so only the one that is needed is.
    if is_graphml:
        from routing.network.formats.graphml import read_graphml

        with _open(path, packing) as stream:
            return read_graphml(name, stream, mode)
    if text.startswith(b"<") and b"<osm" in text:
        from routing.network.formats.osm import read_osm

        return read_osm(name, path, f"osm.{packing}".rstrip("."), mode)
    if b"OSMHeader" in start[:32] and not packing:
        from routing.network.formats.osm import read_osm

        _check_size(name, size, limits.MAX_PBF_BYTES)
        return read_osm(name, path, "pbf", mode)
    if text.startswith(b"{"):
        from routing.network.formats.layers import read_geojson

        _check_size(name, size, limits.MAX_GEOJSON_BYTES)
        with _open(path, packing) as stream:
            return read_geojson(name, stream.read(), mode)
    members = []
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            _check_size(name, sum(member.file_size for member in archive.infolist()), limits.MAX_FILE_BYTES)
            members = archive.namelist()
    if "header.npy" in members:
        return replace(town_file.read_town(path), name=name)
    zipped = [each for each in members if each.lower().endswith(".shp") and not each.startswith("__MACOSX")]
    if not packing and (zipped or start.startswith((b"SQLite format 3", b"\0\0\x27\x0a"))):
        from routing.network.formats.layers import read_layers

        return read_layers(name, path, zipped, mode)
    raise RoutingError(
        f"{name} is {'not a road network file' if start else 'empty'}; "
        "give GraphML, OSM XML or PBF, GeoJSON, a GeoPackage or a shapefile."
    )


def _open(path: Path, packing: str) -> IO[bytes]:
    if packing:
        return cast(IO[bytes], gzip.open(path) if packing == "gz" else bz2.open(path))
    return path.open("rb")


def _scan(name: str, path: Path, packing: str, is_graphml: bool) -> int:
    """The unpacked size. An oversized file is found in constant memory, before it is parsed."""
    size = nodes = edges = 0
    with _open(path, packing) as stream:
        while chunk := stream.read(1 << 22):
            size += len(chunk)
            _check_size(f"{name}, unpacked,", size, limits.MAX_FILE_BYTES)
            if is_graphml:
                nodes, edges = nodes + chunk.count(b"<node "), edges + chunk.count(b"<edge ")
                limits.check_count(nodes, limits.MAX_JUNCTIONS, "junctions")
                limits.check_count(edges, limits.MAX_EDGES, "edges")
    return size


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise RoutingError(f"{name} is over the limit of {limit / 1e6:,.0f} MB; cut it to a smaller area.")
