"""A part of a trip's graph, reduced, with the way back to the real streets."""

from dataclasses import dataclass

import numpy as np

from routing.extract import reduce
from routing.extract.graph import Graph, useful_arcs
from routing.network.trip import Trip
from routing.support.arrays import Array


@dataclass(frozen=True)
class Piece(Graph):
    junctions: Array  # the trip's number for each junction
    xy: Array
    chosen_junctions: int  # before the reductions
    chosen_arcs: int
    _table_arcs: Array  # the trip's number for each of the table's first rows
    _table: Array
    _rows: Array  # each arc's row in the table

    def expand(self, arcs: Array) -> Array:
        """The trip's arcs that these arcs stand for."""
        return self._table_arcs[reduce.expand(self._table, self._rows[arcs])]

    def trip_arcs(self) -> Array:
        """Every arc of the trip that the piece's model can choose."""
        return self.expand(np.arange(len(self.tail)))


def cut_piece(trip: Trip, chosen: Array, *, contract: bool = True) -> Piece | None:
    """Reduce the arcs that `chosen` marks; None if they do not join the trip's ends."""
    arcs = np.flatnonzero(chosen)
    tail, head = trip.tail[arcs], trip.head[arcs]
    touched = np.zeros(len(trip.xy), bool)
    touched[tail] = touched[head] = touched[trip.source] = touched[trip.target] = True
    junctions, number = np.flatnonzero(touched), np.cumsum(touched) - 1
    count, source, target = len(junctions), int(number[trip.source]), int(number[trip.target])
    chosen_arcs = len(arcs)

    tail, head = number[tail], number[head]
    if (kept := useful_arcs(tail, head, count, source, target)) is None:
        return None
    arcs, tail, head = arcs[kept], tail[kept], head[kept]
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
        count=len(junctions),
        tail=number[tail],
        head=number[head],
        cost=costs[rows],
        source=int(number[source]),
        target=int(number[target]),
        junctions=junctions,
        xy=trip.xy[junctions],
        chosen_junctions=count,
        chosen_arcs=chosen_arcs,
        _table_arcs=arcs,
        _table=table,
        _rows=rows,
    )
