"""Adding a town: downloads, from a stand-in for OpenStreetMap on loopback, and uploads."""

import networkx as nx
from playwright.sync_api import expect

from tests.network import testville
from tests.towns import grid

# From Rua São João, heading east at junction 3, the left turn into 3rd Avenue is banned.
BANNED_TURN = {
    "type": "relation",
    "id": 900,
    "members": [
        {"type": "way", "ref": 101, "role": "from"},
        {"type": "node", "ref": 3, "role": "via"},
        {"type": "way", "ref": 107, "role": "to"},
    ],
    "tags": {"type": "restriction", "restriction": "no_left_turn"},
}


def download(visitor, place):
    visitor.press("Add a town")
    visitor.field("Place").fill(place)
    visitor.field("Place").press("Enter")


def test_a_downloaded_town_names_its_match_and_keeps_its_turn_restrictions(visitor, osm, monkeypatch):
    elements = [*testville.overpass_reply()["elements"], BANNED_TURN]
    monkeypatch.setitem(osm.replies, "overpass", {"version": 0.6, "elements": elements})
    download(visitor, "Turnville")
    visitor.press("Close")
    expect(visitor.app.locator("#alerts")).to_contain_text("Downloaded “Testville, Nowhere”")
    expect(visitor.field("Town")).to_have_value("turnville")

    trip = "?town=turnville&from=node:2&to=node:6&solvers=sa"
    lawful = visitor.open(trip).settled().result()
    assert 3 not in lawful["annealed"]["nodes"] + lawful["dijkstra"]["nodes"]
    expect(visitor.app.locator("#small-print")).to_contain_text("Routes obey the town's 1 turn restriction")
    unruly = visitor.open(trip + "&turn_rules=false").settled().result()
    assert unruly["dijkstra"]["nodes"] == [2, 3, 6]
    expect(visitor.app.locator("#main-map .sign[data-sign='No left turn']")).to_have_count(1)
    expect(visitor.app.locator(".mark-violation")).to_have_count(1)


def test_a_damaged_saved_town_is_named_and_can_be_downloaded_again(visitor, data_folder):
    (data_folder / "towns").mkdir(exist_ok=True)
    (data_folder / "towns" / "testville.npz").write_bytes(b"PK cut off")
    visitor.open("?town=testville&solvers=sa")
    expect(visitor.app.locator("#alerts")).to_contain_text("'testville' is damaged; use “Add a town”")
    download(visitor, "Testville")
    expect(visitor.field("Town")).to_have_value("testville")
    assert visitor.settled().result()["network"]["name"] == "testville"


def test_an_upload_survives_a_reload(visitor, tmp_path):
    visitor.press("Add a town")
    (tmp_path / "broken.graphml").write_text("<graphml>")
    visitor.field("Files").set_input_files(tmp_path / "broken.graphml")
    visitor.press("Open")
    expect(visitor.app.get_by_role("dialog")).to_contain_text("broken.graphml is cut off")
    nx.write_graphml(grid(4, 2, one_way=0, missing=0), tmp_path / "mine.graphml")
    visitor.field("Files").set_input_files(tmp_path / "mine.graphml")
    visitor.press("Open")
    expect(visitor.field("Town").locator("option:checked")).to_have_text("mine.graphml (uploaded)")
    before = visitor.settled().result()
    assert before["network"]["junctions"] == 16

    assert visitor.reload().result() == before
