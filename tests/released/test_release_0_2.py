"""What release 0.2.0 added to the two promises. It passes on that release, and must go on passing.

It imports only public names. Add to it, but change nothing that is here.
"""

import json
import re
from pathlib import Path

import dimod
import geopandas
import networkx as nx
import numpy as np
import pytest
from shapely import LineString

import routing
from tests.released.test_files import table
from tests.released.test_program import ENDS, TRIP, assert_keeps_keys
from tests.released.write_files import STUDY
from tests.released.write_files_0_2 import BOX, NO_SERVER

FLAGS = json.loads((Path(__file__).parent / "files-0.2" / "flags.json").read_text())
ROUND_A_BANNED_TURN = 1371624299, 297291234


def test_a_saved_town_opens_with_its_rules(files_0_2):
    town = routing.load_network("old-town")
    legal, shortest = (
        routing.compare(town, *ROUND_A_BANNED_TURN, turn_rules=obey, seed=1).to_dict()
        for obey in (True, False)
    )
    assert [round(each["dijkstra"]["length"]) for each in (legal, shortest)] == [1066, 596]
    assert len(shortest["dijkstra"]["banned_turns"]) == 1
    old = json.loads((files_0_2 / "result.json").read_text())
    new = routing.compare(town, *ENDS, **old["options"]).to_dict()
    assert (new["annealed"]["streets"], new["rules"]) == (old["annealed"]["streets"], old["rules"])


def test_a_stored_block_model_gives_its_spectrum(qroute, files_0_2):
    status, output, _ = qroute("paper", "--model", "model.json", "--json")
    bqm = dimod.BQM.from_serializable(json.loads((files_0_2 / "model.json").read_text()))
    lowest = np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:2]
    assert status == 0
    assert np.diff(json.loads(output)["levels"][-1]) == pytest.approx(np.diff(lowest))


def test_a_finished_study_writes_the_same_rows_and_routes_again(qroute, files_0_2):
    folder = files_0_2 / "finished-study"
    rows, routes = table(folder), (folder / "routes.geojson").read_bytes()
    old = json.loads((folder / "study.json").read_text())
    assert qroute(*STUDY.split(), "--out", folder)[0] == 0
    assert all(was.items() <= now.items() for was, now in zip(rows, table(folder), strict=True))
    assert (folder / "routes.geojson").read_bytes() == routes
    assert_keeps_keys(old, json.loads((folder / "study.json").read_text()))


def test_a_half_finished_study_goes_on(qroute, files_0_2):
    status, _, messages = qroute(*STUDY.split(), "--out", "half-finished-study")
    assert (status, "8 of 24 rows are done already" in messages) == (0, True)
    for was, now in zip(*(table(files_0_2 / f"{each}finished-study") for each in ("", "half-")), strict=True):
        for column in ("trip", "setting", "formulation", "origin", "destination", "seed", "status"):
            assert now[column] == was[column]
        assert float(now["dijkstra_cost"]) == pytest.approx(float(was["dijkstra_cost"]))
    rows = table(files_0_2 / "half-finished-study")
    assert sum(bool(row["optimal_reads"]) for row in rows) == 16
    summary = json.loads((files_0_2 / "half-finished-study" / "study.json").read_text())["summary"]
    counted = [row for row in rows if row["optimal_reads"] and row["had_choice"] == "1"]
    assert sum(setting["read_trips"] for setting in summary["settings"]) == len(counted)


@pytest.mark.parametrize("mode", ["drive", "walk"])
def test_a_downloads_parts_are_not_asked_for_again(qroute, files_0_2, monkeypatch, mode):
    monkeypatch.setenv("QROUTE_CACHE_DIR", str(files_0_2))
    monkeypatch.setenv("QROUTE_OVERPASS_URL", NO_SERVER)
    status, output, _ = qroute("fetch", "--box", ",".join(map(str, BOX)), "--mode", mode)
    assert (status, "2 junctions" in output) == (0, True)


@pytest.mark.parametrize("command", FLAGS)
def test_every_command_keeps_its_flags(qroute, command):
    words = command.split()[1:]
    assert set(FLAGS[command]) <= set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", qroute(*words, "--help")[1]))
    for flag, takes_value in FLAGS[command].items():
        complaint = qroute(*words, flag if takes_value else f"{flag}=1")[2]
        assert ("requires an argument" if takes_value else "does not take a value") in complaint, flag


@pytest.mark.parametrize(("name", "solvers"), [("result.json", "sa"), ("results.json", "sa,quench")])
def test_route_keeps_the_keys_of_its_json(qroute, files_0_2, name, solvers):
    output = qroute("route", *TRIP.split(), "--solver", solvers, "--seed", 1, "--json")[1]
    assert_keeps_keys(json.loads((files_0_2 / name).read_text()), json.loads(output))


def test_qubo_keeps_the_keys_of_a_block_model(qroute, files_0_2):
    output = qroute("qubo", *TRIP.split(), "--formulation", "blocks", "--budget", 8)[1]
    assert_keeps_keys(
        json.loads((files_0_2 / "model.json").read_text())["qroute"], json.loads(output)["qroute"]
    )


def test_a_table_is_loaded_with_its_columns_named():
    corners = [(7, 45), (7.004, 45), (7, 45.002)]
    lines = [LineString([corners[at - 1], corners[at]]) for at in range(3)]
    streets = geopandas.GeoDataFrame({"FLOW": ["W", "W", "W"]}, geometry=lines, crs="EPSG:4326")
    town = routing.load_network(streets, mode="drive", columns={"direction": "FLOW", "forward": "W"})
    assert routing.compare(town, (45, 7.004), (45, 7), seed=1).annealed.cost == pytest.approx(607.6, abs=1)


def test_a_graph_keeps_its_own_costs_and_has_a_block_model():
    graph = nx.grid_2d_graph(3, 3).to_directed()
    for (x, y), data in graph.nodes(data=True):
        data.update(x=x / 1000, y=y / 1000)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data["weight"] = 1 + number * 7 % 5
    best = nx.dijkstra_path_length(graph, (0, 0), (2, 2))
    assert routing.compare(graph, (0, 0), (2, 2), formulation="blocks", seed=1).dijkstra.cost == best
    samples = dimod.ExactSolver().sample(routing.build_qubo(graph, (0, 0), (2, 2), "blocks"))
    route = routing.decode_routes(samples, graph, (0, 0), (2, 2), "blocks")[0]
    assert nx.path_weight(graph, route, "weight") == best


def test_a_result_gives_a_map_and_a_table(helsinki):
    result, other = (routing.compare(helsinki, *ENDS, solver=each, seed=1) for each in ("sa", "quench"))
    assert list(result.to_geodataframe(other)["solver"]) == ["sa", "quench", "dijkstra"]
    assert "helsinki" in result.to_folium(other).get_root().render()
    assert result._repr_html_().startswith("<iframe")
