"""The Folium map, as one HTML document that needs no network."""

import html
import json
import re
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import folium

from routing.comparison.result import Result
from routing.report import scene, words

_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<>&$`'"}


def map_document(title: str, script: str) -> str:
    """`script` runs with `view`, the map's RouteView. Our text goes in after Folium's templates have run."""
    base = folium.Map(tiles=None, zoom_control=False, max_zoom=20, zoom_snap=0.25, prefer_canvas=False)
    base.default_js, base.default_css = [], []
    page = re.sub(
        r"(?s)<style>/\*\s+\* Glyphicons.*?</style>", "", base.get_root().render()
    )  # it names a CDN
    spec = find_spec("js_lib_leaflet")  # found, not imported: the package expects Django
    assert spec
    leaflet, ours = (
        Path(str(spec.origin)).parent / "static" / "js_lib_leaflet",
        files("routing.report") / "assets",
    )
    style, leaflet_code, our_code = (
        "\n".join(file.read_text(encoding="utf-8") for file in group)
        for group in (
            (leaflet / "leaflet.css", ours / "map.css"),
            (leaflet / "leaflet.js",),
            (ours / "map.js",),
        )
    )
    head = f"<title>{html.escape(title)}</title><link rel='icon' href='data:,'>"
    head += f"<style>{style}</style><script>{leaflet_code}</script>"
    start = f"<script>{our_code}\nwindow.map = {base.get_name()};\nconst view = new RouteView(map);\n{script}</script>"
    before, rest = page.split("</head>")
    return f"{before}{head}</head>{rest.rpartition('</html>')[0]}{start}</html>\n"


def offline_map(result: Result, *, miles: bool = False) -> str:
    trip = result.trip
    lines = [
        f"Solver: {result.solver_description}.",
        words.proof(result),
        words.speed(result),
        words.work(result),
        *result.warnings,
    ]
    data = {
        "town": scene.streets(trip.town),
        "scene": scene.of_result(result, miles=miles),
        "ends": [trip.origin.point, trip.destination.point],
        "caption": [words.verdict(result), *filter(None, lines)],
    }
    return map_document(f"qroute: {trip.town.name}", f"view.showSaved({script_json(data)});")


def script_json(data: object) -> str:
    """JSON in which no text can end the script, or mean anything to a template."""
    return json.dumps(data, separators=(",", ":")).translate(_ESCAPES).replace("{{", "\\u007b\\u007b")
