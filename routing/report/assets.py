"""The styles and scripts of the page and of saved maps. Each document carries them whole, so it needs no network.

The scripts are ES modules, which import each other by names such as "report/dom.js". An import map gives each
name its source as a data: URL, so nothing is bundled and nobody needs Node.
"""

import json
from base64 import b64encode
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<>&$`'"}


def folder(part: str) -> Path:
    """The static files of "report" or "page"."""
    return Path(__file__).parent.parent / part / "static"


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def head(parts: Iterable[str], stylesheets: Iterable[Path]) -> str:
    """The HTML that defines Leaflet, the map's styles and these others, and the modules of these parts."""
    sheets = [_leaflet() / "leaflet.css", folder("report") / "map.css", *stylesheets]
    imports = dict(module for part in parts for module in _modules(part))
    return (
        f"<style>{''.join(map(read, sheets))}</style>"
        f'<script type="importmap">{json.dumps({"imports": imports})}</script>'
        f"<script>{read(_leaflet() / 'leaflet.js')}\n</script>"
    )


def script_json(data: object) -> str:
    """JSON in which no text can end the script, or mean anything to a template."""
    return json.dumps(data, separators=(",", ":")).translate(_ESCAPES).replace("{{", "\\u007b\\u007b")


def _modules(part: str) -> Iterable[tuple[str, str]]:
    for path in sorted(folder(part).rglob("*.js")):
        name = f"{part}/{path.relative_to(folder(part)).as_posix()}"
        source = f"{read(path)}\n//# sourceURL={name}"  # so that a stack trace names the file
        yield name, f"data:text/javascript;base64,{b64encode(source.encode()).decode()}"


def _leaflet() -> Path:
    spec = find_spec("js_lib_leaflet")  # found, not imported: the package expects Django
    assert spec
    return Path(str(spec.origin)).parent / "static" / "js_lib_leaflet"
