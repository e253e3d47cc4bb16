"""Graphs that bring their own costs."""

import gzip
import json
import random
import zipfile

import networkx as nx
import pytest

import routing
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, ROUND, A, B, C, D, block, open_ways
from tests.network.testville import at, geojson

PGROUTING = ("source", "target")
NODES = "id,lon,lat\n" + "".join(f"{node},{lon},{lat}\n" for node, (lat, lon) in enumerate((A, B, C, D), 1))


def grid(seed, costs, size=5):
    """A directed grid with tuples for ids, whose junctions are some 400 m apart."""
    choose = random.Random(seed)
    graph = nx.grid_2d_graph(size, size).to_directed()
    for node, data in graph.nodes(data=True):
        data["y"], data["x"] = at(*node)
    for *_, data in graph.edges(data=True):
        data["weight"] = costs(choose)
    return graph


COSTS = {
    "far below the straight line": lambda choose: choose.uniform(0.001, 0.01),
    "a few shortcuts": lambda choose: choose.choice([1, 450, 500, 600, 900]),
    "some are zero": lambda choose: choose.choice([0, 0, 3, 8, 20]),
    "all are zero": lambda choose: 0,
}


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("budget", [None, 30])
def test_the_trimming_and_the_bound_stay_true(kind, budget):
    proved = 0
    for seed in range(4):
        graph = grid(seed, COSTS[kind])
        start, end = random.Random(seed).sample(sorted(graph), 2)
        best = nx.dijkstra_path_length(graph, start, end)
        result = routing.compare(graph, start, end, seed=seed, budget=budget)
        report = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        assert result.dijkstra.cost == pytest.approx(best)
        assert result.annealed.cost == pytest.approx(nx.path_weight(graph, result.annealed.nodes, "weight"))
        assert (result.lower_bound or 0) <= best + 1e-9
        if report["proved_gap"] is not None:
            assert result.annealed.cost <= best * (1 + report["proved_gap"]) + 1e-6
            proved += 1
    assert proved or budget or kind == "all are zero"  # a gap is a share of the cost


def write_edge_list(graph, folder):
    (folder / "town_nodes.csv").write_text(
        "node;x;y\n"
        + "".join(f"{node};{d['x']};{d['y']}\n".replace(".", ",") for node, d in graph.nodes(data=True))
    )
    nx.to_pandas_edgelist(graph).to_csv(path := folder / "town_edges.csv", index=False)
    return path


def write_dimacs(graph, folder):
    arcs = [f"a {tail} {head} {cost}" for tail, head, cost in graph.edges(data="weight")]
    points = [f"v {node} {d['x'] * 1e6:.0f} {d['y'] * 1e6:.0f}" for node, d in graph.nodes(data=True)]
    (path := folder / "road-t.X.gr").write_text(
        "\n".join(["c roads", f"p sp {len(graph)} {len(arcs)}", *arcs])
    )
    packed = gzip.compress("\n".join([f"p aux sp co {len(graph)}", *points]).encode())
    (folder / "road-d.X.co.gz").write_bytes(packed)
    return path


def write_zip(graph, folder):
    write_edge_list(graph, folder)
    with zipfile.ZipFile(path := folder / "town.zip", "w") as archive:
        for part in folder.glob("*.csv"):
            archive.write(part, f"../data/{part.name}")
            part.unlink()
    return path


def write_graphml(graph, folder):
    nx.write_graphml(graph, path := folder / "town.graphml")
    return path


