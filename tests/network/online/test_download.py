import json
import os
import re
import socket

import numpy as np
import osmnx as ox
import pytest
import requests
import shapely

import routing
from routing.network import limits
from routing.network.online import client, download, nominatim, overpass
from routing.network.places.snap import locate
from tests.network.answers import assert_same_lengths
from tests.network.rules.maps import best_route
from tests.network.testville import at


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_a_fetched_town_works_offline(server, qroute):
    status, out, err = qroute("fetch", "Testville, Nowhere")
    assert status == 0
    assert "--network testville-nowhere" in out
    assert "Matched Testville, Nowhere" in err
    server.seen.clear()
    for name in ("testville-nowhere", "Testville, Nowhere", "TESTVILLE"):
        town = routing.load_network(name)
        assert (town.ids, town.place) == ([2, 4, 5, 6, 8], "Testville, Nowhere")
    assert server.seen == []


def test_a_place_name_is_downloaded_once(server):
    assert routing.load_network("Testville").fingerprint == routing.load_network("Testville").fingerprint
    assert [each.service for each in server.seen] == ["nominatim", "overpass"]


def test_blacksburg_from_real_replies(server, roads, qroute):
    server.replay(roads / "replies" / "blacksburg")
    status, _, err = qroute("fetch", "Blacksburg, Virginia, USA")
    assert status == 0
    assert "Matched Blacksburg, Montgomery County" in err
    assert "Received 1 MB" in err
    assert len(routing.load_network("blacksburg").ids) == pytest.approx(1290, rel=0.01)


def test_real_replies_give_the_routes_that_osmnx_gives(server, roads, monkeypatch):
    server.replay(roads / "replies" / "piedmont")
    town = routing.load_network("Piedmont")
    settings = {"nominatim_url": server.url, "overpass_url": server.url, "doh_url_template": None}
    for name, value in {**settings, "use_cache": False, "overpass_rate_limit": False}.items():
        monkeypatch.setattr(ox.settings, name, value)
    monkeypatch.setattr(socket, "getaddrinfo", socket.getaddrinfo)  # OSMnx replaces it
    graph = ox.graph_from_place("Piedmont", network_type="drive")
    assert set(town.ids) == set(graph)
    assert_same_lengths(town, graph)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (["--point", "-29.996,-69.996", "--radius", "900"], "29-9960s-69-9960w-900m"),
        (["--point=29.996 S, 69.996 W"], "29-9960s-69-9960w"),
        (["--box", "-30.01,-70.01,-29.98,-69.98", "--name", "My Town"], "my-town"),
        (["--name", "../../outside", "Testville"], "outside"),
        (["La", "Serena"], "la-serena-download"),
        (["東京"], "東京"),
    ],
)
def test_areas_and_names(server, qroute, folders, arguments, name):
    status, out, _ = qroute("fetch", *arguments)
    assert status == 0
    assert f"Saved {name}:" in out
    assert files_in(folders.data / "towns") == [f"{name}.npz"]
    assert 5 in routing.load_network(name).ids


def test_overpass_is_asked_for_the_circle(server, qroute):
    qroute("fetch", "--point", "-29.996,-69.996", "--radius", "1500")
    (asked,) = server.asked("overpass")
    numbers = [float(each) for each in re.search(r"poly:'(.*?)'", asked["data"])[1].split()]
    points = zip(numbers[::2], numbers[1::2], strict=True)
    margin = 500  # so that junctions at the rim keep their streets
    assert all(abs(ox.distance.great_circle(-29.996, -69.996, *each) - 1500 - margin) < 20 for each in points)


def test_each_mode_is_its_own_town(server, qroute):
    assert qroute("fetch", "Testville", "--mode", "walk")[0] == qroute("fetch", "Testville")[0] == 0
    walk, drive = routing.load_network("testville-walk"), routing.load_network("Testville")
    assert (walk.mode, 1 in walk.ids, walk.one_way.any()) == ("walk", True, False)
    assert (drive.mode, 1 in drive.ids, drive.one_way.any()) == ("drive", False, True)
    assert routing.load_network("Testville", mode="walk").fingerprint == walk.fingerprint
    assert len(server.asked("overpass")) == 2


