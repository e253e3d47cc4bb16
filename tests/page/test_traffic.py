"""The Traffic view, and its saved map."""

import json
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from routing.page.actions import perform
from routing.page.visits import Visit
from tests.page.browser import PHONE
from tests.page.streets import point

LINK = "?view=traffic"
SIDES = ("#traffic-shortest", "#traffic-annealed")
CARS = "document.querySelector('#traffic-annealed .leaflet-cars-pane canvas').toDataURL()"


@pytest.fixture
def visitor(visitor):
    """With the cars paused, since a browser with no GPU takes a core to move them."""
    visitor.page.emulate_media(reduced_motion="reduce")
    yield visitor
    visitor.page.emulate_media(reduced_motion="no-preference")


def result(visitor):
    return json.loads(Path(visitor.download("Result").path()).read_text())


def test_one_click_shows_two_maps_and_a_line_that_are_true_of_the_result(visitor):
    visitor.press("Traffic")
    expect(visitor.app.locator("#traffic-table tr")).to_have_count(8)
    data = result(visitor)
    shortest = data["baselines"]["shortest"]["total_time"]
    expect(visitor.app.locator("#traffic-headline")).to_contain_text(
        f"{(shortest - data['total_time']) / 60:,.0f} minutes saved"
    )
    for side, (frame, key) in enumerate(zip(SIDES, ("shortest_load", "load"), strict=True)):
        drawn = visitor.app.evaluate("side => view.maps.layers[side].picture.load", side)
        assert drawn == pytest.approx([street[key] for street in data["streets"] if street[key]], abs=0.01)
        assert visitor.painted("picture", frame)
        assert visitor.painted("cars", frame)
    # By Little's law, the cars under way are those of an hour times their mean trip, in hours.
    dots = visitor.app.evaluate(
        """async () => {
            const { Cars } = await import("report/traffic/cars.js");
            return [...new Cars(townMap.town.lines, view.maps.layers[1].picture, 0.01).at(0)].length;
        }"""
    )
    assert dots / 100 == pytest.approx(data["total_time"] / 3600, rel=0.02)
    still = visitor.app.evaluate(CARS)
    visitor.press("Play")
    visitor.app.wait_for_function(f"still => still !== {CARS}", arg=still)
    visitor.press("Pause")
    assert (
        visitor.app.locator("#traffic-chart .annealed path").get_attribute("d").count("L")
        == len(data["history"]) - 1
    )
    for element in visitor.app.locator(
        "#traffic-form button, #traffic-headline, #traffic-table tr, #traffic-chart svg"
    ).all():
        expect(element).to_be_in_viewport(ratio=0.99)


def test_a_click_closes_a_street_and_its_link_keeps_it_closed(visitor):
    before = result(visitor.open(LINK).settled())
    middle = [street for street in before["streets"] if {street["from"], street["to"]} <= {14, 15, 20, 21}]
    busiest = max(middle, key=lambda street: street["load"])
    ends = {busiest["from"], busiest["to"]}
    visitor.click(np.mean([point(end) for end in ends], axis=0).tolist())
    expect(visitor.app.locator("#traffic-shortest .closure")).to_have_count(1)
    after = result(visitor.settled().reload())
    assert [{edge["from"], edge["to"]} for edge in after["closed"]] == [ends, ends]
    assert ends not in [{street["from"], street["to"]} for street in after["streets"]]
    assert after["cars"] == before["cars"]
    visitor.app.locator("#traffic-shortest .closure").click()
    expect(visitor.app.locator(".closure")).to_have_count(0)
    assert "closed" not in visitor.link


def test_the_scenario_the_slider_and_the_pin_set_the_crowd(visitor):
    visitor.open(LINK).press("Morning rush")
    expect(visitor.field("Crowd")).to_have_value("12000")
    visitor.field("Crowd").fill("1000")
    visitor.press("moves the pin")
    visitor.app.evaluate("at => void townMap.map.setView(at, 16, { animate: false })", point(7))
    visitor.click(point(7))
    visitor.app.wait_for_function("page.state.link.at")
    data = result(visitor.settled())
    workplaces = [(trip["destination"]["lat"], trip["destination"]["lon"]) for trip in data["trips"]]
    assert (visitor.link["scenario"], data["cars"]) == ("rush", pytest.approx(1000))
    assert np.median(workplaces, axis=0) == pytest.approx(point(7), abs=5e-4)


def test_a_saved_map_switches_between_the_assignments_and_the_view_fits_a_phone(
    visitor, visit, address, tmp_path
):
    visitor.open(LINK).settled().download("Offline map").save_as(tmp_path / "map.html")
    saved = visit((tmp_path / "map.html").as_uri(), reduced_motion="reduce")
    expect(saved.app.locator("h2")).to_have_text(visitor.app.locator("#traffic-headline").inner_text())
    annealed = saved.painted("picture", ".saved")
    saved.app.get_by_label("Everyone takes their shortest route").check()
    assert 0 < saved.painted("picture", ".saved") != annealed
    phone = visit(
        address + LINK, size=PHONE, has_touch=True, is_mobile=True, reduced_motion="reduce"
    ).settled()
    assert phone.app.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    for frame in SIDES:
        expect(phone.app.locator(frame)).to_be_in_viewport(ratio=0.9)


def test_a_bad_link_falls_back_with_a_sentence_for_each_fault_and_a_qpu_waits_for_its_button():
    link = {
        "town": "helsinki",
        "scenario": "x",
        "crowd": "0",
        "at": "0,0",
        "closed": "0,0;x",
        "solver": "qpu",
    }
    news = perform("traffic", Visit(), {"link": link, "turn": 0})
    assert len(news["faults"]) == 5
    assert news["link"] == {
        "view": "traffic",
        "town": "helsinki",
        "scenario": "event",
        "crowd": "10000",
        "solver": "qpu",
        "seed": "1",
    }
    assert news["job"]["isPaid"]
    assert news["job"]["state"] in ("offered", "unavailable")
