import json
import re
from pathlib import Path

import networkx as nx
import pytest
from playwright.sync_api import expect

from tests.network.online.osm_server import osm_server
from tests.page.browser import Visitor, chromium, find_chromium, served
from tests.samplers.chip.sapi_server import TOKEN, sapi_server
from tests.towns import HOSTILE, grid

pytestmark = pytest.mark.skipif(not find_chromium(), reason="no Chromium is on the PATH")
GRAPH = grid(6, 1, one_way=0, missing=0, names=HOSTILE)
TRIP = "?from=node:0&to=node:35&seed=5"


def point(node):
    return GRAPH.nodes[node]["y"], GRAPH.nodes[node]["x"]


@pytest.fixture(scope="module")
def town_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "grid.graphml"
    nx.write_graphml(GRAPH, path)
    return path


@pytest.fixture(scope="module")
def qpu():
    with sapi_server() as service:
        yield service


@pytest.fixture(scope="module")
def address(town_file, qpu, tmp_path_factory):
    with osm_server(), pytest.MonkeyPatch.context() as patch:
        patch.setenv("QROUTE_DATA_DIR", str(tmp_path_factory.mktemp("saved")))
        with served("routing", "app", "--no-browser", "--network", town_file, "--port") as running:
            yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, address):
    visitors = []

    def arrive(query="", at=address, **options):
        visitors.append(Visitor(browser, at + query, **options))
        return visitors[-1]

    yield arrive
    for visitor in visitors:
        assert visitor.faults == []
        assert not any(frame.evaluate("window.pwned") for frame in visitor.page.frames)
        visitor.page.context.close()


def result_of(visitor):
    return json.loads(Path(visitor.download("Result").path()).read_text())


def ends_near(visitor, *nodes):
    """Waits for the markers and the drawn route to lie at these junctions."""
    visitor.solved()
    frame = next(frame for frame in visitor.page.frames if "component" in frame.url)
    frame.wait_for_function(
        """ends => {
            const line = view.scene.routes[1]?.lines[0];
            return line && [line[0], line.at(-1)].every((at, end) =>
                map.distance(at, ends[end]) < 3 && map.distance(view.markers[end].getLatLng(), ends[end]) < 3);
        }""",
        arg=[list(point(node)) for node in nodes],
    )


def test_two_clicks_a_drag_and_a_swap(visit):
    visitor = visit().solved()
    visitor.click(point(8))
    visitor.click(point(27))
    ends_near(visitor, 8, 27)
    expect(visitor.verdict).to_have_text("Same route as Dijkstra")
    assert result_of(visitor)["annealed"]["cost"] == pytest.approx(
        nx.dijkstra_path_length(GRAPH, 8, 27, "length"), abs=6
    )

    visitor.page.evaluate("document.querySelector('[data-testid=stMain]').scrollTo(0, 0)")
    (x, y), (to_x, to_y) = visitor.pixel(point(27)), visitor.pixel(point(21))
    visitor.page.mouse.move(x, y - 20)
    visitor.page.mouse.down()
    visitor.page.mouse.move(to_x, to_y - 20, steps=5)
    visitor.page.mouse.up()
    ends_near(visitor, 8, 21)
    visitor.press("Swap")
    ends_near(visitor, 21, 8)


def test_no_click_is_lost_or_replayed(visit):
    visitor = visit().solved()
    visitor.click(point(8))
    visitor.click(point(27))
    ends_near(visitor, 8, 27)
    visitor.press("Clear")
    expect(visitor.map.locator(".pin")).to_have_count(0)
    visitor.click(point(27))
    expect(visitor.verdict).to_have_text("Choose the destination")
    visitor.choose("Route", "Fastest")
    expect(visitor.page).to_have_url(re.compile("weight=time"))
    expect(visitor.map.locator(".pin")).to_have_count(1)
    expect(visitor.field("To")).to_have_value("")


def test_panning_and_tabs_keep_the_result_and_the_view(visit):
    visitor = visit(TRIP).solved()
    before = result_of(visitor)
    view = visitor.in_map("map.setView([0.002, 0.003], 16, {animate: false}).getBounds().toBBoxString()")
    for tab, sign in (
        ("The anneal", "Energies of the reads"),
        ("The model", "The matrix Q"),
        ("How it works", "Dijkstra is faster"),
    ):
        visitor.press(tab, "tab")
        expect(visitor.page.get_by_text(sign)).to_be_visible()
        expect(visitor.page.locator("[data-testid=stVegaLiteChart] :is(canvas, svg.marks)")).to_have_count(
            2 * (tab != "How it works")
        )
    assert result_of(visitor) == before  # its timings too, so it was not solved again
    assert visitor.in_map("map.getBounds().toBBoxString()") == view


def test_a_link_restores_the_trip_and_visitors_are_apart(visit):
    first = visit(TRIP).solved()
    first.choose("Formulation", "Undirected edge")
    expect(first.page).to_have_url(re.compile("undirected"))
    second = visit(at=first.page.url, width=390, color_scheme="dark").solved()
    ours, theirs = result_of(first.solved()), result_of(second)
    assert (theirs["options"], theirs["annealed"]["nodes"]) == (ours["options"], ours["annealed"]["nodes"])
    assert (theirs["formulation"], theirs["seed"]) == ("undirected", 5)
    assert second.page.evaluate("document.documentElement.scrollWidth") == 390
    second.press("Clear")
    expect(second.verdict).to_have_text("Choose the origin")
    assert result_of(first) == ours


