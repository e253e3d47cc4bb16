"""The rows, their routes and their figures."""

import json
import re
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

from routing.page.compare.stories import STORIES
from tests.page.browser import served
from tests.page.streets import ENDLESS, ENDS, GRAPH, TRIP
from tests.solve.test_negative_costs import DIJKSTRAS_TRAP, small
from tests.towns import grid


def drawn_line(visitor, name):
    return visitor.app.evaluate("id => townMap.routes.shown.find(route => route.id === id).line", name)


def test_the_usual_rows_are_classical_and_quantum_with_plain_names(visitor, qpu):
    jobs = len(qpu.jobs)
    visitor.open(ENDS).settled()
    titles = ["Dijkstra", "Simulated annealing", "Quantum annealer, simulated", "Quantum annealer"]
    expect(visitor.app.locator("#rows b")).to_have_text(titles)
    expect(visitor.row("qpu-sim")).to_contain_text("Not quantum")
    assert re.fullmatch(r"[\d,]+ variables", visitor.figures("sa")[3])
    assert re.fullmatch(r"[\d,]+ qubits", visitor.figures("qpu-sim")[3])
    assert visitor.figures("dijkstra")[0] == f"{nx.dijkstra_path_length(GRAPH, 0, 35, 'length'):.0f} m"
    assert len(qpu.jobs) == jobs


def test_each_row_draws_the_route_of_the_solver_that_it_names(visitor):
    visitor.open(ENDS + "&solvers=sa,sa:paper,qpu-sim&seed=2").settled()
    costs = set()
    for name, solver, method in (
        ("sa", "sa", "tuned"),
        ("sa:paper", "sa", "paper"),
        ("qpu-sim", "qpu-sim", "tuned"),
    ):
        result = visitor.result(visitor.row(name).locator("b").inner_text())
        assert (result["solver"], result["method"]) == (solver, method)
        nodes = [GRAPH.nodes[int(node)] for node in result["annealed"]["nodes"]]
        assert np.allclose(drawn_line(visitor, name), [(node["y"], node["x"]) for node in nodes], atol=2e-6)
        swatch = (
            visitor.row(name).locator(".swatch").evaluate("each => getComputedStyle(each).backgroundColor")
        )
        expect(visitor.route(name)).to_have_css("stroke", swatch)
        costs.add(result["annealed"]["cost"])
    assert len(costs) > 1  # or any route would pass for any other


def test_routes_stay_apart_where_they_coincide(visitor):
    visitor.open("?from=node:0&to=node:1&solvers=sa,neal,quench").settled()
    names = ["dijkstra", "sa", "neal", "quench"]
    assert len({str(drawn_line(visitor, name)) for name in names}) == 1
    middle = "path => { const { x, y } = path.getPointAtLength(path.getTotalLength() / 2); return [x, y]; }"
    middles = np.array([visitor.route(name).evaluate(middle) for name in names])
    width = float(visitor.route("sa").get_attribute("stroke-width"))
    assert min(np.hypot(*(one - other)) for one, other in combinations(middles, 2)) >= width


def test_dijkstra_comes_at_once_and_a_long_solve_shows_progress_and_stops(visitor):
    visitor.open(ENDS + "&solvers=sa,neal" + ENDLESS)
    expect(visitor.route("dijkstra")).to_be_attached()
    expect(visitor.row("sa").locator(".status")).to_contain_text("variables")
    expect(visitor.row("sa").locator(".estimate")).to_contain_text(re.compile("about|longer"))
    expect(visitor.row("neal")).to_contain_text("Waiting its turn")
    visitor.press("Stop")
    expect(visitor.headline).to_have_text("Stopped")
    expect(visitor.row("neal")).to_contain_text("Stopped before its turn")
    expect(visitor.app.locator("#board")).to_contain_text("The solve was stopped")
    expect(visitor.row("sa").locator(".cut-short")).to_have_text("Stopped")

    stopped = visitor.result()
    visitor.press("Clear")
    visitor.settled().page.evaluate("history.back()")
    expect(visitor.headline).to_have_text("Stopped")
    assert visitor.result() == stopped


