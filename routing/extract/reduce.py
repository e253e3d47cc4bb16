"""Exact reductions. Each is local or asks only what can be reached, and none loses a best route."""

import numpy as np

from routing.support.arrays import Array
from routing.support.compiled import compiled

# Columns of the table of arcs that `contract` works on.
TAIL, HEAD, FIRST_PART, SECOND_PART, ALIVE, NEXT_OUT, NEXT_IN = range(7)


@compiled
def group(ends: Array, count: int) -> tuple[Array, Array]:
    """Positions in `ends` ordered by their value, and where each value's run starts."""
    starts = np.zeros(count + 2, np.int64)
    for end in ends:
        starts[end + 2] += 1
    for value in range(count):
        starts[value + 2] += starts[value + 1]
    order = np.zeros(len(ends), np.int64)
    for position in range(len(ends)):
        order[starts[ends[position] + 1]] = position
        starts[ends[position] + 1] += 1
    return order, starts[:-1]


@compiled
def reachable(tail: Array, head: Array, count: int, start: int) -> Array:
    order, starts = group(tail, count)
    reached = np.zeros(count, np.bool_)
    stack = np.zeros(count, np.int64)
    reached[start], stack[0], size = True, start, 1
    while size:
        size -= 1
        junction = stack[size]
        for slot in range(starts[junction], starts[junction + 1]):
            onward = head[order[slot]]
            if not reached[onward]:
                reached[onward], stack[size] = True, onward
                size += 1
    return reached


@compiled
def on_the_way(ends: Array, others: Array, count: int, source: int, target: int) -> Array:
    """Junctions of the biconnected block that a link from source to target would close.

    A route that entered any other block would have to leave it by the same junction.
    """
    order, starts = group(ends, count)
    cursor = starts.copy()
    found, low, parent = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    visits = np.zeros(count + 1, np.int64)
    found[source], found[target], low[target], parent[target] = 1, 2, 1, source
    clock, junction = 2, target
    while junction != source:
        if cursor[junction] == starts[junction + 1]:
            low[parent[junction]] = min(low[parent[junction]], low[junction])
            junction = parent[junction]
            continue
        onward = others[order[cursor[junction]]]
        cursor[junction] += 1
        if found[onward]:
            low[junction] = min(low[junction], found[onward])
        else:
            clock += 1
            found[onward], low[onward], parent[onward], visits[clock] = clock, clock, junction, onward
            junction = onward
    inside = np.zeros(count, np.bool_)
    inside[source] = inside[target] = True
    for tick in range(3, clock + 1):
        junction = visits[tick]
        inside[junction] = inside[parent[junction]] and low[junction] < found[parent[junction]]
    return inside


@compiled
def contract(
    tail: Array, head: Array, cost: Array, count: int, source: int, target: int
) -> tuple[Array, Array]:
    """Remove dead ends and bypass junctions with two neighbours, keeping the cheaper of parallel arcs.

    Returns a table of the given arcs followed by the bypasses, and their costs.
    """
    arcs = np.zeros((len(tail) + 2 * count, 7), np.int32)
    costs = np.zeros(len(arcs))
    lists = np.zeros((count, 2), np.int32)  # each junction's first arc out and in, counted from 1
    for arc in range(len(tail)):
        costs[arc] = cost[arc]
        _link(arcs, lists, arc, tail[arc], head[arc], -1, -1)
    used = len(tail)
    pending = np.zeros(count + 4 * len(arcs), np.int32)
    for junction in range(count):
        pending[junction] = junction
    size = count
    while size:
        size -= 1
        junction = pending[size]
        if junction in (source, target) or not _is_removable(arcs, lists, junction):
            continue
        entering = lists[junction, 1] - 1
        while entering >= 0:
            leaving = lists[junction, 0] - 1
            while leaving >= 0 and arcs[entering, ALIVE]:
                before, after = arcs[entering, TAIL], arcs[leaving, HEAD]
                through = costs[entering] + costs[leaving]
                if (
                    arcs[leaving, ALIVE]
                    and before != after
                    and _outdoes(arcs, costs, lists, before, after, through)
                ):
                    costs[used] = through
                    _link(arcs, lists, used, before, after, entering, leaving)
                    used += 1
                leaving = arcs[leaving, NEXT_OUT]
            entering = arcs[entering, NEXT_IN]
        for side in range(2):
            arc = lists[junction, side] - 1
            while arc >= 0:
                if arcs[arc, ALIVE]:
                    arcs[arc, ALIVE], pending[size] = 0, arcs[arc, HEAD - side]
                    size += 1
                arc = arcs[arc, NEXT_OUT + side]
    return arcs[:used], costs[:used]


@compiled
def expand(arcs: Array, route: Array) -> Array:
    """The given arcs that a sequence of arcs from `contract`'s table stands for, in order."""
    stack, parts = [arc for arc in route[::-1]], [np.int64(0) for _ in range(0)]  # noqa: C416
    while stack:
        arc = stack.pop()
        if arcs[arc, FIRST_PART] < 0:
            parts.append(arc)
        else:
            stack.append(np.int64(arcs[arc, SECOND_PART]))
            stack.append(np.int64(arcs[arc, FIRST_PART]))
    return np.array(parts)


@compiled
def _link(
    arcs: Array, lists: Array, arc: int, tail: int, head: int, first_part: int, second_part: int
) -> None:
    arcs[arc, TAIL], arcs[arc, HEAD], arcs[arc, ALIVE] = tail, head, 1
    arcs[arc, FIRST_PART], arcs[arc, SECOND_PART] = first_part, second_part
    arcs[arc, NEXT_OUT], arcs[arc, NEXT_IN] = lists[tail, 0] - 1, lists[head, 1] - 1
    lists[tail, 0] = lists[head, 1] = arc + 1


@compiled
def _is_removable(arcs: Array, lists: Array, junction: int) -> bool:
    """Whether it has at most two neighbours, or no way in or out."""
    one = other = -1
    crowded = False
    for side in range(2):
        arc, is_open = lists[junction, side] - 1, False
        while arc >= 0:
            if arcs[arc, ALIVE]:
                neighbour, is_open = arcs[arc, HEAD - side], True
                if one < 0 or one == neighbour:
                    one = neighbour
                elif other < 0 or other == neighbour:
                    other = neighbour
                else:
                    crowded = True
            arc = arcs[arc, NEXT_OUT + side]
        if not is_open:
            return True
    return not crowded


@compiled
def _outdoes(arcs: Array, costs: Array, lists: Array, tail: int, head: int, cost: float) -> bool:
    """Whether a new arc is cheaper than its parallel, if it has one, which is then dropped."""
    arc = lists[tail, 0] - 1
    while arc >= 0:
        if arcs[arc, ALIVE] and arcs[arc, HEAD] == head:
            if costs[arc] <= cost:
                return False
            arcs[arc, ALIVE] = 0
        arc = arcs[arc, NEXT_OUT]
    return True
