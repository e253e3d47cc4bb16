"""The tuned method for the edge models: anneal briefly, move the prices, and lower the penalty as they settle."""

import math
import time
from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np

from routing.extract.ellipse import slope
from routing.extract.graph import Graph
from routing.qubo.formulation import EdgeFormulation
from routing.samplers.job import Capacity, Job
from routing.samplers.lanes import Samples
from routing.solve import plans
from routing.solve.budget import Budget
from routing.solve.methods.method import Method, Task
from routing.solve.neighbourhoods import Choice
from routing.solve.options import Options
from routing.solve.pricing.penalty import Penalty
from routing.solve.pricing.prices import Prices
from routing.solve.pricing.schedules import schedule_for
from routing.solve.pricing.spreading import Gain, Spreader, street_resistances
from routing.solve.state import PROOF_TOLERANCE, State
from routing.solve.trace import Attempt, Finding, Sampled, Trace
from routing.support.arrays import Array
from routing.support.cores import side_by_side
from routing.support.model import Model

_USUAL_RATE_SHARE = 0.25  # the first prices lie this far from the fastest road's rate towards the usual one
_ROUNDS_TO_SETTLE = 20  # with fewer left, a first piece gets a penalty that closes a route at once
_SHARE_OF_ROUND = 0.7  # of a chip, for one piece's arcs that are in play; the rest is for unions
_FEW_ARCS = 300  # with no more left than this, it is always worth asking whether they hold a choice


class PricedRounds(Method):
    chip_share = 2.0  # a chip is given only the arcs that the prices leave in play

    def __init__(
        self, state: State, budget: Budget, options: Options, capacity: Capacity, trace: Trace
    ) -> None:
        super().__init__(state, budget, options, capacity, trace)
        self.plan = plans.PRICES_ON_CHIP if capacity.is_rationed else plans.PRICES

    def tasks(self, choice: Choice) -> Sequence[Task]:
        return [PricedTask(self, attempt) for attempt in self.attempts(choice)]


