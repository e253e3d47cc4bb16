"""A road network held as arrays."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from routing.network import limits
from routing.network.geometry import FlatMap, great_circle, longitudes_near
from routing.network.parts import Parts
from routing.network.rules.records import Rules
from routing.network.text import tidy
from routing.support.arrays import Array, offsets, ranges
from routing.support.errors import RoutingError

CREDIT = "© OpenStreetMap contributors"
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Town:
    """Junctions and directed edges. A two-way street is two edges. Points are (lat, lon)."""

    name: str
    ids: Sequence[Hashable]
    points: Array
    tail: Array
    head: Array
    length: Array  # metres
    time: Array  # seconds
    assumed: Array  # the speed is a default, not a posted limit
    rank: Array  # see tags.rank
    name_index: Array  # into street_names
    street_names: Sequence[str]
    shape_start: Array  # edge e is drawn through shape[shape_start[e] : shape_start[e + 1]]
    shape: Array
    mode: str = "drive"
    place: str = ""  # the geocoder's name for it, if it was downloaded
    notes: Sequence[str] = field(default_factory=list)  # how the source was read; every result repeats them
    rules: Rules = field(default_factory=Rules)
    source_parts: Parts | None = None  # read `parts`; None if the source gave one name an edge, and no levels
    own_cost: Array | None = None  # the user's cost of each edge, in any unit; it may be negative
    own_cost_name: str = ""  # what the source calls it, such as "weight"
    # Those of "lanes" (one way), "capacity" (cars an hour), "b" and "power" that the source gave; NaN for a gap.
    traffic_values: Mapping[str, Array] = field(default_factory=dict)
    source_file: Path | None = None  # the file that it was read from, in this process
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if len(self.tail) == 0:
            raise RoutingError(f"{self.name} holds no streets to {self.mode} on; try another area or mode.")
        limits.check_count(len(self.ids), limits.MAX_JUNCTIONS, "junctions")
        limits.check_count(len(self.tail), limits.MAX_EDGES, "edges")
        lat, lon = self.points.T
        span = great_circle(lat[0], lon[0], lat, lon).max() / 1000
        if span > limits.MAX_SPAN_KM:
            raise RoutingError(
                f"{self.name} spans {span:,.0f} km, over the limit of {limits.MAX_SPAN_KM:,} km; "
                "check its coordinates, or cut it to a smaller area."
            )

    def __repr__(self) -> str:
        return f"<Town {self.name!r}: {len(self.ids):,} junctions, {len(self.tail):,} edges>"

    def __reduce__(self) -> tuple[type["Town"], tuple[Any, ...]]:
        # Workers rebuild what is derived; some of it holds locks.
        return Town, tuple(getattr(self, item.name) for item in fields(self) if item.init)

    def derived(self, key: Hashable, build: Callable[[], T]) -> T:
        """Something that depends on the town alone, built once."""
        if key not in self._derived:
            self._derived.setdefault(key, build())
        return self._derived[key]

    def has_negative_costs(self, weight: str) -> bool:
        return self.derived(("has negative costs", weight), lambda: bool((self.costs(weight) < 0).any()))

    def costs(self, weight: str) -> Array:
        """Each edge's cost under "length" or "time". The user's own costs stand in for lengths."""
        if weight == "time":
            return self.time
        return self.length if self.own_cost is None else self.own_cost

    def line(self, edge: int) -> Array:
        return self.shape[self.shape_start[edge] : self.shape_start[edge + 1]]

    def street_name(self, edge: int) -> str:
        return self.street_names[self.name_index[edge]]

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self.ids)}

    @cached_property
    def parts(self) -> Parts:
        """The names and levels along each edge."""
        return self.source_parts or Parts.whole_edges(
            self.name_index, [(name,) for name in self.street_names]
        )

    @cached_property
    def is_ferry(self) -> Array:
        return np.isin(np.arange(len(self.tail)), self.rules.ferries)

    @cached_property
    def flat_map(self) -> FlatMap:
        lat, lon = self.points[np.argsort(self.points[:, 0])[len(self.points) // 2]]
        return FlatMap(float(lat), float(lon))

    @cached_property
    def xy(self) -> Array:
        return self.flat_map.project(self.points)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """South, west, north, east. Across the 180th meridian, one longitude runs on past ±180."""
        lat, lon = self.shape[:, 0], longitudes_near(self.shape[:, 1], self.flat_map.lon)
        return float(lat.min()), float(lon.min()), float(lat.max()), float(lon.max())

    @cached_property
    def street(self) -> Array:
        """For each edge, the first edge drawn along the same line, in either direction."""
        ticks = np.rint(self.shape * 1e7).astype(np.int64)
        outline = np.add.reduceat(ticks, self.shape_start[:-1])
        ends = np.sort(np.column_stack((self.tail, self.head)), axis=1)
        _, first, group = np.unique(
            np.hstack((ends, outline)), axis=0, return_index=True, return_inverse=True
        )
        return first[group.ravel()]

    @cached_property
    def streets(self) -> Array:
        """One edge for each street."""
        return np.unique(self.street)

    def edges_of_street(self, street: int) -> list[int]:
        order = self.derived("edges by street", lambda: np.argsort(self.street, kind="stable"))
        first = self.derived("street starts", lambda: offsets(np.bincount(self.street)))
        return order[first[street] : first[street + 1]].tolist()

    @cached_property
    def along_street(self) -> Array:
        """Whether each edge runs the same way as its `street`."""
        second = self.shape[self.shape_start[:-1] + 1]
        same_start = np.abs(second - second[self.street]).max(axis=1) < 1e-7
        return np.where(self.tail == self.head, same_start, self.tail == self.tail[self.street])

    @cached_property
    def one_way(self) -> Array:
        return ~np.isin(self.street, self.street[~self.along_street])

    @cached_property
    def fingerprint(self) -> str:
        """Equal for towns with the same streets, costs and names, whatever their rules."""
        digest = hashlib.sha256(repr((list(self.ids), list(self.street_names))).encode())
        for array in (self.points, self.tail, self.head, self.length, self.time, self.rank, self.shape):
            digest.update(np.ascontiguousarray(array).tobytes())
        if self.own_cost is not None:
            digest.update(np.ascontiguousarray(self.own_cost, float).tobytes())
        return digest.hexdigest()[:24]

    @cached_property
    def rules_fingerprint(self) -> str | None:
        """Equal for towns whose rules forbid the same routes; None if they forbid none."""
        rules = self.rules
        if not rules.limit_routes:
            return None
        runs = sorted((each.is_mandatory, each.edges) for each in rules.restrictions)
        barriers = sorted(each.junction for each in rules.barriers)
        return hashlib.sha256(repr((runs, barriers, rules.destination_only)).encode()).hexdigest()[:24]

    def lines(self, edges: Array) -> tuple[Array, Array]:
        """The points of these edges, end to end, and where each edge starts among them."""
        sizes = np.diff(self.shape_start)[edges]
        return self.shape[ranges(self.shape_start[edges], sizes)], offsets(sizes)

    def with_junctions(self, keep: Array) -> "Town":
        """The part of the town among the junctions that `keep` marks."""
        edges = np.flatnonzero(keep[self.tail] & keep[self.head])
        kept, ends = np.unique(np.concatenate((self.tail[edges], self.head[edges])), return_inverse=True)
        shape, shape_start = self.lines(edges)
        per_edge = {
            name: getattr(self, name)[edges] for name in ("length", "time", "assumed", "rank", "name_index")
        }
        new_edge = _new_numbers(edges, len(self.tail))
        return replace(
            self,
            ids=[self.ids[junction] for junction in kept],
            points=self.points[kept],
            tail=ends[: len(edges)],
            head=ends[len(edges) :],
            shape_start=shape_start,
            shape=shape,
            rules=self.rules.renumbered(new_edge, _new_numbers(kept, len(self.ids))),
            source_parts=self.source_parts and self.source_parts.renumbered(new_edge),
            own_cost=None if self.own_cost is None else self.own_cost[edges],
            traffic_values={name: values[edges] for name, values in self.traffic_values.items()},
            **per_edge,
        )


def _new_numbers(kept: Array, count: int) -> Array:
    numbers = np.full(count, -1)
    numbers[kept] = np.arange(len(kept))
    return numbers


def number_names(names: Sequence[str]) -> tuple[Array, list[str]]:
    """Each name's index among the distinct names, and those names."""
    distinct: dict[str, int] = {}
    number = {name: distinct.setdefault(tidy(name), len(distinct)) for name in dict.fromkeys(names)}
    return np.array([number[name] for name in names], np.int64), list(distinct)
