"""Exported maps and Folium maps, and the signs that they share with the page."""

import folium
import pytest
from playwright.sync_api import expect

import routing
from routing.report.maps import folium_map
from tests.page.browser import LAPTOP, PHONE
from tests.page.streets import ENDS, GRAPH, point
from tests.towns import HOSTILE

# A crossing at node 5, inside a ring. From the south, the left turn is banned; a bollard shuts the eastern arm.
CROSSING = """<osm version="0.6">
<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.002"/><node id="4" lat="0.002" lon="0"/>
<node id="5" lat="0.002" lon="0.002"/><node id="6" lat="0.002" lon="0.004"/><node id="7" lat="0.004" lon="0"/>
<node id="8" lat="0.004" lon="0.002"/><node id="9" lat="0.004" lon="0.004"/><node id="10" lat="-0.002" lon="0.002"/>
<node id="11" lat="0.002" lon="0.0023"><tag k="barrier" v="bollard"/></node>
<way id="1"><nd ref="10"/><nd ref="2"/><nd ref="5"/><tag k="highway" v="residential"/>
<tag k="name" v="South &lt;b&gt;"/></way>
<way id="2"><nd ref="5"/><nd ref="4"/><tag k="highway" v="residential"/><tag k="name" v="West Street"/></way>
<way id="3"><nd ref="5"/><nd ref="8"/><tag k="highway" v="residential"/></way>
<way id="4"><nd ref="5"/><nd ref="11"/><nd ref="6"/><tag k="highway" v="residential"/></way>
<way id="5"><nd ref="6"/><nd ref="9"/><nd ref="8"/><nd ref="7"/><nd ref="4"/><tag k="highway" v="residential"/></way>
<relation id="1"><member type="way" ref="1" role="from"/><member type="node" ref="5" role="via"/>
<member type="way" ref="2" role="to"/><tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
</osm>"""


def save_map(visitor, folder):
    visitor.download("Offline map").save_as(folder / "map.html")
    return (folder / "map.html").as_uri()


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_saved_map_names_its_town_and_methods_and_covers_nothing(visitor, visit, tmp_path, size):
    visitor.open(ENDS + "&solvers=sa,sa:paper").settled()
    saved = visit(save_map(visitor, tmp_path), size=size)
    expect(saved.app.locator(".route")).to_have_count(3)
    swatches = "each => each.map(swatch => swatch.style.background)"
    on_page, in_file = (
        each.app.locator(".entry .swatch").evaluate_all(swatches) for each in (visitor, saved)
    )
    assert on_page == in_file
    caption = saved.app.locator(".caption")
    for words in ("grid.graphml: shortest route", "directed model, tuned method, seed 5", "paper method"):
        expect(caption).to_contain_text(words)
    assert "`" not in caption.inner_text().replace(HOSTILE[0], "")
    for element in saved.app.locator(".pin circle, h1, h2").all():
        assert saved.is_on_top(element)

    saved.app.get_by_role("button", name="Replay").first.click()
    saved.field("Replay").press("End")
    expect(saved.app.locator("output")).to_contain_text("best")
    saved.press("Close")
    expect(saved.app.locator(".route")).to_have_count(3)


def test_hostile_street_names_stay_text_on_the_page_and_in_the_saved_map(visitor, visit, tmp_path):
    listing = visitor.view("Streets")
    for name in HOSTILE:
        expect(listing).to_contain_text(name)
    saved = visit(save_map(visitor, tmp_path))
    assert set(saved.app.evaluate("townMap.town.names")) == set(HOSTILE)
    saved.page.mouse.move(
        *saved.pixel([(one + other) / 2 for one, other in zip(point(6), point(7), strict=True)])
    )
    expect(saved.app.locator(".street-name")).to_have_text(HOSTILE[1])


def test_banned_turns_and_barriers_are_marked_beside_the_route(visitor, visit, tmp_path):
    (tmp_path / "crossing.osm").write_text(CROSSING)
    visitor.press("Add a town")
    visitor.field("Files").set_input_files(tmp_path / "crossing.osm")
    visitor.press("Open")
    expect(visitor.field("Town").locator("option:checked")).to_contain_text("crossing.osm")
    trip = f"?town={visitor.link['town']}&from=-0.001,0.002&to=0.002,0.001&solvers=sa"
    visitor.open(trip).settled()
    for viewer in (visitor, visit(save_map(visitor, tmp_path))):
        expect(viewer.app.locator(".sign-key")).to_have_text("No left turnBarrier")
        expect(viewer.app.locator(".mark-barrier")).to_have_count(1)
        viewer.page.mouse.move(*viewer.pixel((0.002, 0.002)))
        expect(viewer.app.locator(".leaflet-tooltip")).to_have_text(
            "No left turn from South <b> into West Street"
        )
        expect(viewer.app.locator(".banned")).to_be_attached()
        expect(viewer.app.locator(".mark-violation")).to_have_count(0)
    visitor.open(trip + "&turn_rules=false").settled()
    expect(visitor.app.locator(".mark-violation")).to_have_count(1)


def test_a_folium_map_takes_a_users_own_layers(visit, tmp_path):
    base = folium_map([routing.compare(GRAPH, 0, 35, seed=1)])
    folium.CircleMarker(point(14), class_name="mine").add_to(base)
    base.fit_bounds([point(14), point(14)], max_zoom=19)
    base.default_js, base.default_css = [], []
    base.get_root().render()  # a notebook renders a map as often as it is shown
    base.save(tmp_path / "folium.html")
    saved = visit((tmp_path / "folium.html").as_uri())
    expect(saved.app.locator(".route")).to_have_count(2)
    expect(saved.app.locator(".mine")).to_be_visible()
    assert saved.app.evaluate("townMap.map.getZoom()") == 19