class PricedTask(Task):
    """The rounds on one piece."""

    def __init__(self, method: PricedRounds, attempt: Attempt) -> None:
        self.attempt = attempt
        self._method = method
        self._schedule = schedule = schedule_for(method.capacity, two_way=method.state.trip.two_way)
        piece, ellipses = attempt.piece, method.state.ellipses
        straight = math.dist(piece.xy[piece.source], piece.xy[piece.target])
        rate = ellipses.rate + _USUAL_RATE_SHARE * (ellipses.usual_rate - ellipses.rate)
        first_prices = rate * slope(piece)
        is_urgent = attempt.is_around_walk and method.state.rounds_left < _ROUNDS_TO_SETTLE
        self.penalty = Penalty(
            schedule,
            piece.cost,
            fixed=method.options.penalty_for(attempt.formulation),
            least=method.state.known_cost - rate * straight if is_urgent else 0.0,
        )
        self.prices = Prices(piece, first_prices, momentum=schedule.momentum, averaging=schedule.averaging)
        self._gain = Gain(schedule.top_gain)
        self._resistances = street_resistances(piece)
        self._arc_bounds = ellipses.arc_bounds(piece)
        self._known_cost = method.state.cost_between(attempt)
        self._best_cost = self._slack = self._narrowed_at = math.inf
        self._bound = ellipses.floor + ellipses.rate * straight  # that of the plainest prices
        self._is_done = False
        self._junctions = piece.junctions
        self._times_on = np.zeros(len(piece.tail) if schedule.union_every else 0)
        self._start(cast(EdgeFormulation, attempt.formulation), np.arange(len(piece.tail)), None)
        self._charge()
        attempt.penalty = self.penalty.value
        attempt.model = _in_cost_units(
            self._formulation, self._model, self._arcs, self.prices.current, self.penalty.value
        ).model

    def read(self, samples: Samples) -> Finding:
        start, trace, penalty = time.perf_counter(), self._method.trace, self.penalty.value
        costs, arcs = self._formulation.decode_packed(samples.states)
        cost, route, job = costs.item(costs.argmin()), None, self.job
        if cost < self._best_cost:
            self._best_cost, route = cost, self._arcs[arcs]
        sampled = self._sampled() if trace.keeps_models else None
        decoded = time.perf_counter()

        self._note_better_route()
        arcs_on = self._move_prices(samples)
        if self._best_cost == math.inf:
            self._is_done = self._seek_first_route()
        else:
            self._is_done = self._prove() or self._is_outgrown() or self._descend(cost < math.inf, arcs_on)
        if self.penalty.value < penalty:
            self.prices.slow_down(self.penalty.value / penalty)
        trace.seconds["decode"] += decoded - start
        trace.seconds["prices"] += time.perf_counter() - decoded
        return Finding(self.attempt, job, samples, costs, route, self._bound, self._most_often_on(), sampled)

    def follow_ups(self) -> Sequence[Task]:
        is_long_union = self.attempt.kind == "union" and self.attempt.rounds >= self._schedule.union_rounds
        if self._is_done or is_long_union:
            return ()
        start = time.perf_counter()
        self._charge()
        self._method.trace.seconds["prices"] += time.perf_counter() - start
        return (self,)

    def _start(self, formulation: EdgeFormulation, arcs: Array, states: Array | None) -> None:
        """A job for these arcs of the piece, with a penalty of 1 and no costs yet."""
        self._formulation, self._arcs, graph = formulation, arcs, formulation.graph
        self._model, self._spreader = side_by_side(
            lambda: formulation.build(1.0, np.zeros(len(arcs))),
            lambda: Spreader(graph, self._resistances[arcs]),
            size=len(arcs),
        )
        self._variables = formulation.arc_variables()
        self._arc_linear = self._model.linear[self._variables]
        positions = partial(_positions, formulation, self._method.state.trip.xy, self._junctions)
        self.job = Job(self._model, self._schedule.anneal, positions, states)
        self._none_on = np.zeros(len(arcs), np.uint32)

    def _charge(self) -> None:
        schedule, job, was_on = self._schedule, self.job, self._none_on
        if job.states is not None:
            was_on = (job.states[0] if len(job.states) == 1 else job.states.max(axis=0))[self._variables]
        self._arc_biases, arcs = self.prices.charge(
            self._arc_linear, was_on, penalty=self.penalty.value, cap=schedule.cap, gap_cap=schedule.gap_cap
        )
        job.linear, job.movable = self._formulation.charged(self._model.linear, self._arc_biases, arcs)
        room = _SHARE_OF_ROUND * self._method.budget.per_round
        while 0 < room < len(job.movable):  # the arcs that are charged most sit out
            charges = (self._arc_biases - self._arc_linear)[arcs]
            arcs = arcs[np.argsort(charges, kind="stable")[: int(len(arcs) * room / len(job.movable))]]
            job.movable = np.sort(self._formulation.charged(self._model.linear, self._arc_biases, arcs)[1])

    def _sampled(self) -> "partial[Sampled]":
        return partial(
            _in_cost_units,
            self._formulation,
            self._model,
            self._arcs,
            self.prices.current.copy(),
            self.penalty.value,
        )

    def _note_better_route(self) -> None:
        """A union of this piece's reads may have found one."""
        if self._schedule.union_every:
            known_cost = self._method.state.cost_between(self.attempt)
            if known_cost < self._known_cost:
                self._known_cost, self._best_cost = known_cost, min(known_cost, self._best_cost)

    def _move_prices(self, samples: Samples) -> float:
        """Returns the reads' mean number of arcs on."""
        flows, penalty = self._formulation.flows(samples.states, self._arc_biases), self.penalty.value
        if self._schedule.union_every:
            self._times_on[self._arcs] += np.bitwise_count(flows).sum(axis=0)
        arcs_on = self.prices.measure(flows, samples.shares)
        self._gain.adapt(self._spreader.spread(self.prices.surplus))
        self.prices.move(self._schedule.step * penalty, self._spreader.voltages, self._gain.value * penalty)
        return arcs_on

    def _most_often_on(self) -> Sequence[Array]:
        """Now and then, the arcs of the latest reads. Each may be broken somewhere, and yet hold much of the route."""
        every = self._schedule.union_every
        if not every or self.attempt.kind == "union" or (self.attempt.rounds + 1) % every:
            return ()
        times_on, self._times_on = self._times_on, np.zeros_like(self._times_on)
        return [np.argsort(-times_on, kind="stable")[: np.count_nonzero(times_on)]]

    def _seek_first_route(self) -> bool:
        """Hastens the prices until the two ends' trails meet. Returns whether to give up."""
        self.penalty.seek(drop=self.prices.drop, rounds_agree=self._gain.is_high)
        return self.attempt.rounds >= max(20, self._schedule.tries * (60 + 5 * math.sqrt(len(self._arcs))))

    def _prove(self) -> bool:
        """Raises the lower bound, and drops the arcs that it rules out. Returns whether it meets the best route."""
        best, bound = self._best_cost, self.prices.lower_bound()
        self._slack = best - bound
        self._bound = max(self._bound, bound)
        if self._slack < min(0.2 * abs(best), self._narrowed_at / 2):
            self._narrow(bound, best)
        if not self._formulation.graph.has_choice:
            self._bound = best
        return self._bound >= min(best, self._known_cost) - PROOF_TOLERANCE * abs(best)

    def _is_outgrown(self) -> bool:
        """Whether a better route may lie outside this piece, and the next piece could hold every such route."""
        outside, method = self.attempt.bound_outside, self._method
        may_widen = method.budget.variables is None and method.capacity.keeps_states
        return may_widen and self._best_cost > outside and self.prices.drop > outside

    def _descend(self, has_route: bool, arcs_on: float) -> bool:
        """Lowers the penalty as the prices settle. Returns whether it is spent."""
        # Settled prices leave the bound short by less than a penalty for each arc.
        unproved = min(self._best_cost, self._known_cost) - self._bound
        is_loose = unproved > self.penalty.value * len(self._arcs)
        self.penalty.descend(has_route=has_route, slack=self._slack, arcs_on=arcs_on, is_loose=is_loose)
        return self.penalty.is_spent

    def _narrow(self, bound: float, best: float) -> None:
        """Drops each arc whose charge alone would lift the bound above the best route's cost. It is exact."""
        self._narrowed_at, graph, schedule = self._slack, self._formulation.graph, self._schedule
        limit = best + 10 * PROOF_TOLERANCE * abs(best)
        kept = (self.prices.arcs_within(limit - bound) & (self._arc_bounds <= limit)).nonzero()[0]
        most = schedule.narrow_below * len(self._arcs)
        if len(kept) > max(most, _FEW_ARCS):
            return
        useful = graph.useful_arcs(kept)
        if useful is None:  # rounding, on a route of next to no cost
            return
        if _is_one_route(graph, useful, two_way=self._method.state.trip.two_way):
            self._bound = best
        elif len(self._arcs) > schedule.narrow_from and len(useful) < most:
            self._keep_only(useful)

    def _keep_only(self, arcs: Array) -> None:
        graph, junctions = self._formulation.graph.among(arcs)
        formulation, old = type(self._formulation)(graph), self.job
        states = (
            None if old.states is None else formulation.states_for(old.states[:, self._variables][:, arcs])
        )
        self.prices = self.prices.among(graph, junctions)
        self._arc_bounds = self._arc_bounds[arcs]
        self._junctions = self._junctions[junctions]
        self._start(formulation, self._arcs[arcs], states)


