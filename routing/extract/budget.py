"""Cutting the largest piece that fits: a route, which keeps it connected, and the best-ranked arcs beside it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from routing.arrays import Array
from routing.extract.piece import Piece, cut_piece
from routing.network.trip import Trip


class Cut(NamedTuple):
    chosen: Array  # marks the trip's arcs
    piece: Piece


class Cutter:
    def __init__(self, trip: Trip, *, contract: bool = True) -> None:
        self.trip, self.contract = trip, contract

    def cut(self, chosen: Array) -> Cut | None:
        """None if the chosen arcs do not join the ends."""
        if self.trip.two_way:
            trip, chosen = self.trip, chosen.copy()
            arcs = trip.town_arcs
            reverse = trip.town.derived(("reverse", trip.weight), lambda: np.lexsort((arcs.tail, arcs.head)))
            chosen[: len(reverse)] |= chosen[reverse]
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
