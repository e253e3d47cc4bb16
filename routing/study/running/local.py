"""A study on this machine's cores. Each new process imports this module first, so it imports little."""

import gc
import logging
import multiprocessing
import os
import pickle
import signal
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from routing.support.errors import RoutingError

if TYPE_CHECKING:
    from routing.study.running.backlog import Backlog
    from routing.study.running.payload import Kit
    from routing.study.running.worker import Worker
    from routing.study.storage.rows import Job, Outcome

Lane = Callable[[list["Job"]], Future[list["Outcome"]]]

MAX_WORKERS = 256
_BATCHES_AHEAD = 2
_MAX_DEATHS = 3
_FEW_WORKERS = 8  # with more, keeping the journal would disturb the timings of trips run beside it
_log = logging.getLogger("routing")
_worker: "Worker"


def run_locally(
    kit: "Kit", backlog: "Backlog", workers: int, chore: Callable[[], object]
) -> Generator[list["Outcome"], None, None]:
    """`chore` is work for later, which this process may do now, while the others have trips to run."""
    workers = min(workers, len(backlog))
    if workers > 1:
        yield from _run_in_lanes(kit, backlog, workers, chore)
        return
    worker = kit.worker()
    while backlog:
        yield backlog.learn(worker.run(backlog.take(1)))


def _run_in_lanes(
    kit: "Kit", backlog: "Backlog", workers: int, chore: Callable[[], object]
) -> Iterator[list["Outcome"]]:
    """Each process has a pool of its own, so that one death costs only that worker's batches."""
    packed, deaths = kit.pack(), 0
    running: dict[Future[list[Outcome]], tuple[Lane, list[Job]]] = {}
    with ExitStack() as stack:

        def start(lane: Lane) -> None:
            # An empty batch comes back once the lane is ready, so that no trip waits for a slow start.
            with _interrupts_held():
                running[lane([])] = lane, []

        if workers <= _FEW_WORKERS:
            start(stack.enter_context(_thread_lane(kit, chore)))
        while len(running) < workers:
            start(stack.enter_context(_process_lane(packed)))
        while backlog or any(batch for _, batch in running.values()):
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            lane, _ = running[future]
            try:
                outcomes = backlog.learn(future.result())
            except BrokenProcessPool:
                for lost in [each for each in running if running[each][0] is lane]:
                    backlog.give_back(running.pop(lost)[1])
                if (deaths := deaths + 1) > _MAX_DEATHS:
                    raise RoutingError(
                        "Workers keep dying, perhaps for lack of memory; "
                        "run the study again with fewer --workers, and it will resume."
                    ) from None
                _log.warning("A worker died; another takes over its trips.")
                start(stack.enter_context(_process_lane(packed)))
                continue
            del running[future]
            load = Counter(each for each, _ in running.values())
            for _ in range((_BATCHES_AHEAD if len(backlog) > workers else 1) - load[lane]):
                if batch := backlog.take(workers):
                    running[lane(batch)] = lane, batch
            yield outcomes


@contextmanager
def _thread_lane(kit: "Kit", chore: Callable[[], object]) -> Iterator[Lane]:
    """This process works too: it has the town already."""
    worker, stop, pool = cache(kit.worker), threading.Event(), ThreadPoolExecutor(1)
    try:
        pool.submit(chore)
        yield lambda batch: pool.submit(lambda: worker().run(batch, stop.is_set))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _process_lane(packed: bytes) -> Iterator[Lane]:
    context = multiprocessing.get_context("spawn")
    their_end, lifeline = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(1, context, _start_process, (packed, their_end))

    def submit(batch: list["Job"]) -> Future[list["Outcome"]]:
        try:
            return pool.submit(_run_batch, batch)
        except (BrokenProcessPool, BrokenPipeError):
            failed: Future[list[Outcome]] = Future()
            failed.set_exception(BrokenProcessPool())
            return failed

    try:
        yield submit
    finally:
        lifeline.close()
        pool.shutdown()
        their_end.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits this, so Ctrl-C cannot catch it while it starts."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _start_process(packed: bytes, lifeline: Connection) -> None:
    def exit_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()  # nothing is sent: it ends when the parent closes it, or dies
        os._exit(0)

    global _worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    gc.disable()  # importing makes many objects and no garbage
    _worker = pickle.loads(packed).worker()
    gc.enable()


def _run_batch(batch: list["Job"]) -> list["Outcome"]:
    return _worker.run(batch)