def test_a_link_reads_no_path_and_errors_are_sentences(visit, town_file):
    visitor = visit(f"?town={town_file}&budget=-1").solved()
    expect(visitor.page.locator(".notice")).to_contain_text(["budget '-1' is not valid", "is not kept here"])
    visitor.field("From").fill("10, 10")
    visitor.field("From").press("Enter")
    expect(visitor.page.locator(".answer")).to_contain_text("km from the nearest street")


def test_hostile_street_names_stay_text_on_the_page_and_in_the_saved_map(visit, tmp_path):
    visitor = visit(TRIP).solved()
    for name in HOSTILE:
        expect(visitor.page.locator(".listing")).to_contain_text(name)
    visitor.download("Offline map").save_as(tmp_path / "map.html")
    saved = visit(at=(tmp_path / "map.html").as_uri())
    expect(saved.map.locator(".route")).to_have_count(2)
    expect(saved.map.locator(".caption")).to_contain_text("Same route as Dijkstra")
    assert (set(saved.in_map("view.town.names")), saved.in_map("view.lines.length")) == (set(HOSTILE), 60)
    saved.page.mouse.move(
        *saved.pixel([(one + other) / 2 for one, other in zip(point(6), point(7), strict=True)])
    )
    expect(saved.map.locator(".street-name")).to_have_text(HOSTILE[1])


def test_the_replay_ends_on_the_route_and_the_comparison_draws_every_method(visit):
    visitor = visit(TRIP).solved()
    visitor.map.get_by_text("Watch it anneal").click()
    visitor.map.get_by_role("slider").press("End")
    expect(visitor.map.locator("output")).to_have_text(re.compile(r"Round \d+ of \d+: best"))
    assert visitor.in_map("view.lit.getLatLngs().length") >= len(nx.dijkstra_path(GRAPH, 0, 35, "length")) - 1
    visitor.press("Compare methods", "tab")
    visitor.press("Compare all")
    expect(visitor.page.locator(".listing tr")).to_have_count(9)
    expect(visitor.map.locator(".route-tuned")).to_have_count(4)


def test_a_long_solve_shows_progress_and_stops(visit):
    visitor = visit(TRIP + "&method=paper&reads=10000&sweeps=1000000")
    expect(visitor.page.locator(".answer")).to_contain_text("variables")
    visitor.press("Stop")
    expect(visitor.page.locator(".notice")).to_contain_text("The solve was stopped")


def test_the_qpu_runs_only_on_its_button(visit, qpu):
    visitor = visit(TRIP + "&solver=qpu")
    expect(visitor.page.locator(".answer")).to_contain_text("Estimated QPU access time")
    assert qpu.jobs == []
    visitor.press("Run on the QPU")
    expect(visitor.solved().page.locator(".answer")).to_contain_text("Loopback_chip")
    visitor.press("The model", "tab")
    expect(visitor.page.get_by_text("On the chip")).to_be_visible()
    assert result_of(visitor)["qpu"]["submissions"] == len(qpu.jobs)
    assert TOKEN not in visitor.page.content() + visitor.page.url


def test_towns_can_be_downloaded_and_uploaded(visit, tmp_path):
    visitor = visit().solved()
    visitor.press("Add a town")
    visitor.field("Download from OpenStreetMap").fill("Testville")
    visitor.page.get_by_role("dialog").get_by_role("button", name="Download", exact=True).click()
    expect(visitor.page).to_have_url(re.compile("town=testville"))
    visitor.solved().press("Add a town")
    (tmp_path / "broken.graphml").write_text("<graphml>")
    visitor.page.locator("input[type=file]").set_input_files(tmp_path / "broken.graphml")
    expect(visitor.page.get_by_role("dialog")).to_contain_text("broken.graphml is cut off")
    nx.write_graphml(grid(4, 2, one_way=0, missing=0), tmp_path / "mine.graphml")
    visitor.page.locator("input[type=file]").set_input_files(tmp_path / "mine.graphml")
    expect(visitor.page).to_have_url(re.compile("uploaded"))
    assert result_of(visitor.solved())["network"]["junctions"] == 16


def test_streamlit_run_opens_on_a_solved_example_with_the_qpu_greyed_out(visit, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "")
    script = Path(__file__).parents[2] / "app.py"
    with served("streamlit", "run", script, "--server.headless=true", "--server.port") as running:
        visitor = visit(at=running).solved()
        expect(visitor.verdict).to_have_text("Same route as Dijkstra")
        visitor.press("The paper", "tab")
        expect(visitor.page.locator("[data-testid=stVegaLiteChart]").first).to_be_visible()
        visitor.choose("Solver", "qpu")
        expect(visitor.page.get_by_role("button", name="Run on the QPU")).to_be_disabled()
        expect(visitor.page.locator(".answer")).to_contain_text("No D-Wave API token")
