"""The cache, the stored format and the limits."""

import gzip
import os
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import routing
from routing.network import limits
from routing.network.formats import sources
from routing.network.formats.osm import extracts
from routing.network.parts import Parts
from routing.network.rules.records import Barrier, Restriction, Rules
from routing.network.storage import town_file
from tests.network.answers import trip_cost
from tests.network.testville import NODES, geojson, graph, osm_xml


@pytest.fixture
def parses(folders, monkeypatch):
    """The OSM files that were really read."""
    names, read = [], extracts.read_xml
    monkeypatch.setattr(
        extracts, "read_xml", lambda file, reading: names.append(file.name) or read(file, reading)
    )
    return names


def test_a_town_reopens_from_the_cache(parses, load):
    assert load(osm_xml()).fingerprint == load(osm_xml()).fingerprint
    assert len(parses) == 1
    assert load(osm_xml(), mode="walk").mode == "walk"


def test_an_edit_that_keeps_the_size_and_the_time_is_noticed(parses, town, tmp_path):
    path = tmp_path / "town.osm"
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b"Hill", b"Mill"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert any("Mill Road" in name for name in routing.load_network(path).street_names)


def test_damage_anywhere_in_the_cache_never_changes_the_town(parses, folders, town, tmp_path):
    (entry,) = folders.cache.rglob("*.npz")
    whole = entry.read_bytes()
    flipped = [whole[:i] + bytes([whole[i] ^ 0x11]) + whole[i + 1 :] for i in range(0, len(whole), 97)]
    for content in (b"", whole[: len(whole) // 2], *flipped):
        entry.write_bytes(content)
        assert routing.load_network(tmp_path / "town.osm").fingerprint == town.fingerprint
    assert len(parses) > len(flipped) / 2


def test_a_new_reader_rebuilds_the_cache(parses, load, monkeypatch):
    load(osm_xml())
    monkeypatch.setattr(sources, "_READER_VERSION", -1)
    load(osm_xml())
    load(osm_xml())
    assert len(parses) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(folders, load):
    folders.cache.write_text("a file in the way")
    assert len(load(osm_xml()).ids) == 5


def test_the_cache_does_not_grow_for_ever(folders, load, monkeypatch):
    monkeypatch.setattr(sources, "_CACHED_TOWNS", 2)
    for number in range(4):
        load(osm_xml(), f"{number}.osm")
    assert len(list(folders.cache.rglob("*.npz"))) == 2


def test_a_version_1_town_opens_whole(server, folders, qroute):
    """The file is Testville as version 1 saved it. Never write it again."""
    (folders.data / "towns").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("testville-v1.npz"), folders.data / "towns" / "testville.npz")
    town = routing.load_network("testville")
    assert (town.name, town.mode, town.place) == ("testville", "drive", "Testville, Nowhere")
    assert "is a point" in town.notes[0]
    assert dict(zip(town.ids, map(tuple, town.points), strict=True)) == {n: NODES[n] for n in (2, 4, 5, 6, 8)}
    edge = {(town.ids[a], town.ids[b]): e for e, (a, b) in enumerate(zip(town.tail, town.head, strict=True))}
    assert len(edge) == 14
    assert (2, 5) not in edge
    main = edge[5, 6]
    assert town.line(main).tolist() == [list(NODES[node]) for node in (5, 20, 6)]
    assert (town.street_name(main), town.rank[main], town.assumed[main]) == ("East Main Street", 0, False)
    assert (town.length[main], town.time[main]) == pytest.approx((395.3, 28.46), abs=0.1)
    assert (town.street_name(edge[4, 2]), town.assumed[edge[4, 2]]) == ("1st Avenue / Rua São João", True)
    assert town.rules == Rules()
    assert town.parts.names[town.parts.names_index[main]] == ("East Main Street",)
    assert town.fingerprint == "780905857fdf2d0894ee72d7"  # as its studies recorded it
    assert server.seen == []
    assert qroute("towns", "refresh", "testville")[0] == 0
    assert server.asked("nominatim")[0]["q"] == "Testville"


def test_rules_parts_and_own_costs_are_kept(town, tmp_path):
    count = len(town.tail)
    rules = Rules(
        has_turn_data=True,
        restrictions=(Restriction("no_left_turn", (0, 3), 77),),
        clipped=2,
        malformed=1,
        barriers=(Barrier(1, "gate"),),
        destination_only=(4,),
        ferries=(5, 6),
    )
    parts = Parts.whole_edges(np.arange(count) % 2, [("A", "B"), ("",)], np.arange(count) % 3 - 1)
    town = replace(town, rules=rules, source_parts=parts, own_cost=np.arange(count) / 2, own_cost_name="toll")
    town_file.write_town(tmp_path / "all.npz", town, {})
    copy = town_file.read_town(tmp_path / "all.npz")
    assert (copy.rules, copy.own_cost_name, copy.fingerprint) == (rules, "toll", town.fingerprint)
    np.testing.assert_equal(vars(copy.parts), vars(parts))
    assert copy.costs("length").tolist() == [edge / 2 for edge in range(count)]
    assert copy.rules_fingerprint == town.rules_fingerprint != replace(town, rules=Rules()).rules_fingerprint
    assert town.fingerprint != replace(town, own_cost=None).fingerprint


def test_tuples_stay_tuples(town, tmp_path):
    ids = [(node, ("a", 1)) for node in town.ids]
    town_file.write_town(tmp_path / "grid.npz", replace(town, ids=ids), {})
    assert town_file.read_town(tmp_path / "grid.npz").ids == ids


def test_a_saved_town_can_be_passed_on_as_a_file(town):
    copy = routing.load_network(Path(__file__).with_name("testville-v1.npz"))
    assert trip_cost(copy, 2, 8) == trip_cost(town, 2, 8)


def test_a_town_from_a_newer_version_asks_for_an_upgrade(town, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(town_file, "FORMAT_VERSION", town_file.FORMAT_VERSION + 1)
        town_file.write_town(tmp_path / "new.npz", town, {})
    with pytest.raises(routing.RoutingError, match="upgrade"):
        routing.load_network(tmp_path / "new.npz")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "planet.osm").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(routing.RoutingError, match="over the limit of 600 MB"):
        routing.load_network(tmp_path / "planet.osm")


def test_the_unpacked_size_counts(load, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 50_000)
    with pytest.raises(routing.RoutingError, match="unpacked, is over the limit"):
        load(gzip.compress(osm_xml().encode() + b" " * 100_000))
    with zipfile.ZipFile(tmp_path / "town.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("town.shp", bytes(100_000))
    with pytest.raises(routing.RoutingError, match="over the limit"):
        routing.load_network(tmp_path / "town.zip")


def test_too_many_junctions_are_counted_before_parsing(load):
    with pytest.raises(routing.RoutingError, match="limit of 500,000 junctions"):
        load("<graphml>" + "<node not-even-xml" * (limits.MAX_JUNCTIONS + 10))


@pytest.mark.parametrize("content", [osm_xml(), geojson()], ids=["osm", "geojson"])
@pytest.mark.parametrize("limit", ["MAX_JUNCTIONS", "MAX_EDGES", "MAX_SHAPE_POINTS"])
def test_each_count_is_limited(load, monkeypatch, content, limit):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(routing.RoutingError, match="limit of 4"):
        load(content)


def test_a_stray_junction_far_away_is_refused():
    with pytest.raises(routing.RoutingError, match="check its coordinates"):
        routing.load_network(graph({1: (0, 0), 2: (7500, 17500)}, [(1, 2, {})]))
