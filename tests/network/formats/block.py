"""One block, to show how a table's first row was read.

C ---- D
|      |      The street from A to B is the row under test.
A ---- B      The other three lead round it.
"""

import pytest

import routing
from tests.network.answers import trip_cost
from tests.network.testville import at, geojson

A, B, C, D = at(0, 0), at(0, 1), at(1, 0), at(1, 1)
LINES = [[A, B], [A, C], [C, D], [D, B]]
ENDS = [(1, 2), (1, 3), (3, 4), (4, 2)]
DIRECT = pytest.approx(385.2, abs=0.5)
ROUND = pytest.approx(1274.8, abs=0.5)


def block(first, others=None, *, ends=None):
    """As GeoJSON. `ends` are the headings of two columns for the nodes' ids."""
    rows = [first, *[others or {}] * 3]
    if ends:
        rows = [{**dict(zip(ends, nodes, strict=True)), **row} for nodes, row in zip(ENDS, rows, strict=True)]
    return geojson(list(zip(LINES, rows, strict=True)))


def open_ways(town):
    """Which ways the street from A to B can be travelled: "forward", "backward", "both" or "closed"."""

    def is_direct(start, end):
        try:
            return trip_cost(town, start, end) == DIRECT
        except routing.NoRouteError:
            return False

    return ("closed", "forward", "backward", "both")[is_direct(A, B) + 2 * is_direct(B, A)]


def wkt(points):
    return f"LINESTRING ({', '.join(f'{lon} {lat}' for lat, lon in points)})"
