"""Where lines meet, in a table that does not say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from routing.network import limits
from routing.network.formats.tables.attributes import GROUND_LEVEL, Levels
from routing.network.formats.tables.ends import line_ends
from routing.network.formats.tables.table import Row
from routing.network.geometry import FlatMap
from routing.network.parts import GROUND
from routing.network.rules import tags
from routing.support.arrays import Array, offsets, ranges

_TOUCH_METRES = 0.3
_HEADROOM_METRES = 3.0  # the least height at which one road can pass over another
_TALLEST_METRES = 60.0  # a larger gap is a missing height, or a measure in its place
_QUERY_SIZE = 200
_RUN_STEPS = 64
_MOST_ARMS = 12


@dataclass(frozen=True)
class Joined:
    """Line i passes through the nodes `nodes[starts[i] : starts[i + 1]]`, which are numbered from 1."""

    nodes: Array
    starts: Array
    points: Array  # (lat, lon) of each node, in order

    def node_lists(self) -> list[list[int]]:
        nodes = self.nodes.tolist()
        return [nodes[first:last] for first, last in pairwise(self.starts.tolist())]

    def islands(self) -> Array:
        """The number of lines in each connected part."""
        first = np.repeat(self.nodes[self.starts[:-1]], np.diff(self.starts))
        links = coo_array((np.ones(len(first)), (first, self.nodes)), shape=(len(self.points) + 1,) * 2)
        labels = connected_components(links, directed=False)[1]
        return np.unique(labels[self.nodes[self.starts[:-1]]], return_counts=True)[1]


def join_lines(
    lines: Array, rows: Sequence[Row], end_levels: Sequence[Levels] | None, notes: list[str]
) -> Joined:
    """Lines meet at shared points and where one ends on another, if they are on one level there."""
    drawing = _Drawing(lines, rows, end_levels)
    touches = drawing.touches(np.vstack(line_ends(lines)), np.tile(np.arange(len(lines)), 2))
    joined = drawing.joined([touches])
    if joined.islands().max() <= len(lines) / 2:
        crossed = drawing.joined([touches, *drawing.crossings()])
        if len(crossed.islands()) < len(joined.islands()):
            notes.append(
                "The lines share few points, so every crossing but a bridge or tunnel is a junction."
            )
            return crossed
    return joined


@dataclass(frozen=True)
class _Points:
    """Points of lines: their own, or those to be put into them."""

    line: Array
    along: Array  # metres from the line's start
    position: Array  # lon, lat and height, which is NaN if there is none


class _Drawing:
    def __init__(self, lines: Array, rows: Sequence[Row], end_levels: Sequence[Levels] | None) -> None:
        position, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
        self._map = FlatMap(position[0, 1], position[0, 0])
        xy = self._flatten(position)
        self._starts = offsets(np.bincount(line))
        # The distance along all lines, end to end with a gap after each, so that one search serves them all.
        steps = np.where(np.diff(line) == 0, np.hypot(*np.diff(xy, axis=0).T), 1.0)
        self._chainage = np.append(0, steps.cumsum())
        self._own = _Points(line, self._chainage - self._chainage[self._starts[line]], position)
        self._cut_into_runs(xy)
        self._layer = np.array([_layer(row) for row in rows])
        # In OpenStreetMap a shared point is a junction whatever the layers, as ways that only cross share none.
        self._is_from_osm = not rows[0].keys().isdisjoint(("osm_id", "osmid", "@id"))
        levels = np.array(end_levels or [(GROUND_LEVEL,) * 2] * len(lines))
        self._end_level = np.unique(levels, return_inverse=True)[1].reshape(-1, 2)

    def touches(self, spots: Array, owner: Array) -> _Points:
        """The ends of lines, as points of the other lines on which they lie."""
        _, distinct = np.unique(np.column_stack((spots, self._layer[owner])), axis=0, return_index=True)
        distinct.sort()
        spots, owner = spots[distinct], owner[distinct]
        flat_spots = shapely.points(self._flatten(spots))
        spot, run = self._pairs(flat_spots, limits.MAX_SHAPE_POINTS, "dwithin", _TOUCH_METRES)
        line, along = self._locate(run, flat_spots[spot])
        length = self._own.along[self._starts[line + 1] - 1]
        at_end = (along < _TOUCH_METRES) | (along > length - _TOUCH_METRES)
        meets = at_end | (self._layer[line] == 0) | (self._layer[line] == self._layer[owner[spot]])
        return self._new_points(line[meets], along[meets], spots[spot[meets]])

    def crossings(self) -> Iterator[_Points]:
        """Where lines on the ground cross, as points of one line and then of the other."""
        runs = self._pairs(self._runs, 2 * limits.MAX_JUNCTIONS, "crosses")
        one, other = self._run_line[runs]
        is_flat = (self._layer == 0) & (self._end_level[:, 0] == self._end_level[:, 1])
        is_level = self._end_level[one, 0] == self._end_level[other, 0]
        runs = runs[:, (one < other) & is_flat[one] & is_flat[other] & is_level]
        xy, pair = shapely.get_coordinates(shapely.intersection(*self._runs[runs]), return_index=True)
        for run in runs[:, pair]:
            yield self._new_points(*self._locate(run, shapely.points(xy)), self._map.unproject(xy)[:, ::-1])

    def joined(self, additions: Sequence[_Points]) -> Joined:
        line, along, position = (
            np.concatenate([getattr(each, name) for each in (self._own, *additions)])
            for name in ("line", "along", "position")
        )
        limits.check_count(len(line), limits.MAX_SHAPE_POINTS, "road points")
        lon_lat = position[:, :2].round(7) + 0.0  # no negative zero
        lon_lat[lon_lat[:, 0] == -180, 0] = 180  # GeoJSON cuts lines at that meridian
        place = _number_rows(np.rint(lon_lat * 1e7).astype(np.int64))
        # A point is not put into a line that has it already.
        _, first = np.unique(line * len(place) + place, return_index=True)
        kept = np.union1d(np.arange(len(self._own.line)), first)
        kept = kept[np.lexsort((along[kept], line[kept]))]
        line, along, place, lon_lat = line[kept], along[kept], place[kept], lon_lat[kept]

        starts = offsets(np.bincount(line))
        level = self._end_level[line, (along > along[starts[1:] - 1][line] / 2).astype(int)]
        node = _number_rows(np.column_stack((place, level)))
        layer = np.zeros_like(line) if self._is_from_osm else self._layer[line]
        deck = _decks(node, line, self._flatten(lon_lat), layer, position[kept, 2])
        node = _number_rows(np.column_stack((node, deck))) if deck.any() else node
        return Joined(node + 1, starts, lon_lat[np.unique(node, return_index=True)[1], ::-1])

    def _flatten(self, position: Array) -> Array:
        return self._map.project(position[:, 1::-1])

    def _new_points(self, line: Array, along: Array, lon_lat: Array) -> _Points:
        height = np.interp(
            self._chainage[self._starts[line]] + along, self._chainage, self._own.position[:, 2]
        )
        return _Points(line, along, np.column_stack((lon_lat, height)))

    def _cut_into_runs(self, xy: Array) -> None:
        """Short runs that overlap by a step, as a search that meets a long line costs all of its points."""
        sizes = np.diff(self._starts)
        counts = np.maximum(1, -(-(sizes - 2) // _RUN_STEPS))
        self._run_line = np.repeat(np.arange(len(sizes)), counts)
        first = self._starts[self._run_line] + _RUN_STEPS * ranges(np.zeros_like(counts), counts)
        run_sizes = np.minimum(_RUN_STEPS + 2, self._starts[self._run_line + 1] - first)
        owner = np.repeat(np.arange(len(first)), run_sizes)
        self._runs = shapely.linestrings(xy[ranges(first, run_sizes)], indices=owner)
        self._run_start = self._own.along[first]
        self._tree = shapely.STRtree(self._runs)

    def _locate(self, run: Array, points: Array) -> tuple[Array, Array]:
        """The line of each run, and how far along that line each point is."""
        return self._run_line[run], self._run_start[run] + shapely.line_locate_point(self._runs[run], points)

    def _pairs(self, shapes: Array, limit: int, predicate: str, distance: float | None = None) -> Array:
        """The shapes, and the runs that they meet. A heap of overlapping lines is refused before it fills memory."""
        found = []
        count = 0
        for first in range(0, len(shapes), _QUERY_SIZE):
            pairs = self._tree.query(
                shapes[first : first + _QUERY_SIZE], predicate=predicate, distance=distance
            )
            pairs[0] += first
            found.append(pairs)
            count += pairs.shape[1]
            limits.check_count(count, limit, "points where lines meet")
        return np.hstack(found)


def _layer(row: Row) -> int:
    """OpenStreetMap's `layer`: 0 on the ground, and at least one step from it on a bridge or in a tunnel."""
    stated = row.get("layer") or row.get("level") or row.get("z_level") or row.get("zlevel") or ""
    if len(stated) < 4 and stated.removeprefix("-").isdecimal() and int(stated):
        return int(stated)
    return tags.level(row) - GROUND


