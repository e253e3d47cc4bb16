"""The map of where the annealer missed."""

import json
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from routing.network.places.coordinates import Point
from routing.network.town import Town
from routing.study.reporting.drawing import colour
from routing.study.storage.journal import Journal
from routing.study.storage.rows import Row

Step = tuple[Point, Point]

MAX_MISSES = 40  # more would cover every street
ANNEALED = colour(2)
DIJKSTRA = colour(1)
NOT_FOUND = colour(4)
_STREETS = "#8a8a8a80"  # translucent, to suit a light page and a dark one
_INCHES = 7.0
_BREAK = (np.nan, np.nan)


def worst_misses(journal: Journal) -> list[Row]:
    """Trips with no annealed route and those with the widest gaps, the two kinds sharing the room."""
    worst_first = f"ORDER BY gap DESC, trip, setting LIMIT {MAX_MISSES}"
    longer = list(journal.rows(f"WHERE NOT shortest AND gap NOT NULL {worst_first}"))
    not_found = list(journal.rows(f"WHERE NOT shortest AND gap IS NULL {worst_first}"))
    longer = longer[: max(MAX_MISSES // 2, MAX_MISSES - len(not_found))]
    return longer + not_found[: MAX_MISSES - len(longer)]


def miss_map(town: Town, journal: Journal, misses: list[Row]) -> Figure:
    points, starts = town.lines(town.streets)
    streets = np.insert(town.flat_map.project(points), starts[1:-1], np.nan, axis=0)
    low = np.nanmin(streets, axis=0)
    high = np.nanmax(streets, axis=0)
    span = np.maximum(high - low, 0.4 * (high - low).max() + 1) * 1.04
    figure = Figure(figsize=tuple(_INCHES * span / span.max()))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    west, south = (low + high - span) / 2
    east, north = (low + high + span) / 2
    axes.set(xlim=(west, east), ylim=(south, north))
    width = float(np.clip(50 / np.sqrt(len(starts)), 0.3, 1.2))
    axes.plot(*streets.T, color=_STREETS, linewidth=width, rasterized=True, zorder=1)
    layers: dict[str, list[Point]] = {NOT_FOUND: [], DIJKSTRA: [], ANNEALED: []}
    for row in misses:
        lines = {line.kind: _steps(line.coordinates) for line in journal.lines(row)}
        if "annealed" in lines:
            layers[ANNEALED] += _unshared(lines["annealed"], lines["dijkstra"])
            layers[DIJKSTRA] += _unshared(lines["dijkstra"], lines["annealed"])
        else:
            layers[NOT_FOUND] += _unshared(lines["dijkstra"], [])
    for (layer_colour, layer), thickness in zip(layers.items(), (1.0, 2.6, 1.5), strict=True):
        line = town.flat_map.project(np.array(layer).reshape(-1, 2))
        axes.plot(*line.T, color=layer_colour, linewidth=thickness, solid_capstyle="round")
    return figure


def _steps(coordinates: str) -> list[Step]:
    return list(pairwise((lat, lon) for lon, lat in json.loads(coordinates)))


def _unshared(steps: list[Step], others: list[Step]) -> list[Point]:
    """The stretches of one route that the other does not take, each after a break in the line."""
    shared = set(others)
    points = [_BREAK]
    for start, end in steps:
        if (start, end) not in shared:
            points += [end] if points[-1] == start else [_BREAK, start, end]
    return points
