"""From tagged ways to a town: one edge for each run of road between two junctions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routing.network import limits
from routing.network.geometry import great_circle
from routing.network.rules import tags
from routing.network.town import Town, number_names
from routing.support.arrays import Array, offsets


class Way(NamedTuple):
    nodes: Sequence[int]
    tags: Mapping[str, str]


@dataclass(frozen=True)
class _Segments:
    """Directed straight steps between consecutive nodes of the ways."""

    tail: Array
    head: Array
    way: Array
    backward: Array


def town_from_ways(
    name: str,
    ways: Sequence[Way],
    locations: Mapping[int, tuple[float, float]],
    mode: str,
    *,
    junctions: Collection[int] = (),
) -> Town:
    """Ways are cut where a node has no location. `junctions` stay junctions even in the middle of a road."""
    ids = np.fromiter(locations, np.int64, len(locations))
    points = np.array(list(locations.values()), float).reshape(-1, 2)
    segments = _split(ways, {node: position for position, node in enumerate(locations)}, mode)
    is_junction = _find_junctions(segments, len(ids)) | np.isin(ids, list(junctions))
    limits.check_count(int(is_junction[np.unique(segments.tail)].sum()), limits.MAX_JUNCTIONS, "junctions")
    order, starts = _chain(segments, is_junction)

    tail, head, way = segments.tail[order], segments.head[order], segments.way[order]
    length = great_circle(*points[tail].T, *points[head].T)
    speeds = np.array([_speeds(each.tags, mode) for each in ways]).reshape(-1, 2, 2)
    speed, assumed = speeds[way, segments.backward[order]].T
    ranks = np.array([tags.rank(each.tags.get("highway", "")) for each in ways], np.uint8)
    labels = [each.tags.get("name") or each.tags.get("ref", "") for each in ways]
    way_of = way.tolist()
    name_index, street_names = number_names(
        [
            tags.NAME_SEPARATOR.join(dict.fromkeys(filter(None, (labels[w] for w in way_of[first:last]))))
            for first, last in pairwise(starts.tolist())
        ]
    )
    first = starts[:-1]
    kept, ends = np.unique(np.concatenate((tail[first], head[starts[1:] - 1])), return_inverse=True)
    return Town(
        name=name,
        ids=ids[kept].tolist(),
        points=points[kept],
        tail=ends[: len(first)],
        head=ends[len(first) :],
        length=np.add.reduceat(length, first),
        time=np.add.reduceat(length / speed * 3.6, first),
        assumed=np.add.reduceat(assumed, first) > 0,
        rank=np.minimum.reduceat(ranks[way], first),
        name_index=name_index,
        street_names=street_names,
        shape_start=offsets(np.diff(starts) + 1),
        shape=points[np.insert(head, first, tail[first])],
        mode=mode,
    )


def _speeds(way_tags: Mapping[str, str], mode: str) -> list[tuple[float, bool]]:
    highway, both = way_tags.get("highway", ""), way_tags.get("maxspeed", "")
    return [
        tags.speed(highway, way_tags.get(f"maxspeed:{side}", both), mode) for side in ("forward", "backward")
    ]


def _split(ways: Sequence[Way], position: Mapping[int, int], mode: str) -> _Segments:
    nodes = np.array([position.get(node, -1) for way in ways for node in way.nodes], np.int64)
    way = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
    allowed = np.array([tags.directions(way.tags, mode) for way in ways], bool).reshape(-1, 2)
    before, after = nodes[:-1], nodes[1:]
    real = (way[:-1] == way[1:]) & (before >= 0) & (after >= 0) & (before != after)
    forward, backward = (np.flatnonzero(real & allowed[way[1:], side]) for side in (0, 1))
    return _Segments(
        tail=np.concatenate((before[forward], after[backward])),
        head=np.concatenate((after[forward], before[backward])),
        way=np.concatenate((way[forward], way[backward])),
        backward=np.repeat([0, 1], [len(forward), len(backward)]),
    )


def _find_junctions(segments: _Segments, count: int) -> Array:
    """Every node but those that one road passes straight through, as OSMnx decides it."""
    tail, head = segments.tail, segments.head
    links = np.unique(np.minimum(tail, head) * count + np.maximum(tail, head))
    neighbours = np.bincount(np.concatenate(np.divmod(links, max(count, 1))), minlength=count)
    leaving, entering = np.bincount(tail, minlength=count), np.bincount(head, minlength=count)
    junction = ~((neighbours == 2) & (leaving == entering) & (leaving <= 2))
    arcs, copies = np.unique(tail * count + head, return_counts=True)
    junction[np.concatenate(np.divmod(arcs[copies > 1], max(count, 1)))] = True  # overlapping ways
    return junction


def _chain(segments: _Segments, is_junction: Array) -> tuple[Array, Array]:
    """The segments in travelling order, and where each edge starts among them."""
    tail, head = segments.tail, segments.head
    by_tail = np.append(np.argsort(tail, kind="stable"), [0, 0])
    slot = offsets(np.bincount(tail, minlength=len(is_junction)))[head]
    onward = np.where(head[by_tail[slot]] == tail, by_tail[slot + 1], by_tail[slot]) if len(tail) else tail
    following, tails, heads, stops = onward.tolist(), tail.tolist(), head.tolist(), is_junction.tolist()
    order: list[int] = []
    starts = [0]
    used = bytearray(len(tails))

    def follow(segment: int) -> None:
        while True:
            order.append(segment)
            used[segment] = True
            if stops[heads[segment]]:
                break
            segment = following[segment]
        starts.append(len(order))

    for segment in np.flatnonzero(is_junction[tail]).tolist():
        follow(segment)
    for segment in range(len(tails)):
        if not used[segment]:  # a ring that meets no other road
            node = tails[segment]
            stops[node] = True
            first = np.searchsorted(tail, node, sorter=by_tail[:-2])
            for leaving in by_tail[first : min(first + 2, len(tails))].tolist():
                if tails[leaving] == node:
                    follow(leaving)
    return np.array(order, np.int64), np.array(starts)
