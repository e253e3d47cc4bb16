"""Small OpenStreetMap files with rules, and the routes through them."""

from itertools import pairwise
from xml.sax.saxutils import quoteattr

import networkx as nx
import numpy as np

from routing.comparison.route import Route
from routing.network.geometry import great_circle
from routing.network.options import TripOptions
from routing.network.trip import plan_trip
from tests.network.testville import at

STREET = {"highway": "residential"}


def grid(*nodes):
    """Node 23 lies two blocks north and three east."""
    return {node: at(*divmod(node, 10)) for node in nodes}


def tags(text):
    return dict(pair.replace("~", " ").split("=", 1) for pair in text.split())


def restriction(text, from_ways, via, to_ways):
    """`via` is a node, or a list of ways."""
    members = [("way", way, "from") for way in listed(from_ways)]
    members += [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
    members += [("way", way, "to") for way in listed(to_ways)]
    return members, {"type": "restriction", **tags(text if "=" in text else f"restriction={text}")}


def listed(value):
    return value if isinstance(value, list) else [value]


def osm(ways, relations=(), node_tags=None, nodes=None):
    """`ways` maps an id to its nodes, or to its nodes and tags. Nodes lie on the `grid` by default."""
    ways = {way: value if isinstance(value, tuple) else (value, STREET) for way, value in ways.items()}
    nodes = nodes or grid(*{node for members, _ in ways.values() for node in members})

    def written(element_tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in element_tags.items())

    lines = ['<osm version="0.6">']
    for node, (lat, lon) in nodes.items():
        lines.append(
            f'<node id="{node}" lat="{lat}" lon="{lon}">{written((node_tags or {}).get(node, {}))}</node>'
        )
    for way, (members, way_tags) in ways.items():
        refs = "".join(f'<nd ref="{node}"/>' for node in members)
        lines.append(f'<way id="{way}">{refs}{written(way_tags)}</way>')
    for number, (members, relation_tags) in enumerate(relations, 900):
        refs = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        lines.append(f'<relation id="{number}">{refs}{written(relation_tags)}</relation>')
    return "\n".join([*lines, "</osm>"])


def metres(*nodes):
    points = grid(*nodes)
    return sum(float(great_circle(*points[a], *points[b])) for a, b in pairwise(nodes))


def best_route(town, origin, destination, *, two_way=False, **options):
    """By NetworkX, on the trip's graph."""
    trip = plan_trip(town, origin, destination, TripOptions(**options), two_way=two_way)
    graph = nx.DiGraph()
    graph.add_node(trip.source)
    for arc, (tail, head) in enumerate(zip(trip.tail.tolist(), trip.head.tolist(), strict=True)):
        assert tail != head
        assert not graph.has_edge(tail, head)
        graph.add_edge(tail, head, weight=trip.cost[arc], arc=arc)
    path = nx.dijkstra_path(graph, trip.source, trip.target)
    return Route(trip, np.array([graph[a][b]["arc"] for a, b in pairwise(path)], int), 0.0)
