"""A result's reads, as a table and as Ocean's own objects."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import dimod
import numpy as np
import pandas as pd

from routing.comparison.baseline import SAME_COST
from routing.comparison.result import Result
from routing.network.trip import Trip
from routing.samplers.lanes import unpack
from routing.solve.trace import KeptReads, Sampled
from routing.support.arrays import Array
from routing.support.errors import RoutingError

if TYPE_CHECKING:
    from dwave.embedding import EmbeddedStructure

_COLUMNS = {
    "piece": int,
    "kind": str,
    "round": int,
    "energy": float,
    "cost": float,
    "optimal": bool,
    "broken_chains": float,
}


class SampledRound:
    """One round of one piece.

    Attributes
    ----------
    number : int
        The round, counted from 1 over the whole trip.
    model : dimod.BinaryQuadraticModel
        In the units of the costs, with that round's prices and penalty.
    sampleset : dimod.SampleSet
        Its reads. Besides `energy`, each has a `cost` and, on a chip, a `chain_break_fraction`.
    embedding : dwave.embedding.EmbeddedStructure or None
        On a chip, the chain of qubits of each variable that was in play, in the model's first copy.
    """

    def __init__(self, trip: Trip, kept: KeptReads) -> None:
        self.number = kept.round
        self._trip, self._kept = trip, kept

    @cached_property
    def model(self) -> dimod.BinaryQuadraticModel:
        return self._sampled.model.to_bqm(self._labels)

    @cached_property
    def sampleset(self) -> dimod.SampleSet:
        kept = self._kept
        vectors = {"cost": _costs(kept), "num_occurrences": kept.samples.counts[kept.samples.counts > 0]}
        if kept.samples.broken_chains is not None:
            vectors["chain_break_fraction"] = kept.samples.broken_chains
        rows = _rows(kept)
        energies = self._sampled.model.energies(rows)
        return dimod.SampleSet.from_samples(
            (rows, self._labels), dimod.BINARY, energies, sort_labels=False, **vectors
        )

    @cached_property
    def embedding(self) -> "EmbeddedStructure | None":
        if (embedding := self._kept.embedding) is None:
            return None
        from dwave.embedding import EmbeddedStructure

        chains = {
            label: chain for label, chain in zip(self._labels, embedding.copies[0], strict=True) if chain
        }
        return EmbeddedStructure(embedding.couplers.tolist(), chains)

    @cached_property
    def _sampled(self) -> Sampled:
        return self._kept.sampled()

    @cached_property
    def _labels(self) -> list[Hashable]:
        piece, (formulation, _, arcs) = self._kept.attempt.piece, self._sampled
        junctions = np.zeros(formulation.graph.count, np.int64)
        junctions[formulation.graph.tail] = piece.junctions[piece.tail[arcs]]
        junctions[formulation.graph.head] = piece.junctions[piece.head[arcs]]
        return formulation.labels([self._trip.node_label(junction) for junction in junctions.tolist()])


@dataclass(frozen=True)
class SampledPiece:
    """A piece's `kind`, and its `rounds`. Its `model`, `sampleset` and `embedding` are those of its last round."""

    kind: str
    rounds: Sequence[SampledRound]

    @property
    def model(self) -> dimod.BinaryQuadraticModel:
        return self.rounds[-1].model

    @property
    def sampleset(self) -> dimod.SampleSet:
        return self.rounds[-1].sampleset

    @property
    def embedding(self) -> "EmbeddedStructure | None":
        return self.rounds[-1].embedding


def sampled_pieces(result: Result) -> list[SampledPiece]:
    rounds: list[list[SampledRound]] = [[] for _ in result.trace.attempts]
    for kept in _kept_reads(result):
        rounds[kept.attempt.number].append(SampledRound(result.trip, kept))
    return [
        SampledPiece(attempt.kind, own) for attempt, own in zip(result.trace.attempts, rounds, strict=True)
    ]


def reads_table(result: Result) -> pd.DataFrame:
    best = result.dijkstra
    parts = []
    for kept in _kept_reads(result):
        costs, counts = _costs(kept), kept.samples.counts
        columns = {
            "piece": kept.attempt.number,
            "kind": kept.attempt.kind,
            "round": kept.round,
            "energy": kept.sampled().model.energies(_rows(kept)),
            "cost": costs,
            "optimal": costs <= best.cost + SAME_COST * best.gross_cost,
            "broken_chains": np.nan if kept.samples.broken_chains is None else kept.samples.broken_chains,
        }
        part = pd.DataFrame(columns)
        parts.append(part.loc[part.index.repeat(counts[counts > 0])])
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(_COLUMNS))
    return table.astype(_COLUMNS)


def _kept_reads(result: Result) -> list[KeptReads]:
    if result.trace.kept is None:
        raise RoutingError("This result did not keep its reads; solve it again with keep_reads=True.")
    return result.trace.kept


def _rows(kept: KeptReads) -> Array:
    return unpack(kept.samples.states)[kept.samples.counts > 0]


def _costs(kept: KeptReads) -> Array:
    costs = kept.costs[kept.samples.counts > 0]
    return np.where(np.isfinite(costs), costs, np.nan)
