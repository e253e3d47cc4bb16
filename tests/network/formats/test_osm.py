import bz2
import gzip
import re
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import osmnx as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import routing
from routing.network.formats.osm.ways import Way, town_from_ways
from routing.network.rules import tags
from routing.support.arrays import cheapest_arcs
from tests.network.answers import as_graph, trip_cost
from tests.network.testville import NODES, WAYS, at, osm_xml

TWINS = {
    "monaco.osm.gz": "monaco.graphml",
    "baltimore.osm.pbf": "baltimore.graphml",
    "harrisburg.osm.pbf": "harrisburg.graphml",
    "campo-grande.osm.gz": "campo_grande.graphml.gz",
    "porto.osm.pbf": "porto.graphml.gz",
}


def read_better(way):
    """Whether the way has tags that OSMnx ignores or misreads."""
    implied = way.get("junction") == "circular" or way.get("highway") == "motorway"
    if implied and "oneway" not in way:
        return True
    access = [way[key] for key in ("motorcar", "motor_vehicle", "vehicle", "access") if key in way]
    return (
        bool(set(access) - {"yes", "destination", "permissive", "designated"})
        or way.get("oneway") == "reversible"
        or way.get("smoothness") == "impassable"
        or bool(access and way.get("highway") in ("track", "path", "pedestrian", "footway", "cycleway"))
    )


def step_codes(points):
    """A number for each step of a line, the same in both directions."""
    ticks = np.rint(np.asarray(points) * 1e7).astype(np.int64)
    return (ticks[:-1] + ticks[1:]) @ [1 << 32, 1]


def lengths_avoiding(town, steps, sources, targets):
    marked = np.append(np.isin(step_codes(town.shape), steps), False)
    marked[town.shape_start[1:] - 1] = False
    edges = np.flatnonzero(~np.logical_or.reduceat(marked, town.shape_start[:-1]))
    assert len(edges) > 0.97 * len(town.tail)
    edges = edges[cheapest_arcs(town.tail[edges], town.head[edges], town.length[edges])]
    ends = town.tail[edges].astype(np.int32), town.head[edges].astype(np.int32)
    matrix = csr_array((town.length[edges] + 1e-9, ends), shape=(len(town.ids),) * 2)
    return dijkstra(matrix, indices=[town.index[n] for n in sources])[:, [town.index[n] for n in targets]]


@pytest.mark.parametrize("extract", TWINS)
def test_an_extract_gives_its_twins_route_lengths(roads, extract):
    raw, twin = (
        routing.load_network(roads / each) for each in (f"osm/{extract}", f"graphml/{TWINS[extract]}")
    )
    steps = []
    ways = osmium.FileProcessor(roads / "osm" / extract).with_locations()
    for way in ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)):
        if "highway" in way.tags and read_better(way.tags):
            steps.extend(step_codes([(node.y / 1e7, node.x / 1e7) for node in way.nodes]))
    shared = sorted(set(raw.ids) & set(twin.ids))
    assert len(shared) > 0.99 * len(twin.ids)
    sources = np.random.default_rng(1).choice(shared, 10)
    ours, theirs = (lengths_avoiding(each, steps, sources, shared) for each in (raw, twin))
    assert np.isfinite(theirs).mean() > 0.6
    np.testing.assert_allclose(ours, theirs, atol=0.1)


def test_modes_choose_the_streets_of_a_real_extract(roads):
    drive, bike, walk = (
        routing.load_network(roads / "osm" / "West-Oakland.osm.bz2", mode=mode)
        for mode in ("drive", "bike", "walk")
    )
    assert drive.length.sum() < bike.length.sum() < walk.length.sum()
    assert walk.time == pytest.approx(walk.length / 5 * 3.6)


@given(
    st.lists(
        st.tuples(st.lists(st.integers(1, 9), min_size=2, max_size=6), st.sampled_from(["no", "yes", "-1"]))
    )
)
def test_joining_ways_into_edges_keeps_every_distance(lines):
    ways = [Way(nodes, {"oneway": oneway}) for nodes, oneway in [([1, 2], "no"), *lines]]
    steps = nx.DiGraph()
    for way in ways:
        for a, b in pairwise(way.nodes):
            arcs = {"no": [(a, b), (b, a)], "yes": [(a, b)], "-1": [(b, a)]}[way.tags["oneway"]]
            steps.add_edges_from(arcs, length=ox.distance.great_circle(*NODES[a], *NODES[b]))
    town = town_from_ways("random", ways, NODES, "drive")
    for source, found in nx.all_pairs_dijkstra_path_length(as_graph(town), weight="length"):
        expected = nx.single_source_dijkstra_path_length(steps, source, weight="length")
        assert found == pytest.approx({node: expected[node] for node in town.ids if node in expected})


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_packing_is_told_by_content(load, town, pack):
    assert load(pack(osm_xml().encode()), "download").fingerprint == town.fingerprint


