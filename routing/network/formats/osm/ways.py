"""From tagged ways to a town: one edge for each run of road between two junctions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from routing.network import limits
from routing.network.formats import capacities
from routing.network.formats.osm.segments import (
    Segments,
    chain,
    find_junctions,
    split_ways,
    where_ways_differ,
)
from routing.network.geometry import distances_along, great_circle
from routing.network.parts import Parts, number_name_sets
from routing.network.rules import barriers, ferries, tags
from routing.network.rules.records import Barrier, Restriction, Rules
from routing.network.rules.restrictions import Locations, Relation, Turn, Way, read_turns
from routing.network.text import tidy
from routing.network.town import Town, number_names
from routing.support.arrays import Array, offsets

__all__ = ["Way", "town_from_ways"]


@dataclass(frozen=True)
class _Edges:
    """Segments in travelling order. Edge e is `segments[starts[e] : starts[e + 1]]`."""

    segments: Segments
    starts: Array
    position: Mapping[int, int]  # of each node id

    @cached_property
    def of_segment(self) -> Array:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def sum(self, per_segment: Array) -> Array:
        return np.add.reduceat(per_segment, self.starts[:-1])

    def with_any(self, marked_segments: Array) -> tuple[int, ...]:
        return tuple(np.unique(self.of_segment[marked_segments]).tolist())

    def steps_from(self, nodes: Collection[int]) -> dict[int, dict[int, int]]:
        """For each of these nodes' positions: the edge that leads on to each neighbour."""
        tail, head = self.segments.tail, self.segments.head
        steps: dict[int, dict[int, int]] = {self.position[node]: {} for node in nodes}
        for segment in np.flatnonzero(np.isin(tail, list(steps))).tolist():
            steps[int(tail[segment])][int(head[segment])] = int(self.of_segment[segment])
        return steps


def town_from_ways(
    name: str,
    ways: Sequence[Way],
    locations: Locations,
    mode: str,
    *,
    junctions: Collection[int] = (),
    node_tags: Mapping[int, tags.Tags] | None = None,
    relations: Sequence[Relation] | None = None,
    side_ways: Sequence[Way] = (),
    closed_ways: Collection[int] = (),
    is_osm: bool = True,
) -> Town:
    """Ways are cut where a node has no location. `junctions` stay junctions even in the middle of a road.

    `relations` is None if the source cannot hold turn restrictions. They may name two kinds of way that are
    not part of the town: `side_ways`, which the mode may use, and `closed_ways`, which it may not.
    """
    ids = np.fromiter(locations, np.int64, len(locations))
    points = np.array(list(locations.values()), float).reshape(-1, 2)
    position = {node: at for at, node in enumerate(locations)}
    segments = split_ways(ways, position, mode)
    ways_by_id = {way.id: way for way in (*side_ways, *ways)} if relations else {}
    reading = read_turns(relations or (), ways_by_id, closed_ways, locations, mode)
    node_tags = node_tags or {}
    passages = {node: barriers.passage(node_tags[node], mode) for node in node_tags if node in position}
    blocked = [node for node, passage in passages.items() if passage == "no"]
    is_ferry = np.array([tags.is_ferry(way.tags) for way in ways], bool)
    is_local = np.array(
        [[tags.access(way.tags, mode, side) == "destination" for side in tags.SIDES] for way in ways], bool
    ).reshape(-1, 2)

    # Rules hold for whole edges, so an edge ends wherever one starts to hold.
    turning = [turn.nodes[at] for turn in reading.turns if not _bans_u_turn(turn) for at in (1, -2)]
    is_junction = find_junctions(segments, len(ids)) | np.isin(ids, [*junctions, *blocked, *turning])
    for way_values in (is_ferry, np.logical_or(*is_local.T), np.logical_and(*is_local.T)):
        is_junction |= where_ways_differ(segments, way_values, len(ids))
    limits.check_count(int(is_junction[np.unique(segments.tail)].sum()), limits.MAX_JUNCTIONS, "junctions")
    order, starts = chain(segments, is_junction)
    segments = segments.reordered(order)
    edges = _Edges(segments, starts, position)

    tail, head, way, first = segments.tail, segments.head, segments.way, starts[:-1]
    kept, ends = np.unique(np.concatenate((tail[first], head[starts[1:] - 1])), return_inverse=True)
    length = great_circle(*points[tail].T, *points[head].T)
    speeds = np.array([_speeds(each, locations, mode) for each in ways]).reshape(-1, 2, 2)
    speed, assumed = speeds[way, segments.backward].T
    ranks = np.array([tags.rank(each.tags.get("highway", "")) for each in ways], np.uint8)
    parts = _parts(ways, edges, length)
    name_index, street_names = _edge_names(parts)

    local_gates = [position[node] for node, passage in passages.items() if passage == "destination"]
    restrictions = _restrictions(reading.turns, edges, ids)
    rules = Rules(
        has_turn_data=relations is not None,
        restrictions=tuple(each for each in restrictions if not each.hours),
        part_time=tuple(each for each in restrictions if each.hours),
        clipped=reading.clipped,
        malformed=reading.malformed,
        barriers=tuple(
            Barrier(junction, tidy(node_tags[int(ids[kept[junction]])]["barrier"]))
            for junction in np.flatnonzero(np.isin(ids[kept], blocked)).tolist()
        ),
        destination_only=edges.with_any(
            is_local[way, segments.backward] | np.isin(tail, local_gates) | np.isin(head, local_gates)
        ),
        ferries=edges.with_any(is_ferry[way]),
    )
    return Town(
        name=name,
        ids=ids[kept].tolist(),
        points=points[kept],
        tail=ends[: len(first)],
        head=ends[len(first) :],
        length=edges.sum(length),
        time=edges.sum(length / speed * 3.6),
        assumed=edges.sum(assumed) > 0,
        rank=np.minimum.reduceat(ranks[way], first),
        name_index=name_index,
        street_names=street_names,
        shape_start=offsets(np.diff(starts) + 1),
        shape=points[np.insert(head, first, tail[first])],
        mode=mode,
        rules=rules,
        source_parts=parts,
        traffic_values=capacities.of_ways(
            [each.tags for each in ways], way, segments.backward, first, is_osm=is_osm
        ),
    )


