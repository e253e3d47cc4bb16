"""One round of the block model: build it, sample it, read the borders, and raise the penalties that were too low."""

from dataclasses import dataclass

import numpy as np

from routing.extract.piece import Piece
from routing.extract.shapes import expand_each
from routing.network.trip import Trip
from routing.qubo.blocks.model import Blocks
from routing.samplers.session import Anneal
from routing.samplers.solver import Solver
from routing.solve.border_schedules import BorderSchedule
from routing.solve.sampling import record_frames, sample_afresh
from routing.solve.trace import Trace
from routing.support.arrays import Array
from routing.support.model import Model

# A larger penalty pins the border, which must pass through broken states on its way to a better route.
_PENALTY_IN_MEDIAN_STREETS = 2.0
_PENALTY_GROWTH = 3.0
_MOST_RAISES = 8
_READS_THAT_RAISE_PENALTIES = 10
_HOTTEST, _COLDEST = 2.0, 0.004  # in penalties
_HOTTEST_SHARE_OF_PULL = 0.3  # the largest block must still flip when the anneal starts
_SAME_COST = 1e-12
_READS_THAT_SETTLE = 8


@dataclass(frozen=True)
class Borders:
    """A round's distinct borders, cheapest first, counting their penalties."""

    blocks: Blocks
    piece: Piece
    rows: Array
    costs: Array
    is_legal: Array
    counts: Array

    def walk(self, rank: int) -> Array:
        return self.blocks.walk(self.rows[rank])

    def best_arcs(self, routes: int) -> Array:
        """The trip's arcs along the best routes, and along the legal parts of the best broken borders."""
        legal = np.flatnonzero(self.is_legal)[:routes]
        ranks = np.union1d(legal, np.arange(min(max(routes // 3, routes - len(legal)), len(self.rows))))
        arcs = np.unique(np.concatenate([self.blocks.arcs_along(self.walk(rank)) for rank in ranks]))
        return self.piece.expand(arcs) if len(arcs) else arcs

    def agree_on(self, cost: float) -> bool:
        """Whether many reads found a route of this cost, and none a cheaper border."""
        return bool(abs(self.costs[0] - cost) <= _SAME_COST * cost and self.counts[0] >= _READS_THAT_SETTLE)

    def cheaper_than(self, cost: float) -> Array:
        """The ranks of the borders that break a rule, and gain by it."""
        return np.flatnonzero(~self.is_legal & (self.costs < cost))

    def turning_at_bridges(self, cost: float, among: int) -> list[Array]:
        """The walks that beat this cost by turning at a bridge. Of those that break the same rules, the cheapest."""
        walks: dict[bytes, Array] = {}
        for walk in map(self.walk, self.cheaper_than(cost)):
            walks.setdefault(self.blocks.broken_streets(walk).tobytes(), walk)
            if len(walks) == among:
                break
        return [walk for walk in walks.values() if self.blocks.turns_at_bridge(walk)]


class BorderRounds:
    """The penalties of a trip's streets last from one round to the next."""

    def __init__(self, trip: Trip, trace: Trace, schedule: BorderSchedule, first_piece: Piece) -> None:
        self._trip = trip
        self._trace = trace
        self._schedule = schedule
        costs = first_piece.cost[first_piece.cost > 0]
        self._median_street = float(np.median(costs)) if len(costs) else 1.0
        self._penalty = _PENALTY_IN_MEDIAN_STREETS * self._median_street
        self._raises = np.zeros(len(trip.cost), np.uint8)  # for each of the trip's arcs
        self.raises_everywhere = 0

    @property
    def has_raised_penalties(self) -> bool:
        return bool(self._raises.any())

    def run(self, solver: Solver, blocks: Blocks, toll: float) -> Borders:
        """`toll` is added to every street's cost, in median streets. Routes are judged without it."""
        trace, attempt = self._trace, self._trace.attempts[-1]
        piece = attempt.piece
        with trace.timing("build"):
            parts, firsts = expand_each(self._trip, piece, blocks.drawing.street_arcs[:, 0])
            raises = np.maximum.reduceat(self._raises[parts], firsts).astype(int) + self.raises_everywhere
            penalties = self._penalty * _PENALTY_GROWTH**raises
            attempt.model, attempt.penalty = blocks.build(penalties), self._penalty
            tolled = (
                blocks.build(penalties * (1 + toll), piece.cost + toll * self._median_street)
                if toll
                else attempt.model
            )
            model = tolled.divided(self._penalty)
        reads = sample_afresh(trace, solver, model, self._anneal(model))
        with trace.timing("decode"):
            costs, is_legal = blocks.price_reads(reads.rows, penalties)
            best = int(np.lexsort((costs, ~is_legal))[0])
            if (route := blocks.decode(reads.rows[best])) is not None:
                trace.offer(route, cost := float(piece.cost[route].sum()))
                if not piece.has_choice:
                    trace.prove(cost)
            record_frames(trace, reads, best, attempt.model, is_legal)
            distinct, first, group = np.unique(costs, return_index=True, return_inverse=True)
            borders = Borders(
                blocks=blocks,
                piece=piece,
                rows=reads.rows[first],
                costs=distinct,
                is_legal=is_legal[first],
                counts=np.bincount(group, reads.counts),
            )
            self._raise_penalties(borders)
        trace.end_round(is_legal, reads.counts)
        return borders

    def _anneal(self, model: Model) -> Anneal:
        pull = np.bincount(np.append(model.rows, model.columns), np.tile(np.abs(model.values), 2)) / 2
        return Anneal(
            reads=self._schedule.reads,
            sweeps=self._schedule.sweeps,
            temperatures=(max(_HOTTEST, _HOTTEST_SHARE_OF_PULL * pull.max(initial=0.0)), _COLDEST),
            most_copies=self._schedule.most_copies,
            is_border=True,
        )

    def _raise_penalties(self, borders: Borders) -> None:
        blocks = borders.blocks
        if len(ranks := borders.cheaper_than(self._trace.cost)[:_READS_THAT_RAISE_PENALTIES]):
            streets = np.concatenate([blocks.broken_streets(borders.walk(rank)) for rank in ranks])
            arcs = borders.piece.expand(blocks.drawing.street_arcs[np.unique(streets), 0])
            self._raises[arcs] += self._raises[arcs] < _MOST_RAISES
