"""What is in view, at 1280 x 720 and on a phone."""

import pytest
from playwright.sync_api import expect

from tests.page.browser import PHONE
from tests.page.streets import ENDS, point, wait_for_route

VIEWS = ["Variables", "Spins", "Chip", "Energies", "Replay", "Streets"]
# Whatever has scrolled, in the frame or in Streamlit's page around it, apart from the list of rows.
SCROLLED = """[...document.querySelectorAll("*"), ...parent.document.querySelectorAll("*")]
    .filter(each => (each.scrollTop || each.scrollLeft) && !each.matches(".scrolls, input"))
    .map(each => each.className)"""


def test_every_solver_and_its_result_are_in_view_at_once(visitor):
    visitor.open(ENDS + "&solvers=sa,qpu-sim,sa:paper,quench,neal&budget=40").settled()
    for element in visitor.app.locator(
        "#headline, #rows b, #rows .figures, #again, #main-map .pin circle"
    ).all():
        assert visitor.is_on_top(element)
    assert visitor.app.evaluate("document.documentElement.scrollHeight") == 720


@pytest.mark.parametrize("name", VIEWS)
def test_a_view_opens_beside_the_map_and_moves_nothing(visitor, name):
    before = visitor.open(ENDS + "&solvers=sa,qpu-sim").settled().result()
    visitor.view(name)
    expect(visitor.app.locator(".lesson-body > *").first).to_be_in_viewport(ratio=1)
    for pin in visitor.app.locator(".pin circle:visible").all():
        assert visitor.is_on_top(pin)
    assert visitor.app.evaluate(SCROLLED) == []
    assert visitor.result() == before  # its timings too, so it was not solved again


def test_tabs_keep_a_view_that_the_visitor_chose(visitor):
    where = "[townMap.map.getZoom(), townMap.map.latLngToContainerPoint([0.002, 0.003]).round()]"
    visitor.app.evaluate("void townMap.map.setView([0.002, 0.003], 18, { animate: false })")
    before = visitor.app.evaluate(where)
    visitor.view("Energies")
    visitor.press("Routes", "tab")
    zoom, pixel = visitor.app.evaluate(where)
    assert (zoom, pixel) == (before[0], pytest.approx(before[1], abs=2))


def test_the_tab_key_scrolls_nothing(visitor):
    visitor.app.evaluate(
        "void townMap.map.setView([0.002, 0.003], 19, { animate: false })"
    )  # pins out of view
    visitor.field("Town").focus()
    for _ in range(34):
        visitor.page.keyboard.press("Tab")
        assert visitor.app.evaluate(SCROLLED) == []


def test_the_backdrop_says_when_it_cannot_load(visitor):
    visitor.app.get_by_label("Backdrop").click()
    expect(visitor.app.locator("#main-map .map-message")).to_contain_text("The backdrop did not load")
    expect(visitor.app.get_by_label("Backdrop")).not_to_be_checked()
    assert all(
        url.startswith("https://tile.openstreetmap.org/") for url in visitor.faults
    )  # refused, never sent
    visitor.faults.clear()


def test_on_a_phone_nothing_covers_the_ends_and_taps_choose_a_trip(visit, address):
    phone = visit(address + ENDS, size=PHONE, has_touch=True, is_mobile=True, color_scheme="dark").settled()
    for ends in ("from=node:0&to=node:35", "from=node:35&to=node:0", "from=node:5&to=node:30"):
        phone.open(f"?{ends}&solvers=sa").settled()
        for element in phone.app.locator(".pin circle, #headline, .entry .figures").all():
            assert phone.is_on_top(element)
        scale = phone.app.locator("#main-map .leaflet-control-scale").bounding_box()
        for pin in phone.app.locator("#main-map .pin").all():
            box = pin.bounding_box()
            assert box["y"] + box["height"] <= scale["y"] or box["x"] >= scale["x"] + scale["width"]
    phone.page.touchscreen.tap(*phone.pixel(point(8)))
    expect(phone.headline).to_have_text("Choose the destination")
    phone.page.touchscreen.tap(*phone.pixel(point(27)))
    phone.app.wait_for_function("townMap.routes.shown.length === 2")
    wait_for_route(phone, 8, 27)
    for name in VIEWS:
        phone.view(name)
        expect(phone.app.locator(".lesson-body > *").first).to_be_in_viewport()
        assert phone.app.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    phone.press("Controls")
    expect(phone.app.locator("#main-map")).to_be_in_viewport(ratio=1)
