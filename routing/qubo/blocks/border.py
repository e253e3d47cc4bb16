"""Reading a sample: follow the border between up and down from the source, with no turning back.

It looks at no cost on the way, so the spins alone choose the route.
"""

from typing import NamedTuple

import numpy as np

from routing.support.arrays import Array
from routing.support.compiled import compiled


class Border(NamedTuple):
    """A window's steps as the compiled code needs them. Steps are as in `drawing`."""

    around: Array
    around_starts: Array
    origin: Array
    arc: Array  # -1 for the wrong way
    left_spin: Array  # -1 where the block on the left is fixed
    base_flow: Array  # when every spin is down
    junction_count: int
    source: int
    target: int


@compiled
def straight_on(step: int) -> int:
    """The next step along the same street, beyond a crossing."""
    return step - 2 if step % 2 else step + 2


@compiled
def follow(border: Border, spins: Array) -> Array:
    """The steps of the border with its loops dropped. It breaks a rule only where it has no legal step."""
    origin, starts = border.origin, border.around_starts
    taken = np.zeros(len(origin), np.int8)
    place = np.zeros(border.junction_count, np.int32)  # in the walk, if it is still there
    walk = np.empty(len(origin), np.int64)
    size, vertex, last = 0, border.source, -1
    while vertex != border.target:
        at_crossing = vertex >= border.junction_count
        if not at_crossing:
            if place[vertex] < size and origin[walk[place[vertex]]] == vertex:
                size = place[vertex]
            place[vertex] = size
        chosen = -1
        for step in border.around[starts[vertex] : starts[vertex + 1]]:
            left, right = border.left_spin[step], border.left_spin[step ^ 1]
            flow = border.base_flow[step] + (spins[left] if left >= 0 else 0)
            if flow - (spins[right] if right >= 0 else 0) > taken[step]:
                chosen = step
                if step == straight_on(last) if at_crossing else border.arc[step] >= 0:
                    break
        if size == len(walk):
            walk = np.concatenate((walk, walk))
        taken[chosen] += 1
        walk[size] = last = chosen
        size += 1
        vertex = origin[chosen ^ 1]
    return walk[:size]


@compiled
def price_reads(border: Border, rows: Array, step_costs: Array, turn_costs: Array) -> tuple[Array, Array]:
    """For each read, what its walk costs with the penalties, and whether it is legal."""
    costs, is_legal = np.zeros(len(rows)), np.ones(len(rows), np.bool_)
    for read in range(len(rows)):
        last = -1
        for step in follow(border, rows[read]):
            costs[read] += step_costs[step]
            crossing = border.origin[step] - border.junction_count
            if crossing >= 0 and step != straight_on(last):
                costs[read] += turn_costs[crossing]
                is_legal[read] = False
            if border.arc[step] < 0:
                is_legal[read] = False
            last = step
    return costs, is_legal
