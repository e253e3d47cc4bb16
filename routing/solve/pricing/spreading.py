"""Spreading a surplus along the streets, so that prices move on every scale at once.

Think of each street as a wire whose resistance is its straight-line length, and of the reads' surplus as current fed
in at the junctions. The voltages are the spread surplus: a solution of the streets' Laplacian. They fall smoothly
from every surplus to every deficit, and follow the streets around rivers and over bridges. No cost enters them.

The solution is approximate. Junctions are merged one by one into their nearest neighbour, which gives nested groups
of every size. A surplus is handed up through the groups, and the voltages are interpolated back down.
"""

import math

import numpy as np

from routing.extract.graph import Graph
from routing.extract.piece import Piece
from routing.support.arrays import Array, typical
from routing.support.compiled import compiled, compiled_helper

_SHORTEST = 0.2
_LONGEST = 5.0  # or one read's surplus at the end of a long road would throw the prices beyond it about
_ADAPTATION = 0.55
_STEADY_AGREEMENT = 0.2  # at which the gain stays as it is
_LEAST_GAIN = 0.007  # as a share of the top gain
_FEW_NEIGHBOURS = 3  # junctions with no more than this are merged first, which keeps the links few
_LEAST_MERGED = 0.15  # of the junctions left; after a pass that merges fewer, one more neighbour is allowed
_END = -1


def street_resistances(piece: Piece) -> Array:
    """Each arc's straight-line length, in typical arcs, held between _SHORTEST and _LONGEST."""
    east, north = (piece.xy.take(piece.tail, axis=0) - piece.xy.take(piece.head, axis=0)).T
    metres = np.sqrt(east * east + north * north)
    return np.minimum(np.maximum(metres / typical(metres), _SHORTEST), _LONGEST)


class Spreader:
    def __init__(self, graph: Graph, resistance: Array) -> None:
        self._factors = _merge_all(graph.count, graph.tail, graph.head, resistance)
        self.voltages = np.zeros(graph.count, np.float32)  # up to a constant
        self._power = 0.0

    def spread(self, surplus: Array) -> float:
        """Sets the voltages. Returns how well they agree with the last call's, as a cosine from -1 to 1."""
        overlap, power = _solve(*self._factors, surplus, self.voltages)
        product, self._power = power * self._power, power
        return min(max(overlap / math.sqrt(product), -1.0), 1.0) if product > 0 else 0.0


class Gain:
    """How far the prices step along the voltages, in penalties. It grows while one round agrees with the next."""

    def __init__(self, top: float) -> None:
        self._top = top
        self.value = top

    @property
    def is_high(self) -> bool:
        """Whether the rounds have been agreeing, so that the prices are drifting and not just wavering."""
        return self.value >= self._top / 2

    def adapt(self, agreement: float) -> None:
        wanted = self.value * math.exp(_ADAPTATION * (agreement - _STEADY_AGREEMENT))
        self.value = min(max(wanted, _LEAST_GAIN * self._top), self._top)


