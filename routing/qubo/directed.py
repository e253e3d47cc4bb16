"""The directed edge formulation (§V): a variable for each arc, and flow conserved at each junction."""

from collections.abc import Hashable, Sequence
from typing import Self

import networkx as nx
import numpy as np

from routing.extract.graph import Graph
from routing.qubo.formulation import EdgeFormulation, sum_of_costs
from routing.support.arrays import LANES, Array
from routing.support.compiled import compiled
from routing.support.model import Model


class Directed(EdgeFormulation):
    takes_negative_cycles = False
    qubits_per_variable = 3.0

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.size = len(graph.tail)

    @classmethod
    def for_graph(cls, graph: Graph, given: nx.Graph, hops: int | None) -> Self:
        return cls(graph)

    @classmethod
    def untrimmed_size(cls, junctions: int, arcs: int, hops: int | None) -> int:
        return arcs

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        return [
            (names[tail], names[head])
            for tail, head in zip(self.graph.tail.tolist(), self.graph.head.tolist(), strict=True)
        ]

    def positions(self, xy: Array) -> Array:
        return (xy[self.graph.tail] + xy[self.graph.head]) / 2

    def paper_penalty(self) -> float:
        return sum_of_costs(self.graph.cost)

    def build(self, penalty: float, costs: Array | None = None) -> Model:
        """Equations (10) to (14)."""
        graph = self.graph
        unit, rows, columns, values = _flow_penalty(
            graph.tail, graph.head, graph.count, graph.source, graph.target
        )
        linear = (graph.cost if costs is None else costs) + penalty * unit
        couplers = len(values) if penalty else 0
        values *= penalty
        return Model(linear, rows[:couplers], columns[:couplers], values[:couplers], 2.0 * penalty)

    def switched_on(self, sample: Array) -> Array:
        return np.flatnonzero(sample)

    def arc_variables(self) -> slice:
        return slice(None)

    def charged(self, linear: Array, arc_biases: Array, arcs: Array) -> tuple[Array, Array]:
        return arc_biases, arcs

    def flows(self, states: Array, arc_biases: Array) -> Array:
        return states

    def states_for(self, arc_states: Array) -> Array:
        return np.ascontiguousarray(arc_states)

    def decode_packed(self, states: Array) -> tuple[Array, Array]:
        graph = self.graph
        costs, best = np.empty(LANES * len(states)), np.empty(graph.count, np.int64)
        steps = _follow(
            states, graph.leaving, graph.head, graph.cost, graph.source, graph.target, costs, best
        )
        return costs, best[:steps]


@compiled
def _flow_penalty(
    tail: Array, head: Array, count: int, source: int, target: int
) -> tuple[Array, Array, Array, Array]:
    """The sum over junctions of (outflow − inflow − supply)², less its constant: biases, and couplers in three arrays.

    Cached embeddings are found by the couplers' order, so it must not change.
    """
    starts = np.zeros(count + 1, np.int64)
    for arc in range(len(tail)):
        starts[tail[arc] + 1] += 1
        starts[head[arc] + 1] += 1
    most = 0
    for junction in range(count):
        most += starts[junction + 1] * (starts[junction + 1] - 1) // 2
        starts[junction + 1] += starts[junction]
    rows, columns, values = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    linear = np.empty(len(tail))
    earlier, filled = np.empty(2 * len(tail), np.uint32), starts.copy()  # the arcs so far at each junction
    couplers = 0
    for arc in range(len(tail)):
        start, end = tail[arc], head[arc]
        supplied = (start == source) - (start == target) - (end == source) + (end == target)
        linear[arc] = 2 * (start != end) - 2 * supplied
        if start == end:
            continue
        low = min(start, end)
        for junction in (max(start, end), low):
            for slot in range(filled[junction] - 1, starts[junction] - 1, -1):
                other = earlier[slot]
                alike = (tail[other] == start) + (head[other] == end)
                opposed = (tail[other] == end) + (head[other] == start)
                if junction == low or alike + opposed == 1:  # a pair that shares both ends is met twice
                    rows[couplers], columns[couplers], values[couplers] = other, arc, 2 * (alike - opposed)
                    couplers += 1
            earlier[filled[junction]] = arc
            filled[junction] += 1
    return linear, rows[:couplers], columns[:couplers], values[:couplers]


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
    """Follow each read from the source along its switched-on arcs, with no turning back, and drop loops.

    Fills `costs`, and `best` with the cheapest route, whose length it returns.
    A read that comes to a loose end holds no route. A decoder that went back to search among
    the switched-on arcs would find routes in random bits, and so do the solver's work.
    """
    lowest, best_steps = np.inf, 0
    route = np.empty(len(leaving), np.int64)
    # For each junction: the last read to visit it, the next arc to try there, and its place in the route.
    visitor, cursor, place = np.zeros(len(leaving), np.int32), np.empty_like(route), np.empty_like(route)
    for read in range(len(costs)):
        on, lane = states[read // LANES], read % LANES
        junction, steps = source, 0
        costs[read] = np.inf
        while True:
            if visitor[junction] != read + 1:
                visitor[junction], cursor[junction], place[junction] = read + 1, leaving[junction], steps
            elif junction == source or (
                place[junction] < steps and head[route[place[junction] - 1]] == junction
            ):
                steps = place[junction]
            else:
                place[junction] = steps
            if junction == target:
                costs[read] = 0.0
                for step in range(steps):
                    costs[read] += cost[route[step]]
                if costs[read] < lowest:
                    lowest, best_steps = costs[read], steps
                    for step in range(steps):
                        best[step] = route[step]
                break
            while cursor[junction] < leaving[junction + 1] and not (on[cursor[junction]] >> lane) & 1:
                cursor[junction] += 1
            if cursor[junction] == leaving[junction + 1]:
                break
            route[steps] = cursor[junction]
            cursor[junction] += 1
            junction = head[route[steps]]
            steps += 1
    return best_steps
