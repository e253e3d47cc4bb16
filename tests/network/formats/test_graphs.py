"""GraphML files and graphs in memory."""

import gzip

import networkx as nx
import numpy as np
import osmnx as ox
import pytest

import routing
from routing.support.files import shipped
from tests.network.answers import as_graph, assert_same_lengths, trip_cost
from tests.network.testville import at, graph, two_way

LINE = {1: (0, 0), 2: (0, 1), 3: (0, 2), 4: (0, 3)}


@pytest.fixture(scope="module")
def helsinki_graph():
    return ox.load_graphml(shipped("data") / "helsinki.graphml.gz")


def graphml(network):
    return '<?xml version="1.0" encoding="utf-8"?>\n' + "\n".join(nx.generate_graphml(network))


@pytest.mark.parametrize(("name", "fewest", "most"), [("la-serena", 1500, 3000), ("helsinki", 100, 200)])
def test_a_bundled_town_is_whole_and_opens_in_osmnx(name, fewest, most):
    path = shipped("data") / f"{name}.graphml.gz"
    town, network = routing.load_network(name), ox.load_graphml(path)
    assert path.stat().st_size < 1_000_000
    assert fewest <= len(town.ids) <= most
    assert nx.is_strongly_connected(network)
    assert town.one_way.sum() == pytest.approx(sum(way for *_, way in network.edges(data="oneway")), rel=0.02)
    assert town.assumed.sum() == sum(limit is None for *_, limit in network.edges(data="maxspeed"))
    assert_same_lengths(town, network)


@pytest.mark.parametrize("path", ["graphml/monaco.graphml", "old-graphml/piedmont_osmnx_1.2.2.graphml"])
def test_osmnx_files_give_osmnxs_lengths(roads, path):
    assert_same_lengths(routing.load_network(roads / path), ox.load_graphml(roads / path))


def test_a_file_from_before_osmnx_1(roads):
    path = roads / "old-graphml" / "piedmont_osmnx_0.x.graphml"
    network = nx.read_graphml(path, node_type=int, force_multigraph=True)
    for *_, data in network.edges(data=True):
        data["length"] = float(data["length"])
    town = routing.load_network(path)
    assert town.bounds == pytest.approx((37.81, -122.25, 37.83, -122.21), abs=0.01)
    assert_same_lengths(town, network)


def test_a_file_without_coordinates_is_refused(roads):
    with pytest.raises(routing.RoutingError, match="has no coordinates"):
        routing.load_network(roads / "old-graphml" / "piedmont_no_coordinates.graphml")


def test_a_graph_in_memory_is_its_file_and_is_left_alone(helsinki, helsinki_graph):
    given = helsinki_graph.copy()
    assert routing.load_network(given).fingerprint == helsinki.fingerprint
    assert nx.utils.graphs_equal(given, helsinki_graph)


@pytest.mark.parametrize("crs", [None, "epsg:3857"])
def test_a_projected_graph_lands_in_the_same_place(helsinki, helsinki_graph, tmp_path, crs):
    projected = ox.project_graph(helsinki_graph, to_crs=crs)
    ox.save_graphml(projected, tmp_path / "projected.graphml")
    for source in (projected, tmp_path / "projected.graphml"):
        town = routing.load_network(source)
        assert town.points[[town.index[node] for node in helsinki.ids]] == pytest.approx(
            helsinki.points, abs=1e-7
        )
        assert town.bounds == pytest.approx(helsinki.bounds, abs=1e-7)
        assert_same_lengths(town, helsinki_graph)


def test_one_way_streets_hold_in_osmnxs_undirected_graph(helsinki_graph, tmp_path):
    undirected = ox.convert.to_undirected(helsinki_graph)
    ox.save_graphml(undirected, tmp_path / "undirected.graphml")
    for source in (undirected, tmp_path / "undirected.graphml"):
        assert_same_lengths(routing.load_network(source), helsinki_graph)


def test_osmnxs_travel_times_are_used(helsinki_graph):
    timed = ox.add_edge_travel_times(ox.add_edge_speeds(helsinki_graph.copy()))
    first, *_, last = timed
    expected = nx.dijkstra_path_length(timed, first, last, "travel_time")
    assert trip_cost(routing.load_network(timed), first, last, "time") == pytest.approx(expected)


