"""One trip from start to finish: which pieces the solver is given, and in what order."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from routing.anneal.batches import anneal_paper, anneal_tight
from routing.anneal.journal import Journal, Visit
from routing.anneal.rounds import Rounds
from routing.anneal.solvers import Solver
from routing.arrays import Array
from routing.errors import DoesNotEmbedError, RoutingError, SolverError
from routing.extract.budget import Cut, Cutter
from routing.extract.ellipse import Ellipses
from routing.extract.focus import Focuses
from routing.extract.piece import Piece
from routing.extract.walk import walk_through
from routing.network.trip import Trip
from routing.options import Options
from routing.qubo.directed import Directed
from routing.qubo.hop import MAX_COUPLERS, Hop
from routing.qubo.model import Formulation
from routing.qubo.undirected import Undirected

UNDIRECTED_BUDGET = 80
HOP_BUDGET = 120
_SPARE_POSITIONS = 2
_OPTIMISM = 0.2  # first prices lie this far from the fastest road's rate towards the usual one
_FRUITLESS_PIECES = 4
_RESCUE_BUDGET = 100  # on a chip that has found nothing yet, so that its last submissions find something
_EMBEDDING_TRIES, _EMBEDDING_SHRINK = 4, 0.6


class Search:
    def __init__(
        self, trip: Trip, options: Options, journal: Journal, default_budget: int | None = None
    ) -> None:
        self.trip, self.options, self.journal = trip, options, journal
        self.ellipses = Ellipses(trip)
        self.cutter = Cutter(trip, contract=options.hops is None)  # the user's P counts real junctions
        self.is_priced = (options.formulation, options.method) == ("directed", "tuned")
        self.budget = options.budget if options.budget is not None else self._default_budget(default_budget)
        self._is_rationed = default_budget is not None  # a chip's submissions are few

    def run(self, solver: Solver) -> None:
        """Leaves its findings in the journal. A solver's failure is raised only if no route came before it."""
        journal = self.journal
        for tries_left in reversed(range(_EMBEDDING_TRIES)):
            try:
                for visit in chain(self.visits(), self._polishing_visits()):
                    journal.visits.append(visit)
                    self._solve(visit, solver)
                    if journal.must_stop():
                        break
            except SolverError as error:
                size = journal.visits[-1].formulation.size
                if not journal.visits[-1].rounds:
                    journal.visits.pop()
                if isinstance(error, DoesNotEmbedError) and tries_left and self.options.budget is None:
                    self.budget = int(size * _EMBEDDING_SHRINK)
                    journal.warnings.append(
                        f"{size:,} variables did not embed, so the budget fell to {self.budget:,}."
                    )
                    continue
                journal.fail(error)
            return

    def visits(self) -> Iterator[Visit]:
        """Each piece is cut once the one before has been solved."""
        journal = self.journal
        if self.is_priced:
            with journal.timing("extract"):
                guess = self._guess
            if self._fits(guess.piece):
                yield from self._visit(guess)
                if journal.route is None and not self._is_rationed:
                    return
                if journal.route is not None and journal.cost <= journal.visits[-1].floor_outside:
                    return
        elif self.options.method == "paper":
            with journal.timing("extract"):
                whole = self.cutter.cut(np.ones(len(self.trip.cost), bool))
            assert whole, "the trip was checked to have a route"
            if self._fits(whole.piece):
                yield from self._visit(whole)
                return
        yield from self._pieces()

    def _pieces(self) -> Iterator[Visit]:
        """Pieces that fit, around the best route so far, until the ellipse of that route's cost fits whole."""
        journal, ellipses = self.journal, self.ellipses
        focuses = Focuses(ellipses, self._route, longer=bool(self.options.hops))
        seen: set[bytes] = set()
        upcoming, tried_cost, fruitless = iter(focuses), math.nan, 0
        while fruitless < _FRUITLESS_PIECES:
            with journal.timing("extract"):
                route = self._route()
                if (cost := self.known_cost) != tried_cost:
                    tried_cost, exact = cost, self.cutter.around(route, ellipses.within(cost))
                if self._fits(exact.piece):
                    break
                if (scores := next(upcoming, None)) is None:
                    return
                scores[~exact.chosen] = np.inf
                cut, refused = self.cutter.grow(route, scores, self._fits)
                focuses.crowded |= refused is not None
                # With no choice in it, a piece would only hand back the route that it was cut around.
                usable = cut.piece.has_choice and self._fits(cut.piece)
                if not (usable or seen):
                    cut, usable = self._first_with_choice(route, scores, exact), True
            if usable and (key := cut.piece.streets().tobytes()) not in seen:
                seen.add(key)
                yield from self._visit(cut)
                fruitless += journal.route is None
                if self.options.method == "paper" or self.options.hops:
                    return
        else:
            return
        yield from self._visit(exact, holds_best=True)

    def _polishing_visits(self) -> Iterator[Visit]:
        """Undirected and hop models anneal well only when small, so a larger budget is followed by the default one."""
        default, journal = self._default_budget(None), self.journal
        if (
            self.options.method == "tuned"
            and default
            and default < (self.budget or 0)
            and journal.bound < journal.cost
        ):
            self.budget = default
            yield from self.visits()

    def _default_budget(self, of_solver: int | None) -> int | None:
        options, budgets = self.options, [of_solver]
        if options.formulation.startswith("hop"):
            budgets.append(max(HOP_BUDGET, 2 * (options.hops or 0) ** 2))
        elif options.formulation == "undirected" and options.method == "tuned":
            budgets.append(UNDIRECTED_BUDGET)
        return min(filter(None, budgets), default=None)

    @property
    def known_cost(self) -> float:
        """The answer costs no more. With the user's P, no known route need be allowed."""
        return math.inf if self.options.hops else float(self.trip.cost[self._route()].sum())

    def _route(self) -> Array:
        """What pieces are cut around: the annealer's best route or, until it has one, a walk."""
        return self._walk if self.journal.route is None else self.journal.route

    @cached_property
    def _guess(self) -> Cut:
        return self.ellipses.guess(self.cutter.cut)

    @cached_property
    def _walk(self) -> Array:
        return walk_through(self._guess.piece)

    def _formulations(self, piece: Piece) -> list[Formulation]:
        """The largest comes first. Only the exact hop model has several: one for each P worth trying."""
        name, two_way = self.options.formulation, self.trip.two_way
        if name == "directed":
            return [Directed(piece)]
        if name == "undirected":
            return [Undirected(piece)]
        known = int(np.isin(piece.junctions, self.trip.tail[self._route()]).sum()) + 1
        if self.options.hops:
            lengths = [self.options.hops]
        elif name == "hop":
            lengths = [
                piece.count
                if piece.count**2 <= HOP_BUDGET // 2
                else min(known + _SPARE_POSITIONS, piece.count)
            ]
        elif self.options.method == "paper" or not piece.has_choice:
            lengths = [known]
        else:
            lengths = list(
                range(min(known + _SPARE_POSITIONS, piece.count), max(known - _SPARE_POSITIONS, 2) - 1, -1)
            )
        return [Hop(piece, length, exact=name == "hop-exact", two_way=two_way) for length in lengths]

    def _fits(self, piece: Piece) -> bool:
        if self.budget is None:
            return True
        largest, journal = self._formulations(piece)[0], self.journal
        if self._is_rationed and journal.visits and journal.route is None and largest.size > _RESCUE_BUDGET:
            return False
        return largest.size <= self.budget and not (
            isinstance(largest, Hop) and largest.couplers > MAX_COUPLERS
        )

    def _first_with_choice(self, route: Array, scores: Array, exact: Cut) -> Cut:
        """A piece that holds a choice and, if any can, fits. Only a default budget gives way."""
        scores = np.where(exact.chosen, np.minimum(scores, np.finfo(float).max), np.inf)
        cut = self.cutter.grow(route, scores, lambda piece: not piece.has_choice)[1] or exact
        least = math.inf
        for smaller in self.cutter.thin(route, cut, scores):
            if self._fits(smaller.piece):
                return smaller
            least = min(least, self._formulations(smaller.piece)[0].size)
        if (
            self.options.budget is not None
            and self._formulations(smaller.piece)[0].size > self.options.budget
        ):
            raise RoutingError(
                f"A budget of {self.budget:,} is too small for the {self.options.formulation} model of this trip; "
                f"give at least {min(least, self._formulations(exact.piece)[0].size):,}."
            )
        self.budget = max(self.budget or 0, self._formulations(smaller.piece)[0].size)
        return smaller

    def _visit(self, cut: Cut, *, holds_best: bool = False) -> Iterator[Visit]:
        for formulation in self._formulations(cut.piece):
            outside = math.inf if holds_best else self.ellipses.floor_outside(cut.chosen)
            if isinstance(formulation, Hop) and cut.piece.has_choice:
                too_short = formulation.exact or formulation.length < cut.piece.count
                outside = -math.inf if too_short else outside
            yield Visit(cut.piece, formulation, outside)

    def _solve(self, visit: Visit, solver: Solver) -> None:
        ellipses, piece = self.ellipses, visit.piece
        if self.options.method == "paper":
            anneal_paper(self.journal, solver)
        elif self.is_priced:
            rate = ellipses.rate + _OPTIMISM * (ellipses.usual_rate - ellipses.rate)
            self.journal.prove(ellipses.rate * ellipses.straight)  # the bound of the plainest prices
            straight_cost = ellipses.straight * ellipses.usual_rate
            Rounds(
                self.journal, solver, rate * ellipses.slope(piece), straight_cost, ellipses.floors(piece)
            ).run()
        else:
            anneal_tight(self.journal, solver, self.known_cost, ellipses.rate * ellipses.slope(piece))
