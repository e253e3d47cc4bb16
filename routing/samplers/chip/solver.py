"""The `qpu` and `qpu-sim` solvers. Models arrive in units of their penalty."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from routing.samplers.chip import mining
from routing.samplers.chip.chip import Chip
from routing.samplers.chip.embedding import Embedding, embed
from routing.samplers.chip.leap import LeapChip
from routing.samplers.chip.problem import lay_out
from routing.samplers.chip.simulated import simulated_chip
from routing.samplers.lanes import Samples, pack
from routing.samplers.options import DEFAULT_ANNEAL_MICROSECONDS, SamplerOptions
from routing.samplers.session import Anneal, RecordedSamples, Session
from routing.samplers.solver import Solver
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.support.model import Model


def on_leap(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    mining.start_early()
    own_sampler = None if isinstance(options.solver, str) else options.solver
    chip = LeapChip(options.topology, own_sampler)
    return ChipSolver(chip, options, must_stop)


def on_simulated_chip(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    mining.start_early()
    return ChipSolver(simulated_chip(options.topology or "pegasus"), options, must_stop)


class ChipSolver(Solver):
    is_chip = True

    def __init__(self, chip: Chip, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(None, options, must_stop)
        self.chip = chip
        self.qubits = len(chip.graph)
        self.anneal_time = options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS
        shortest, longest = self.chip.properties.get("annealing_time_range", (0.0, np.inf))
        if not shortest <= self.anneal_time <= longest:
            self.close()
            raise RoutingError(
                f"An anneal time of {self.anneal_time:g} µs is outside the range of {self.chip.name}; "
                f"give {shortest:g} to {longest:g} µs."
            )
        self.chains_read = self.chains_broken = 0
        self._largest: Embedding | None = None

    @property
    def is_queued(self) -> bool:
        return self.chip.is_queued

    def open(self, model: Model, anneal: Anneal, positions: Array, states: Array | None = None) -> Session:
        anneal = replace(anneal, reads=self.options.reads or anneal.reads)
        # Before the search for an embedding, which may be long.
        self.allowance.check(self.access_seconds(anneal.reads, anneal.microseconds, len(model.linear)))
        self.embedding = embed(self.chip, model, positions, anneal.most_copies, self.must_stop)
        if self._largest is None or len(model.linear) > len(self._largest.copies[0]):
            self._largest = self.embedding
        return _ChipSession(self, model, anneal, self.embedding)

    def split(self, reads: int, microseconds: float, qubits: int) -> list[int]:
        """Jobs that each keep within the chip's limits on reads and on time."""
        limits = self.chip.properties
        longest = 0.98 * limits.get("problem_run_duration_range", (0, 1e6))[1] / 1e6
        one, two = (self.chip.job_seconds(qubits, count, microseconds) for count in (1, 2))
        most = max(
            1, min(limits.get("num_reads_range", (1, reads))[1], int((longest - one) / (two - one)) + 1)
        )
        return [min(most, reads - done) for done in range(0, reads, most)]

    def access_seconds(
        self, reads: int, microseconds: float | None = None, qubits: int | None = None
    ) -> float:
        microseconds, qubits = microseconds or self.anneal_time, qubits or len(self.chip.graph)
        jobs = self.split(reads, microseconds, qubits)
        return sum(self.chip.job_seconds(qubits, each, microseconds) for each in jobs)

    def report(self) -> dict[str, Any]:
        copies = self._largest.copies if self._largest else []
        lengths = [len(chain) for chain in copies[0]] if copies else []
        return {
            **self._usage(),
            "chip": self.chip.name,
            "simulated": self.chip.simulated,
            "topology": self.chip.topology,
            "chip_qubits": len(self.chip.graph),
            "copies": len(copies),
            "physical_qubits": sum(lengths),
            "mean_chain_length": float(np.mean(lengths or [0])),
            "max_chain_length": max(lengths, default=0),
            "chain_length_counts": np.bincount(lengths, minlength=1)[1:].tolist(),
            "chain_break_fraction": self.chains_broken / max(self.chains_read, 1),
            "anneal_time": self.anneal_time,
        }

    def close(self) -> None:
        self.chip.close()


class _ChipSession:
    """Each read of each copy is one sample."""

    def __init__(self, solver: ChipSolver, model: Model, anneal: Anneal, embedding: Embedding) -> None:
        self._solver = solver
        self._model = model
        self._anneal = anneal
        self._embedding = embedding

    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        solver, anneal, embedding = self._solver, self._anneal, self._embedding
        model, variables = replace(self._model, linear=linear), np.arange(len(linear))
        if movable is not None and len(movable):
            variables = movable.astype(np.int64)
            model, embedding = model.among(variables), embedding.among(variables)
        qubits, microseconds = len(embedding.qubits), anneal.microseconds or solver.anneal_time
        solver.allowance.check(solver.access_seconds(anneal.reads, microseconds, qubits))

        jobs = [
            self._submit(model, embedding, reads)
            for reads in solver.split(anneal.reads, microseconds, qubits)
        ]
        votes = np.concatenate([votes for votes, _ in jobs], axis=1)
        counts = np.concatenate([counts for _, counts in jobs])
        solver.chains_read += int(counts.sum()) * len(variables)
        solver.chains_broken += int((np.abs(votes[-1]) < 1).sum(axis=1) @ counts)
        rows = np.zeros((*votes.shape[:2], len(linear)), np.int8)
        rows[:, :, variables] = votes > 0  # a tie counts as off, as most variables are
        finished = Samples.from_rows(rows[-1], counts)
        return RecordedSamples(finished.states, finished.counts, [pack(each) for each in rows[:-1]])

    def _submit(self, model: Model, embedding: Embedding, reads: int) -> tuple[Array, Array]:
        """The chains' votes in each snapshot and at the end, and how often each sample occurred."""
        solver, anneal = self._solver, self._anneal
        microseconds = anneal.microseconds or solver.anneal_time
        problem = lay_out(model, embedding, anneal, solver.options.chain_strength, solver.rng)
        solver.allowance.submissions += 1
        seed = int(solver.rng.integers(2**31))
        answer = solver.chip.run(
            problem.to_bqm(), reads, microseconds, seed, solver.must_stop, anneal.snapshots
        )
        solver.allowance.spend(
            answer.seconds, solver.chip.job_seconds(len(problem.qubits), reads, microseconds)
        )

        record, column = answer.samples.record, answer.samples.variables.index
        finished = record.sample[:, [column(qubit) for qubit in problem.qubits.tolist()]]
        votes = np.stack([problem.votes(spins) for spins in (*answer.snapshots, finished)])
        counts = np.repeat(record.num_occurrences, len(embedding.copies))
        return votes.reshape(len(votes), -1, len(model.linear)), counts
