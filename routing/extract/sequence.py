"""Choosing the next piece of a trip, given the best route so far and a test of what fits."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from routing.extract.cutter import Cut, Cutter
from routing.extract.ellipse import Ellipses
from routing.extract.piece import Piece
from routing.extract.rankings import ArcRankings
from routing.extract.walk import walk_through
from routing.network.trip import Trip
from routing.support.arrays import Array

_MOST_PIECES_WITHOUT_ROUTE = 4


class Limit(Protocol):
    def fits(self, piece: Piece) -> bool: ...

    def make_room(self, too_large: Sequence[Piece], whole: Piece) -> None:
        """No piece with a choice in it fits. Allow the last of `too_large`, or raise an error."""


class ChosenPiece(NamedTuple):
    piece: Piece
    bound_outside: float  # no route that leaves the piece costs less


class PieceChooser:
    """`best_route` gives the trip's arcs along the best route that has been sampled, if there is one.

    With `fixed_hops`, routes must have a given number of real junctions. Nothing is then contracted, and the
    answer may cost more than a known route.
    """

    def __init__(
        self, trip: Trip, best_route: Callable[[], Array | None], *, fixed_hops: bool = False
    ) -> None:
        self.trip = trip
        self.ellipses = Ellipses(trip)
        self.cutter = Cutter(trip, contract=not fixed_hops)
        self._best_route = best_route
        self._fixed_hops = fixed_hops

    def known_route(self) -> Array:
        """What pieces are cut around: the best route or, until there is one, a walk."""
        route = self._best_route()
        return self._walk if route is None else route

    def known_cost(self) -> float:
        """The answer costs no more."""
        return math.inf if self._fixed_hops else float(self.trip.cost[self.known_route()].sum())

    def whole(self) -> ChosenPiece:
        cut = self.cutter.cut(np.ones(len(self.trip.cost), bool))
        assert cut, "the trip was checked to have a route"
        return self._bounded(cut)

    def likely_ellipse(self) -> ChosenPiece:
        cut, bound_outside = self._likely
        return ChosenPiece(cut.piece, bound_outside)

    def fitting(self, limit: Limit, whole_limit: Limit | None = None) -> Iterator[ChosenPiece]:
        """Pieces around the best route so far, until the ellipse of that route's cost fits whole.

        Each is cut only when it is asked for, so it sees what the one before has found. The ellipse may have a
        limit of its own.
        """
        rankings = ArcRankings(self.ellipses, self.known_route, allow_longer=self._fixed_hops)
        upcoming = iter(rankings)
        seen: set[bytes] = set()
        ellipse_cost = math.nan
        pieces_without_route = 0
        while pieces_without_route < _MOST_PIECES_WITHOUT_ROUTE:
            route = self.known_route()
            if (cost := self.known_cost()) != ellipse_cost:
                ellipse_cost = cost
                ellipse = self.cutter.around(route, self.ellipses.within(cost))
            if (whole_limit or limit).fits(ellipse.piece):
                yield ChosenPiece(ellipse.piece, math.inf)
                return
            if (scores := next(upcoming, None)) is None:
                return
            scores[~ellipse.chosen] = np.inf
            cut, too_large = self.cutter.grow(route, scores, limit.fits)
            rankings.overflowed |= too_large is not None
            # With no choice in it, a piece would only hand back the route that it was cut around.
            if not (cut.piece.has_choice and limit.fits(cut.piece)):
                if seen:
                    continue
                cut = self._first_with_choice(route, scores, ellipse, limit)
            if (key := cut.piece.trip_arcs().tobytes()) not in seen:
                seen.add(key)
                yield self._bounded(cut)
                pieces_without_route += self._best_route() is None

    def _first_with_choice(self, route: Array, scores: Array, ellipse: Cut, limit: Limit) -> Cut:
        """A piece that holds a choice and, if any can, fits."""
        scores = np.where(ellipse.chosen, np.minimum(scores, np.finfo(float).max), np.inf)
        _, with_choice = self.cutter.grow(route, scores, lambda piece: not piece.has_choice)
        too_large = []
        for cut in self.cutter.thin(route, with_choice or ellipse, scores):
            if limit.fits(cut.piece):
                return cut
            too_large.append(cut.piece)
        limit.make_room(too_large, ellipse.piece)
        return cut

    def _bounded(self, cut: Cut) -> ChosenPiece:
        return ChosenPiece(cut.piece, self.ellipses.bound_outside(cut.chosen))

    @cached_property
    def _likely(self) -> tuple[Cut, float]:
        return self.ellipses.guess(self.cutter.cut)

    @cached_property
    def _walk(self) -> Array:
        return walk_through(self.likely_ellipse().piece)