@pytest.mark.parametrize(
    ("declared", "used", "before"),
    [
        ("windows-1252", "cp1252", ""),
        ("GB18030", "gb18030", ""),
        ("UTF-16", "utf-16", ""),
        ("utf-16", "utf-8", ""),
        ("UTF-8", "utf-8", "\r\n"),
    ],
)
def test_xml_as_other_programs_save_it(load, town, declared, used, before):
    content = (before + osm_xml().replace("UTF-8", declared)).encode(used)
    assert load(gzip.compress(content), "other.osm.gz").fingerprint == town.fingerprint


def test_pbf_gives_the_same_town(town, tmp_path):
    with osmium.SimpleWriter(tmp_path / "town.pbf") as writer:
        osmium.apply(tmp_path / "town.osm", writer)
    assert routing.load_network(tmp_path / "town.pbf").fingerprint == town.fingerprint
    (tmp_path / "cut.pbf").write_bytes((tmp_path / "town.pbf").read_bytes()[:-30])
    with pytest.raises(routing.RoutingError, match="cut off"):
        routing.load_network(tmp_path / "cut.pbf")


def test_a_clipped_way_is_cut_not_bridged(load):
    town = load(osm_xml(ways={1: ([1, 2, 99, 8, 9], {"highway": "residential"})}))
    assert set(as_graph(town).edges()) == {(1, 2), (2, 1), (8, 9), (9, 8)}


def test_an_editors_negative_ids(load, town):
    edited = load(re.sub(r'(id|ref)="', r'\1="-', osm_xml()), "edited.osm")
    assert trip_cost(edited, "node:-4", -6) == trip_cost(town, 4, 6)


