"""The undirected edge formulation (§VI): a variable for each edge and junction, and two edges at each junction used."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, Self

import networkx as nx
import numpy as np
from scipy import sparse

from routing.extract.graph import Graph
from routing.extract.piece import Piece
from routing.qubo.constraints import penalised
from routing.qubo.formulation import Formulation, PenaltyTuning, Request, sum_of_costs
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.support.model import Model

_TUNED_BUDGET = 80


class Undirected(Formulation):
    """The junctions' variables come first. The two ends are fixed at 1, as in §IX, unless `end_variables`."""

    # With a share above a half the lowest state is right; lower still, samples are often better.
    tuning = PenaltyTuning(reads=256, sweeps=100, temperatures=(0.6, 0.1), penalty_shares=(0.55, 0.2, 0.07))

    def __init__(self, graph: Graph, *, end_variables: bool = False) -> None:
        self.graph = graph
        pairs = np.minimum(graph.tail, graph.head) * graph.count + np.maximum(graph.tail, graph.head)
        self.edges = np.unique(pairs, return_index=True)[1]  # one arc for each
        self._ends = [graph.source, graph.target]
        self._end_variables = end_variables
        self._junctions = np.delete(np.arange(graph.count), [] if end_variables else self._ends)
        self.size = len(self._junctions) + len(self.edges)

    @classmethod
    def for_piece(cls, piece: Piece, request: Request) -> Sequence[Self]:
        return [cls(piece)]

    @classmethod
    def for_graph(cls, graph: Graph, given: nx.Graph, hops: int | None) -> Self:
        if given.is_directed():
            raise RoutingError(
                "The undirected model cannot take a directed graph, as it knows no one-way edges; "
                "pass graph.to_undirected(), or choose the directed model."
            )
        if any(cost < 0 for *_, cost in given.edges(data="weight")):
            raise RoutingError("The undirected model cannot take a negative cost; choose a hop model.")
        return cls(graph)

    @classmethod
    def untrimmed_size(cls, junctions: int, arcs: int, hops: int | None) -> int:
        return junctions - 2 + (arcs + 1) // 2

    @classmethod
    def default_budget(cls, request: Request) -> int | None:
        return _TUNED_BUDGET if request.is_tuned else None

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        ends = zip(self.graph.tail[self.edges].tolist(), self.graph.head[self.edges].tolist(), strict=True)
        junctions: list[Hashable] = [("vertex", names[junction]) for junction in self._junctions.tolist()]
        return junctions + [("edge", names[one], names[other]) for one, other in ends]

    def short_label(self, label: Any) -> str:
        return "–".join(label[1:])

    def with_end_variables(self) -> Self:
        return type(self)(self.graph, end_variables=True)

    def positions(self, xy: Array) -> Array:
        middles = (xy[self.graph.tail[self.edges]] + xy[self.graph.head[self.edges]]) / 2
        return np.vstack((xy[self._junctions], middles))

    def paper_penalty(self) -> float:
        return sum_of_costs(self.graph.cost[self.edges])

    def build(self, penalty: float, costs: Array | None = None) -> Model:
        """Equations (13) and (17) to (19)."""
        graph, first_edge = self.graph, len(self._junctions)
        edges = np.arange(first_edge, self.size)
        is_end = np.isin(self._junctions, self._ends)
        entries = np.append(np.where(is_end, -1.0, -2.0), np.ones(2 * len(edges)))
        rows = np.concatenate((self._junctions, graph.tail[self.edges], graph.head[self.edges]))
        columns = np.concatenate((np.arange(first_edge), edges, edges))
        degrees = sparse.csr_array((entries, (rows, columns)), shape=(graph.count, self.size))
        wanted = np.zeros(graph.count)
        wanted[self._ends] = not self._end_variables
        linear = np.append(-penalty * is_end, (graph.cost if costs is None else costs)[self.edges])
        model = penalised(linear, degrees, wanted, penalty)
        # Each end's term is −1 at best; the constant brings a route's energy back to its cost.
        return Model(model.linear, model.rows, model.columns, model.values, 2 * penalty)

    def switched_on(self, sample: Array) -> Array:
        return self.edges[sample[len(self._junctions) :] > 0]

    def decode(self, sample: Array) -> Array | None:
        """Follows the chosen edges from the source. A fork or a loose end on the way means no route."""
        graph, arcs = self.graph, self.switched_on(sample)
        neighbours = defaultdict(list)
        for one, other in zip(graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True):
            neighbours[one].append(other)
            neighbours[other].append(one)
        walk = [graph.source]
        while walk[-1] != graph.target:
            onward = [junction for junction in neighbours[walk[-1]] if junction not in walk[-2:-1]]
            if len(onward) != 1:
                return None
            walk += onward
        return graph.arcs_along(walk)
