import json
import re
import socket
from xml.etree import ElementTree

import dimod
import geopandas
import networkx as nx
import pytest

from tests.towns import HOSTILE, grid

GRAPH = grid(4, 1, one_way=0, missing=0, names=HOSTILE)
BEST, ROUTE = nx.single_source_dijkstra(GRAPH, 0, 15, weight="length")


@pytest.fixture
def trip(tmp_path):
    nx.write_graphml(GRAPH, tmp_path / "town.graphml")
    return "--network", tmp_path / "town.graphml", "--from", "node:0", "--to", "node:15"


def test_with_no_arguments_it_solves_an_example(qroute):
    status, output, _ = qroute("route")
    assert status == 0
    for part in (
        "Same route as Dijkstra",
        "simulated annealing",
        "junctions down to",
        "times as long as Dijkstra",
        "holds no turn rules",
    ):
        assert part in output


def test_json_holds_the_comparison(qroute, trip):
    status, output, _ = qroute("route", *trip, "--json", "--seed", 7)
    result = json.loads(output)
    assert (status, result["version"], result["status"], result["seed"], result["gap"]) == (
        0,
        1,
        "found",
        7,
        0,
    )
    for route in (result["annealed"], result["dijkstra"]):
        assert (route["nodes"], route["cost"]) == (ROUTE, pytest.approx(BEST))
        assert sum(street["length"] for street in route["streets"]) == pytest.approx(BEST)
    assert sum(result["seconds"].values()) <= result["annealed"]["seconds"]


def test_a_files_own_costs_are_shown_as_costs(qroute, tmp_path):
    rows = [
        "wkt,toll",
        '"LINESTRING (24.94 60.17, 24.95 60.17)",7.25',
        '"LINESTRING (24.95 60.17, 24.96 60.17)",2',
    ]
    (tmp_path / "roads.csv").write_text("\n".join(rows))
    ends = ["--from", "60.17,24.94", "--to", "60.17,24.96"]
    _, output, _ = qroute("route", "--network", tmp_path / "roads.csv", "--columns", "cost=toll", *ends)
    assert "cheapest route" in output
    assert re.search(r"Cost +Distance.*\nAnnealed +9.25 +1.11 km", output)


def test_a_miss_exits_with_1_and_still_exports_dijkstras_route(qroute, tmp_path):
    status, output, _ = qroute(
        "route",
        "--solver",
        "random",
        "--budget",
        150,
        "--seed",
        1,
        "--geojson",
        tmp_path / "r.json",
        "--map",
        tmp_path / "r.html",
    )
    assert (status, "The annealer found no route" in output) == (1, True)
    assert list(geopandas.read_file(tmp_path / "r.json").route) == ["dijkstra"]


def test_exports_follow_the_streets_and_keep_names_as_text(qroute, trip, tmp_path):
    _, output, _ = qroute(
        "route",
        *trip,
        "--streets",
        "--units",
        "miles",
        "--geojson",
        tmp_path / "r.json",
        "--gpx",
        tmp_path / "r.gpx",
    )
    assert all(name in output for name in HOSTILE)
    assert f"{BEST / 1609.344:.2f} mi" in output
    points = [coordinate for node in ROUTE for coordinate in (GRAPH.nodes[node]["x"], GRAPH.nodes[node]["y"])]
    lines = [
        *geopandas.read_file(tmp_path / "r.json").geometry,
        *geopandas.read_file(tmp_path / "r.gpx", layer="tracks").explode().geometry,
    ]
    assert len(lines) == 4
    for line in lines:
        assert [coordinate for point in line.coords for coordinate in point] == pytest.approx(
            points, abs=1e-7
        )
    described = ElementTree.parse(tmp_path / "r.gpx").find("{*}trk/{*}desc").text
    assert all(name in described for name in HOSTILE)


@pytest.mark.parametrize(
    "command", [("qubo", "--out"), ("qubo", "--method", "tuned", "--out"), ("route", "--model")]
)
def test_a_written_model_has_the_best_route_lowest(qroute, trip, tmp_path, command):
    assert (
        qroute(command[0], *trip[:-1], "node:6", "--budget", 16, *command[1:], tmp_path / "model.json")[0]
        == 0
    )
    document = json.loads((tmp_path / "model.json").read_text())
    lowest = dimod.ExactSolver().sample(dimod.BQM.from_serializable(document)).first
    chosen = [
        arc["nodes"] for arc in document["qroute"]["arcs"] if lowest.sample[arc["nodes"][0], arc["nodes"][-1]]
    ]
    cost, route = nx.single_source_dijkstra(GRAPH, 0, 6, weight="length")
    assert (lowest.energy, {node for nodes in chosen for node in nodes}) == (pytest.approx(cost), set(route))


@pytest.mark.parametrize("method", ["paper", "tuned"])
def test_a_written_block_model_says_how_to_read_its_lowest_state(qroute, trip, method):
    document = json.loads(qroute("qubo", *trip, "--formulation", "blocks", "--method", method)[1])
    lowest = dimod.ExactSolver().sample(dimod.BQM.from_serializable(document)).first

    def spin(label):
        return lowest.sample[tuple(label)] if label else 0

    about = document["qroute"]
    chosen = [
        arc["nodes"]
        for arc, borders in zip(about["arcs"], about["borders"], strict=True)
        if all(border["flow"] + spin(border["left"]) - spin(border["right"]) > 0 for border in borders)
    ]
    assert lowest.energy == pytest.approx(BEST)
    assert {node for nodes in chosen for node in nodes} == set(ROUTE)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("route --solver nael", "did you mean 'neal'"),
        ("route --weight lenght", "did you mean 'length'"),
        ("route --bugdet 5", "--budget"),
        ("route --budget many", "valid integer"),
        ("route --time-limit nan", "above zero"),
        ("route --hops 4", "no hops"),
        ("route --from Benavente", "both --from and --to"),
        ("route --from node:1 --to Benavente", "not a junction"),
        ("route --from 0,0 --to Benavente", "km from the nearest street"),
        ("route --network atlantis.graphml", "no file"),
        ("route --map no/such/folder/map.html", "does not exist"),
        ("route --map same --gpx same", "named twice"),
        ("qubo --from Benavente --to Benavente", "same place"),
        ("qubo --formulation hop --hops 900", "over the limit"),
        ("rout", "No such command"),
    ],
)
def test_bad_input_gets_one_sentence(qroute, arguments, cause):
    status, output, messages = qroute(*arguments.split())
    assert (status, output, len(messages.splitlines())) == (2, "", 1)
    assert cause in messages


def test_a_port_in_use_is_named(qroute):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, messages = qroute("app", "--port", taken.getsockname()[1])
    assert (status, "--port" in messages) == (2, True)
