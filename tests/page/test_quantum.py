import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import routing
from routing.comparison.run import plan
from routing.page.quantum.experiment import Experiment
from routing.quantum.model import whole_model
from routing.solve.options import Options
from tests.page.streets import GRAPH, point
from tests.towns import grid

SMALL_TRIP = "?view=quantum&from=node:0&to=node:14"


def chance(visitor):
    return float(visitor.app.locator(".readout b").inner_text().strip("<>%"))


def seek(visitor, share):
    visitor.field("Moment of the anneal").fill(str(round(1000 * share)))


def test_the_glow_is_a_flow_of_one_that_narrows_to_the_shortest_route():
    graph, options = grid(4, 2, one_way=0, missing=0), Options(formulation="blocks")
    town = routing.load_network(graph)
    experiment = Experiment(whole_model(plan(town, 0, 15, options), options))
    anneals = experiment.anneals(lambda _: None, lambda: False)
    edges = town.streets[experiment.scene()["streets"]]
    ends = [{town.ids[town.tail[edge]], town.ids[town.head[edge]]} for edge in edges]
    for anneal in anneals.values():
        for end in (0, 15):  # a route takes exactly one street at each end
            taken = np.array(anneal["streets"])[:, [end in each for each in ends]].sum(axis=1)
            np.testing.assert_allclose(taken, anneal["anyRoute"], atol=0.003)
    shortest = [set(pair) for pair in nx.utils.pairwise(nx.dijkstra_path(graph, 0, 15, "length"))]
    start, *_, finish = anneals[100]["streets"]
    assert min(start) > 0.1
    assert finish == pytest.approx([float(each in shortest) for each in ends], abs=0.2)


def test_the_view_is_one_click_away_and_plays_its_example(visitor):
    visitor.press("Quantum")
    visitor.settled()
    view = visitor.app.locator("#view-quantum")
    expect(view).to_contain_text("holds this whole trip")
    expect(view).to_contain_text("Minimum gap")
    expect(view).to_contain_text("Random bits")
    seek(visitor, 0)
    at_start, lit_at_start = chance(visitor), visitor.painted("picture", "#view-quantum")
    seek(visitor, 1)
    assert at_start < 20 < 80 < chance(visitor)
    assert 0 < visitor.painted("picture", "#view-quantum") < lit_at_start


def test_a_quick_anneal_fails_and_a_measurement_draws_a_read(visitor):
    visitor.open(SMALL_TRIP).settled()
    seek(visitor, 1)
    slow = chance(visitor)
    visitor.field("Anneal time").fill("0")
    visitor.settled()
    assert visitor.link["ns"] == "0.1"
    assert chance(visitor) < slow / 3

    for expected in ("This read", "of 2 reads"):
        visitor.press("Measure")
        expect(visitor.app.locator(".verdict")).to_contain_text(expected)
    assert visitor.painted("highlight", "#view-quantum")
    seek(visitor, 0.5)
    assert not visitor.painted("highlight", "#view-quantum")

    reads = [visitor.ask("measure", ns=100, s=1)["text"] for _ in range(9)]
    metres = nx.dijkstra_path_length(GRAPH, 0, 14, "length")
    assert max(reads, key=reads.count) == f"This read is {metres:.0f} m, the shortest route."


def test_a_clicked_trip_that_does_not_fit_says_so(visitor):
    visitor.open("?view=quantum&from=&to=").settled()
    visitor.app.evaluate("points => townMap.frame(points)", [point(0), point(35)])
    for node in (0, 35):
        visitor.click(point(node))
        visitor.settled()
    expect(visitor.app.locator("#view-quantum .notices")).to_contain_text("does not fit in one model")
    expect(visitor.app.get_by_role("button", name="Measure")).to_be_disabled()


def test_a_tiny_trip_shows_what_the_papers_penalty_costs(visitor):
    visitor.open(SMALL_TRIP).settled()
    visitor.press("A tiny trip, with the paper's model")
    visitor.settled()
    curves = {
        each["title"]: dict(each["points"]) for each in visitor.app.evaluate("page.state.news.model.curves")
    }
    assert list(curves) == ["Directed edge, the paper's penalty", "Directed edge", "Blocks"]
    paper, tight, blocks = (curve[10] for curve in curves.values())
    assert paper < tight < blocks

    visitor.field("Formulation").select_option("undirected")
    expect(visitor.app.locator("#view-quantum .notices")).to_contain_text("ignores one-way signs")
