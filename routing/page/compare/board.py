"""A comparison as the page shows it: a headline, a row for each solver, and their routes."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.comparison.run import load_kernels
from routing.network.places.coordinates import parse_point
from routing.network.places.snap import Spot, name_of
from routing.network.town import Town
from routing.page import paid
from routing.page.compare import entries, stories
from routing.page.jobs import Job, State
from routing.report import scene, table, words
from routing.report.table import Baseline
from routing.solve import estimate
from routing.solve.options import Options
from routing.support.errors import NoRouteError

if TYPE_CHECKING:
    from routing.page.compare.comparison import Comparison

_WRONG_ID = "plain-dijkstra"
_ABOUT_WRONG = "It takes a junction as settled too soon, as some costs are negative."
_ABOUT_TWO_WAY = "The undirected model cannot hold signs, so this is its match."


@dataclass(frozen=True, eq=False)
class Row:
    entry: str
    options: Options
    job: Job[Result] | None = None
    account: Job[None] | None = None  # checks that a paid job can be offered
    baseline: Baseline | None = None
    fault: str = ""  # why it has no job

    @property
    def result(self) -> Result | None:
        return self.job.result if self.job else None


class _Drawn(NamedTuple):
    key: str
    scene: dict[str, Any]


_drawn_routes: WeakKeyDictionary[Route, _Drawn] = WeakKeyDictionary()


def describe(comparison: "Comparison", known: Collection[str]) -> dict[str, Any]:
    """Routes are large, so those that the page already has are only named."""
    choices, baselines, town = comparison.choices, comparison.baselines, comparison.town
    # Jobs finish while this is written, so it reads each result once.
    finished = {row: result for row in comparison.rows if (result := row.result)}
    results = list(finished.values())
    figures = table.Table(baselines, results, miles=comparison.miles) if baselines else None
    warnings = _shared_warnings(comparison, results)
    routes = [*classical_routes(baselines).values(), *(each.annealed for each in results)]
    drawn = [_drawn(town, route) for route in routes if route]
    trip = baselines[0].trip if baselines else None
    spots = [trip.origin, trip.destination] if trip else comparison.journey.spots
    story = stories.STORIES.get(choices.story or "")
    return {
        "ends": [describe_end(town, text, spot) for text, spot in zip(choices.ends, spots, strict=True)],
        "entries": choices.entries,
        **_headline(comparison, finished),
        "canSearchAgain": bool(comparison.journey.fault),
        "story": story and story.text,
        "headings": figures.headings if figures else [],
        "rows": _rows(comparison, finished, figures, warnings) if figures else [],
        "parts": {route.key: route.scene for route in drawn if route.key not in known},
        "warnings": warnings,
        "rules": table.rules(baselines),
        "bestWord": trip and words.best_word(trip.unit),
        "fileStem": comparison.file_stem(),
    }


def classical_routes(baselines: list[Baseline]) -> dict[str, Route]:
    """By the ids of their rows."""
    routes = {}
    for baseline in baselines:
        routes[baseline_id(baseline)] = baseline.route
        if baseline.wrong_route:
            routes[_WRONG_ID] = baseline.wrong_route
    return routes


def baseline_id(baseline: Baseline) -> str:
    return "dijkstra-two-way" if baseline.trip.two_way else "dijkstra"


def colours(comparison: "Comparison") -> dict[str, str]:
    names = comparison.choices.entries
    return dict(zip(names, scene.colours(names), strict=True))


def _headline(comparison: "Comparison", finished: dict[Row, Result]) -> dict[str, str | None]:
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
    results = list(finished.values())
    whole = [result for result in results if result.trace.stopped != "interrupted"]
    pending = [row.job for row in comparison.rows if row.job and row not in finished]
    if any(job.is_busy or job.state == State.DONE for job in pending):
        return {"headline": "Annealing…", "detail": _so_far(whole) or "Each route appears as it is found."}
    if len(whole) < len(results) or any(job.state == State.STOPPED for job in pending):
        return {"headline": "Stopped", "detail": _so_far(whole) or "“Run again” starts afresh."}
    if not results:
        name = comparison.baselines[0].algorithm.name
        return {"headline": f"{name}'s route", "detail": "No annealer has a result to set beside it."}
    return {"headline": table.headline(results), "detail": table.speed(comparison.baselines, results)}


def _so_far(finished: list[Result]) -> str | None:
    if not finished:
        return None
    who = words.title(finished[0].options) if len(finished) == 1 else "So far"
    return f"{who}: {table.headline(finished)}."


def describe_end(town: Town, text: str, spot: Spot | None) -> dict[str, Any]:
    """A box shows the street's name in place of the coordinates that a click gave."""
    is_point = spot is not None and (text.lower().startswith("node:") or parse_point(text))
    return {
        "text": text,
        "name": (spot and is_point and name_of(town, spot)) or text,
        "point": spot and scene.points(town, spot.point),
    }


