"""A route along real streets."""

from collections.abc import Hashable
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from routing.network.geometry import part_of_line
from routing.network.rules.violations import Violation, part_time_turns, violations
from routing.network.trip import Stretch, Trip
from routing.support.arrays import Array

_UNNAMED_FERRY = "Ferry"
# For each kind of violation: its key in JSON, and what a warning says of one and of several.
_VIOLATIONS = {
    "turn": ("banned_turns", "takes a banned turn", "takes {} banned turns"),
    "barrier": ("barriers_passed", "passes a barrier", "passes {} barriers"),
    "through_traffic": (
        "through_traffic",
        "cuts through a destination-only street",
        "cuts through {} destination-only streets",
    ),
}


class Route:
    """`nodes` are the network's junctions on it, in order. `seconds` is how long it took to find.

    A legal route may pass a junction twice, as when it goes round a block to avoid a banned turn.
    """

    def __init__(self, trip: Trip, arcs: Array, seconds: float) -> None:
        self._trip, self._arcs, self.seconds = trip, arcs, seconds
        self.cost = float(sum(trip.cost[arcs].tolist()))
        ids = trip.town.ids
        junctions = trip.real_junctions(np.append(trip.source, trip.head[arcs])).tolist()
        self.nodes: list[Hashable] = [ids[junction] for junction in junctions if junction < len(ids)]

    def __repr__(self) -> str:
        return f"<Route of {len(self.nodes)} junctions, cost {self.cost:.1f}>"

    @cached_property
    def stretches(self) -> list[Stretch]:
        return [self._trip.stretch(arc) for arc in self._arcs.tolist()]

    @property
    def gross_cost(self) -> float:
        """Its cost, if no street's cost had a sign."""
        return float(np.abs(self._trip.cost[self._arcs]).sum())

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

    @cached_property
    def violations(self) -> list[Violation]:
        """The rules that it breaks. There are none unless the model is undirected or the rules are off."""
        return violations(self._trip.town, self.stretches, self._trip.open_zones)

    @cached_property
    def part_time_turns(self) -> list[Violation]:
        return part_time_turns(self._trip.town, self.stretches)

    @property
    def ferries(self) -> list[str]:
        return [street["name"] for street in self.streets() if street["ferry"]]

    def rule_warnings(self, subject: str) -> list[str]:
        """Sentences about the rules that it breaks, each beginning with `subject`."""
        warnings = []
        for kind, (_, one, several) in _VIOLATIONS.items():
            if broken := [each for each in self.violations if each.kind == kind]:
                deed = one if len(broken) == 1 else several.format(len(broken)) + ", the first"
                lat, lon = broken[0].point
                warnings.append(f"{subject} {deed} at {lat:.5f}, {lon:.5f} ({broken[0].text}).")
        warnings += [
            f"{subject} takes a turn that is banned at some hours: {each.text}."
            for each in self.part_time_turns
        ]
        return warnings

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

        def kind(stretch: Stretch) -> tuple[str, bool, bool]:
            return (
                town.street_name(stretch.edge),
                self._is_wrong_way(stretch),
                bool(town.is_ferry[stretch.edge]),
            )

        for (name, wrong_way, ferry), run in groupby(self.stretches, kind):
            stretches = list(run)
            streets.append(
                {
                    "name": _UNNAMED_FERRY if ferry and not name else name,
                    "length": self._total(town.length, stretches),
                    "time": self._total(town.time, stretches),
                    "wrong_way": wrong_way,
                    "ferry": ferry,
                }
            )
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
            "ferries": self.ferries,
            **{
                key: [_plain_violation(each) for each in self.violations if each.kind == kind]
                for kind, (key, _, _) in _VIOLATIONS.items()
            },
            "part_time_turns": [_plain_violation(each) for each in self.part_time_turns],
        }

    def _is_wrong_way(self, stretch: Stretch) -> bool:
        return stretch.start > stretch.end and bool(self._trip.town.one_way[stretch.edge])

    @staticmethod
    def _total(per_edge: Array, stretches: list[Stretch]) -> float:
        return float(sum(per_edge[edge] * abs(end - start) for edge, start, end in stretches))


def _plain_violation(violation: Violation) -> dict[str, Any]:
    lat, lon = violation.point
    return {
        "rule": violation.rule,
        "node": plain_id(violation.node),
        "lat": lat,
        "lon": lon,
        "street": violation.street,
        "text": violation.text,
    }


def plain_id(node: Hashable) -> Any:
    """A node id as JSON can hold it."""
    if isinstance(node, tuple):
        return [plain_id(part) for part in node]
    if isinstance(node, np.generic):
        return node.item()
    return node if isinstance(node, str | int | float) else str(node)
