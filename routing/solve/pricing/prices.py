"""Prices on the junctions: the multipliers of the directed model's augmented Lagrangian.

An arc u→v is charged its cost − price[u] + price[v]. That shifts every route's cost by the same amount.
A junction's surplus is the flow that enters it less the flow that leaves, with one unit put in at the source and
taken out at the target. Prices move only by the reads' mean surplus. docs/prices.md explains each step.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from routing.extract.graph import Graph
from routing.samplers.job import LARGEST_BIAS_CHANGE
from routing.support.arrays import Array
from routing.support.compiled import compiled
from routing.support.cores import TWO_CORES_FROM, side_by_side

# Rows of the table of prices. Arcs are charged by AHEAD, where momentum is about to take each price.
_PRICE, _VELOCITY, _AVERAGE, _AHEAD = range(4)
_trailing_zeros: Any = trailing_zeros  # its type hides that callers leave out the first argument


class Prices:
    """The prices on one graph, with the arrays that each round fills."""

    def __init__(self, graph: Graph, first: Array, *, momentum: float, averaging: float) -> None:
        """`averaging` is the weight of each round's prices in their average."""
        self.graph = graph
        self._momentum = momentum
        self._averaging = averaging
        self.surplus = np.zeros(graph.count, np.float32)  # in the last round
        self._table = np.array((first, np.zeros(graph.count), first, first))
        # Unsigned indices spare Numba a test for negative ones.
        self._arcs = graph.tail.astype(np.uint32), graph.head.astype(np.uint32), graph.cost
        self._ends = graph.source, graph.target
        self._biases = np.empty(len(graph.tail))
        self._movable = np.empty(len(graph.tail), np.uint32)

    @property
    def current(self) -> Array:
        """What the next round's arcs are charged by."""
        return self._table[_AHEAD]

    @property
    def average(self) -> Array:
        """Over the last rounds. The bound uses it, since noisy reads make a single round's prices waver."""
        return self._table[_AVERAGE]

    @property
    def drop(self) -> float:
        """From the source to the target. It tends to the best route's cost."""
        return self._table.item(_PRICE, self.graph.source) - self._table.item(_PRICE, self.graph.target)

    def charge(
        self, linear: Array, was_on: Array, *, penalty: float, cap: float, gap_cap: float
    ) -> tuple[Array, Array]:
        """`linear` plus each arc's charge in penalties; and the arcs that may be on. The next call overwrites both.

        An arc stays off if it is charged more than `cap`, unless it `was_on` in the round before. For an arc out of
        a surplus or into a deficit, which could close a gap in a read, the limit is `gap_cap`.
        """
        size, biases, movable = len(linear), self._biases, self._movable
        given = self._table, self.surplus, *self._arcs, was_on, linear, penalty, cap, gap_cap
        if size < TWO_CORES_FROM:
            return biases, movable[: _charge(*given, 0, size, biases, movable)]
        middle = size // 2
        lower, upper = side_by_side(
            lambda: _charge(*given, 0, middle, biases, movable),
            lambda: _charge(*given, middle, size, biases, movable[middle:]),
            size=size,
        )
        movable[lower : lower + upper] = movable[middle : middle + upper]
        return biases, movable[: lower + upper]

    def measure(self, flows: Array, shares: Array) -> float:
        """Takes packed reads' mean surplus at each junction. Returns their mean number of arcs on.

        `shares` weigh the reads; see `Samples.shares`.
        """
        tail, head, _ = self._arcs
        return _measure(flows, shares, tail, head, *self._ends, self.surplus)

    def move(self, step: float, spread: Array | None = None, spread_step: float = 0.0) -> None:
        """One step of Nesterov's method along the surplus, and a plain one along the `spread` surplus."""
        spread = self.surplus if spread is None else spread
        _move(self._table, self.surplus, step, self._momentum, spread, spread_step, self._averaging)

    def slow_down(self, factor: float) -> None:
        _slow_down(self._table, factor, self._momentum)

    def stretch(self, factor: float) -> None:
        self._table[[_PRICE, _AHEAD]] *= factor

    def lower_bound(self) -> float:
        """No route costs less, whatever the prices are."""
        return _lower_bound(self._table, *self._arcs, *self._ends)

    def arcs_within(self, slack: float) -> Array:
        """Marks the arcs that are charged no more than this, by the prices that the bound uses."""
        within = np.empty(len(self._biases), bool)
        _mark_within(self._table, *self._arcs, slack, within)
        return within

    def among(self, smaller: Graph, junctions: Array) -> "Prices":
        """The same prices on a part of the graph, which keeps these junctions."""
        prices = Prices(smaller, np.zeros(smaller.count), momentum=self._momentum, averaging=self._averaging)
        self._table.take(junctions, axis=1, out=prices._table)
        self.surplus.take(junctions, out=prices.surplus)
        return prices


