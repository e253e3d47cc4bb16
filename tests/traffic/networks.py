"""Small networks with known answers, and independent sums over a result's JSON."""

from collections import Counter
from itertools import pairwise

import networkx as nx

from tests.towns import grid

# Braess's network. Two links take a minute for every 100 cars, and two take 45 minutes. The shortcut takes none.
BRAESS_TNTP = """<NUMBER OF ZONES> 4
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 5
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power ;
1 2 100 1 0.000001 1000000 1 ;
1 3 100 1 45 0 1 ;
2 4 100 1 45 0 1 ;
3 4 100 1 0.000001 1000000 1 ;
2 3 100 1 0 0 1 ;
"""


def network(edges):
    """From (tail, head, attributes), with the nodes on a zigzag."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_edges_from(edges)
    for place, node in enumerate(graph):
        graph.add_node(node, x=place / 1000, y=place % 2 / 1000)
    return graph


def crowded_grid(seed=0, **curve):
    """The connected part of a small town whose streets carry 100 to 300 cars an hour."""
    graph = grid(size=5, seed=seed, one_way=0.1, missing=0)
    graph = graph.subgraph(max(nx.strongly_connected_components(graph), key=len)).copy()
    for tail, head, data in graph.edges(data=True):
        data.update(capacity=100 * (1 + (tail + head) % 3), **curve)
    return graph


def loads(routes):
    found = Counter()
    for route in routes:
        for step in pairwise(route["nodes"]):
            found[step] += route["cars"]
    return found


def street_time(street, load):
    return street["travel_time"] * (
        1 + street.get("b", 0.15) * (load / street["capacity"]) ** street.get("power", 4)
    )


def total_time(graph, routes):
    """Fails if a route takes a step that is no edge."""
    return sum(load * street_time(graph.edges[*step, 0], load) for step, load in loads(routes).items())
