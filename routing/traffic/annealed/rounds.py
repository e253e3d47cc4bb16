"""The search: anneal new routes for some of the trips, let the solver choose who switches, and repeat."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing.samplers.catalog import make_solver
from routing.samplers.solver import Solver
from routing.support.arrays import Array
from routing.traffic.annealed.choice import Chooser, Limits
from routing.traffic.annealed.offers import Offers, RouteAnnealer
from routing.traffic.annealed.switches import Assignment
from routing.traffic.options import MOST_ROUNDS, TrafficOptions
from routing.traffic.problem import Flows, Problem
from routing.traffic.watch import Watch

CONTROLS = ("greedy", "random")
STEPS_PER_ROUND = 10
_SETTLED = 0.0025  # the search ends when a round's worth of steps saves less than this share of the total
# A trip's share of the cars is its share of this many offers in a round, so that a large one can spread out.
_OFFERS_BY_CARS = 40
_FIRST_ROUTE_TRIES = 3


class Step(NamedTuple):
    """The total times after a step."""

    annealed: float
    controls: dict[str, float]
    seconds: float


class Rounds:
    """Creating it gives each trip its first route, on empty streets. `problem` then leaves out any that got none."""

    def __init__(self, problem: Problem, options: TrafficOptions, solver: Solver, watch: Watch) -> None:
        seed = options.seed
        assert seed is not None
        self._options, self._watch = options, watch
        self._rng = np.random.default_rng(seed)
        self.annealer = RouteAnnealer(problem.roads, seed, watch.must_stop)
        self.offers = Offers(len(problem.town.tail))
        self.unrouted = self._route_everyone(problem)
        self.problem = problem.without(self.unrouted)

        limits = Limits.of(solver.capacity, options.budget)

        def chooser(solver: Solver) -> Chooser:
            return Chooser(Assignment(self.offers, self.problem.cars, problem.delay), solver, limits, seed)

        self.chooser = chooser(solver)
        self.controls = {
            name: chooser(make_solver(replace(options, solver=name), watch.must_stop)) for name in CONTROLS
        }
        self.steps: list[Step] = []
        self._record()

    def run(self) -> Iterator[None]:
        """Pauses after each step."""
        for batch in self._batches():
            if self._watch.must_stop() or self.is_settled:
                return
            with self._watch.timing("routes"):
                self._offer(batch)
            if self._watch.must_stop():
                return
            with self._watch.timing("choice"):
                self.chooser.choose()
            with self._watch.timing("controls"):
                for control in self.controls.values():
                    control.choose()
            self._record()
            yield

    @property
    def count(self) -> float:
        """The rounds so far, to a step."""
        return (len(self.steps) - 1) / STEPS_PER_ROUND

    @property
    def is_settled(self) -> bool:
        if self._options.rounds or len(self.steps) <= STEPS_PER_ROUND:
            return False
        before, now = self.steps[-1 - STEPS_PER_ROUND].annealed, self.steps[-1].annealed
        return before - now <= _SETTLED * now

    def flows(self) -> Flows:
        """The assignment as it stands, by journey, and with the busiest route of each first."""
        cars, journey = self.chooser.assignment.cars, self.offers.journey
        used = np.flatnonzero(cars)
        used = used[np.lexsort((-cars[used], journey[used]))]
        return Flows(
            self.problem.delay, [self.offers.routes[each] for each in used], journey[used], cars[used]
        )

    def _route_everyone(self, problem: Problem) -> dict[int, str]:
        """Returns why each trip that got no route got none."""
        watch, routes, unrouted = self._watch, [], {}
        with watch.timing("routes"):
            for done, journey in enumerate(problem.journeys):
                watch.update(stage="routing", trips_done=done, trips=len(problem.journeys))
                tries = (
                    self.annealer.anneal(journey) for _ in range(_FIRST_ROUTE_TRIES) if not watch.must_stop()
                )
                if route := next(filter(None, tries), None):
                    routes.append(route)
                elif watch.stopped:
                    unrouted[journey.trip] = "The run was stopped before its first route was annealed."
                else:
                    unrouted[journey.trip] = "The annealer found no route."
            self.offers.add(list(enumerate(routes)))
        return unrouted

    def _batches(self) -> Iterator[Array]:
        """The journeys that get new offers in each step. In a round, each gets at least one."""
        if not len(cars := self.problem.cars):
            return
        turns = np.repeat(np.arange(len(cars)), np.ceil(_OFFERS_BY_CARS * cars / cars.sum()).astype(int))
        for _ in range(self._options.rounds or MOST_ROUNDS):
            for batch in np.array_split(self._rng.permutation(turns), STEPS_PER_ROUND):
                yield np.unique(batch)

    def _offer(self, batch: Array) -> None:
        """Anneals a route for each of these journeys, on the streets' present marginal costs."""
        costs = self.problem.delay.marginal(self.chooser.assignment.load)
        self.annealer.set_costs(costs)
        known = np.full(len(self.problem.journeys), math.inf)
        np.minimum.at(known, self.offers.journey, self.offers.usage @ costs)
        found = []
        for number in batch.tolist():
            if self._watch.must_stop():
                break
            if route := self.annealer.anneal(self.problem.journeys[number], likely_cost=known[number]):
                found.append((number, route))
            self._watch.update()
        self.offers.add(found)

    def _record(self) -> None:
        total = self.chooser.assignment.total_time
        controls = {name: control.assignment.total_time for name, control in self.controls.items()}
        self.steps.append(Step(total, controls, self._watch.elapsed))
        trips = len(self.problem.journeys)
        self._watch.update(
            stage="improving", trips_done=trips, trips=trips, rounds=self.count, total_time=total
        )
