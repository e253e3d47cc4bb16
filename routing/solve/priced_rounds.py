"""The tuned method for the directed model: anneal briefly, move the prices, and lower the penalty as they settle."""

import math
import time

import numpy as np

from routing.extract.graph import Graph, useful_arcs
from routing.qubo.directed import Directed
from routing.samplers.lanes import Samples
from routing.samplers.session import Session
from routing.samplers.solver import Solver
from routing.solve import prices
from routing.solve.price_schedules import schedule_for
from routing.solve.trace import Trace
from routing.support.arrays import Array
from routing.support.model import Model

_TOLERANCE = 1e-10
_SHRINK = 0.6
_FINE = 0.02  # of the median arc cost; a smaller penalty only tells near ties apart
_HOLD_FACTORS = (1, 6, 20)  # how much longer each descent holds a penalty
_LOOSE = 1e-3
_SETTLED = 2.0  # the most slack for each arc that is on, in penalties, at which the penalty may fall


class PricedRounds:
    """The rounds on the trace's current piece."""

    session: Session
    was_on: Array

    def __init__(
        self, trace: Trace, solver: Solver, first_prices: Array, straight_cost: float, arc_bounds: Array
    ) -> None:
        """No route through an arc of the piece costs less than its entry in `arc_bounds`."""
        self.trace = trace
        self.solver = solver
        self.schedule = schedule_for(solver, needs_rescue=len(trace.attempts) > 1 and trace.route is None)
        self.attempt = trace.attempts[-1]
        piece = self.attempt.piece
        first_prices = first_prices * self.schedule.initial_price_scale
        self.median = float(np.median(piece.cost[piece.cost > 0])) if piece.cost.any() else 1.0
        self.top_penalty = self.schedule.top_penalty * self.median
        self.penalty = min(
            self.top_penalty,
            max(self.schedule.first_penalty * self.median, self.schedule.trip_share * straight_cost),
        )
        self.table, self.arc_bounds = prices.new_table(first_prices), arc_bounds
        self.bound = self.slack = -math.inf
        self.held = self.waited = self.descent = 0
        self.total_cost = float(piece.cost.sum())
        with trace.timing("build"):
            formulation = Directed(piece)
            model = formulation.build(1.0, np.zeros(formulation.size))
            charged = piece.cost - first_prices[piece.tail] + first_prices[piece.head]
            offset = 2 * self.penalty + first_prices[piece.source] - first_prices[piece.target]
            self.attempt.penalty = self.penalty
            self.attempt.model = Model(
                model.linear * self.penalty + charged,
                model.rows,
                model.columns,
                model.values * self.penalty,
                offset,
            )
            self.positions = formulation.positions(piece.xy)
        with trace.timing("embed" if solver.is_chip else "build"):
            self._open(piece, model, np.arange(formulation.size), None)

    def run(self) -> None:
        trace, seconds = self.trace, self.trace.seconds
        while True:
            graph, start = self.graph, time.perf_counter()
            arcs = (graph.tail, graph.head, graph.cost)
            linear, movable = prices.charge(
                self.table, self.was_on, *arcs, self.penalty, self.schedule.cap, self.model.linear
            )
            charged = time.perf_counter()
            samples = self.session.sample(linear, movable)
            sampled = time.perf_counter()
            self.states = samples.states
            if self.schedule.anneal.warm:
                self.was_on = self.states[0] if len(self.states) == 1 else self.states.max(axis=0)
            valid = self._read(samples)
            decoded = time.perf_counter()
            finished = self._retune(samples, bool(valid.any()))
            trace.end_round(valid, samples.counts)
            seconds["anneal"] += sampled - charged
            seconds["decode"] += decoded - sampled
            seconds["prices"] += charged - start + time.perf_counter() - decoded
            if finished or trace.must_stop():
                return

    def _open(self, graph: Graph, model: Model, arcs: Array, states: Array | None) -> None:
        self.graph, self.formulation, self.model, self.arcs = graph, Directed(graph), model, arcs
        self.states = np.zeros((1, len(arcs)), np.uint32) if states is None else states
        self.was_on = self.states.max(axis=0)
        self.narrowed_at = math.inf
        self.session = self.solver.open(model, self.schedule.anneal, self.positions[arcs], states)

    def _read(self, samples: Samples) -> Array:
        """Hands the round's best route to the trace, and marks the reads that hold one."""
        graph = self.graph
        costs, route = self.formulation.decode_packed(samples.states)
        read = int(costs.argmin())
        if costs[read] < self.attempt.best_cost:
            self.trace.offer(self.arcs[route], float(costs[read]))
        if self.trace.wants_frame():
            ends = graph.source, graph.target
            energies = prices.energies(
                self.table, samples.states, graph.tail, graph.head, graph.cost, *ends, self.penalty
            )
            self.trace.add_frame(self.arcs[samples.row(read) > 0], energies, costs < np.inf, samples.counts)
        return costs < np.inf

    def _retune(self, samples: Samples, has_route: bool) -> bool:
        """Moves the prices and the penalty. Returns whether the piece is finished."""
        graph, schedule, best = self.graph, self.schedule, self.attempt.best_cost
        ends, step = (graph.source, graph.target), schedule.step * self.penalty
        arcs_on = prices.update(
            self.table, samples.states, samples.shares, graph.tail, graph.head, *ends, step, schedule.momentum
        )
        if best == math.inf:
            return self._seek_first_route()
        if self.waited % 3 == 0 or not self.solver.keeps_states:
            bound = prices.lower_bound(self.table, graph.tail, graph.head, graph.cost, *ends)
            self.slack, self.bound = best - bound, max(self.bound, bound)
            if self.slack < min(0.2 * best, self.narrowed_at / 2):
                self._narrow(bound, best)
        if not graph.has_choice:
            self.bound = best
        self.trace.prove(self.bound)
        if self.bound >= min(best, self.trace.cost) * (1 - _TOLERANCE):
            return True
        self.held += has_route
        self.waited += 1
        is_fine = self.penalty < _FINE * self.median
        hold_factor = 1 if is_fine else _HOLD_FACTORS[self.descent]
        settled = self.held >= hold_factor * schedule.hold and self.slack < _SETTLED * self.penalty * arcs_on
        patience = schedule.patience / 3 if is_fine else schedule.patience * hold_factor
        # Lowered while no read holds a route, the penalty would soon be too small to move the prices.
        if settled or self.held > patience or self.waited > 15 * schedule.patience:
            self.held = self.waited = 0
            self._scale_penalty(_SHRINK)
            self._reheat_if_loose(best)
        return self.penalty < schedule.last_penalty * self.median

    def _reheat_if_loose(self, best: float) -> None:
        """A bound that is still loose at a tiny penalty means unsettled prices: come down again, more slowly."""
        is_loose = self.bound < best * (1 - _LOOSE) and self.penalty < _FINE / 30 * self.median
        if is_loose and self.schedule.reheats and self.descent + 1 < len(_HOLD_FACTORS):
            self.penalty, self.descent = self.median, self.descent + 1

    def _seek_first_route(self) -> bool:
        """Hastens the prices until the two ends' trails meet. Returns whether to give up."""
        done, graph, schedule = self.attempt.rounds + 1, self.graph, self.schedule
        drop = self.table[graph.source, prices.PRICE] - self.table[graph.target, prices.PRICE]
        if done % 2000 >= 1600:  # a high penalty moves prices faster, but can lock loose loops in
            self._scale_penalty(0.995)
        elif done > 10:
            self.penalty = min(self.top_penalty, self.penalty * schedule.growth)
        if done > schedule.stretch_after and drop > self.penalty:  # the ends alone raise prices too slowly
            self.table[:, [prices.PRICE, prices.AHEAD]] *= 1 + schedule.stretch * self.penalty / drop
        hopeless = drop > self.total_cost + 100 * self.top_penalty  # more than any route could cost
        return bool(hopeless or done > max(20, schedule.tries * (60 + 5 * math.sqrt(len(graph.tail)))))

    def _scale_penalty(self, factor: float) -> None:
        self.penalty *= factor
        self.table[:, prices.VELOCITY] *= factor
        self.table[:, prices.AHEAD] = (
            self.table[:, prices.PRICE] + self.schedule.momentum * self.table[:, prices.VELOCITY]
        )

    def _narrow(self, bound: float, best: float) -> None:
        """Drops each arc whose charge alone would lift the bound above the best route's cost. It is exact."""
        graph, average, self.narrowed_at = self.graph, self.table[:, prices.AVERAGE], self.slack
        limit = best * (1 + 10 * _TOLERANCE)
        charged = graph.cost - average[graph.tail] + average[graph.head]
        kept = np.flatnonzero((bound + charged <= limit) & (self.arc_bounds[self.arcs] <= limit))
        useful = useful_arcs(graph.tail[kept], graph.head[kept], graph.count, graph.source, graph.target)
        if useful is None:  # rounding, on a route of next to no cost
            return
        kept = kept[useful]
        smaller, junctions = graph.among(kept)
        if not smaller.has_choice:
            self.bound = best
        elif self.schedule.narrows and len(kept) < 0.8 * len(self.arcs):
            self.table = self.table[junctions]
            self._open(
                smaller, self.model.among(kept), self.arcs[kept], np.ascontiguousarray(self.states[:, kept])
            )
            self.narrowed_at = self.slack
