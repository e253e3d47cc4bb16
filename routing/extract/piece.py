"""A part of a trip's graph, reduced, with the way back to the real streets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from routing.arrays import Array
from routing.extract import reduce
from routing.network.trip import Trip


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
    def entering(self) -> tuple[Array, Array]:
        """The arcs ordered by head, and where each junction's start among them."""
        return reduce.group(self.head, self.count)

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


@dataclass(frozen=True)
class Piece(Graph):
    junctions: Array  # the trip's number for each junction
    xy: Array
    chosen_junctions: int  # before the reductions
    chosen_arcs: int
    _trip_arcs: Array  # the trip's number for each of the table's first rows
    _table: Array
    _rows: Array  # each arc's row in the table

    def expand(self, arcs: Array) -> Array:
        """The trip's arcs that these arcs stand for."""
        return self._trip_arcs[reduce.expand(self._table, self._rows[arcs])]

    def streets(self) -> Array:
        """Every arc of the trip that the piece's model can choose."""
        return self.expand(np.arange(len(self.tail)))

    @property
    def has_choice(self) -> bool:
        return len(self.tail) >= self.count


def cut_piece(trip: Trip, chosen: Array, *, contract: bool = True) -> Piece | None:
    """Reduce the arcs that `chosen` marks; None if they do not join the trip's ends."""
    arcs = np.flatnonzero(chosen)
    tail, head = trip.tail[arcs], trip.head[arcs]
    touched = np.zeros(len(trip.xy), bool)
    touched[tail] = touched[head] = touched[trip.source] = touched[trip.target] = True
    junctions, number = np.flatnonzero(touched), np.cumsum(touched) - 1
    count, source, target = len(junctions), int(number[trip.source]), int(number[trip.target])
    chosen_arcs = len(arcs)

    def keep(kept: Array) -> tuple[Array, Array, Array]:
        return arcs[kept], tail[kept], head[kept]

    tail, head = number[tail], number[head]
    arcs, tail, head = keep((head != source) & (tail != target))
    between = reduce.reachable(tail, head, count, source) & reduce.reachable(head, tail, count, target)
    if not between[target]:
        return None
    arcs, tail, head = keep(between[tail] & between[head])
    inside = reduce.on_the_way(np.append(tail, head), np.append(head, tail), count, source, target)
    arcs, tail, head = keep(inside[tail] & inside[head])
    if contract:
        table, costs = reduce.contract(tail, head, trip.cost[arcs], count, source, target)
    else:
        table, costs = np.full((len(arcs), 7), -1, np.int32), trip.cost[arcs]
        table[:, reduce.TAIL], table[:, reduce.HEAD] = tail, head

    rows = np.flatnonzero(table[:, reduce.ALIVE])
    rows = rows[np.argsort(table[rows, reduce.TAIL], kind="stable")]
    tail, head = table[rows, reduce.TAIL], table[rows, reduce.HEAD]
    left = np.zeros(count, bool)
    left[tail] = left[head] = True
    junctions, number = junctions[left], np.cumsum(left) - 1
    return Piece(
        *(len(junctions), number[tail], number[head], costs[rows], int(number[source]), int(number[target])),
        *(junctions, trip.xy[junctions], count, chosen_arcs, arcs, table, rows),
    )
