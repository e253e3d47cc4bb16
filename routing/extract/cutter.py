"""Cutting the largest piece that fits: a stretch of a route, which keeps it connected, and the best-ranked arcs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from routing.extract.piece import Piece, Reduction, cut_piece
from routing.network.trip import Trip
from routing.support.arrays import Array

_NEAR_ENOUGH = 12  # the largest piece is sought to within one part in this many of its arcs


class Cut(NamedTuple):
    chosen: Array  # marks the trip's arcs
    piece: Piece


class Cutter:
    def __init__(self, trip: Trip, reduction: Reduction = Reduction.FULL) -> None:
        self.trip, self.reduction = trip, reduction

    def cut(self, chosen: Array, ends: tuple[int, int] | None = None) -> Cut | None:
        """None if the chosen arcs do not join the ends, which by default are the trip's."""
        if self.trip.two_way:
            chosen = chosen.copy()
            chosen[self._reverse[chosen[: len(self._reverse)]]] = True
        piece = cut_piece(self.trip, chosen, ends=ends, reduction=self.reduction)
        return Cut(chosen, piece) if piece else None

    def around(self, stretch: Array, arcs: Array) -> Cut:
        """The piece of a stretch and these arcs, between the stretch's ends."""
        chosen = np.zeros(len(self.trip.cost), bool)
        chosen[stretch] = chosen[arcs] = True
        cut = self.cut(chosen, (int(self.trip.tail[stretch[0]]), int(self.trip.head[stretch[-1]])))
        assert cut, "a stretch joins its own ends"
        return cut

    def grow(self, stretch: Array, ranked: Array, fits: Callable[[Piece], bool]) -> tuple[Cut, Cut | None]:
        """The largest piece that fits, by bisection, and the next one up; that is None if every arc went in."""
        low, high, largest, refused = 0, len(ranked) + 1, None, None
        while high - low > 1:
            count = min((low + high) // 2 if refused else 4 * low + 256, len(ranked))
            cut = self.around(stretch, ranked[:count])
            if fits(cut.piece):
                low, largest = count, cut
            else:
                high, refused = count, cut
            if largest and largest.piece.has_choice and high - low <= low // _NEAR_ENOUGH:
                break
        return largest or self.around(stretch, ranked[:0]), refused

    def thin(self, route: Array, cut: Cut, ranked: Array) -> Iterator[Cut]:
        """The piece, and then ever smaller parts of it that still hold a choice. The worst-ranked arcs go first.

        Growing can leap past a budget, when one street joins a whole district to the route.
        """
        yield cut
        rank = np.zeros(len(cut.chosen), np.int64)
        rank[ranked] = np.arange(len(ranked))
        runs = [cut.piece.expand(np.array([arc])) for arc in range(len(cut.piece.tail))]
        kept = cut.piece.trip_arcs()
        for run in sorted(runs, key=lambda run: -rank[run].max()):
            back = self._reverse[run[run < len(self._reverse)]] if self.trip.two_way else run
            smaller = self.around(route, fewer := np.setdiff1d(kept, np.append(run, back)))
            if smaller.piece.has_choice:
                kept = fewer
                yield smaller

    @property
    def _reverse(self) -> Array:
        """In the two-way graph, the reverse of each of the town's arcs. The two always go together."""
        arcs = self.trip.town_arcs
        return self.trip.town.derived(
            ("reverse", self.trip.weight), lambda: np.lexsort((arcs.tail, arcs.head))
        )
