"""Ways as directed steps from node to node, and those steps chained into edges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from routing.network.rules import tags
from routing.network.rules.restrictions import Way
from routing.support.arrays import Array, offsets


@dataclass(frozen=True)
class Segments:
    """Directed straight steps between consecutive nodes of the ways."""

    tail: Array
    head: Array
    way: Array
    backward: Array

    def reordered(self, order: Array) -> "Segments":
        return Segments(self.tail[order], self.head[order], self.way[order], self.backward[order])


def split_ways(ways: Sequence[Way], position: Mapping[int, int], mode: str) -> Segments:
    """`position` numbers the nodes. A way is cut at any other node."""
    nodes = np.array([position.get(node, -1) for way in ways for node in way.nodes], np.int64)
    way = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
    allowed = np.array([tags.directions(way.tags, mode) for way in ways], bool).reshape(-1, 2)
    before, after = nodes[:-1], nodes[1:]
    real = (way[:-1] == way[1:]) & (before >= 0) & (after >= 0) & (before != after)
    forward, backward = (np.flatnonzero(real & allowed[way[1:], side]) for side in (0, 1))
    return Segments(
        tail=np.concatenate((before[forward], after[backward])),
        head=np.concatenate((after[forward], before[backward])),
        way=np.concatenate((way[forward], way[backward])),
        backward=np.repeat([0, 1], [len(forward), len(backward)]),
    )


def find_junctions(segments: Segments, count: int) -> Array:
    """Every node but those that one road passes straight through, as OSMnx decides it."""
    tail, head = segments.tail, segments.head
    links = np.unique(np.minimum(tail, head) * count + np.maximum(tail, head))
    neighbours = np.bincount(np.concatenate(np.divmod(links, max(count, 1))), minlength=count)
    leaving, entering = np.bincount(tail, minlength=count), np.bincount(head, minlength=count)
    junction = ~((neighbours == 2) & (leaving == entering) & (leaving <= 2))
    arcs, copies = np.unique(tail * count + head, return_counts=True)
    junction[np.concatenate(np.divmod(arcs[copies > 1], max(count, 1)))] = True  # overlapping ways
    return junction


def where_ways_differ(segments: Segments, way_values: Array, count: int) -> Array:
    """Marks the nodes at which a way whose value is true meets one whose value is false."""
    touched = np.zeros((2, count), bool)
    value = way_values[segments.way].astype(np.int64)
    touched[value, segments.tail] = touched[value, segments.head] = True
    return touched[0] & touched[1]


def chain(segments: Segments, is_junction: Array) -> tuple[Array, Array]:
    """The segments in travelling order, and where each edge starts among them."""
    tail, head = segments.tail, segments.head
    by_tail = np.append(np.argsort(tail, kind="stable"), [0, 0])
    slot = offsets(np.bincount(tail, minlength=len(is_junction)))[head]
    onward = np.where(head[by_tail[slot]] == tail, by_tail[slot + 1], by_tail[slot]) if len(tail) else tail
    following, tails, heads, stops = onward.tolist(), tail.tolist(), head.tolist(), is_junction.tolist()
    order: list[int] = []
    starts = [0]
    used = bytearray(len(tails))

    def follow(segment: int) -> None:
        while True:
            order.append(segment)
            used[segment] = True
            if stops[heads[segment]]:
                break
            segment = following[segment]
        starts.append(len(order))

    for segment in np.flatnonzero(is_junction[tail]).tolist():
        follow(segment)
    for segment in range(len(tails)):
        if not used[segment]:  # a ring that meets no other road
            node = tails[segment]
            stops[node] = True
            first = np.searchsorted(tail, node, sorter=by_tail[:-2])
            for leaving in by_tail[first : min(first + 2, len(tails))].tolist():
                if tails[leaving] == node:
                    follow(leaving)
    return np.array(order, np.int64), np.array(starts)
