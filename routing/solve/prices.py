"""Prices on the junctions: the multipliers of the directed model's augmented Lagrangian.

An arc u→v is charged its cost − price[u] + price[v]. That shifts every route's cost by the same amount.
Prices move only by how far the samples break flow conservation.
"""

import numpy as np

from routing.samplers.session import LARGEST_BIAS_CHANGE
from routing.support.arrays import LANES, Array
from routing.support.compiled import compiled

PRICE, VELOCITY, AVERAGE, AHEAD = range(4)  # columns of the table of prices
LARGEST_CHARGE = LARGEST_BIAS_CHANGE  # in penalties
_AVERAGING = 0.1


def new_table(prices: Array) -> Array:
    return np.column_stack((prices, np.zeros(len(prices)), prices, prices))


@compiled
def update(
    table: Array,
    states: Array,
    shares: Array,
    tail: Array,
    head: Array,
    source: int,
    target: int,
    step: float,
    momentum: float,
) -> float:
    """One step of Nesterov's method against the reads' mean imbalance. Returns the mean number of arcs on."""
    for junction in range(len(table)):
        table[junction, VELOCITY] *= momentum
    table[source, VELOCITY] += step
    table[target, VELOCITY] -= step
    arcs_on = 0.0
    for block in range(len(states)):
        for arc in range(len(tail)):
            state = np.int64(states[block, arc])
            if state:
                share = shares[block, 0, state & 255] + shares[block, 1, state >> 8]
                table[tail[arc], VELOCITY] -= step * share
                table[head[arc], VELOCITY] += step * share
                arcs_on += share
    for junction in range(len(table)):
        row = table[junction]
        row[PRICE] += row[VELOCITY]
        row[AHEAD] = row[PRICE] + momentum * row[VELOCITY]
        row[AVERAGE] += _AVERAGING * (row[PRICE] - row[AVERAGE])
    return arcs_on


@compiled
def charge(
    table: Array,
    was_on: Array,
    tail: Array,
    head: Array,
    cost: Array,
    penalty: float,
    cap: float,
    linear: Array,
) -> tuple[Array, Array]:
    """`linear` plus each arc's charge in penalties, held within ±LARGEST_CHARGE; and the arcs that may be on.

    An arc charged more than the cap stays off, unless it `was_on` in the round before.
    """
    biases, movable = np.empty(len(tail)), np.empty(len(tail) + 1, np.uint32)
    count, scale = 0, 1 / penalty
    for arc in range(len(tail)):
        charged = (cost[arc] - table[tail[arc], AHEAD] + table[head[arc], AHEAD]) * scale
        biases[arc] = linear[arc] + min(max(charged, -LARGEST_CHARGE), LARGEST_CHARGE)
        movable[count] = arc
        count += (charged < cap) | (was_on[arc] > 0)
    return biases, movable[:count]


@compiled
def lower_bound(table: Array, tail: Array, head: Array, cost: Array, source: int, target: int) -> float:
    """No route costs less. It holds for any prices, and is tightest for their recent average."""
    bound = table[source, AVERAGE] - table[target, AVERAGE]
    for arc in range(len(tail)):
        bound += min(0.0, cost[arc] - table[tail[arc], AVERAGE] + table[head[arc], AVERAGE])
    return bound


@compiled
def energies(
    table: Array,
    states: Array,
    tail: Array,
    head: Array,
    cost: Array,
    source: int,
    target: int,
    penalty: float,
) -> Array:
    """Each read's energy under the round's prices, in cost units, so that a route's energy is its cost."""
    result = np.zeros(LANES * len(states))
    imbalance = np.zeros(len(table))
    for block in range(len(states)):
        used = np.flatnonzero(states[block])
        for lane in range(LANES):
            read = block * LANES + lane
            imbalance[source], imbalance[target] = -1, 1
            for arc in used:
                if (states[block, arc] >> lane) & 1:
                    result[read] += cost[arc]
                    imbalance[tail[arc]] += 1
                    imbalance[head[arc]] -= 1
            for junction in range(len(table)):
                excess = imbalance[junction]
                if excess:
                    result[read] += excess * (penalty * excess - table[junction, AHEAD])
                    imbalance[junction] = 0
    return result