@compiled
def _charge(
    table: Array,
    surplus: Array,
    tail: Array,
    head: Array,
    cost: Array,
    was_on: Array,
    linear: Array,
    penalty: float,
    cap: float,
    gap_cap: float,
    first: int,
    last: int,
    biases: Array,
    movable: Array,
) -> int:
    """Fills `biases` for the arcs from `first` to `last`, and lists the movable ones. Returns how many there are."""
    prices, scale, count = table[_AHEAD], 1 / penalty, 0
    for start in range(first, last, 64):
        marks = np.uint64(0)  # a bit for each arc; listing them one by one would stall the loop
        for bit in range(min(64, last - start)):
            arc = np.uint64(start + bit)
            charged = (cost[arc] - prices[tail[arc]] + prices[head[arc]]) * scale
            biases[arc] = linear[arc] + min(max(charged, -LARGEST_BIAS_CHANGE), LARGEST_BIAS_CHANGE)
            at_gap = (surplus[tail[arc]] > 0) | (surplus[head[arc]] < 0)
            is_movable = (charged < cap) | (was_on[arc] > 0) | (at_gap & (charged < gap_cap))
            marks |= np.uint64(is_movable) << np.uint64(bit)
        while marks:
            movable[np.uint64(count)] = start + _trailing_zeros(marks)
            marks &= marks - np.uint64(1)
            count += 1
    return count


@compiled
def _measure(
    states: Array, shares: Array, tail: Array, head: Array, source: int, target: int, surplus: Array
) -> float:
    for junction in range(len(surplus)):
        surplus[junction] = 0
    surplus[source], surplus[target] = 1, -1
    arcs_on = 0.0
    for block in range(len(states)):
        for arc in range(len(tail)):
            state = np.int64(states[block, arc])
            if state:
                share = shares[block, 0, state & 255] + shares[block, 1, state >> 8]
                surplus[tail[arc]] -= share
                surplus[head[arc]] += share
                arcs_on += share
    return arcs_on


@compiled
def _move(
    table: Array,
    surplus: Array,
    step: float,
    momentum: float,
    spread: Array,
    spread_step: float,
    averaging: float,
) -> None:
    prices, velocities, average, ahead = table[_PRICE], table[_VELOCITY], table[_AVERAGE], table[_AHEAD]
    for junction in range(len(surplus)):
        velocity = momentum * velocities[junction] + step * surplus[junction]
        price = prices[junction] + velocity + spread_step * spread[junction]
        velocities[junction] = velocity
        prices[junction] = price
        ahead[junction] = price + momentum * velocity
        average[junction] += averaging * (price - average[junction])


@compiled
def _slow_down(table: Array, factor: float, momentum: float) -> None:
    for junction in range(table.shape[1]):
        table[_VELOCITY, junction] *= factor
        table[_AHEAD, junction] = table[_PRICE, junction] + momentum * table[_VELOCITY, junction]


@compiled
def _lower_bound(table: Array, tail: Array, head: Array, cost: Array, source: int, target: int) -> float:
    prices, negative = table[_AVERAGE], 0.0
    for arc in range(len(tail)):
        negative += min(0.0, cost[arc] - (prices[tail[arc]] - prices[head[arc]]))
    return prices[source] - prices[target] + negative


@compiled
def _mark_within(table: Array, tail: Array, head: Array, cost: Array, slack: float, within: Array) -> None:
    prices = table[_AVERAGE]
    for arc in range(len(tail)):
        within[arc] = cost[arc] - (prices[tail[arc]] - prices[head[arc]]) <= slack
