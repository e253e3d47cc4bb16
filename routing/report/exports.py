"""Routes and models as files."""

import json
import re
from typing import Any
from xml.etree import ElementTree

import numpy as np

from routing import __version__
from routing.comparison.result import FORMAT_VERSION, Result
from routing.comparison.route import plain_id
from routing.network.town import CREDIT
from routing.network.trip import Trip
from routing.report import words
from routing.solve.options import Options
from routing.solve.trace import Attempt
from routing.support.arrays import Array
from routing.support.errors import RoutingError

MODEL_VERSION = 1
_TIGHT = 1.05  # times a known route's cost: enough to keep the best route lowest in every formulation
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def result_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2)


def geojson(result: Result) -> str:
    def feature(kind: str, points: Array, **properties: Any) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": points[..., ::-1].round(7).tolist()}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    for name, route in (("annealed", result.annealed), ("dijkstra", result.dijkstra)):
        if route:
            solver = result.options.solver_name if name == "annealed" else "dijkstra"
            figures = {key: value for key, value in route.to_dict().items() if key != "nodes"}
            features.append(
                feature(
                    "LineString",
                    route.line(),
                    route=name,
                    solver=solver,
                    weight=result.options.weight,
                    **figures,
                )
            )
    about = {
        "version": FORMAT_VERSION,
        "status": result.status,
        "warnings": result.warnings,
        "attribution": CREDIT,
    }
    return json.dumps({"type": "FeatureCollection", "qroute": about, "features": features})


def gpx(result: Result) -> str:
    def add(parent: ElementTree.Element, tag: str, text: str = "", **attributes: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = _NOT_XML.sub(" ", text) or None
        return element

    root = ElementTree.Element(
        "gpx", version="1.1", creator=f"qroute {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = add(root, "metadata")
    add(metadata, "desc", " ".join([f"{words.verdict(result)}.", *result.warnings]))
    add(metadata, "copyright", author=CREDIT)
    for name, spot in (("Origin", result.trip.origin), ("Destination", result.trip.destination)):
        add(
            add(root, "wpt", lat=f"{spot.point[0]:.7f}", lon=f"{spot.point[1]:.7f}"),
            "name",
            spot.label or name,
        )
    for name, route in (
        (f"Annealed ({result.options.solver_name})", result.annealed),
        ("Dijkstra", result.dijkstra),
    ):
        if route:
            track = add(root, "trk")
            add(track, "name", name)
            add(track, "desc", ", ".join(street["name"] for street in route.streets() if street["name"]))
            segment = add(track, "trkseg")
            for lat, lon in route.line().tolist():
                add(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def solved_model_json(result: Result) -> str:
    if not (attempt := result.largest):
        raise RoutingError("This trip has no model, as nothing was solved; choose two different ends.")
    return model_json(result.trip, result.options, attempt, attempt.best_cost)


def model_json(
    trip: Trip, options: Options, attempt: Attempt, known_cost: float, penalty: float | None = None
) -> str:
    """A piece's model, without prices, so that its lowest state is its best route, in dimod's format."""
    piece = attempt.piece
    formulation = attempt.formulation

    def name(junction: int) -> Any:
        return plain_id(trip.node_label(junction))

    if penalty is None:
        is_tight = options.is_tuned and 0 < known_cost < np.inf and not options.hops
        penalty = _TIGHT * known_cost if is_tight else formulation.paper_penalty()
    names = [name(junction) for junction in piece.junctions.tolist()]
    labels = formulation.labels([json.dumps(each) if isinstance(each, list) else each for each in names])
    about = {
        "version": MODEL_VERSION,
        "network": trip.town.name,
        **{key: getattr(options, key) for key in ("weight", "formulation", "method")},
        "penalty": penalty,
        "hops": formulation.hops,
        "source": names[piece.source],
        "target": names[piece.target],
        "exact": bool(attempt.bound_outside >= known_cost),
        "arcs": [
            {
                "nodes": [names[tail], *map(name, trip.head[piece.expand(np.array([arc]))].tolist())],
                "cost": cost,
            }
            for arc, (tail, cost) in enumerate(zip(piece.tail.tolist(), piece.cost.tolist(), strict=True))
        ],
    }
    return json.dumps({**formulation.build(penalty).to_bqm(labels).to_serializable(), "qroute": about})
