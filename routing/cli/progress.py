"""A study's progress, with the time left."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from routing.cli.console import say

_LINE_SECONDS = 5.0


class TimeLeft:
    """From the pace of this run, leaving out the rows of earlier runs and the slow start before the first batch."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._rows_at_start: int | None = None
        self._first_batch: tuple[float, int] | None = None

    def seconds(self, done: int, total: int) -> float | None:
        """Give it every count, from that at the start. None until two batches are in."""
        if self._rows_at_start is None:
            self._rows_at_start = done
        if done == self._rows_at_start:
            return None
        self._first_batch = self._first_batch or (self._clock(), done)
        since, done_by_then = self._first_batch
        if done == done_by_then:
            return None
        return (self._clock() - since) / (done - done_by_then) * (total - done)


@contextmanager
def row_progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and a line now and then elsewhere. It takes the rows done and the rows in all."""
    from rich.progress import BarColumn, Progress

    from routing.report.words import duration

    console = Console(stderr=True)
    time_left = TimeLeft()
    last_line = -float("inf")

    def describe(done: int, total: int) -> str:
        seconds = time_left.seconds(done, total)
        left = f", about {duration(max(seconds, 1))} left" if seconds else ""
        return f"{done:,} of {total:,} rows done{left}."

    def write_line(done: int, total: int) -> None:
        nonlocal last_line
        message = describe(done, total)
        if done == total or time.monotonic() - last_line >= _LINE_SECONDS:
            last_line = time.monotonic()
            say(message)

    if not console.is_terminal:
        yield write_line
        return
    with Progress(
        BarColumn(), "{task.description}", console=console, transient=True, refresh_per_second=2
    ) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda done, total: bar.update(
            task, completed=done, total=total, description=describe(done, total)
        )