def write_node_link(graph, folder):
    (path := folder / "town.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    return path


@pytest.mark.parametrize("write", [write_edge_list, write_dimacs, write_zip, write_graphml, write_node_link])
def test_each_format_keeps_the_costs(tmp_path, write):
    graph = nx.convert_node_labels_to_integers(grid(1, COSTS["some are zero"]), 1)
    graph.remove_edges_from([(1, 2), (7, 8), (12, 7)])
    path = write(graph, tmp_path)
    for town in (routing.load_network(path), routing.load_network(path)):  # the second is from the cache
        expected = nx.single_source_dijkstra_path_length(graph, 1)
        assert {node: trip_cost(town, 1, node) for node in graph} == expected
        assert town.points[town.index[25]] == pytest.approx(at(4, 4))
        assert town.notes == []


def test_a_changed_table_of_nodes_is_read_again(load, tmp_path):
    for nodes, corner in ((NODES, A), (NODES.replace("-70.0,-30.0", "-70.001,-30.0"), (-30, -70.001))):
        (tmp_path / "nodes.csv").write_text(nodes)
        assert load("u,v,cost\n1,2,5\n", "edges.csv").points[0] == pytest.approx(corner)


def test_an_edge_list_says_how_its_direction_was_taken(load, tmp_path):
    (tmp_path / "nodes.csv").write_text(NODES)
    ring = "from,to,minutes\n1,2,1\n2,4,1\n4,3,1\n3,1,1\n1,2,7\n"
    town = load(ring, "edges.csv", columns="cost=minutes")
    assert trip_cost(town, 2, 1) == 1
    assert "direction=forward" in town.notes[0]
    town = load(ring, "edges.csv", columns="cost=minutes,cost_unit=min,direction=forward")
    assert (trip_cost(town, 2, 1), trip_cost(town, 1, 2, "time")) == (3, 60)
    town = load(ring, "edges.csv", columns="cost=minutes,cost_unit=km")
    assert (trip_cost(town, 1, 4), town.own_cost) == (2000, None)


@pytest.mark.parametrize(
    ("edges", "nodes", "cause"),
    [
        ("u,v,weight\n1,2,3\n2,4,", NODES, "Row 2 .* nothing in 'weight'"),
        ('u,v,weight\n1,2,"1,234"', NODES, "written like 1234.5"),
        ("u\tv\tweight\n1\t2\t1,234", NODES, "written like 1234.5"),
        ("u;v;weight\n1;2;1.234\n2;4;7,5", NODES, "written like 1234.5"),
        ("u,v,weight\n1,9,3", NODES, "node 9, which is not listed"),
        ("u,v,weight\n1,2,3", NODES + "1,0,0", "node '1' at two places"),
        ("u,v,weight\n1,2,3", "id,x\n1,2", "needs id, x and y"),
        ("p sp 2 2\na 1 2 5\n", "", "only 1 'a' lines"),
        ("p sp 2 1\na 1 2\n", "", "Line 2 .* 'a TAIL HEAD COST'"),
        ("p sp 24000000 58000000\n", "", "limit of 500,000 junctions"),
        ("p aux sp co 2\n", "", r"give the \.gr"),
    ],
)
def test_a_broken_graph_is_named(load, tmp_path, edges, nodes, cause):
    for name in ("nodes.csv", "edges.co"):
        (tmp_path / name).write_text(nodes)
    with pytest.raises(routing.RoutingError, match=cause):
        load(edges, "edges.txt")


def test_the_nodes_of_another_network_are_not_taken(load, tmp_path):
    (tmp_path / "paris_nodes.csv").write_text(NODES)
    with pytest.raises(routing.RoutingError, match="no table of nodes"):
        load("u,v,cost\n1,2,5", "rome_edges.csv")
    assert trip_cost(load("u,v,cost\n1,2,5", "rome_edges.csv", columns="nodes=paris_nodes.csv"), 1, 2) == 5


@pytest.mark.parametrize(
    ("first", "there", "back"),
    [
        ({"cost": -1, "reverse_cost": 2}, 15, 2),
        ({"cost": 1, "reverse_cost": None}, 1, 18),
        ({"cost": 30, "reverse_cost": 1e6, "kmh": 50}, 15, 18),
        ({"cost": 1, "reverse_cost": 1, "one_way": 2, "oneway": "NO", "length": 0.004}, 1, 1),
        ({"cost": 1, "reverse_cost": 1, "oneway": "yes"}, 1, 18),
    ],
)
@pytest.mark.parametrize("ends", [PGROUTING, None])
def test_pgroutings_costs(load, first, there, back, ends):
    town = load(block(first, {"cost": 5, "reverse_cost": 6}, ends=ends))
    assert (trip_cost(town, A, B), trip_cost(town, B, A)) == (there, back)
    assert town.length.min() == DIRECT
    assert town.own_cost.max() < 100


def test_older_pgrouting_tables_call_the_cost_length(load):
    town = load(
        block({"length": 0.4, "reverse_cost": 1e6}, {"length": 0.5, "reverse_cost": 0.5}, ends=PGROUTING)
    )
    assert (trip_cost(town, A, B), trip_cost(town, B, A)) == (0.4, 1.5)


def test_a_named_cost_is_shared_among_the_pieces_of_its_line(load):
    lines = [([A, at(0, 4)], {"toll": 8}), ([D, B], {"toll": 1})]
    assert trip_cost(load(geojson(lines), columns="cost=toll"), A, D) == pytest.approx(3)


def test_a_lone_cost_among_plain_lines_is_not_a_cost_of_travel(load):
    assert open_ways(load(block({"cost": 90_000}, {"cost": 1}))) == "both"


def test_lengths_come_before_weights_unless_the_user_says(tmp_path):
    graph = grid(1, lambda _: 2, size=2)
    nx.set_edge_attributes(graph, 500, "length")
    for source in (graph, write_graphml(graph, tmp_path)):
        assert "cost=weight" in routing.load_network(source).notes[0]
        assert trip_cost(routing.load_network(source), A, D) == 1000
        assert trip_cost(routing.load_network(source, columns={"cost": "weight"}), "node:(0,0)", D) == 4


def test_nodes_that_are_their_own_coordinates():
    graph = nx.Graph([(A[::-1], B[::-1], {"weight": 3})])
    town = routing.load_network(graph)
    assert trip_cost(town, A[::-1], B[::-1]) == trip_cost(town, B, A) == 3


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_graph_that_is_not_on_the_globe(tmp_path, is_saved):
    graph = nx.grid_2d_graph(30, 3)
    nx.set_edge_attributes(graph, 2, "weight")
    town = routing.load_network(write_graphml(graph, tmp_path) if is_saved else graph)
    assert trip_cost(town, (0, 0), "node:(29, 2)") == 62
    assert "not on the globe" in town.notes[0]


@pytest.mark.parametrize(
    "first", [{"highway": "steps"}, {"highway": ["residential", "footway"]}, {"tag_id": 122}]
)
def test_a_graphs_footways_stay_until_a_mode_is_given(load, first):
    content = block(first | {"cost": 385.2}, {"cost": 424.9}, ends=PGROUTING)
    assert trip_cost(load(content), A, B) == DIRECT
    assert any("not for cars" in note for note in load(content).notes)
    assert trip_cost(load(content, mode="drive"), A, B) == ROUND
    assert trip_cost(load(content, mode="walk"), A, B) == DIRECT