def test_usage_policies_are_kept_and_osmnx_is_left_as_found(server, waits, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = dict(vars(ox.settings)), socket.getaddrinfo
    routing.load_network("Testville")
    waits.nominatim.clear()
    nominatim.find_address("Town Hall")
    assert all(each.user_agent.startswith(f"qroute/{routing.__version__}") for each in server.seen)
    assert 0 < waits.nominatim[0] <= 1
    assert (vars(ox.settings), socket.getaddrinfo) == before
    assert files_in(tmp_path) == ["testville.npz"]


def test_an_address_may_name_the_endpoint(server, monkeypatch):
    monkeypatch.setenv("QROUTE_OVERPASS_URL", f"{server.url}/interpreter")
    monkeypatch.setenv("QROUTE_NOMINATIM_URL", f"{server.url}/search/")
    assert len(routing.load_network("Testville").ids) == 5


@pytest.mark.parametrize(
    ("service", "fault", "requests", "cause"),
    [
        ("overpass", "429", 3, "busy"),
        ("overpass", "504", 3, "busy"),
        ("overpass", "retry after an hour", 1, "busy"),
        ("overpass", "remark", 3, "only part"),
        ("overpass", "missing nodes", 1, "only part"),
        ("overpass", "500", 1, "HTTP 500"),
        ("overpass", "empty", 1, "no streets"),
        ("overpass", "cut off", 1, "cut off"),
        ("overpass", "dropped", 1, "broke off"),
        ("overpass", "html", 1, "makes no sense"),
        ("overpass", "other json", 1, "makes no sense"),
        ("nominatim", "429", 3, "busy"),
        ("nominatim", "403", 1, "HTTP 403"),
        ("nominatim", "500", 1, "HTTP 500"),
        ("nominatim", "empty", 1, "check the spelling"),
        ("nominatim", "html", 1, "makes no sense"),
        ("nominatim", "other json", 1, "makes no sense"),
    ],
)
def test_a_failure_is_bounded_and_named_and_nothing_is_kept(
    server, qroute, folders, service, fault, requests, cause
):
    server.fail(service, fault)
    status, out, err = qroute("fetch", "Testville")
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1]
    assert len(server.asked(service)) == requests
    assert files_in(folders.data) == []


@pytest.mark.parametrize("service", ["nominatim", "overpass"])
def test_an_empty_reply_is_not_remembered(server, qroute, service):
    server.fail(service, "empty", times=1)
    assert [qroute("fetch", "Testville")[0] for _ in range(2)] == [2, 0]


@pytest.mark.parametrize(("fault", "wait"), [("429", 30), ("504", 30), ("retry after 70", 70)])
def test_a_busy_server_is_waited_for(server, qroute, waits, fault, wait):
    server.fail("overpass", fault, times=1)
    status, _, err = qroute("fetch", "Testville")
    assert (status, waits.retries) == (0, [wait])
    assert "trying again" in err


@pytest.mark.parametrize(
    ("slots", "waited"),
    [
        (
            "Slot available after: 2026-01-01T10:02:00Z, in 112 seconds.\nSlot available after: x, in 47 seconds.",
            [48],
        ),
        ("Slot available after: 2026-01-01T10:02:00Z, in 3 seconds.", [30]),
        ("1 slots available now.\nSlot available after: 2026-01-01T10:02:00Z, in 112 seconds.", [30]),
        ("Slot available after: 2026-01-01T11:00:00Z, in 3500 seconds.", []),
    ],
)
def test_overpass_says_when_a_slot_frees(server, qroute, waits, slots, waited):
    server.status = f"Connected as: 1\nRate limit: 2\n{slots}\nCurrently running queries:\n"
    server.fail("overpass", "429", times=1)
    assert (qroute("fetch", "Testville")[0], waits.retries) == (0 if waited else 2, waited)


