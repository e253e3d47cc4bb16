"""A union holds only the streets of routes that were read, so that the solver can pick the best of each.

No reduction settles a choice between two ways here. Each is left to the solver.
"""

import math
from collections.abc import Sequence

import numpy as np

from routing.extract import stretches
from routing.extract.cutter import Cutter
from routing.extract.piece import Reduction
from routing.solve.budget import Budget
from routing.solve.neighbourhoods import Choice, largest_piece
from routing.solve.state import RunnersUp, State
from routing.support.arrays import Array

_FEW_ROUTES = 3  # no more than this go straight into a union with the best route
_GROUP = 6  # routes that meet in a union among themselves
_SHRINK = 0.85  # of the arcs, at each step towards a union that is small enough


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
    """With the best route, cut into stretches that can change apart. If not all fit, the first routes stay."""
    if not routes:
        return []
    trip, cutter = state.trip, Cutter(state.trip, Reduction.SERIES)
    arcs = np.concatenate(routes)
    ranked = arcs[np.sort(np.unique(arcs, return_index=True)[1])]
    if state.route is None:
        return _union_of_broken_reads(cutter, budget, ranked, budget.part(size))
    pieces = [
        largest_piece(cutter, budget, stretch, own, budget.part(size)).piece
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
        ranked = ranked[: int(_SHRINK * len(ranked))]
    return [Choice(smallest, "union")] if smallest and budget.fits(smallest) else []
