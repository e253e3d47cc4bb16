"""The jobs still to do, handed out in batches of about equal time."""

from collections import deque
from collections.abc import Iterator

from routing.study.storage.rows import Job, Outcome

_BATCH_SECONDS = 0.25  # about the most that a kill loses, and long enough to hide the cost of sending
_MAX_BATCH = 100


class Backlog:
    def __init__(self, jobs: Iterator[Job], count: int) -> None:
        self._jobs, self._count = jobs, count
        self._returned: deque[Job] = deque()
        self._pace: dict[int, float] = {}  # seconds for a trip under each setting, lately

    def __len__(self) -> int:
        return self._count

    def take(self, workers: int) -> list[Job]:
        """Batches shrink towards the end, so that the workers finish together."""
        most = min(self._count, self._count // (4 * workers) + 1, _MAX_BATCH)
        batch: list[Job] = []
        seconds = 0.0
        while len(batch) < most and seconds < _BATCH_SECONDS:
            batch.append(self._returned.popleft() if self._returned else next(self._jobs))
            seconds += self._pace.get(batch[-1].setting, _BATCH_SECONDS)
        self._count -= len(batch)
        return batch

    def give_back(self, batch: list[Job]) -> None:
        self._returned.extend(batch)
        self._count += len(batch)

    def learn(self, outcomes: list[Outcome]) -> list[Outcome]:
        for row, _ in outcomes:
            if row.seconds is not None:
                self._pace[row.setting] = 0.8 * self._pace.get(row.setting, row.seconds) + 0.2 * row.seconds
        return outcomes
