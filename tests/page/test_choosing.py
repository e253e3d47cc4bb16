"""Choosing a trip and a town, and the address bar."""

import networkx as nx
import pytest
from playwright.sync_api import expect

from tests.page.streets import ENDLESS, GRAPH, TRIP, point, wait_for_route
from tests.towns import HOSTILE


def test_two_clicks_a_drag_and_a_swap(visitor):
    visitor.click(point(8))
    visitor.click(point(27))
    wait_for_route(visitor, 8, 27)
    expect(visitor.headline).to_have_text("Same route as Dijkstra")
    shortest = nx.dijkstra_path_length(GRAPH, 8, 27, "length")
    assert visitor.result()["annealed"]["cost"] == pytest.approx(shortest, abs=6)

    (x, y), (to_x, to_y) = visitor.pixel(point(27)), visitor.pixel(point(21))
    visitor.page.mouse.move(x, y - 24)
    visitor.page.mouse.down()
    visitor.page.mouse.move(to_x, to_y - 24, steps=5)
    visitor.page.mouse.up()
    wait_for_route(visitor, 8, 21)
    visitor.press("Swap")
    wait_for_route(visitor, 21, 8)


def test_the_last_clicks_win_though_the_server_answers_late_and_out_of_order(visitor):
    held = []
    visitor.page.route("**/qroute/compare", lambda request: held.append(request))
    for node in (1, 20, 8, 27):
        visitor.click(point(node))
    expect(visitor.app.locator("#main-map .pin")).to_have_count(2)
    while len(held) < 4:
        visitor.page.wait_for_timeout(20)
    for request in reversed(held):
        request.fulfill(response=request.fetch())
    visitor.page.unroute("**/qroute/compare")
    wait_for_route(visitor, 8, 27)
    assert visitor.settled().result()["annealed"]["nodes"][1] in GRAPH[8].keys() | {8}


def test_a_click_during_a_long_solve_starts_a_new_trip(visitor):
    expect(visitor.open(TRIP + ENDLESS).row("sa")).to_contain_text("variables")
    visitor.click(point(8))
    expect(visitor.headline).to_have_text("Choose the destination")
    visitor.click(point(27))
    wait_for_route(visitor, 8, 27, "dijkstra")


@pytest.mark.parametrize(
    ("ends", "gap_ms"),
    [
        ("from=node:0&to=node:35", 0),
        ("from=node:0&to=node:35", 400),
        ("from=node:0&to=", 0),
        ("from=&to=", 0),
    ],
)
def test_a_double_click_zooms_and_leaves_the_ends_alone(visitor, ends, gap_ms):
    before = visitor.open(f"?{ends}&solvers=sa").settled().link
    visitor.app.evaluate("point => void townMap.map.setView(point, 16, { animate: false })", point(14))
    mouse = visitor.page.mouse
    mouse.click(*visitor.pixel(point(14)))
    visitor.page.wait_for_timeout(gap_ms)
    mouse.down(click_count=2)
    mouse.up(click_count=2)
    visitor.app.wait_for_function("townMap.map.getZoom() === 17 && !townMap.map._animatingZoom")
    visitor.app.wait_for_function(
        "link => page.state.news.link.from === link.from && page.state.news.link.to === link.to", arg=before
    )
    assert visitor.settled().link == before
    expect(visitor.app.locator("#main-map .pin")).to_have_count(ends.count("node"))


def test_back_and_forward_step_through_whole_trips_and_settings(visitor):
    first = visitor.result()
    visitor.click(point(8))
    expect(visitor.headline).to_have_text("Choose the destination")
    visitor.click(point(27))
    wait_for_route(visitor, 8, 27)
    visitor.press("Fastest")
    expect(visitor.app.locator("#headings")).to_contain_text("Travel time")
    visitor.page.evaluate("history.back()")
    expect(visitor.app.locator("#headings")).to_contain_text("Distance")
    visitor.page.evaluate("history.back()")
    wait_for_route(visitor, 0, 35)
    assert visitor.result() == first  # its timings too, so it was not solved again
    visitor.page.evaluate("history.forward()")
    wait_for_route(visitor, 8, 27)


def test_a_click_names_its_street_and_typing_suggests_one(visitor):
    visitor.press("Clear")
    expect(visitor.app.locator(".map-message").first).to_have_text("Click the origin")
    visitor.click([(one + other) / 2 for one, other in zip(point(6), point(7), strict=True)])
    expect(visitor.field("From")).to_have_value(HOSTILE[1])
    assert float(visitor.link["from"].split(",")[0]) == pytest.approx(point(6)[0], abs=1e-3)

    visitor.field("To").press_sequentially("o'n")
    expect(visitor.app.get_by_role("listbox").get_by_role("option")).to_have_text(HOSTILE[:2])
    visitor.field("To").press("ArrowDown")
    visitor.field("To").press("Enter")
    expect(visitor.route("sa")).to_be_attached()
    assert visitor.link["to"] == HOSTILE[0]


def test_street_names_appear_as_the_map_zooms_in(visitor):
    visitor.open("?town=helsinki&solvers=")
    names_at = """zoom => {
        townMap.map.setView([60.1695, 24.9445], zoom, { animate: false });
        return townMap.namesShown;
    }"""
    assert visitor.app.evaluate(names_at, 12) == []
    assert visitor.painted("names") == 0
    close = visitor.app.evaluate(names_at, 16)
    assert "Mannerheimintie" in close
    assert len(close) > 10
    assert visitor.painted("names") > 5000


