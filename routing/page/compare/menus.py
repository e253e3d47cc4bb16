"""What the comparison's dialogs and buttons offer. It all comes from the tables of solvers, models and options."""

from functools import cache
from typing import Any

from routing.page.compare import entries, stories
from routing.page.compare.link import SETTINGS
from routing.page.screen import describe_option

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
def catalog() -> dict[str, Any]:
    return {
        "solvers": [choice._asdict() for choice in entries.menu()],
        "settings": [
            describe_option(name, SETTINGS[name], _HELP.get(name))
            for name in dict.fromkeys((*_FIRST, *SETTINGS))
        ],
        "stories": {name: story.title for name, story in stories.STORIES.items()},
    }
