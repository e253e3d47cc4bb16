"""A simulated chip: a real topology and real limits, control noise, and our annealer on the physical qubits.

It is classical. It shows what chains and noise do to a model, and nothing about quantum dynamics.
"""

from collections.abc import Callable
from copy import copy
from functools import cache
from typing import NamedTuple

import dimod
import networkx as nx
import numpy as np

from routing.samplers.annealing import AnnealingSampler
from routing.samplers.chip import cost
from routing.samplers.chip.chip import Answer, Chip
from routing.samplers.lanes import unpack

# Published figures, in the chip's own units. The noise is a standard deviation, and is drawn afresh for each job.
BIAS_NOISE, COUPLING_NOISE = 0.02, 0.015
FINAL_BETAS = {"pegasus": 4.8, "zephyr": 8.6}
# Our own choices. No published figure turns a microsecond into sweeps.
SWEEPS_PER_MICROSECOND = 10
_FIRST_BETA = 0.4

_LIMITS = {
    "h_range": [-4.0, 4.0],
    "j_range": [-1.0, 1.0],
    "extended_j_range": [-2.0, 1.0],
    "per_qubit_coupling_range": [-18.0, 15.0],
    "num_reads_range": [1, 10_000],
    "annealing_time_range": [0.5, 2000.0],
    "problem_run_duration_range": [0.0, 1_000_000.0],
}


class Physics(NamedTuple):
    bias_noise: float
    coupling_noise: float
    final_beta: float


class SimulatedChip(Chip):
    simulated = True

    def __init__(self, name: str, graph: nx.Graph, topology: str) -> None:
        super().__init__(name, graph, {**_LIMITS, "topology": {"type": topology}})
        self._physics = Physics(BIAS_NOISE, COUPLING_NOISE, FINAL_BETAS[topology])

    def with_physics(self, physics: Physics) -> "SimulatedChip":
        """It shares the arrays that describe the layout, which are slow to make."""
        _ = self.places
        other = copy(self)
        other._physics = physics
        return other

    def job_seconds(self, qubits: int, reads: int, anneal_time: float) -> float:
        return cost.job_seconds(reads, anneal_time, self.topology)

    def run(
        self,
        problem: dimod.BinaryQuadraticModel,
        reads: int,
        anneal_time: float,
        seed: int,
        must_stop: Callable[[], bool],
        snapshots: int = 0,
    ) -> Answer:
        rng, qubits = np.random.default_rng(seed), list(problem.variables)
        biases, (rows, columns, couplings), *_ = problem.to_numpy_vectors(qubits)
        biases = biases + rng.normal(0, self._physics.bias_noise, len(biases))
        couplings = couplings + rng.normal(0, self._physics.coupling_noise, len(couplings))
        noisy = dimod.BQM.from_numpy_vectors(
            biases, (rows, columns, couplings), 0, dimod.SPIN, variable_order=qubits
        )
        sweeps = max(2, round(anneal_time * SWEEPS_PER_MICROSECOND))
        betas = min(_FIRST_BETA, self._physics.final_beta), self._physics.final_beta
        samples = AnnealingSampler().sample(
            noisy, reads, sweeps, betas, seed, num_snapshots=snapshots, interrupt_function=must_stop
        )
        on_the_way = [2 * unpack(states)[:reads] - 1 for states in samples.info.get("snapshots", ())]
        return Answer(samples, self.job_seconds(len(qubits), reads, anneal_time), on_the_way)


@cache
def simulated_chip(topology: str) -> SimulatedChip:
    import dwave.graphs

    size = {"pegasus": 16, "zephyr": 12}[topology]
    graph = getattr(dwave.graphs, f"{topology}_graph")(size)
    return SimulatedChip(f"simulated {topology.title()} {size}", graph, topology)