def _speeds(way: Way, locations: Locations, mode: str) -> list[tuple[float, bool]]:
    """The speed in km/h and whether it is assumed, forwards and backwards."""
    seconds = ferries.duration_seconds(way.tags.get("duration", "")) if tags.is_ferry(way.tags) else None
    # The duration is for the whole crossing, so it says nothing about what an extract left of it.
    if seconds and len(way.nodes) > 1 and all(node in locations for node in way.nodes):
        metres = distances_along(np.array([locations[node] for node in way.nodes]))[-1]
        if metres > 0:
            return [(metres / seconds * 3.6, False)] * 2
    return [tags.way_speed(way.tags, mode, side) for side in tags.SIDES]


def _parts(ways: Sequence[Way], edges: _Edges, length: Array) -> Parts:
    way_names, names = number_name_sets(tags.names(way.tags) for way in ways)
    way_levels = np.array([tags.level(way.tags) for way in ways], np.int8)
    names_index, level = way_names[edges.segments.way], way_levels[edges.segments.way]
    begins = np.ones(len(length), bool)
    begins[1:] = (np.diff(edges.of_segment) != 0) | (np.diff(names_index) != 0) | (np.diff(level) != 0)
    first = np.flatnonzero(begins)
    edge = edges.of_segment[first]
    along = np.append(0, np.cumsum(length))
    edge_start, edge_end = along[edges.starts[edge]], along[edges.starts[edge + 1]]
    start = (along[first] - edge_start) / np.maximum(edge_end - edge_start, 1e-9)
    end = np.ones(len(edge))
    end[:-1] = np.where(np.diff(edge) == 0, start[1:], 1.0)
    return Parts(
        edge=edge, start=start, end=end, level=level[first], names_index=names_index[first], names=names
    )


def _edge_names(parts: Parts) -> tuple[Array, list[str]]:
    """An edge's name lists those of its parts."""
    shown = [parts.names[index][0] for index in parts.names_index.tolist()]
    starts = offsets(np.bincount(parts.edge)).tolist()
    return number_names(
        [
            tags.NAME_SEPARATOR.join(dict.fromkeys(filter(None, shown[first:last])))
            for first, last in pairwise(starts)
        ]
    )


def _bans_u_turn(turn: Turn) -> bool:
    """Such a ban needs no junction: where there is none, nobody turns."""
    return turn.kind.startswith("no_") and len(turn.nodes) == 3 and turn.nodes[0] == turn.nodes[2]


def _restrictions(turns: Sequence[Turn], edges: _Edges, ids: Array) -> list[Restriction]:
    steps = edges.steps_from({node for turn in turns for node in turn.nodes})
    is_junction = set(edges.segments.tail[edges.starts[:-1]].tolist()) if turns else set()
    prescribed = {turn.nodes for turn in turns if turn.kind.startswith("only_")}
    restrictions = []
    for turn in turns:
        nodes = [edges.position[node] for node in turn.nodes]
        *approach, last = (steps[tail].get(head, -1) for tail, head in pairwise(nodes))
        if -1 in approach or nodes[-2] not in is_junction:  # nobody turns in the middle of a street
            continue
        run = tuple(edge for edge, _ in groupby(approach))
        if last >= 0:
            restrictions.append(Restriction(turn.kind, (*run, last), turn.relation, turn.hours))
        elif turn.kind.startswith("only_"):  # the prescribed turn leaves the town's streets
            restrictions += [
                Restriction("no_exit", (*run, edge), turn.relation, turn.hours)
                for neighbour, edge in steps[nodes[-2]].items()
                if (*turn.nodes[:-1], ids[neighbour]) not in prescribed
            ]
    return list(dict.fromkeys(restrictions))
