"""A part of a trip's graph, reduced, with the way back to the real streets."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from routing.extract import reduce
from routing.extract.graph import Graph
from routing.network.trip import Trip
from routing.support.arrays import Array
from routing.support.cores import TWO_CORES_FROM

_CELLS = 256  # each way; their numbers fit 16 bits, which sort in linear time


class Reduction(Enum):
    """How far junctions with two neighbours are bypassed."""

    NONE = auto()
    SERIES = auto()  # only where that settles no choice between two ways
    FULL = auto()  # always, keeping the cheaper of two ways between the same junctions


@dataclass(frozen=True)
class Piece(Graph):
    junctions: Array  # the trip's number for each junction, in no set order
    xy: Array
    chosen_junctions: int  # before the reductions
    chosen_arcs: int
    _table_arcs: Array  # the trip's number for each of the table's first rows
    _table: Array
    _rows: Array  # each arc's row in the table

    @property
    def ends(self) -> tuple[int, int]:
        """By the trip's numbers."""
        return self.junctions.item(self.source), self.junctions.item(self.target)

    def expand(self, arcs: Array) -> Array:
        """The trip's arcs that these arcs stand for."""
        return self._table_arcs[reduce.expand(self._table, self._rows[arcs])]

    def arcs_of(self, trip: Trip, route: Array) -> Array | None:
        """Its own arcs along a route of the trip, between its ends; None if it holds no such way."""
        number = np.full(len(trip.xy), -1)
        number[self.junctions] = np.arange(self.count)
        passed = number[np.append(trip.tail[route], trip.head[route[-1]])]
        junctions = passed[passed >= 0].tolist()
        if not {self.source, self.target} <= set(junctions):
            return None
        arcs = self.arcs_along(junctions[junctions.index(self.source) : junctions.index(self.target) + 1])
        return arcs if arcs is not None and len(arcs) else None

    def trip_arcs(self) -> Array:
        """Every arc of the trip that the piece's model can choose."""
        return self.expand(np.arange(len(self.tail)))


def cut_piece(
    trip: Trip, chosen: Array, *, ends: tuple[int, int] | None = None, reduction: Reduction = Reduction.FULL
) -> Piece | None:
    """Reduce the arcs that `chosen` marks; None if they do not join the ends, which by default are the trip's."""
    whole = Graph(len(trip.xy), trip.tail, trip.head, trip.cost, *(ends or (trip.source, trip.target)))
    arcs = np.flatnonzero(chosen)
    graph, junctions = whole.among(arcs)
    if (kept := graph.useful_arcs()) is None:
        return None
    tail, head, cost = graph.tail[kept], graph.head[kept], graph.cost[kept]
    if reduction is not Reduction.NONE:
        keeps_choices = reduction is Reduction.SERIES
        table, cost = reduce.contract(
            tail, head, cost, graph.count, graph.source, graph.target, keeps_choices
        )
    else:
        table = np.full((len(kept), reduce.COLUMNS), -1, np.int32)
        table[:, reduce.TAIL], table[:, reduce.HEAD] = tail, head
    rows, tail, head = reduce.live_rows(table, graph.count)
    reduced, left = Graph(graph.count, tail, head, cost, graph.source, graph.target).among(rows)
    junctions = junctions[left]
    if reduction is not Reduction.NONE and len(rows) >= TWO_CORES_FROM:
        order = _order_by_place(trip.xy.take(junctions, axis=0))
        reduced, arc_order = reduced.reordered(order)
        junctions, rows = junctions[order], rows[arc_order]
    return Piece(
        count=reduced.count,
        tail=reduced.tail,
        head=reduced.head,
        cost=reduced.cost,
        source=reduced.source,
        target=reduced.target,
        junctions=junctions,
        xy=trip.xy.take(junctions, axis=0),
        chosen_junctions=graph.count,
        chosen_arcs=len(arcs),
        _table_arcs=arcs[kept],
        _table=table,
        _rows=rows,
    )


def _order_by_place(xy: Array) -> Array:
    """Strip by strip. Neighbours then lie together in memory, and two cores can each take a half of the map."""
    east, north = (
        ((along - along.min()) * ((_CELLS - 1) / (np.ptp(along) or 1))).astype(np.uint16) for along in xy.T
    )
    return np.argsort(east * _CELLS + north, kind="stable")
