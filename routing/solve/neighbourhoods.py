"""Where to look next. Each neighbourhood is a function from the state and the budget to pieces.

- A survey holds every street that could matter, of the whole trip or of a stretch of its route.
- A corridor is a thin piece along the main roads, or out to one side.
- A band holds the streets beside a stretch of the route.
- A union holds only the streets of good routes that were read, so that the solver can pick the best of each.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routing.extract import rankings, stretches
from routing.extract.cutter import Cut, Cutter
from routing.extract.piece import Piece, Reduction
from routing.solve.budget import Budget
from routing.solve.state import RunnersUp, State
from routing.support.arrays import Array

_FEW_ROUTES = 3  # no more than this go straight into a union with the best route
_UNION_SHRINK = 0.85
_RIVALS = 3
_GROUP = 6  # routes that meet in a union among themselves
_LONG_DETOUR = 25  # arcs
_DEAREST_RIVAL = 1.15
_SHARED_BY_LIKE_DETOURS = 0.6
_BAND_LENGTH = 4  # a stretch's arcs, over the square root of its band's variables
_BAND_STREETS = 40  # the farthest that a band reaches from its stretch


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


def bands(state: State, budget: Budget, *, size: float) -> list[Choice]:
    """Along the whole of the best route."""
    return _bands_along(state.known_route, state.known_route, state, budget, size)


def rival_bands(state: State, budget: Budget, *, size: float) -> list[Choice]:
    """Along the most promising of the long detours that were read. Once smoothed, one may beat the best route."""
    trip, route, choices = state.trip, state.known_route, []
    count = _RIVALS
    detours = sorted(_long_detours(state), key=lambda detour: detour[0])
    taken = np.zeros(len(trip.cost), bool)
    for _, span, detour in detours:
        if taken[detour].mean() < _SHARED_BY_LIKE_DETOURS:
            taken[detour] = True
            choices += _bands_along(detour, stretches.spliced(trip, route, span, detour), state, budget, size)
            if not (count := count - 1):
                break
    return choices


def _long_detours(state: State) -> Iterator[tuple[float, slice, Array]]:
    """Where a piece's best route leaves the best of all: how much dearer it is there, the span, and the detour."""
    trip, route = state.trip, state.known_route
    on_route = np.zeros(len(trip.xy), bool)
    on_route[trip.tail[route]] = on_route[trip.target] = True
    for winner in state.winners:
        for detour in (
            np.split(winner, np.flatnonzero(on_route[trip.tail[winner]]))
            if len(winner) >= _LONG_DETOUR
            else ()
        ):
            if len(detour) >= _LONG_DETOUR and (
                span := stretches.between(trip, route, trip.tail[detour[0]], trip.head[detour[-1]])
            ):
                own, best = (np.abs(trip.cost[arcs]).sum() for arcs in (detour, route[span]))
                if own < _DEAREST_RIVAL * best:
                    yield own / best, span, detour


def _bands_along(arcs: Array, route: Array, state: State, budget: Budget, size: float) -> list[Choice]:
    size, choices = budget.part(size), []
    for stretch in stretches.overlapping(arcs, len(arcs) / (_BAND_LENGTH * math.sqrt(size))):
        near = _candidates(state, stretch)
        ranked = _ranked(near, rankings.by_reach(state.trip, stretch, near, most_streets=_BAND_STREETS))
        choices.append(
            Choice(_largest(state.cutter, budget, stretch, ranked, size).piece, "band", around=route)
        )
    return [choice for choice in choices if choice.piece.has_choice]


def unions(state: State, budget: Budget, *, size: float = math.inf) -> list[Choice]:
    """Of the last round's good routes, in two stages.

    A piece's many routes first meet in groups that run much the same way, which smooths out each one's chance
    detours. The best of each group then meets the best route, on equal terms.
    """
    many = [each for each in state.runners_up if len(each.routes) > _FEW_ROUTES]
    few = [route for each in state.runners_up if len(each.routes) <= _FEW_ROUTES for route in each.routes]
    among_themselves = [
        choice
        for each in many
        for alike in _alike(each.routes, _GROUP)
        for choice in _union_of_group(alike, each, state, budget)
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
    return [Choice(piece, "union", around=state.route) for piece in pieces if piece.has_choice]


def _alike(routes: Sequence[Array], count: int) -> list[list[Array]]:
    """Groups, each of the best route that is left and those that share most of its arcs."""
    left, groups = np.arange(len(routes)), []
    while len(left):
        shared = [np.isin(routes[each], routes[left.item(0)], kind="table").mean() for each in left.tolist()]
        nearest = left[np.argsort(np.negative(shared), kind="stable")[:count]]
        groups.append([routes[each] for each in nearest.tolist()])
        left = np.setdiff1d(left, nearest)
    return groups


def _union_of_group(group: Sequence[Array], every: RunnersUp, state: State, budget: Budget) -> list[Choice]:
    """If the group's routes are all broken at the same place, others are added in turn until the ends join."""
    cutter, chosen = Cutter(state.trip, Reduction.SERIES), np.zeros(len(state.trip.cost), bool)
    for arcs in (
        np.concatenate(group),
        np.concatenate(every.routes),
        state.route if every.around is None else every.around,
    ):
        if arcs is not None:
            chosen[arcs] = True
            if cut := cutter.cut(chosen, every.ends):
                is_useful = cut.piece.has_choice and budget.fits(cut.piece)
                return [Choice(cut.piece, "union", around=every.around)] if is_useful else []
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
        if ranking.get("bend"):
            cut = _without_stretch(state.cutter, cut, stretch, ranked)
        if state.route is None and not (cut.piece.has_choice and budget.fits(cut.piece)):
            cut = _smallest_with_choice(state, budget, ranked)
        elif not cut.piece.has_choice:  # it would only hand back the stretch that it was cut around
            continue
        if len(stretch) < len(state.known_route):
            choices.append(Choice(cut.piece, kind, around=state.route))
        else:
            bound_outside = state.ellipses.bound_outside(cut.chosen)
            choices.append(Choice(cut.piece, kind, bound_outside, is_around_walk=state.route is None))
    return choices


def _without_stretch(cutter: Cutter, cut: Cut, stretch: Array, ranked: Array) -> Cut:
    """With the known way in it, a corridor's reads would fall back on that, and show nothing of its own best."""
    others = np.flatnonzero(cut.chosen[ranked] & ~np.isin(ranked, stretch))
    chosen = np.zeros_like(cut.chosen)
    chosen[ranked[: others.max(initial=-1) + 1]] = True
    return cutter.cut(chosen, cut.piece.ends) or cut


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
