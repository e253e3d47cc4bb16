"""KML, which GDAL reads. A KMZ is a zip archive with one inside."""

import html
import re
from typing import Any

import pyogrio

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.gis.layers import gdal_errors, read_layer
from routing.network.formats.tables.build import town_from_table
from routing.network.town import Town
from routing.support.encodings import decode
from routing.support.errors import RoutingError

_CONTAINER = re.compile(r"</?(?:\w+:)?(?:Folder|Document)\b[^<>]*>")
_ROOT = re.compile(r"<(\w+:|)kml\b[^<>]*>")
_CELL_PAIR = re.compile(r"<t[dh]\b[^<>]*>([^<>]+)</t[dh]>\s*<td\b[^<>]*>([^<>]*)</td>", re.I)


def read(file: NetworkFile, reading: Reading) -> Town:
    text = decode(file.path.read_bytes())[0]
    limits.check_count(text.count("Placemark>") // 2, limits.MAX_EDGES, "rows")
    root, end = _ROOT.search(text), text.rfind("</")
    if not root or not text[end:].rstrip("> \t\r\n\x1a\0").endswith("kml"):
        raise RoutingError(f"{reading.name} is cut off or is not well-formed KML; export it again.")
    # GDAL makes each folder a layer, and parses the whole file again for each. So they become one.
    flat = file.scratch / "streets.kml"
    body = _CONTAINER.sub("", text[root.end() : end])
    flat.write_text(
        f"{root[0]}<{root[1]}Document>{body}</{root[1]}Document></{root[1]}kml>", encoding="utf-8"
    )
    del text, body
    with gdal_errors(reading.name, "export it again"):
        layers = pyogrio.list_layers(flat)
        records, shapes, _ = read_layer(str(flat), layers[0][0]) if len(layers) else ((), (), None)
    return town_from_table(reading, map(_with_described_attributes, records), shapes)


def _with_described_attributes(record: dict[str, Any]) -> dict[str, Any]:
    """ArcGIS writes a feature's attributes only as an HTML table in its description."""
    cells = _CELL_PAIR.findall(str(record.pop("description", None) or record.pop("Description", None) or ""))
    described = {html.unescape(heading): html.unescape(value) for heading, value in cells}
    return {**described, **{key: value for key, value in record.items() if value is not None}}
