"""Dijkstra's route, by SciPy's compiled search. The annealer never sees it."""

import math
import time
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from routing.network.trip import Trip
from routing.support.arrays import Array, offsets

_ROUNDING = 1e-9  # the same route can be summed in another order


class Settled(NamedTuple):
    """The junctions that a search settles, in order, from the source to the target."""

    junctions: Array
    costs: Array  # from the source
    arcs: Array  # the trip's arc by which each was reached; -1 for the source


class _Rows(NamedTuple):
    """Arcs grouped by tail, as SciPy wants them."""

    matrix: csr_array
    arcs: Array  # the trip's number for each entry


def dijkstra(trip: Trip, at_most: float = math.inf) -> tuple[Array, float]:
    """The trip's arcs along the best route, and the seconds that the search alone took.

    SciPy cannot stop at a target, but it can stop at a cost. Given the cost of any route as `at_most`, it
    does about the work of a search that stops on arrival.
    """
    rows = _trip_rows(trip)
    start = time.perf_counter()
    costs, previous = _search(rows, trip.source, at_most)
    seconds = time.perf_counter() - start
    if costs[trip.target] == math.inf and at_most < math.inf:
        return dijkstra(trip)
    backwards = [trip.target]
    while backwards[-1] != trip.source:
        backwards.append(previous.item(backwards[-1]))
    junctions = np.array(backwards[::-1])
    return _arcs_between(rows, junctions[:-1], junctions[1:]), seconds


def settling_order(trip: Trip) -> Settled:
    """For a replay of the search. A junction always comes after the one that it was reached from."""
    rows = _trip_rows(trip)
    costs, previous = _search(rows, trip.source, math.inf)
    reached = np.flatnonzero((costs <= costs[trip.target]) & (previous >= 0))
    tree = csr_array((np.ones(len(reached)), (previous[reached], reached)), shape=rows.matrix.shape)
    # Arcs of no cost make ties, which the tree's own order breaks.
    junctions = csgraph.breadth_first_order(tree, trip.source, return_predecessors=False).astype(np.int64)
    junctions = junctions[np.argsort(costs[junctions], kind="stable")]
    junctions = junctions[: np.flatnonzero(junctions == trip.target)[0] + 1]
    arcs = _arcs_between(rows, previous[junctions[1:]], junctions[1:])
    return Settled(junctions, costs[junctions], np.append(-1, arcs))


def _search(rows: _Rows, source: int, at_most: float) -> tuple[Array, Array]:
    limit = at_most * (1 + _ROUNDING)
    return csgraph.dijkstra(rows.matrix, indices=source, return_predecessors=True, limit=limit)


def _trip_rows(trip: Trip) -> _Rows:
    """The town's rows, with the arcs that only this trip has put in."""
    shared = len(trip.town_arcs.cost)
    town = trip.town.derived(("rows", trip.graph_key), lambda: _town_rows(trip))
    if shared == len(trip.cost):
        return town
    added = shared + np.argsort(trip.tail[shared:], kind="stable")
    starts = town.matrix.indptr.copy()
    places = starts[trip.tail[added] + 1]
    for tail in trip.tail[added].tolist():
        starts[tail + 1 :] += 1
    costs = np.insert(town.matrix.data, places, trip.cost[added])
    heads = np.insert(town.matrix.indices, places, trip.head[added])
    matrix = csr_array((costs, heads, starts), shape=town.matrix.shape)
    return _Rows(matrix, np.insert(town.arcs, places, added))


def _town_rows(trip: Trip) -> _Rows:
    arcs, count = trip.town_arcs, len(trip.xy)
    order = np.argsort(arcs.tail, kind="stable").astype(np.int32)
    starts = offsets(np.bincount(arcs.tail, minlength=count)).astype(np.int32)
    heads = arcs.head[order].astype(np.int32)
    return _Rows(csr_array((arcs.cost[order], heads, starts), shape=(count, count)), order)


def _arcs_between(rows: _Rows, tails: Array, heads: Array) -> Array:
    """The cheapest arc from each tail to its head."""
    matrix = rows.matrix
    first, last = matrix.indptr[tails], matrix.indptr[tails + 1] - 1
    widest = int((last - first).max(initial=0)) + 1
    entries = np.minimum(first[:, None] + np.arange(widest), last[:, None])
    costs = np.where(matrix.indices[entries] == heads[:, None], matrix.data[entries], np.inf)
    return rows.arcs[first + costs.argmin(axis=1)].astype(np.int64)
