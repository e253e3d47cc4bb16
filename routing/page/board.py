"""A comparison as the page shows it: a headline, a row for each solver, and their routes."""

import secrets
from collections.abc import Collection
from typing import Any
from weakref import WeakKeyDictionary

from routing.comparison.dijkstra import IMPLEMENTATION
from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.comparison.run import load_kernels
from routing.network.places.coordinates import parse_point
from routing.network.places.snap import Spot, name_of
from routing.network.town import Town
from routing.page import entries, stories, towns
from routing.page.runs import Run, State
from routing.page.visits import Comparison, Row
from routing.report import scene, table, words
from routing.solve import estimate
from routing.support.errors import NoRouteError

_ABOUT_DIJKSTRA = f"Classical and always right. This is {IMPLEMENTATION}'s."
_ABOUT_TWO_WAY = "The undirected model cannot hold signs, so this is its match."

_route_keys: WeakKeyDictionary[Route, str] = WeakKeyDictionary()


def board(comparison: Comparison, known_routes: Collection[str]) -> dict[str, Any]:
    """Routes are large, so those that the page already has are only named."""
    link, journey, town = comparison.link, comparison.journey, comparison.link.town
    # Runs finish while this is written, so it reads each once.
    states = {run: run.state for run in comparison.runs}
    results = [run.result for run, state in states.items() if run.result and state == State.DONE]
    is_busy = any(state in (State.WAITING, State.RUNNING) for state in states.values())
    shared_warnings = _shared_warnings(comparison, results)
    rows: list[dict[str, Any]] = []
    headings: list[str] = []
    if comparison.baselines:
        figures = table.Table(comparison.baselines, results, miles=link.miles)
        headings = figures.headings
        rows = _rows(comparison, states, figures, shared_warnings)
    routes = [*(each.route for each in comparison.baselines), *(each.annealed for each in results)]
    trip = comparison.baselines[0].trip if comparison.baselines else None
    spots = [trip.origin, trip.destination] if trip else journey.spots
    story = stories.STORIES.get(link.story or "")
    return {
        "link": link.to_query(),
        "town": {"key": town_key(town), "bounds": town.bounds},
        "ends": [_end(town, text, spot) for text, spot in zip(link.ends, spots, strict=True)],
        "entries": link.entries,
        **_headline(comparison, results, is_busy=is_busy),
        "story": story and story.text,
        "faults": link.faults,
        "headings": headings,
        "rows": rows,
        "routes": {
            _route_key(route): scene.route(town, route)
            for route in routes
            if route and _route_key(route) not in known_routes
        },
        "warnings": shared_warnings,
        "rules": trip and trip.rules_summary(),
        "bestWord": trip and words.best_word(trip.unit),
        "isBusy": is_busy,
    }


def town_list(comparison: Comparison) -> dict[str, str]:
    link = comparison.link
    uploaded = {link.town_name: f"{link.town.name} (uploaded)"} if towns.is_upload(link.town_name) else {}
    return towns.titles() | uploaded


def town_key(town: Town) -> str:
    """Changes if the town is downloaded anew under the same name."""
    return town.derived("page key", lambda: secrets.token_hex(6))


def _headline(comparison: Comparison, results: list[Result], *, is_busy: bool) -> dict[str, str | None]:
    journey, fault = comparison.journey, comparison.fault
    if fault:
        return {
            "headline": "No route" if isinstance(fault, NoRouteError) else "Check the trip",
            "detail": str(fault),
        }
    if not journey.is_complete:
        return {
            "headline": "Choose the destination" if journey.spots[0] else "Choose the origin",
            "detail": "Click the map, or type a street above.",
        }
    finished = [result for result in results if result.trace.stopped != "interrupted"]
    if is_busy:
        return {"headline": "Annealing…", "detail": _so_far(finished) or "Each route appears as it is found."}
    if len(finished) < len(results) or any(run.was_stopped and not run.result for run in comparison.runs):
        return {"headline": "Stopped", "detail": _so_far(finished) or "“Run again” starts afresh."}
    if not results:
        return {"headline": "Dijkstra's route", "detail": "No annealer has a result to set beside it."}
    return {"headline": table.headline(results), "detail": table.speed(comparison.baselines, results)}


