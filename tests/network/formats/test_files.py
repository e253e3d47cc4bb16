"""The same block, with one street one-way, in each format."""

import gzip
import json
import math
import struct
import zipfile
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import routing
from routing.network import limits
from routing.network.formats.sources import main_file
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, LINES, A, B, open_ways, wkt
from tests.network.testville import NODES, features, overpass_reply

ROWS = [{"name": "Rua São João", "oneway": "TF"}, *[{"name": "Ring", "oneway": "B"}] * 3]
FEATURES = features(list(zip(LINES, ROWS, strict=True)))


def frame():
    return gpd.GeoDataFrame.from_features(FEATURES, crs=4326)


def csv(geometry=wkt, header="name,oneway,WKT", form='{},{},"{}"'):
    rows = (form.format(*row.values(), geometry(line)) for line, row in zip(LINES, ROWS, strict=True))
    return "\n".join([header, *rows, ""])


def projected(line, srid):
    return shapely.set_srid(gpd.GeoSeries.from_wkt([wkt(line)], crs=4326).to_crs(srid)[0], srid)


def esri(**changes):
    listed = [
        {
            "attributes": row,
            "geometry": {"paths": [[[*point, None] for point in projected(line, 3857).coords]]},
        }
        for line, row in zip(LINES, ROWS, strict=True)
    ]
    return json.dumps({"hasM": True, "spatialReference": {"wkid": 102100}, "features": listed, **changes})


def kml(attribute='<ExtendedData><Data name="oneway"><value>{}</value></Data></ExtendedData>'):
    marks = (
        f"<Folder><name>Roads</name><Placemark><name>{row['name']}</name>{attribute.format(row['oneway'])}<LineString>"
        f"<coordinates>{' '.join(f'{lon},{lat},0' for lat, lon in line)}</coordinates></LineString></Placemark>"
        "</Folder>"
        for line, row in zip(LINES, ROWS, strict=True)
    )
    root = '<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    return f"{root}<Document>{''.join(marks)}</Document></kml>"


CONTENTS = {
    "csv": csv,
    "csv, packed": lambda: gzip.compress(csv().encode()),
    "csv from Excel": lambda: (
        "Roads, 2024\r\n;;\r\n" + csv(header="name;oneway;geom", form="{};{};{}")
    ).encode("cp1252"),
    "csv in utf-16": lambda: csv(header="name\toneway\tshape", form="{}\t{}\t{}").encode("utf-16"),
    "csv from PostGIS": lambda: csv(
        lambda line: shapely.to_wkb(projected(line, 32719), hex=True, include_srid=True)
    ),
    "csv with an SRID": lambda: csv(lambda line: f"SRID=3857;{projected(line, 3857)}"),
    "csv with measures": lambda: csv(
        lambda line: wkt(line).replace(" (", " ZM (").replace(",", " 5 0,").replace(")", " 5 9)")
    ),
    "csv of ends": lambda: csv(
        lambda line: "{},{},{},{}".format(*line[0], *line[1]), "name,oneway,lat1,lon1,lat2,lon2", "{},{},{}"
    ),
    "esri": esri,
    "kml": kml,
    "kml from ArcGIS": lambda: kml(
        "<description><![CDATA[<tr><td>ONEWAY</td>\n<td>{}</td></tr>]]></description>"
    ),
    "geojson lines": lambda: "".join(f"\x1e{json.dumps(each)}\n" for each in FEATURES),
}


def assert_is_the_block(town):
    assert open_ways(town) == "backward"
    assert "Rua São João" in town.street_names


@pytest.mark.parametrize("kind", CONTENTS)
def test_formats_are_told_by_content(load, kind):
    assert_is_the_block(load(CONTENTS[kind](), "download"))


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow", "plain"])
def test_parquet(tmp_path, encoding):
    if encoding == "plain":
        frame().to_wkb().to_parquet(tmp_path / "town.parquet")
    else:
        frame().to_crs(32719).to_parquet(tmp_path / "town.parquet", geometry_encoding=encoding)
    assert_is_the_block(routing.load_network(tmp_path / "town.parquet"))


def test_flatgeobuf_and_a_shapefile_that_does_not_state_its_encoding(tmp_path):
    for name in ("town.fgb", "town.shp"):
        frame().to_file(tmp_path / name)
        (tmp_path / "town.cpg").unlink(missing_ok=True)
        assert_is_the_block(routing.load_network(tmp_path / name))


def test_kmz_and_a_zipped_geodatabase(tmp_path):
    with zipfile.ZipFile(tmp_path / "town.kmz", "w") as archive:
        archive.writestr("doc.kml", kml())
        archive.writestr("files/icon.png", b"\x89PNG")
    frame().to_file(tmp_path / "town.gdb", driver="OpenFileGDB")
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        for part in (tmp_path / "town.gdb").iterdir():
            archive.write(part, f"town.gdb/{part.name}")
    for name in ("town.kmz", "town.zip"):
        assert_is_the_block(routing.load_network(tmp_path / name))


def test_a_damaged_archive(load, tmp_path):
    with zipfile.ZipFile(tmp_path / "whole.zip", "w") as archive:
        archive.writestr("é.csv", csv())
    with pytest.raises(routing.RoutingError, match="check that it is whole"):
        load((tmp_path / "whole.zip").read_bytes().replace("é".encode(), b"\xff\xff"), "town.zip")


def test_an_overpass_reply_is_its_extract(load, town):
    loaded = load(json.dumps(overpass_reply()), "export.json")
    assert trip_cost(loaded, NODES[2], NODES[8]) == trip_cost(town, NODES[2], NODES[8])


