"""Where to look next. Each neighbourhood is a function from the state and the budget to pieces.

- A survey holds every street that could matter, of the whole trip or of a stretch of its route.
- A corridor is a thin piece along the main roads, or out to one side.
- A band holds the streets beside a stretch of the route.
- A union holds only the streets of routes that were read; see unions.py.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing.extract import rankings, stretches
from routing.extract.cutter import Cut, Cutter
from routing.extract.piece import Piece
from routing.solve.budget import Budget
from routing.solve.state import State
from routing.support.arrays import Array

_SHORTEST_SURVEY = 0.7  # a stretch's arcs, over the square root of its piece's variables
_BAND_LENGTH = 4  # in the same measure
_BAND_STREETS = 40  # the farthest that a band reaches from its stretch
# A rival is a detour from the best route of at least this many arcs, that costs at most this many times as much.
_RIVAL_ARCS, _DEAREST_RIVAL = 25, 1.15
_RIVALS = 3
_SHARED_BY_LIKE_RIVALS = 0.6


class Choice(NamedTuple):
    piece: Piece
    kind: str
    bound_outside: float = -math.inf  # no route of the trip that leaves the piece costs less
    around: Array | None = None  # the whole route that it was cut around, if it is a stretch of one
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


def stretch_surveys(
    state: State, budget: Budget, *, parts: float, size: float, least: int = 0
) -> list[Choice]:
    """Around the straight line of each stretch.

    There are none if the whole trip has under `least` variables, or if they would be shorter than they are wide.
    """
    if budget.size(state.ellipse.piece) < least:
        return []
    if parts > 1 and len(state.known_route) / parts < _SHORTEST_SURVEY * math.sqrt(budget.part(size)):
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


def bands(state: State, budget: Budget, *, size: float) -> list[Choice]:
    """Along the whole of the best route."""
    return _bands_along(state.known_route, state.known_route, state, budget, size)


def rival_bands(state: State, budget: Budget, *, size: float) -> list[Choice]:
    """Along the most promising of the long detours that were read. Once smoothed, one may beat the best route."""
    trip, route = state.trip, state.known_route
    distinct: list[tuple[slice, Array]] = []
    is_taken = np.zeros(len(trip.cost), bool)
    for _, span, detour in sorted(_rivals(state), key=lambda rival: rival[0]):
        if is_taken[detour].mean() < _SHARED_BY_LIKE_RIVALS:
            is_taken[detour] = True
            distinct.append((span, detour))
    return [
        choice
        for span, detour in distinct[:_RIVALS]
        for choice in _bands_along(detour, stretches.spliced(trip, route, span, detour), state, budget, size)
    ]


def _rivals(state: State) -> Iterator[tuple[float, slice, Array]]:
    """Each with how many times as much it costs as the best route does there, and that route's span."""
    trip, route = state.trip, state.known_route
    on_route = np.zeros(len(trip.xy), bool)
    on_route[trip.tail[route]] = True
    runs = (
        run
        for winner in state.winners
        for run in np.split(winner, np.flatnonzero(on_route[trip.tail[winner]]))
    )
    for detour in (run for run in runs if len(run) >= _RIVAL_ARCS):
        if span := stretches.between(trip, route, trip.tail[detour[0]], trip.head[detour[-1]]):
            own, best = (np.abs(trip.cost[arcs]).sum() for arcs in (detour, route[span]))
            if own < _DEAREST_RIVAL * best:
                yield own / best, span, detour


def _bands_along(arcs: Array, route: Array, state: State, budget: Budget, size: float) -> list[Choice]:
    size, choices = budget.part(size), []
    for stretch in stretches.overlapping(arcs, len(arcs) / (_BAND_LENGTH * math.sqrt(size))):
        near = _candidates(state, stretch)
        ranked = _ranked(near, rankings.by_reach(state.trip, stretch, near, most_streets=_BAND_STREETS))
        choices.append(
            Choice(largest_piece(state.cutter, budget, stretch, ranked, size).piece, "band", around=route)
        )
    return [choice for choice in choices if choice.piece.has_choice]


def _around_stretches(
    state: State, budget: Budget, kind: str, parts: float, size: float, **ranking: float
) -> list[Choice]:
    """Until a read has held a route, the one stretch is the whole of the opening walk."""
    trip, choices = state.trip, []
    for stretch in stretches.overlapping(state.known_route, parts):
        arcs = _candidates(state, stretch)
        ranked = _ranked(arcs, rankings.by_detour(trip, stretch, arcs, **ranking))
        cut = largest_piece(state.cutter, budget, stretch, ranked, budget.part(size))
        # With no choice in it, a piece would only hand back the stretch that it was cut around.
        if not (cut.piece.has_choice and budget.fits(cut.piece)):
            if state.rounds:
                continue
            cut = _smallest_with_choice(state, budget, ranked)
        if len(stretch) < len(state.known_route):
            choices.append(Choice(cut.piece, kind, around=state.route))
        else:
            bound_outside = state.ellipses.bound_outside(cut.chosen)
            choices.append(Choice(cut.piece, kind, bound_outside, is_around_walk=state.route is None))
    return choices


def _candidates(state: State, stretch: Array) -> Array:
    arcs = np.flatnonzero(state.ellipse.chosen)
    return arcs if len(stretch) == len(state.known_route) else state.ellipses.near(stretch, arcs)


def _ranked(arcs: Array, scores: Array) -> Array:
    useful = np.flatnonzero(scores < np.inf)
    return arcs[useful[np.argsort(scores[useful], kind="stable")]]


def largest_piece(cutter: Cutter, budget: Budget, stretch: Array, ranked: Array, size: float) -> Cut:
    """A quick count decides, unless the piece then turns out to pass the budget."""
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
