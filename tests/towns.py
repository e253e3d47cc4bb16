"""Small made-up towns, and independent answers about them."""

import math
import random
from itertools import pairwise

import dimod
import networkx as nx
import numpy as np

from routing.network.connectivity import core

HOSTILE = [
    "O'Neil `St`",
    "<b>bold</b></script><img src=x onerror='window.pwned=1'>",
    "${window.pwned=1}",
    "{{7*7}}",
    "=1+1",
]


def grid(size=7, seed=0, one_way=0.2, missing=0.15, names=("",)):
    """A jittered grid of 100 m blocks, with some streets missing and some one-way."""
    rng, graph = random.Random(seed), nx.MultiDiGraph(crs="epsg:4326")
    for node in range(size * size):
        east, north = (100 * place + rng.uniform(-25, 25) for place in divmod(node, size))
        graph.add_node(node, x=east / 111_320, y=north / 111_320)
    for (a, b), (c, d) in nx.grid_2d_graph(size, size).edges:
        ends = rng.sample([a * size + b, c * size + d], 2)
        if rng.random() >= missing:
            metres = 111_320 * math.dist(*((graph.nodes[end]["x"], graph.nodes[end]["y"]) for end in ends))
            length = metres * rng.uniform(1, 1.3)
            street = {
                "length": length,
                "travel_time": length / rng.choice([8, 8, 14, 25]),
                "name": names[(a + b) % len(names)],
            }
            graph.add_edge(*ends, **street)
            if rng.random() >= one_way:
                graph.add_edge(*ends[::-1], **street)
    return graph


def digraph(town, weight="length", *, two_way=False):
    graph = nx.MultiGraph() if two_way else nx.MultiDiGraph()
    ids = town.ids
    graph.add_weighted_edges_from(
        (ids[t], ids[h], c) for t, h, c in zip(town.tail, town.head, getattr(town, weight), strict=True)
    )
    return graph


def cost_along(graph, nodes):
    return sum(min(edge["weight"] for edge in graph[tail][head].values()) for tail, head in pairwise(nodes))


def trips(town, count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        [town.ids[junction] for junction in rng.choice(core(town), 2, replace=False)] for _ in range(count)
    ]


class Zeros:
    parameters = {}  # noqa: RUF012

    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 0), bqm)


class Spy:
    """D-Wave's annealer behind a short list of parameters. It gives its variables back in reverse order."""

    def __init__(self, *listed):
        self.parameters = {name: [] for name in listed}
        self.calls = []

    def sample(self, bqm, **parameters):
        import neal

        answer = neal.SimulatedAnnealingSampler().sample(
            bqm, **{"seed": 1, "num_reads": 8, "num_sweeps": 60, **parameters}
        )
        self.calls.append((bqm.num_variables, set(parameters)))
        turned = answer.record.sample[:, ::-1], list(answer.variables)[::-1]
        return dimod.SampleSet.from_samples_bqm(turned, bqm, sort_labels=False, aggregate_samples=True)