def test_esris_domains_and_its_limit_on_a_reply(load):
    coded = [{"code": "TF", "name": "From-To"}, {"code": "B", "name": "Both"}]
    town = load(
        esri(fields=[{"name": "oneway", "domain": {"codedValues": coded}}], exceededTransferLimit=True)
    )
    assert open_ways(town) == "forward"
    assert "streets are missing" in town.notes[0]


def test_rows_with_no_geometry_are_counted(load):
    assert load(csv() + "Lost,B,\nGone,B,LINESTRING EMPTY\n").notes == [
        "Skipped 2 of 6 rows: 2 with no geometry."
    ]


def test_the_user_states_the_layer_and_the_coordinate_system(load, tmp_path):
    for layer, rows in (("north", 4), ("south", 1)):
        frame()[:rows].to_file(tmp_path / "town.gpkg", layer=layer)
    assert len(routing.load_network(tmp_path / "town.gpkg", columns="layer=south").tail) == 1
    in_metres = csv(lambda line: projected(line, 32719))
    with pytest.raises(routing.RoutingError, match="crs=EPSG:CODE"):
        load(in_metres)
    assert trip_cost(load(in_metres, columns="crs=EPSG:32719"), B, A) == DIRECT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (csv()[:-9], "Line 5 .* cut off"),
        (csv().replace(')"', '"', 1), "Row 1 .* not whole geometry"),
        (csv().replace('"', ""), "Line 2 .* more cells"),
        ("name,oneway\nRing,B", "no column of lines"),
        (kml()[:-30], "cut off"),
        (kml().replace("</LineString>", "</Line>"), "cannot be read"),
        ('<kml xmlns="http://www.opengis.net/kml/2.2"><NetworkLink/></kml>', "no lines"),
        ('{"error": {"code": 498, "message": "Invalid token"}}', "Invalid token"),
        (b"PAR1 and no more", "not valid Parquet"),
    ],
    ids=range(9),
)
def test_a_broken_file_is_named(load, content, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        load(content, "roads")


@pytest.mark.parametrize("kind", ["csv", "esri", "kml", "geojson lines", "parquet", "gpkg"])
def test_too_many_rows_are_refused(load, tmp_path, monkeypatch, kind):
    frame().to_parquet(tmp_path / "parquet")
    frame().to_file(tmp_path / "x.gpkg")
    content = CONTENTS[kind]() if kind in CONTENTS else next(tmp_path.glob(f"*{kind}")).read_bytes()
    monkeypatch.setattr(limits, "MAX_EDGES", 3)
    with pytest.raises(routing.RoutingError, match="limit of 3 rows"):
        load(content, "roads")


@pytest.mark.parametrize(
    "names",
    [
        ["a.shp", "a.dbf", "a.prj", "a.shp.xml"],
        ["link.csv", "node.csv", "README.txt"],
        ["NY.gr.gz", "NY.co.gz"],
        ["town.csv", "town_vertices.csv"],
    ],
)
def test_the_main_file_among_its_companions(tmp_path, names):
    assert main_file([tmp_path / name for name in reversed(names)]).name == names[0]


@pytest.mark.parametrize(
    "names",
    [
        "link.csv node.csv config.csv link_tod.csv segment.csv segment_lane.csv movement.csv",
        "Broad_net.tntp Broad_node.tntp Broad_trips.tntp Broad_flow.tntp",
    ],
)
def test_the_links_are_found_among_a_networks_many_files(names):
    paths = [Path(name) for name in names.split()]
    assert main_file(paths[::-1]) == paths[0]


def _wkb(kind, *parts):
    return struct.pack("<BII", 1, kind, len(parts)) + b"".join(parts)


@pytest.mark.parametrize(
    ("curve", "metres"),
    [
        ("MULTICURVE (COMPOUNDCURVE ((0 0, 0.001 0), (0.001 0, 0.002 0)))", 222.4),
        ("SRID=4326;COMPOUNDCURVE Z ((0 0 5, 0.002 0 5))", 222.4),
        ("CircularString (0 0, 0.001 0.001, 0.002 0)", 111.2 * math.pi),
        ("MULTICURVE ZM (CIRCULARSTRING ZM (0 0 1 2, 0.001 0.001 1 2, 0.002 0 1 2))", 111.2 * math.pi),
        (
            _wkb(11, _wkb(8, *(struct.pack("<2d", x / 1e3, x % 2 / 1e3) for x in range(3)))).hex(),
            111.2 * math.pi,
        ),
    ],
)
def test_curves_become_lines(load, curve, metres):
    town = load(f'name,shape\nBend,"{curve}"\nStub,"LINESTRING (0 0, -0.001 0)"', "streets.csv")
    assert town.length.max() == pytest.approx(metres, rel=1e-3)


def test_a_curve_that_is_cut_off_is_named(load):
    with pytest.raises(routing.RoutingError, match=r"Row 2 .* not whole geometry"):
        load('name,WKT\nA,"COMPOUNDCURVE ((0 0, 1 0))"\nB,"COMPOUNDCURVE ((0 0, 1"', "streets.csv")


def test_a_sumo_network_is_refused_with_a_way_to_export_it(load):
    with pytest.raises(routing.RoutingError, match=r"SUMO network.*net2geojson"):
        load('<?xml version="1.0"?>\n<!-- netconvert -->\n<net version="1.20"></net>', "town.net.xml")
