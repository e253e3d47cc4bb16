"""A shortest-route problem as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from routing.extract import reduce
from routing.support.arrays import Array


@dataclass(frozen=True)
class Graph:
    """A shortest-route problem. Junctions are numbered from 0, and arcs are ordered by tail."""

    count: int
    tail: Array
    head: Array
    cost: Array
    source: int
    target: int

    @cached_property
    def leaving(self) -> Array:
        """Where each junction's arcs start."""
        return reduce.group(self.tail, self.count)[1]

    @cached_property
    def arc_between(self) -> dict[tuple[int, int], int]:
        return {
            ends: arc for arc, ends in enumerate(zip(self.tail.tolist(), self.head.tolist(), strict=True))
        }

    def arcs_along(self, junctions: Sequence[int]) -> Array | None:
        """The arcs of a walk with its loops dropped; None if one of its steps is no arc."""
        steps = [step for step in pairwise(junctions) if step[0] != step[1]]
        if not all(step in self.arc_between for step in steps):
            return None
        simple: list[int] = []
        for junction in junctions:
            simple = (
                [*simple[: simple.index(junction)], junction] if junction in simple else [*simple, junction]
            )
        return np.array([self.arc_between[step] for step in pairwise(simple)], np.int64)

    @property
    def has_choice(self) -> bool:
        return len(self.tail) >= self.count

    def among(self, arcs: Array) -> tuple["Graph", Array]:
        """The graph of these arcs, which must join the ends, and a mark on each junction that it keeps."""
        tail, head = self.tail[arcs], self.head[arcs]
        kept = np.zeros(self.count, bool)
        kept[tail] = kept[head] = True
        number = np.cumsum(kept) - 1
        ends = int(number[self.source]), int(number[self.target])
        return Graph(int(number[-1]) + 1, number[tail], number[head], self.cost[arcs], *ends), kept


def useful_arcs(tail: Array, head: Array, count: int, source: int, target: int) -> Array | None:
    """The arcs left when those that no route can use are dropped; None if the ends are not joined."""
    arcs = np.flatnonzero((head != source) & (tail != target))
    tail, head = tail[arcs], head[arcs]
    between = reduce.reachable(tail, head, count, source) & reduce.reachable(head, tail, count, target)
    if not between[target]:
        return None
    kept = between[tail] & between[head]
    arcs, tail, head = arcs[kept], tail[kept], head[kept]
    inside = reduce.on_the_way(np.append(tail, head), np.append(head, tail), count, source, target)
    return arcs[inside[tail] & inside[head]]
