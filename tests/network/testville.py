"""An invented town, in the forms that people bring one.

         1st Ave    2nd Ave   3rd Ave
    7 ------------ 8 -------- 9       Hill Road, 30 mph
    |              v          |
    4 ------------ 5 -------- 6       Main Street (West, then East), bending at 20
    |              v          |
    1 ------------ 2 -------- 3       Rua São João

2nd Avenue is one-way southwards. A footpath joins 1 to 5, a private road 5 to 9, and a stream 3 to 5.
"""

import json
from xml.sax.saxutils import quoteattr

import networkx as nx

STEP = 0.004
SOUTH, WEST = -30.0, -70.0


def at(north, east):
    """The point this many blocks from the south-west corner."""
    return round(SOUTH + north * STEP, 7), round(WEST + east * STEP, 7)


NODES = {1 + 3 * row + column: at(row, column) for row in range(3) for column in range(3)} | {
    20: at(1.1, 1.5)
}
WAYS = {
    101: ([1, 2, 3], {"highway": "residential", "name": "Rua São João"}),
    102: ([4, 5], {"highway": "primary", "name": "West Main Street", "maxspeed": "50"}),
    103: ([5, 20, 6], {"highway": "primary", "name": "East Main Street", "maxspeed": "50"}),
    104: ([7, 8, 9], {"highway": "tertiary", "name": "Hill Road", "maxspeed": "30 mph"}),
    105: ([1, 4, 7], {"highway": "residential", "name": "1st Avenue"}),
    106: ([2, 5, 8], {"highway": "residential", "name": "2nd Avenue", "oneway": "-1"}),
    107: ([3, 6, 9], {"highway": "residential", "name": "3rd Avenue"}),
    108: ([1, 5], {"highway": "footway"}),
    109: ([5, 9], {"highway": "residential", "access": "private"}),
    110: ([3, 5], {"waterway": "stream"}),
}


def osm_xml(nodes=NODES, ways=WAYS):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    lines += [f'  <node id="{node}" lat="{lat}" lon="{lon}"/>' for node, (lat, lon) in nodes.items()]
    for way, (members, tags) in ways.items():
        lines += [f'  <way id="{way}">', *(f'    <nd ref="{node}"/>' for node in members)]
        lines += [*(f'    <tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items()), "  </way>"]
    return "\n".join([*lines, "</osm>", ""])


def overpass_reply():
    nodes = [{"type": "node", "id": node, "lat": lat, "lon": lon} for node, (lat, lon) in NODES.items()]
    ways = [
        {"type": "way", "id": way, "nodes": members, "tags": tags} for way, (members, tags) in WAYS.items()
    ]
    return {"version": 0.6, "elements": nodes + ways}


def nominatim_reply():
    ring = [at(*corner)[::-1] for corner in [(-1, -1), (-1, 3), (3, 3), (3, -1), (-1, -1)]]
    lat, lon = at(1, 1)
    outline = {"type": "Polygon", "coordinates": [ring]}
    return [{"lat": str(lat), "lon": str(lon), "display_name": "Testville, Nowhere", "geojson": outline}]


def features(lines=None):
    """GeoJSON features from (points, properties) pairs."""
    lines = lines or [([NODES[node] for node in members], tags) for members, tags in WAYS.values()]
    return [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString", "coordinates": [point[::-1] for point in points]},
        }
        for points, properties in lines
    ]


def geojson(lines=None):
    return json.dumps(
        {"type": "FeatureCollection", "features": features(lines)}, ensure_ascii=False, indent=1
    )


def graph(places, edges):
    """An OSMnx-like graph from {node: (blocks north, blocks east)} and (tail, head, attributes) triples."""
    result = nx.MultiDiGraph(crs="epsg:4326")
    result.add_nodes_from((node, dict(zip("yx", at(*place), strict=True))) for node, place in places.items())
    result.add_edges_from(edges)
    return result


def two_way(*pairs, **attributes):
    return [(*ends, attributes) for pair in pairs for ends in (pair, pair[::-1])]
