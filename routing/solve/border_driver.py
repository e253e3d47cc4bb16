"""The tuned method for the block model. Every round is one call of the solver, on one of four kinds of model.

- A survey gives every block of a piece a spin.
- A union holds only the streets of the last round's best routes, so that the solver can pick the best of each.
- A band gives spins to the blocks beside one route, and holds the rest still.
- A corridor is a thin piece along the main roads, or out to one side. On a chip, one opens a large trip.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, cast

import numpy as np

from routing.extract.piece import Piece, cut_piece
from routing.extract.sequence import ChosenPiece, Limit
from routing.network.trip import Trip
from routing.qubo.blocks.model import Blocks
from routing.qubo.formulation import Formulation
from routing.samplers.solver import Solver
from routing.solve.border_round import BorderRounds, Borders
from routing.solve.border_schedules import ON_CHIP, ON_CPU
from routing.solve.budget import Budget
from routing.solve.driver import Driver
from routing.solve.options import Options
from routing.solve.trace import Attempt, Trace
from routing.support.arrays import Array

_LEAST_SHRINKING = 0.85
# A piece this small fits on a chip four times, embeds in a second or two, and beats one that fills the chip.
_QUBITS_PER_BLOCK_OF_PART = 13
_SUBMISSIONS_TO_SPARE = 3  # a corridor is not worth running into the cap for


class _MostArcs(NamedTuple):
    arcs: int

    def fits(self, piece: Piece) -> bool:
        return len(piece.tail) <= self.arcs

    def make_room(self, too_large: Sequence[Piece], whole: Piece) -> None:
        """This limit is only a wish."""


class _MostBlocks(NamedTuple):
    """A limit within the budget."""

    blocks: int
    budget: Budget
    formulations: Callable[[Piece], Sequence[Formulation]]

    def fits(self, piece: Piece) -> bool:
        return self.formulations(piece)[0].fits(self.blocks) and self.budget.fits(piece)

    def make_room(self, too_large: Sequence[Piece], whole: Piece) -> None:
        self.budget.make_room(too_large, whole)


class BorderDriver(Driver):
    _rounds: BorderRounds
    _borders: Borders  # of the last round

    def __init__(self, trip: Trip, options: Options, trace: Trace, chip_qubits: int | None = None) -> None:
        super().__init__(trip, options, trace, chip_qubits)
        self._schedule = ON_CPU if chip_qubits is None else ON_CHIP
        self._toll = 0.0
        self._has_time_to_spare = True
        self._part_blocks = None
        if chip_qubits and options.budget is None:
            self._part_blocks = chip_qubits // _QUBITS_PER_BLOCK_OF_PART

    def _part_limit(self) -> Limit:
        """For a piece that cannot hold every street."""
        if self._part_blocks is None:
            return self.budget
        return _MostBlocks(self._part_blocks, self.budget, self.formulations)

    def pieces(self) -> Iterator[ChosenPiece]:
        last: ChosenPiece | None = None
        likely = self.chooser.likely_ellipse()
        is_outdated = self.trace.route is not None and likely.bound_outside >= self.trace.cost
        if not is_outdated and self.budget.fits(likely.piece):
            yield (last := likely)
        for _ in range(self._schedule.most_surveys):
            cost, had_every_street = self.trace.cost, False
            for chosen in self.chooser.fitting(self._part_limit(), self.budget):
                had_every_street = chosen.bound_outside == math.inf
                if had_every_street and last and self._is_worth_keeping(last, chosen):
                    chosen = chosen._replace(piece=last.piece)
                yield (last := chosen)
            if self.trace.cost == cost < math.inf and not had_every_street:
                return

    def _is_worth_keeping(self, last: ChosenPiece, ellipse: ChosenPiece) -> bool:
        """A piece that is a little too large is better than a new one, which a chip would have to embed."""
        is_little_larger = _LEAST_SHRINKING * len(last.piece.tail) <= len(ellipse.piece.tail)
        return self.trace.route is not None and last.bound_outside >= self.trace.cost and is_little_larger

    def attempts(self) -> Iterator[Attempt]:
        trace, schedule = self.trace, self._schedule
        fruitless = 0
        refined_cost = math.nan
        yield from self._opening()
        for surveys, (piece, bound_outside) in enumerate(trace.timed("extract", self.pieces())):
            if not trace.attempts:
                self._rounds = BorderRounds(self.trip, trace, schedule, piece)
            self._rounds.raises_everywhere = surveys if trace.route is None else 0
            cost_before = trace.cost
            whole = self._blocks_of(piece)

            self._toll = schedule.tolls[surveys % len(schedule.tolls)] if bound_outside == math.inf else 0.0
            yield Attempt(piece, whole, bound_outside)
            self._toll = 0.0
            if trace.bound >= trace.cost:
                return
            survey = self._borders
            yield from self._unions()

            gained_by_breaking = len(survey.cheaper_than(trace.cost)) > 0
            for walk in survey.turning_at_bridges(trace.cost, among=schedule.looped_borders):
                yield from self._loops(piece, whole, walk)
            if trace.cost != refined_cost or trace.route is None:
                yield from self._bands(piece, whole)
                refined_cost = trace.cost

            # The first survey never counts, so that a route from the opening still meets every toll.
            if not surveys or trace.cost < cost_before or gained_by_breaking or trace.route is None:
                fruitless = 0
            elif bound_outside >= trace.cost:
                fruitless += 1
            if fruitless >= schedule.patience:
                yield from self._corridors(piece, whole)
                return

    def _opening(self) -> Iterator[Attempt]:
        """On a chip, a large trip starts along the main roads. A good route from there makes its surveys smaller."""
        if self._part_blocks is None or self.trace.attempts:
            return
        with self.trace.timing("extract"):
            likely = self.chooser.likely_ellipse().piece
            if self._part_limit().fits(likely) or not self.budget.fits(likely):
                return
            corridor, bound_outside = next(self._corridors_through(likely))
        if self._fits(blocks := self._blocks_of(corridor)):
            self._rounds = BorderRounds(self.trip, self.trace, self._schedule, likely)
            yield Attempt(corridor, blocks, bound_outside)
            yield from self._unions()

    def _corridors_through(self, piece: Piece) -> Iterator[ChosenPiece]:
        return self.chooser.fitting(_MostArcs(int(self._schedule.corridor_share * len(piece.tail))))

    def _corridors(self, piece: Piece, whole: Blocks) -> Iterator[Attempt]:
        """A last effort for a large trip. No dense district is left in a corridor to hold the border."""
        if whole.size < self._schedule.corridors_from:
            return
        trace, cost = self.trace, self.trace.cost
        walk = self._known_walk(piece, whole)
        if walk is not None and self._has_time_to_spare and not self._tries_loops():
            yield from self._loops(piece, whole, walk)
        corridors = islice(self._corridors_through(piece), self._schedule.corridors)
        for corridor, bound_outside in trace.timed("extract", corridors):
            if not self._has_time_to_spare:
                return
            if self._fits(blocks := self._blocks_of(corridor)):
                yield Attempt(corridor, blocks, bound_outside)
                yield from self._unions()
        if trace.cost < cost and self._has_time_to_spare:
            yield from self._bands(piece, whole)

    def _fits(self, blocks: Blocks) -> bool:
        return blocks.fits(self.budget.variables or blocks.size)

    def solve(self, attempt: Attempt, solver: Solver) -> None:
        self._borders = self._rounds.run(solver, cast(Blocks, attempt.formulation), self._toll)
        each = solver.access_seconds(self.options.reads or self._schedule.reads)
        self._has_time_to_spare = solver.allowance.allows(_SUBMISSIONS_TO_SPARE * each)

    def _unions(self) -> Iterator[Attempt]:
        for routes in self._schedule.union_routes:
            cost = self.trace.cost
            if self._borders.agree_on(cost) or not (union := self._union_of(routes)):
                return
            yield union
            if self.trace.cost == cost:
                return

    def _union_of(self, routes: int) -> Attempt | None:
        """It is not reduced, so every choice in it is left to the solver. None if it holds no choice."""
        while routes:
            with self.trace.timing("extract"):
                chosen = np.zeros(len(self.trip.cost), bool)
                chosen[self.chooser.known_route()] = chosen[self._borders.best_arcs(routes)] = True
                piece = cut_piece(self.trip, chosen, contract=False)
            if piece is None or not piece.has_choice:
                return None
            blocks = self._blocks_of(piece)
            if self._fits(blocks):
                return Attempt(piece, blocks, -math.inf) if blocks.size else None
            routes //= 2
        return None

    def _bands(self, piece: Piece, whole: Blocks) -> Iterator[Attempt]:
        schedule = self._schedule
        if (walk := self._known_walk(piece, whole)) is None:
            return
        for free in self._blocks_beside(whole, walk, schedule.band_share):
            if len(free) < whole.size:
                yield Attempt(piece, whole.holding(walk, free), -math.inf)
                yield from self._unions()
        if self._tries_loops():
            best = self._known_walk(piece, whole)
            yield from self._loops(piece, whole, walk if best is None else best)

    def _tries_loops(self) -> bool:
        return self._schedule.always_tries_loops or self._rounds.has_raised_penalties

    def _loops(self, piece: Piece, whole: Blocks, walk: Array) -> Iterator[Attempt]:
        """Bands that can add a loop to a walk, on its left or on its right."""
        for free in self._blocks_beside(whole, walk):
            for spin in (0, 1):
                yield Attempt(piece, whole.level_with(walk, spin, free), -math.inf)
                yield from self._unions()

    def _blocks_beside(self, whole: Blocks, walk: Array, share: float = 1.0) -> Iterator[Array]:
        """The blocks of each band, for as long as a wider one adds any."""
        count = 0
        for rings in self._schedule.band_rings:
            if len(free := whole.blocks_beside(walk, rings, share)) > count:
                count = len(free)
                yield free

    def _blocks_of(self, piece: Piece) -> Blocks:
        """The default window, moved as little as it must be to hold the best route."""
        with self.trace.timing("build"):
            blocks = cast(Blocks, self.formulations(piece)[0])
            walk = None if self.trace.route is None else self._known_walk(piece, blocks)
            return blocks if walk is None else blocks.holding(walk)

    def _known_walk(self, piece: Piece, blocks: Blocks) -> Array | None:
        """The steps of the known route, if the piece holds it."""
        junctions = np.append(self.trip.tail[self.chooser.known_route()], self.trip.target)
        number = {junction: place for place, junction in enumerate(piece.junctions.tolist())}
        arcs = piece.arcs_along([number[each] for each in junctions.tolist() if each in number])
        return None if arcs is None else blocks.drawing.steps_along(arcs)
