"""The tuned method for the block model: sample borders, and raise the penalty where breaking a rule paid."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from routing.extract.shapes import expand_each
from routing.extract.walk import walk_through
from routing.qubo.blocks.model import Blocks
from routing.samplers.job import Anneal, Capacity
from routing.solve import plans
from routing.solve.budget import Budget
from routing.solve.methods.method import FreshTask, Method, Task
from routing.solve.neighbourhoods import Choice
from routing.solve.options import Options
from routing.solve.state import State
from routing.solve.trace import Attempt, Trace
from routing.support.arrays import Array, typical
from routing.support.model import Model

# A border passes through broken states on its way to a better route, and a larger penalty would stop it.
_PENALTY_IN_MEDIAN_STREETS = 2.0
_PENALTY_GROWTH = 3.0
_MOST_RAISES = 8
_READS_THAT_RAISE_PENALTIES = 10
_MOST_REPEATS = 3  # of a piece in which a broken border beats every route; each adds half a raise everywhere
_REPEATS_ON_CHIP_UP_TO = 120  # blocks
_STREETS_ROUND_A_BREAK = 3

_ON_CPU = Anneal(reads=64, sweeps=2000, couplings_are_costs=True)
_ON_CHIP = replace(_ON_CPU, reads=32, most_copies=4)
_SWEEPS_PER_BLOCK = 30  # a small model needs fewer than the most
_HOTTEST = 2.0  # in penalties
_COLDEST = 0.008  # in median streets
_HOTTEST_IN_OUTLINES = 0.3  # so that the block with the longest outline can flip when the anneal starts

# While it is hot, a border prefers a district with many ways through, and it may freeze there. The same toll on
# every street favours long roads with few junctions. Each piece is sampled with each toll, in median streets.
_TOLLS = (0.0, 0.5)
_TOLLS_OF_WHOLE_TRIP = (0.0, 0.5, 2.0)
_TOLLS_FROM = 40  # blocks

_RUNNERS_UP = 24
_READS_THAT_AGREE = 0.25  # if this share of the reads hold the lowest border, a union would find no better


class Borders(Method):
    """The penalties of a trip's streets last from one round to the next."""

    chip_share = 0.42  # a larger model is annealed so poorly that it is better cut up

    def __init__(
        self, state: State, budget: Budget, options: Options, capacity: Capacity, trace: Trace
    ) -> None:
        super().__init__(state, budget, options, capacity, trace)
        self.plan = plans.BORDERS_ON_CHIP if capacity.is_rationed else plans.BORDERS
        self.anneal = _ON_CHIP if capacity.is_rationed else _ON_CPU
        self.repeat_up_to = _REPEATS_ON_CHIP_UP_TO if capacity.is_rationed else np.inf
        self.raises = np.zeros(len(state.trip.cost), np.uint8)  # for each of the trip's arcs

    def tasks(self, choice: Choice) -> Sequence[Task]:
        [attempt] = self.attempts(choice)
        blocks = cast(Blocks, attempt.formulation)
        if (walk := self._known_walk(attempt, blocks)) is not None:
            attempt.formulation = blocks.with_window_for(walk)
        if choice.kind == "band" and walk is not None and len(blocks.drawing.crossings):
            return [_BorderTask(self, attempt), *self.loop_tasks(attempt, walk)]
        if blocks.size < _TOLLS_FROM or choice.kind in ("union", "band"):
            return [_BorderTask(self, attempt)]
        tolls = _TOLLS_OF_WHOLE_TRIP if choice.bound_outside > -np.inf and choice.kind == "survey" else _TOLLS
        return [_BorderTask(self, replace(attempt), toll=toll) for toll in tolls]

    def loop_tasks(self, attempt: Attempt, walk: Array) -> list[Task]:
        """Windows that can add a loop to a walk, on its left or on its right."""
        blocks = cast(Blocks, attempt.formulation)
        return [
            _BorderTask(self, attempt.with_model(blocks.with_loops_beside(walk, spin)), is_last=True)
            for spin in (0, 1)
        ]

    def _known_walk(self, attempt: Attempt, blocks: Blocks) -> Array | None:
        """The steps of the known route between the piece's ends, if the piece holds it."""
        state, piece, arcs = self.state, attempt.piece, None
        if state.route is not None or attempt.is_around_walk:
            arcs = piece.arcs_of(state.trip, state.known_route if attempt.around is None else attempt.around)
        # All of a union's routes may loop, which the default window cannot draw.
        if arcs is None and attempt.kind == "union":
            arcs = piece.arcs_of(state.trip, walk_through(piece))
        return None if arcs is None else blocks.drawing.steps_along(arcs)


