"""What one trip's solve has found and spent so far, and whether it must stop."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from routing.extract.piece import Piece
from routing.qubo.formulation import Formulation
from routing.support.arrays import Array
from routing.support.errors import AllowanceSpentError, DoesNotEmbedError, SolverError
from routing.support.model import Model

if TYPE_CHECKING:
    from routing.samplers.chip.embedding import Embedding

T = TypeVar("T")

_REPORT_SECONDS = 0.1
_EARLY_FRAMES, _FRAME_SPACING = 40, 1.04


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
    """A round as recorded: one read's switched-on arcs, numbered as in the piece, and every read's energy."""

    round: int
    piece: int
    arcs: Array
    energies: Array
    valid: Array
    counts: Array
    state: Array | None = None  # that read's variables, where `arcs` does not say it all
    cooling: float | None = None  # how much of the anneal had passed; None for a finished read


@dataclass
class Attempt:
    """A piece, the first model made of it, and what came of that."""

    piece: Piece
    formulation: Formulation
    bound_outside: float  # no route that leaves the piece costs less
    model: Model | None = None  # in cost units
    penalty: float = math.nan
    rounds: int = 0
    best_cost: float = math.inf
    embedding: "Embedding | None" = None

    def __getstate__(self) -> dict[str, object]:
        """An embedding holds its chip, and so a connection, which cannot go to another process."""
        return {**vars(self), "embedding": None}


def _never() -> bool:
    return False


class Trace:
    def __init__(
        self,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], bool] | None = None,
        *,
        record: bool = False,
    ) -> None:
        self.route: Array | None = None  # the trip's arcs
        self.cost = math.inf
        self.bound = -math.inf
        self.reads = self.valid_reads = 0
        self.attempts: list[Attempt] = []
        self.rounds: list[Round] = []
        self.frames: list[Frame] = []
        self.seconds: dict[str, float] = defaultdict(float)
        self.stopped: str | None = None  # "time_limit", "interrupted", "qpu_time", "embedding" or "solver"
        self.warnings: list[str] = []
        self.record = record
        self._is_queued: Callable[[], bool] = _never
        self._progress, self._stop = progress, stop
        self._stage = ""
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

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start, self._stage = time.perf_counter(), stage
        try:
            yield
        finally:
            self._stage = ""
            self.seconds[stage] += time.perf_counter() - start

    @contextmanager
    def watching_queue(self, is_queued: Callable[[], bool]) -> Iterator[None]:
        """The solver holds this trace. Holding it in turn for good would keep a dropped result's models in memory."""
        self._is_queued = is_queued
        try:
            yield
        finally:
            self._is_queued = _never

    def timed(self, stage: str, items: Iterator[T]) -> Iterator[T]:
        """The items, with the time spent on making each charged to a stage."""
        while True:
            with self.timing(stage):
                item = next(items, None)
            if item is None:
                return
            yield item

    def must_stop(self) -> bool:
        now = time.perf_counter()
        if self._progress and self.attempts and now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            self._progress(
                Progress(
                    rounds=len(self.rounds),
                    pieces=len(self.attempts),
                    variables=self.attempts[-1].formulation.size,
                    best_cost=None if self.route is None else self.cost,
                    seconds=now - self._started,
                    embedding=self._stage == "embed",
                    queued=self._is_queued(),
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

    def offer(self, arcs: Array, cost: float) -> None:
        """A route read out of a sample of the current piece."""
        attempt = self.attempts[-1]
        attempt.best_cost = min(attempt.best_cost, cost)
        if cost < self.cost * (1 - 1e-13):
            self.route, self.cost = attempt.piece.expand(arcs), cost

    def prove(self, bound: float) -> None:
        """No route in the current piece costs less than this."""
        self.bound = max(self.bound, min(bound, self.attempts[-1].bound_outside, self.cost))

    def wants_frame(self) -> bool:
        """Every early round, later ones ever more sparsely, and each that brought a better route."""
        if not self.record:
            return False
        done = len(self.rounds)
        return (
            done < _EARLY_FRAMES
            or done >= self.frames[-1].round * _FRAME_SPACING
            or self.cost < self.rounds[-1].best_cost
        )

    def add_frame(self, arcs: Array, energies: Array, valid: Array, counts: Array) -> None:
        real = counts > 0
        self.frames.append(
            Frame(
                len(self.rounds) + 1, len(self.attempts) - 1, arcs, energies[real], valid[real], counts[real]
            )
        )

    def end_round(self, valid: Array, counts: Array) -> None:
        self.attempts[-1].rounds += 1
        occurrences = counts.tolist()  # NumPy is slower on so few
        self.reads += sum(occurrences)
        self.valid_reads += sum(compress(occurrences, valid.tolist()))
        self.rounds.append(Round(self.cost, self.bound))
