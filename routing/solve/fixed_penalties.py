"""Annealing one fixed model at a time: the paper's method, and the tuned method where prices do not help."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from routing.extract.sequence import ChosenPiece
from routing.samplers.session import Anneal
from routing.samplers.solver import Solver
from routing.solve.driver import Driver
from routing.solve.estimate import PAPER_READS
from routing.solve.sampling import record_frames, sample_afresh
from routing.solve.trace import Attempt, Trace
from routing.support.arrays import Array

PAPER = Anneal(reads=PAPER_READS, sweeps=1000)


class PaperDriver(Driver):
    """One model of the whole reduced town, or of the first piece that fits, with the paper's penalty."""

    def pieces(self) -> Iterator[ChosenPiece]:
        whole = self.chooser.whole()
        if self.budget.fits(whole.piece):
            yield whole
        else:
            yield from islice(self.chooser.fitting(self.budget), 1)

    def solve(self, attempt: Attempt, solver: Solver) -> None:
        penalty = attempt.formulation.paper_penalty()
        _anneal(self.trace, solver, PAPER, penalty=penalty, costs=attempt.piece.cost, constant=0.0)


class TightPenaltyDriver(Driver):
    """Small pieces, each with a penalty that only just outweighs what the model can change."""

    def pieces(self) -> Iterator[ChosenPiece]:
        yield from self._fitting()
        # These models anneal well only when small, so a larger budget is followed by the default one.
        default = self.budget.of_formulation
        if default and default < (self.budget.variables or 0) and self.trace.bound < self.trace.cost:
            self.budget.variables = default
            yield from self._fitting()

    def solve(self, attempt: Attempt, solver: Solver) -> None:
        piece = attempt.piece
        tuning = attempt.formulation.tuning
        costs, shared_cost = self._without_shared_cost(attempt)
        most_arcs = (attempt.formulation.hops or piece.count) - 1
        dearest_route = np.sort(costs)[-most_arcs:].sum()
        at_stake = max(min(self.chooser.known_cost() - shared_cost, dearest_route), 1e-3 * shared_cost) or 1.0
        anneal = Anneal(reads=tuning.reads, sweeps=tuning.sweeps, temperatures=tuning.temperatures)
        for share in tuning.penalty_shares:
            _anneal(self.trace, solver, anneal, penalty=share * at_stake, costs=costs, constant=shared_cost)
            if self.trace.must_stop() or not piece.has_choice:
                return

    def _fitting(self) -> Iterator[ChosenPiece]:
        return islice(self.chooser.fitting(self.budget), 1 if self.options.hops else None)

    def _without_shared_cost(self, attempt: Attempt) -> tuple[Array, float]:
        """The arcs' costs less a part that every route pays, and that part."""
        piece = attempt.piece
        ellipses = self.chooser.ellipses
        costs = piece.cost.copy()
        shared_cost = 0.0
        if attempt.formulation.tuning.takes_prices:
            prices = ellipses.rate * ellipses.slope(piece)
            costs += prices[piece.head] - prices[piece.tail]
            shared_cost = prices[piece.source] - prices[piece.target]
        for at_end in (piece.tail == piece.source, piece.head == piece.target):  # a route has one arc of each
            least = costs[at_end].min()
            costs[at_end] -= least
            shared_cost += least
        return costs, shared_cost


def _anneal(
    trace: Trace, solver: Solver, anneal: Anneal, *, penalty: float, costs: Array, constant: float
) -> None:
    attempt = trace.attempts[-1]
    formulation, piece = attempt.formulation, attempt.piece
    with trace.timing("build"):
        model = formulation.build(penalty, costs).shifted(constant)
        if attempt.model is None:
            attempt.model, attempt.penalty = model, penalty
    # A chip's ranges, and our temperatures, are in units of the penalty.
    given = model.divided(penalty) if anneal.temperatures or solver.is_chip else model
    reads = sample_afresh(trace, solver, given, anneal)
    with trace.timing("decode"):
        routes = [formulation.decode(row) for row in reads.rows]
        route_costs = np.array([np.inf if arcs is None else piece.cost[arcs].sum() for arcs in routes])
        valid = route_costs < np.inf
        best = int(route_costs.argmin())
        if (route := routes[best]) is not None:
            trace.offer(route, float(route_costs[best]))
            if not piece.has_choice:
                trace.prove(float(route_costs[best]))
        record_frames(trace, reads, best, model, valid)
    trace.end_round(valid, reads.counts)
