"""What the map draws, as plain data for assets/map.js."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.network.geometry import part_of_line
from routing.network.town import Town
from routing.qubo.catalog import FORMULATIONS
from routing.report import words
from routing.support.arrays import Array

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
ANNEALED, DIJKSTRA = "#E69F00", "#0072B2"
_VARIANT_COLOURS = dict(zip(FORMULATIONS, cycle((ANNEALED, "#CC79A7", "#009E73", "#8c6d5a", "#D55E00"))))
_TICKS = 1e6  # to a degree
_MOST_REPLAYED_STREETS = 150_000


def streets(town: Town) -> dict[str, Any]:
    """Each street once. Points are whole steps from the one before, which keeps a city to a few megabytes."""
    drawn = town.streets
    points, starts = town.lines(drawn)
    steps = np.diff(np.rint(points * _TICKS).astype(np.int64), axis=0, prepend=0)
    return {
        "bounds": town.bounds,
        "ticks": _TICKS,
        "steps": steps.ravel().tolist(),
        "sizes": np.diff(starts).tolist(),
        "ranks": town.rank[drawn].tolist(),
        "nameIndex": town.name_index[drawn].tolist(),
        "names": list(town.street_names),
    }


def of_result(result: Result, variants: Sequence[Result] = (), *, miles: bool = False) -> dict[str, Any]:
    def line(route: Route, name: str, kind: str, colour: str) -> dict[str, Any]:
        label = f"{name} · {words.cost(route.cost, result.options.weight, miles=miles)}"
        return {"label": label, "kind": kind, "colour": colour, "lines": [_points(route.line())]}

    routes = [line(result.dijkstra, "Dijkstra", "dijkstra", DIJKSTRA)]
    for each in variants:
        if each.annealed:
            name = f"{each.options.formulation_entry.title}, {each.options.method}"
            routes.append(
                line(each.annealed, name, each.options.method, _VARIANT_COLOURS[each.options.formulation])
            )
    if result.annealed and not variants:
        routes.append(line(result.annealed, f"Annealed ({result.options.solver_name})", "annealed", ANNEALED))
    shown = [route for each in (result, *variants) for route in (each.annealed, result.dijkstra) if route]
    if wrong := [_points(route.line([stretch])) for route in shown for stretch in route.wrong_way]:
        routes.append(
            {"label": "Wrong way on a one-way street", "kind": "wrong", "colour": "#000", "lines": wrong}
        )
    trip = result.trip
    parts = [
        _points(part_of_line(trip.town.line(edge), start, end)) for edge, start, end in trip.part_streets
    ]
    pieces = list({id(attempt.piece): attempt.piece for attempt in result.trace.attempts}.values())
    return {
        "routes": routes,
        "parts": parts,
        "pieces": [_street_numbers(result, piece.trip_arcs()) for piece in pieces],
        "frames": _frames(result, miles),
    }


def _frames(result: Result, miles: bool) -> list[dict[str, Any]]:
    trace, frames = result.trace, []
    stride = 1 + sum(len(frame.arcs) for frame in trace.frames) // _MOST_REPLAYED_STREETS
    last = max((at for at, frame in enumerate(trace.frames) if frame.valid.any()), default=-1)
    for frame in trace.frames[last::-stride][::-1]:  # up to the last that held a route
        best = trace.rounds[frame.round - 1].best_cost
        found = (
            f"best {words.cost(best, result.options.weight, miles=miles)}"
            if best < np.inf
            else "no route yet"
        )
        piece = f", piece {frame.piece + 1}" if len(trace.attempts) > 1 else ""
        on = _street_numbers(result, trace.attempts[frame.piece].piece.expand(frame.arcs))
        frames.append({"label": f"Round {frame.round} of {len(trace.rounds)}{piece}: {found}", "on": on})
    return frames


def _street_numbers(result: Result, arcs: Array) -> list[int]:
    """Places in `streets`; the parts of streets at the trip's ends are numbered after them."""
    town, edges = result.trip.town, result.trip.town_arcs.edge
    whole = np.searchsorted(town.streets, town.street[edges[arcs[arcs < len(edges)]]])
    return np.unique(np.append(whole, arcs[arcs >= len(edges)] - len(edges) + len(town.streets))).tolist()


def _points(line: Array) -> list[list[float]]:
    return line.round(6).tolist()
