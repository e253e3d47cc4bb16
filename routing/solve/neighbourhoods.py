"""Where to look next. Each neighbourhood is a function from the state and the budget to pieces.

- A survey holds every street that could matter, of the whole trip or of a stretch of its route.
- A corridor is a thin piece along the main roads, or out to one side.
- A band holds the streets beside a stretch of the route.
- A union holds only the streets of good routes that were read, so that the solver can pick the best of each.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing.extract import rankings, stretches
from routing.extract.cutter import Cut, Cutter
from routing.extract.piece import Piece, Reduction
from routing.solve.budget import Budget
from routing.solve.state import State
from routing.support.arrays import Array

_FEW_ROUTES = 3  # no more than this go straight into a union with the best route
_UNION_SHRINK = 0.85
_BAND_STREETS = 40  # the farthest that a band reaches from its stretch


class Choice(NamedTuple):
    piece: Piece
    kind: str
    bound_outside: float = -math.inf  # no route of the trip that leaves the piece costs less
    is_around_walk: bool = False  # the opening walk holds it together


def whole_town(state: State, budget: Budget) -> list[Choice]:
    """As the paper has it: trimmed by shape only."""
    cut = state.cutter.cut(np.ones(len(state.trip.cost), bool))
    assert cut, "the trip was checked to have a route"
    return [Choice(cut.piece, "survey", math.inf)] if budget.fits(cut.piece) else []


def survey(state: State, budget: Budget, *, again: bool = False) -> list[Choice]:
    """The whole trip, if it fits. Only with `again` is a smaller ellipse solved after one that held it."""
    if state.route is None:
        cut, bound_outside = state.likely_ellipse
    elif again or state.surveyed_to < state.cost:
        cut, bound_outside = state.ellipse, math.inf
    else:
        return []
    return [Choice(cut.piece, "survey", bound_outside)] if budget.fits(cut.piece) else []


def stretch_surveys(state: State, budget: Budget, *, parts: float, size: float = math.inf) -> list[Choice]:
    """Around the straight line of each stretch. None if the stretches would be shorter than they are wide."""
    if parts > 1 and len(state.known_route) / parts < 0.7 * math.sqrt(budget.part(size)):
        return []
    return _around_stretches(state, budget, "survey", parts, size)


def corridors(
    state: State,
    budget: Budget,
    *,
    parts: float = 1,
    size: float = math.inf,
    main_roads: float = 1.0,
    bend: float = 0.0,
    share: float = 1.0,
    least: int = 0,
) -> list[Choice]:
    """They hold no more than a `share` of a survey's variables. There are none if a survey has under `least`."""
    if (surveyed := budget.size(state.ellipse.piece)) < least:
        return []
    return _around_stretches(
        state, budget, "corridor", parts, min(size, share * surveyed), main_roads=main_roads, bend=bend
    )


def last_resort(state: State, budget: Budget, *, rounds_left: int, size: float) -> list[Choice]:
    """A corridor so small that its reads hold a route at once, if the cap is near and none has yet."""
    is_needed = state.route is None and state.rounds_left <= rounds_left
    return corridors(state, budget, size=size) if is_needed else []


def bands(state: State, budget: Budget, *, length: float, size: float = math.inf) -> list[Choice]:
    """`length` is a stretch's arcs, over the square root of its piece's size. The longer, the narrower."""
    trip, size, choices = state.trip, budget.part(size), []
    parts = len(state.known_route) / (length * math.sqrt(size))
    for stretch in stretches.overlapping(state.known_route, parts):
        arcs = _candidates(state, stretch)
        ranked = _ranked(arcs, rankings.by_reach(trip, stretch, arcs, most_streets=_BAND_STREETS))
        choices.append(Choice(_largest(state.cutter, budget, stretch, ranked, size).piece, "band"))
    return [choice for choice in choices if choice.piece.has_choice]


def unions(state: State, budget: Budget, *, size: float = math.inf, group: int = 6) -> list[Choice]:
    """Of the last round's good routes, in two stages.

    A piece's many routes first meet in groups that run much the same way, which smooths out each one's chance
    detours. The best of each group then meets the best route, on equal terms.
    """
    many = [each for each in state.runners_up if len(each.routes) > _FEW_ROUTES]
    few = [route for each in state.runners_up if len(each.routes) <= _FEW_ROUTES for route in each.routes]
    among_themselves = [
        choice
        for ends, routes in many
        for alike in _alike(routes, group)
        for choice in _union_between(ends, alike, routes, state, budget)
    ]
    return among_themselves + _unions_of(few, state, budget, size)


def unions_of_winners(state: State, budget: Budget, *, size: float = math.inf) -> list[Choice]:
    """Of the best route of every piece so far."""
    return _unions_of(state.winners[::-1], state, budget, size)


