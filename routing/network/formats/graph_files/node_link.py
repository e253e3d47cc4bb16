"""Graphs of nodes and links, in memory or from a file: which attribute is the cost, and which edges count."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from routing.network import limits
from routing.network.formats import graphs
from routing.network.formats.columns import Direction, Reading
from routing.network.formats.graphs import Attributes, Edge
from routing.network.formats.tables.edges import town_from_edge_rows
from routing.network.formats.tables.road_types import ACCESS_KEYS, choose_edges
from routing.network.formats.tables.table import Table
from routing.network.formats.values import as_number, as_text
from routing.network.rules import tags
from routing.network.town import Town

_COST_KEYS = ("weight", "cost")
_ONE_WAY_KEYS = ("oneway", "oneway:bicycle", "oneway:foot", "cycleway")
EDGE_ATTRIBUTES = {*graphs.EDGE_ATTRIBUTES, *ACCESS_KEYS, *_COST_KEYS, *_ONE_WAY_KEYS, "from", "to"}


def town_from_graph(graph: Any, reading: Reading) -> Town:
    limits.check_count(len(graph), limits.MAX_JUNCTIONS, "junctions")
    limits.check_count(graph.number_of_edges(), limits.MAX_EDGES, "edges")
    edges = list(graph.edges(data=True))
    is_directed = [graph.is_directed()] * len(edges)
    return town_from_edges(reading, dict(graph.nodes(data=True)), edges, is_directed, graph.graph.get("crs"))


def town_from_edges(
    reading: Reading,
    nodes: Mapping[Hashable, Attributes],
    edges: Sequence[Edge],
    is_directed: Sequence[bool],
    crs: object,
) -> Town:
    crs = reading.columns.crs or crs
    nodes, on_a_plane = _placed(nodes)
    arcs, notes = _arcs(edges, is_directed)
    if reading.columns.named or reading.columns.cost_unit or reading.columns.speed_unit:
        states_directions = {"direction", "reverse_cost"} & reading.columns.named.keys()
        rows = edges if states_directions else arcs
        table = Table.of(
            reading, [data for _, _, data in rows], [data.get("geometry") for _, _, data in rows]
        )
        table.is_graph = True
        return town_from_edge_rows(
            table,
            [(tail, head) for tail, head, _ in rows],
            nodes,
            crs=crs,
            on_a_plane=on_a_plane,
            every_row=None if states_directions else Direction.FORWARD,
        )

    kept = choose_edges([data for _, _, data in arcs], reading, notes)
    if not all(kept):
        arcs = [arc for arc, is_kept in zip(arcs, kept, strict=True) if is_kept]
        reached = {node for arc in arcs for node in arc[:2]}
        nodes = {node: data for node, data in nodes.items() if node in reached}
    if reading.mode != "drive":
        arcs += _against_the_traffic(arcs, reading.mode)
    cost_key = next((key for key in _COST_KEYS if any(key in data for _, _, data in arcs)), None)
    if cost_key and any("length" in data for _, _, data in arcs):
        notes.append(
            f"Routes go by the edges' 'length'; to use their {cost_key!r}, give the columns cost={cost_key}."
        )
        cost_key = None
    return graphs.town_from_records(
        reading.name, nodes, arcs, crs, reading.mode, cost_key=cost_key, on_a_plane=on_a_plane, notes=notes
    )


def _placed(nodes: Mapping[Hashable, Attributes]) -> tuple[Mapping[Hashable, Attributes], bool]:
    """Nodes with no coordinates but an (x, y) id lie there. Whole numbers, as in a grid, are no degrees."""
    if not nodes or any(graphs.coordinates(data) != (None, None) for data in nodes.values()):
        return nodes, False
    pairs = {node: pair for node in nodes if (pair := _as_pair(node))}
    if len(pairs) < len(nodes):
        return nodes, False
    is_grid = all(isinstance(value, Integral) for pair in pairs.values() for value in pair)
    return {node: {"x": x, "y": y} for node, (x, y) in pairs.items()}, is_grid


def _as_pair(node: Hashable) -> tuple[Any, Any] | None:
    if isinstance(node, str) and node.startswith("("):  # as GraphML holds a tuple
        texts = node.strip("()").replace("np.float64(", "").replace(")", "").split(",")
        node = tuple(
            int(text) if text.strip(" -").isdecimal() and len(text) < 20 else as_number(text)
            for text in texts
        )
    if isinstance(node, tuple) and len(node) in (2, 3) and all(isinstance(value, Real) for value in node):
        return node[0], node[1]
    return None


def _arcs(edges: Sequence[Edge], is_directed: Sequence[bool]) -> tuple[list[Edge], list[str]]:
    """An undirected edge runs both ways, unless OSMnx recorded a one-way street's direction in `from`."""
    arcs: list[Edge] = []
    unoriented = 0
    for edge, has_direction in zip(edges, is_directed, strict=True):
        tail, head, data = edge
        is_one_way = not has_direction and tags.directions(_one_way_tags(data), "drive") == (True, False)
        if has_direction:
            arcs.append(edge)
        elif is_one_way and "from" in data:
            arcs.append((head, tail, data) if str(data["from"]) == str(head) else edge)
        else:
            arcs += [edge, (head, tail, data)]
            unoriented += is_one_way
    note = (
        f"The graph is undirected, so its edges marked 'oneway' ({unoriented:,}) run both ways; "
        "give a directed graph to keep them one-way."
    )
    return arcs, [note] if unoriented else []


def _against_the_traffic(arcs: Sequence[Edge], mode: str) -> list[Edge]:
    """The way back along each one-way street that this mode may travel both ways."""
    listed = {(tail, head) for tail, head, _ in arcs}
    return [
        (head, tail, data)
        for tail, head, data in arcs
        if (head, tail) not in listed
        and tags.is_yes(as_text(data.get("oneway")))
        and all(tags.directions(_one_way_tags(data), mode))
    ]


def _one_way_tags(data: Attributes) -> dict[str, str]:
    return {key: as_text(data[key]) for key in _ONE_WAY_KEYS if key in data}
