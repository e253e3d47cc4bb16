"""What the page can ask of the server, in any view. Each action takes the visit and the page's JSON.

An action named after a view opens that view at a link. The open view may add actions of its own.
"""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from routing.network.places.streets import suggest
from routing.network.rules import tags
from routing.page import towns
from routing.page.jobs import stop_all
from routing.page.screen import Asked
from routing.page.views import DEFAULT_VIEW, VIEWS
from routing.page.visits import Visit
from routing.report import scene
from routing.support.errors import check_choice

_LONGEST_NAME = 300


def perform(action: str, visit: Visit, asked: Asked) -> Any:
    """Gives JSON data, or text to send as it is. Jobs start afterwards, so that the answer does not wait for them."""
    try:
        if action in VIEWS:
            return open_view(visit, action, asked)
        if action in _ACTIONS:
            return _ACTIONS[action](visit, asked)
        screen = visit.screen
        check_choice("action", action, screen.actions)
        return getattr(screen, action)(asked)
    finally:
        visit.start_new_jobs()


def open_view(visit: Visit, view: str, asked: Asked) -> dict[str, Any]:
    query = {str(name): str(value) for name, value in asked["link"].items() if name != "view"}
    if view != DEFAULT_VIEW:
        query["view"] = view
    visit.show(VIEWS[view].load()(visit, query), turn=int(asked["turn"]))
    screen = visit.screen
    return {
        **news(visit, asked),
        "catalog": screen.catalog(),
        "placeKeys": screen.place_keys,
        "towns": towns.titles([*map(str, asked.get("uploads", ())), screen.town_name]),
    }


def news(visit: Visit, asked: Asked) -> dict[str, Any]:
    # Both are read before the screen is described, so that whatever ends meanwhile is asked for again.
    version, screen = visit.version, visit.screen
    is_busy = any(job.is_busy for job in screen.jobs)
    return {
        "version": version,
        "isBusy": is_busy,
        "paidElsewhere": visit.paid_elsewhere(),
        "link": screen.link,
        "town": {"key": towns.key(screen.town), "bounds": screen.town.bounds},
        "faults": screen.faults,
        **screen.describe(set(asked.get("known", ()))),
    }


def start(visit: Visit, asked: Asked) -> None:
    visit.start(asked["job"])


def stop(visit: Visit, asked: Asked) -> None:
    """One job, or all that are shown."""
    stop_all([visit.job_with_key(asked["job"])] if asked.get("job") else visit.screen.jobs)


def stay(_: Visit, __: Asked) -> None:
    """Like any request, it shows that the page is still open."""


def leave(visit: Visit, _: Asked) -> None:
    visit.has_left = True


def streets(visit: Visit, _: Asked) -> str:
    town = visit.screen.town

    def build() -> str:
        return json.dumps({"key": towns.key(town), **scene.streets(town)}, separators=(",", ":"))

    return town.derived("page streets", build)


def suggestions(visit: Visit, asked: Asked) -> list[str]:
    return suggest(visit.screen.town, str(asked["text"])[:_LONGEST_NAME])


def download_town(visit: Visit, asked: Asked) -> dict[str, str]:
    check_choice("mode", asked["mode"], tags.MODES)
    visit.download_status = ""
    say = partial(setattr, visit, "download_status")
    return towns.download(str(asked["place"])[:_LONGEST_NAME], asked["mode"], say)._asdict()


def download_status(visit: Visit, _: Asked) -> dict[str, str]:
    return {"status": visit.download_status}


def upload_town(_: Visit, asked: Asked) -> dict[str, str]:
    check_choice("mode", asked["mode"], tags.MODES)
    return towns.upload(asked["files"], asked["mode"], str(asked["columns"]), str(asked["browser"]))._asdict()


_ACTIONS: dict[str, Callable[[Visit, Asked], Any]] = {
    action.__name__: action
    for action in (
        news,
        start,
        stop,
        stay,
        leave,
        streets,
        suggestions,
        download_town,
        download_status,
        upload_town,
    )
}
