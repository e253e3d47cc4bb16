"""Integrating an anneal by Strang splitting, with ever more steps until the probabilities settle.

No rule fixes the step beforehand: a slow anneal forgives errors of phase, and an interference of two levels does
not. So the anneal is run again with shorter steps, and the difference between two runs measures the error.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from routing.samplers.annealing import ParameterError
from routing.samplers.schrodinger.hamiltonian import Ising, Schedule
from routing.samplers.schrodinger.state import StateVector
from routing.support.arrays import Array

TOLERANCE = 0.003  # on the estimated error in total variation; a third of the 0.01 that is promised
MOST_STEPS = 300_000_000  # in one run; beyond it, rounding in single precision nears the tolerance
_FIRST_STEPS_PER_CYCLE = 8
_STRETCHES = 20  # at least; within each, the steps are equal
_LEAST_REFINEMENT, _MOST_REFINEMENT = 1.5, 3.0
_MARGIN = 1.2  # so that the next run is likely to be the last
# Work counts amplitudes times steps, and takes about a nanosecond each.
_WORK_BETWEEN_CHECKS = 2**25  # of whether to stop
_WORK_WORTH_CONFIRMING = 2**26
_MOST_STEPS_AT_ONCE = 2**16


class Course(NamedTuple):
    """The probabilities at some values of s. If the anneal was stopped, the last row is where it stood."""

    s: Array
    probabilities: Array
    steps: int  # in the run that gave them
    error: float | None  # estimated, in total variation; None if it was stopped


@dataclass(frozen=True)
class Steps:
    """An anneal cut into steps: `counts[k]` equal ones from `edges[k]` to the next edge."""

    schedule: Schedule
    nanoseconds: float
    edges: Array
    counts: Array

    @classmethod
    def first_guess(cls, model: Ising, schedule: Schedule, nanoseconds: float, stops: Array) -> "Steps":
        edges = np.unique(np.concatenate((schedule.s, stops, np.arange(_STRETCHES) / _STRETCHES)))
        edges = edges[edges <= stops[-1]]
        middles = (edges[:-1] + edges[1:]) / 2
        a = np.maximum(np.abs(schedule.a(edges[:-1])), np.abs(schedule.a(edges[1:])))
        field = np.abs(schedule.b(middles)) * model.largest_field
        # A step's error is its length cubed, times commutators of this size. Where A has died away there is
        # none. The floor keeps each rotation far from the right angle at which its tangent is infinite.
        with np.errstate(over="ignore", invalid="ignore"):
            gigahertz = np.maximum(np.cbrt(a * field * (a + field)), a)
            counts = _FIRST_STEPS_PER_CYCLE * gigahertz * nanoseconds * np.diff(edges)
        return cls(schedule, nanoseconds, edges, np.maximum(np.ceil(counts), 1))

    def __post_init__(self) -> None:
        if not self.counts.sum() <= MOST_STEPS:
            raise ParameterError(
                f"An anneal of {self.nanoseconds / 1000:g} µs needs over {MOST_STEPS:,} steps for this model; "
                "give a shorter time, such as 0.03 µs, or smaller biases."
            )

    def __len__(self) -> int:
        return int(self.counts.sum())

    def refined(self, factor: float) -> "Steps":
        return Steps(self.schedule, self.nanoseconds, self.edges, np.ceil(self.counts * factor))

    def until(self, s: Array) -> list[int]:
        """How many steps lead up to each of these edges."""
        return self._starts[self.edges.searchsorted(s)].astype(int).tolist()

    def s_after(self, steps: Array | int) -> Array:
        return np.asarray(np.interp(steps, self._starts, self.edges))

    def turns_and_angles(self, first: int, last: int) -> tuple[Array, Array]:
        """Of some steps, for `StateVector.step`. Each phase runs from the middle of the step before.

        That joins two half steps into one. The last half is never applied, as a phase changes no probability.
        """
        ends = self.s_after(np.arange(first - 1, last + 1))
        middles = (ends[:-1] + ends[1:]) / 2
        turns = -self.nanoseconds / 2 * np.diff(self.schedule.b_integral(middles))
        return turns, math.pi * self.nanoseconds * self.schedule.a(middles[1:]) * np.diff(ends[1:])

    @property
    def _starts(self) -> Array:
        return np.append(0, np.cumsum(self.counts))


def integrate(
    model: Ising,
    schedule: Schedule,
    nanoseconds: float,
    stops: Array,
    *,
    threads: int,
    interrupted: Callable[[], bool],
    progress: Callable[[int, int], object],
) -> Course:
    """The probabilities at `stops`, which are rising values of s. `progress` takes the steps done and planned."""
    steps = Steps.first_guess(model, schedule, nanoseconds, stops)
    refinement = _LEAST_REFINEMENT
    done, planned = 0, len(steps) + len(steps.refined(refinement))
    probabilities = np.zeros((len(stops), 2**model.spins), np.float32)
    agreements = 0
    with ThreadPoolExecutor(threads) as pool:
        state = StateVector(model, pool, threads)
        for run in count():
            state.start()
            change = 0.0
            for stop, (start, end) in enumerate(pairwise([0, *steps.until(stops)])):
                for first, last in _batches(start, end, state.size):
                    if interrupted():
                        probabilities[stop] = state.probabilities()
                        reached = np.append(stops[:stop], steps.s_after(first))
                        return Course(reached, probabilities[: stop + 1], first, None)
                    state.step(*steps.turns_and_angles(first, last))
                    progress(done + last, planned)
                change = max(change, _replace(probabilities[stop], state.probabilities()))
            done += len(steps)
            if run:
                error = change / (refinement**2 - 1)  # as it falls with the square of the step
                agreements = agreements + 1 if error <= TOLERANCE else 0
                # With few states in play, two wrong runs can agree by chance. A quick anneal is run once more.
                if agreements >= (2 if len(steps) * state.size < _WORK_WORTH_CONFIRMING else 1):
                    break
                refinement = min(
                    max(_MARGIN * math.sqrt(error / TOLERANCE), _LEAST_REFINEMENT), _MOST_REFINEMENT
                )
                planned += len(steps.refined(refinement))
            steps = steps.refined(refinement)
    return Course(stops, probabilities, len(steps), error)


def _batches(start: int, end: int, states: int) -> Iterator[tuple[int, int]]:
    size = min(max(_WORK_BETWEEN_CHECKS // states, 1), _MOST_STEPS_AT_ONCE)
    return ((first, min(first + size, end)) for first in range(start, end, size))


def _replace(old: Array, new: Array) -> float:
    """Overwrites one distribution with another, and gives the total variation between them."""
    old -= new
    distance = float(np.abs(old, out=old).sum(dtype=float)) / 2
    old[:] = new
    return distance
