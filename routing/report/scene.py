"""A town and its routes, as plain data for the scripts in static/."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from routing.comparison.route import Route
from routing.network.geometry import part_of_line
from routing.network.rules.marks import marks_near
from routing.network.town import Town
from routing.network.trip import Trip
from routing.support.arrays import Array

# After Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
DIJKSTRA_COLOUR = "#1673c4"
TWO_WAY_DIJKSTRA_COLOUR = "#56b4e9"
_SOLVER_COLOURS = {"sa": "#e69f00", "qpu-sim": "#bb4fb4", "qpu": "#7048e8"}
_OTHER_COLOURS = ("#009e73", "#d5480f", "#8c6d5a", "#8a9a1b", "#f08fb0", "#6b7686", "#12a5b8")
_TICKS = 1e6  # to a degree


def colours(solvers: Sequence[str]) -> list[str]:
    """A colour for each row. The main solvers keep theirs from one comparison to the next."""
    unused, others = dict(_SOLVER_COLOURS), cycle(_OTHER_COLOURS)
    return [unused.pop(solver) if solver in unused else next(others) for solver in solvers]


def baseline_colour(trip: Trip) -> str:
    return TWO_WAY_DIJKSTRA_COLOUR if trip.two_way else DIJKSTRA_COLOUR


def streets(town: Town) -> dict[str, Any]:
    """Each street once."""
    drawn = town.streets
    points, starts = town.lines(drawn)
    return {
        **_packed(town, points, np.diff(starts).tolist()),
        "bounds": town.bounds,
        "ranks": town.rank[drawn].tolist(),
        "nameIndex": town.name_index[drawn].tolist(),
        "names": list(town.street_names),
    }


def lines(town: Town, shapes: Sequence[Array]) -> dict[str, Any]:
    """Any (lat, lon) lines, packed as the streets are."""
    return _packed(town, np.vstack([np.zeros((0, 2)), *shapes]), [len(shape) for shape in shapes])


def route(town: Town, found: Route) -> dict[str, Any]:
    """Its line, the rules that it breaks, and the banned turns and barriers beside it."""
    line = found.line()
    nearby = [
        {
            "kind": mark.kind,
            "point": points(town, mark.point),
            "text": mark.text,
            "isPrescribed": mark.rule.startswith("only_"),  # its line is the one turn that is allowed
            "line": points(town, mark.line) if len(mark.line) else [],
        }
        for mark in marks_near(town, line)
    ]
    broken = [
        {
            "kind": "violation",
            "point": points(town, each.point),
            "text": f"A route breaks this rule: {each.text}",
            "line": [],
        }
        for each in found.violations
    ]
    return {
        "line": points(town, line),
        "wrongWay": [points(town, found.line([stretch])) for stretch in found.wrong_way],
        "marks": nearby + broken,
    }


def part_streets(trip: Trip) -> dict[str, Any]:
    """The parts of streets at the trip's ends. `street_numbers` counts them after the town's streets."""
    town = trip.town
    return lines(town, [part_of_line(town.line(edge), start, end) for edge, start, end in trip.part_streets])


def street_numbers(trip: Trip, arcs: Array) -> Array:
    """The drawn street under each of the trip's arcs."""
    town, edges = trip.town, trip.town_arcs.edge
    whole = np.searchsorted(town.streets, town.street[edges[np.minimum(arcs, len(edges) - 1)]])
    return np.where(arcs < len(edges), whole, arcs - len(edges) + len(town.streets))


def points(town: Town, lat_lon: Any) -> list[Any]:
    return _beside(town, lat_lon).round(6).tolist()


def _packed(town: Town, lat_lon: Array, sizes: list[int]) -> dict[str, Any]:
    """Points are whole steps from the one before, which keeps a city to a few megabytes."""
    ticks = np.rint(_beside(town, lat_lon) * _TICKS).astype(np.int64)
    return {"ticks": _TICKS, "steps": np.diff(ticks, axis=0, prepend=0).ravel().tolist(), "sizes": sizes}


def _beside(town: Town, lat_lon: Any) -> Array:
    """The same points, with longitudes that run on past 180° in a town that lies across that meridian."""
    moved = np.array(lat_lon, float)
    _, west, _, east = town.bounds
    moved[..., 1] += 360 * np.round(((west + east) / 2 - moved[..., 1]) / 360)
    return moved
