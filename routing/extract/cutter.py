"""Cutting the largest piece that fits: a route, which keeps it connected, and the best-ranked arcs beside it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from routing.extract.piece import Piece, cut_piece
from routing.network.trip import Trip
from routing.support.arrays import Array


class Cut(NamedTuple):
    chosen: Array  # marks the trip's arcs
    piece: Piece


class Cutter:
    def __init__(self, trip: Trip, *, contract: bool = True) -> None:
        self.trip, self.contract = trip, contract

    def cut(self, chosen: Array) -> Cut | None:
        """None if the chosen arcs do not join the ends."""
        chosen = self._both_ways(chosen)
        piece = cut_piece(self.trip, chosen, contract=self.contract)
        return Cut(chosen, piece) if piece else None

    def around(self, route: Array, chosen: Array | None = None) -> Cut:
        marks = np.zeros(len(self.trip.cost), bool) if chosen is None else chosen.copy()
        marks[route] = True
        cut = self.cut(marks)
        assert cut, "a route joins the ends"
        return cut

    def grow(
        self, route: Array, scores: Array, acceptable: Callable[[Piece], bool]
    ) -> tuple[Cut, Cut | None]:
        """The largest acceptable piece, by bisection, and the next one up; that is None if every arc went in."""
        ranked = np.flatnonzero(scores < np.inf)
        ranked = ranked[np.argsort(scores[ranked], kind="stable")]
        low, high, largest, refused = 0, len(ranked) + 1, self.around(route), None
        while high - low > 1:
            count = min((low + high) // 2 if refused else 4 * low + 64, len(ranked))
            cut = self.around(np.append(route, ranked[:count]))
            if acceptable(cut.piece):
                low, largest = count, cut
            else:
                high, refused = count, cut
            if largest.piece.has_choice and high - low <= low // 32:
                break
        return largest, refused

    def thin(self, route: Array, cut: Cut, scores: Array) -> Iterator[Cut]:
        """The piece, and then ever smaller parts of it that still hold a choice. The worst-ranked arcs go first.

        Growing can leap past a budget, when one street joins a whole district to the route.
        """
        yield cut
        runs = [cut.piece.expand(np.array([arc])) for arc in range(len(cut.piece.tail))]
        kept = np.isin(np.arange(len(scores)), cut.piece.trip_arcs())
        for run in sorted(runs, key=lambda run: -scores[run].max()):
            dropped = np.zeros(len(scores), bool)
            dropped[run] = True
            smaller = self.around(route, fewer := kept & ~self._both_ways(dropped))
            if smaller.piece.has_choice:
                kept = fewer
                yield smaller

    def _both_ways(self, chosen: Array) -> Array:
        """In the two-way graph, an arc and its reverse go together."""
        trip, arcs = self.trip, self.trip.town_arcs
        if not trip.two_way:
            return chosen
        reverse = trip.town.derived(("reverse", trip.weight), lambda: np.lexsort((arcs.tail, arcs.head)))
        return chosen | np.append(chosen[reverse], chosen[len(reverse) :])
