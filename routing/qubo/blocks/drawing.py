"""A graph drawn flat, and the blocks between its streets.

A street is an arc and its reverse, if it has one. Bridges and tunnels cut streets into segments. Segment s can be
taken two ways: step 2s runs along it, and step 2s + 1 against it.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from routing.extract import reduce
from routing.extract.graph import Graph
from routing.qubo.blocks.lines import Lines, NoDrawingError, cross, cut_at_crossings, moved_apart
from routing.support.arrays import Array, offsets, ranges
from routing.support.compiled import compiled
from routing.support.components import component_labels

Shapes = Callable[[Array], tuple[Array, Array]]  # arcs to their points, end to end, and where each starts

_TRIES = 3


class Drawing:
    """Blocks are numbered from 0. The land outside them all has the number `block_count`."""

    def __init__(self, graph: Graph, shapes: Shapes) -> None:
        self.graph = graph
        self.street_arcs = pair_arcs(graph)
        drawn = self.street_arcs[:, 0]
        streets = Lines(*shapes(drawn), graph.tail[drawn], graph.head[drawn])
        for seed in range(_TRIES):  # rounding can spoil one drawing, where three streets nearly meet
            if self._draw(moved_apart(streets, np.random.default_rng(seed))):
                return
        raise NoDrawingError("too many of its edges lie on one another")

    def _draw(self, streets: Lines) -> bool:
        """Returns whether the blocks are those of a flat map, by Euler's formula."""
        self.lines, self.street, leaving, arriving = cut_at_crossings(streets, self.graph.count)
        self.origin = np.column_stack((self.lines.tail, self.lines.head)).ravel()  # of each step
        self.vertex_count = max(self.graph.count, int(self.origin.max()) + 1)
        directions = np.stack((leaving, -arriving), axis=1).reshape(-1, 2)
        # Each vertex's steps, anticlockwise.
        self.around = np.lexsort((np.arctan2(directions[:, 1], directions[:, 0]), self.origin))
        degrees = np.bincount(self.origin, minlength=self.vertex_count)
        self.around_starts = offsets(degrees)

        steps = np.arange(len(self.origin))
        before = steps - 1
        before[self.around_starts[:-1][degrees > 0]] += degrees[degrees > 0]
        self._next_on_left = np.empty_like(steps)
        self._next_on_left[self.around ^ 1] = self.around[before]
        face = component_labels(len(steps), steps, self._next_on_left)

        points, legs = self.lines.points - self.lines.points[0], self.lines.legs
        swept = self.lines.sum_over_legs(cross(points[legs], points[legs + 1]))
        areas = np.bincount(face, np.column_stack((swept, -swept)).ravel())
        outside = int(areas.argmin())
        self.block_count = len(areas) - 1
        self.left = np.where(face == outside, self.block_count, face - (face > outside))  # of each step
        return self.block_count == len(self.street) - np.count_nonzero(degrees) + 1

    @cached_property
    def step_arc(self) -> Array:
        """The arc that each step is part of; -1 for the wrong way along a one-way street."""
        return self.street_arcs[self.street].ravel()

    @cached_property
    def share(self) -> Array:
        """Each segment's share of its street."""
        lengths = np.maximum(self.lines.lengths(), np.finfo(float).tiny)
        return lengths / np.bincount(self.street, lengths)[self.street]

    @cached_property
    def crossings(self) -> Array:
        """For each crossing, the two segments that end at it. The segments after them go straight on."""
        ending = np.flatnonzero(self.lines.head >= self.graph.count)
        return ending[np.argsort(self.lines.head[ending], kind="stable")].reshape(-1, 2)

    @cached_property
    def outlines(self) -> Array:
        """Each block as a polygon."""
        steps = _in_rings(self._next_on_left, self.left, self.block_count)
        points, sizes = self._points_along(steps)
        return shapely.polygons(shapely.linearrings(points, indices=np.repeat(self.left[steps], sizes)))

    @cached_property
    def centres(self) -> Array:
        """A point inside each block."""
        if not self.block_count:
            return np.zeros((0, 2))
        return shapely.get_coordinates(shapely.point_on_surface(self.outlines))

    def steps_along(self, arcs: Array) -> Array:
        street, is_against = np.divmod(self._place_of_arc[arcs], 2)
        first = np.searchsorted(self.street, street)
        sizes = np.searchsorted(self.street, street, "right") - first
        return _steps(first, sizes, is_against)

    def flow(self, steps: Array) -> Array:
        """How often a walk runs along each segment, less how often it runs against it."""
        taken = np.bincount(steps, minlength=len(self.origin))
        return taken[::2] - taken[1::2]

    def heights(self, steps: Array) -> Array:
        """For a walk from source to target: 1 for each block on its left, and 0 for each on its right.

        That is the block's side of the line through the ends, plus the turns that the walk and that line make about
        the block. A walk that spirals gives other numbers too.
        """
        return _windings(self._points_along(steps)[0], self.centres)

    def any_walk(self) -> Array:
        """Steps from source to target, for bookkeeping. It ignores costs, one-way signs and bridges."""
        xy = np.zeros((self.vertex_count, 2))
        xy[self.lines.tail] = self.lines.points[self.lines.starts[:-1]]
        xy[self.lines.head] = self.lines.points[self.lines.starts[1:] - 1]
        goal = self.origin.reshape(-1, 2)[:, ::-1].ravel()
        # Heading for the target only keeps the walk short, and so `heights` quick.
        order = np.lexsort((np.hypot(*(xy[goal] - xy[self.graph.target]).T), self.origin))
        return _wander(order, self.around_starts, self.origin, self.graph.source, self.graph.target)

    @cached_property
    def _place_of_arc(self) -> Array:
        places = np.flatnonzero(self.street_arcs.ravel() >= 0)
        found = np.full(len(self.graph.tail), -1)
        found[self.street_arcs.ravel()[places]] = places
        return found

    def _points_along(self, steps: Array) -> tuple[Array, Array]:
        segments, starts = steps // 2, self.lines.starts
        sizes = starts[segments + 1] - starts[segments]
        return self.lines.points[_steps(starts[segments], sizes, steps % 2) // 2], sizes


def _steps(first: Array, sizes: Array, is_against: Array) -> Array:
    """The steps through runs of consecutive segments, each run forwards or backwards."""
    forwards = ranges(first, sizes)
    backwards = np.repeat(2 * first + sizes - 1, sizes) - forwards
    return np.where(np.repeat(is_against, sizes), 2 * backwards + 1, 2 * forwards)


def pair_arcs(graph: Graph) -> Array:
    """For each street that is joined to the source, the arc as it is drawn and its reverse, or -1."""
    tail, head = graph.tail.astype(np.int64), graph.head.astype(np.int64)
    joined = reduce.reachable(np.append(tail, head), np.append(head, tail), graph.count, graph.source)
    keys = np.minimum(tail, head) * graph.count + np.maximum(tail, head)
    arcs = np.flatnonzero(joined[tail])
    arcs = arcs[np.lexsort((tail[arcs], keys[arcs]))]
    is_reverse = np.append(False, (np.diff(keys[arcs]) == 0) & (np.diff(tail[arcs]) != 0))
    pairs = np.column_stack((arcs, np.where(np.roll(is_reverse, -1), np.roll(arcs, -1), -1)))
    return pairs[~is_reverse]


@compiled
def _windings(points: Array, centres: Array) -> Array:
    """Counts the legs that cross a ray from each centre. The ray runs away from the line through the walk's ends."""
    east, north = points[-1, 0] - points[0, 0], points[-1, 1] - points[0, 1]
    along, left = np.empty(len(points)), np.empty(len(points))
    for point in range(len(points)):
        x, y = points[point, 0] - points[0, 0], points[point, 1] - points[0, 1]
        along[point], left[point] = x * east + y * north, y * east - x * north
    heights = np.empty(len(centres), np.int64)
    for block in range(len(centres)):
        x, y = centres[block, 0] - points[0, 0], centres[block, 1] - points[0, 1]
        own_along, own_left = x * east + y * north, y * east - x * north
        side = 1 if own_left > 0 else -1
        heights[block] = side > 0
        for leg in range(len(points) - 1):
            if (along[leg] <= own_along) != (along[leg + 1] <= own_along):
                share = (own_along - along[leg]) / (along[leg + 1] - along[leg])
                if side * (left[leg] + share * (left[leg + 1] - left[leg]) - own_left) > 0:
                    heights[block] -= side if along[leg] <= own_along else -side
    return heights


@compiled
def _in_rings(next_step: Array, block: Array, block_count: int) -> Array:
    """The steps round each block in turn."""
    ordered, size, done = np.zeros(len(block), np.int64), 0, 0
    for first in range(len(block)):
        if block[first] == done and done < block_count:
            step = first
            while True:
                ordered[size] = step
                size += 1
                step = next_step[step]
                if step == first:
                    break
            done += 1
    return ordered[:size]


@compiled
def _wander(order: Array, starts: Array, origin: Array, source: int, target: int) -> Array:
    """Take each vertex's steps in the given order, and back out of dead ends."""
    cursor, visited = starts.copy(), np.zeros(len(starts), np.bool_)
    walk, size, vertex = np.zeros(len(starts), np.int64), 0, source
    visited[source] = True
    while vertex != target:
        if cursor[vertex] == starts[vertex + 1]:
            size -= 1
            vertex = origin[walk[size]]
            continue
        step = order[cursor[vertex]]
        cursor[vertex] += 1
        if not visited[origin[step ^ 1]]:
            vertex = origin[step ^ 1]
            visited[vertex], walk[size] = True, step
            size += 1
    return walk[:size]
