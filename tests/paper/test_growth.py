from itertools import pairwise

import networkx as nx

import routing
from routing.paper.growth import measure_growth, nested_cuts


def test_cuts_are_nested_and_joined(helsinki):
    cuts = list(nested_cuts(helsinki))
    assert len(cuts) >= 3
    for small, large in pairwise(cuts):
        assert len(small) < len(large)
        assert set(small.edges) == set(large.subgraph(small).edges)
        assert len(nx.descendants(small, next(iter(small)))) == len(small) - 1


def test_qubits_follow_table_2(report, helsinki):
    for row, cut in zip(report["growth"]["rows"], nested_cuts(helsinki), strict=True):
        assert row["directed"]["qubits"] == cut.number_of_edges()
        assert row["undirected"]["qubits"] == cut.to_undirected().number_of_edges() + len(cut) - 2
        assert row["hop"]["qubits"] == len(cut) * row["hops"]


def straight_street(graph):
    street = nx.MultiDiGraph(graph, crs="epsg:4326")
    for node in street:
        street.add_node(node, x=node / 1e4, y=0.0)
    return routing.load_network(street)


def test_a_hop_model_too_large_is_only_counted():
    first, *_, last = measure_growth(straight_street(nx.path_graph(400)))["rows"]
    assert first["hop"]["built"]
    assert last["hop"] == {"qubits": 400 * last["hops"], "built": False, "seconds": None}


def test_a_town_of_one_arc():
    (row,) = measure_growth(straight_street(nx.path_graph(2, nx.DiGraph)))["rows"]
    assert (row["junctions"], row["directed"]["qubits"]) == (2, 1)