def _unions_of(routes: Sequence[Array], state: State, budget: Budget, size: float) -> list[Choice]:
    """No reduction settles a choice here, so each is left to the solver. If not all fit, the first routes stay."""
    if not routes:
        return []
    trip, cutter = state.trip, Cutter(state.trip, Reduction.SERIES)
    arcs = np.concatenate(routes)
    ranked = arcs[np.sort(np.unique(arcs, return_index=True)[1])]
    if state.route is None:
        return _union_of_broken_reads(cutter, budget, ranked, budget.part(size))
    pieces = [
        _largest(cutter, budget, stretch, own, budget.part(size)).piece
        for stretch, own in stretches.independent(trip, state.route, ranked)
    ]
    return [Choice(piece, "union") for piece in pieces if piece.has_choice]


def _alike(routes: Sequence[Array], count: int) -> list[list[Array]]:
    """Groups, each of the best route that is left and those that share most of its arcs."""
    left, groups = np.arange(len(routes)), []
    while len(left):
        shared = [np.isin(routes[each], routes[left.item(0)], kind="table").mean() for each in left.tolist()]
        nearest = left[np.argsort(np.negative(shared), kind="stable")[:count]]
        groups.append([routes[each] for each in nearest.tolist()])
        left = np.setdiff1d(left, nearest)
    return groups


def _union_between(
    ends: tuple[int, int], group: Sequence[Array], others: Sequence[Array], state: State, budget: Budget
) -> list[Choice]:
    """If the group's routes are all broken at the same place, others are added in turn until the ends join."""
    cutter, chosen = Cutter(state.trip, Reduction.SERIES), np.zeros(len(state.trip.cost), bool)
    for arcs in (np.concatenate(group), np.concatenate(others), state.route):
        if arcs is not None:
            chosen[arcs] = True
            if cut := cutter.cut(chosen, ends):
                return [Choice(cut.piece, "union")] if cut.piece.has_choice and budget.fits(cut.piece) else []
    return []


def _union_of_broken_reads(cutter: Cutter, budget: Budget, ranked: Array, size: float) -> list[Choice]:
    """No read has held a route, but their sound parts may join up."""
    smallest = None
    while cut := cutter.cut(np.isin(np.arange(len(cutter.trip.cost)), ranked, kind="table")):
        if not cut.piece.has_choice:
            break
        smallest = cut.piece
        if budget.size(smallest) <= size:
            break
        ranked = ranked[: int(_UNION_SHRINK * len(ranked))]
    return [Choice(smallest, "union")] if smallest and budget.fits(smallest) else []


def _around_stretches(
    state: State, budget: Budget, kind: str, parts: float, size: float, **ranking: float
) -> list[Choice]:
    """Until a read has held a route, the one stretch is the whole of the opening walk."""
    trip, choices = state.trip, []
    for stretch in stretches.overlapping(state.known_route, parts):
        arcs = _candidates(state, stretch)
        ranked = _ranked(arcs, rankings.by_detour(trip, stretch, arcs, **ranking))
        cut = _largest(state.cutter, budget, stretch, ranked, budget.part(size))
        if state.route is None and not (cut.piece.has_choice and budget.fits(cut.piece)):
            cut = _smallest_with_choice(state, budget, ranked)
        elif not cut.piece.has_choice:  # it would only hand back the stretch that it was cut around
            continue
        is_whole_trip = len(stretch) == len(state.known_route)
        bound_outside = state.ellipses.bound_outside(cut.chosen) if is_whole_trip else -math.inf
        choices.append(Choice(cut.piece, kind, bound_outside, is_around_walk=state.route is None))
    return choices


def _candidates(state: State, stretch: Array) -> Array:
    arcs = np.flatnonzero(state.ellipse.chosen)
    return arcs if len(stretch) == len(state.known_route) else state.ellipses.near(stretch, arcs)


def _ranked(arcs: Array, scores: Array) -> Array:
    useful = np.flatnonzero(scores < np.inf)
    return arcs[useful[np.argsort(scores[useful], kind="stable")]]


def _largest(cutter: Cutter, budget: Budget, stretch: Array, ranked: Array, size: float) -> Cut:
    cut, _ = cutter.grow(stretch, ranked, lambda piece: budget.size(piece) <= size)
    return cut if budget.fits(cut.piece) else cutter.grow(stretch, ranked, budget.fits)[0]


def _smallest_with_choice(state: State, budget: Budget, ranked: Array) -> Cut:
    """A first piece must hold a choice if the trip has one, or the opening walk would come back as the answer."""
    _, with_choice = state.cutter.grow(state.walk, ranked, lambda piece: not piece.has_choice)
    too_large = []
    for cut in state.cutter.thin(state.walk, with_choice or state.ellipse, ranked):
        if budget.fits(cut.piece):
            return cut
        too_large.append(cut.piece)
    budget.make_room(too_large, state.ellipse.piece)
    return cut
