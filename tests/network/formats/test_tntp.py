"""TNTP networks, with and without their node files."""

import zipfile

import networkx as nx
import numpy as np
import pytest

import routing
from routing.network.formats.graph_files import tntp
from routing.network.formats.sources import opened
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, ROUND, A, B, C, D

# tail, head, metres, minutes. The short way from 1 to 2 is the slow one.
LINKS = [(1, 2, 385.2, 9), (1, 3, 444.8, 1), (3, 4, 385.2, 0), (4, 2, 444.8, 1.5)]
NODES = "Node\tX\tY\t;\n" + "".join(
    f"{node}\t{lon}\t{lat}\t;\n" for node, (lat, lon) in enumerate((A, B, C, D), 1)
)


def network(links=LINKS, *, metres_to_a_unit=1, first_thru_node=1):
    head = (
        f"<NUMBER OF ZONES> 2\n<FIRST THRU NODE> {first_thru_node}\n<NUMBER OF LINKS> {len(links)}\n"
        "<END OF METADATA>\n\n~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\t;\n"
    )
    return head + "".join(
        f"\t{tail}\t{head}\t{100 * tail}\t{metres / metres_to_a_unit}\t{minutes}\t0.2\t3\t0\t0\t1\t;\n"
        for tail, head, metres, minutes in links
    )


@pytest.fixture
def load(tmp_path):
    def load(text, nodes=NODES):
        (tmp_path / "Town_net.tntp").write_text(text)
        if nodes:
            (tmp_path / "Town_node.tntp").write_text(nodes)
        return routing.load_network(tmp_path / "Town_net.tntp")

    return load


@pytest.mark.parametrize("metres_to_a_unit", [1, 1000, 1609.344, 0.3048])
def test_lengths_become_metres_and_times_are_minutes(load, metres_to_a_unit):
    town = load(network(metres_to_a_unit=metres_to_a_unit))
    assert trip_cost(town, A, B) == DIRECT
    assert trip_cost(town, A, B, "time") == 150
    with pytest.raises(routing.NoRouteError):
        trip_cost(town, B, A)


def test_lengths_in_no_unit_are_costs(load):
    town = load(network([(tail, head, minutes + 1, 1) for tail, head, _, minutes in LINKS]))
    result = routing.compare(town, A, B)
    assert (result.dijkstra.cost, result.dijkstra.length) == (5.5, ROUND)


def test_no_route_passes_through_a_zone(load):
    links = [(3, 1, 1, 1), (1, 4, 1, 1), (3, 4, 7, 1), (4, 2, 1, 1)]
    assert trip_cost(load(network(links), nodes=None), 3, 2) == 3
    town = load(network(links, first_thru_node=3), nodes=None)
    assert [trip_cost(town, *ends) for ends in ((3, 2), (3, 1), (1, 2))] == [8, 1, 2]


def test_a_network_without_nodes_routes_by_id_until_they_appear(load):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 6), 1).to_directed()
    lengths = np.random.default_rng(1).integers(1, 9, len(grid.edges)).tolist()
    nx.set_edge_attributes(grid, dict(zip(grid.edges, lengths, strict=True)), "weight")
    town = load(network([(*edge, 1) for edge in grid.edges(data="weight")]), nodes=None)
    assert town.notes == [tntp.NO_POSITIONS]
    assert routing.compare(town, 1, 30, seed=1).annealed.cost == nx.dijkstra_path_length(grid, 1, 30)
    assert load(network(), nodes=None).notes
    assert not load(network()).notes


def test_links_keep_what_traffic_needs(tmp_path):
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        archive.writestr("Town/Town_net.tntp", network(first_thru_node=3))
        archive.writestr("Town/Town_trips.tntp", "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5;")
    with opened(tmp_path / "town.zip", "town.zip") as file:
        links = tntp.read_links(file)
    town = routing.load_network(tmp_path / "town.zip")
    assert links.capacity.tolist() == town.traffic_values["capacity"].tolist() == [100, 100, 300, 400]
    assert links.free_flow_time.tolist() == [9, 1, 0, 1.5]
    assert ({*links.b}, {*links.power}, links.zone_count, links.first_thru_node) == ({0.2}, {3}, 2, 3)


@pytest.mark.parametrize(
    ("text", "nodes", "message"),
    [
        (network().rpartition("\t4\t2")[0], NODES, "lists 3 links, and announces 4"),
        (network().replace("385.2", "long", 1), NODES, "Line 7 of Town_net.tntp"),
        (network([(1, 2, -5, 1)]), NODES, "edge from 1 to 2 .* -5"),
        (network([(1, 2, 5, -1)]), NODES, "link from 1 to 2.* negative free_flow_time"),
        (network(), NODES.rpartition("4\t")[0].rpartition("\n")[0], "Node 4 .* not in its node file"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5.0;", None, "holds trips, not links"),
    ],
)
def test_a_faulty_file_is_refused(load, text, nodes, message):
    with pytest.raises(routing.RoutingError, match=message):
        load(text, nodes)
