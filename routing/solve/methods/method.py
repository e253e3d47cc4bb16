"""What every way of annealing a piece offers the search."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from routing.samplers.job import Anneal, Capacity, Job
from routing.samplers.lanes import Samples, unpack
from routing.solve.budget import Budget
from routing.solve.neighbourhoods import Choice
from routing.solve.options import Options
from routing.solve.plan import Plan
from routing.solve.state import State
from routing.solve.trace import Attempt, Finding, Trace
from routing.support.arrays import LANES, Array
from routing.support.model import Model


class Task(ABC):
    """One model of a piece, while it is being sampled."""

    attempt: Attempt
    job: Job

    @abstractmethod
    def read(self, samples: Samples) -> Finding:
        """What the job's reads hold."""

    @abstractmethod
    def follow_ups(self) -> Sequence["Task"]:
        """What to sample next, now that the state has taken in the round: this task again, others, or nothing."""


class Method(ABC):
    """It reads the state, and never changes it."""

    chip_share: ClassVar[float] = 0.6  # of a chip, for the largest model
    plan: Plan

    def __init__(
        self, state: State, budget: Budget, options: Options, capacity: Capacity, trace: Trace
    ) -> None:
        self.state = state
        self.budget = budget
        self.options = options
        self.capacity = capacity
        self.trace = trace

    @abstractmethod
    def tasks(self, choice: Choice) -> Sequence[Task]:
        """The models to sample for a piece."""

    def attempts(self, choice: Choice) -> list[Attempt]:
        return [
            Attempt(
                piece=choice.piece,
                formulation=formulation,
                bound_outside=choice.bound_outside if formulation.holds_every_route else -math.inf,
                kind=choice.kind,
                around=choice.around,
                is_around_walk=choice.is_around_walk,
            )
            for formulation in self.budget.models(choice.piece)
        ]


class FreshTask(Task):
    """One call, from random states."""

    def __init__(self, attempt: Attempt, given: Model, anneal: Anneal, trace: Trace) -> None:
        """`given` is the model as the solver gets it, in any unit."""
        self.attempt = attempt
        self._trace = trace
        # A solver that does nothing returns every variable off, and must not be credited with a route for that. So
        # such a read holds none. If it might be the lowest state, one variable first stands for its opposite.
        self._flipped: int | None = None
        if attempt.formulation.blank_read_is_route and len(given.linear) and given.linear.min() >= 0:
            self._flipped = int(given.linear.argmax())
            given = given.with_flipped(self._flipped)
        anneal = replace(anneal, snapshots=trace.snapshots_wanted(len(given.linear)))
        self.job = Job(given, anneal, partial(attempt.formulation.positions, attempt.piece.xy))

    def read(self, samples: Samples) -> Finding:
        with self._trace.timing("decode"):
            is_read = samples.counts > 0
            is_blank = (unpack(samples.states)[is_read].sum(axis=1) == 0) & (len(self.job.linear) > 0)
            if self._flipped is not None:
                flip = np.where(np.arange(len(self.job.linear)) == self._flipped, 2**LANES - 1, 0).astype(
                    np.uint32
                )
                snapshots = [states ^ flip for states in samples.snapshots]
                samples = replace(samples, states=samples.states ^ flip, snapshots=snapshots)
            costs = np.full(len(is_read), np.inf)
            rows, counts = unpack(samples.states)[is_read], samples.counts[is_read]
            costs[is_read], route, runners_up = self._decode(rows, counts, is_blank)
            is_only_route = route is not None and not self.attempt.piece.has_choice
            return Finding(
                attempt=self.attempt,
                job=self.job,
                samples=samples,
                costs=costs,
                route=route,
                bound=float(costs.min()) if is_only_route else -math.inf,
                runners_up=runners_up,
            )

    def follow_ups(self) -> Sequence[Task]:
        return ()

    @abstractmethod
    def _decode(self, rows: Array, counts: Array, is_blank: Array) -> tuple[Array, Array | None, list[Array]]:
        """The cost of each row's route, infinite if it has none; the cheapest route; and those worth a union.

        A row that the solver returned blank holds no route.
        """