LARGE = ("fetch", "--box", "-30.3,-70.3,-29.7,-69.7")  # 3,900 km², in four parts


def asked_polygons(server):
    texts = [re.search(r"poly:'(.*?)'", each["data"])[1] for each in server.asked("overpass")]
    return [shapely.Polygon(np.array(text.split(), float).reshape(-1, 2)[:, ::-1]) for text in texts]


def test_only_the_part_that_failed_is_asked_for_again(server, qroute):
    server.fail("overpass", "504", times=1, after=2)
    assert qroute(*LARGE)[0] == 0
    polygons = asked_polygons(server)
    assert (len(polygons), len(set(polygons)), polygons[2]) == (5, 4, polygons[3])
    assert shapely.union_all(polygons).covers(shapely.box(-70.3, -30.3, -69.7, -29.7))


@pytest.mark.parametrize(("fate", "requests"), [("kept", 2), ("damaged", 3), ("a day old", 3)])
def test_finished_parts_outlast_a_failed_download(server, qroute, folders, fate, requests):
    server.fail("overpass", "dropped", times=1, after=2)
    status, _, err = qroute(*LARGE)
    assert (status, files_in(folders.data)) == (2, [])
    assert "starts from part 3 of 4" in err
    part = next(folders.cache.rglob("*.json.gz"))
    if fate == "damaged":
        part.write_bytes(part.read_bytes()[:-9])
    if fate == "a day old":
        os.utime(part, (0, part.stat().st_mtime - 25 * 3600))
    assert qroute(*LARGE)[0] == 0
    assert (len(server.asked("overpass")), files_in(folders.cache)) == (3 + requests, [])


@pytest.mark.parametrize(("degrees_away", "is_used"), [(0, True), (3, False)])
def test_a_lower_match_lends_its_outline_only_to_a_point_inside_it(server, degrees_away, is_used):
    (outlined,) = server.replies["nominatim"]
    point = {
        **outlined,
        "display_name": "Testville, Best",
        "geojson": {"type": "Point", "coordinates": [0, 0]},
    }
    outlined["geojson"]["coordinates"] = (
        np.array(outlined["geojson"]["coordinates"]) + degrees_away
    ).tolist()
    server.replies["nominatim"] = [point, outlined]
    town = routing.load_network("Testville")
    assert (town.place, len(town.ids), not town.notes) == ("Testville, Best", 5, is_used)


def test_a_download_holds_restrictions_barriers_and_ferries(server):
    members = [("way", 102, "from"), ("node", 5, "via"), ("way", 103, "to")]
    ferry = {"route": "ferry", "motorcar": "yes", "name": "Slow Boat"}
    server.replies["overpass"]["elements"][:0] = [
        {"type": "node", "id": 9, "lat": at(2, 2)[0], "lon": at(2, 2)[1], "tags": {"barrier": "block"}},
        {"type": "way", "id": 120, "nodes": [7, 3], "tags": ferry},
        {
            "type": "relation",
            "id": 1,
            "tags": {"type": "restriction", "restriction": "no_straight_on"},
            "members": [dict(zip(("type", "ref", "role"), member, strict=True)) for member in members],
        },
    ]
    routing.load_network("Testville")
    town = routing.load_network("testville")
    assert best_route(town, 4, 6).nodes != best_route(town, 4, 6, turn_rules=False).nodes == [4, 5, 6]
    assert 9 not in best_route(town, 8, 6).nodes
    assert best_route(town, 7, 3).ferries == ["Slow Boat"]
    (asked,) = server.asked("overpass")
    assert all(word in asked["data"] for word in ("restriction", "barrier", "ferry"))


def test_a_download_without_restrictions_is_known_to_have_none(server):
    assert routing.load_network("Testville").rules.has_turn_data


