"""One face for every sampler."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import dimod
import numpy as np

from routing.samplers.annealing import AnnealingSampler
from routing.samplers.billing import Allowance, billed_seconds
from routing.samplers.job import Anneal, Capacity, Job
from routing.samplers.lane_session import LaneSession
from routing.samplers.lanes import Samples, pack, unpack
from routing.samplers.options import SamplerOptions
from routing.support.arrays import LANES, Array
from routing.support.errors import SolverError, first_line
from routing.support.model import Model

_MOST_UNASKED_READS = 64
_SAMPLER_FAULTS = (
    ArithmeticError,
    OSError,
    RuntimeError,
    ValueError,
    MemoryError,
    dimod.exceptions.BinaryQuadraticModelStructureError,
)


class Solver:
    """Any dimod sampler. It is given only the parameters that it lists."""

    is_chip = False

    def __init__(
        self,
        sampler: Any,
        options: SamplerOptions,
        must_stop: Callable[[], bool],
        *,
        warm: bool = True,
        fixed_temperature: float | None = None,
    ) -> None:
        self.sampler = sampler
        self.options = options
        self.must_stop = must_stop
        self._fixed_temperature = fixed_temperature
        self.listed = set(getattr(sampler, "parameters", None) or ())
        self.capacity = Capacity(keeps_states=warm and "initial_states" in self.listed)
        self.rng = np.random.default_rng(options.seed)
        self.allowance = Allowance(options.cap_seconds)
        self.embedding_seconds = 0.0
        self.is_embedding = False

    @property
    def is_queued(self) -> bool:
        return False

    def access_seconds(self, reads: int) -> float:
        """The QPU time that one call is expected to take."""
        return 0.0

    def sample(self, jobs: Sequence[Job]) -> list[Samples]:
        """One round: reads for the first job, and for as many of the next as there is room and time for."""
        answers = [self._sample_one(jobs[0])]
        for job in jobs[1:]:
            if self.allowance.submissions or self.must_stop():  # a call that is billed is a round of its own
                break
            answers.append(self._sample_one(job))
        return answers

    def report(self) -> dict[str, Any] | None:
        """What a chip did. Of a caller's sampler we know only the time that it bills."""
        return self._usage() if self.allowance.submissions else None

    def close(self) -> None:
        pass

    def _sample_one(self, job: Job) -> Samples:
        if job.session is not None:
            return job.session.sample(job.linear, job.movable)
        anneal = self._with_options(job.anneal)
        if anneal.warm and job.states is None:
            job.states = np.zeros((-(-anneal.reads // LANES), len(job.linear)), np.uint32)
        if job.states is not None and type(self.sampler) is AnnealingSampler:
            job.session = LaneSession(job.model, anneal, job.states, self.rng, self.must_stop)
            return self._sample_one(job)
        initial = None if job.states is None else unpack(job.states)[: anneal.reads]
        rows, counts, snapshots = self._call(job.present_model, anneal, initial)
        if initial is not None:
            job.states = pack(
                np.resize(np.repeat(rows, np.minimum(counts, anneal.reads), axis=0), initial.shape)
            )
        return Samples.from_rows(rows, counts, snapshots=snapshots)

    def _with_options(self, anneal: Anneal) -> Anneal:
        fixed = self._fixed_temperature
        return replace(
            anneal,
            reads=self.options.reads or anneal.reads,
            sweeps=self.options.sweeps or anneal.sweeps,
            temperatures=anneal.temperatures if fixed is None else (fixed, fixed),
        )

    def _call(
        self, model: Model, anneal: Anneal, initial: Array | None = None
    ) -> tuple[Array, Array, list[Array]]:
        """The sampler's reads as rows, how often each occurred, and any snapshots. It keeps to the cap."""
        labels = range(len(model.linear))
        offered = {
            "num_reads": anneal.reads,
            "num_sweeps": anneal.sweeps,
            "beta_range": anneal.temperatures and [1 / temperature for temperature in anneal.temperatures],
            "seed": int(self.rng.integers(2**31 - 1)),
            "initial_states": None if initial is None else (initial, labels),
            "interrupt_function": self.must_stop,
            "num_snapshots": anneal.snapshots or None,
            "annealing_time": anneal.microseconds or self.options.anneal_time,
        }
        parameters = {
            name: value for name, value in offered.items() if name in self.listed and value is not None
        }
        bqm = model.to_bqm()
        estimate = self._estimate(bqm, anneal.reads)
        self.allowance.check(estimate)
        try:
            answer = self._ask(bqm, parameters)
            record = answer.record
            columns = [answer.variables.index(label) for label in labels]
        except _SAMPLER_FAULTS as error:
            raise SolverError(
                f"The solver {self.options.solver_name} failed on a model of {len(labels):,} variables "
                f"({first_line(error)}); try a smaller budget or another solver."
            ) from error
        if seconds := billed_seconds(answer) or estimate:
            self.allowance.submissions += 1
            self.allowance.spend(seconds, estimate)
        if len(record) > max(anneal.reads, _MOST_UNASKED_READS):  # an exact solver lists every state
            record = record[np.argsort(record.energy, kind="stable")[: anneal.reads]]
        if not record.num_occurrences.sum():
            return np.zeros((1, len(labels)), np.int8), np.ones(1, np.int64), []
        is_ours = type(self.sampler) is AnnealingSampler
        snapshots = list(answer.info.get("snapshots", ())) if is_ours else []
        return (record.sample[:, columns] > 0).astype(np.int8), record.num_occurrences, snapshots

    def _estimate(self, bqm: dimod.BinaryQuadraticModel, reads: int) -> float:
        return self.access_seconds(reads)

    def _ask(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]) -> dimod.SampleSet:
        return self.sampler.sample(bqm, **parameters)

    def _usage(self) -> dict[str, Any]:
        return {
            "chip": self.options.solver_name,
            "simulated": None,
            "topology": "unknown",
            "chip_qubits": 0,
            "copies": 0,
            "physical_qubits": 0,
            "mean_chain_length": 0.0,
            "max_chain_length": 0,
            "chain_length_counts": [],
            "chain_break_fraction": 0.0,
            "submissions": self.allowance.submissions,
            "anneal_time": self.options.anneal_time,
            "access_seconds": self.allowance.seconds,
            "cap_seconds": self.allowance.cap_seconds,
        }
