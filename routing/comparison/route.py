"""A route along real streets."""

from collections.abc import Hashable
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from routing.network.geometry import part_of_line
from routing.network.trip import Stretch, Trip
from routing.support.arrays import Array


class Route:
    """`nodes` are the network's junctions on it, in order. `seconds` is how long it took to find."""

    def __init__(self, trip: Trip, arcs: Array, seconds: float) -> None:
        self._trip, self._arcs, self.seconds = trip, arcs, seconds
        self.cost = float(sum(trip.cost[arcs].tolist()))
        ids = trip.town.ids
        self.nodes: list[Hashable] = [
            ids[at] for at in (trip.source, *trip.head[arcs].tolist()) if at < len(ids)
        ]

    def __repr__(self) -> str:
        return f"<Route of {len(self.nodes)} junctions, cost {self.cost:.1f}>"

    @cached_property
    def stretches(self) -> list[Stretch]:
        return [self._trip.stretch(arc) for arc in self._arcs.tolist()]

    @property
    def length(self) -> float:
        return self._total(self._trip.town.length, self.stretches)

    @property
    def time(self) -> float:
        return self._total(self._trip.town.time, self.stretches)

    @property
    def assumed_share(self) -> float:
        """The share of its length on which the speed is a default, not a posted limit."""
        assumed = [stretch for stretch in self.stretches if self._trip.town.assumed[stretch.edge]]
        return self._total(self._trip.town.length, assumed) / (self.length or 1.0)

    @property
    def wrong_way(self) -> list[Stretch]:
        return list(filter(self._is_wrong_way, self.stretches))

    def line(self, stretches: list[Stretch] | None = None) -> Array:
        """(lat, lon) along its curves, or along some consecutive stretches of it."""
        town = self._trip.town
        parts = [
            part_of_line(town.line(edge), start, end) for edge, start, end in stretches or self.stretches
        ]
        return (
            np.vstack([parts[0][:1], *(part[1:] for part in parts)])
            if parts
            else np.array([self._trip.origin.point] * 2)
        )

    def streets(self) -> list[dict[str, Any]]:
        town, streets = self._trip.town, []
        for (name, wrong_way), run in groupby(
            self.stretches, lambda each: (town.street_name(each.edge), self._is_wrong_way(each))
        ):
            stretches = list(run)
            length, time = self._total(town.length, stretches), self._total(town.time, stretches)
            streets.append({"name": name, "length": length, "time": time, "wrong_way": wrong_way})
        return streets

    def to_dict(self) -> dict[str, Any]:
        ids, town = self._trip.town.ids, self._trip.town
        return {
            "nodes": [plain_id(node) for node in self.nodes],
            "cost": self.cost,
            "seconds": self.seconds,
            "length": self.length,
            "time": self.time,
            "streets": self.streets(),
            "wrong_way": [
                {
                    "from": plain_id(ids[town.head[edge]]),
                    "to": plain_id(ids[town.tail[edge]]),
                    "street": town.street_name(edge),
                }
                for edge, _, _ in self.wrong_way
            ],
        }

    def _is_wrong_way(self, stretch: Stretch) -> bool:
        return stretch.start > stretch.end and bool(self._trip.town.one_way[stretch.edge])

    @staticmethod
    def _total(per_edge: Array, stretches: list[Stretch]) -> float:
        return float(sum(per_edge[edge] * abs(end - start) for edge, start, end in stretches))


def plain_id(node: Hashable) -> Any:
    """A node id as JSON can hold it."""
    if isinstance(node, tuple):
        return [plain_id(part) for part in node]
    if isinstance(node, np.generic):
        return node.item()
    return node if isinstance(node, str | int | float) else str(node)
