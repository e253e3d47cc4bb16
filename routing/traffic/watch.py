"""The clock of an assignment: where its time goes, what it tells its caller, and whether it must stop."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_REPORT_SECONDS = 0.1


class Progress(NamedTuple):
    stage: str  # "placing" the ends, "routing" each trip for the first time, "improving", or "comparing"
    trips_done: int  # placed, or given a first route
    trips: int
    rounds: float  # to a tenth
    total_time: float | None  # in car-seconds, once every trip has a route
    seconds: float


class Watch:
    def __init__(self, progress: Callable[[Progress], object] | None = None) -> None:
        self.stopped: str | None = None  # "time_limit", "interrupted", "qpu_time", "embedding" or "solver"
        self.seconds: dict[str, float] = defaultdict(float)
        self._progress = progress
        self._now = Progress("placing", 0, 0, 0, None, 0.0)
        self._reported = -math.inf
        self.start(None, None)

    def start(self, time_limit: float | None, stop: Callable[[], bool] | None) -> None:
        self._stop = stop
        self._started = time.perf_counter()
        self._deadline = self._started + (time_limit or math.inf)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[stage] += time.perf_counter() - start

    def update(self, **changes: str | float) -> None:
        """Sets fields of the progress. A new stage or step is always reported, and the rest now and then."""
        before, self._now = self._now, self._now._replace(**changes)  # type: ignore[arg-type]
        is_news = (before.stage, before.rounds) != (self._now.stage, self._now.rounds)
        if self._progress and (is_news or time.perf_counter() - self._reported >= _REPORT_SECONDS):
            self._reported = time.perf_counter()
            self._progress(self._now._replace(seconds=self.elapsed))

    def must_stop(self) -> bool:
        if not self.stopped:
            if time.perf_counter() > self._deadline:
                self.stopped = "time_limit"
            elif self._stop and self._stop():
                self.stopped = "interrupted"
        return bool(self.stopped)
