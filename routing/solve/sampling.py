"""One call of a solver on a model, from random states, with its time and its replay recorded."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing.samplers.lanes import unpack
from routing.samplers.session import Anneal, RecordedSamples
from routing.samplers.solver import Solver
from routing.solve.trace import Frame, Trace
from routing.support.arrays import Array
from routing.support.model import Model

_SNAPSHOTS = 20
_MOST_ROUNDS_WITH_SNAPSHOTS = 6
_MOST_SNAPSHOT_VARIABLES = 50_000


class Reads(NamedTuple):
    rows: Array
    counts: Array
    snapshots: list[Array]  # the same rows, part-way through the anneal


def sample_afresh(trace: Trace, solver: Solver, model: Model, anneal: Anneal) -> Reads:
    """`model` is of the current attempt's variables."""
    attempt, size = trace.attempts[-1], len(model.linear)
    if not size:
        return Reads(np.zeros((1, 0), np.int8), np.ones(1, np.int64), [])
    if trace.record and len(trace.rounds) < _MOST_ROUNDS_WITH_SNAPSHOTS and size <= _MOST_SNAPSHOT_VARIABLES:
        anneal = replace(anneal, snapshots=_SNAPSHOTS)
    with trace.timing("embed" if solver.is_chip else "build"):
        session = solver.open(model, anneal, attempt.formulation.positions(attempt.piece.xy))
    with trace.timing("anneal"):
        samples = session.sample(model.linear)
    with trace.timing("decode"):
        is_read = samples.counts > 0
        snapshots = samples.snapshots if isinstance(samples, RecordedSamples) else []
        return Reads(
            rows=unpack(samples.states)[is_read],
            counts=samples.counts[is_read],
            snapshots=[unpack(states)[is_read] for states in snapshots],
        )


def record_frames(trace: Trace, reads: Reads, shown: int, model: Model, valid: Array) -> None:
    """The read that is `shown`, as it cooled and as it ended. `model` gives the energies, in cost units."""
    if not trace.wants_frame():
        return
    for stage, rows in enumerate([*reads.snapshots, reads.rows]):
        is_finished = rows is reads.rows
        frame = Frame(
            round=len(trace.rounds) + 1,
            piece=len(trace.attempts) - 1,
            arcs=trace.attempts[-1].formulation.switched_on(rows[shown]),
            energies=model.energies(rows),
            valid=valid & is_finished,
            counts=reads.counts,
            state=rows[shown].copy(),
            cooling=None if is_finished else stage / len(reads.snapshots),
        )
        trace.frames.append(frame)
