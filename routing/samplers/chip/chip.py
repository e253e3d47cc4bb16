"""What the solver needs to know about a chip."""

import hashlib
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import dimod
import networkx as nx
import numpy as np

from routing.samplers.chip.growing import Links, links_of
from routing.support.arrays import Array

_CLIQUE_STEP = 4
_MOST_CLIQUES = 16


class Answer(NamedTuple):
    samples: dimod.SampleSet  # of spins on the physical qubits
    seconds: float  # of access time
    snapshots: Sequence[
        Array
    ] = ()  # the reads' spins on the way, in the problem's order; only a simulation has them


class Chip:
    """`properties` are as a D-Wave solver gives them."""

    simulated: bool

    def __init__(self, name: str, graph: nx.Graph, properties: Mapping[str, Any]) -> None:
        self.name, self.graph, self.properties = name, graph, properties
        self.topology = str(properties.get("topology", {}).get("type", "unknown"))
        self._cliques: dict[int, list[list[list[int]]]] = {}  # by size; an empty one says that no more fit
        self._clique_lock = threading.Lock()

    @property
    def is_queued(self) -> bool:
        """Whether a job is waiting for its turn."""
        return False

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
    def qubits(self) -> Array:
        """Those that can be part of a chain. A real chip may list a few that are cut off from the rest."""
        return np.array(sorted(max(nx.connected_components(self.graph), key=len)))

    @cached_property
    def links(self) -> Links:
        """The couplers among `qubits`, by their places in it."""
        pairs = np.searchsorted(self.qubits, self.couplers[np.isin(self.couplers[:, 0], self.qubits)])
        return links_of(len(self.qubits), *pairs.T)[0]

    @cached_property
    def places(self) -> Array:
        """Where each of `qubits` lies, in units of a usual coupler's length."""
        places = np.array([self.layout[qubit] for qubit in self.qubits.tolist()])
        tails = np.repeat(places, np.diff(self.links.starts), axis=0)
        return places / np.hypot(*(tails - places[self.links.ends]).T).mean()

    def cliques(self, size: int, count: int) -> list[list[list[int]]]:
        """Up to `count` sets of chains that share no qubit. Each holds any model of `size` variables, or a few more."""
        from minorminer import busclique

        size = -(-size // _CLIQUE_STEP) * _CLIQUE_STEP
        with self._clique_lock:
            found = self._cliques.setdefault(size, [])
            while self.layout and len(found) < min(count, _MOST_CLIQUES) and [] not in found:
                free = self.graph.copy()
                free.remove_nodes_from(qubit for chains in found for chain in chains for qubit in chain)
                chains = busclique.find_clique_embedding(size, free, seed=1, use_cache=False)
                found.append([list(chain) for chain in chains.values()])
            return [chains for chains in found[:count] if chains]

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
