"""What one trip's solve has found and spent so far, and whether it must stop."""

import math
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from routing.extract.piece import Piece
from routing.qubo.formulation import Formulation
from routing.samplers.job import Job
from routing.samplers.lanes import Samples, unpack
from routing.support.arrays import Array
from routing.support.errors import AllowanceSpentError, DoesNotEmbedError, SolverError
from routing.support.model import Model

if TYPE_CHECKING:
    from routing.samplers.chip.embedding import Embedding
    from routing.samplers.solver import Solver
    from routing.solve.budget import Budget
    from routing.solve.state import State

_REPORT_SECONDS = 0.1
_EARLY_FRAMES, _FRAME_SPACING = 40, 1.04
_SNAPSHOTS = 20
_MOST_ROUNDS_WITH_SNAPSHOTS = 6
_MOST_SNAPSHOT_VARIABLES = 50_000


class Progress(NamedTuple):
    rounds: int
    pieces: int
    variables: int
    best_cost: float | None
    seconds: float
    embedding: bool
    queued: bool = False  # a job is waiting for its turn on a real QPU


class Round(NamedTuple):
    best_cost: float
    bound: float  # on every route of the whole network


@dataclass(frozen=True)
class Frame:
    """A piece's round as recorded: one read's switched-on arcs, numbered as in the piece, and every read's energy."""

    round: int
    piece: int
    arcs: Array
    energies: Array
    valid: Array
    counts: Array
    state: Array | None = None  # that read's variables, unless prices have narrowed the model
    cooling: float | None = None  # how much of the anneal had passed; None for a finished read
    route: Array | None = None  # the arcs of the route that it holds between the piece's ends


@dataclass(eq=False)
class Attempt:
    """A piece, the first model made of it, and what came of that."""

    piece: Piece
    formulation: Formulation
    bound_outside: float  # no route that leaves the piece costs less
    kind: str  # the neighbourhood that it came from
    around: Array | None = None  # the whole route that it was cut around, if it is a stretch of one
    is_around_walk: bool = False
    model: Model | None = None  # in cost units
    penalty: float = math.nan
    number: int = -1  # its place among the trace's attempts, once it has been sampled
    rounds: int = 0
    reads: int = 0
    on_chip: tuple[int, int] | None = (
        None  # the most variables that a chip was given in a round, and their couplers
    )
    route: Array | None = None  # the piece's arcs along the best route that was read from it
    best_cost: float = math.inf  # of the whole trip, with that route in it
    embedding: "Embedding | None" = None  # of its first round

    def __getstate__(self) -> dict[str, object]:
        """An embedding holds its chip, and so a connection, which cannot go to another process."""
        return {**vars(self), "embedding": None}

    @property
    def sizes(self) -> tuple[int, int]:
        """The variables and couplers that the solver was given. A chip gets only those that prices leave in play."""
        return self.on_chip or (self.formulation.size, len(self.model.values) if self.model else 0)

    def with_model(self, formulation: Formulation) -> "Attempt":
        """A new attempt on the same piece."""
        return Attempt(self.piece, formulation, -math.inf, self.kind, self.around, self.is_around_walk)


class Sampled(NamedTuple):
    """The model behind one round's reads, in cost units. Its graph has these arcs of the piece."""

    formulation: Formulation
    model: Model
    arcs: Array


class Finding(NamedTuple):
    """What one round's reads of a piece hold. Routes are in the piece's arcs, from one of its ends to the other."""

    attempt: Attempt
    job: Job
    samples: Samples
    costs: Array  # of each read's route; infinite where it holds none
    route: Array | None  # the cheapest, unless this piece has given one as cheap before
    bound: float = -math.inf  # no route in the piece costs less
    runners_up: Sequence[Array] = ()  # routes, or parts of routes, that a union might combine; best first
    sampled: Callable[[], Sampled] | None = None  # if it is not the attempt's first model

    @property
    def cost(self) -> float:
        return self.costs.min().item()

    def model_maker(self) -> Callable[[], Sampled]:
        attempt = self.attempt
        assert attempt.model is not None
        return self.sampled or partial(
            Sampled, attempt.formulation, attempt.model, np.arange(len(attempt.piece.tail))
        )