def test_adding_and_removing_a_solver_leaves_the_others_as_they_were(visitor):
    before = visitor.result()
    visitor.press("Add a solver")
    visitor.app.get_by_role("checkbox", name="Annealing with no heat").check()
    visitor.press("Close")
    expect(visitor.row("quench").locator(".figures")).to_be_visible()
    assert visitor.result("Simulated annealing") == before
    visitor.press("Remove Simulated annealing")
    expect(visitor.route("sa")).to_have_count(0)
    assert visitor.link["solvers"] == "quench"


def test_run_again_draws_a_new_seed_and_keeps_a_tally(visitor):
    visitor.open("?from=node:1&to=node:34&solvers=sa,sa:paper").settled()
    seeds, hits = {visitor.link["seed"]}, [visitor.figures("sa:paper")[1] == "same route"]
    for runs in (2, 3, 4):
        visitor.press("Run again")
        expect(visitor.row("sa:paper").locator(".tally")).to_contain_text(f"of {runs} runs")
        seeds.add(visitor.link["seed"])
        hits.append(visitor.figures("sa:paper")[1] == "same route")
    assert len(seeds) == 4
    expect(visitor.row("sa:paper").locator(".tally")).to_have_text(f"The shortest in {sum(hits)} of 4 runs")
    visitor.press("Swap")
    expect(visitor.settled().app.locator(".tally")).to_have_count(0)
    visitor.page.evaluate("history.back()")
    expect(visitor.row("sa:paper").locator(".tally")).to_contain_text("of 4 runs")
    expect(visitor.reload().row("sa:paper").locator(".tally")).to_contain_text("of 4 runs")


@pytest.mark.parametrize("story", STORIES)
def test_a_story_is_solved_live_in_the_open_town(visitor, story):
    visitor.press(STORIES[story].title)
    expect(visitor.app.locator("#story")).to_have_text(STORIES[story].text)
    visitor.settled()
    assert visitor.link["town"] == "grid.graphml"
    for name in STORIES[story].solvers.removesuffix(",qpu").split(","):
        assert visitor.figures(name)[2].endswith("s")
    visitor.press("Swap")
    expect(visitor.app.locator("#story")).to_be_hidden()


def test_a_longer_route_never_shows_the_same_distance(visitor, tmp_path):
    """Two ways round a block differ by a metre in three kilometres, and a hot sampler takes either."""
    graph = grid(2, 0, one_way=0, missing=0)
    for tail, head, street in graph.edges(data=True):
        street["length"] = 1500.0 + (1 in (tail, head)) / 2
    upload(visitor, graph, tmp_path)
    town = visitor.link["town"]
    for seed in range(30):
        visitor.open(
            f"?town={town}&from=node:0&to=node:3&solvers=sa:paper&reads=1&hops=3&formulation=hop&seed={seed}"
        )
        if visitor.settled().figures("sa:paper")[1].startswith("+"):
            break
    assert visitor.figures("sa:paper")[:2] == ["3,001 m", "+0.03%"]
    assert visitor.figures("dijkstra")[0] == "3,000 m"


def test_nothing_beside_the_same_route_casts_doubt_on_it(visitor):
    visitor.open(TRIP + "&budget=40").settled()
    result = visitor.result()
    assert (result["gap"], result["trimming"]["exact"]) == (0, False)
    visitor.app.get_by_role("button", name="Details of").click()
    for place in (visitor.app.locator("#board"), visitor.view("Variables")):
        expect(place).not_to_contain_text(re.compile("may have lost|Proved within"))


def test_the_undirected_model_stands_under_its_own_dijkstra(visitor, tmp_path):
    graph = grid(4, 2, one_way=0, missing=0)
    graph.remove_edge(0, 1)
    upload(visitor, graph, tmp_path)
    visitor.open(f"?town={visitor.link['town']}&from=node:0&to=node:1&solvers=sa:undirected,sa").settled()
    titles = [
        "Dijkstra",
        "Simulated annealing",
        "Dijkstra, ignoring one-way signs",
        "Simulated annealing (undirected model)",
    ]
    expect(visitor.app.locator("#rows b")).to_have_text(titles)
    assert visitor.figures("dijkstra")[0] == f"{nx.dijkstra_path_length(graph, 0, 1, 'length'):.0f} m"
    assert visitor.figures("dijkstra-two-way")[0] == f"{graph[1][0][0]['length']:.0f} m"
    assert visitor.figures("sa:undirected")[:2] == [visitor.figures("dijkstra-two-way")[0], "no choice"]
    expect(visitor.app.locator("#sign-key")).to_contain_text("Wrong way")