def test_locations_inside_ways(load, town):
    text = re.sub(
        r'ref="(\d+)"', lambda nd: '{} lat="{}" lon="{}"'.format(nd[0], *NODES[int(nd[1])]), osm_xml(nodes={})
    )
    assert trip_cost(load(text, "geom.osm"), 2, 8) == trip_cost(town, 2, 8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (osm_xml()[:900], "cut off"),
        (osm_xml(nodes={}), "not their nodes"),
        (osm_xml(ways={}), "no streets to drive on"),
        (osm_xml(ways={110: WAYS[110]}), "no streets to drive on"),
        (osm_xml(nodes={**NODES, 1: ("north", 0)}), "not valid"),
        (osm_xml().replace("UTF-8", "ascii"), "encoding that it declares"),
    ],
    ids=["cut", "no nodes", "no ways", "only a stream", "bad latitude", "wrong encoding"],
)
def test_a_broken_extract_is_named(load, text, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        load(text)


@pytest.mark.parametrize(
    ("way", "drive", "bike", "walk"),
    [
        ("highway=residential", "both", "both", "both"),
        ("highway=residential oneway=yes", "forward", "forward", "both"),
        ("highway=residential oneway=-1", "back", "back", "both"),
        ("highway=residential oneway=yes oneway:bicycle=no", "forward", "both", "both"),
        ("highway=residential oneway=yes cycleway=opposite_lane", "forward", "both", "both"),
        ("highway=primary junction=roundabout", "forward", "forward", "both"),
        ("highway=primary junction=circular", "forward", "forward", "both"),
        ("highway=primary junction=circular oneway=no", "both", "both", "both"),
        ("highway=primary junction=roundabout oneway=no", "forward", "forward", "both"),
        ("highway=motorway", "forward", None, None),
        ("highway=motorway oneway=no", "both", None, None),
        ("highway=trunk motorroad=yes", "both", None, None),
        ("highway=unclassified;tertiary", "both", "both", "both"),
        ("highway=residential access=no", None, None, None),
        ("highway=residential access=destination", "both", "both", "both"),
        ("highway=residential access=private motorcar=yes", "both", None, None),
        ("highway=residential vehicle=no bicycle=yes", None, "both", "both"),
        ("highway=residential motor_vehicle=agricultural;forestry", None, "both", "both"),
        ("highway=footway", None, None, "both"),
        ("highway=footway bicycle=designated", None, "both", "both"),
        ("highway=cycleway", None, "both", None),
        ("highway=construction", None, None, None),
        ("highway=pedestrian area=yes", None, "both", "both"),
        ("highway=residential area=yes", None, "both", "both"),
        ("highway=residential oneway:motorcar=yes", "forward", "both", "both"),
        ("highway=residential oneway:motor_vehicle=-1", "back", "both", "both"),
        ("highway=residential oneway=yes oneway:motorcar=no", "both", "forward", "both"),
        ("highway=residential oneway:vehicle=yes", "forward", "forward", "both"),
        ("highway=residential oneway=yes cycleway:left=opposite_lane", "forward", "both", "both"),
        ("highway=residential oneway=yes cycleway:right=opposite_track", "forward", "both", "both"),
        (
            "highway=residential oneway=yes cycleway:left=lane cycleway:left:oneway=-1",
            "forward",
            "both",
            "both",
        ),
        (
            "highway=residential oneway=yes cycleway:right=lane cycleway:right:oneway=yes",
            "forward",
            "forward",
            "both",
        ),
        ("highway=residential oneway=yes cycleway=opposite oneway:bicycle=yes", "forward", "forward", "both"),
        ("highway=residential motor_vehicle:backward=no", "forward", "both", "both"),
        ("highway=residential vehicle:forward=no bicycle=yes", "back", "both", "both"),
        ("highway=footway oneway:foot=yes", None, None, "forward"),
        ("highway=footway bicycle=dismount", None, "both", "both"),
        ("man_made=pier", None, "both", "both"),
        ("man_made=pier access=private", None, None, None),
        ("route=ferry", None, "both", "both"),
        ("route=ferry foot=yes bicycle=no", None, None, "both"),
        ("route=ferry motor_vehicle=yes foot=no", "both", "both", None),
        ("route=ferry ferry=secondary", "both", "both", "both"),
        ("route=ferry motorcar=yes access=private", "both", None, None),
    ],
)
def test_who_may_travel_a_way_and_which_way(way, drive, bike, walk):
    way = dict(pair.split("=") for pair in way.split())
    names = {(True, True): "both", (True, False): "forward", (False, True): "back"}
    found = [
        names[tags.directions(way, m)] if tags.is_open(way, m) else None for m in ("drive", "bike", "walk")
    ]
    assert found == [drive, bike, walk]


@pytest.mark.parametrize(
    ("limit", "kph"),
    [
        *{"50": 50, "70|100": 85, "50;60": 55, "50, 60": 55, "30 mph": 48.28, "30mph": 48.28}.items(),
        *{"50 km/h": 50, "7,5": 7.5, "RO:urban": 50, "DE:zone:30": 30, "DE:zone30": 30, "walk": 6}.items(),
        *dict.fromkeys(["none", "0", "signals", "-5", "9999", ""]).items(),
    ],
)
def test_speed_limits_as_they_are_written(load, limit, kph):
    town = load(osm_xml(ways={1: ([1, 2], {"highway": "tertiary", "maxspeed": limit})}))
    assert town.length / town.time * 3.6 == pytest.approx([kph or 40] * 2, abs=0.01)
    assert list(town.assumed) == [kph is None] * 2


@given(st.text("0123456789.,;|: -mphkne") | st.text())
def test_any_limit_gives_a_usable_speed(limit):
    assert 1 <= tags.speed("residential", limit, "drive")[0] <= 300


def test_times_are_summed_by_stretch_and_by_direction(load):
    ways = {
        1: ([1, 2], {"highway": "primary", "maxspeed": "20"}),
        2: ([2, 3], {"highway": "primary", "maxspeed": "80", "maxspeed:backward": "40"}),
    }
    town = load(osm_xml({1: at(0, 0), 2: at(1, 0), 3: at(4, 0)}, ways))
    block = ox.distance.great_circle(*at(0, 0), *at(1, 0)) * 3.6
    assert trip_cost(town, 1, 3, "time") == pytest.approx(block / 20 + 3 * block / 80)
    assert trip_cost(town, 3, 1, "time") == pytest.approx(block / 20 + 3 * block / 40)
