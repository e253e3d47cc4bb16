"""The hop formulation (§IV): a variable for each junction at each position along the route."""

from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any, Self

import networkx as nx
import numpy as np
from scipy import sparse

from routing.extract.graph import Graph
from routing.extract.piece import Piece
from routing.qubo.constraints import with_couplers
from routing.qubo.formulation import Formulation, Request, sum_of_costs
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted
from routing.support.model import Model

MAX_COUPLERS = 3_000_000
_DEFAULT_BUDGET = 120
_SPARE_HOPS = 2  # beyond the known route's


class Hop(Formulation):
    """Routes of at most `hops` junctions. Variables go position by position."""

    variable_order = "step by step"
    qubits_per_variable = 40  # it needs a clique, and a large one's chains are too long to anneal
    exact = False
    hops: int

    def __init__(self, graph: Graph, hops: int, *, two_way: bool = False) -> None:
        self.graph = graph
        self.hops = hops
        self.size = graph.count * hops
        self._two_way = two_way  # each pair of arcs stands for one edge

    @classmethod
    def for_piece(cls, piece: Piece, request: Request) -> Sequence[Self]:
        if request.hops:
            return [cls(piece, request.hops)]
        known_hops = int(np.isin(piece.junctions, request.route_junctions()).sum())
        return [cls(piece, hops) for hops in cls._hops_to_try(piece, known_hops, request)]

    @classmethod
    def _hops_to_try(cls, piece: Piece, known_hops: int, request: Request) -> Sequence[int]:
        is_tiny = piece.count**2 <= _DEFAULT_BUDGET // 2
        return [piece.count if is_tiny else min(known_hops + _SPARE_HOPS, piece.count)]

    @classmethod
    def for_graph(cls, graph: Graph, given: nx.Graph, hops: int | None) -> Self:
        if hops is None and cls.exact:
            raise RoutingError("The hop-exact model needs the number of vertices in the route; give `hops`.")
        hops = graph.count if hops is None else hops
        if not isinstance(hops, Integral) or hops < 2:
            raise RoutingError(
                f"hops is {quoted(hops)}; give the number of vertices in the route, at least 2."
            )
        if cls.exact and hops > graph.count:
            raise RoutingError(
                f"No route visits {hops} distinct vertices in a graph of {graph.count}; lower `hops`."
            )
        return cls(graph, int(hops), two_way=not given.is_directed())

    @classmethod
    def untrimmed_size(cls, junctions: int, arcs: int, hops: int | None) -> int:
        return junctions * (hops or junctions)

    @classmethod
    def default_budget(cls, request: Request) -> int | None:
        return max(_DEFAULT_BUDGET, 2 * (request.hops or 0) ** 2)

    def fits(self, budget: int) -> bool:
        return self.size <= budget and self.couplers <= MAX_COUPLERS

    @property
    def holds_every_route(self) -> bool:
        return not self.graph.has_choice or (not self.exact and self.hops >= self.graph.count)

    @property
    def hop_limit(self) -> str:
        return f"{'exactly' if self.exact else 'at most'} {self.hops} junctions"

    @property
    def couplers(self) -> int:
        """At most this many."""
        count, length = self.graph.count, self.hops
        revisits = count * length * (length - 1) // 2 if self.exact else 0
        return count * (count - 1) * (3 * length - 2) // 2 + revisits

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        return [(name, position) for position in range(1, self.hops + 1) for name in names]

    def short_label(self, label: Any) -> str:
        return "@".join(map(str, label))

    def positions(self, xy: Array) -> Array:
        return np.column_stack(np.divmod(np.arange(self.size), self.graph.count)).astype(float)

    def paper_penalty(self) -> float:
        copies = 1 + self._two_way
        total = sum_of_costs(self.graph.cost / copies)
        # The paper asks for more than the sum. That matters only if one route could use every edge with a cost.
        return total * 1.125 if np.count_nonzero(self.graph.cost > 0) < copies * self.graph.count else total

    def build(self, penalty: float, costs: Array | None = None) -> Model:
        """Equations (3) to (8). The at-most form drops (4), and lets a route wait at a junction for nothing."""
        graph, count, length = self.graph, self.graph.count, self.hops
        if self.couplers > MAX_COUPLERS:
            raise RoutingError(
                f"A hop model of {count:,} junctions and {length:,} positions has {self.size:,} variables and "
                f"{self.couplers:,} couplers, over the limit of {MAX_COUPLERS:,} couplers; "
                "use fewer hops, a smaller graph or an edge formulation."
            )
        step = np.full((count, count), penalty, float)
        np.fill_diagonal(step, 0.0)
        step[graph.tail, graph.head] = graph.cost if costs is None else costs
        couplers = sparse.kron(sparse.eye_array(length, k=1), sparse.csr_array(step), "csr")
        couplers += sparse.kron(
            sparse.eye_array(length), np.triu(np.full((count, count), 2.0 * penalty), 1), "csr"
        )
        if self.exact:
            couplers += sparse.kron(
                np.triu(np.full((length, length), penalty), 1), sparse.eye_array(count), "csr"
            )
        linear = np.full(self.size, -penalty, float)
        linear[[graph.source, self.size - count + graph.target]] -= penalty
        return with_couplers(linear, couplers, penalty * (length + 2))

    def switched_on(self, sample: Array) -> Array:
        on = sample.reshape(self.hops, -1) > 0
        return np.flatnonzero((on[:-1, self.graph.tail] & on[1:, self.graph.head]).any(axis=0))

    def decode(self, sample: Array) -> Array | None:
        on = sample.reshape(self.hops, -1) > 0
        walk = on.argmax(axis=1).tolist()
        if (on.sum(axis=1) != 1).any() or (walk[0], walk[-1]) != (self.graph.source, self.graph.target):
            return None
        return None if self.exact and len(set(walk)) < self.hops else self.graph.arcs_along(walk)


class ExactHop(Hop):
    """Routes of exactly `hops` junctions, so each P near the known route's needs a model of its own."""

    exact = True

    @classmethod
    def _hops_to_try(cls, piece: Piece, known_hops: int, request: Request) -> Sequence[int]:
        if not (request.is_tuned and piece.has_choice):
            return [known_hops]
        most = min(known_hops + _SPARE_HOPS, piece.count)
        fewest = max(known_hops - _SPARE_HOPS, 2)
        return range(most, fewest - 1, -1)
