"""The classical assignments, all built on SciPy's Dijkstra. The annealed side never sees them."""

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import csgraph, csr_array

from routing.support.arrays import Array, offsets
from routing.traffic.delay import Delay
from routing.traffic.problem import Flows, Problem
from routing.traffic.roads import Journey, Links, Roads

# Frank-Wolfe stops once its bound is this near its own total. Its work is counted in arcs that searches visit.
TOLERANCE, LOOSE_TOLERANCE = 1e-4, 1e-3
_LOOSE_AFTER_VISITS = 2_000_000
_MOST_VISITS = 300_000_000  # about twenty seconds
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 10, 2000  # that it is allowed
_ROUNDING = 1e-12  # the same total can be summed in another order
_MOST_TREE_ENTRIES = 2_000_000  # held at once
_MOST_CONJUGATE_WEIGHT = 0.9999  # so that each direction takes something from the newest routes


class _Group(NamedTuple):
    """Journeys that may use the same destination-only streets, and so can share searches."""

    rows: Array
    roots: Array  # where each journey's search starts,
    leaves: Array  # and the junction that it seeks
    links: Links
    is_backwards: bool  # searches run from the destinations, as there are fewer of those


class QuickestRoutes:
    """Every journey's quickest route, at any costs. Journeys with a common end share one search."""

    def __init__(self, roads: Roads, journeys: Sequence[Journey]) -> None:
        self.cars = np.array([journey.cars for journey in journeys])
        self._roads = roads
        self._end_numbers: dict[Hashable, int] = {}
        by_zones = defaultdict(list)
        for row, journey in enumerate(journeys):
            if journey.source != journey.target:
                by_zones[journey.open_zones].append(row)
        self._groups = [self._group(rows, [journeys[row] for row in rows]) for rows in by_zones.values()]
        self._count = len(roads.arcs.xy) + len(self._end_numbers)

    @property
    def arc_visits(self) -> int:
        """The work in one call of `usage`."""
        return sum(len(np.unique(group.roots)) for group in self._groups) * len(self._roads.arcs.edge)

    def usage(self, edge_costs: Array) -> csr_array:
        """A row for each journey, with how much of each edge its quickest route drives."""
        rows, driven = self.routes(edge_costs)
        return csr_array((driven.share, (rows, driven.edge)), shape=(len(self.cars), len(edge_costs)))

    def routes(self, edge_costs: Array) -> tuple[Array, Links]:
        """The arcs of all the routes, and the journey that drives each. A journey's come in driving order."""
        shared = Links.of_whole_edges(self._roads.priced(edge_costs))
        found = [part for group in self._groups for part in self._search(group, shared, edge_costs)]
        nothing = np.zeros(0, np.int64)
        rows, driven = zip((nothing, shared.take(nothing)), *found, strict=True)
        return np.concatenate(rows), Links.joined(driven)

    def _group(self, rows: list[int], journeys: list[Journey]) -> _Group:
        """Every journey calls its own ends by the same two numbers, so here each place gets a new one."""
        first_end, first_free = len(self._roads.town.ids), len(self._roads.arcs.xy)

        def number(junction: int, place: Hashable) -> int:
            if junction not in (first_end, first_end + 1):
                return junction
            return self._end_numbers.setdefault((junction, place), first_free + len(self._end_numbers))

        sources, targets, links = [], [], []
        for journey in journeys:
            start, end = (
                (at.junction, at.street, at.fraction) for at in (journey.origin, journey.destination)
            )
            sources.append(number(journey.source, start))
            targets.append(number(journey.target, end))
            own = journey.links
            tail = np.where(own.tail == journey.source, sources[-1], own.tail)
            links.append(
                own._replace(tail=tail, head=np.where(own.head == journey.target, targets[-1], own.head))
            )
        is_backwards = len(set(targets)) < len(set(sources))
        roots, leaves = (targets, sources) if is_backwards else (sources, targets)
        return _Group(np.array(rows), np.array(roots), np.array(leaves), Links.joined(links), is_backwards)

    def _search(self, group: _Group, shared: Links, edge_costs: Array) -> Iterator[tuple[Array, Links]]:
        count = self._count
        arcs = Links.joined([shared, group.links.cheapest(edge_costs)])
        near, far = (arcs.head, arcs.tail) if group.is_backwards else (arcs.tail, arcs.head)
        order = np.argsort(keys := near * count + far, kind="stable")
        starts = offsets(np.bincount(near, minlength=count)).astype(np.int32)
        matrix = csr_array(
            (arcs.costs(edge_costs)[order], far[order].astype(np.int32), starts), (count, count)
        )
        roots, tree_of = np.unique(group.roots, return_inverse=True)
        at_once = max(1, _MOST_TREE_ENTRIES // count)
        for first in range(0, len(roots), at_once):
            _, previous = csgraph.dijkstra(
                matrix, indices=roots[first : first + at_once], return_predecessors=True
            )
            members = np.flatnonzero((tree_of >= first) & (tree_of < first + at_once))
            walker, parent, child = _climb(previous, tree_of[members] - first, group.leaves[members])
            rows = group.rows[members[walker]]
            driven = order[keys[order].searchsorted(parent * count + child)]
            step = 1 if group.is_backwards else -1
            yield rows[::step], arcs.take(driven[::step])


def _climb(previous: Array, tree: Array, leaves: Array) -> Array:
    """Walks from all the leaves to their trees' roots at once. Three rows: each step's walker, parent and child."""
    steps = []
    walkers, at = np.arange(len(leaves)), leaves
    while len(walkers):
        parent = previous[tree[walkers], at]
        goes_on = parent >= 0
        steps.append((walkers := walkers[goes_on], parent[goes_on], at[goes_on]))
        at = parent[goes_on]
    return np.hstack(steps)


class _Move(NamedTuple):
    goal: Array
    direction: Array


@dataclass(frozen=True, kw_only=True)
class Solution:
    load: Array
    bound: float  # no assignment has a lower total
    gap: float  # the share of its own total by which that may be too high
    iterations: int
    seconds: float


def frank_wolfe(quickest: QuickestRoutes, delay: Delay, must_stop: Callable[[], bool]) -> Solution:
    """The loads with the least total, by the bi-conjugate Frank-Wolfe method of Mitradjieva and Lindberg.

    The total is convex, so it lies above each of its tangent planes. Sending everyone by the route of least
    marginal cost gives the lowest point of that plane, which is a bound, and also a direction to move in.
    """
    started = time.perf_counter()
    visits = max(quickest.arc_visits, 1)
    allowed = np.clip(_MOST_VISITS // visits, _FEWEST_ITERATIONS, _MOST_ITERATIONS)
    load = quickest.cars @ quickest.usage(delay.free_time)
    total, bound, iterations = delay.total_time(load), _dot(load, delay.free_time), 1
    moves: list[_Move] = []
    while iterations < allowed and not must_stop():
        if total - bound <= total * (
            TOLERANCE if iterations * visits < _LOOSE_AFTER_VISITS else LOOSE_TOLERANCE
        ):
            break
        costs = delay.marginal(load)
        corner = quickest.cars @ quickest.usage(costs)
        bound = max(bound, total + _dot(costs, corner - load))
        goal = _conjugate_goal(delay, load, corner, moves)
        moves = [*moves[-1:], _Move(goal, goal - load)]
        load = _lowest_between(delay, load, goal)
        total = delay.total_time(load)
        iterations += 1
    return Solution(
        load=load,
        bound=min(bound, total) * (1 - _ROUNDING),
        gap=max(1 - bound / total, 0.0) if total else 0.0,
        iterations=iterations,
        seconds=time.perf_counter() - started,
    )


def _conjugate_goal(delay: Delay, load: Array, corner: Array, earlier: Sequence[_Move]) -> Array:
    """A mix of the new corner and the earlier goals, in whose direction none of the earlier moves is undone."""
    nudge = 1e-6 * delay.capacity
    curvature = (delay.marginal(load + nudge) - delay.marginal(load)) / nudge
    for count in range(len(earlier), 0, -1):
        curved = np.array([move.direction for move in earlier[-count:]]) * curvature
        pulls = np.array([move.goal for move in earlier[-count:]]) - corner
        weights = np.linalg.lstsq(
            np.einsum("ie,je->ij", curved, pulls), (curved * (load - corner)).sum(axis=1)
        )[0]
        if weights.min() >= 0 and weights.sum() <= _MOST_CONJUGATE_WEIGHT:
            return corner + (weights[:, None] * pulls).sum(axis=0)
    return corner


def _lowest_between(delay: Delay, load: Array, goal: Array) -> Array:
    moved = np.flatnonzero(goal != load)
    curves, start, change = delay.of(moved), load[moved], (goal - load)[moved]

    def slope(step: float) -> float:
        return _dot(curves.marginal(start + step * change), change)

    if slope(0) >= 0:
        return load
    return load + (1.0 if slope(1) <= 0 else brentq(slope, 0, 1)) * (goal - load)


def _dot(one: Array, other: Array) -> float:
    """Not by BLAS, whose threads cost more than they save here."""
    return float((one * other).sum())


@dataclass(frozen=True, kw_only=True)
class Baselines:
    shortest: Flows  # one route for each journey: its quickest through empty streets
    shortest_seconds: float
    selfish: Solution  # nobody can arrive sooner by changing their own route
    best: Solution
    quickest_times: Array  # of each journey, through the annealed traffic


def everyone_shortest(problem: Problem) -> Flows:
    count = len(problem.journeys)
    rows, driven = QuickestRoutes(problem.roads, problem.journeys).routes(problem.delay.free_time)
    by_journey = np.split(np.argsort(rows, kind="stable"), np.cumsum(np.bincount(rows, minlength=count)))
    return Flows(
        problem.delay, [driven.route(arcs) for arcs in by_journey[:count]], np.arange(count), problem.cars
    )


def compare(problem: Problem, annealed: Flows, new_stop: Callable[[], Callable[[], bool]]) -> Baselines:
    """`new_stop` makes, for each run of Frank-Wolfe, the function that says when to cut it short."""
    started = time.perf_counter()
    shortest = everyone_shortest(problem)
    shortest_seconds = time.perf_counter() - started
    quickest, delay = QuickestRoutes(problem.roads, problem.journeys), problem.delay
    times = delay.time(annealed.load)
    return Baselines(
        shortest=shortest,
        shortest_seconds=shortest_seconds,
        best=frank_wolfe(quickest, delay, new_stop()),
        selfish=frank_wolfe(quickest, delay.selfish(), new_stop()),
        quickest_times=quickest.usage(times) @ times,
    )