def test_links_of_the_first_release_still_work(visitor):
    settings = "formulation=undirected&method=paper&weight=time&budget=90&reads=20&sweeps=50&time_limit=30.0"
    visitor.open(f"?town=grid.graphml&from=node:0&to=node:8&solver=neal&{settings}&seed=3&units=miles")
    expect(visitor.row("neal").locator(".figures")).to_be_visible()
    visitor.app.evaluate("page.act('stop')")
    options = visitor.settled().result(visitor.row("neal").locator("b").inner_text())["options"]
    wanted = dict(pair.split("=") for pair in f"solver=neal&{settings}&seed=3".split("&"))
    assert {name: str(options[name]) for name in wanted} == wanted
    expect(visitor.view("Streets")).to_contain_text(" ft")


def test_a_link_reads_no_path_and_errors_are_sentences(visitor, town_file):
    visitor.open(f"?town={town_file}&budget=-1&solvers=sa,<b>")
    alerts = ["is not kept here", "solver '<b>' is not valid", "budget '-1' is not valid"]
    expect(visitor.app.locator("#alerts .notice")).to_contain_text(alerts)
    visitor.field("From").fill("10, 10")
    visitor.field("From").press("Enter")
    expect(visitor.app.locator("#detail")).to_contain_text("km from the nearest street")
    expect(visitor.app.locator("#alerts .notice")).to_have_count(0)


def test_settings_reach_the_link_and_the_solver(visitor):
    visitor.press("Settings")
    visitor.field("Qubit budget").click()
    visitor.page.keyboard.type("40\t")
    visitor.app.locator("#settings select").filter(has_text="Off").select_option("Off")
    visitor.press("Close")
    expect(visitor.row("sa")).to_contain_text("budget of 40")
    assert (visitor.link["budget"], visitor.link["turn_rules"]) == ("40", "false")
    options = visitor.settled().result()["options"]
    assert (options["budget"], options["turn_rules"]) == (40, False)


def test_a_lost_server_is_reported_and_the_page_carries_on(visitor):
    visitor.page.route("**/qroute/*", lambda request: request.abort())
    visitor.press("Swap")
    expect(visitor.app.locator("#alerts")).to_contain_text("lost its server; start qroute app again")
    visitor.page.unroute("**/qroute/*")
    wait_for_route(visitor, 35, 0)
    expect(visitor.app.locator("#alerts")).to_be_empty()


def test_tab_takes_the_highlighted_suggestion_though_the_end_has_that_name(visitor):
    visitor.press("Clear")
    visitor.click([(one + other) / 2 for one, other in zip(point(6), point(7), strict=True)])
    expect(visitor.field("From")).to_have_value(HOSTILE[1])
    visitor.field("From").fill("o'n")
    expect(visitor.app.get_by_role("listbox").get_by_role("option")).to_have_text(HOSTILE[:2])
    for key in ("ArrowDown", "ArrowDown", "Tab"):
        visitor.page.keyboard.press(key)
    assert visitor.settled().link["from"] == HOSTILE[1]
    expect(visitor.field("To")).to_be_focused()


def test_an_address_is_found_after_a_search_that_failed(visitor, osm, monkeypatch):
    lat, lon = point(21)
    match = {"lat": str(lat), "lon": str(lon), "display_name": "12 Mill Lane"}
    monkeypatch.setitem(osm.replies, "nominatim", [match])
    osm.fail("nominatim", "500", times=1)
    visitor.field("To").fill("12 Mill Lane")
    visitor.field("To").press("Enter")
    expect(visitor.app.locator("#rows .entry")).to_have_count(0)
    expect(visitor.app.locator("#detail")).to_contain_text("the address search failed")
    expect(visitor.app.locator(".route")).to_have_count(0)
    visitor.press("Try again")
    wait_for_route(visitor, 0, 21)
    assert osm.asked("nominatim")[-1]["q"] == "12 Mill Lane"
    assert visitor.result()["destination"]["label"] == "12 Mill Lane"


def test_a_pin_moves_by_keyboard(visitor):
    (x, y), (to_x, _) = visitor.pixel(point(35)), visitor.pixel(point(29))
    visitor.app.locator("#main-map .pin-b").focus()
    for _ in range(round((x - to_x) / 16)):
        visitor.page.keyboard.press("ArrowLeft")
    visitor.page.keyboard.press("Enter")
    moved = [float(degrees) for degrees in visitor.settled().link["to"].split(",")]
    assert visitor.pixel(moved) == pytest.approx([to_x, y], abs=9)
    expect(visitor.app.locator("#main-map .pin-b")).to_be_focused()


def test_a_new_route_is_brought_into_view(visitor):
    visitor.press("Clear")
    visitor.settled().click(point(0))
    visitor.settled().app.evaluate("at => void townMap.map.setView(at, 20, { animate: false })", point(35))
    visitor.click(point(35))
    visitor.app.wait_for_function(
        "townMap.routes.shown.length && townMap.shows(townMap.routes.shown[0].line)"
    )


def test_a_bad_setting_is_reported_even_if_its_dialog_is_closed(visitor):
    visitor.press("Settings")
    visitor.field("Qubit budget").fill("0")
    visitor.press("Close")
    expect(visitor.app.locator("#alerts")).to_contain_text(
        "Qubit budget was not changed; give a whole number"
    )
    assert "budget" not in visitor.link


def test_a_newcomer_to_a_full_server_is_told_and_starts_when_there_is_room(visitor):
    refusal = {"error": "This server has 200 pages open, which is its limit."}
    visitor.page.route("**/qroute/compare", lambda request: request.fulfill(status=503, json=refusal))
    visitor.press("Swap")
    expect(visitor.app.locator("#alerts")).to_have_text(refusal["error"])
    expect(visitor.app.locator("#rows .entry")).to_have_count(0)
    visitor.page.unroute("**/qroute/compare")
    wait_for_route(visitor, 35, 0)
