"""The map's styles and scripts. Each document carries them whole, so that it needs no network."""

import json
from collections.abc import Iterable
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

MAP_SCRIPTS = ("dom.js", "lines.js", "painter.js", "street_names.js", "routes.js", "town_map.js", "replay.js")
_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<>&$`'"}


def read(package: str, names: Iterable[str]) -> str:
    return "\n".join((files(package) / "static" / name).read_text(encoding="utf-8") for name in names)


def leaflet(name: str) -> str:
    spec = find_spec("js_lib_leaflet")  # found, not imported: the package expects Django
    assert spec
    return (Path(str(spec.origin)).parent / "static" / "js_lib_leaflet" / name).read_text(encoding="utf-8")


def map_head() -> str:
    """The HTML that defines Leaflet and `TownMap`."""
    style = leaflet("leaflet.css") + read("routing.report", ["map.css"])
    scripts = leaflet("leaflet.js"), read("routing.report", MAP_SCRIPTS)
    return f"<style>{style}</style>" + "".join(f"<script>{script}\n</script>" for script in scripts)


def script_json(data: object) -> str:
    """JSON in which no text can end the script, or mean anything to a template."""
    return json.dumps(data, separators=(",", ":")).translate(_ESCAPES).replace("{{", "\\u007b\\u007b")
