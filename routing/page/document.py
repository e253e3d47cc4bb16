"""The page's one HTML document, which carries the markup, styles and scripts of every view."""

from functools import cache

from routing.network import limits
from routing.network.formats import columns, sources
from routing.network.rules import tags
from routing.page import towns
from routing.page.views import DEFAULT_VIEW, VIEWS
from routing.report import assets


@cache
def document() -> str:
    static = assets.folder("page")
    sheets = [
        static / "page.css",
        *(sheet for name in VIEWS for sheet in sorted((static / name).glob("*.css"))),
    ]
    head = assets.head(["report", "page"], sheets)
    views = "".join(f'<div class="view" id="view-{name}" hidden>{_markup(name)}</div>' for name in VIEWS)
    start = f'<script type="module">import {{ start }} from "page/main.js"; start({_site_json()});</script>'
    before, between, after = assets.read(static / "page.html").split("<!-- filled in by document.py -->")
    return f"{before}{head}{between}{views}{start}{after}"


def _markup(view: str) -> str:
    path = assets.folder("page") / view / "view.html"
    return assets.read(path) if path.exists() else ""


def _site_json() -> str:
    return assets.script_json(
        {
            "views": {name: {"title": view.title, "summary": view.summary} for name, view in VIEWS.items()},
            "defaultView": DEFAULT_VIEW,
            "modes": list(tags.MODES),
            "offeredPlace": towns.OFFERED_PLACE,
            "formats": sources.TITLES,
            "columnsExample": columns.EXAMPLE,
            "maxFileBytes": limits.MAX_FILE_BYTES,
        }
    )
