"""The undirected edge formulation (§VI): a variable for each edge and junction, and two edges at each junction used."""

from collections.abc import Hashable, Sequence
from typing import Any, Self

import networkx as nx
import numpy as np
from scipy import sparse

from routing.extract.graph import Graph
from routing.qubo.constraints import penalised
from routing.qubo.formulation import EdgeFormulation, sum_of_costs
from routing.support.arrays import LANES, Array
from routing.support.compiled import compiled
from routing.support.errors import RoutingError
from routing.support.model import Model


class Undirected(EdgeFormulation):
    """The junctions' variables come first. The two ends are fixed at 1, as in §IX, unless `end_variables`.

    An edge has no direction of its own. Under prices it is taken the way that is charged less, which is downhill.
    """

    qubits_per_variable = 3.0
    guessable_size = 20

    def __init__(self, graph: Graph, *, end_variables: bool = False) -> None:
        super().__init__(graph)
        pairs = np.minimum(graph.tail, graph.head) * graph.count + np.maximum(graph.tail, graph.head)
        _, self.edges, self._edge_of = np.unique(
            pairs, return_index=True, return_inverse=True
        )  # an arc for each
        self._other_arcs = self.edges.copy()  # the same arc, for an edge that trimming has left one way
        np.maximum.at(self._other_arcs, self._edge_of, np.arange(len(pairs)))
        self._ends = [graph.source, graph.target]
        self._end_variables = end_variables
        self._junctions = np.delete(np.arange(graph.count), [] if end_variables else self._ends)
        self.size = len(self._junctions) + len(self.edges)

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

    def arc_variables(self) -> Array:
        return len(self._junctions) + self._edge_of

    def charged(self, linear: Array, arc_biases: Array, arcs: Array) -> tuple[Array, Array]:
        graph, first_edge = self.graph, len(self._junctions)
        is_used, is_movable = np.zeros(graph.count, bool), np.zeros(self.size, bool)
        is_used[graph.tail[arcs]] = is_used[graph.head[arcs]] = True
        is_movable[:first_edge] = is_used[self._junctions]
        is_movable[first_edge + self._edge_of[arcs]] = True
        biases = np.append(
            linear[:first_edge], np.minimum(arc_biases[self.edges], arc_biases[self._other_arcs])
        )
        return biases, np.flatnonzero(is_movable).astype(np.uint32)

    def flows(self, states: Array, arc_biases: Array) -> Array:
        downhill = np.where(
            arc_biases[self.edges] <= arc_biases[self._other_arcs], self.edges, self._other_arcs
        )
        taken = np.zeros((len(states), len(arc_biases)), np.uint32)
        taken[:, downhill] = states[:, len(self._junctions) :]
        return taken

    def states_for(self, arc_states: Array) -> Array:
        at_junctions = np.zeros((self.graph.count, len(arc_states)), np.uint32)
        np.bitwise_or.at(at_junctions, self.graph.tail, arc_states.T)
        return np.ascontiguousarray(np.hstack((at_junctions[self._junctions].T, arc_states[:, self.edges])))

    def decode_packed(self, states: Array) -> tuple[Array, Array]:
        graph, on = self.graph, np.ascontiguousarray(states[:, self.arc_variables()])
        costs, best = np.empty(LANES * len(states)), np.empty(graph.count, np.int64)
        steps = _follow(on, graph.leaving, graph.head, graph.cost, graph.source, graph.target, costs, best)
        return costs, best[:steps]


@compiled
def _follow(
    states: Array,
    leaving: Array,
    head: Array,
    cost: Array,
    source: int,
    target: int,
    costs: Array,
    best: Array,
) -> int:
    """Follows each read's edges from the source. A fork or a loose end on the way means no route.

    Fills `costs`, and `best` with the cheapest route, whose length it returns.
    """
    lowest, best_steps = np.inf, 0
    route = np.empty(len(best), np.int64)
    for read in range(len(costs)):
        on, lane = states[read // LANES], read % LANES
        before, junction, steps, total, ways = -1, source, 0, 0.0, 1
        while junction != target and ways == 1 and steps < len(route):
            ways = 0
            for arc in range(leaving[junction], leaving[junction + 1]):
                if (on[arc] >> lane) & 1 and head[arc] != before:
                    route[steps] = arc
                    ways += 1
            if ways == 1:
                before, junction = junction, head[route[steps]]
                total += cost[route[steps]]
                steps += 1
        costs[read] = total if junction == target else np.inf
        if costs[read] < lowest:
            lowest, best_steps = total, steps
            for step in range(steps):
                best[step] = route[step]
    return best_steps
