"""What a town needs of raw OpenStreetMap data, gathered alike from a file or from Overpass."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from routing.network import limits
from routing.network.formats.osm.ways import town_from_ways
from routing.network.rules import tags
from routing.network.rules.restrictions import Relation, Way, is_restriction
from routing.network.town import Town
from routing.support.errors import RoutingError

LINE_KEYS = ("highway", "route", "railway", "waterway")  # ways that might be taken for streets
_ACTIVITY = {"drive": "driving", "walk": "walking", "bike": "cycling"}
_MOST_WAYS_TO_A_FERRY = 12


class Member(NamedTuple):
    type: str  # "n", "w" or "r"
    id: int
    role: str


class OsmData:
    """Add relations and ways in any order, then any `member_tags` ways. Locate what `settle` returns."""

    def __init__(self, name: str, mode: str) -> None:
        self.name, self.mode = name, mode
        self.ways: dict[int, Way] = {}
        self.locations: dict[int, tuple[float, float]] = {}
        self.node_tags: dict[int, tags.Tags] = {}
        self.member_tags: dict[int, tags.Tags] = {}  # for ways that outline a square or make up a ferry
        self.has_turn_data = False
        self.relations: dict[int, Relation] = {}
        self._service_roads: dict[int, Way] = {}
        self._closed: set[int] = set()
        self._deleted: set[int] = set()
        self._nodes: set[int] = set()

    def add_way(self, way_id: int, way_tags: tags.Tags, nodes: Iterable[int]) -> None:
        """A later version of a way replaces an earlier one."""
        self._forget(way_id)
        if tags.is_open(way_tags, self.mode):
            self.ways[way_id] = Way(list(nodes), way_tags, way_id)
            self._nodes.update(self.ways[way_id].nodes)
            limits.check_count(len(self._nodes), limits.MAX_SHAPE_POINTS, "road points")
        elif self.mode == "drive" and tags.is_service_road(way_tags):
            self._service_roads[way_id] = Way(list(nodes), way_tags, way_id)
        elif any(key in way_tags for key in LINE_KEYS):
            self._closed.add(way_id)

    def delete_way(self, way_id: int) -> None:
        self._forget(way_id)
        self._deleted.add(way_id)

    def add_relation(self, relation_id: int, relation_tags: tags.Tags, members: Iterable[Member]) -> None:
        if is_restriction(relation_tags):
            self.has_turn_data = True
            ids = defaultdict(list)
            for member in members:
                ids[member.type, member.role].append(member.id)
            self.relations[relation_id] = Relation(
                id=relation_id,
                tags=relation_tags,
                from_ways=ids["w", "from"],
                via_nodes=ids["n", "via"],
                via_ways=ids["w", "via"],
                to_ways=ids["w", "to"],
            )
        elif self._is_square_or_ferry(relation_tags):
            ways = [each.id for each in members if each.type == "w" and not each.role.startswith("platform")]
            # A duration is for the whole route, so only a single way can inherit it.
            inherited = {k: v for k, v in relation_tags.items() if k != "duration" or len(ways) == 1}
            self.member_tags.update(dict.fromkeys(ways, inherited))

    def untagged_members(self) -> set[int]:
        """The ways of `member_tags` that have no say of their own."""
        return self.member_tags.keys() - self.ways.keys() - self._closed - self._deleted

    def settle(self) -> set[int]:
        """Decide which ferries and service roads belong to the town. Returns the nodes that need locations."""
        if any(tags.is_ferry(way.tags) for way in self.ways.values()):
            self._connect_ferries()
        return {node for way in (*self.ways.values(), *self._side_ways()) for node in way.nodes}

    def town(self, *, note_left_out: bool = True) -> Town:
        if self.ways and not self.locations:
            raise RoutingError(f"{self.name} holds ways but not their nodes; export it again with the nodes.")
        side_ways = self._side_ways()
        town = town_from_ways(
            self.name,
            list(self.ways.values()),
            self.locations,
            self.mode,
            node_tags=self.node_tags,
            relations=list(self.relations.values()) if self.has_turn_data else None,
            side_ways=side_ways,
            closed_ways=self._closed | (self._service_roads.keys() - {way.id for way in side_ways}),
        )
        return replace(town, notes=self._left_out() if note_left_out else [])

    def _forget(self, way_id: int) -> None:
        self.ways.pop(way_id, None)
        self._service_roads.pop(way_id, None)
        self._closed.discard(way_id)
        self._deleted.discard(way_id)

    def _is_square_or_ferry(self, relation_tags: tags.Tags) -> bool:
        is_square = relation_tags.get("type") == "multipolygon" and self.mode != "drive"
        return (is_square or tags.is_ferry(relation_tags)) and tags.is_open(relation_tags, self.mode)

    def _side_ways(self) -> list[Way]:
        """The service roads that a restriction leads into."""
        named = {way for relation in self.relations.values() for way in relation.to_ways}
        return [self._service_roads[way] for way in sorted(named & self._service_roads.keys())]

    def _connect_ferries(self) -> None:
        """Add the service roads from each landing to the streets, and drop ferries that lead nowhere."""
        ferries = [way for way in self.ways.values() if tags.is_ferry(way.tags)]
        on_streets = {node for way in self.ways.values() if not tags.is_ferry(way.tags) for node in way.nodes}
        service_at = _ways_at(self._service_roads.values())
        for ferry in ferries:
            for landing in service_at.keys() & set(ferry.nodes) - on_streets:
                approach = _spread([landing], service_at, on_streets, _MOST_WAYS_TO_A_FERRY)
                if any(on_streets.intersection(way.nodes) for way in approach):
                    self.ways.update((way.id, way) for way in sorted(approach, key=lambda way: way.id))
        for way_id in self.ways.keys() & self._service_roads.keys():
            on_streets.update(self._service_roads.pop(way_id).nodes)
        if not on_streets:
            return
        # One that sails off the map would only stretch the town over the sea.
        for line in _connected(ferries):
            if len({node for way in line for node in way.nodes} & on_streets) < 2:
                for way in line:
                    del self.ways[way.id]
                    self._closed.add(way.id)

    def _left_out(self) -> list[str]:
        counts = {
            f"not part of the {_ACTIVITY[self.mode]} network": len(self._closed) + len(self._service_roads),
            "marked as deleted": len(self._deleted),
        }
        reasons = [
            f"{count:,} {'way that is' if count == 1 else 'ways that are'} {reason}"
            for reason, count in counts.items()
            if count
        ]
        return [f"Left out {' and '.join(reasons)}."] if reasons else []


def _ways_at(ways: Iterable[Way]) -> dict[int, list[Way]]:
    ways_at: dict[int, list[Way]] = {}
    for way in ways:
        for node in way.nodes:
            ways_at.setdefault(node, []).append(way)
    return ways_at


def _spread(nodes: Sequence[int], ways_at: dict[int, list[Way]], stops: set[int], steps: int) -> list[Way]:
    """The ways within `steps` ways of these nodes, never going on from one of the `stops`."""
    found: dict[int, Way] = {}
    for _ in range(steps):
        new = {way.id: way for node in nodes for way in ways_at.get(node, ()) if way.id not in found}
        if not new:
            break
        found.update(new)
        nodes = [node for way in new.values() for node in way.nodes if node not in stops]
    return list(found.values())


def _connected(ways: Sequence[Way]) -> Iterator[list[Way]]:
    """The ways in groups that share nodes."""
    ways_at = _ways_at(ways)
    seen: set[int] = set()
    for way in ways:
        if way.id not in seen:
            group = _spread(way.nodes, ways_at, set(), len(ways))
            seen.update(each.id for each in group)
            yield group
