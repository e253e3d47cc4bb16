import json
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

from routing.report import words
from routing.solve.options import Options
from routing.study.run import run_study
from tests.study.conftest import table

NAMES = ["=1+1", "+1", "-x", "@SUM(A1)", "<b>bold</b>", "{{7*7}} ${1+1} `it's`", "</svg><script>1</script>"]


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_whole_and_offline(mixed):
    page = Page(mixed[0])
    plots = {f"report-plots/{path.name}" for path in (mixed[0] / "report-plots").iterdir()}
    assert (page.tags.count("svg"), len(plots)) == (8, 7 * 3)  # the map has no files
    assert not {"script", "link", "iframe"} & set(page.tags)
    assert {link for link in page.links if not link.startswith(("#", "data:"))} == plots
    paper = mixed[1]["settings"][1]
    for phrase in (
        "© OpenStreetMap contributors",
        "worst misses",
        "numpy",
        "No control was run",
        "not the chance of a",
        words.interval(paper["share_interval"]),
    ):
        assert phrase in page.text


def test_a_plots_files_hold_the_picture_and_the_figures_of_the_table(mixed):
    stem = mixed[0] / "report-plots" / "read_share-by-size"
    assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    assert (
        "sa, reads 2, sweeps 100, paper" in ElementTree.parse(stem.with_suffix(".svg")).getroot().itertext()
    )
    trips = pd.read_csv(mixed[0] / "trips.csv").query("variables > 0")
    trips["chance"] = (trips.optimal_reads / trips.reads).where(trips.had_choice == 1)
    bands = trips.groupby(["setting", trips.variables.map(int.bit_length)])
    expected = bands[["variables", "chance"]].mean()[bands.size() >= 3].dropna()
    points = pd.read_csv(stem.with_suffix(".csv"))
    assert points[["size", "read_share"]].to_numpy() == pytest.approx(expected.to_numpy())
    assert points.read_share.between(points.low, points.high).all()


def test_a_study_with_negative_costs_names_its_baseline(qroute, tmp_path):
    graph = nx.DiGraph()
    for node, (x, y) in {1: (0, 0), 2: (1, 1), 3: (1, 0), 4: (2, 0)}.items():
        graph.add_node(node, x=x / 1000, y=y / 1000)
    graph.add_weighted_edges_from([(1, 3, 2), (1, 2, 5), (2, 3, -4), (3, 4, 1)], weight="cost")
    nx.write_graphml(graph, tmp_path / "hill.graphml")
    (tmp_path / "in.csv").write_text("from,to\n1,4\n2,4")
    flags = ["--network", tmp_path / "hill.graphml", "--trips", tmp_path / "in.csv", "--workers", 1]
    _, output, _ = qroute("study", *flags, "--out", tmp_path)
    columns = "annealed_cost", "dijkstra_cost", "plain_dijkstra_cost", "baseline"
    assert [[row[column] for column in columns] for row in table(tmp_path)] == [
        ["2.0", "2.0", "3.0", "Bellman-Ford"],
        ["-3.0", "-3.0", "", "Bellman-Ford"],
    ]
    for text in (output, Page(tmp_path).text):
        assert "Bellman-Ford. Plain Dijkstra is wrong on 1 of 2 trips" in text
        assert text.count("Dijkstra") == 1


def test_hostile_names_stay_text(la_serena, tmp_path):
    rows = [f"{name},-29.9,-71.25,{to},-71.25" for to in ("", "-29.901") for name in NAMES]
    (tmp_path / "in.csv").write_text("\n".join(["name,from_lat,from_lon,to_lat,to_lon", *rows]))
    run_study(replace(la_serena, name="<b>$town$"), tmp_path / "in.csv", [Options()], tmp_path, workers=1)
    page, routed = Page(tmp_path), table(tmp_path)[len(NAMES) :]
    assert all(name in page.text for name in [*NAMES, "<b>$town$"])
    assert not {"script", "b"} & set(page.tags)
    assert [row["name"] for row in routed] == [f"'{name}" for name in NAMES[:4]] + NAMES[4:]
    assert float(routed[0]["origin_lon"]) < 0
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert [feature["properties"]["name"] for feature in features] == NAMES


@pytest.mark.parametrize("row", ["node:1,node:2", "Unioninkatu,Unioninkatu"])
def test_a_study_with_nothing_annealed_has_a_report(helsinki, tmp_path, row):
    (tmp_path / "in.csv").write_text(f"from,to\n{row}")
    run_study(helsinki, tmp_path / "in.csv", [Options()], tmp_path)
    assert "Nowhere" in Page(tmp_path).text


def test_trips_that_ran_into_the_qpu_cap_are_shown(qroute, tmp_path):
    flags = "--network helsinki --trips 2 --seed 3 --workers 1 --solver sa,qpu-sim --formulation directed"
    chip_flags = "--budget 40 --anneal-time 5 --qpu-time 0.03"
    _, output, _ = qroute("study", *flags.split(), *chip_flags.split(), "--out", tmp_path)
    capped = sum(row["stopped"] == "qpu_time" for row in table(tmp_path))
    assert capped
    for text in (output, Page(tmp_path).text):
        assert f"qpu-sim: {capped} of 2 trips ran into the cap on QPU time" in text
        assert text.count("ran into") == 1


def test_a_share_is_never_rounded_to_all_or_none():
    assert [words.share(share) for share in (0, 1e-7, 0.99999, 1)] == ["0%", "<0.01%", ">99.9%", "100%"]
