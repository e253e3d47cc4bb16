"""The paper's models of any NetworkX graph."""

import math
from collections.abc import Hashable
from numbers import Real
from typing import Any

import dimod
import networkx as nx
import numpy as np

from routing.extract.graph import Graph
from routing.qubo.catalog import DEFAULT_FORMULATION, FORMULATIONS
from routing.qubo.formulation import Formulation
from routing.support.arrays import cheapest_arcs
from routing.support.errors import NoRouteError, RoutingError, check_choice, quoted


def build_qubo(
    graph: nx.Graph,
    source: Hashable,
    target: Hashable,
    formulation: str = DEFAULT_FORMULATION,
    penalty: float | None = None,
    hops: int | None = None,
) -> dimod.BinaryQuadraticModel:
    """The paper's model of the route from `source` to `target`, with costs from each edge's `weight`.

    Parameters
    ----------
    graph : networkx.Graph
        Each edge has a finite `weight`. Self-loops and the dearer of parallel edges are dropped.
    source, target : node
    formulation : {"directed", "undirected", "blocks", "hop", "hop-exact"}
    penalty : float, optional
        In the units of the weights. By default the paper's, the sum of all absolute costs.
    hops : int, optional
        P, the number of vertices in a hop model's route. "hop" takes all of them by default.

    Returns
    -------
    dimod.BinaryQuadraticModel
        A route's energy is its cost. Labels are (tail, head) when directed; ("edge", u, v) and ("vertex", v) when
        undirected; ("block", n) in the block model; and (vertex, position), from position 1, in the hop models.

    Raises
    ------
    NoRouteError
        If no route joins the two nodes, or none has so few hops.
    RoutingError
        If the formulation cannot hold the graph, as with a negative cycle.
    """
    if penalty is not None and not (isinstance(penalty, Real) and 0 < float(penalty) < math.inf):
        raise RoutingError(
            f"The penalty {quoted(penalty)} is not a positive number; give one, or leave it out."
        )
    form = formulate(graph, source, target, formulation, hops)
    if not form.takes_negative_cycles:
        _refuse_negative_cycles(form.graph)
    model = form.build(form.paper_penalty() if penalty is None else float(penalty))
    return model.to_bqm(form.labels(list(graph)))


def decode_routes(
    samples: Any,
    graph: nx.Graph,
    source: Hashable,
    target: Hashable,
    formulation: str = DEFAULT_FORMULATION,
    hops: int | None = None,
) -> list[list[Hashable]]:
    """The distinct cheapest routes in samples of `build_qubo`'s model, as lists of nodes.

    Loose cycles are dropped and ghost hops collapsed. A gap is never filled.

    Parameters
    ----------
    samples : dimod.SampleSet, or any samples-like
    graph, source, target, formulation, hops
        As they were given to `build_qubo`.

    Returns
    -------
    list of lists of nodes
        Empty if no sample holds a route.

    Raises
    ------
    RoutingError
        If the samples are not of that model.
    """
    form, names = formulate(graph, source, target, formulation, hops), list(graph)
    values, given = dimod.as_samples(samples)
    column = {label: position for position, label in enumerate(given)}
    try:
        bits = values[:, [column[label] for label in form.labels(names)]] > 0
    except KeyError as error:
        raise RoutingError(
            f"The samples have no variable {quoted(error.args[0])}; give the arguments that built their model."
        ) from None
    found = {tuple(arcs) for row in np.unique(bits, axis=0) if (arcs := form.decode(row)) is not None}
    costs = {arcs: math.fsum(form.graph.cost[list(arcs)]) for arcs in sorted(found)}
    least = min(costs.values(), default=0.0)
    best = [arcs for arcs, cost in costs.items() if math.isclose(cost, least, rel_tol=1e-12)]
    return [[source, *(names[form.graph.head[arc]] for arc in arcs)] for arcs in best]


def formulate(
    graph: nx.Graph, source: Hashable, target: Hashable, formulation: str, hops: int | None
) -> Formulation:
    check_choice("formulation", formulation, FORMULATIONS)
    arrays = _as_arrays(graph, source, target)
    entry = FORMULATIONS[formulation]
    if hops is not None and not entry.takes_hops:
        raise RoutingError(
            f"`hops` has no meaning in the {formulation} model; leave it out, or choose a hop model."
        )
    form = entry.load().for_graph(arrays, graph, hops)
    # A check on the input, which tells the model nothing.
    if form.hops and form.hops < (fewest := nx.shortest_path_length(graph, source, target) + 1):
        raise NoRouteError(f"No route has as few as {hops} vertices; raise `hops` to {fewest} or more.")
    return form


def _as_arrays(graph: nx.Graph, source: Hashable, target: Hashable) -> Graph:
    """Self-loops and the dearer of parallel edges are dropped. An undirected edge becomes two arcs."""
    if not isinstance(graph, nx.Graph):
        raise RoutingError(f"{quoted(graph)} is not a NetworkX graph; give one, with costs in 'weight'.")
    for role, node in (("source", source), ("target", target)):
        if node not in graph:
            raise RoutingError(f"The {role} {quoted(node)} is not in the graph; give one of its nodes.")
    if source == target:
        raise RoutingError(
            "The source and the target are the same node, so there is no model to build; move one."
        )
    number = {node: position for position, node in enumerate(graph)}
    edges = []
    for one, other, cost in graph.edges(data="weight"):
        if not (isinstance(cost, Real) and math.isfinite(cost)):
            fault = "has no 'weight'" if cost is None else f"has the 'weight' {quoted(cost)}"
            raise RoutingError(
                f"The edge from {quoted(one)} to {quoted(other)} {fault}; give every edge a finite number there."
            )
        edges.append((number[one], number[other], float(cost)))
    if not nx.has_path(graph, source, target):
        raise NoRouteError(
            f"No route leads from {quoted(source)} to {quoted(target)}; choose connected nodes."
        )
    tail, head, costs = (np.array(column) for column in zip(*edges, strict=True))
    if not graph.is_directed():
        tail, head, costs = np.append(tail, head), np.append(head, tail), np.append(costs, costs)
    kept = cheapest_arcs(tail, head, costs)
    return Graph(len(number), tail[kept], head[kept], costs[kept], number[source], number[target])


def _refuse_negative_cycles(graph: Graph) -> None:
    """A check on the input, which tells the model nothing."""
    if graph.cost.min() >= 0:
        return
    arcs = nx.DiGraph()
    arcs.add_weighted_edges_from(
        zip(graph.tail.tolist(), graph.head.tolist(), graph.cost.tolist(), strict=True)
    )
    if nx.negative_edge_cycle(arcs):
        raise RoutingError(
            "The directed model cannot take a negative cycle (an undirected edge of negative cost is one); "
            "remove it, or choose the hop-exact model."
        )
