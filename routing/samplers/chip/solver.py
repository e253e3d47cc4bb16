"""The `qpu` and `qpu-sim` solvers. Models arrive in units of their penalty."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import dimod
import numpy as np
from dwave.embedding import EmbeddedStructure

from routing.samplers.chip.chip import Chip
from routing.samplers.chip.embedding import Chains, find_chains
from routing.samplers.chip.leap import LeapChip
from routing.samplers.chip.simulated import simulated_chip
from routing.samplers.lanes import Samples
from routing.samplers.options import DEFAULT_ANNEAL_MICROSECONDS, SamplerOptions
from routing.samplers.session import Anneal, Session
from routing.samplers.solver import Solver
from routing.support.arrays import Array, offsets
from routing.support.errors import AllowanceSpentError, RoutingError
from routing.support.model import Model

_QUBITS_PER_VARIABLE = 10
_CHAIN_STRENGTH, _WEAKEST_CHAIN = 0.8, 0.5


def on_leap(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return ChipSolver(LeapChip(options.topology), options, must_stop)


def on_simulated_chip(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return ChipSolver(simulated_chip(options.topology or "pegasus"), options, must_stop)


class ChipSolver(Solver):
    is_chip = True

    def __init__(self, chip: Chip, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(None, options, must_stop)
        self.chip = chip
        self.default_budget = len(self.chip.graph) // _QUBITS_PER_VARIABLE
        self.anneal_time = options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS
        shortest, longest = self.chip.properties.get("annealing_time_range", (0.0, np.inf))
        if not shortest <= self.anneal_time <= longest:
            self.close()
            raise RoutingError(
                f"An anneal time of {self.anneal_time:g} µs is outside the range of {self.chip.name}; "
                f"give {shortest:g} to {longest:g} µs."
            )
        self.submissions = self.chains_read = self.chains_broken = 0
        self.seconds = 0.0
        self.largest: Chains = []

    def open(self, model: Model, anneal: Anneal, positions: Array, states: Array | None = None) -> Session:
        reads = self.options.reads or anneal.reads
        self.check_allowance(
            len(model.linear), self.split(len(model.linear), reads)
        )  # before the long search
        return _ChipSession(self, model, reads, find_chains(self.chip, model, positions, self.must_stop))

    def split(self, qubits: int, reads: int) -> list[int]:
        """Jobs that each keep within the chip's limits on reads and on time."""
        limits = self.chip.properties
        longest = 0.98 * limits.get("problem_run_duration_range", (0, 1e6))[1] / 1e6
        one, two = (self.chip.job_seconds(qubits, count, self.anneal_time) for count in (1, 2))
        most = max(
            1, min(limits.get("num_reads_range", (1, reads))[1], int((longest - one) / (two - one)) + 1)
        )
        return [min(most, reads - done) for done in range(0, reads, most)]

    def check_allowance(self, qubits: int, jobs: list[int]) -> None:
        needed = sum(self.chip.job_seconds(qubits, reads, self.anneal_time) for reads in jobs)
        cap = self.options.cap_seconds
        if self.seconds + needed > cap:
            fault = (
                "is spent" if self.submissions else f"is less than the {needed:.2g} s that one round needs"
            )
            raise AllowanceSpentError(
                f"The cap of {cap:g} s of QPU time {fault}; raise the QPU time to go on."
            )

    def report(self) -> dict[str, Any]:
        lengths = [len(chain) for chain in self.largest]
        return {
            "chip": self.chip.name,
            "simulated": self.chip.simulated,
            "topology": self.chip.topology,
            "chip_qubits": len(self.chip.graph),
            "physical_qubits": sum(lengths),
            "mean_chain_length": float(np.mean(lengths or [0])),
            "max_chain_length": max(lengths, default=0),
            "chain_length_counts": np.bincount(lengths, minlength=1)[1:].tolist(),
            "chain_break_fraction": self.chains_broken / max(self.chains_read, 1),
            "submissions": self.submissions,
            "anneal_time": self.anneal_time,
            "access_seconds": self.seconds,
            "cap_seconds": self.options.cap_seconds,
        }

    def close(self) -> None:
        self.chip.close()


