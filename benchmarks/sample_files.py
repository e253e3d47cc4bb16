"""One road network in every format, at any size: copies of the bundled La Serena, side by side."""

import json
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely

import routing

_COPIES_IN_A_ROW = 5


class Roads:
    """`streets` has a row for each street, and `arcs` one for each direction of travel."""

    def __init__(self, copies: int) -> None:
        town = routing.load_network("la-serena")
        south, west, north, east = town.bounds
        size = np.array([east - west, north - south]) * 1.01
        nodes, arcs, streets = [], [], []
        lines = [shapely.LineString(town.line(edge)[:, ::-1]) for edge in town.streets]
        for copy in range(copies):
            shift = size * divmod(copy, _COPIES_IN_A_ROW)
            first_id = copy * len(town.ids) + 1
            x, y = (town.points[:, ::-1] + shift).round(7).T
            nodes.append(pd.DataFrame({"id": first_id + np.arange(len(town.ids)), "x": x, "y": y}))
            ends = pd.DataFrame({"source": town.tail + first_id, "target": town.head + first_id})
            arcs.append(ends.assign(weight=town.time.round(1)))
            streets.append(
                ends.iloc[town.streets].assign(
                    name=[town.street_name(edge) for edge in town.streets],
                    highway="residential",
                    oneway=np.where(town.one_way[town.streets], "yes", "no"),
                    geometry=shapely.transform(lines, lambda xy, shift=shift: (xy + shift).round(7)),
                )
            )
        self.nodes = pd.concat(nodes, ignore_index=True)
        self.arcs = pd.concat(arcs, ignore_index=True)
        self.streets = gpd.GeoDataFrame(pd.concat(streets, ignore_index=True), crs=4326)
        self.lines = self.streets.drop(columns=["source", "target"])


def write_esri(roads: Roads, path: Path) -> None:
    features = [
        {"attributes": each["properties"], "geometry": {"paths": [each["geometry"]["coordinates"]]}}
        for each in roads.lines.iterfeatures()
    ]
    path.write_text(json.dumps({"spatialReference": {"wkid": 4326}, "features": features}))


def write_overpass(roads: Roads, path: Path) -> None:
    ids: dict[tuple[float, float], int] = {}
    ways = [
        {
            "type": "way",
            "id": number,
            "tags": each["properties"],
            "nodes": [ids.setdefault(point, len(ids) + 1) for point in each["geometry"]["coordinates"]],
        }
        for number, each in enumerate(roads.lines.iterfeatures(), 1)
    ]
    nodes = [{"type": "node", "id": node, "lon": lon, "lat": lat} for (lon, lat), node in ids.items()]
    path.write_text(json.dumps({"elements": nodes + ways}))


def write_overture(roads: Roads, path: Path) -> None:
    streets = roads.streets
    one_way = [{"access_type": "denied", "when": {"heading": "backward"}}]
    segments = {
        "id": streets.index.astype(str),
        "subtype": "road",
        "class": "residential",
        "names": [{"primary": name} for name in streets["name"]],
        "connectors": [
            [{"connector_id": str(tail), "at": 0.0}, {"connector_id": str(head), "at": 1.0}]
            for tail, head in zip(streets["source"], streets["target"], strict=True)
        ],
        "access_restrictions": [one_way if each == "yes" else None for each in streets["oneway"]],
    }
    gpd.GeoDataFrame(segments, geometry=streets.geometry).to_parquet(path)


def write_edge_list(roads: Roads, path: Path) -> None:
    roads.arcs.to_csv(path, index=False)
    roads.nodes.to_csv(path.with_name("nodes.csv"), index=False)


def write_dimacs(roads: Roads, path: Path) -> None:
    arcs = (f"a {tail} {head} {cost * 10:.0f}" for tail, head, cost in roads.arcs.itertuples(index=False))
    points = (f"v {node} {x * 1e6:.0f} {y * 1e6:.0f}" for node, x, y in roads.nodes.itertuples(index=False))
    path.write_text("\n".join([f"p sp {len(roads.nodes)} {len(roads.arcs)}", *arcs]))
    path.with_suffix(".co").write_text("\n".join([f"p aux sp co {len(roads.nodes)}", *points]))


def write_graphml(roads: Roads, path: Path) -> None:
    graph = nx.from_pandas_edgelist(roads.arcs, edge_attr=True, create_using=nx.MultiDiGraph)
    nx.set_node_attributes(graph, roads.nodes.set_index("id").to_dict("index"))
    nx.write_graphml(graph, path)


# The title, then the file's name and what writes it.
WRITERS: dict[str, tuple[str, Callable[[Roads, Path], object]]] = {
    "GeoJSON": ("roads.geojson", lambda roads, path: path.write_text(roads.lines.to_json())),
    "Esri JSON": ("esri.json", write_esri),
    "Overpass JSON": ("overpass.json", write_overpass),
    "GeoPackage": ("roads.gpkg", lambda roads, path: roads.lines.to_file(path)),
    "KML": ("roads.kml", lambda roads, path: roads.lines.to_file(path, driver="LIBKML")),
    "Overture GeoParquet": ("segments.parquet", write_overture),
    "CSV of lines": ("lines.csv", lambda roads, path: roads.lines.to_csv(path, index=False)),
    "CSV of edges": ("edges.csv", write_edge_list),
    "DIMACS": ("roads.gr", write_dimacs),
    "GraphML": ("roads.graphml", write_graphml),
}
