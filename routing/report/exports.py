"""Routes and models as files."""

import json
import re
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from routing import __version__
from routing.comparison.baseline import algorithm_for
from routing.comparison.result import FORMAT_VERSION, Result
from routing.comparison.route import Route, plain_id
from routing.network.town import CREDIT
from routing.network.trip import Trip
from routing.report import table, words
from routing.solve.options import Options
from routing.solve.trace import Attempt
from routing.support.errors import RoutingError

MODEL_VERSION = 1
_TIGHT = 1.05  # times a known route's cost: enough to keep the best route lowest in every formulation
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def result_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2)


def route_features(results: Sequence[Result]) -> list[dict[str, Any]]:
    """GeoJSON features for results of one trip: each annealed route that was found, and then Dijkstra's."""
    return [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": route.line()[:, ::-1].round(7).tolist()},
            "properties": {
                "route": role,
                "solver": solver,
                "weight": results[0].options.weight,
                **{key: value for key, value in route.to_dict().items() if key != "nodes"},
            },
        }
        for role, solver, route in _routes(results)
    ]


def geojson(*results: Result) -> str:
    about = {
        "version": FORMAT_VERSION,
        "status": "found" if all(result.annealed for result in results) else "not_found",
        "solvers": list(map(words.what_ran, results)),
        "warnings": merged_warnings(results),
        "attribution": CREDIT,
    }
    return json.dumps({"type": "FeatureCollection", "qroute": about, "features": route_features(results)})


def gpx(*results: Result) -> str:
    def add(parent: ElementTree.Element, tag: str, text: str = "", **attributes: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = _NOT_XML.sub(" ", text) or None
        return element

    root = ElementTree.Element(
        "gpx", version="1.1", creator=f"qroute {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = add(root, "metadata")
    add(metadata, "name", " ".join(map(words.what_ran, results)))
    add(metadata, "desc", " ".join([f"{table.headline(results)}.", *merged_warnings(results)]))
    add(metadata, "copyright", author=CREDIT)
    trip = results[0].trip
    for name, spot in (("Origin", trip.origin), ("Destination", trip.destination)):
        waypoint = add(root, "wpt", lat=f"{spot.point[0]:.7f}", lon=f"{spot.point[1]:.7f}")
        add(waypoint, "name", spot.label or name)
    for role, solver, route in _routes(results):
        track = add(root, "trk")
        add(track, "name", f"Annealed ({solver})" if role == "annealed" else solver.title())
        add(track, "desc", ", ".join(street["name"] for street in route.streets() if street["name"]))
        segment = add(track, "trkseg")
        for lat, lon in route.line().tolist():
            add(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _routes(results: Sequence[Result]) -> list[tuple[str, str, Route]]:
    """Each route's role, whose it is, and the route."""
    routes = [("annealed", each.options.solver_name, each.annealed) for each in results if each.annealed]
    for baseline in table.baselines_of(results):
        routes.append(("dijkstra", algorithm_for(baseline.trip).name.lower(), baseline.route))
    if wrong := results[0].plain_dijkstra:
        routes.append(("plain_dijkstra", "dijkstra", wrong))
    return routes


def merged_warnings(results: Sequence[Result]) -> list[str]:
    """Those that every result has, once; then each solver's own, under its name."""
    shared = [each for each in results[0].warnings if all(each in other.warnings for other in results)]
    return shared + [
        f"{result.options.solver_name}: {warning}"
        for result in results
        for warning in result.warnings
        if warning not in shared
    ]


def solved_model_json(result: Result) -> str:
    if not (attempt := result.largest):
        raise RoutingError("This trip has no model, as nothing was solved; choose two different ends.")
    return model_json(result.trip, result.options, attempt, attempt.best_cost)


def model_json(trip: Trip, options: Options, attempt: Attempt, known_cost: float) -> str:
    """A piece's model, without prices, so that its lowest state is its best route, in dimod's format."""
    piece = attempt.piece
    formulation = attempt.formulation

    def name(junction: int) -> Any:
        return plain_id(trip.node_label(junction))

    if (penalty := options.penalty_for(formulation)) is None:
        is_tight = (
            options.is_tuned and 0 < known_cost < np.inf and not (options.hops or trip.has_negative_costs)
        )
        penalty = _TIGHT * known_cost if is_tight else formulation.paper_penalty()
    names = [name(junction) for junction in piece.junctions.tolist()]
    labels = formulation.labels([json.dumps(each) if isinstance(each, list) else each for each in names])
    about = {
        "version": MODEL_VERSION,
        "network": trip.town.name,
        **{key: getattr(options, key) for key in ("weight", "formulation", "method")},
        "solver": options.solver_name if attempt.rounds else None,  # the one that was given this model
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
        **formulation.decoding_key(labels),
    }
    return json.dumps({**formulation.build(penalty).to_bqm(labels).to_serializable(), "qroute": about})
