"""An assignment as plain data, for the scripts in static/traffic/."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from routing.network.geometry import part_of_line
from routing.network.town import Town
from routing.report import scene
from routing.report.traffic import words
from routing.support.arrays import Array
from routing.traffic.problem import Flows
from routing.traffic.result import TrafficResult

_MOST_DOTS = 400
_FRAMED_SHARE = 0.3  # of the heaviest load; a street with less may lie outside the first view
LOAD_KEY = {"limits": words.LOAD_LIMITS, "colours": words.LOAD_COLOURS, "labels": words.LOAD_LABELS}


def picture(town: Town, flows: Flows) -> dict[str, Any]:
    """The edges that carry cars, and the routes by their places among those."""
    edges = np.unique(flows.usage.indices)
    delay, load = flows.delay.of(edges), flows.load[edges]
    return {
        "meanTrip": words.mean_trip(flows.total_time, flows.cars.sum()),
        "streets": street_numbers(town, edges),
        "isBack": (~town.along_street[edges]).astype(int).tolist(),
        "load": load.round(2).tolist(),
        "capacity": delay.capacity.round(2).tolist(),
        "time": delay.time(load).round(2).tolist(),
        "routes": [
            {
                "cars": cars,
                "edges": edges.searchsorted(route.edge).tolist(),
                "start": route.start[0],
                "end": route.end[-1],
            }
            for route, cars in zip(flows.routes, flows.cars.tolist(), strict=True)
            if len(route.edge)
        ],
    }


def scale(town: Town, shortest: Flows) -> dict[str, Any]:
    """What the two maps share, so that they can be compared."""
    heaviest = float(shortest.load.max())
    busy = shortest.load >= _FRAMED_SHARE * heaviest
    points = np.array(scene.points(town, town.points[np.append(town.tail[busy], town.head[busy])]))
    cars_under_way = shortest.total_time / 3600
    return {
        "heaviest": heaviest,
        "carsPerDot": int(np.ceil(cars_under_way / _MOST_DOTS)) or 1,
        "extent": [points.min(axis=0).tolist(), points.max(axis=0).tolist()],
    }


def street_numbers(town: Town, edges: Array) -> list[int]:
    """Where each edge's street stands in `scene.streets`."""
    return town.streets.searchsorted(town.street[edges]).tolist()


def middle_of(town: Town, street: int) -> Array:
    return part_of_line(town.line(street), 0.5, 0.5)[0]


def closures(town: Town, streets: Sequence[int]) -> list[dict[str, Any]]:
    return [
        {"street": number, "point": scene.points(town, middle_of(town, street))}
        for street, number in zip(streets, street_numbers(town, np.array(streets, np.int64)), strict=True)
    ]


def summary(result: TrafficResult) -> dict[str, Any]:
    """The table, and the sentences beside it."""
    if not result.cars:
        return {"rows": [], "verdicts": [], "details": words.details(result), "warnings": result.warnings}
    return {
        "rows": [
            {
                "key": row.key,
                "title": row.title,
                "colour": words.SERIES_COLOURS[row.key],
                "minutes": row.total_time / result.cars / 60,
                "figures": dict(zip(words.HEADINGS[1:], cells[1:], strict=True)),
            }
            for row, cells in zip(words.rows(result), words.table(result), strict=True)
        ],
        "verdicts": [words.rivals(result), words.fairness(result)],
        "details": words.details(result),
        "warnings": result.warnings,
    }