@pytest.mark.parametrize("area", [("--point", "-29.996,179.999"), ("--box", "-30.01,179.99,-29.98,-179.99")])
def test_a_download_across_the_180th_meridian(server, qroute, area):
    for element in server.replies["overpass"]["elements"]:
        if element["type"] == "node":
            element["lon"] = (element["lon"] + 69.997) % 360 - 180
    assert qroute("fetch", *area, "--name", "far")[0] == 0
    assert len(routing.load_network("far").ids) == 5
    assert sorted(round(polygon.centroid.x) for polygon in asked_polygons(server)) == [-180, 180]
    assert all(abs(polygon.bounds[side]) <= 180 for polygon in asked_polygons(server) for side in (0, 2))


def test_osmnxs_own_server_settings_are_followed(server, monkeypatch):
    for service in ("nominatim", "overpass"):
        monkeypatch.setattr(ox.settings, f"{service}_url", server.url)
        monkeypatch.setenv(f"QROUTE_{service.upper()}_URL", "")
    assert (nominatim._SERVER.address, overpass._SERVER.address) == (server.url, server.url)


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT_SECONDS", 0.2)
    server.fail("nominatim", "silent")
    with pytest.raises(routing.RoutingError, match="did not answer in time"):
        routing.load_network("Testville")


@pytest.mark.parametrize("osmnx_timeout", [None, 180, 600, 40])
def test_overpass_has_time_to_queue_a_query_and_run_it(server, monkeypatch, osmnx_timeout):
    waits, request = [], requests.request
    monkeypatch.setattr(ox.settings, "requests_timeout", osmnx_timeout)
    monkeypatch.setattr(requests, "request", lambda *a, **k: waits.append(k["timeout"]) or request(*a, **k))
    download.fetch(download.Request(point=(-30, -70)))
    [asked] = server.asked("overpass")
    assert waits[-1] > 15 + int(re.search(r"timeout:(\d+)", asked["data"])[1])


def test_offline_an_unknown_town_lists_the_known_ones(folders, waits):
    with pytest.raises(routing.RoutingError, match=r"la-serena, helsinki.*cannot be reached"):
        routing.load_network("la-serna")


def test_a_place_that_is_a_point_gives_the_streets_around_it(server, qroute):
    server.replies["nominatim"][0]["geojson"] = {"type": "Point", "coordinates": at(1, 1)[::-1]}
    status, _, err = qroute("fetch", "Testville")
    assert status == 0
    assert "within 2,000 m" in err
    assert "is a point" in routing.load_network("Testville").notes[0]


def test_a_country_is_refused_before_overpass_is_asked(server, qroute):
    ring = [[0, 40], [5, 40], [5, 45], [0, 45], [0, 40]]
    server.replies["nominatim"][0]["geojson"]["coordinates"] = [ring]
    status, _, err = qroute("fetch", "Testland")
    assert (status, server.asked("overpass")) == (2, [])
    assert "limit of 5,000 km²" in err


def test_an_oversized_reply_is_refused(server, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(routing.RoutingError, match="ask for a smaller area"):
        routing.load_network("Testville")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Name one area"),
        (["Testville", "--point", "1,2"], "Name one area"),
        (["???"], "not a place name"),
        (["--point", "here"], "LAT,LON"),
        (["--point", "95,0"], "not on the globe"),
        (["--point", "1,2", "--radius", "-5"], "positive"),
        (["--point", "1,2", "--radius", "nan"], "positive"),
        (["--point", "1,2", "--radius", "1e6"], "limit"),
        (["--point", "1,2", "--radius", "1e300"], "limit"),
        (["--box", "1,2,3"], "S,W,N,E"),
        (["--box", "3,2,1,4"], "not a box"),
        (["--box", "-80,-170,80,170"], "limit"),
        (["Testville", "--mode", "bicycle"], "drive, walk, bike"),
        (["Testville", "--name", "/"], "letter or a digit"),
    ],
)
def test_a_bad_request_is_refused_before_any_server_is_asked(server, qroute, arguments, cause):
    status, out, err = qroute("fetch", *arguments)
    assert (status, out, server.seen) == (2, "", [])
    assert cause in err
    assert len(err.splitlines()) == 1
    assert len(err) < 200


