"""The `qpu` and `qpu-sim` solvers. The models of a round share one submission."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from routing.samplers.chip.chip import Chip
from routing.samplers.chip.embedding import Embedding, Load, embed
from routing.samplers.chip.floor_plan import guessed_positions
from routing.samplers.chip.growing import load_kernel
from routing.samplers.chip.leap import LeapChip
from routing.samplers.chip.problem import Placed, lay_out, links_wanted
from routing.samplers.chip.simulated import simulated_chip
from routing.samplers.job import Capacity, Job
from routing.samplers.lanes import Samples, pack
from routing.samplers.options import DEFAULT_ANNEAL_MICROSECONDS, SamplerOptions
from routing.samplers.solver import Solver
from routing.support.arrays import Array, offsets
from routing.support.errors import RoutingError, SolverError


def on_leap(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    own_sampler = None if isinstance(options.solver, str) else options.solver
    return ChipSolver(LeapChip(options.topology, own_sampler), options, must_stop)


def on_simulated_chip(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    if isinstance(options.solver, str):
        return ChipSolver(simulated_chip(options.topology or "pegasus"), options, must_stop)
    chip = options.solver._chip  # a caller's own SimulatedChipSampler
    if options.topology not in (None, chip.topology):
        raise SolverError(f"The sampler is not a {options.topology} chip; leave the topology out.")
    return ChipSolver(chip, options, must_stop)


class ChipSolver(Solver):
    """Each read of each copy of a model is one sample. A chain strength is in the model's own units."""

    is_chip = True

    def __init__(self, chip: Chip, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(None, options, must_stop)
        self.chip = chip
        self.capacity = Capacity(qubits=len(chip.graph), is_rationed=True)
        self.anneal_time = options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS
        shortest, longest = self.chip.properties.get("annealing_time_range", (0.0, np.inf))
        if not shortest <= self.anneal_time <= longest:
            self.close()
            raise RoutingError(
                f"An anneal time of {self.anneal_time:g} µs is outside the range of {self.chip.name}; "
                f"give {shortest:g} to {longest:g} µs."
            )
        load_kernel()
        self._chains_read = self._chains_broken = 0
        self._largest = np.zeros((0, 0), np.int64)  # the chains' lengths in each copy of the largest model

    @property
    def is_queued(self) -> bool:
        return self.chip.is_queued

    def sample(self, jobs: Sequence[Job]) -> list[Samples]:
        anneal = self._with_options(jobs[0].anneal)
        microseconds = anneal.microseconds or self.anneal_time
        # Once before the embedding, which may be slow, and again when the qubits are known.
        self.allowance.check(self.access_seconds(anneal.reads, microseconds, len(jobs[0].free_variables)))
        placed = self._place(jobs)
        qubits = sum(len(each.embedding.qubits) for each in placed)
        self.allowance.check(self.access_seconds(anneal.reads, microseconds, qubits))

        snapshots = max(job.anneal.snapshots for job in jobs[: len(placed)])
        parts = [
            self._submit(placed, reads, microseconds, snapshots)
            for reads in self._split(anneal.reads, microseconds, qubits)
        ]
        votes = np.concatenate([votes for votes, _ in parts], axis=1)
        counts = np.concatenate([counts for _, counts in parts])
        self._chains_read += int(counts.sum()) * votes.shape[2]
        self._chains_broken += int((np.abs(votes[-1]) < 1).sum(axis=1) @ counts)
        starts = offsets(np.array([each.embedding.chain_lengths.size for each in placed]))
        return [
            _samples_of(job, each.embedding, votes[:, :, first:last], counts)
            for job, each, first, last in zip(jobs, placed, starts, starts[1:], strict=False)
        ]

    def access_seconds(
        self, reads: int, microseconds: float | None = None, qubits: int | None = None
    ) -> float:
        microseconds, qubits = microseconds or self.anneal_time, qubits or len(self.chip.graph)
        jobs = self._split(reads, microseconds, qubits)
        return sum(self.chip.job_seconds(qubits, each, microseconds) for each in jobs)

    def report(self) -> dict[str, Any]:
        lengths = self._largest[0].tolist() if len(self._largest) else []
        return {
            **self._usage(),
            "chip": self.chip.name,
            "simulated": self.chip.simulated,
            "topology": self.chip.topology,
            "chip_qubits": len(self.chip.graph),
            "copies": len(self._largest),
            "physical_qubits": sum(lengths),
            "mean_chain_length": float(np.mean(lengths or [0])),
            "max_chain_length": max(lengths, default=0),
            "chain_length_counts": np.bincount(lengths, minlength=1)[1:].tolist(),
            "chain_break_fraction": self._chains_broken / max(self._chains_read, 1),
            "anneal_time": self.anneal_time,
        }

    def close(self) -> None:
        self.chip.close()

    def _place(self, jobs: Sequence[Job]) -> list[Placed]:
        start, self.is_embedding = time.perf_counter(), True
        try:
            loads = [_load_of(job) for job in jobs]
            embeddings = embed(self.chip, loads, self.rng, self.must_stop)
        finally:
            self.embedding_seconds += time.perf_counter() - start
            self.is_embedding = False
        if not self.chip.simulated and self.must_stop():
            raise SolverError("The solve was stopped before its job was sent; allow more time.")
        for job, embedding in zip(jobs, embeddings, strict=False):
            job.embedding = embedding.within(len(job.linear), job.free_variables)
            self._largest = max(self._largest, embedding.chain_lengths, key=lambda lengths: lengths.shape[1])
        return [
            Placed(load.model, embedding, job.anneal.couplings_are_costs)
            for job, load, embedding in zip(jobs, loads, embeddings, strict=False)
        ]

    def _split(self, reads: int, microseconds: float, qubits: int) -> list[int]:
        """Jobs that each keep within the chip's limits on reads and on time."""
        limits = self.chip.properties
        longest = 0.98 * limits.get("problem_run_duration_range", (0, 1e6))[1] / 1e6
        one, two = (self.chip.job_seconds(qubits, count, microseconds) for count in (1, 2))
        most = max(
            1, min(limits.get("num_reads_range", (1, reads))[1], int((longest - one) / (two - one)) + 1)
        )
        return [min(most, reads - done) for done in range(0, reads, most)]

    def _submit(
        self, placed: Sequence[Placed], reads: int, microseconds: float, snapshots: int
    ) -> tuple[Array, Array]:
        """The chains' votes in each snapshot and at the end, and how often each read occurred."""
        problem = lay_out(placed, self.options.chain_strength, self.rng)
        self.allowance.submissions += 1
        seed = int(self.rng.integers(2**31))
        answer = self.chip.run(problem.to_bqm(), reads, microseconds, seed, self.must_stop, snapshots)
        self.allowance.spend(answer.seconds, self.chip.job_seconds(len(problem.qubits), reads, microseconds))

        record, column = answer.samples.record, answer.samples.variables.index
        finished = record.sample[:, [column(qubit) for qubit in problem.qubits.tolist()]]
        return np.stack(
            [problem.votes(spins) for spins in (*answer.snapshots, finished)]
        ), record.num_occurrences


def _load_of(job: Job) -> Load:
    variables = job.free_variables
    model = job.present_model.among(variables)
    positions = job.positions()[variables] if job.positions else guessed_positions(model)
    links = links_wanted(model) if job.anneal.couplings_are_costs else np.ones(len(model.values))
    return Load(model, positions, links, job.anneal.most_copies)


def _samples_of(job: Job, embedding: Embedding, votes: Array, counts: Array) -> Samples:
    copies, size = embedding.chain_lengths.shape
    votes = (votes if job.anneal.snapshots else votes[-1:]).reshape(-1, copies * len(counts), size)
    rows = np.zeros((*votes.shape[:2], len(job.linear)), np.int8)
    rows[:, :, job.free_variables] = votes > 0  # a tie counts as off, as most variables are
    return Samples.from_rows(
        rows[-1],
        np.repeat(counts, copies),
        snapshots=[pack(each) for each in rows[:-1]],
        broken_chains=(np.abs(votes[-1]) < 1).mean(axis=1),
    )