def _so_far(finished: list[Result]) -> str | None:
    if not finished:
        return None
    who = words.title(finished[0].options) if len(finished) == 1 else "So far"
    return f"{who}: {table.headline(finished)}."


def _end(town: Town, text: str, spot: Spot | None) -> dict[str, Any]:
    """A box shows the street's name in place of the coordinates that a click gave."""
    is_point = spot is not None and (text.lower().startswith("node:") or parse_point(text))
    return {
        "text": text,
        "name": (spot and is_point and name_of(town, spot)) or text,
        "point": spot and scene.points(town, spot.point),
    }


def _shared_warnings(comparison: Comparison, results: list[Result]) -> list[str]:
    """Those that several rows would all repeat, and then those about the trip and the town."""
    general = [warning for baseline in comparison.baselines for warning in baseline.trip.warnings]
    general += comparison.link.town.notes
    repeated = table.shared_warnings(results) if len(results) > 1 else []
    return list(dict.fromkeys([*(each for each in repeated if each not in general), *general]))


def _rows(
    comparison: Comparison, states: dict[Run, State], figures: table.Table, shared_warnings: list[str]
) -> list[dict[str, Any]]:
    """Each solver stands under the Dijkstra that it is measured against."""
    colours = scene.colours([row.entry for row in comparison.rows])
    miles = comparison.link.miles
    rows: list[dict[str, Any]] = []
    for baseline in comparison.baselines:
        two_way = baseline.trip.two_way
        rows.append(
            {
                "id": "dijkstra-two-way" if two_way else "dijkstra",
                "title": baseline.title,
                "about": _ABOUT_TWO_WAY if two_way else _ABOUT_DIJKSTRA,
                "colour": scene.baseline_colour(baseline.trip),
                "state": State.DONE,
                "figures": figures.baseline_figures(baseline),
                "route": _route_key(baseline.route),
            }
        )
        for row, colour in zip(comparison.rows, colours, strict=True):
            if row.options.formulation_entry.two_way != two_way:
                continue
            state = states[row.run] if row.run else State.FAILED
            shown = {**_solver(row), "colour": colour, "state": state, **_status(row, state, miles=miles)}
            if state == State.DONE and row.run and row.run.result:
                shown |= _outcome(row.run.result, figures, shared_warnings)
            rows.append(shown)
    return rows


def _solver(row: Row) -> dict[str, Any]:
    return {
        "id": row.entry,
        "run": row.run and row.run.key,
        "title": words.title(row.options),
        "about": entries.about(row.options),
        "isChip": row.options.solver_entry.is_chip,
    }


def _status(row: Row, state: State, *, miles: bool) -> dict[str, Any]:
    """What stands in a row that has no figures."""
    if not (run := row.run):
        return {"status": row.fault}
    if state == State.OFFERED:
        return {"status": f"{estimate.describe_estimate(run.options)} Nothing is sent until you press."}
    if state == State.SKIPPED:
        return {"status": "Stopped before its turn."}
    if state not in (State.WAITING, State.RUNNING):
        return {"status": run.message}
    expected = estimate.wall_seconds(run.trip, run.options)
    usual = f"about {words.duration(max(expected, 1))}"
    if state == State.WAITING:
        return {
            "status": "" if run.options.solver_entry.is_metered else f"Waiting its turn; it takes {usual}."
        }
    elapsed = run.progress.seconds if run.progress else 0.0
    if run.progress:
        now = words.progress(run.progress, run.trip.unit, miles=miles)
    elif load_kernels.cache_info().currsize:
        now = "Preparing the model"
    else:
        now = "Loading the annealer; the first time, compiling it takes longer"
    return {
        "status": "Stopping…" if run.was_stopped else now,
        "estimate": f"{usual} in all" if elapsed < expected else "longer than expected",
        "share": elapsed / (elapsed + max(expected - elapsed, 0.25 * expected, 1e-3)),
    }


def _outcome(result: Result, figures: table.Table, shared_warnings: list[str]) -> dict[str, Any]:
    return {
        "figures": figures.result_figures(result),
        "route": result.annealed and _route_key(result.annealed),
        "isBest": result.is_best,
        "isCutShort": result.trace.stopped == "interrupted",
        "notes": words.details(result),
        "warnings": [each for each in result.warnings if each not in shared_warnings],
    }


def _route_key(route: Route) -> str:
    return _route_keys.setdefault(route, secrets.token_hex(4))
