"""Any bytes give a town or one clear message. QROUTE_FUZZ_ROUNDS sets how many damaged files each kind gets."""

import json
import os
import random
import re
import warnings

import networkx as nx
import numpy as np
import pytest
import shapely

import routing
from routing.network.formats.sources import read_file
from routing.network.formats.well_known import from_wkb
from tests.network.formats import test_costs, test_files, test_overture, test_tntp
from tests.network.formats.block import block
from tests.network.testville import geojson, overpass_reply

ROUNDS = int(os.environ.get("QROUTE_FUZZ_ROUNDS", "40"))
ODD_TEXT = [
    *(b"", b" ", b"\0", b"\xff", b"\n", b'"', b",", b";", b"[", b"{", b"<", b"&", b"\xc2\xb2", b"-"),
    *(b"-1", b"0", b"2", b"1e308", b"1e-320", b"nan", b"inf", b"9" * 30, b"9" * 5000, b"[" * 3000),
]
ODD_VALUES = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    10**400,
    float("nan"),
    "",
    "x",
    "\ud800",
    "²",
    [],
    {},
    [[]],
    [1, 2],
    {"a": 1},
]
GRID = nx.convert_node_labels_to_integers(test_costs.grid(1, test_costs.COSTS["some are zero"], 2), 1)
OVERTURE = test_overture.crossroads(
    access_restrictions=[test_overture.denied(heading="backward", mode=["car"]) | {"between": [0.2, 0.5]}],
    speed_limits=[{"max_speed": {"value": 30, "unit": "mph"}}],
    names={
        "primary": "Main",
        "common": {"fr": "Grand-Rue"},
        "rules": [{"variant": "common", "value": "High"}],
    },
    prohibited_transitions=[
        {"sequence": [{"connector_id": "x", "segment_id": "side"}], "final_heading": "forward"}
    ],
)
SAMPLES = {
    "lines.geojson": block(
        {"ONEWAY": "EB", "F_ZLEV": 1, "T_ZLEV": 0, "layer": 1, "kph": 30}, {"MTFCC": "S1400"}
    ),
    "costs.geojson": block({"cost": -1, "reverse_cost": 2}, {"cost": 5, "reverse_cost": 6}),
    "edges.geojson": block({"length": 385, "highway": "steps"}, {"length": 400}, ends="uv"),
    "pyrosm.geojson": block({"osm_type": "way", "oneway": "yes"}, ends="uv"),
    "overture.geojson": geojson(OVERTURE),
    "esri.json": test_files.esri(),
    "overpass.json": json.dumps(overpass_reply()),
    "links.json": json.dumps(nx.node_link_data(GRID, edges="edges")),
    "town.graphml": "\n".join(nx.generate_graphml(GRID)),
    "town.kml": test_files.kml(),
    "lines.csv": test_files.csv(),
    "edges.csv": "source,target,cost,length\n1,2,5,400\n2,4,6,400\n",
    "nodes.csv": test_costs.NODES,
    "town.gr": "c roads\np sp 2 2\na 1 2 5\na 2 1 7\n",
    "town.co": "p aux sp co 2\nv 1 -70000000 -30000000\nv 2 -70001000 -30000000\n",
    "town_net.tntp": test_tntp.network(first_thru_node=2),
    "town_node.tntp": test_tntp.NODES,
    "bare_net.tntp": test_tntp.network([*test_tntp.LINKS, (2, 5, 1, 1), (6, 7, 1, 1)]),
    "g_link.csv": "link_id,from_node_id,to_node_id,dir_flag,length,free_speed,lanes,capacity,allowed_uses,geometry\n"
    '1,1,2,-1,0.24,30,2,900,all,"COMPOUNDCURVE ((-69.996 -30, -70 -30))"\n',
    "g_node.csv": test_costs.NODES,
    "g_config.csv": "long_length,speed,crs\nmile,mph,4326\n",
}
MAIN_FILES = {
    "nodes.csv": "edges.csv",
    "town.co": "town.gr",
    "town_node.tntp": "town_net.tntp",
    **dict.fromkeys(("g_node.csv", "g_config.csv"), "g_link.csv"),
}


def damage_bytes(content, choose):
    for _ in range(choose.randint(1, 3)):
        start, end = choose.choice([each.span() for each in re.finditer(rb"[\w.-]+|.|$", content, re.S)])
        kept = choose.choice([content[end:]] * 6 + [content[start:], b""])
        content = (
            content[:start] + choose.choice([*ODD_TEXT, choose.randbytes(3), content[end : end + 40]]) + kept
        )
    return content


def damage_values(content, choose):
    """Leaves the JSON well formed, so that the reader itself is reached."""

    def slots(value):
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            yield value, key
            yield from slots(value[key])

    document = json.loads(content)
    holder, key = choose.choice(list(slots(document)))
    if choose.random() < 0.2:
        del holder[key]
    else:
        holder[key] = choose.choice(ODD_VALUES)
    return json.dumps(document).encode()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_town_or_one_message(tmp_path, name):
    for each, content in SAMPLES.items():
        (tmp_path / each).write_text(content, encoding="utf-8")
    path = tmp_path / MAIN_FILES.get(name, name)
    assert read_file(path, cached=False)
    messages = []
    for seed in range(ROUNDS):
        choose = random.Random(f"{name} {seed}")
        damage = damage_values if name.endswith("json") and seed % 4 else damage_bytes
        (tmp_path / name).write_bytes(damage(SAMPLES[name].encode(), choose))
        try:
            with warnings.catch_warnings(action="error"):
                town = read_file(path, choose.choice([None, "walk"]), cached=False)
        except routing.RoutingError as error:
            messages.append(str(error))
        else:
            assert np.isfinite(town.shape).all(), seed
            assert all(
                ((costs >= 0) & (costs < np.inf)).all() for costs in map(town.costs, ("length", "time"))
            ), seed
    assert messages
    assert not [message for message in messages if "\n" in message or len(message) > 700]


@pytest.mark.parametrize(
    "geometry",
    [
        "GEOMETRYCOLLECTION(" * 100_000 + "POINT(1 1)" + ")" * 100_000,
        "010700000001000000" * 100_000 + "010700000000000000",
        '{""coordinates"":' + "[" * 100_000,
    ],
    ids=["WKT", "WKB", "GeoJSON"],
)
def test_deeply_nested_geometry_is_refused(load, geometry):
    with pytest.raises(routing.RoutingError, match=r"Row 5 .* not whole geometry"):
        load(f'{test_files.csv()}Deep,B,"{geometry}"', "lines.csv")


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
def test_large_geometry_that_is_not_deep_is_read(flavor, byte_order):
    points = np.random.default_rng(1).random((200, 3))
    parts = [shapely.Point(points[0]), shapely.Polygon(points), shapely.MultiLineString([points, points[:2]])]
    shape = shapely.GeometryCollection(parts)
    assert from_wkb(shapely.to_wkb(shape, flavor=flavor, byte_order=byte_order)) == shape
