"""How much of a route is not the solver's doing."""

import numpy as np

from routing.extract import stretches
from routing.extract.piece import Piece
from routing.network.trip import Trip
from routing.solve.trace import Trace
from routing.support.arrays import Array


def share_from_walk(trip: Trip, trace: Trace) -> float:
    """The share of the route's cost that is still the opening walk, where no model offered another way.

    A street that the whole trip's model would have no choice about either does not count.
    """
    if trace.opening is None or trace.route is None:
        return 0.0
    walk, whole = trace.opening
    held = np.intersect1d(trace.route, np.intersect1d(walk, _open_to_choice(trip, whole, walk)))
    for attempt in trace.attempts:
        if attempt.route is not None and len(held):
            held = np.setdiff1d(
                held, _open_to_choice(trip, attempt.piece, attempt.piece.expand(attempt.route))
            )
    return float(np.abs(trip.cost[held]).sum() / (np.abs(trip.cost[trace.route]).sum() or 1.0))


def is_guessable(trace: Trace) -> bool:
    """Whether the models were so small that random bits would have done as well.

    Either as many random reads would have tried every state, or a small budget has left the work to the search.
    """
    if not trace.attempts:
        return False
    largest = max(trace.attempts, key=lambda attempt: attempt.formulation.size)
    has_small_budget = trace.budget is not None and trace.budget <= largest.formulation.guessable_size
    if (has_small_budget or trace.is_solver_exponential) and len(trace.attempts) > 1:
        return True
    return largest.piece.has_choice and largest.formulation.size < np.log2(max(largest.reads, 1))


def _open_to_choice(trip: Trip, piece: Piece, route: Array) -> Array:
    """The trip's arcs in a piece, less those that every route through it takes."""
    parts = stretches.independent(trip, route, piece.trip_arcs())
    return np.concatenate([route[:0], *(arcs for part in parts for arcs in part)])
