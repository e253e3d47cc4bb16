"""What the solver needs to know about a chip."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import dimod
import networkx as nx
import numpy as np

from routing.samplers.chip.tiles import Lattice
from routing.support.arrays import Array


class Answer(NamedTuple):
    samples: dimod.SampleSet  # of spins on the physical qubits
    seconds: float  # of access time
    snapshots: Sequence[
        Array
    ] = ()  # the reads' spins on the way, in the problem's order; only a simulation has them


class Chip:
    """`properties` are as a D-Wave solver gives them."""

    simulated: bool
    is_queued = False  # a job is waiting for its turn

    def __init__(self, name: str, graph: nx.Graph, properties: Mapping[str, Any]) -> None:
        self.name, self.graph, self.properties = name, graph, properties
        self.topology = str(properties.get("topology", {}).get("type", "unknown"))

    @cached_property
    def couplers(self) -> Array:
        return np.unique(np.sort(np.array(self.graph.edges, np.int64).reshape(-1, 2), axis=1), axis=0)

    @cached_property
    def fingerprint(self) -> str:
        """Changes when a qubit or coupler is taken out of service."""
        return hashlib.sha256(self.couplers.tobytes()).hexdigest()

    @cached_property
    def layout(self) -> dict[int, tuple[float, float]]:
        """Where each qubit lies; empty for a topology that we cannot draw."""
        import dwave.graphs

        draw = getattr(dwave.graphs, f"{self.topology}_layout", None)
        return {qubit: (float(x), float(y)) for qubit, (x, y) in draw(self.graph).items()} if draw else {}

    @cached_property
    def lattice(self) -> Lattice | None:
        return Lattice.of(self.graph, self.topology)

    def job_seconds(self, qubits: int, reads: int, anneal_time: float) -> float:
        raise NotImplementedError

    def run(
        self,
        problem: dimod.BinaryQuadraticModel,
        reads: int,
        anneal_time: float,
        seed: int,
        must_stop: Callable[[], bool],
        snapshots: int = 0,
    ) -> Answer:
        raise NotImplementedError

    def close(self) -> None:
        pass