class KeptReads(NamedTuple):
    """One round of one piece. The `costs` are those of whole routes."""

    attempt: Attempt
    round: int
    samples: Samples
    costs: Array
    sampled: Callable[[], Sampled]
    embedding: "Embedding | None"


class Improvement(NamedTuple):
    round: int
    attempt: Attempt
    route: Array  # the trip's arcs


class Trace:
    def __init__(
        self,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], bool] | None = None,
        *,
        record: bool = False,
        keep_reads: bool = False,
    ) -> None:
        self.route: Array | None = None  # the trip's arcs
        self.cost = math.inf
        self.bound = -math.inf
        self.budget: int | None = None
        self.is_solver_exponential = False
        # If a piece was cut around the opening walk: that walk, and the piece of the whole trip that it went through.
        self.opening: tuple[Array, Piece] | None = None
        self.reads = 0
        self.variables = 0  # of the model in hand
        self.attempts: list[Attempt] = []
        self.rounds: list[Round] = []
        self.improvements: list[Improvement] = []  # each round that ended with a better route
        self.frames: list[Frame] = []
        self.seconds: dict[str, float] = defaultdict(float)
        self.stopped: str | None = None  # "time_limit", "interrupted", "qpu_time", "embedding" or "solver"
        self.warnings: list[str] = []
        self.record = record
        self.kept: list[KeptReads] | None = [] if keep_reads else None
        self._tallies: list[
            tuple[Array, float, Array]
        ] = []  # reads' costs in a piece, the rest's cost, and counts
        self._solver: Solver | None = None
        self._progress, self._stop = progress, stop
        self._snapshot_round = -1
        self.start(None)

    def __getstate__(self) -> dict[str, object]:
        """A result may go to another process. The functions that served the solve stay behind."""
        return {**vars(self), "_progress": None, "_stop": None}

    def start(self, time_limit: float | None) -> None:
        self._started = self._reported = time.perf_counter()
        self._deadline = self._started + (time_limit or math.inf)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def keeps_models(self) -> bool:
        return self.record or self.kept is not None

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[stage] += time.perf_counter() - start

    @contextmanager
    def watching(self, solver: "Solver", budget: "Budget", state: "State") -> Iterator[None]:
        """The solver holds this trace. Holding it in turn for good would keep a dropped result's models in memory."""
        self._solver = solver
        try:
            yield
        finally:
            self._solver = None
            self.budget = budget.variables
            self.is_solver_exponential = solver.capacity.is_exponential
            if any(attempt.is_around_walk for attempt in self.attempts):
                self.opening = state.walk, state.likely_ellipse[0].piece

    def must_stop(self) -> bool:
        now = time.perf_counter()
        if self._progress and self._solver and self.variables and now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            self._progress(
                Progress(
                    rounds=len(self.rounds),
                    pieces=max(len(self.attempts), 1),
                    variables=self.variables,
                    best_cost=None if self.route is None else self.cost,
                    seconds=now - self._started,
                    embedding=self._solver.is_embedding,
                    queued=self._solver.is_queued,
                )
            )
        if self.stopped:
            return True
        if now > self._deadline:
            self.stopped = "time_limit"
        elif self._stop and self._stop():
            self.stopped = "interrupted"
        return bool(self.stopped)

    def fail(self, error: SolverError) -> None:
        """Keeps what was found before a solver failed. With nothing to keep, the failure is the answer."""
        is_spent = isinstance(error, AllowanceSpentError)
        if self.route is None and not (self.stopped or (is_spent and self.rounds)):
            raise error
        if not self.stopped:
            self.stopped = (
                "qpu_time" if is_spent else "embedding" if isinstance(error, DoesNotEmbedError) else "solver"
            )
            self.warnings.append(
                f"{error} This is the best {'route' if self.route is not None else 'result'} so far."
            )

    def snapshots_wanted(self, variables: int) -> int:
        """For a replay of the anneal, which follows one model in each of the first rounds."""
        done = len(self.rounds)
        is_early = self._snapshot_round < done < _MOST_ROUNDS_WITH_SNAPSHOTS
        if not (self.record and is_early and variables <= _MOST_SNAPSHOT_VARIABLES):
            return 0
        self._snapshot_round = done
        return _SNAPSHOTS

    def end_round(self, findings: Sequence[Finding], state: "State") -> None:
        is_better = state.cost < self.cost
        self.route, self.cost, self.bound = state.route, state.cost, state.bound
        self.rounds.append(Round(self.cost, self.bound))
        if is_better and state.found_in and state.route is not None:
            self.improvements.append(Improvement(len(self.rounds), state.found_in, state.route))
        for finding in findings:
            self._count(finding)
            self._keep(finding, state.cost_outside(finding.attempt))
        if self.record and (is_better or self._is_time_for_frame()):
            self.frames += [frame for finding in findings for frame in _frames(finding, len(self.rounds))]

    def _count(self, finding: Finding) -> None:
        attempt, embedding = finding.attempt, finding.job.embedding
        if not attempt.rounds:
            attempt.number = len(self.attempts)
            self.attempts.append(attempt)
        attempt.rounds += 1
        if finding.route is not None:
            attempt.route = finding.route
        if embedding and attempt.rounds == 1:
            attempt.embedding = embedding
        if embedding and (not attempt.on_chip or len(finding.job.free_variables) > attempt.on_chip[0]):
            given = finding.job.model.among(finding.job.free_variables)
            attempt.on_chip = len(given.linear), len(given.values)
        reads = sum(finding.samples.counts.tolist())  # NumPy is slower on so few
        attempt.reads += reads
        self.reads += reads

    def _keep(self, finding: Finding, cost_outside: float) -> None:
        samples = finding.samples
        self._tallies.append((finding.costs, cost_outside, samples.counts))
        if self.kept is not None:
            samples = replace(
                samples, states=samples.states.copy(), snapshots=()
            )  # a warm anneal goes on in place
            costs, embedding = finding.costs + cost_outside, finding.job.embedding
            self.kept.append(
                KeptReads(finding.attempt, len(self.rounds), samples, costs, finding.model_maker(), embedding)
            )

    @property
    def valid_reads(self) -> int:
        """How many held a route."""
        return self.reads_costing(sys.float_info.max)

    def reads_costing(self, at_most: float) -> int:
        """How many reads held a route this cheap. A read of a stretch counts with the best route's other parts."""
        return sum(int(counts[costs + outside <= at_most].sum()) for costs, outside, counts in self._tallies)

    def _is_time_for_frame(self) -> bool:
        """Every early round, and later ones ever more sparsely."""
        done = len(self.rounds)
        return done <= _EARLY_FRAMES or done > self.frames[-1].round * _FRAME_SPACING


def _frames(finding: Finding, round_number: int) -> Iterator[Frame]:
    """The read with the cheapest route, as it cooled and as it ended."""
    samples, attempt = finding.samples, finding.attempt
    formulation, model, arcs = finding.model_maker()()
    is_read = samples.counts > 0
    shown = int(finding.costs[is_read].argmin())
    for stage, states in enumerate([*samples.snapshots, samples.states]):
        is_finished = stage == len(samples.snapshots)
        on = np.flatnonzero(states.any(axis=0))  # in a large model, few variables are on in any read
        rows = unpack(states[:, on])[is_read]
        state = np.zeros(states.shape[1], np.int8)
        state[on] = rows[shown]
        valid = (finding.costs[is_read] < math.inf) & is_finished
        route = formulation.decode(state) if valid[shown] else None
        yield Frame(
            round=round_number,
            piece=attempt.number,
            arcs=arcs[formulation.switched_on(state)],
            energies=model.among(on).energies(rows),
            valid=valid,
            counts=samples.counts[is_read],
            state=state if formulation is attempt.formulation else None,
            cooling=None if is_finished else stage / len(samples.snapshots),
            route=None if route is None else arcs[route],
        )
