"""What the page can ask of the server. Each action takes the visit and the page's JSON, and gives JSON or a file."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from routing.comparison.result import Result
from routing.network.places.streets import suggest
from routing.network.rules import tags
from routing.page import board, lessons, towns
from routing.page.faults import ForgottenError
from routing.page.link import read_link
from routing.page.visits import Comparison, Visit, visit_of
from routing.report import exports, replays, scene, words
from routing.support.errors import RoutingError, check_choice

Asked = dict[str, Any]

_PROGRESS_SECONDS = 0.25
_LONGEST_NAME = 300
_EXPORTS: dict[str, Callable[[Result], str]] = {
    "route.geojson": exports.geojson,
    "route.gpx": exports.gpx,
    "result.json": exports.result_json,
    "model.json": exports.solved_model_json,
}


def perform(action: str, visit_name: str, asked: Asked) -> Any:
    check_choice("action", action, _ACTIONS)
    return _ACTIONS[action](visit_of(visit_name), asked)


def compare(visit: Visit, asked: Asked) -> dict[str, Any]:
    query = {str(name): str(value) for name, value in asked["link"].items()}
    comparison = visit.compare(read_link(query), turn=int(asked["turn"]))
    try:  # written before the solvers start, so that Dijkstra's route does not wait for them
        return {**_board(visit, asked), "towns": board.town_list(comparison)}
    finally:
        visit.start(comparison)


def news(visit: Visit, asked: Asked) -> dict[str, Any]:
    """Answers as soon as a run ends, and otherwise with their progress."""
    visit.wait_for_news(asked["version"], _PROGRESS_SECONDS)
    return _board(visit, asked)


def stop(visit: Visit, asked: Asked) -> None:
    for run in _comparison(visit).runs:
        if asked.get("run") in (None, run.key):
            run.stop()


def start_qpu(visit: Visit, asked: Asked) -> None:
    visit.run_with_key(asked["run"]).start_on_qpu()


def streets(visit: Visit, _: Asked) -> str:
    town = _comparison(visit).link.town

    def build() -> str:
        return json.dumps({"key": board.town_key(town), **scene.streets(town)}, separators=(",", ":"))

    return town.derived("page streets", build)


def suggestions(visit: Visit, asked: Asked) -> list[str]:
    return suggest(_comparison(visit).link.town, str(asked["text"])[:_LONGEST_NAME])


def solve_lesson(visit: Visit, asked: Asked) -> dict[str, Any]:
    return lessons.of_solve(_result(visit, asked), miles=_comparison(visit).link.miles)


def piece_lesson(visit: Visit, asked: Asked) -> dict[str, Any]:
    return lessons.of_piece(_result(visit, asked), int(asked["piece"]))


def search_replay(visit: Visit, asked: Asked) -> dict[str, Any]:
    """Dijkstra's search of the trip that a run solved."""
    return replays.search(_result(visit, asked).trip)


def directions(visit: Visit, asked: Asked) -> dict[str, Any]:
    """A run's route street by street or, with no run, Dijkstra's."""
    comparison = _comparison(visit)
    miles = comparison.link.miles
    if asked.get("run"):
        result = _result(visit, asked)
        trip, route = result.trip, result.annealed
    else:
        trip, route = comparison.baselines[-1 if asked["row"] == "dijkstra-two-way" else 0]
    return {
        "ends": [words.place(spot, miles=miles) for spot in (trip.origin, trip.destination)],
        "streets": words.street_rows(route, miles=miles) if route else [],
        "total": route and [words.distance(route.length, miles=miles), words.duration(route.time)],
    }


def export(visit: Visit, asked: Asked) -> str:
    if asked["file"] in _EXPORTS:
        return _EXPORTS[asked["file"]](_result(visit, asked))
    from routing.report.maps import offline_map  # Folium is slow to import

    comparison = _comparison(visit)
    if not comparison.results:
        raise RoutingError("No solver has finished, so there is nothing to save; wait for one.")
    return offline_map(comparison.results, miles=comparison.link.miles)


def download_town(visit: Visit, asked: Asked) -> dict[str, str]:
    check_choice("mode", asked["mode"], tags.MODES)
    visit.download_status = ""
    say = partial(setattr, visit, "download_status")
    return {"town": towns.download(str(asked["place"])[:_LONGEST_NAME], asked["mode"], say)}


def download_status(visit: Visit, _: Asked) -> dict[str, str]:
    return {"status": visit.download_status}


def upload_town(_: Visit, asked: Asked) -> dict[str, str]:
    check_choice("mode", asked["mode"], tags.MODES)
    return {"town": towns.upload(asked["files"], asked["mode"], str(asked["columns"]))}


_ACTIONS: dict[str, Callable[[Visit, Asked], Any]] = {
    "compare": compare,
    "news": news,
    "stop": stop,
    "start_qpu": start_qpu,
    "streets": streets,
    "suggestions": suggestions,
    "solve_lesson": solve_lesson,
    "piece_lesson": piece_lesson,
    "search_replay": search_replay,
    "directions": directions,
    "export": export,
    "download_town": download_town,
    "download_status": download_status,
    "upload_town": upload_town,
}


def _board(visit: Visit, asked: Asked) -> dict[str, Any]:
    version = visit.version  # read first, so that news which comes meanwhile is asked for again
    return {**board.board(_comparison(visit), asked["knownRoutes"]), "version": version}


def _comparison(visit: Visit) -> Comparison:
    if not visit.comparison:
        raise ForgottenError("The server has restarted, so the trip is being solved again.")
    return visit.comparison


def _result(visit: Visit, asked: Asked) -> Result:
    _comparison(visit)
    if not (result := visit.run_with_key(asked["run"]).result):
        raise RoutingError("That solver has no result yet; wait for it to finish.")
    return result