def _positions(formulation: EdgeFormulation, xy: Array, junctions: Array) -> Array:
    return formulation.positions(xy[junctions])


def _is_one_route(graph: Graph, arcs: Array, *, two_way: bool) -> bool:
    """Whether no junction has two ways on, other than the way back along a two-way street."""
    tails = graph.tail[arcs]
    if not two_way:
        return not np.count_nonzero(tails[1:] == tails[:-1])
    heads = graph.head[arcs]
    streets = np.unique(np.minimum(tails, heads) * graph.count + np.maximum(tails, heads))
    return len(streets) == len(np.unique(tails))  # every junction but the target is a tail


def _in_cost_units(
    formulation: EdgeFormulation, model: Model, arcs: Array, prices: Array, penalty: float
) -> Sampled:
    """The model that these prices give, with the constant that makes a route's energy its cost."""
    graph, linear = formulation.graph, model.linear * penalty
    charges = graph.cost - prices[graph.tail] + prices[graph.head]
    linear, _ = formulation.charged(linear, linear[formulation.arc_variables()] + charges, arcs[:0])
    offset = model.offset * penalty + prices[graph.source] - prices[graph.target]
    return Sampled(
        formulation, Model(linear, model.rows, model.columns, model.values * penalty, offset), arcs
    )