def test_list_refresh_and_remove(server, qroute):
    def listed():
        return {town["name"]: town for town in json.loads(qroute("towns", "--json")[1])}

    qroute("fetch", "--box", "-30.01,-70.01,-29.98,-69.98", "--mode", "bike", "--name", "home")
    assert [(name, town["kind"], town["mode"]) for name, town in listed().items()] == [
        ("la-serena", "bundled", "drive"),
        ("helsinki", "bundled", "drive"),
        ("coquimbo-la-serena", "bundled", "drive"),
        ("home", "saved", "bike"),
    ]
    assert re.search(r"home +saved +bike", qroute("towns")[1])

    server.replies["overpass"]["elements"][-3]["tags"]["bicycle"] = "yes"  # the footpath opens
    assert qroute("towns", "refresh", "home")[0] == 0
    assert listed()["home"]["junctions"] == 6

    assert qroute("towns", "remove", "home")[:2] == (0, "Removed home.\n")
    assert "home" not in listed()
    for action in ("refresh", "remove"):
        assert qroute("towns", action, "home")[0] == 2
        assert "bundled" in qroute("towns", action, "helsinki")[2]


@pytest.mark.parametrize("fault", ["dropped", "remark", "empty"])
def test_a_failed_refresh_leaves_the_earlier_copy(server, qroute, folders, fault):
    qroute("fetch", "Testville")
    before = (folders.data / "towns" / "testville.npz").read_bytes()
    server.fail("overpass", fault)
    assert qroute("towns", "refresh", "testville")[0] == 2
    assert (folders.data / "towns" / "testville.npz").read_bytes() == before


def test_an_interrupt_while_saving_leaves_the_earlier_copy(server, qroute, folders, monkeypatch):
    def interrupted(stream, **_):
        stream.write(b"PK")
        raise KeyboardInterrupt

    before = routing.load_network("Testville").fingerprint
    monkeypatch.setattr("numpy.savez", interrupted)
    assert qroute("fetch", "Testville")[0] == 130
    assert files_in(folders.data) == ["testville.npz"]
    assert routing.load_network("Testville").fingerprint == before


def test_a_damaged_saved_town_is_named_and_can_be_removed(server, qroute, folders):
    qroute("fetch", "Testville")
    (folders.data / "towns" / "testville.npz").write_bytes(b"PK damaged")
    with pytest.raises(routing.RoutingError, match=r"damaged.*qroute fetch"):
        routing.load_network("testville")
    assert "unreadable" in qroute("towns")[1]
    assert "qroute fetch" in qroute("towns", "refresh", "testville")[2]
    assert qroute("towns", "remove", "testville")[0] == 0


def test_the_geocoder_is_asked_only_for_what_is_left_and_only_once(server, town):
    server.replies["nominatim"][0].update(lat=at(0.05, 0.5)[0], lon=at(0.05, 0.5)[1])
    for text in ("Hill Rd", "Main & 2nd Ave", "node:5", "-29.996,-69.996"):
        locate(town, text, "origin")
    assert server.seen == []
    for _ in range(2):
        assert locate(town, "The Old Library", "origin").point == pytest.approx(at(0, 0.5), abs=1e-6)
    (asked,) = server.asked("nominatim")
    assert (asked["q"], asked["viewbox"]) == ("The Old Library", "-70.0000,-30.0000,-69.9920,-29.9920")


def test_an_address_elsewhere_is_refused_with_its_distance(server, roads, town):
    server.replay(roads / "replies" / "address")
    with pytest.raises(routing.RoutingError, match=r"Empire State Building.* 7,8\d\d\.\d km"):
        locate(town, "Empire State Building", "origin")


@pytest.mark.parametrize(("fault", "cause"), [("empty", "nor a known address"), ("429", "search failed")])
def test_a_misspelt_street_gets_a_suggestion(server, town, fault, cause):
    server.fail("nominatim", fault)
    with pytest.raises(routing.RoutingError, match=f"{cause}.*did you mean 'Hill Road'"):
        locate(town, "Hil Road", "origin")