class _BorderTask(FreshTask):
    def __init__(
        self, method: Borders, attempt: Attempt, *, toll: float = 0.0, repeats: int = 0, is_last: bool = False
    ) -> None:
        """Routes are judged without the `toll`. `repeats` counts the earlier tries on the same piece."""
        self._method, self._repeats = method, repeats
        self._is_last = is_last or bool(toll or method.options.penalty) or repeats == _MOST_REPEATS
        self._blocks = blocks = cast(Blocks, attempt.formulation)
        self._cheapest_broken: tuple[float, Array] | None = None
        piece = attempt.piece
        street = typical(np.abs(piece.cost))
        parts, firsts = expand_each(method.state.trip, piece, blocks.drawing.street_arcs[:, 0])
        raises = np.maximum.reduceat(method.raises[parts], firsts).astype(int)
        if penalty := method.options.penalty_for(blocks):
            self._penalties = np.full(len(raises), penalty)
        else:
            penalty = _PENALTY_IN_MEDIAN_STREETS * street
            self._penalties = penalty * _PENALTY_GROWTH ** (raises + repeats / 2)
        attempt.penalty = penalty
        attempt.model = given = blocks.build(self._penalties)
        if toll:
            given = blocks.build(self._penalties * (1 + toll), piece.cost + toll * street)
        given = given.divided(penalty)
        hottest, coldest = _hottest(given), _COLDEST * street / penalty
        sweeps = min(method.anneal.sweeps, _SWEEPS_PER_BLOCK * (blocks.size + 1))
        anneal = replace(method.anneal, sweeps=sweeps, temperatures=(hottest, coldest))
        super().__init__(attempt, given, anneal, method.trace)

    def follow_ups(self) -> Sequence[Task]:
        """If a broken border beat every route, the piece is tried again with the raised penalties."""
        if self._cheapest_broken is None or self._is_last or self._blocks.size > self._method.repeat_up_to:
            return ()
        cost, walk = self._cheapest_broken
        if cost >= self._method.state.cost_between(self.attempt):
            return ()
        with self._trace.timing("build"):
            again = _BorderTask(
                self._method, self.attempt.with_model(self._blocks), repeats=self._repeats + 1
            )
            may_need_loop = not self._repeats and self._blocks.turns_at_bridge(walk)
            return [again, *(self._method.loop_tasks(self.attempt, walk) if may_need_loop else ())]

    def _decode(self, rows: Array, counts: Array, is_blank: Array) -> tuple[Array, Array | None, list[Array]]:
        blocks = self._blocks
        charged, is_legal = blocks.price_reads(rows, self._penalties)
        charged[is_blank & is_legal] = np.inf  # a broken one still shows where the penalty is too low
        is_legal &= ~is_blank
        costs = np.where(is_legal, charged, np.inf)
        _, distinct, group = np.unique(charged, return_index=True, return_inverse=True)  # cheapest first
        best_legal = distinct[is_legal[distinct]][:1]
        route = blocks.decode(rows[best_legal[0]]) if len(best_legal) else None

        known_cost = self._method.state.cost_between(self.attempt)
        broken = distinct[charged[distinct] < min(known_cost, costs.min())][:_READS_THAT_RAISE_PENALTIES]
        repairs = []
        if len(broken):
            walks = [blocks.walk(row) for row in rows[broken]]
            self._raise_penalties(walks)
            self._cheapest_broken = charged[broken[0]], walks[0]
            if self.attempt.kind != "union":
                repairs.append(self._with_ways_round(walks[0]))

        is_settled = is_legal[distinct[0]] and counts[group == 0].sum() >= _READS_THAT_AGREE * counts.sum()
        # A broken border is sound for most of its way, so it too may hold the best of some stretch.
        good = np.unique(np.append(best_legal, distinct[:_RUNNERS_UP]))
        good = good[np.argsort(charged[good])]
        good = good[~is_blank[good]]
        if is_settled or self.attempt.kind in ("union", "band"):
            good = best_legal
        sound_parts = [blocks.arcs_along(blocks.walk(row)) for row in rows[good]]
        return costs, route, [arcs for arcs in (*repairs, *sound_parts) if len(arcs)]

    def _with_ways_round(self, walk: Array) -> Array:
        """A broken border's sound arcs, and the arcs near each place where it breaks a rule."""
        piece, blocks = self.attempt.piece, self._blocks
        near = blocks.drawing.street_arcs[blocks.broken_streets(walk), 0]
        is_reached = np.zeros(piece.count, bool)
        for _ in range(_STREETS_ROUND_A_BREAK):
            is_reached[piece.tail[near]] = is_reached[piece.head[near]] = True
            near = np.flatnonzero(is_reached[piece.tail] | is_reached[piece.head])
        return np.union1d(blocks.arcs_along(walk), near)

    def _raise_penalties(self, walks: Sequence[Array]) -> None:
        blocks, raises = self._blocks, self._method.raises
        streets = np.unique(np.concatenate([blocks.broken_streets(walk) for walk in walks]))
        arcs = self.attempt.piece.expand(blocks.drawing.street_arcs[streets, 0])
        raises[arcs] += raises[arcs] < _MOST_RAISES


def _hottest(model: Model) -> float:
    outlines = np.bincount(np.append(model.rows, model.columns), np.tile(np.abs(model.values), 2)) / 2
    return max(_HOTTEST, _HOTTEST_IN_OUTLINES * outlines.max(initial=0.0))