def test_loose_types_and_text_ids(load):
    network = graph({"a": (0, 0), "007": (0, 1)}, [("a", "007", {"length": "12.5", "oneway": "yes"})])
    network.nodes["a"]["street_count"] = "3.0"
    town = load(graphml(network), "town.graphml")
    assert list(as_graph(town).edges(data="length")) == [("a", "007", 12.5)]
    assert trip_cost(town, "a", "node:007") == 12.5


def test_a_plain_networkx_graph_is_two_way_and_measured(load):
    network = nx.Graph([(1, 2)])
    for node in network:
        network.nodes[node].update(zip(("lat", "lon"), at(node, 0), strict=True))
    for town in (routing.load_network(network), load(graphml(network), "town.graphml")):
        assert trip_cost(town, 2, 1) == pytest.approx(ox.distance.great_circle(*at(1, 0), *at(2, 0)))
        assert "measured from the coordinates" in town.notes[0]


@pytest.mark.parametrize("bad", [{}, {"lenght": 100}, {"length": -1}, {"length": np.nan}, {"length": "far"}])
def test_one_bad_length_is_named(bad):
    edges = [(1, 4, {"length": 900}), (1, 2, {"length": 100}), (2, 3, bad), (3, 4, {"length": 100})]
    with pytest.raises(routing.RoutingError, match=r"from 2 to 3 .*'length'"):
        routing.load_network(graph(LINE, edges))


@pytest.mark.parametrize("bad", [{}, {"travel_time": np.inf}, {"travel_time": -3}])
def test_one_bad_time_is_disclosed(bad):
    town = routing.load_network(
        graph(LINE, [(1, 2, {"length": 9, "travel_time": 5}), (2, 3, {"length": 250, **bad})])
    )
    assert list(town.time) == pytest.approx([5, 30])
    assert "'travel_time' is missing or unusable on 1 of 2" in town.notes[0]


@pytest.mark.parametrize("limit", [["50", "70"], "['50', '70']"])
def test_a_list_of_limits(limit):
    town = routing.load_network(graph(LINE, [(1, 2, {"length": 1000, "maxspeed": limit})]))
    assert (town.time[0], town.assumed[0]) == (pytest.approx(60), False)


SMALL = graphml(graph(LINE, two_way((1, 2), (2, 3), length=400.5, name="Rua São João")))


@pytest.mark.parametrize(
    "content",
    [
        SMALL.encode("utf-8-sig"),
        SMALL.replace("utf-8", "utf-16").replace("&#227;", "ã").encode("utf-16"),
        SMALL.replace("utf-8", "windows-1252").replace("&#227;", "ã").encode("cp1252"),
        ("\n\n" + SMALL).replace("\n", "\r\n").encode(),
        gzip.compress(SMALL.encode()),
    ],
    ids=["bom", "utf-16", "code page", "blank lines", "gzip"],
)
def test_graphml_as_other_programs_save_it(load, content):
    town = load(content, "town.xml")
    assert (trip_cost(town, 1, 3), town.street_names) == (801, ["Rua São João"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SMALL[:-200], "cut off"),
        (gzip.compress(SMALL.encode())[:-40], "cannot be read"),
        (SMALL.replace('<node id="2"', '<node id="9"'), "node 2, which is not listed"),
        (SMALL.replace(">-30.0<", ">6681000<"), "not longitudes and latitudes"),
        (SMALL.replace("epsg:4326", "epsg:0"), "unknown coordinate system"),
        (SMALL.replace("<graphml", '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml'), "entities"),
        (graphml(graph(LINE, [])), "no streets"),
        (graphml(graph(LINE, [(1, 2, {"geometry": "LINESTRING (1"})])), "not WKT"),
        ("", "empty"),
        ("Dear diary,\nit rained.\n", "not a road network file"),
        ("<html></html>", "not a road network file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "file",
)
def test_a_broken_file_is_named_in_one_sentence(load, content, cause):
    with pytest.raises(routing.RoutingError, match=cause) as caught:
        load(content, "town.graphml")
    assert "town.graphml" in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("lost.graphml", "no file"),
        ("maps/lost", "no file"),
        (".", "not a file"),
        ("", "not a network"),
        (7, "not a network"),
    ],
)
def test_what_is_not_a_place_is_not_downloaded(server, source, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        routing.load_network(source)
    assert server.seen == []


@pytest.mark.parametrize(("mode", "edges"), [(None, 2), ("bike", 2), ("walk", 3)])
def test_walkers_go_both_ways_along_a_graphs_one_way_streets(mode, edges):
    network = graph(LINE, [(1, 2, {"oneway": True}), (2, 3, {})])
    assert len(routing.load_network(network, mode=mode).tail) == edges
