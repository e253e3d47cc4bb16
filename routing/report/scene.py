"""A town and its routes, as plain data for the scripts in static/."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from routing.comparison.route import Route
from routing.network.geometry import part_of_line
from routing.network.rules.marks import marks_near
from routing.network.town import Town
from routing.network.trip import Trip
from routing.solve.options import Options
from routing.support.arrays import Array

# After Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
DIJKSTRA_COLOUR = "#1673c4"
TWO_WAY_DIJKSTRA_COLOUR = "#56b4e9"
WRONG_DIJKSTRA_COLOUR = "#f01e2c"
# A colour for each row that the page offers, by its name there. The first few are the most distinct.
_ROW_COLOURS = {
    "sa": "#e69f00",
    "qpu-sim": "#bb4fb4",
    "qpu": "#7048e8",
    "sa:paper": "#009e73",
    "greedy": "#d5480f",
    "quench": "#8a9a1b",
    "random": "#6b7686",
    "neal": "#8c6d5a",
    "sqa": "#12a5b8",
    "schrodinger": "#d81b60",
    "qpu-sim:paper": "#f08fb0",
    "qpu-sim:directed": "#2e7d32",
    "qpu-sim:undirected": "#a52a2a",
    "qpu:directed": "#4ec9a0",
    "qpu:undirected": "#a894f0",
    "sa:blocks": "#ff7f5c",
    "sa:undirected": "#62c42e",
    "sa:hop": "#b3750a",
    "sa:hop-exact": "#cdbb1f",
    "sa:paper:0.1x": "#0b6e75",
}
_USUAL_ROWS = 4  # at the head of that table; other rows borrow their colours last
_TICKS = 1e6  # to a degree


def row_name(options: Options) -> str:
    """As a link of the page names the row with these options, such as `sa:hop:paper`."""
    usual = Options(solver=options.solver, method=options.method)
    differences = [
        options.formulation != usual.formulation and options.formulation,
        not options.is_tuned and options.method,
        options.penalty and str(options.penalty),
        options.budget and str(options.budget),
    ]
    return ":".join([options.solver_name, *(each for each in differences if each)])


def colours(rows: Sequence[str]) -> list[str]:
    """A colour for each named row, and no two alike while the palette lasts.

    A row in the table always has its own. Any other takes a free one, starting from a place that its name gives.
    """
    palette = list(_ROW_COLOURS.values())
    unclaimed = {name: _ROW_COLOURS[name] for name in rows if name in _ROW_COLOURS}
    taken = set(unclaimed.values())
    chosen = []
    for name in rows:
        start = _USUAL_ROWS + zlib.crc32(name.encode()) % (len(palette) - _USUAL_ROWS)
        free = (colour for colour in palette[start:] + palette[:start][::-1] if colour not in taken)
        chosen.append(unclaimed.pop(name, "") or next(free, palette[start]))
        taken.add(chosen[-1])
    return chosen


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
            "rule": mark.rule,
            "line": points(town, mark.line) if len(mark.line) else [],
        }
        for mark in marks_near(town, line)
    ]
    broken = [
        {
            "kind": "violation",
            "rule": each.rule,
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
