"""Lanes, capacities and delay curves reach the town, from each family of sources."""

import geopandas
import networkx as nx
import numpy as np
import pytest
from shapely import LineString

import routing
from routing.network.storage import town_file


def by_ends(town, key):
    ends = zip(town.tail, town.head, town.traffic_values[key], strict=True)
    return {(town.ids[tail], town.ids[head]): value for tail, head, value in ends if not np.isnan(value)}


@pytest.fixture
def graph():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": node / 1000, "y": 0.0}) for node in (1, 2, 3))
    graph.add_edge(1, 2, length=100, travel_time=0, capacity=900, b=0.5, power=1, lanes="4", oneway=False)
    graph.add_edge(2, 3, length=100, travel_time=9, lanes="['3', '2']", oneway=True)
    graph.add_edge(3, 1, length=200, travel_time=9, lanes="wide")
    return graph


def test_a_graphs_values_outlast_graphml_the_town_file_and_cutting(graph, tmp_path):
    nx.write_graphml(graph, tmp_path / "town.graphml")
    town_file.write_town(tmp_path / "town.npz", routing.load_network(tmp_path / "town.graphml"), {})
    for town in (routing.load_network(graph), town_file.read_town(tmp_path / "town.npz")):
        assert by_ends(town, "lanes") == {(1, 2): 2, (2, 3): 2}
        assert [by_ends(town, key) for key in ("capacity", "b", "power")] == [
            {(1, 2): value} for value in (900, 0.5, 1)
        ]
        assert by_ends(town.with_junctions(np.array([False, True, True])), "lanes") == {(2, 3): 2}


def test_a_travel_time_of_zero_is_used(graph):
    assert routing.load_network(graph).time.tolist() == [0, 9, 9]


def test_openstreetmaps_lanes_are_shared_between_the_directions(tmp_path):
    ways = {
        (1, 2): {"lanes": 4, "capacity": 12},
        (1, 3): {"lanes": 3, "oneway": "yes"},
        (1, 4): {"lanes": 3, "lanes:forward": 2, "lanes:backward": 1},
    }
    text = "".join(f'<node id="{node}" lat="{node % 2 / 1e3}" lon="{node / 1e3}"/>' for node in range(1, 5))
    for (first, last), tags in ways.items():
        written = "".join(f'<tag k="{k}" v="{v}"/>' for k, v in {"highway": "primary", **tags}.items())
        text += f'<way id="{last}"><nd ref="{first}"/><nd ref="{last}"/>{written}</way>'
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{text}</osm>')
    town = routing.load_network(tmp_path / "town.osm")
    assert by_ends(town, "lanes") == {(1, 2): 2, (2, 1): 2, (1, 3): 3, (1, 4): 2, (4, 1): 1}
    assert "capacity" not in town.traffic_values


def test_a_table_of_lines_gives_capacities_and_its_end_b_is_no_delay_curve():
    line = LineString([(0, 0), (0.001, 0)])
    table = geopandas.GeoDataFrame({"A": [7], "B": [8], "CAPACITY": [1200]}, geometry=[line], crs="epsg:4326")
    values = routing.load_network(table).traffic_values
    assert {key: each.tolist() for key, each in values.items()} == {"capacity": [1200, 1200]}
