"""The jobs still to do, handed out in batches of about equal time."""

from collections import deque
from collections.abc import Iterator

from routing.study.storage.rows import Job, Outcome

_BATCH_SECONDS = 0.25  # about the most that a kill loses, and long enough to hide the cost of sending
_MAX_BATCH = 100


class Backlog:
    def __init__(self, jobs: Iterator[Job], count: int) -> None:
        self._jobs = jobs
        self._count = count
        self._returned: deque[Job] = deque()
        self._trip_seconds: dict[int, float] = {}  # a moving average for each setting

    def __len__(self) -> int:
        return self._count

    def take(self, workers: int) -> list[Job]:
        """Batches shrink towards the end, so that the workers finish together."""
        most = min(self._count, self._count // (4 * workers) + 1, _MAX_BATCH)
        batch: list[Job] = []
        seconds = 0.0
        while len(batch) < most and seconds < _BATCH_SECONDS:
            batch.append(self._returned.popleft() if self._returned else next(self._jobs))
            seconds += self._trip_seconds.get(batch[-1].setting, _BATCH_SECONDS)
        self._count -= len(batch)
        return batch

    def give_back(self, batch: list[Job]) -> None:
        self._returned.extend(batch)
        self._count += len(batch)

    def record_times(self, outcomes: list[Outcome]) -> list[Outcome]:
        for row, _ in outcomes:
            if row.seconds is not None:
                before = self._trip_seconds.get(row.setting, row.seconds)
                self._trip_seconds[row.setting] = 0.8 * before + 0.2 * row.seconds
        return outcomes
