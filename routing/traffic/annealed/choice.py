"""Handing the switches to a solver, as models of a size that it can hold."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing.samplers.job import Anneal, Capacity, Job
from routing.samplers.lanes import unpack
from routing.samplers.solver import Solver
from routing.support.arrays import Array
from routing.support.model import Model
from routing.traffic.annealed.switches import Assignment, Switches

_CPU_VARIABLES = 100
_CPU_PASSES = 2  # in a step; choosing again costs far less than annealing more routes
# Switches that share a bottleneck repel strongly. In a larger model, that pushes their savings into a chip's noise.
_CHIP_VARIABLES = 16
_CHIP_SWITCHES = 64  # in a submission
# Temperatures are in units of a model's mean bias.
_ANNEAL = Anneal(reads=16, sweeps=100, temperatures=(2.0, 0.01), couplings_are_costs=True)


class Posed(NamedTuple):
    model: Model  # in car-seconds
    switches: Switches


class Limits(NamedTuple):
    """What a solver is given in one step. The controls are held to the same."""

    variables: int  # in a model
    models: int | None  # in a step's one submission; None for as many as there are, one after another

    @classmethod
    def of(cls, capacity: Capacity, budget: int | None) -> "Limits":
        variables = budget or (_CHIP_VARIABLES if capacity.is_rationed else _CPU_VARIABLES)
        variables = min(variables, capacity.variables or variables)
        if not capacity.is_rationed:
            return cls(variables, None)
        return cls(variables, max(_CHIP_SWITCHES // variables, 1) if capacity.qubits else 1)


class Chooser:
    """An assignment that changes only by one solver's reads."""

    def __init__(self, assignment: Assignment, solver: Solver, limits: Limits, seed: int) -> None:
        self.assignment, self.solver, self.limits = assignment, solver, limits
        self.models = self.reads = 0
        self.largest: Posed | None = None
        self._rng = np.random.default_rng(seed)

    def choose(self) -> None:
        """Puts the present switches to the solver, and keeps each model's best read if it saves time."""
        for groups in self._submissions():
            posed = [Posed(self.assignment.model(group), group) for group in groups]
            for each, reads in zip(posed, _sample(self.solver, [each.model for each in posed]), strict=False):
                self.assignment.keep_best(each.switches, reads)
                self.models += 1
                self.reads += len(reads)
                if self.largest is None or len(each.switches) > len(self.largest.switches):
                    self.largest = each
            if self.solver.must_stop():
                return

    def _submissions(self) -> Iterator[list[Switches]]:
        """Where there is only one, it gets the switches that would save the most."""
        variables, models = self.limits
        for _ in range(1 if models else _CPU_PASSES):
            switches = self.assignment.switches()
            chosen = np.argsort(-switches.saving, kind="stable")[: models and models * variables]
            if not len(chosen):
                return
            parts = np.array_split(self._rng.permutation(chosen), math.ceil(len(chosen) / variables))
            groups = [switches.take(part) for part in parts]
            yield from [groups] if models else ([group] for group in groups)


def _sample(solver: Solver, models: list[Model]) -> list[Array]:
    """Rows of bits, for as many of the first models as the solver has room for."""
    jobs = [Job(model.divided(float(np.abs(model.linear).mean()) or 1.0), _ANNEAL) for model in models]
    return [np.repeat(unpack(samples.states), samples.counts, axis=0) for samples in solver.sample(jobs)]
