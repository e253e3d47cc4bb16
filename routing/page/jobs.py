"""Solves that run beside the page's script, so that a rerun neither repeats nor loses one."""

import logging
import threading
import time
from collections.abc import Hashable, Sequence

from routing.comparison.result import Result
from routing.comparison.run import solve
from routing.network.trip import Trip
from routing.solve.options import Options
from routing.solve.trace import Progress
from routing.support.errors import RoutingError

_ABANDONED_SECONDS = 20.0
_log = logging.getLogger(__name__)


class Job:
    """`outcomes` gains a result, or a sentence on why there is none, for each task in turn."""

    def __init__(self, key: Hashable, tasks: Sequence[tuple[Trip, Options]], *, record: bool = False) -> None:
        self.key, self.tasks = key, tasks
        self.outcomes: list[Result | str] = []
        self.progress: Progress | None = None
        self._stop, self._done, self._watched = threading.Event(), threading.Event(), time.monotonic()
        threading.Thread(target=self._run, args=(record,), daemon=True).start()

    def wait(self, seconds: float = 0.0) -> bool:
        """Whether it has finished. A job that nobody waits for any more stops by itself."""
        self._watched = time.monotonic()
        return self._done.wait(seconds)

    def stop(self) -> None:
        self._stop.set()

    def _must_stop(self) -> bool:
        return self._stop.is_set() or time.monotonic() - self._watched > _ABANDONED_SECONDS

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def _run(self, record: bool) -> None:
        for trip, options in self.tasks:
            if self.outcomes and self._must_stop():
                break
            try:
                self.outcomes.append(
                    solve(trip, options, progress=self._note, stop=self._must_stop, record=record)
                )
            except Exception as error:
                self.outcomes.append(explain(error))
        self._done.set()


def explain(error: Exception) -> str:
    if isinstance(error, RoutingError):
        return str(error)
    _log.error("The page met an unexpected error.", exc_info=error)
    return (
        f"qroute met an error of its own ({type(error).__name__}); try other settings, and see the terminal."
    )
