"""Streets as lines on a flat map: moved apart so that nothing coincides, and cut where they cross."""

from typing import NamedTuple

import numpy as np
import shapely

from routing.qubo.formulation import UnsuitableGraphError
from routing.support.arrays import Array, offsets

# As shares of a street's length. Each is far smaller than the one before, so the three never compete.
_COPY_SHIFT, _SIDE_SHIFT, _JITTER = 1e-4, 1e-6, 1e-9
_MOST_CROSSINGS_PER_STREET = 10
_CROSSINGS_ALWAYS_ALLOWED = 2_000
_LEGS_PER_QUERY = 256  # a tangle is refused before all its crossings are listed


class NoDrawingError(UnsuitableGraphError):
    """The graph cannot be drawn well enough to have blocks."""

    def __init__(self, fault: str) -> None:
        super().__init__(
            f"The blocks model needs a map-like drawing, but {fault}; "
            "give each node its place in 'x' and 'y', or choose the directed model."
        )


class Lines(NamedTuple):
    """Line i runs through `points[starts[i] : starts[i + 1]]`, from vertex `tail[i]` to vertex `head[i]`."""

    points: Array
    starts: Array
    tail: Array
    head: Array

    @property
    def owner(self) -> Array:
        """The line of each point."""
        return np.repeat(np.arange(len(self.tail)), np.diff(self.starts))

    @property
    def legs(self) -> Array:
        """The points from which a line goes on to the next point."""
        return np.delete(np.arange(len(self.points)), self.starts[1:] - 1)

    def sum_over_legs(self, values: Array) -> Array:
        return np.bincount(self.owner[self.legs], values, len(self.tail))

    def lengths(self) -> Array:
        legs = self.legs
        return self.sum_over_legs(np.hypot(*(self.points[legs + 1] - self.points[legs]).T))


class Segments(NamedTuple):
    """Streets cut at their crossings. A street's segments are consecutive, and run its way."""

    lines: Lines  # crossings are numbered after the junctions
    street: Array
    leaving: Array  # the direction in which each segment leaves its tail
    arriving: Array  # and in which it reaches its head


def cross(one: Array, other: Array) -> Array:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def moved_apart(streets: Lines, rng: np.random.Generator) -> Lines:
    """Streets that share a stretch come to lie side by side, the longer one outside, and so do not cross."""
    streets = _without_repeated_points(streets)
    points, starts, tail, head = streets
    first, last = starts[:-1], starts[1:] - 1
    lengths = streets.lengths()
    if not lengths.any():
        raise NoDrawingError("all the nodes lie at one point")
    usual = float(np.median(lengths[lengths > 0]))

    ends, end_points = np.append(tail, head), np.append(first, last)
    junctions = np.zeros((ends.max() + 1, 2))
    junctions[ends] = points[end_points]
    # Turn rules make copies of a junction. Each moves towards its own streets.
    used = np.unique(ends)
    _, place, sharing = np.unique(junctions[used] @ (1, 1j), return_inverse=True, return_counts=True)
    at_copy = np.isin(ends, used[sharing[place] > 1])
    outward = _unit(points[np.append(first + 1, last - 1)] - points[end_points])
    np.add.at(junctions, ends[at_copy], _COPY_SHIFT * usual * outward[at_copy])
    junctions += rng.normal(0, _JITTER * usual, junctions.shape)

    along = _unit(np.roll(points, -1, axis=0) - points) + _unit(points - np.roll(points, 1, axis=0))
    shift = _SIDE_SHIFT * lengths * rng.uniform(1, 1.01, len(lengths))
    moved = points + shift[streets.owner, None] * along[:, ::-1] * (1, -1)
    moved += rng.normal(0, _JITTER * usual, moved.shape)
    moved[end_points] = junctions[ends]
    return streets._replace(points=moved)


def cut_at_crossings(streets: Lines, junction_count: int) -> Segments:
    points, starts = streets.points, streets.starts
    legs, shares = _crossings(streets)
    steps = np.roll(points, -1, axis=0) - points
    places = points[legs[0]] + shares[0][:, None] * steps[legs[0]]
    count = len(places)

    # A crossing goes into each of its two streets twice: to end one segment, and to start the next.
    vertex = np.full(len(points), -1)
    vertex[starts[:-1]], vertex[starts[1:] - 1] = streets.tail, streets.head
    vertex = np.append(vertex, np.tile(junction_count + np.arange(count), 4))
    leg = np.concatenate((np.arange(len(points)), legs.ravel(), legs.ravel()))
    share = np.concatenate((np.full(len(points), -1.0), shares.ravel(), shares.ravel()))
    order = np.lexsort((share, leg))
    vertex, leg = vertex[order], leg[order]
    ends = np.flatnonzero(vertex >= 0)
    first, last = ends[::2], ends[1::2]
    lines = Lines(
        points=np.vstack((points, np.tile(places, (4, 1))))[order],
        starts=np.append(first, len(order)),
        tail=vertex[first],
        head=vertex[last],
    )
    return Segments(
        lines, streets.owner[leg[first]], leaving=steps[leg[first]], arriving=steps[leg[last - 1]]
    )


def _crossings(streets: Lines) -> tuple[Array, Array]:
    """The two legs of each crossing, and how far along each it lies. Both have two rows."""
    legs = streets.legs
    start, end = streets.points[legs], streets.points[legs + 1]
    boxes = shapely.linestrings(np.stack((start, end), axis=1))
    tree = shapely.STRtree(boxes)
    allowed = _CROSSINGS_ALWAYS_ALLOWED + _MOST_CROSSINGS_PER_STREET * len(streets.tail)
    found_legs, found_shares = [], []
    for first in range(0, len(legs), _LEGS_PER_QUERY):
        one, other = tree.query(boxes[first : first + _LEGS_PER_QUERY])
        is_new = one + first < other
        one, other = one[is_new] + first, other[is_new]
        # The side of each leg on which the other's ends lie. An end that they share gives exactly zero.
        pairs = np.stack((one, other))
        base, step = start[pairs[::-1]], (end - start)[pairs[::-1]]
        before, after = cross(step, start[pairs] - base), cross(step, end[pairs] - base)
        crossing = (before * after < 0).all(axis=0)
        before, after = before[:, crossing], after[:, crossing]
        found_legs.append(legs[pairs[:, crossing]])
        found_shares.append(before / (before - after))
        allowed -= int(crossing.sum())
        if allowed < 0:
            raise NoDrawingError(f"its edges cross more than {_MOST_CROSSINGS_PER_STREET} times each")
    return np.hstack(found_legs), np.hstack(found_shares)


def _without_repeated_points(lines: Lines) -> Lines:
    points, starts = lines.points, lines.starts
    kept = (points != np.roll(points, 1, axis=0)).any(axis=1)
    kept &= (points != points[starts[1:] - 1][lines.owner]).any(axis=1)
    kept[starts[:-1]] = kept[starts[1:] - 1] = True
    return lines._replace(points=points[kept], starts=offsets(np.add.reduceat(kept, starts[:-1], dtype=int)))


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.hypot(*vectors.T), np.finfo(float).tiny)[:, None]