@compiled
def _merge_all(count: int, tail: Array, head: Array, resistance: Array) -> tuple[Array, Array, Array, Array]:
    """For each link, a merged junction, a neighbour and the neighbour's share; and each junction's own resistance.

    Wire w has the ends 2w and 2w + 1. Each junction keeps a list of its ends, and a dead wire conducts nothing.
    """
    first_end, next_end = np.full(count, _END, np.int32), np.empty(2 * len(tail), np.int32)
    junction_at, conductance = np.empty(2 * len(tail), np.int32), np.empty(len(tail))
    for wire in range(len(tail)):
        conductance[wire] = 1 / resistance[wire]
        _attach(first_end, next_end, junction_at, 2 * wire, tail[wire])
        _attach(first_end, next_end, junction_at, 2 * wire + 1, head[wire])
    merged, neighbours = np.empty(4 * count, np.uint32), np.empty(4 * count, np.uint32)
    shares, own_resistance = np.empty(4 * count, np.float32), np.zeros(count, np.float32)
    end_towards, touched_in = np.full(count, _END, np.int32), np.zeros(count, np.int32)
    left: Array = np.arange(count)
    ends = np.empty(count, np.int32)
    links, most_neighbours, passes = 0, _FEW_NEIGHBOURS, 0
    while len(left) > 1:
        passes += 1
        kept = 0
        for junction in left:
            # Neighbours are never merged in the same pass, so the groups grow evenly.
            degree = most_neighbours + 1
            if touched_in[junction] != passes:
                degree = _gather(first_end, next_end, junction_at, conductance, end_towards, junction, ends)
            if degree > most_neighbours:
                left[kept] = junction
                kept += 1
                continue
            if links + degree > len(merged):
                merged, neighbours, shares = _doubled(merged), _doubled(neighbours), _doubled(shares)
            total, strongest, nearest = 0.0, 0.0, junction
            for place in range(degree):
                total += conductance[ends[place] >> 1]
                if conductance[ends[place] >> 1] > strongest:
                    strongest, nearest = conductance[ends[place] >> 1], junction_at[ends[place] ^ 1]
            for place in range(degree):
                end = ends[place]
                neighbour, share = junction_at[end ^ 1], conductance[end >> 1] / total
                merged[links], neighbours[links], shares[links] = junction, neighbour, share
                links += 1
                touched_in[neighbour] = passes
                own_resistance[junction] = 1 / total
                if neighbour == nearest:
                    conductance[end >> 1] = 0.0
                else:  # together these conduct as much as the wires between all pairs of neighbours would
                    conductance[end >> 1] = share * (total - conductance[end >> 1] + strongest) / 2
                    _attach(first_end, next_end, junction_at, end, nearest)
        most_neighbours += kept > (1 - _LEAST_MERGED) * len(left)
        left = left[:kept]
    return merged[:links], neighbours[:links], shares[:links], own_resistance


@compiled_helper
def _attach(first_end: Array, next_end: Array, junction_at: Array, end: int, junction: int) -> None:
    junction_at[end] = junction
    next_end[end] = first_end[junction]
    first_end[junction] = end


@compiled_helper
def _gather(
    first_end: Array,
    next_end: Array,
    junction_at: Array,
    conductance: Array,
    end_towards: Array,
    junction: int,
    ends: Array,
) -> int:
    """Joins a junction's parallel wires, drops its dead ones, and puts the rest in `ends`. Returns how many."""
    degree, end = 0, first_end[junction]
    while end != _END:
        neighbour = junction_at[end ^ 1]
        if conductance[end >> 1] > 0 and neighbour != junction:
            if end_towards[neighbour] == _END:
                end_towards[neighbour] = ends[degree] = end
                degree += 1
            else:
                conductance[end_towards[neighbour] >> 1] += conductance[end >> 1]
                conductance[end >> 1] = 0.0
        end = next_end[end]
    first_end[junction] = _END
    for place in range(degree):
        end_towards[junction_at[ends[place] ^ 1]] = _END
        _attach(first_end, next_end, junction_at, ends[place], junction)
    return degree


@compiled_helper
def _doubled(values: Array) -> Array:
    longer = np.empty(2 * len(values), values.dtype)
    for place in range(len(values)):
        longer[place] = values[place]
    return longer


@compiled
def _solve(
    merged: Array, neighbours: Array, shares: Array, own_resistance: Array, surplus: Array, voltages: Array
) -> tuple[float, float]:
    """Returns the surplus's products with the old voltages and with the new."""
    overlap = _product(surplus, voltages)
    for junction in range(len(voltages)):
        voltages[junction] = surplus[junction]
    for link in range(len(merged)):
        voltages[neighbours[link]] += shares[link] * voltages[merged[link]]
    for junction in range(len(voltages)):
        voltages[junction] *= own_resistance[junction]
    for step in range(len(merged)):
        back = np.uint64(len(merged) - 1 - step)
        voltages[merged[back]] += shares[back] * voltages[neighbours[back]]
    return overlap, _product(surplus, voltages)


@compiled_helper
def _product(surplus: Array, voltages: Array) -> float:
    total = 0.0
    for junction in range(len(surplus)):
        if surplus[junction]:
            total += surplus[junction] * voltages[junction]
    return total
