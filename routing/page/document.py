"""The page's one HTML document, with its styles, its scripts and the choices that it offers."""

from functools import cache
from typing import Any

from routing.network import limits
from routing.network.formats import columns, sources
from routing.network.places.snap import MAX_LINK_LENGTH
from routing.network.rules import tags
from routing.page import entries, link, stories, towns
from routing.report import assets
from routing.support.options import Option

_SCRIPTS = (
    "server.js",
    "ends.js",
    "board.js",
    "charts.js",
    "chip.js",
    "views.js",
    "stage.js",
    "dialogs.js",
    "page.js",
)
_FIRST = ("formulation", "method", "budget")  # of the settings
# Where an option's own summary is written for the command line.
_HELP = {
    "formulation": "How a trip becomes a model. Automatic suits it to each solver.",
    "method": "Ours retunes a small penalty; the paper's has one large penalty.",
    "budget": "The most variables in a model; fewer means more pieces.",
    "seed": "The same seed gives the same routes.",
    "reads": "A read is the state in which one anneal ends.",
    "sweeps": "A sweep offers each variable one flip.",
}


@cache
def document() -> str:
    head = f"{assets.map_head()}<style>{assets.read('routing.page', ['page.css'])}</style>"
    scripts = f"const CATALOG = {assets.script_json(_catalog())};\n{assets.read('routing.page', _SCRIPTS)}"
    before, between, after = assets.read("routing.page", ["page.html"]).split(
        "<!-- filled in by document.py -->"
    )
    return f'{before}{head}{between}<script>"use strict";\n{scripts}</script>{after}'


def _catalog() -> dict[str, Any]:
    return {
        "solvers": [choice._asdict() for choice in entries.menu()],
        "settings": [
            _setting(name, link.SETTINGS[name]) for name in dict.fromkeys((*_FIRST, *link.SETTINGS))
        ],
        "stories": {name: story.title for name, story in stories.STORIES.items()},
        "modes": list(tags.MODES),
        "offeredPlace": towns.OFFERED_PLACE,
        "formats": sources.TITLES,
        "columnsExample": columns.EXAMPLE,
        "maxFileBytes": limits.MAX_FILE_BYTES,
        "maxText": MAX_LINK_LENGTH,
    }


def _setting(name: str, option: Option) -> dict[str, Any]:
    setting = {
        "name": name,
        "label": option.label,
        "summary": _HELP.get(name, option.summary),
        "default": option.default,
        "whenUnset": option.when_unset,
        "onlyOn": option.only_on,
    }
    if option.choices is not None:
        return {**setting, "choices": {choice: _choice_title(option, choice) for choice in option.choices}}
    if option.value_type is bool:
        return setting
    return {**setting, "range": link.form_range(option), "isWhole": option.value_type is int}


def _choice_title(option: Option, choice: str) -> str:
    """Choices are bare names, names with titles, or names with the rows of a catalog."""
    if not isinstance(option.choices, dict):
        return choice.title()
    described = option.choices[choice]
    return described if isinstance(described, str) else described.title
