"""Tables that name the node at each end of a row."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
import shapely

from routing.network.formats.tables.attributes import GROUND_LEVEL, Levels
from routing.network.formats.tables.table import Table
from routing.network.geometry import great_circle
from routing.support.arrays import Array
from routing.support.errors import RoutingError

Ends = tuple[Hashable, Hashable]

_NODE = r"(node|nodeid|nodeno|junction|jnctid|jnct|vertex|intersectionid)"
_NODE_COLUMNS = (
    ("u", "v"),
    ("source(id)?", "target(id)?"),
    (rf"(from|f|start|begin|source|src|a|o|init){_NODE}", rf"(to|t|end|target|dst|b|d|term){_NODE}"),
    (rf"{_NODE}(from|start|1|a)", rf"{_NODE}(to|end|2|b)"),
    ("refinid", "nrefinid"),  # HERE
)
# Beside a line, these may be the names of cross streets, or dates.
_LOOSE_COLUMNS = (
    ("from(id)?", "to(id)?"),
    ("src|source|origin", "dst|dest|destination"),
    ("start(id)?", "end(id)?"),
    ("tail", "head"),
    ("i", "j"),
    ("a", "b"),
)
_SAME_NODE_METRES = 25.0


def end_columns(table: Table, *, is_needed: bool) -> tuple[str, str] | None:
    """`is_needed` if the table has no lines."""
    if (start := table.named("from")) and (end := table.named("to")):
        return start, end
    if is_osmnx_table(table) and all("from" in row and "to" in row for row in table.rows):
        return "from", "to"  # its undirected tables are drawn this way round
    is_loose = is_needed or table.find("cost|weight")
    return table.find_pair(*_NODE_COLUMNS, *(_LOOSE_COLUMNS if is_loose else ()))


def is_osmnx_table(table: Table) -> bool:
    """pyrosm has `u` and `v` too, but its rows are raw map data."""
    return {"u", "v"} <= table.headings.keys() and "osm_type" not in table.headings


def read_ends(table: Table, keys: tuple[str, str]) -> list[Ends]:
    for number, row in enumerate(table.rows, 1):
        if missing := [key for key in keys if key not in row]:
            raise RoutingError(
                f"Row {number:,} of {table.reading.name} has nothing in {table.title(missing[0])}; "
                "give each edge both of its nodes."
            )
    return [(node_id(row[keys[0]]), node_id(row[keys[1]])) for row in table.rows]


def node_id(text: str) -> Hashable:
    whole = re.fullmatch(r"(-?\d{1,19})(?:\.0+)?", text, re.A)
    return int(whole[1]) if whole else text


def split_by_level(ends: Sequence[Ends], levels: Sequence[Levels]) -> list[Ends]:
    """Where a flyover and the road beneath it share a node, the one off the ground gets the id "ID@LEVEL"."""
    pairs = [tuple(zip(nodes, at, strict=True)) for nodes, at in zip(ends, levels, strict=True)]
    level_counts = Counter(node for node, _ in {each for pair in pairs for each in pair})

    def at_level(node: Hashable, level: str) -> Hashable:
        return node if level == GROUND_LEVEL or level_counts[node] == 1 else f"{node}@{level}"

    return [(at_level(*start), at_level(*end)) for start, end in pairs]


def locate_nodes(ends: Sequence[Ends], lines: Array) -> dict[Hashable, tuple[float, float]]:
    """Each node's (lon, lat): the end that most of its lines share, since some may be drawn backwards."""
    votes: dict[Hashable, dict[tuple[float, float], int]] = {}
    for nodes, first, last in zip(ends, *(each.tolist() for each in line_ends(lines)), strict=True):
        for node, stated, other in ((nodes[0], first, last), (nodes[1], last, first)):
            tally = votes.setdefault(node, {})
            for point, vote in ((tuple(stated), 3), (tuple(other), 2)):
                tally[point] = tally.get(point, 0) + vote
    located = {node: max(tally, key=tally.__getitem__) for node, tally in votes.items()}
    for (start, end), first, last in zip(ends, *(each.tolist() for each in line_ends(lines)), strict=True):
        if start != end and located[start] == located[end]:  # a dead end, on a line drawn backwards
            dead_end = start if len(votes[start]) <= len(votes[end]) else end
            located[dead_end] = tuple(last if located[dead_end] == tuple(first) else first)
    return located


def fit_the_lines(ends: Sequence[Ends], lines: Array) -> bool:
    """Whether the ids really are junctions. Old exports fill such columns with zeros or with row numbers."""
    located = locate_nodes(ends, lines)
    first, last = (each[:, ::-1].T for each in line_ends(lines))
    start, end = (np.array([located[nodes[side]] for nodes in ends])[:, ::-1].T for side in (0, 1))
    as_drawn = np.maximum(great_circle(*first, *start), great_circle(*last, *end))
    backwards = np.maximum(great_circle(*first, *end), great_circle(*last, *start))
    places = len(np.unique(np.hstack((first, last)).T.round(7), axis=0))
    is_near = np.minimum(as_drawn, backwards) <= _SAME_NODE_METRES
    return bool(is_near.mean() >= 0.95) and len(located) <= 1.25 * places + 1


def line_ends(lines: Array) -> tuple[Array, Array]:
    points, last = shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines))
    return points[np.append(0, last[:-1])], points[last - 1]
