"""Slow work, such as a solve. Every visitor's goes through one bounded queue, and identical work is done once.

A `Job` is one visitor's claim on some work. A `_Task` is the work itself, which several jobs may share.
"""

import secrets
import threading
import time
from bisect import insort
from collections.abc import Callable, Hashable, Iterable
from enum import StrEnum, auto
from typing import Any, Generic, Protocol, TypeVar
from weakref import WeakValueDictionary

from routing.page.faults import explain
from routing.support.cores import usable_cores

T = TypeVar("T")
# Called with a function that takes its progress, and one that says when to return with what it has.
Work = Callable[[Callable[[Any], None], Callable[[], bool]], T]

QUICK_SECONDS = 1.0  # work that is expected to take less goes first
_SLOW_SLOTS = min(max(usable_cores(), 2), 4)  # threads share the interpreter, so more would gain nothing
_SLOTS = _SLOW_SLOTS + 2  # the rest are for quick work alone
_PAID_SLOTS = 2  # apart from the others, since they mostly wait for a QPU
_LONGEST_TURN_SECONDS = 300.0  # while another visitor waits for a slot
_TURN_OVER = "It was stopped after five minutes, as other visitors were waiting."


class State(StrEnum):
    OFFERED = auto()  # its time is paid for, so it waits for a button
    WAITING = auto()
    RUNNING = auto()
    DONE = auto()  # it has a result, perhaps of work that was cut short
    FAILED = auto()
    STOPPED = auto()  # before it had a result


class Owner(Protocol):
    @property
    def is_away(self) -> bool: ...

    def announce(self) -> None:
        """Called whenever one of its jobs changes state."""


class Job(Generic[T]):
    """Jobs of equal `identity` must give the same result. A paid job is never shared, and never starts by itself."""

    def __init__(
        self, owner: Owner, identity: Hashable, work: Work[T], *, seconds: float, is_paid: bool = False
    ) -> None:
        self.owner = owner
        self.identity = identity
        self.work = work
        self.seconds = seconds  # expected
        self.is_paid = is_paid
        self.key = secrets.token_hex(6)
        self.is_new = True  # it has not been started yet
        self._task = _Task(self, State.OFFERED if is_paid else State.WAITING)

    @property
    def state(self) -> State:
        return self._task.state

    @property
    def is_busy(self) -> bool:
        return self.state in (State.WAITING, State.RUNNING)

    @property
    def progress(self) -> Any:
        """What the work last reported; None before that."""
        return self._task.progress

    @property
    def result(self) -> T | None:
        return self._task.result

    @property
    def was_stopped(self) -> bool:
        return self._task.was_stopped

    @property
    def message(self) -> str:
        """Its place in the queue, or why it ended early; otherwise empty."""
        if self.state == State.WAITING:
            return f"Waiting its turn: number {_pool.place(self._task):,} in the queue."
        return self._task.message

    def describe(self) -> dict[str, Any]:
        """As `JobStatus` in static/controls.js takes it."""
        return {
            "key": self.key,
            "state": self.state,
            "message": self.message,
            "wasStopped": self.was_stopped,
            "isPaid": self.is_paid,
        }

    def start(self) -> None:
        """Also starts it afresh after a failure or a stop. It never replaces a result that was paid for."""
        with _pool.lock:
            is_cut_short = self.state == State.DONE and self.was_stopped and not self.is_paid
            if self.is_new or is_cut_short or self.state in (State.FAILED, State.STOPPED):
                self.is_new = False
                self._task = _pool.join(self)
        self.owner.announce()

    def stop(self) -> None:
        """The work returns what it has so far, unless another visitor still waits for it."""
        with _pool.lock:
            task = self._task
            if not self.is_busy:
                return
            is_shared = any(job is not self and not job.owner.is_away for job in task.jobs)
            if task.state == State.RUNNING and not is_shared:
                task.was_stopped = True
            else:
                _pool.leave(task, self)
                self.is_new = False
                self._task = _Task(self, State.STOPPED)
                self._task.was_stopped = True
                self._task.message = (
                    "Stopped here. It goes on for other visitors, who asked for the same."
                    if task.state == State.RUNNING
                    else "Stopped before its turn."
                )
        self.owner.announce()


