"""A shortest-route problem as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from routing.extract import reduce
from routing.support.arrays import Array, ranges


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
        return reduce.run_starts(self.tail, self.count)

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
        """The graph of these arcs, which must join the ends, and the junctions that it keeps."""
        junctions, tail, head, source, target = reduce.renumber(
            self.tail, self.head, arcs, self.count, self.source, self.target
        )
        return Graph(len(junctions), tail, head, self.cost[arcs], source, target), junctions

    def reordered(self, junctions: Array) -> tuple["Graph", Array]:
        """The same graph with its junctions in this order, and the old number of each of its arcs."""
        number = np.empty(self.count, np.int64)
        number[junctions] = np.arange(self.count)
        arcs = ranges(self.leaving[junctions], np.diff(self.leaving)[junctions])
        tail, head = number[self.tail[arcs]], number[self.head[arcs]]
        ends = int(number[self.source]), int(number[self.target])
        return Graph(self.count, tail, head, self.cost[arcs], *ends), arcs

    def useful_arcs(self, among: Array | None = None) -> Array | None:
        """The arcs, of all or `among` some, that are left when those that no route can use are dropped.

        None if they do not join the ends.
        """
        among = np.arange(len(self.tail)) if among is None else among
        arcs = reduce.useful_arcs(self.tail, self.head, among, self.count, self.source, self.target)
        return arcs if len(arcs) else None