class _ChipSession:
    def __init__(self, solver: ChipSolver, model: Model, reads: int, chains: Chains) -> None:
        self._solver, self._model, self._chains = solver, model, chains
        self._qubits = sum(map(len, chains))
        self._jobs = solver.split(self._qubits, reads)
        used = solver.chip.graph.subgraph(qubit for chain in chains for qubit in chain)
        self._embedded = EmbeddedStructure(sorted(map(sorted, used.edges)), dict(enumerate(chains)))
        if self._qubits > sum(map(len, solver.largest)):
            solver.largest = chains

    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        solver = self._solver
        variables = (
            np.arange(len(linear)) if movable is None or not len(movable) else movable.astype(np.int64)
        )
        model, chains = (
            replace(self._model, linear=linear).among(variables),
            [self._chains[each] for each in variables],
        )
        solver.check_allowance(sum(map(len, chains)), self._jobs)
        logical = model.to_bqm(variables.tolist()).change_vartype(dimod.SPIN, inplace=False)
        strengths = solver.options.chain_strength or dict(
            zip(logical.variables, _chain_strengths(model), strict=True)
        )
        problem = self._embedded.embed_bqm(logical, chain_strength=strengths)
        problem.offset = 0.0
        problem.scale(_largest_scale(problem, solver.chip))
        rows, counts = [], []
        for reads in self._jobs:
            solver.submissions += 1
            seed = int(solver.rng.integers(2**31))
            answer = solver.chip.run(problem, reads, solver.anneal_time, seed, solver.must_stop)
            solver.seconds += answer.seconds
            votes, occurrences = _votes(answer.samples, chains), answer.samples.record.num_occurrences
            solver.chains_read += int(occurrences.sum()) * len(chains)
            solver.chains_broken += int((np.abs(votes) < 1).sum(axis=1) @ occurrences)
            rows.append(np.zeros((len(votes), len(linear)), np.int8))
            rows[-1][:, variables] = votes > 0  # a tie counts as off, as most variables are
            counts.append(occurrences)
        return Samples.from_rows(np.vstack(rows), np.concatenate(counts))


def _chain_strengths(model: Model) -> Array:
    """Each chain is as strong as the typical pull of its own couplers, and no stronger: a stiff chain freezes early."""
    ends, squares = np.append(model.rows, model.columns), np.tile(np.square(model.values / 4), 2)
    return np.maximum(
        _CHAIN_STRENGTH * np.sqrt(np.bincount(ends, squares, len(model.linear))), _WEAKEST_CHAIN
    )


def _votes(samples: dimod.SampleSet, chains: Chains) -> Array:
    """The mean spin of each chain in each read."""
    sizes = np.array([len(chain) for chain in chains])
    spins = samples.record.sample[:, [samples.variables.index(qubit) for chain in chains for qubit in chain]]
    return np.add.reduceat(spins.astype(np.int64), offsets(sizes)[:-1], axis=1) / sizes


def _largest_scale(problem: dimod.BinaryQuadraticModel, chip: Chip) -> float:
    """The factor that brings the problem to the edge of the chip's ranges."""
    limits = chip.properties
    biases, (rows, columns, couplings), *_ = problem.to_numpy_vectors()
    ends, both = np.append(rows, columns).astype(np.int64), np.append(couplings, couplings)
    totals = np.concatenate([np.bincount(ends, side(both, 0)) for side in (np.minimum, np.maximum)])
    total_range = (
        limits.get("per_group_coupling_range") or limits.get("per_qubit_coupling_range") or (-np.inf, np.inf)
    )
    ranges = (limits["h_range"], limits.get("extended_j_range") or limits["j_range"], total_range)
    excess = max(
        max(values.min(initial=0) / low, values.max(initial=0) / high)
        for values, (low, high) in zip((biases, couplings, totals), ranges, strict=True)
    )
    return float((1 - 1e-9) / excess) if excess else 1.0
