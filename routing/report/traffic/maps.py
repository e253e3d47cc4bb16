"""An assignment on a Folium map, with its table beside it."""

import folium
import numpy as np

from routing.report import maps
from routing.report.scene import streets
from routing.report.traffic import scene, words
from routing.report.traffic.exports import require_map
from routing.traffic.result import TrafficResult


def folium_map(result: TrafficResult) -> folium.Map:
    town, shortest = result.town, result.baselines.shortest
    require_map(town)
    data = {
        "town": streets(town),
        "place": f"{town.place or town.name}: {words.crowd(result)}",
        "headline": words.headline(result),
        "key": scene.LOAD_KEY,
        "scale": scene.scale(town, shortest),
        "closures": scene.closures(town, np.unique(town.street[result.problem.roads.closed]).tolist()),
        "pictures": [
            {"title": words.SHORTEST_TITLE, **scene.picture(town, shortest)},
            {"title": words.annealed_title(result), **scene.picture(town, result.flows)},
        ],
        **scene.summary(result),
    }
    return maps.drawn_by("report/traffic/saved.js", f"qroute: traffic in {town.name}", data)


def offline_map(result: TrafficResult) -> str:
    return maps.offline_document(folium_map(result))