def stop_all(jobs: Iterable[Job[Any]]) -> None:
    """The waiting ones first, or each would start as the one before it stops."""
    with _pool.lock:
        for job in sorted(jobs, key=lambda job: job.state == State.RUNNING):
            job.stop()


class _Task:
    def __init__(self, job: Job[Any], state: State) -> None:
        self.state = state
        self.is_paid = job.is_paid
        self.is_quick = job.seconds < QUICK_SECONDS
        self.jobs: list[Job[Any]] = []  # those that wait for it
        self.progress: Any = None
        self.result: Any = None
        self.message = ""
        self.was_stopped = False

    @property
    def is_abandoned(self) -> bool:
        """A paid task goes on without its visitor, who may come back for it. Its cap limits the cost."""
        return not self.is_paid and all(job.owner.is_away for job in self.jobs)

    def move_to(self, state: State) -> None:
        self.state = state
        for job in self.jobs:
            job.owner.announce()


class _Pool:
    """Its methods are called with `lock` held, unless they take it themselves."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._waiting: list[_Task] = []  # the quick ones first, and then in order of arrival
        self._running: list[_Task] = []
        self._shared: WeakValueDictionary[Hashable, _Task] = WeakValueDictionary()  # while any job keeps it

    def join(self, job: Job[Any]) -> _Task:
        task = None if job.is_paid else self._shared.get(job.identity)
        if task is None or task.was_stopped or task.state == State.FAILED:
            task = _Task(job, State.WAITING)
            insort(self._waiting, task, key=lambda each: not each.is_quick)
            if not job.is_paid:
                self._shared[job.identity] = task
        if task.state != State.DONE:
            task.jobs.append(job)
            self._fill_slots()
        return task

    def leave(self, task: _Task, job: Job[Any]) -> None:
        task.jobs = [each for each in task.jobs if each is not job]
        if not task.jobs and task in self._waiting:
            self._drop(task)
        self._fill_slots()

    def place(self, task: _Task) -> int:
        with self.lock:
            queue = [each for each in self._waiting if each.is_paid == task.is_paid]
        return 1 + (queue.index(task) if task in queue else len(queue))

    def _drop(self, task: _Task) -> None:
        self._waiting.remove(task)
        task.was_stopped, task.message = True, "Stopped before its turn."
        task.move_to(State.STOPPED)
        task.jobs = []

    def _fill_slots(self) -> None:
        for task in list(self._waiting):
            if task.is_abandoned:
                self._drop(task)
            elif self._has_slot(task) and self._is_next_for_a_visitor(task):
                self._waiting.remove(task)
                self._running.append(task)
                task.move_to(State.RUNNING)
                threading.Thread(target=self._run, args=(task, task.jobs[0].work), daemon=True).start()

    def _has_slot(self, task: _Task) -> bool:
        slots = _PAID_SLOTS if task.is_paid else _SLOTS if task.is_quick else _SLOW_SLOTS
        return sum(each.is_paid == task.is_paid for each in self._running) < slots

    def _is_next_for_a_visitor(self, task: _Task) -> bool:
        """A visitor's jobs run one at a time, so that none slows another and nobody takes every slot."""
        served = {
            job.owner for each in self._running if not (each.is_paid or each.was_stopped) for job in each.jobs
        }
        return task.is_paid or any(job.owner not in served for job in task.jobs)

    def _run(self, task: _Task, work: Work[Any]) -> None:
        turn_ends = time.monotonic() + _LONGEST_TURN_SECONDS

        def report(progress: Any) -> None:
            task.progress = progress

        def must_stop() -> bool:
            if not task.is_paid and time.monotonic() > turn_ends and self._keeps_others_waiting():
                task.was_stopped, task.message = True, _TURN_OVER
            elif task.is_abandoned:
                task.was_stopped = True
            return task.was_stopped

        try:
            task.result = work(report, must_stop)
            state = State.DONE
        except Exception as error:
            state = State.STOPPED if task.was_stopped else State.FAILED
            task.message = (
                (task.message or "Stopped before it had a result.") if task.was_stopped else explain(error)
            )
        with self.lock:
            self._running.remove(task)
            task.move_to(state)
            task.jobs = []
            self._fill_slots()

    def _keeps_others_waiting(self) -> bool:
        with self.lock:
            return any(not task.is_paid and self._is_next_for_a_visitor(task) for task in self._waiting)


_pool = _Pool()
