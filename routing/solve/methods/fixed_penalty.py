"""Annealing a piece with one fixed penalty: the paper's method, and the tuned method of the hop models."""

import math
from collections.abc import Sequence

import numpy as np

from routing.extract.ellipse import slope
from routing.samplers.job import Anneal
from routing.solve import plans
from routing.solve.methods.method import FreshTask, Method, Task
from routing.solve.neighbourhoods import Choice
from routing.solve.plan import Plan
from routing.solve.trace import Attempt
from routing.support.arrays import Array

PAPER = Anneal(reads=100, sweeps=1000)
_RUNNERS_UP = 3
_MOST_COPIES = 4


class PapersMethod(Method):
    """One model of the whole reduced town, or of the first piece that fits, with the paper's penalty."""

    chip_share = 0.3
    plan = plans.ONE_PIECE

    def tasks(self, choice: Choice) -> Sequence[Task]:
        [attempt] = self.attempts(choice)
        attempt.penalty = self.options.penalty_for(attempt.formulation) or attempt.formulation.paper_penalty()
        attempt.model = attempt.formulation.build(attempt.penalty)
        # A chip's chain strength is in penalties.
        given = attempt.model.divided(attempt.penalty) if self.capacity.qubits else attempt.model
        return [_FixedPenaltyTask(attempt, given, PAPER, self.trace)]


class TightPenalty(Method):
    """Small pieces, each with a penalty that only just outweighs what the model can change."""

    chip_share = 0.35

    @property
    def plan(self) -> Plan:  # type: ignore[override]
        return plans.ONE_PIECE if self.options.hops else plans.FIXED_PENALTY

    def tasks(self, choice: Choice) -> Sequence[Task]:
        return [self._task(attempt) for attempt in self.attempts(choice)]

    def _task(self, attempt: Attempt) -> Task:
        formulation, piece, tuning = attempt.formulation, attempt.piece, attempt.formulation.tuning
        costs, shared_cost = self._without_shared_cost(attempt)
        dearest_route = np.sort(costs)[1 - (formulation.hops or piece.count) :].sum()
        known_cost = self.state.known_cost if self.state.route is None else self.state.cost_between(attempt)
        at_stake = max(min(known_cost - shared_cost, dearest_route), 1e-3 * abs(shared_cost)) or 1.0
        at_stake -= 2 * np.minimum(costs, 0.0).min()  # what a broken state could gain by taking an arc twice
        anneal = Anneal(tuning.reads, tuning.sweeps, tuning.temperatures, most_copies=_MOST_COPIES)
        penalty = self.options.penalty_for(formulation) or tuning.penalty_share * at_stake
        attempt.penalty, attempt.model = penalty, formulation.build(penalty, costs).shifted(shared_cost)
        return _FixedPenaltyTask(attempt, attempt.model.divided(penalty), anneal, self.trace)

    def _without_shared_cost(self, attempt: Attempt) -> tuple[Array, float]:
        """The arcs' costs less a part that every route pays, and that part."""
        piece = attempt.piece
        prices = self.state.ellipses.rate * slope(piece)
        costs = piece.cost + prices[piece.head] - prices[piece.tail]
        shared_cost = prices[piece.source] - prices[piece.target]
        for at_end in (piece.tail == piece.source, piece.head == piece.target):  # a route has one arc of each
            least = costs[at_end].min()
            costs[at_end] -= least
            shared_cost += least
        return costs, shared_cost


class _FixedPenaltyTask(FreshTask):
    def _decode(self, rows: Array, counts: Array, is_blank: Array) -> tuple[Array, Array | None, list[Array]]:
        routes = [
            None if blank else self.attempt.formulation.decode(row)
            for row, blank in zip(rows, is_blank, strict=True)
        ]
        costs = np.array(
            [math.inf if arcs is None else self.attempt.piece.cost[arcs].sum() for arcs in routes]
        )
        cheapest = [routes[row] for row in np.unique(costs, return_index=True)[1][:_RUNNERS_UP]]
        found = [arcs for arcs in cheapest if arcs is not None]
        return costs, found[0] if found else None, [] if self.attempt.kind == "union" else found
