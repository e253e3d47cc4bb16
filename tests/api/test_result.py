import pickle
from html.parser import HTMLParser
from pathlib import Path

import folium
import nbformat
import networkx as nx
import pyproj
import pytest
from nbclient import NotebookClient

import routing
from tests.towns import HOSTILE, Zeros, grid

GRAPH = grid(4, 1, one_way=0, missing=0, names=HOSTILE)
NOTEBOOK = Path(routing.__file__).parent.parent / "docs" / "example.ipynb"


@pytest.fixture(scope="module")
def result():
    return routing.compare(GRAPH, 0, 15, seed=1)


def test_the_geodataframe_holds_each_route_along_its_streets(result):
    cost, nodes = nx.single_source_dijkstra(GRAPH, 0, 15, weight="length")
    others = [
        routing.compare(GRAPH, 0, 15, solver=solver, method="paper", seed=1) for solver in ("neal", Zeros())
    ]
    frame = result.to_geodataframe(*others)
    assert list(frame.solver) == ["sa", "neal", "dijkstra"]
    assert frame.crs == pyproj.CRS("EPSG:4326")
    for row in (0, 2):
        assert frame.cost[row] == pytest.approx(cost)
        expected = [GRAPH.nodes[node][axis] for node in nodes for axis in "xy"]
        assert [each for point in frame.geometry[row].coords for each in point] == pytest.approx(
            expected, abs=1e-7
        )


def test_the_folium_map_takes_the_users_own_layers(result):
    drawn = result.to_folium()
    folium.CircleMarker((0.001, 0.001), tooltip="my own marker").add_to(drawn)
    document = drawn.get_root().render()
    assert "my own marker" in document
    assert "Same route as Dijkstra" in document
    assert "my own marker" not in result.to_folium().get_root().render()


def test_a_notebook_gets_one_frame_whatever_the_streets_are_called(result):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(result._repr_html_())
    [(tag, attributes)] = tags
    assert tag == "iframe"
    assert "Same route as Dijkstra" in attributes["srcdoc"]
    assert "<img src=x" not in attributes["srcdoc"]


@pytest.mark.parametrize("change", [{"destination": 14}, {"weight": "time"}, {"town": grid(4, 2, missing=0)}])
def test_results_of_another_trip_are_refused(result, change):
    other = routing.compare(**{"town": GRAPH, "origin": 0, "destination": 15, **change})
    with pytest.raises(routing.RoutingError, match="not a result of this trip"):
        result.to_folium(other)


def test_a_result_can_be_sent_to_another_process(result):
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_the_example_notebook_runs_and_shows_its_maps(tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert sum("<iframe" in each for each in shown) == 2
    assert any("<table" in each and "qpu-sim" in each for each in shown)