def upload(visitor, graph, folder, columns=""):
    nx.write_graphml(graph, folder / "made.graphml")
    visitor.press("Add a town")
    visitor.field("Files").set_input_files(folder / "made.graphml")
    if columns:
        visitor.app.get_by_text("Name its columns").click()
        visitor.field("Columns").fill(columns)
    visitor.press("Open")
    expect(visitor.app.get_by_role("dialog")).to_have_count(0)
    visitor.settled()
    expect(visitor.field("Town").locator("option:checked")).to_contain_text("made.graphml")


def test_a_request_that_is_not_the_pages_own_does_nothing(visitor, address):
    def status(**headers):
        return visitor.page.request.post(address + "qroute/stay", data={}, headers=headers).status

    own = {"X-Qroute-Visit": "made-up"}
    assert [status(**own), status(), status(**own, Origin="https://other.example")] == [200, 403, 403]
    assert status(**own, Host="other.example") == 403
    assert (
        status(**own, Host="proxy.example", Origin="https://proxy.example", Forwarded="for=10.0.0.9") == 200
    )


def test_the_download_dialog_follows_the_rows_and_the_solver_that_is_shown(visitor):
    visitor.open(ENDS + "&solvers=sa,sa:paper&seed=11").settled().view("Streets")
    visitor.field("Solver shown").select_option("sa:paper")
    file = visitor.download("Result")
    assert file.suggested_filename == "grid-sa-paper-seed11-result.json"
    assert json.loads(Path(file.path()).read_text())["method"] == "paper"
    visitor.press("Download")
    visitor.app.evaluate("page.change({ solvers: 'sa,quench' })")
    expect(visitor.field("Solver").locator("option")).to_have_text(
        ["Simulated annealing", "Annealing with no heat"]
    )


def test_streamlit_run_opens_on_a_solved_example_with_the_qpu_greyed_out(visit, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "")
    script = Path(__file__).parents[2] / "app.py"
    flags = "--server.headless=true", "--server.port"
    with served("streamlit", "run", script, *flags) as running:
        visitor = visit(running)
        expect(visitor.row("sa")).to_contain_text("same route")
        expect(visitor.row("qpu")).to_contain_text("No D-Wave API token")
        expect(visitor.app.get_by_role("button", name="Run on the QPU")).to_be_disabled()
        expect(visitor.row("qpu").locator("code")).to_have_text("dwave config create")
        assert "`" not in visitor.app.locator("body").inner_text()
        visitor.press("Remove Quantum annealer, simulated")
        visitor.press("The paper")
        paper = visitor.app.frame_locator("iframe").get_by_text("Three models of one trip")
        paper.evaluate("heading => (heading.dataset.isSeen = true)")
        visitor.press("Close")
        visitor.press("The paper")
        expect(paper).to_have_attribute("data-is-seen", "true")  # so it was not loaded afresh


def test_with_negative_costs_the_baseline_is_named_and_dijkstras_wrong_route_has_a_row(
    visitor, visit, tmp_path
):
    upload(visitor, small(*DIJKSTRAS_TRAP), tmp_path, columns="cost=cost")
    visitor.open(f"?town={visitor.link['town']}&from=node:1&to=node:3&solvers=sa,sa:undirected").settled()
    titles = ["Bellman-Ford", "Dijkstra, wrong here", "Simulated annealing"]
    expect(visitor.app.locator("#rows b")).to_have_text([*titles, "Simulated annealing (undirected model)"])
    assert visitor.figures("dijkstra")[0] == "2.00"
    assert visitor.figures("plain-dijkstra")[:2] == ["5.00", "+150.0%"]
    expect(visitor.row("sa:undirected")).to_contain_text("cannot hold the negative costs")
    expect(visitor.view("Energies")).to_contain_text("Bellman-Ford's cost")
    visitor.view("Replay")
    expect(visitor.app.locator("#beside output")).to_contain_text("no spreading front")
    streets = visitor.view("Streets")
    visitor.field("Solver shown").select_option("plain-dijkstra")
    expect(streets).to_contain_text("13 Road")
    visitor.download("Offline map").save_as(tmp_path / "map.html")
    saved = visit((tmp_path / "map.html").as_uri())
    expect(saved.app.locator(".entry b")).to_have_text(titles)
    expect(saved.app.locator(".route")).to_have_count(3)
