"""The graph of Fig. 2 and its three models, beside the figures that Krauss and McCollum published."""

from typing import Any, NamedTuple

import networkx as nx

from routing.api.models import formulate
from routing.paper.dynamics import anneal_chances
from routing.paper.spectrum import Progress, even_spectrum, every_state, quiet, resolved_spectrum
from routing.qubo.catalog import FORMULATIONS
from routing.qubo.formulation import Formulation
from routing.support.model import Model

VERTICES = ("s", "1", "2", "t")
EDGES = (("s", "1", 5), ("s", "2", 5), ("1", "2", 2), ("1", "t", 2), ("2", "t", 10))
HOPS = 3


class Published(NamedTuple):
    title: str
    table: int
    figure: int
    gap: float
    tau: float


PUBLISHED = {
    "hop": Published(title="Hop", table=3, figure=3, gap=1.225, tau=1229.694),
    "directed": Published(title="Directed", table=4, figure=4, gap=0.283, tau=25810.324),
    "undirected": Published(title="Undirected", table=5, figure=5, gap=0.243, tau=9904.343),
}


def tabled(name: str) -> Formulation:
    """The model whose matrix §IX prints."""
    graph = nx.Graph()
    graph.add_nodes_from(VERTICES)
    graph.add_weighted_edges_from(EDGES)
    return formulate(
        graph, source="s", target="t", formulation=name, hops=HOPS if FORMULATIONS[name].takes_hops else None
    )


def annealed(name: str) -> Formulation:
    """The model whose spectrum §VII draws. There the undirected model's two ends are still variables."""
    return tabled(name).with_end_variables()


def ground_route(formulation: Formulation, model: Model) -> dict[str, Any]:
    """The route that the lowest of all states holds."""
    states = every_state(formulation.size)
    arcs = formulation.decode(states[model.energies(states).argmin()])
    assert arcs is not None, "the paper's penalty outweighs every route"
    nodes = [VERTICES[junction] for junction in (formulation.graph.source, *formulation.graph.head[arcs])]
    return {"nodes": nodes, "cost": float(formulation.graph.cost[arcs].sum())}


def reproduce(name: str, progress: Progress = quiet) -> dict[str, Any]:
    """One model's matrix, best route, spectrum and anneals, at the paper's penalty."""
    formulation = tabled(name)
    published = PUBLISHED[name]
    penalty = formulation.paper_penalty()
    model = formulation.build(penalty)
    bqm = annealed(name).build(penalty).to_bqm()
    even = even_spectrum(bqm, progress).to_dict()
    paper = {"gap": published.gap, "tau": published.tau}
    return {
        **even,
        "paper": paper,
        "difference": {key: even[key] / value - 1 for key, value in paper.items()},
        "resolved": resolved_spectrum(bqm, progress).to_dict(),
        "dynamics": anneal_chances(bqm, published.tau, progress),
        "penalty": penalty,
        "labels": [formulation.short_label(label) for label in formulation.labels(VERTICES)],
        "matrix": model.matrix().tolist(),
        "offset": model.offset,
        "route": ground_route(formulation, model),
    }
