"""The tuned method for the directed model: anneal briefly, move the prices, and lower the penalty as they settle."""

import math
import time

import numpy as np

from routing.extract.graph import Graph
from routing.qubo.directed import Directed
from routing.samplers.lanes import Samples
from routing.samplers.solver import Solver
from routing.solve.penalty import Penalty
from routing.solve.price_schedules import schedule_for
from routing.solve.prices import Prices
from routing.solve.spreading import Gain, Spreader, street_resistances
from routing.solve.trace import Trace
from routing.support.arrays import Array
from routing.support.cores import side_by_side
from routing.support.model import Model

_TOLERANCE = 1e-10  # relative; a bound this near the best route's cost proves it
_FEW_ARCS = 300  # with no more left than this, it is always worth asking whether they hold a choice
_NO_POSITIONS = np.zeros((0, 2))


class PricedRounds:
    """The rounds on the trace's current piece."""

    def __init__(
        self,
        trace: Trace,
        solver: Solver,
        *,
        first_prices: Array,
        straight_cost: float,
        arc_bounds: Array,
        may_widen: bool,
    ) -> None:
        """No route through an arc of the piece costs less than its entry in `arc_bounds`.

        With `may_widen`, a piece that is too small will be followed by one that holds every better route.
        """
        self.trace = trace
        self.solver = solver
        self.may_widen = may_widen
        self.attempt = trace.attempts[-1]
        self.schedule = schedule_for(solver, needs_rescue=len(trace.attempts) > 1 and trace.route is None)
        piece = self.attempt.piece
        with trace.timing("build"):
            self.penalty = Penalty(self.schedule, piece.cost, straight_cost=straight_cost)
            self.prices = Prices(
                piece,
                first_prices * self.schedule.initial_price_scale,
                momentum=self.schedule.momentum,
                averaging=self.schedule.averaging,
            )
            self.gain = Gain(self.schedule.top_gain)
            self.resistances = street_resistances(piece)
            self.arc_bounds = arc_bounds
            self.bound = -math.inf
            self.slack = self.narrowed_at = math.inf
            self._build(piece, np.arange(len(piece.tail)))
            self.attempt.penalty = self.penalty.value
            self.attempt.model = self._model_in_cost_units()
        with trace.timing("embed" if solver.is_chip else "build"):
            self._open(None)

    def run(self) -> None:
        trace, seconds, schedule = self.trace, self.trace.seconds, self.schedule
        while True:
            start, penalty = time.perf_counter(), self.penalty.value
            linear, movable = self.prices.charge(
                self.model.linear, self.was_on, penalty=penalty, cap=schedule.cap, gap_cap=schedule.gap_cap
            )
            charged = time.perf_counter()
            samples = self.session.sample(linear, movable)
            sampled = time.perf_counter()
            self._keep(samples.states)
            valid, has_route = self._read(samples)
            decoded = time.perf_counter()
            arcs_on = self._move_prices(samples)
            if self.attempt.best_cost == math.inf:
                finished = self._seek_first_route()
            else:
                finished = self._prove() or self._is_outgrown() or self._descend(has_route, arcs_on)
            if self.penalty.value < penalty:
                self.prices.slow_down(self.penalty.value / penalty)
            trace.end_round(valid, samples.counts)
            seconds["anneal"] += sampled - charged
            seconds["decode"] += decoded - sampled
            seconds["prices"] += charged - start + time.perf_counter() - decoded
            if finished or trace.must_stop():
                return

    def _build(self, graph: Graph, arcs: Array) -> None:
        """The model of these arcs of the piece, with a penalty of 1 and no costs."""
        self.graph = graph
        self.arcs = arcs
        self.formulation = Directed(graph)
        self.model, self.spreader = side_by_side(
            lambda: self.formulation.build(1.0, np.zeros(len(arcs))),
            lambda: Spreader(graph, self.resistances[arcs]) if self.schedule.top_gain else None,
            size=len(arcs),
        )

    def _open(self, states: Array | None) -> None:
        positions = _NO_POSITIONS
        if self.solver.is_chip:  # nothing else lays its variables out
            positions = self.attempt.formulation.positions(self.attempt.piece.xy)[self.arcs]
        self.session = self.solver.open(self.model, self.schedule.anneal, positions, states)
        self.was_on = np.zeros(len(self.arcs), np.uint32)
        self._keep(self.was_on[None] if states is None else states)

    def _keep(self, states: Array) -> None:
        self.states = states
        if self.schedule.anneal.warm:
            self.was_on = states[0] if len(states) == 1 else states.max(axis=0)

    def _model_in_cost_units(self) -> Model:
        graph, model, prices, penalty = self.graph, self.model, self.prices.current, self.penalty.value
        charges = graph.cost - prices[graph.tail] + prices[graph.head]
        return Model(
            linear=model.linear * penalty + charges,
            rows=model.rows,
            columns=model.columns,
            values=model.values * penalty,
            offset=model.offset * penalty + self.prices.drop,
        )

    def _read(self, samples: Samples) -> tuple[Array, bool]:
        """Hands the round's best route to the trace. Marks the reads that hold a route, and says if any does."""
        costs, route = self.formulation.decode_packed(samples.states)
        valid, read = np.isfinite(costs), int(costs.argmin())
        if (cost := costs.item(read)) < self.attempt.best_cost:
            self.trace.offer(self.arcs[route], cost)
        if self.trace.wants_frame():
            energies = self.prices.energies(samples.states, self.penalty.value)
            self.trace.add_frame(self.arcs[samples.row(read) > 0], energies, valid, samples.counts)
        return valid, cost < math.inf

    def _move_prices(self, samples: Samples) -> float:
        """Returns the reads' mean number of arcs on."""
        arcs_on, penalty = self.prices.measure(samples), self.penalty.value
        if self.spreader:
            self.gain.adapt(self.spreader.spread(self.prices.surplus))
            self.prices.move(self.schedule.step * penalty, self.spreader.voltages, self.gain.value * penalty)
        else:
            self.prices.move(self.schedule.step * penalty)
        return arcs_on

    def _seek_first_route(self) -> bool:
        """Hastens the prices until the two ends' trails meet. Returns whether to give up."""
        done, schedule, drop = self.attempt.rounds + 1, self.schedule, self.prices.drop
        self.penalty.seek(rounds_done=done, drop=drop, rounds_agree=self.gain.is_high)
        if schedule.stretch and done > schedule.stretch_after and drop > self.penalty.value:
            self.prices.stretch(1 + schedule.stretch * self.penalty.value / drop)
        return done > max(20, schedule.tries * (60 + 5 * math.sqrt(len(self.arcs))))

    def _prove(self) -> bool:
        """Raises the lower bound, and drops the arcs that it rules out. Returns whether it meets the best route."""
        best, bound = self.attempt.best_cost, self.prices.lower_bound()
        self.slack = best - bound
        self.bound = max(self.bound, bound)
        if self.slack < min(0.2 * best, self.narrowed_at / 2):
            self._narrow(bound, best)
        if not self.graph.has_choice:
            self.bound = best
        self.trace.prove(self.bound)
        return self.bound >= min(best, self.trace.cost) * (1 - _TOLERANCE)

    def _is_outgrown(self) -> bool:
        """Whether the route and the prices both say that a better route may lie outside this piece."""
        outside = self.attempt.bound_outside
        return self.may_widen and self.attempt.best_cost > outside and self.prices.drop > outside

    def _descend(self, has_route: bool, arcs_on: float) -> bool:
        """Lowers the penalty as the prices settle. Returns whether it is spent."""
        # Settled prices leave the bound short by less than a penalty for each arc.
        unproved = min(self.attempt.best_cost, self.trace.cost) - self.bound
        is_loose = unproved > self.penalty.value * len(self.arcs)
        self.penalty.descend(has_route=has_route, slack=self.slack, arcs_on=arcs_on, is_loose=is_loose)
        return self.penalty.is_spent

    def _narrow(self, bound: float, best: float) -> None:
        """Drops each arc whose charge alone would lift the bound above the best route's cost. It is exact."""
        self.narrowed_at = self.slack
        limit = best * (1 + 10 * _TOLERANCE)
        kept = (self.prices.arcs_within(limit - bound) & (self.arc_bounds <= limit)).nonzero()[0]
        most = self.schedule.narrow_below * len(self.arcs)
        if len(kept) > max(most, _FEW_ARCS):
            return
        useful = self.graph.useful_arcs(kept)
        if useful is None:  # rounding, on a route of next to no cost
            return
        tails = self.graph.tail[useful]
        if not np.count_nonzero(tails[1:] == tails[:-1]):  # no junction has two ways on
            self.bound = best
        elif len(self.arcs) > self.schedule.narrow_from and len(useful) < most:
            smaller, junctions = self.graph.among(useful)
            self.prices = self.prices.among(smaller, junctions)
            self.arc_bounds = self.arc_bounds[useful]
            self._build(smaller, self.arcs[useful])
            self._open(self.states.take(useful, axis=1))
