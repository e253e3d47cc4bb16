"""The hop formulation (§IV): a variable for each junction at each position along the route."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from routing.arrays import Array
from routing.errors import RoutingError
from routing.extract.graph import Graph
from routing.qubo.model import Model, sum_of_costs, with_couplers

MAX_COUPLERS = 3_000_000


class Hop:
    """Routes of at most `positions` junctions or, if `exact`, of just that many. Variables go position by position."""

    def __init__(self, graph: Graph, positions: int, *, exact: bool, two_way: bool = False) -> None:
        self.graph, self.length, self.exact = graph, positions, exact
        self.size = graph.count * positions
        self._two_way = two_way  # each pair of arcs stands for one edge

    @property
    def couplers(self) -> int:
        """At most this many."""
        count, length = self.graph.count, self.length
        revisits = count * length * (length - 1) // 2 if self.exact else 0
        return count * (count - 1) * (3 * length - 2) // 2 + revisits

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        return [(name, position) for position in range(1, self.length + 1) for name in names]

    def positions(self, xy: Array) -> Array:
        return np.column_stack(np.divmod(np.arange(self.size), self.graph.count)).astype(float)

    def paper_penalty(self) -> float:
        copies = 1 + self._two_way
        total = sum_of_costs(self.graph.cost / copies)
        # The paper asks for more than the sum. That matters only if one route could use every edge with a cost.
        return total * 1.125 if np.count_nonzero(self.graph.cost > 0) < copies * self.graph.count else total

    def build(self, penalty: float, costs: Array | None = None) -> Model:
        """Equations (3) to (8). The at-most form drops (4), and lets a route wait at a junction for nothing."""
        graph, count, length = self.graph, self.graph.count, self.length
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
        on = sample.reshape(self.length, -1) > 0
        return np.flatnonzero((on[:-1, self.graph.tail] & on[1:, self.graph.head]).any(axis=0))

    def decode(self, sample: Array) -> Array | None:
        on = sample.reshape(self.length, -1) > 0
        walk = on.argmax(axis=1).tolist()
        if (on.sum(axis=1) != 1).any() or (walk[0], walk[-1]) != (self.graph.source, self.graph.target):
            return None
        return None if self.exact and len(set(walk)) < self.length else self.graph.arcs_along(walk)
