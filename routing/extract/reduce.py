"""Exact reductions. Each is local or asks only what can be reached, and none loses a best route."""

import numpy as np

from routing.support.arrays import Array
from routing.support.compiled import compiled, compiled_helper

# Columns of the table of arcs that `contract` works on.
COLUMNS = 7
TAIL, HEAD, FIRST_PART, SECOND_PART, ALIVE, NEXT_OUT, NEXT_IN = range(COLUMNS)


@compiled
def run_starts(values: Array, count: int) -> Array:
    """Where each value's run starts once the values are sorted, and where the last one ends."""
    starts = np.zeros(count + 1, np.int64)
    for value in values:
        starts[value + 1] += 1
    for value in range(count):
        starts[value + 1] += starts[value]
    return starts


@compiled
def renumber(
    tail: Array, head: Array, arcs: Array, count: int, source: int, target: int
) -> tuple[Array, Array, Array, int, int]:
    """The junctions that these arcs and the ends touch; and the tails, heads and ends by their places among them."""
    touched = np.zeros(count, np.bool_)
    touched[source] = touched[target] = True
    for arc in arcs:
        touched[tail[arc]] = touched[head[arc]] = True
    number, junctions = np.empty(count, np.int32), np.empty(min(count, 2 * len(arcs) + 2), np.int64)
    kept = 0
    for junction in range(count):
        if touched[junction]:
            number[junction], junctions[kept] = kept, junction
            kept += 1
    new_tail, new_head = np.empty(len(arcs), np.int64), np.empty(len(arcs), np.int64)
    for place in range(len(arcs)):
        new_tail[place], new_head[place] = number[tail[arcs[place]]], number[head[arcs[place]]]
    return junctions[:kept], new_tail, new_head, int(number[source]), int(number[target])


@compiled
def reachable(tail: Array, head: Array, count: int, start: int) -> Array:
    starts, onward = _neighbours(tail, head, count)
    reached = np.zeros(count, np.bool_)
    queue = np.empty(count, np.uint32)
    reached[start], queue[0] = True, start
    done, size = 0, 1
    while done < size:
        junction = queue[done]
        done += 1
        for slot in range(starts[junction], starts[junction + 1]):
            if not reached[onward[slot]]:
                reached[onward[slot]], queue[size] = True, onward[slot]
                size += 1
    return reached


@compiled
def useful_arcs(tail: Array, head: Array, among: Array, count: int, source: int, target: int) -> Array:
    """The arcs left when those that no route can use are dropped; none if the ends are not joined."""
    arcs = np.empty(len(among), np.int64)
    tails, heads = np.empty(2 * len(among), np.int64), np.empty(2 * len(among), np.int64)
    size = 0
    for arc in among:
        if head[arc] != source and tail[arc] != target:
            arcs[size], tails[size], heads[size] = arc, tail[arc], head[arc]
            size += 1
    size = _keep_among(reachable(tails[:size], heads[:size], count, source), arcs, tails, heads, size)
    size = _keep_among(reachable(heads[:size], tails[:size], count, target), arcs, tails, heads, size)
    if size:
        for place in range(size):
            tails[size + place], heads[size + place] = heads[place], tails[place]
        inside = _on_the_way(tails[: 2 * size], heads[: 2 * size], count, source, target)
        size = _keep_among(inside, arcs, tails, heads, size)
    return arcs[:size]


@compiled_helper
def _keep_among(marked: Array, arcs: Array, tails: Array, heads: Array, size: int) -> int:
    """Moves the arcs between marked junctions to the front. Returns how many there are."""
    kept = 0
    for place in range(size):
        tail, head = tails[place], heads[place]
        if marked[tail] & marked[head]:
            arcs[kept], tails[kept], heads[kept] = arcs[place], tail, head
            kept += 1
    return kept


@compiled_helper
def _neighbours(ends: Array, others: Array, count: int) -> tuple[Array, Array]:
    """Where each junction's run starts, and the other ends of its arcs."""
    starts = run_starts(ends, count)
    filled, onward = starts.copy(), np.empty(len(ends), np.uint32)
    for arc in range(len(ends)):
        onward[filled[ends[arc]]] = others[arc]
        filled[ends[arc]] += 1
    return starts, onward


@compiled_helper
def _on_the_way(ends: Array, others: Array, count: int, source: int, target: int) -> Array:
    """Junctions of the biconnected block that a link from source to target would close.

    A route that entered any other block would have to leave it by the same junction.
    """
    starts, neighbours = _neighbours(ends, others, count)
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
        onward = neighbours[cursor[junction]]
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
    tail: Array, head: Array, cost: Array, count: int, source: int, target: int, keeps_choices: bool
) -> tuple[Array, Array]:
    """Remove dead ends and bypass junctions with two neighbours, keeping the cheaper of parallel arcs.

    With `keeps_choices`, a junction stays if its bypass would run beside another arc.
    Returns a table of the given arcs followed by the bypasses, and their costs.
    """
    arcs = np.zeros((len(tail) + 2 * count, COLUMNS), np.int32)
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
        if junction in (source, target) or not _is_removable(arcs, lists, junction, keeps_choices):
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
def live_rows(arcs: Array, count: int) -> tuple[Array, Array, Array]:
    """The rows of `contract`'s table that are left, ordered by tail; and every row's tail and head."""
    tail, head = np.empty(len(arcs), np.int64), np.empty(len(arcs), np.int64)
    live, live_tails = np.empty(len(arcs), np.int64), np.empty(len(arcs), np.int64)
    size = 0
    for row in range(len(arcs)):
        tail[row], head[row] = arcs[row, TAIL], arcs[row, HEAD]
        live[size], live_tails[size] = row, tail[row]
        size += arcs[row, ALIVE] != 0
    _, ordered = _neighbours(live_tails[:size], live[:size], count)
    for place in range(size):
        live[place] = ordered[place]
    return live[:size], tail, head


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


@compiled_helper
def _link(
    arcs: Array, lists: Array, arc: int, tail: int, head: int, first_part: int, second_part: int
) -> None:
    arcs[arc, TAIL], arcs[arc, HEAD], arcs[arc, ALIVE] = tail, head, 1
    arcs[arc, FIRST_PART], arcs[arc, SECOND_PART] = first_part, second_part
    arcs[arc, NEXT_OUT], arcs[arc, NEXT_IN] = lists[tail, 0] - 1, lists[head, 1] - 1
    lists[tail, 0] = lists[head, 1] = arc + 1


@compiled_helper
def _is_removable(arcs: Array, lists: Array, junction: int, keeps_choices: bool) -> bool:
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
    if keeps_choices and not crowded and other >= 0:
        for side in range(2):
            arc = lists[one, side] - 1
            while arc >= 0:
                crowded |= arcs[arc, ALIVE] and arcs[arc, HEAD - side] == other
                arc = arcs[arc, NEXT_OUT + side]
    return not crowded


@compiled_helper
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
