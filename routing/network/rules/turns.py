"""Turn rules as a plain graph. A junction that a rule touches is split, so that any path is a legal route.

A copy of a junction stands for "having just driven these streets", when those begin a banned run, and lacks
the arcs that would complete one. This is the Aho-Corasick automaton of the banned runs, so rules may overlap.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from routing.network.rules.records import Restriction
from routing.network.town import Town
from routing.support.arrays import Array, offsets

Run = tuple[int, ...]  # courses, in travelling order
BANNED = -1
_LONGEST_SHUTTLE = 12  # streets; it keeps a very long via from filling memory


class Courses:
    """A course is a street and a direction. Edges drawn over one another share one, and so share its rules."""

    def __init__(self, town: Town) -> None:
        self.town = town
        self.of_edge = 2 * town.street + ~town.along_street  # so that `course ^ 1` is the way back
        self._by_tail = np.argsort(town.tail, kind="stable")
        self._first = offsets(np.bincount(town.tail, minlength=len(town.ids)))

    @classmethod
    def of(cls, town: Town) -> "Courses":
        return town.derived("courses", lambda: cls(town))

    def edges_from(self, junction: int) -> list[int]:
        return self._by_tail[self._first[junction] : self._first[junction + 1]].tolist()

    def leaving(self, junction: int) -> set[int]:
        return {self.of_edge.item(edge) for edge in self.edges_from(junction)}

    def end(self, course: int) -> int:
        """The junction that it leads to."""
        street, is_back = divmod(course, 2)
        return (self.town.tail if is_back else self.town.head).item(street)

    def banned_by(self, restrictions: Iterable[Restriction]) -> dict[Run, Restriction]:
        """Each run that the restrictions ban. Several prescribed turns from one street allow each other."""
        banned: dict[Run, Restriction] = {}
        prescribed: dict[Run, dict[int, Restriction]] = defaultdict(dict)
        for restriction in restrictions:
            run = tuple(self.of_edge[list(restriction.edges)].tolist())
            if restriction.is_mandatory:
                for driven in range(1, len(run)):
                    prescribed[run[:driven]][run[driven]] = restriction
            else:
                banned[run] = restriction
                for evasion in self._evasions(run):
                    banned.setdefault(evasion, restriction)
        for start, allowed in prescribed.items():
            for other in self.leaving(self.end(start[-1])) - allowed.keys():
                banned.setdefault((*start, other), next(iter(allowed.values())))
        return banned

    def _evasions(self, run: Run) -> Iterator[Run]:
        """The runs that would undo a ban through ways: two U-turns on them, or a second time round a loop.

        No other route is lost by banning them, since each ends where a shorter legal run has already been.
        """
        if len(run) > 2 and self.end(run[0]) == self.end(run[-2]):
            yield from (
                (*run[:-1], again) for again in {run[1], run[-2] ^ 1} & self.leaving(self.end(run[0]))
            )
        for last in range(1, len(run) - 1):
            back: Run = ()
            for course in run[last : max(0, last - _LONGEST_SHUTTLE) : -1]:
                if course ^ 1 not in self.leaving(self.end(course)):
                    break
                back += (course ^ 1,)
                yield (*run[: last + 1], *back, course)


@dataclass(frozen=True, eq=False, kw_only=True)
class TurnGraph:
    """Junctions keep the town's numbers. The next two are for a trip's ends, and then come the copies.

    A junction under its own number has every arc that leaves it. Arc e is the town's edge e, from there.
    """

    real: Array  # the junction that each number stands for
    tail: Array
    head: Array
    edge: Array
    copies: dict[int, list[int]] = field(default_factory=dict)  # of each split junction
    exits: frozenset[tuple[int, int]] = frozenset()  # each copy, with each edge that it may take

    def entries(self, edge: int) -> list[int]:
        """The junction at the start of an edge, and those of its copies that may go on along it."""
        junction = self.tail.item(edge)
        return [junction, *(copy for copy in self.copies.get(junction, ()) if (copy, edge) in self.exits)]


def turn_graph(town: Town, *, obey: bool) -> TurnGraph:
    if obey and (town.rules.restrictions or town.rules.barriers):
        return town.derived("turn graph", lambda: _split_junctions(town))
    return town.derived(
        "plain graph",
        lambda: TurnGraph(
            real=np.arange(len(town.ids) + 2), tail=town.tail, head=town.head, edge=np.arange(len(town.tail))
        ),
    )


def _split_junctions(town: Town) -> TurnGraph:
    courses = Courses.of(town)
    banned = {*courses.banned_by(town.rules.restrictions), *_runs_through_barriers(courses)}
    ruled = {courses.end(course) for run in banned for course in run[:-1]}
    banned.update(list(_u_turns_mid_street(courses, ruled, banned)))

    starts = sorted({run[:driven] for run in banned for driven in range(1, len(run))})
    copy_after = {start: len(town.ids) + 2 + number for number, start in enumerate(starts)}

    def arrival(run: Run) -> int:
        endings = [run[first:] for first in range(len(run))]
        if not banned.isdisjoint(endings):
            return BANNED
        return next((copy_after[each] for each in endings if each in copy_after), courses.end(run[-1]))

    copies = defaultdict(list)
    copy_after_course = np.full(2 * len(town.tail), -1)
    arcs = []
    for start, copy in copy_after.items():
        junction = courses.end(start[-1])
        copies[junction].append(copy)
        if len(start) == 1:
            copy_after_course[start[0]] = copy
        for edge in courses.edges_from(junction):
            if (head := arrival((*start, courses.of_edge.item(edge)))) != BANNED:
                arcs.append((copy, head, edge))
    tails, heads, edges = np.array(arcs, np.int64).reshape(-1, 3).T
    edge_copy = copy_after_course[courses.of_edge]
    return TurnGraph(
        real=np.array([*range(len(town.ids) + 2), *(courses.end(start[-1]) for start in starts)]),
        tail=np.append(town.tail, tails),
        head=np.append(np.where(edge_copy < 0, town.head, edge_copy), heads),
        edge=np.append(np.arange(len(town.tail)), edges),
        copies=dict(copies),
        exits=frozenset((copy, edge) for copy, _, edge in arcs),
    )


def _runs_through_barriers(courses: Courses) -> Iterator[Run]:
    town = courses.town
    at_barrier = np.isin(town.head, [barrier.junction for barrier in town.rules.barriers])
    for course in courses.of_edge[at_barrier].tolist():
        yield from ((course, onward) for onward in courses.leaving(courses.end(course)))


def _u_turns_mid_street(courses: Courses, ruled: set[int], banned: set[Run]) -> Iterator[Run]:
    """The U-turns where one street merely becomes another, if they lie on the way out of a ruled junction.

    Elsewhere they need no ban: a U-turn leads back to the junction before, which no route passes twice
    unless it is split.
    """
    town = courses.town
    ends = np.concatenate((town.tail[town.streets], town.head[town.streets]))
    street_ends = np.bincount(ends, minlength=len(town.ids))
    seen, waiting = set(ruled), list(ruled)
    while waiting:
        for course in courses.leaving(waiting.pop()):
            junction = courses.end(course)
            onward = courses.leaving(junction)
            # Where one-way signs or a rule leave no way on, the street is a dead end.
            goes_on = any((course, other) not in banned for other in onward - {course ^ 1})
            if street_ends[junction] == 2 and course ^ 1 in onward and goes_on:
                yield course, course ^ 1
                if junction not in seen:
                    seen.add(junction)
                    waiting.append(junction)