def _shared_warnings(comparison: "Comparison", results: list[Result]) -> list[str]:
    """Those that several rows would all repeat, and then those about the trip and the town."""
    general = [warning for baseline in comparison.baselines for warning in baseline.trip.warnings]
    general += comparison.town.notes
    repeated = table.shared_warnings(results) if len(results) > 1 else []
    return list(dict.fromkeys([*(each for each in repeated if each not in general), *general]))


def _rows(
    comparison: "Comparison", finished: dict[Row, Result], figures: table.Table, shared_warnings: list[str]
) -> list[dict[str, Any]]:
    """Each solver stands under the Dijkstra that it is measured against."""
    rows: list[dict[str, Any]] = []
    colour_of = colours(comparison)
    for baseline in comparison.baselines:
        rows += _classical_rows(baseline, figures)
        for row in comparison.rows:
            if (row.baseline or comparison.baselines[0]) is not baseline:
                continue
            result = finished.get(row)
            outcome = _outcome(result, figures, shared_warnings) if result else {}
            rows.append(
                {
                    "id": row.entry,
                    "title": words.title(row.options),
                    "about": entries.about(row.options),
                    "work": _work(result) if result and comparison.choices.story else None,
                    "colour": colour_of[row.entry],
                    "baseline": baseline_id(baseline),
                    "isChip": row.options.solver_entry.is_chip,
                    "fileStem": comparison.file_stem(row),
                    "fault": row.fault,
                    "job": _job(row, has_result=bool(result), miles=comparison.miles),
                    "tally": comparison.tally(row, _tallied(result)),
                    **outcome,
                }
            )
    return rows


def _classical_rows(baseline: Baseline, figures: table.Table) -> list[dict[str, Any]]:
    trip = baseline.trip
    about = f"Classical and always right. This is {baseline.algorithm.implementation}'s."
    best = {
        "id": baseline_id(baseline),
        "title": baseline.title,
        "about": _ABOUT_TWO_WAY if trip.two_way else about,
        "colour": scene.baseline_colour(trip),
        "isBaseline": True,
        "figures": figures.baseline_figures(baseline),
        "route": _drawn(trip.town, baseline.route).key,
    }
    if not (wrong := baseline.wrong_route):
        return [best]
    astray = {
        "id": _WRONG_ID,
        "baseline": best["id"],
        "title": words.WRONG_DIJKSTRA,
        "about": _ABOUT_WRONG,
        "colour": scene.WRONG_DIJKSTRA_COLOUR,
        "isBaseline": True,
        "isBest": False,
        "figures": figures.wrong_figures(baseline, wrong),
        "route": _drawn(trip.town, wrong).key,
    }
    return [best, astray]


def _work(result: Result) -> str | None:
    """In a line, as a story turns on it."""
    if not (largest := result.largest):
        return None
    rounds, models = words.count(len(result.trace.rounds), "round"), len(result.trace.attempts)
    sizes = f"{words.count(largest.piece.count, 'junction')}, {words.count(largest.sizes[0], 'variable')}"
    return (
        f"{rounds} on one model: {sizes}."
        if models == 1
        else f"{rounds} on {models} models; largest: {sizes}."
    )


def _tallied(result: Result | None) -> bool | None:
    """A run counts if the visitor let it finish, and the route was the solver's own doing."""
    if not result or result.trace.stopped == "interrupted" or table.without_credit(result):
        return None
    return result.is_best


def _job(row: Row, *, has_result: bool, miles: bool) -> dict[str, Any] | None:
    if not (row.job and row.baseline):
        return None
    job, trip = row.job, row.baseline.trip
    described = job.describe()
    if described["state"] == State.DONE and not has_result:  # it ended this instant, and the next news has it
        described["state"] = State.RUNNING
    if row.account:
        described = paid.offer(described, row.account, estimate.describe_estimate(row.options, trip=trip))
    if described["state"] != State.RUNNING:
        return described
    if job.was_stopped:
        now = "Stopping…"
    elif job.progress:
        now = words.progress(job.progress, trip.unit, miles=miles)
    elif load_kernels.cache_info().currsize:
        now = "Preparing the model"
    else:
        now = "Loading the annealer; the first time, compiling it takes longer"
    elapsed, expected = job.progress.seconds if job.progress else 0.0, job.seconds
    return {
        **described,
        "message": now,
        "estimate": f"about {words.duration(max(expected, 1))} in all"
        if elapsed < expected
        else "longer than expected",
        "share": elapsed / (elapsed + max(expected - elapsed, 0.25 * expected, 1e-3)),
    }


def _outcome(result: Result, figures: table.Table, shared_warnings: list[str]) -> dict[str, Any]:
    return {
        "figures": figures.result_figures(result),
        "route": result.annealed and _drawn(result.trip.town, result.annealed).key,
        "isBest": None if table.without_credit(result) else result.is_best,
        "cutShort": table.cut_short(result),
        "notes": words.details(result),
        "warnings": [each for each in result.warnings if each not in shared_warnings],
    }


def _drawn(town: Town, route: Route) -> _Drawn:
    known = _drawn_routes.get(route)
    return known or _drawn_routes.setdefault(route, _Drawn(secrets.token_hex(6), scene.route(town, route)))