def _number_rows(rows: Array) -> Array:
    """A number for each distinct row, counting from 0 in the order of first appearance."""
    order = np.lexsort(rows.T)
    is_new = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.argsort(np.argsort(order[is_new]))[is_new.cumsum() - 1]
    return numbers


def _decks(node: Array, line: Array, xy: Array, layer: Array, height: Array) -> Array:
    """For each point, 0 or a number for its level, where roads on different levels pass through one node.

    A bridge that ends at a node comes down to the roads there, so a level counts only if a road runs through on it.
    """
    deck = np.zeros(len(node), np.int64)
    order = np.lexsort((height, node))
    same_node = np.diff(node[order]) == 0
    rise = np.diff(height[order])
    steps_up = same_node & (rise > _HEADROOM_METRES) & (rise < _TALLEST_METRES)
    storey = np.empty(len(node), np.int64)
    storey[order] = np.append(0, steps_up.cumsum())
    in_doubt = node[order][1:][steps_up | (same_node & (np.diff(layer[order]) != 0))]

    groups: dict[int, dict[tuple[int, int], list[int]]] = defaultdict(lambda: defaultdict(list))
    for point in np.flatnonzero(np.isin(node, in_doubt)).tolist():
        groups[node[point]][layer[point], storey[point]].append(point)
    for by_level in groups.values():
        through = [level for level, points in by_level.items() if _runs_through(points, line, xy)]
        if len(through) > 1:
            for number, level in enumerate(sorted(through, key=lambda level: abs(level[0]))):
                deck[by_level[level]] = number
    return deck


def _runs_through(points: list[int], line: Array, xy: Array) -> bool:
    """Whether a line goes on past these points, or two lines leave them more than a right angle apart."""
    arms = []
    for point in points[:_MOST_ARMS]:
        beside = [
            other for other in (point - 1, point + 1) if 0 <= other < len(line) and line[other] == line[point]
        ]
        if len(beside) == 2:
            return True
        arms.append(xy[beside[0]] - xy[point])
    return any(one @ other < 1e-3 * np.hypot(*one) * np.hypot(*other) for one, other in combinations(arms, 2))
