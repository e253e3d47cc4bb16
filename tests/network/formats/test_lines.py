"""GeoJSON, GeoPackages and shapefiles."""

import json
import zipfile

import geopandas as gpd
import osmnx as ox
import pytest

import routing
from routing.support.files import shipped
from tests.network.answers import assert_same_lengths, trip_cost
from tests.network.testville import NODES, at, features, geojson


def assert_is_testville(loaded, town):
    for first, last in [(2, 8), (8, 2), (4, 6)]:
        for weight in ("length", "time"):
            expected = trip_cost(town, NODES[first], NODES[last], weight)
            assert trip_cost(loaded, NODES[first], NODES[last], weight) == pytest.approx(expected, rel=1e-4)
    assert any("São João" in name for name in loaded.street_names)


@pytest.fixture
def frame():
    return gpd.GeoDataFrame.from_features(features(), crs="epsg:4326")


@pytest.mark.parametrize("crs", ["epsg:4326", "epsg:32719"])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_each_format_gives_the_routes_of_the_extract(frame, town, tmp_path, suffix, crs):
    frame.to_crs(crs).to_file(tmp_path / f"town.{suffix}")
    assert_is_testville(routing.load_network(tmp_path / f"town.{suffix}"), town)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_geojson_from_windows(load, town, encoding):
    assert_is_testville(load(geojson().encode(encoding), "town.json"), town)


def test_the_roads_are_found_in_a_zip_of_shapefiles(frame, town, tmp_path):
    frame.to_file(tmp_path / "gis_osm_roads_free_1.shp")
    frame[-1:].to_file(tmp_path / "gis_osm_waterways_free_1.shp")
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for part in tmp_path.glob("gis_*"):
            archive.write(part, f"export/{part.name}")
    assert_is_testville(routing.load_network(tmp_path / "export.zip"), town)


def test_layers_are_not_guessed_at(frame, tmp_path):
    for layer in ("north", "south"):
        frame.to_file(tmp_path / "town.gpkg", layer=layer)
    with pytest.raises(routing.RoutingError, match=r"several line layers \(north, south\)"):
        routing.load_network(tmp_path / "town.gpkg")


@pytest.mark.parametrize(("lost", "cause"), [("prj", r"\.prj"), ("shx", r"\.shx")])
def test_a_shapefile_without_its_companions(frame, tmp_path, lost, cause):
    frame.to_crs("epsg:32719").to_file(tmp_path / "town.shp")
    routing.load_network(tmp_path / "town.shp")
    (tmp_path / f"town.{lost}").unlink()
    with pytest.raises(routing.RoutingError, match=cause):
        routing.load_network(tmp_path / "town.shp")


@pytest.mark.parametrize("form", ["undirected", "directed", "geojson", "no oneway column"])
def test_osmnxs_exports_keep_their_junctions_and_one_way_streets(tmp_path, form):
    graph = ox.load_graphml(shipped("data") / "helsinki.graphml.gz")
    if form.endswith("directed"):
        ox.save_graph_geopackage(graph, path := tmp_path / "town.gpkg", directed=form == "directed")
    else:
        edges = ox.graph_to_gdfs(graph, nodes=False).reset_index()
        (path := tmp_path / "town.geojson").write_text(
            (edges if form == "geojson" else edges.drop(columns="oneway")).to_json()
        )
    assert_same_lengths(routing.load_network(path), graph)


@pytest.mark.parametrize(
    ("properties", "forward", "back"),
    [
        ({"ONEWAY": "Yes"}, True, False),
        ({"oneway": True}, True, False),
        ({"oneway": -1}, False, True),
        ({"one_way": "TF"}, False, True),
        ({"oneway": "F"}, True, True),
        ({"oneway": "T"}, True, False),
        ({"fclass": "primary", "oneway": "F"}, True, False),
        ({"fclass": "primary", "oneway": "T"}, False, True),
        ({"fclass": "primary", "oneway": "B"}, True, True),
        ({"highway": "primary", "other_tags": '"lanes"=>"2","oneway"=>"yes"'}, True, False),
        ({"tags": {"highway": "primary", "junction": "roundabout"}}, True, False),
        (None, True, True),
    ],
)
def test_one_way_columns(load, properties, forward, back):
    town = load(geojson([([at(0, 0), at(1, 0)], properties)]))
    northwards = list(town.points[town.head, 0] > town.points[town.tail, 0])
    assert (True in northwards, False in northwards) == (forward, back)


@pytest.mark.parametrize("name", ["Rua\u00a0São", "Rua\nSão\0", "\x1b[32mRua São\x1b[0m", "Rua Sa\u0303o"])
def test_names_are_tidied(load, name):
    assert load(geojson([([at(0, 0), at(1, 0)], {"name": name})])).street_names == ["Rua São"]


def test_a_missing_one_way_column_is_disclosed(load):
    assert "'oneway'" in load(geojson([([at(0, 0), at(1, 0)], {"LANES": 2})])).notes[0]


def test_a_line_that_ends_on_another_joins_it(load):
    town = load(geojson([([at(0, 0), at(0, 2)], {}), ([at(1, 1), at(0.0003, 1)], {})]))
    expected = ox.distance.great_circle(*at(0, 0), *at(0, 1)) + ox.distance.great_circle(*at(0, 1), *at(1, 1))
    assert trip_cost(town, at(0, 0), at(1, 1)) == pytest.approx(expected, abs=0.5)


def test_lines_that_only_cross_are_joined_except_at_bridges(load):
    def cross(bridge):
        return load(geojson([([at(1, 0), at(1, 2)], {"bridge": bridge}), ([at(0, 1), at(2, 1)], {})]))

    assert len(cross(False).ids) == 5
    assert "every crossing" in cross(False).notes[-1]
    with pytest.raises(routing.NoRouteError, match="gap"):
        trip_cost(cross("yes"), at(1, 0), at(0, 1))


def test_multilines_heights_and_other_shapes(load):
    parts = [[[*at(0, east)[::-1], 12.0] for east in pair] for pair in ((0, 1), (1, 2))]
    shapes = [
        {"type": "MultiLineString", "coordinates": parts},
        {"type": "Point", "coordinates": [0, 0]},
        None,
    ]
    town = load(
        json.dumps({"type": "FeatureCollection", "features": [{"geometry": each} for each in shapes]})
    )
    assert trip_cost(town, at(0, 0), at(0, 2)) == pytest.approx(
        ox.distance.great_circle(*at(0, 0), *at(0, 2))
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (geojson()[:500], "not valid JSON"),
        ('{"version": 2}', "not valid GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "no lines"),
        ('{"type": "Point", "coordinates": [1, 2]}', "no lines"),
        ('{"type": "LineString", "coordinates": [[500000, 6e6], [500100, 6e6]]}', "coordinate system"),
        ('{"type": "LineString", "coordinates": [[1, 2], [1, 2]]}', "no streets"),
        ('{"type": "LineString", "coordinates": [[1, 2], [1, null]]}', "feature 1 has"),
        ('{"type": "LineString", "coordinates": [[1, 2], [1, NaN]]}', "NaN"),
        (geojson().encode("cp1252"), "Line 8 of town.geojson is not UTF-8"),
    ],
    ids=["cut", "other json", "empty", "point", "metres", "no length", "null", "nan", "code page"],
)
def test_broken_geojson_is_named(load, text, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        load(text, "town.geojson")
