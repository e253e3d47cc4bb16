"""What a source says about the traffic that its streets can carry: lanes, capacity, and the delay curve."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from routing.network.formats.values import as_number, as_text
from routing.network.rules import tags
from routing.support.arrays import Array

DELAY_KEYS = ("capacity", "b", "power")
_MOST_LANES = 20


def of_edges(edges: Sequence[Mapping[str, Any]]) -> dict[str, Array]:
    """`Town.traffic_values` for directed edges. OSMnx gives each edge of a two-way street the lanes of both."""
    values = _delay_values(edges)
    if any("lanes" in edge for edge in edges):
        oneways = (as_text(edge.get("oneway")) for edge in edges)
        is_two_way = np.array([bool(oneway) and not tags.is_yes(oneway) for oneway in oneways])
        lanes = np.array([_lane_count(as_text(edge.get("lanes"))) for edge in edges])
        values["lanes"] = np.where(is_two_way, np.maximum(lanes / 2, 1), lanes)
    return _given(values)


def of_ways(
    ways: Sequence[tags.Tags], way: Array, backward: Array, starts: Array, *, is_osm: bool
) -> dict[str, Array]:
    """`Town.traffic_values` for edges made of segments of ways. An edge is as narrow as its narrowest segment.

    In OpenStreetMap, `capacity` counts parking spaces, so it is not read there.
    """
    values = {} if is_osm else {key: each[way] for key, each in _delay_values(ways).items()}
    values["lanes"] = np.array([_lanes_each_way(each) for each in ways]).reshape(-1, 2)[way, backward]
    return _given({key: np.fmin.reduceat(each, starts) for key, each in values.items()})


def _delay_values(records: Sequence[Mapping[str, Any]]) -> dict[str, Array]:
    keys = [key for key in DELAY_KEYS if any(key in record for record in records)]
    # Planners' tables call a street's two ends A and B.
    if "b" in keys and any("a" in record for record in records):
        keys.remove("b")
    return {key: np.array([as_number(record.get(key)) for record in records]) for key in keys}


def _lanes_each_way(way: tags.Tags) -> tuple[float, float]:
    each = _lane_count(way.get("lanes", ""))
    if not math.isnan(each) and all(tags.directions(way, "drive")):
        each = max(each / 2, 1)
    forward, backward = (_lane_count(way.get(f"lanes:{side}", "")) for side in ("forward", "backward"))
    return each if math.isnan(forward) else forward, each if math.isnan(backward) else backward


@lru_cache(maxsize=1024)
def _lane_count(text: str) -> float:
    """The least of several values, or NaN if none is usable."""
    counts = map(as_number, text.split(";"))
    return min((count for count in counts if 0 < count <= _MOST_LANES), default=math.nan)


def _given(values: Mapping[str, Array]) -> dict[str, Array]:
    return {key: each for key, each in values.items() if not np.isnan(each).all()}
