"""An assignment as files: its streets and routes, and its largest model."""

import json
from typing import Any
from xml.etree import ElementTree

import numpy as np

from routing import __version__
from routing.comparison.route import plain_id
from routing.network.geometry import part_of_line
from routing.network.town import CREDIT, Town
from routing.report.traffic import words
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.traffic.result import FORMAT_VERSION, TrafficResult, has_map
from routing.traffic.roads import Stretches

MODEL_VERSION = 1


def require_map(town: Town) -> None:
    if not has_map(town):
        raise RoutingError(f"{town.name} has no positions, so it has no map; put its node file beside it.")


def result_json(result: TrafficResult) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def route_line(town: Town, route: Stretches) -> Array:
    """(lat, lon) along its curves. A route that goes nowhere has no points."""
    parts = [
        town.line(edge) if end - start == 1 else part_of_line(town.line(edge), start, end)
        for edge, start, end in zip(
            route.edge.tolist(), route.start.tolist(), route.end.tolist(), strict=True
        )
    ]
    return np.vstack([parts[0][:1], *(part[1:] for part in parts)]) if parts else np.zeros((0, 2))


def street_features(result: TrafficResult) -> list[dict[str, Any]]:
    require_map(result.town)
    return [_feature(result.town.line(row["edge"]), row) for row in result.street_rows()]


def route_features(result: TrafficResult) -> list[dict[str, Any]]:
    require_map(result.town)
    features = []
    for route, journey, row in zip(
        result.flows.routes, result.flows.journey, result.route_rows(), strict=True
    ):
        line = route_line(result.town, route)
        line = line if len(line) else np.array([result.problem.journeys[journey].origin.point] * 2)
        features.append(_feature(line, {key: row[key] for key in ("trip", "cars", "time", "length")}))
    return features


def geojson(result: TrafficResult) -> str:
    features = [
        {**feature, "properties": {"kind": kind, **feature["properties"]}}
        for kind, features in (("street", street_features(result)), ("route", route_features(result)))
        for feature in features
    ]
    about = {
        "version": FORMAT_VERSION,
        "status": result.status,
        "solvers": words.what_ran(result),
        "warnings": result.warnings,
        "attribution": CREDIT,
    }
    return json.dumps({"type": "FeatureCollection", "qroute": about, "features": features})


def gpx(result: TrafficResult) -> str:
    """A track for each route."""
    add = ElementTree.SubElement
    root = ElementTree.Element(
        "gpx", version="1.1", creator=f"qroute {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = add(root, "metadata")
    add(metadata, "name").text = words.what_ran(result)
    add(metadata, "desc").text = f"{words.crowd(result)}. {words.headline(result)}."
    add(metadata, "copyright", author=CREDIT)
    for feature in route_features(result):
        track = add(root, "trk")
        add(track, "name").text = "Trip {trip}: {cars:g} cars an hour".format_map(feature["properties"])
        segment = add(track, "trkseg")
        for lon, lat in feature["geometry"]["coordinates"]:
            add(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def model_json(result: TrafficResult) -> str:
    """The largest model that the solver was given, in dimod's format, with the meaning of each bit."""
    if not result.largest:
        raise RoutingError(
            "There is no model to write, as the solver had nothing to choose; try a larger crowd."
        )
    model, switches = result.largest
    offers, journeys = result.offers, result.problem.journeys

    def nodes(route: int) -> list[Any]:
        return list(map(plain_id, result.nodes(offers.journey[route], offers.routes[route])))

    about = {
        "version": MODEL_VERSION,
        "network": result.town.name,
        "formulation": "switches",
        "solver": result.options.solver_name,
        "switches": [
            {
                "trip": journeys[offers.journey[leaves]].trip,
                "cars": cars,
                "leaves": nodes(leaves),
                "joins": nodes(joins),
            }
            for leaves, joins, cars in zip(
                switches.leaves, switches.joins, switches.cars.tolist(), strict=True
            )
        ],
    }
    return json.dumps({**model.to_bqm().to_serializable(), "qroute": about})


def _feature(line: Array, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": "LineString", "coordinates": line[:, ::-1].round(7).tolist()}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
