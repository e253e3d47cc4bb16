"""A caller's own sampler, which may run on a QPU or on one of Leap's hybrid solvers."""

from collections.abc import Callable, Sequence
from typing import Any

import dimod
import numpy as np

from routing.samplers.billing import least_hybrid_charge
from routing.samplers.catalog import hybrid_inside, qpu_inside, samplers_inside
from routing.samplers.chip.cost import job_seconds
from routing.samplers.chip.leap import Watch
from routing.samplers.job import Capacity, Job
from routing.samplers.lanes import Samples
from routing.samplers.options import SamplerOptions
from routing.samplers.solver import Solver
from routing.support.arrays import offsets
from routing.support.model import side_by_side

_USUAL_QUBITS = 4_500
_USUAL_ANNEAL_MICROSECONDS = 20.0  # Ocean's default
_QUBITS_PER_SHARED_VARIABLE = 12  # the sampler embeds with minorminer, which is slow on a crowded chip
_HYBRID_ROOM = 50_000  # in qubits, as if it were a chip


def any_sampler(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return Solver(options.solver, options, must_stop)


class _BilledSolver(Solver):
    """Each call is paid for, so small models are joined into one. A job is cancelled if the solve is stopped."""

    def __init__(self, options: SamplerOptions, must_stop: Callable[[], bool], capacity: Capacity) -> None:
        super().__init__(options.solver, options, must_stop, warm=False)
        self.capacity = capacity
        self._watch = Watch(options.solver_name)

    @property
    def is_queued(self) -> bool:
        return self._watch.is_queued

    def sample(self, jobs: Sequence[Job]) -> list[Samples]:
        shared = (self.capacity.qubits or 0) // _QUBITS_PER_SHARED_VARIABLE
        # The caller sees a joined model as one, so it must keep within the budget too.
        room = min(filter(None, (shared, self.capacity.variables, getattr(self.options, "budget", None))))
        starts = offsets(np.array([len(job.free_variables) for job in jobs]))
        jobs = jobs[: max(1, int(np.searchsorted(starts, room, "right")) - 1)]
        joined = side_by_side([job.present_model.among(job.free_variables) for job in jobs])
        rows, counts, _ = self._call(joined, self._with_options(jobs[0].anneal))
        answers = []
        for job, first, last in zip(jobs, starts, starts[1:], strict=False):
            own = np.zeros((len(rows), len(job.linear)), np.int8)
            own[:, job.free_variables] = rows[:, first:last]
            answers.append(Samples.from_rows(own, counts))
        return answers

    def _ask(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]) -> dimod.SampleSet:
        def sample() -> dimod.SampleSet:
            answer = self.sampler.sample(bqm, **parameters)
            answer.resolve()
            return answer

        return self._watch.call(sample, list(samplers_inside(self.sampler)), self.must_stop)


class SelfEmbeddingChip(_BilledSolver):
    """Such as `EmbeddingComposite(DWaveSampler())` or `DWaveCliqueSampler()`."""

    is_chip = True

    def __init__(self, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        properties = qpu_inside(options.solver) or {}
        cliques = (getattr(each, "largest_clique_size", None) for each in samplers_inside(options.solver))
        capacity = Capacity(
            variables=min(filter(None, cliques), default=None),
            qubits=len(properties.get("qubits", ())) or _USUAL_QUBITS,
            is_rationed=True,
        )
        super().__init__(options, must_stop, capacity)
        self._timing = properties.get("problem_timing_data")

    def access_seconds(self, reads: int) -> float:
        microseconds = self.options.anneal_time or _USUAL_ANNEAL_MICROSECONDS
        return job_seconds(reads, microseconds, self.options.topology, self._timing)


class Hybrid(_BilledSolver):
    """Such as `LeapHybridSampler()`, which bills some seconds for any model, however small."""

    def __init__(self, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(options, must_stop, Capacity(qubits=_HYBRID_ROOM, is_rationed=True))

    def access_seconds(self, reads: int) -> float:
        return self._estimate(dimod.BQM(1, dimod.BINARY), reads)

    def _estimate(self, bqm: dimod.BinaryQuadraticModel, reads: int) -> float:
        return least_hybrid_charge(hybrid_inside(self.sampler), bqm)
