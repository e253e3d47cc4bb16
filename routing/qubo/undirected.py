"""The undirected edge formulation (§VI): a variable for each edge and junction, and two edges at each junction used."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from routing.arrays import Array
from routing.extract.graph import Graph
from routing.qubo.model import Model, penalised, sum_of_costs


class Undirected:
    """The junctions' variables come first. The two ends are fixed at 1, as in §IX, unless `end_variables`."""

    def __init__(self, graph: Graph, *, end_variables: bool = False) -> None:
        self.graph = graph
        pairs = np.minimum(graph.tail, graph.head) * graph.count + np.maximum(graph.tail, graph.head)
        self.edges = np.unique(pairs, return_index=True)[1]  # one arc for each
        self._ends = [graph.source, graph.target]
        self._end_variables = end_variables
        self._junctions = np.delete(np.arange(graph.count), [] if end_variables else self._ends)
        self.size = len(self._junctions) + len(self.edges)

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        ends = zip(self.graph.tail[self.edges].tolist(), self.graph.head[self.edges].tolist(), strict=True)
        junctions: list[Hashable] = [("vertex", names[junction]) for junction in self._junctions.tolist()]
        return junctions + [("edge", names[one], names[other]) for one, other in ends]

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
