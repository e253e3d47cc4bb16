"""Stretches of a route: choosing them, finding those that can change apart from the rest, and replacing one."""

import numpy as np

from routing.network.trip import Trip
from routing.support.arrays import Array
from routing.support.components import component_labels


def overlapping(route: Array, parts: float) -> list[Array]:
    """Stretches that each hold one of this many parts of the route's arcs, and overlap their neighbours by half."""
    steps = max(2, round(2 * parts))
    cuts = np.linspace(0, len(route), steps + 1).round().astype(int)
    return [route[first:last] for first, last in zip(cuts, cuts[2:], strict=False) if last > first]


def independent(trip: Trip, route: Array, arcs: Array) -> list[tuple[Array, Array]]:
    """Each stretch that these arcs offer another way round, with the arcs that belong to it.

    Every route along these arcs and the given one passes the stretches' ends, so each is a problem of its own.
    """
    place = _places(trip, route)
    tail, head = place[trip.tail[arcs]], place[trip.head[arcs]]
    is_aside = (tail < 0) | (head < 0) | (np.abs(head - tail) > 1)
    arcs, places = arcs[is_aside], np.stack((tail, head))[:, is_aside]
    if not len(arcs):
        return []
    # A detour is a set of arcs that hang together off the route. Each end on the route counts as a new junction.
    ends = np.stack((trip.tail[arcs], trip.head[arcs]))
    numbers = np.where(places < 0, ends, len(place) + np.arange(ends.size).reshape(ends.shape))
    numbers = np.unique(numbers, return_inverse=True)[1].reshape(ends.shape)
    detour = component_labels(int(numbers.max()) + 1, numbers[0].copy(), numbers[1].copy())[numbers[0]]
    first, last = np.full(detour.max() + 1, len(route)), np.zeros(detour.max() + 1, np.int64)
    np.minimum.at(first, detour, np.where(places < 0, len(route), places).min(axis=0))
    np.maximum.at(last, detour, places.max(axis=0))
    spanning = np.flatnonzero(first < last)

    spans: list[list[int]] = []
    span_of = np.full(len(first), -1)
    for each in spanning[np.argsort(first[spanning], kind="stable")].tolist():
        if spans and first[each] < spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], last[each])
        else:
            spans.append([first[each], last[each]])
        span_of[each] = len(spans) - 1
    return [(route[start:end], arcs[span_of[detour] == at]) for at, (start, end) in enumerate(spans)]


def between(trip: Trip, route: Array, source: int, target: int) -> slice | None:
    """The route's arcs from one junction to another; None unless it passes both, in that order."""
    first, last = np.flatnonzero(trip.tail[route] == source), np.flatnonzero(trip.head[route] == target)
    return slice(first[0], last[0] + 1) if len(first) and len(last) and first[0] <= last[0] else None


def spliced(trip: Trip, route: Array, span: slice, arcs: Array) -> Array:
    """The route with these arcs in place of a span, less any loop that they make with the rest of it."""
    walk = np.concatenate((route[: span.start], arcs, route[span.stop :]))
    last_exit = dict(zip(trip.tail[walk].tolist(), walk.tolist(), strict=True))
    if len(last_exit) == len(walk) and trip.target not in last_exit:
        return walk
    kept = [last_exit[trip.source]]
    while (junction := int(trip.head[kept[-1]])) != trip.target:
        kept.append(last_exit[junction])
    return np.array(kept)


def _places(trip: Trip, route: Array) -> Array:
    """For each junction, how many of the route's arcs come before it; -1 if it is off the route."""
    place = np.full(len(trip.xy), -1)
    place[trip.tail[route]] = np.arange(len(route))
    place[trip.head[route[-1]]] = len(route)
    return place
